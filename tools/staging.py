"""What of a notebook goes on which slide, what waits for a key, and what only the speaker sees.

A cell's slide type decides first: "slide" begins one, "-" continues it, "fragment" continues it on
the next key, "notes" is for the speaker and "skip" is left out. A cell with no type begins a slide
if it is text, and so does any heading. Then these rules apply:

- An answer waits for a key: a printed result, and whatever follows a question or a result.
- A picture takes the place of the code that draws it.
- A long paragraph goes to the notes. The slide keeps its first sentence, and any that is bold or
  asks something. Beside a picture it keeps only the questions. The title slide, exercises,
  formulas and the text beside a table stay whole. A folded explanation goes to the notes too.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
from bs4 import BeautifulSoup, Tag

from tools.markup import code_html, output_html, text_html
from tools.reading import is_collapsed, read

_LONG = 35  # words in a paragraph
_LINES = 22  # of code on one slide
_SENTENCE_END = re.compile(r"(?:(?<=[.?!])|(?<=[.?!]</strong>)|(?<=[.?!]</em>))\s+(?=[A-Z<])")


@dataclass
class Part:
    """One block of a slide.

    Attributes:
        html: The block.
        kind: "text", "code", "result" or "picture".
        cell: The position of its cell in the notebook.
        step: The number of key presses before it shows.
    """

    html: str
    kind: str
    cell: int
    step: int = 0

    @property
    def is_heading(self) -> bool:
        """Whether it is a heading of any level."""
        return bool(re.match(r"<h\d>", self.html))

    @property
    def asks(self) -> bool:
        """Whether it is a paragraph that ends in a question."""
        ends_so = BeautifulSoup(self.html, "html.parser").text.rstrip().endswith("?")
        return self.html.startswith("<p>") and ends_so


@dataclass
class Slide:
    """A slide's parts, the speaker's notes, and the heading of the section that it is in."""

    section: str = ""
    parts: list[Part] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def slides_of(path: Path, states: Mapping[int, object] | None = None) -> list[Slide]:
    """The notebook's slides. One with nothing left to show is dropped, but not its notes.

    Args:
        path: The notebook, with its stored outputs.
        states: What ``states_of`` gave, for panels that move.
    """
    slides = [Slide()]
    section = ""
    begins = False
    waiting = set()
    for position, cell in enumerate(read(path, states).cells):
        kind = cell.metadata.get("slideshow", {}).get("slide_type") or _usual_type(cell)
        parts = _parts_of(cell, position, path.parent)
        begins = begins or kind in ("slide", "subslide")
        if kind == "fragment":
            waiting.add(position)
        for part in parts:
            title = re.fullmatch("<h2>(.*)</h2>", part.html)
            section = title[1] if title else section
            if kind == "notes" or part.html.startswith("<details"):
                slides[-1].notes.append(part.html)
            elif kind != "skip":
                has_body = any(not earlier.is_heading for earlier in slides[-1].parts)
                if (begins and slides[-1].parts) or (part.is_heading and has_body):
                    slides.append(Slide("" if title else section))
                slides[-1].parts.append(part)
                begins = False
    for slide in slides:
        _shorten(slide)
        _reveal_in_steps(slide, waiting)
    return slides


def _usual_type(cell: nbformat.NotebookNode) -> str:
    if cell.cell_type == "markdown":
        return "slide"
    only_set_up = re.match(r"(import|from) ", cell.source) and not cell.get("outputs")
    return "skip" if only_set_up else "-"


def _parts_of(cell: nbformat.NotebookNode, position: int, folder: Path) -> list[Part]:
    if cell.cell_type == "markdown":
        page = BeautifulSoup(text_html(cell.source, folder), "html.parser")
        blocks = [block for block in page.children if isinstance(block, Tag)]
        kinds = ["picture" if block.find("img") else "text" for block in blocks]
        return [Part(str(block), kind, position) for block, kind in zip(blocks, kinds, strict=True)]
    shown = [html for output in cell.get("outputs", []) if (html := output_html(output, folder))]
    pictured = any(html.startswith("<img") or "estiba-states" in html for html in shown)
    if pictured:
        return [Part(html, "picture", position) for html in shown]
    pieces = [] if is_collapsed(cell) else _pieces(cell.source)
    code = [Part(code_html(piece), "code", position) for piece in pieces]
    return code + [Part(html, "result", position) for html in shown]


def _pieces(source: str) -> list[str]:
    """Code in pieces that each fit a slide, cut at a blank line where there is one."""
    lines = source.strip("\n").splitlines()
    if len(lines) <= _LINES:
        return ["\n".join(lines)] if source.strip() else []
    blank = [i for i in range(4, _LINES + 1) if not lines[i].strip()]
    cut = blank[-1] if blank else min(_LINES, len(lines) - 4)
    return ["\n".join(lines[:cut]).rstrip(), *_pieces("\n".join(lines[cut:]))]


def _shorten(slide: Slide) -> None:
    """Move the slide's long paragraphs to its notes."""
    if any(re.match(r"<h1>|<h\d>Exercise|<table>", part.html) for part in slide.parts):
        return
    pictured = any(part.kind == "picture" for part in slide.parts)
    moved = []
    for part in slide.parts:
        plain = part.kind == "text" and part.html.startswith("<p>") and "\\(" not in part.html
        if not plain or len(part.html.split()) <= _LONG:
            continue
        first, *rest = _sentences(part.html.removeprefix("<p>").removesuffix("</p>"))
        if pictured:
            kept = [sentence for sentence in [first, *rest] if "?" in sentence]
        else:
            kept = [first, *(it for it in rest if re.search(r"<strong>|\?|:$", it))]
        if kept != [first, *rest]:
            moved.append(part.html)
            part.html = f"<p>{' '.join(kept)}</p>" if kept else ""
    slide.parts = [part for part in slide.parts if part.html]
    slide.notes[:0] = moved


def _sentences(html: str) -> list[str]:
    """A paragraph's sentences. Those that share a tag, such as bold, count as one."""
    sentences: list[str] = []
    for piece in _SENTENCE_END.split(html):
        if sentences and sentences[-1].count("<") > 2 * sentences[-1].count("</"):
            sentences[-1] += f" {piece}"
        else:
            sentences.append(piece)
    return sentences


def _reveal_in_steps(slide: Slide, waiting: set[int]) -> None:
    """Number the key presses. ``waiting`` are the cells of the type "fragment"."""
    for before, part in zip(slide.parts, slide.parts[1:], strict=False):
        new_cell = part.cell != before.cell
        answers = (
            (part.kind == "result" and (new_cell or before.kind != "result"))
            or (part.kind == "text" and before.kind in ("result", "picture") and new_cell)
            or (before.asks and not part.asks)
            or (part.kind == "picture" and before.kind == "text" and "?" in before.html)
            or (new_cell and part.cell in waiting)
        )
        part.step = before.step + answers
