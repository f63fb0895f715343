"""What a student is told, as a page or as a notebook. Nothing that they wrote can act in either."""

import re
from functools import cache
from pathlib import Path

import jinja2
import mistune
import nbformat
from nbformat.v4 import new_markdown_cell, new_notebook

from estiba.marking.classroom import Classroom, save
from estiba.marking.results import Result
from estiba.marking.sheets import figure
from estiba.markup import as_text

_LONGEST_FORMATTED = 20_000  # some texts take a time to format that grows with their square


class _TextOnly(mistune.HTMLRenderer):
    """Markdown in which links and pictures are only words."""

    def link(self, text: str, url: str, title: str | None = None) -> str:
        address = mistune.escape(url)
        return text if text == address else f"{text} ({address})"

    def image(self, text: str, url: str, title: str | None = None) -> str:
        return f"[Picture: {text}]"


def _formatted(text: str) -> str:
    if len(text) <= _LONGEST_FORMATTED:
        markdown = mistune.create_markdown(renderer=_TextOnly(escape=True), plugins=["table"])
        try:
            return str(markdown(text))
        except RecursionError:
            pass
    return f"<pre>{mistune.escape(text)}</pre>"


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True)
    environment.filters |= {"formatted": _formatted, "figure": figure}
    return environment.from_string(Path(__file__).with_name("feedback.html").read_text("utf-8"))


def page(title: str, result: Result) -> str:
    """The feedback as a page of HTML that loads nothing."""
    errors = result.run.errors if result.run else {}
    sources = [*(result.work.code if result.work else []), *errors]
    code = {source: errors.get(source, "") for source in sources}
    return _template().render(title=title, result=result, code=code)


def notebook(title: str, result: Result) -> str:
    """The same as a notebook, with a cell of text for each section."""
    sections = re.findall("<section>\n(.*?)</section>", page(title, result), re.DOTALL)
    # On one line and without dollar signs, HTML is read as neither Markdown nor mathematics.
    texts = (text.strip().replace("\n", "&#10;").replace("$", "&#36;") for text in sections)
    cells = [new_markdown_cell(as_text(text), id=f"part-{n}") for n, text in enumerate(texts)]
    return nbformat.writes(new_notebook(cells=cells))


def write(room: Classroom, results: list[Result]) -> None:
    """Write the page of each student who has marks."""
    (room.folder / "feedback").mkdir(exist_ok=True)
    for result in results:
        path = room.folder / "feedback" / f"{result.student}.html"
        if result.is_marked:
            save(path, page(room.assignment.name, result))
        else:
            path.unlink(missing_ok=True)
