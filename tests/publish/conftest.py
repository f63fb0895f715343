import base64
import io
import os

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from estiba.exercise import exercise
from estiba.ui.panels import STILL
from tools.chromium import find_chromium
from tools.notebooks import _stored
from tools.reading import offline_page


@pytest.fixture(scope="module")
def page():
    if not find_chromium():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("Chromium is not on PATH: install it, or set CHROMIUM to the program.")
    with offline_page() as opened:
        yield opened


@pytest.fixture(scope="session")
def lesson():
    """A small class, with its outputs as they are stored."""
    image = pytest.importorskip("PIL.Image")
    image.new("RGB", (86, 43), "teal").save(png := io.BytesIO(), "PNG")
    picture = base64.b64encode(png.getvalue()).decode(), {"width": 860, "height": 430}, "A rack"
    live = {"data": {STILL: {"figure": {"data": []}, "caption": "Depth: 4"}}}
    verdict = exercise("Count", hints=[])(lambda answer: "Yes.").check(...)
    blank = {"text/html": verdict._repr_html_(), "text/plain": repr(verdict)}

    def typed(kind, cell, **metadata):
        cell.metadata.update(slideshow={"slide_type": kind}, **metadata)
        return cell

    hidden = {"jupyter": {"source_hidden": True}}
    unanswered, printed = new_output("display_data", blank), new_output("stream", text="<b> $1 $2")
    cells = [
        typed("slide", new_markdown_cell("# Racks\n\n[← Before](a.ipynb) · [After →](a.ipynb)")),
        typed("slide", new_markdown_cell("## 1. The model\n\nHoneycombing: $a_i < b_i * c_j * d$")),
        typed("-", new_code_cell("print(price)", outputs=[printed])),
        typed("notes", new_markdown_cell("Ask them first.")),
        typed("skip", new_code_cell("import pulp")),
        typed("slide", new_code_cell("count.check(...)", outputs=[unanswered]), **hidden),
        typed("-", new_code_cell("explore()", outputs=_stored(live, lambda _: picture)), **hidden),
    ]
    language = {"language_info": {"name": "python"}}
    return new_notebook(cells=cells, metadata=language)
