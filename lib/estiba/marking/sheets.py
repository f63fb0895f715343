"""Read and write the cells of rosters and tables of marks, as the text that people see."""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path

from estiba.errors import DataError
from estiba.tables import Table
from estiba.tables.read.files.sources import sources_in
from estiba.tables.read.names import is_risky, tidy, word

_NOTES = {"readme", "leeme", "notes", "notas", "instructions", "instrucciones"}
_NUMBER = re.compile(r"[0-9]+([.,][0-9]*)?|[.,][0-9]+")


def read_rows(path: Path, table: Table) -> list[list[str]]:
    """Every row of a CSV file, or of a workbook's only sheet, or of its sheet named as the table.

    Nothing is converted or limited in length: an identifier must go back to its platform as it
    came, and an answer may fill pages. A blank cell is "".
    """
    if path.is_dir():
        raise DataError(f"{path} is a folder. Name the file that holds the {table.name}.")
    sheets = sources_in(path, (table,))
    names = [name for name in sheets if word(name) == table.name]
    names = names or [name for name in sheets if word(name) not in _NOTES]
    grids = [sheets[name].grid(table).cells for name in names]
    grids = [cells for cells in grids if not cells.empty]
    if len(grids) != 1:
        raise DataError(f"{path.name} must have one sheet with rows, or one called {table.name}.")
    return [[_text(cell) for cell in row] for row in grids[0].to_numpy().tolist()]


def number(text: str) -> float | None:
    """The number in a cell, with either decimal mark. None if it holds anything else."""
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def figure(mark: float | None) -> str:
    """A mark as text, with a decimal point. Blank if there is none."""
    return "" if mark is None else f"{round(mark, 4):.10g}"


def as_csv(rows: Iterable[Iterable[str]]) -> bytes:
    """A CSV file. Only a cell that a spreadsheet would run as a formula gains an apostrophe."""
    text = io.StringIO()
    safe = ([cell if cell == "-" else "'" * is_risky(cell) + cell for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(safe)
    # Excel takes UTF-8 for Windows-1252 unless it starts with a byte-order mark.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", "replace")


def _text(cell: object) -> str:
    value = tidy(cell)
    return "" if value is None else str(value)
