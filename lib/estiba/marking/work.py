"""Tell a student's own work from what they were given, and make the notebook that is marked.

Their code runs in their order, as under Run All. So it does not matter in which cell they wrote it.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass, field

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from estiba.marking.assignment import DATA, cell_name, is_answer, is_shown, is_test, is_written
from estiba.marking.cells import Cell, data_in

ELSEWHERE = "*From elsewhere in the notebook:*"
_COMMENT_OR_STRING = re.compile(r"""(?m)(?:^[ \t]*#.*\n?)+|("{3}|'{3})(?s:.*?)\1|".*?"|'.*?'""")
_WORD = re.compile(r"\w")
_WORDS_OF_PROSE = 30  # a shorter comment is taken to be about the code
_TEST_CHANGED = "A test cell was changed. The original test gave the mark."
# Each cell, with its place in the handout if it has one, and whether its text is the student's.
Placed = list[tuple[Cell, int | None, bool]]


@dataclass
class Work:
    """A student's notebook, ready to be marked.

    Attributes:
        notebook: What nbgrader runs: their code on the right data, and then the tests.
        code: The cells of code that they wrote or changed.
        ran: Those of them that their file shows to have run without an error.
        written: Their answer to each written part, in Markdown. Blank if there is none.
        notes: What had to be put back.
    """

    notebook: NotebookNode
    code: list[str] = field(default_factory=list)
    ran: set[str] = field(default_factory=set)
    written: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def is_blank(self) -> bool:
        """Whether the student has written nothing."""
        return not (self.code or any(self.written.values()))


class Handout:
    """The notebook that students are given, and the earlier versions that they may hold."""

    def __init__(self, notebook: NotebookNode, earlier: Iterable[NotebookNode] = ()) -> None:
        self.notebook = notebook
        self._places = {
            name: place
            for place, cell in enumerate(notebook.cells)
            for name in (cell.get("id"), cell_name(cell))
        }
        self._texts: dict[str, int | None] = {}
        self._lines: set[str] = set()
        for cell in [cell for version in (*earlier, notebook) for cell in version.cells]:
            if cell_name(cell) != DATA:
                self._texts[_plain(cell.source)] = self._place([cell_name(cell), cell.get("id")])
                self._lines |= {
                    _plain(line) for line in cell.source.split("\n") if _WORD.search(line)
                }

    def with_data(self, data: str) -> NotebookNode:
        """A student's own handout. ``data`` is the code of their data cell."""
        notebook = deepcopy(self.notebook)
        notebook.cells[self._places[DATA]].source = data
        return notebook

    def is_most_of(self, cells: list[Cell]) -> bool:
        """Whether the cells hold most of the text. Two assignments share less than half."""
        found = {self._texts.get(_plain(cell.source)) for cell in cells} - {None}
        return len(found) > len(self.notebook.cells) / 2

    def work(self, cells: list[Cell], data: str) -> Work:
        """The work in a student's cells. ``data`` is the code of the data that they were given."""
        given = self.with_data(data)
        work = Work(NotebookNode(given, cells=[]))
        placed = [(cell, *self._find(cell)) for cell in cells]
        placed = self._with_right_data(placed, data, work.notes)
        self._add_code(work, given.cells, placed)
        work.written = self._written(placed)
        for cell in filter(is_written, given.cells):
            if cell.cell_type != "code":  # for an instructor who marks in nbgrader's own pages
                cell.source = work.written[str(cell_name(cell))] or cell.source
                work.notebook.cells.append(cell)
        work.notebook.cells += filter(is_test, given.cells)
        return work

    def _place(self, names: Iterable[str | None]) -> int | None:
        return next((self._places[name] for name in names if name and name in self._places), None)

    def _find(self, cell: Cell) -> tuple[int | None, bool]:
        if (text := _plain(cell.source)) in self._texts:
            return self._texts[text], False
        return self._place(cell.names), True

    def _with_right_data(self, placed: Placed, data: str, notes: list[str]) -> Placed:
        """Put the student's own data in place of the first that they define."""
        home = self._places[DATA]
        holds = [at == home or bool(c.is_code and data_in(c.source)) for c, at, _ in placed]
        if not any(holds):
            return placed
        index = holds.index(True)
        cell = placed[index][0]
        found = data_in(cell.source)
        right = data_in(data)
        if not (found and right and found.facts == right.facts):
            notes.append("The data was not as it was handed out, and was put back.")
        lines = cell.source.split("\n")
        before = lines[: found.lines.start] if found else []
        after = lines[found.lines.stop :] if found else []
        pieces: Placed = [(Cell(True, data), home, False)]
        if _has_code(before):
            pieces.insert(0, (Cell(True, "\n".join(before), ran=cell.ran), None, True))
        if _has_code(after):
            pieces.append((Cell(True, "\n".join(after), ran=cell.ran), None, True))
        return placed[:index] + pieces + placed[index + 1 :]

    def _add_code(self, work: Work, given: list[NotebookNode], placed: Placed) -> None:
        intact = {place for _, place, is_own in placed if not is_own}
        lacking = [p for p, cell in enumerate(given) if _is_tool(cell) and p not in intact]
        reached = next((p for p, cell in enumerate(given) if is_answer(cell)), 0)
        for cell, place, is_own in placed:
            origin = new_code_cell() if place is None else given[place]
            reached = max(reached, place or 0)
            while lacking and lacking[0] <= reached:
                work.notebook.cells.append(new_code_cell(given[lacking.pop(0)].source))
            is_code = origin.cell_type == "code" if is_answer(origin) else cell.is_code
            if not is_code or (not is_own and (is_test(origin) or is_shown(origin))):
                continue
            work.notebook.cells.append(new_code_cell(cell.source if is_own else origin.source))
            if is_own:
                work.code.append(cell.source)
                work.ran |= {cell.source} if cell.ran else set()
            if is_test(origin) and _TEST_CHANGED not in work.notes:
                work.notes.append(_TEST_CHANGED)
        work.notebook.cells += [new_code_cell(given[place].source) for place in lacking]

    def _written(self, placed: Placed) -> dict[str, str]:
        """Each written answer: all that follows its question, and then any other prose."""
        given = self.notebook.cells
        texts: dict[str | None, list[str]] = defaultdict(list)
        in_code: list[str] = []
        part = None
        for cell, place, is_own in placed:
            if place is not None:
                if asked := next(filter(is_written, given[place : place + 2]), None):
                    part = cell_name(asked)
                elif is_answer(given[place]):
                    part = None
            if not is_own:
                continue
            is_prose = place is not None and given[place].cell_type != "code"
            if is_prose or not cell.is_code:
                texts[part].append(self._new_lines(cell.source))
            elif part:
                texts[part].append(f"````python\n{cell.source}\n````")
            else:
                in_code += self._prose_in(cell.source)
        others = list(filter(None, texts[None]))
        if sum(len(text.split()) for found in texts.values() for text in found) < _WORDS_OF_PROSE:
            others += in_code
        ending = [ELSEWHERE, *others] if others else []
        parts = [str(cell_name(cell)) for cell in filter(is_written, given)]
        return {part: "\n\n".join(filter(None, texts[part] + ending)) for part in parts}

    def _prose_in(self, code: str) -> list[str]:
        """The long comments and strings in a cell of code."""
        texts = (self._new_lines(found[0]) for found in _COMMENT_OR_STRING.finditer(code))
        prose = (re.sub(r"(?m)^[ \t]*#+ ?", "", text).strip("\"'") for text in texts)
        return [text for text in prose if len(text.split()) >= _WORDS_OF_PROSE]

    def _new_lines(self, text: str) -> str:
        """A text without the handout's own sentences."""
        lines = text.split("\n")
        own = [line for line in lines if _plain(line) not in self._lines]
        return "\n".join(own).strip()


def _plain(text: str) -> str:
    return "\n".join(line.rstrip() for line in text.strip().split("\n"))


def _has_code(lines: list[str]) -> bool:
    return any(line.strip() and not line.lstrip().startswith("#") for line in lines)


def _is_tool(cell: NotebookNode) -> bool:
    """Whether the handout gives this cell for the answers to use."""
    return cell.cell_type == "code" and not (is_answer(cell) or is_test(cell) or is_shown(cell))
