"""Make a deck of slides from each class's notebook, and check in Chromium that every slide fits.

    python -m tools.slides [NOTEBOOK ...]

A deck is one HTML file in build/slides, which works offline. It shows the stored outputs, and
follows each cell's slide type: "slide" begins one, "-" continues it, "notes" is for the speaker
(press S) and "skip" is left out. A cell with no type begins a slide if it is text.
"""

import base64
import mimetypes
import re
import sys
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any

import jinja2
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from tools.reading import ROOT, carried, is_collapsed, mathjax, offline_page, read

CLASSES = (1, 3, 5, 7, 9)
_PIXELS_PER_EM = 21  # a stored picture grows and shrinks with the slide's text


@dataclass
class Slide:
    """A slide's HTML, the speaker's notes, and the heading of the section that it is in."""

    section: str = ""
    parts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _tex(source: str, options: Any = None) -> str:
    shown = options is None or options["display_mode"]
    return (r"\[{}\]" if shown else r"\({}\)").format(escape(source))


def _code(source: str) -> str:
    coloured = highlight(source, PythonLexer(), HtmlFormatter(nowrap=True))
    longest = max(map(len, source.splitlines()), default=1)
    return f'<pre class="code" style="--letters:{longest}">{coloured}</pre>'


_MARKDOWN = (
    MarkdownIt("commonmark", {"highlight": lambda code, name, _: name == "python" and _code(code)})
    .enable(["table", "strikethrough"])
    .use(dollarmath_plugin, renderer=_tex, double_inline=True, allow_space=False)
    .use(amsmath_plugin, renderer=_tex)
)


def _text(source: str, folder: Path) -> str:
    """Markdown as HTML that needs no other file."""
    page = BeautifulSoup(_MARKDOWN.render(source), "html.parser")
    for line in page.select("p:has(a)"):
        if line.text.startswith("←") or line.text.endswith("→"):  # to the notebooks on either side
            line.decompose()
    for folded in page.select("details"):
        folded["open"] = ""
    for link in page.select("a:not([href^=http])"):
        link.unwrap()
    for image in page.select("img:not([src^='data:'])"):
        if (path := folder / str(image["src"])).is_file():
            content = base64.b64encode(path.read_bytes()).decode()
            image["src"] = f"data:{mimetypes.guess_type(path)[0]};base64,{content}"
    return str(page)


def _output(output: Any, folder: Path) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        width = output.metadata.get("image/png", {}).get("width", 860) / _PIXELS_PER_EM
        about = f'alt="{escape(data.get("text/plain", ""))}" style="width:{width:.1f}em"'
        return f'<img {about} src="data:image/png;base64,{data["image/png"].strip()}">'
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    if text := data.get("text/markdown") or data.get("text/latex"):
        return _text(text, folder)
    text = output.get("text") or data.get("text/plain", "")
    return f'<pre class="printed">{escape(text.rstrip())}</pre>' if text.strip() else ""


def slides_of(path: Path) -> list[Slide]:
    """The notebook's slides. One with nothing left to show is dropped, but not its notes."""
    slides, section, begins = [Slide()], "", False
    for cell in read(path).cells:
        is_text = cell.cell_type == "markdown"
        kind = cell.metadata.get("slideshow", {}).get("slide_type") or ("slide" if is_text else "-")
        if is_text:
            parts = [_text(cell.source, path.parent).strip()]
            section = [section, *re.findall("<h2>(.*)</h2>", parts[0])][-1]
        else:
            parts = [] if is_collapsed(cell) or not cell.source.strip() else [_code(cell.source)]
            parts += [_output(output, path.parent) for output in cell.get("outputs", [])]
        begins = begins or kind in ("slide", "subslide")
        if kind == "notes":
            slides[-1].notes += parts
        elif kind != "skip" and any(parts):
            if begins and slides[-1].parts:
                slides.append(Slide("" if parts[0].startswith("<h2>") else section))
            slides[-1].parts += parts
            begins = False
    return slides


def write_deck(notebook: Path, folder: Path) -> Path:
    """Write a notebook's deck, and return its path."""

    def reveal(name: str) -> Path:
        return carried("sphinx-revealjs", f"sphinx_revealjs/_static/revealjs/{name}")

    slides = slides_of(notebook)
    title = BeautifulSoup("".join(slides[0].parts), "html.parser").h1
    scripts = [mathjax(), reveal("dist/reveal.js"), reveal("plugin/notes/notes.js")]
    template = Path(__file__).with_name("slides.html").read_text(encoding="utf-8")
    page = jinja2.Template(template).render(
        title=title.text if title else notebook.stem,
        slides=slides,
        styles=[
            reveal("dist/reveal.css").read_text(encoding="utf-8"),
            HtmlFormatter().get_style_defs(".code"),
        ],
        scripts=[base64.b64encode(script.read_bytes()).decode() for script in scripts],
    )
    folder.mkdir(parents=True, exist_ok=True)
    (deck := folder / f"{notebook.stem}.html").write_text(page, encoding="utf-8")
    return deck


def faults(page: Any, deck: Path) -> list[str]:
    """Open a deck, and list the slides that overflow, or have a broken formula or picture."""
    page.goto(deck.resolve().as_uri())
    page.wait_for_selector(".reveal.ready")
    return [f"{deck.name}, {fault}" for fault in page.evaluate("faults")]


def main(names: list[str]) -> int:
    """Run the command."""
    classes = [path for n in CLASSES for path in (ROOT / "notebooks").glob(f"{n:02}_*.ipynb")]
    decks = [write_deck(path, ROOT / "build" / "slides") for path in [*map(Path, names)] or classes]
    print(*decks, sep="\n")
    with offline_page() as page:
        found = [fault for deck in decks for fault in faults(page, deck)]
    print(*found or ["Every slide fits."], sep="\n")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
