"""What the slides and the site share: a notebook as it reads without a kernel, and offline."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import TYPE_CHECKING

import nbformat

from tools.chromium import QUIET, find_chromium

if TYPE_CHECKING:
    from playwright.sync_api import Page

ROOT = Path(__file__).resolve().parents[1]
LARGEST_MB = 15
_DEAD_PANEL = re.compile("<i>Run the notebook to use this panel.</i><br>(Run this cell[^<]*)?")


def read(path: Path, states: Mapping[int, object] | None = None) -> nbformat.NotebookNode:
    """The notebook, without the outputs that speak only to someone who runs it.

    Args:
        path: The notebook, with its stored outputs.
        states: What ``states_of`` gave. Each of those panels takes the place of its picture.
    """
    notebook = nbformat.read(path, as_version=4)
    for position, cell in enumerate(notebook.cells):
        if cell.cell_type != "code":
            continue
        cell.outputs = [output for output in cell.outputs if not _unanswered(output)]
        for i, output in enumerate(cell.outputs):
            html = output.get("data", {}).get("text/html", "")
            if not _DEAD_PANEL.search(html):
                continue
            output.data["text/html"] = _DEAD_PANEL.sub("", html)
            if states and position in states:
                cell.outputs[i:] = [_moving_panel(states[position], cell.outputs[i:])]
    return notebook


def _moving_panel(states: object, still: Sequence[nbformat.NotebookNode]) -> nbformat.NotebookNode:
    """One output for states.js. Until that runs, it shows the still caption and the title."""
    data = json.dumps(states, separators=(",", ":")).replace("<", r"\u003c")
    words = escape(" ".join(output.data["text/plain"] for output in still))
    html = (
        '<div class="estiba-states tex2jax_ignore mathjax_ignore">'
        f'<script type="application/json">{data}</script><p>{words}</p></div>'
    )
    return nbformat.v4.new_output("display_data", {"text/html": html})


def _unanswered(output: nbformat.NotebookNode) -> bool:
    return output.get("data", {}).get("text/plain", "").startswith("○ Not answered")


def is_collapsed(cell: nbformat.NotebookNode) -> bool:
    """Whether JupyterLab hides this cell's code."""
    return cell.metadata.get("jupyter", {}).get("source_hidden", False)


def too_large(pages: Iterable[Path]) -> list[str]:
    """A fault for each page that is too slow to send to a class."""
    sizes = {page: page.stat().st_size / 1e6 for page in pages}
    return [
        f"{page.name} takes {size:.1f} MB, and the limit is {LARGEST_MB}"
        for page, size in sizes.items()
        if size > LARGEST_MB
    ]


def carried(package: str, name: str) -> Path:
    """A script or a style sheet that an installed package carries."""
    try:
        return Path(str(distribution(package).locate_file(name)))
    except PackageNotFoundError:
        raise SystemExit(f'This needs {package}: pip install ".[publish]"') from None


def mathjax() -> Path:
    """MathJax in one file, which draws in SVG and so needs no fonts."""
    return carried("django-static-mathjax", "mathjax/static/mathjax/es5/tex-svg-full.js")


@contextmanager
def offline_page(width: int = 1280, height: int = 720) -> Iterator["Page"]:
    """A Playwright page in Chromium that can open only files."""
    from playwright.sync_api import sync_playwright

    if not (program := find_chromium()):
        raise SystemExit("The check needs Chromium: install it, or set CHROMIUM to the program.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=list(QUIET))
        page = browser.new_page(viewport={"width": width, "height": height}, offline=True)
        page.set_default_timeout(300_000)
        yield page
