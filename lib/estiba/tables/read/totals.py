"""Tell a row of totals from a supplier who is called Total."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from estiba.tables.read.columns import Cells
from estiba.tables.read.matrices import TOTALS
from estiba.tables.read.names import key, word
from estiba.tables.read.sheet import Findings, listed

_TOTAL = r"(?:sub-? ?|grand? )?total(?:e?s)?"
_STARTS = re.compile(rf"(?i)(?:{_TOTAL}|suma?)\b(?: de | of | for |[-: ]*)(.*)", re.DOTALL)
_ENDS = re.compile(rf"(?i)(.*[^-: ])[-: ]+{_TOTAL}:?", re.DOTALL)


def find_totals(columns: Sequence[Cells], findings: Findings) -> np.ndarray | None:
    """Report the rows of totals, and return their mask if there are any."""
    marked = []
    for cells in columns:
        if (
            cells.column.kind not in ("number", "integer", "text")
            and cells.series.dtype.kind == "O"
        ):
            codes, values = cells.distinct
            named = np.array([_subject(value) is not None for value in values])[codes]
            if named.any() and not named.all():
                marked.append((cells, named))
    subtotals = [_subtotals(cells, named, columns) for cells, named in marked]
    found: np.ndarray | None = None
    for (cells, named), sure in zip(marked, subtotals, strict=True):
        codes, values = cells.distinct
        starts = np.array([isinstance(v, str) and bool(_STARTS.match(v)) for v in values])[codes]
        sure = sure | (starts & _unlike_data(columns, np.any([starts, *subtotals], axis=0)))
        rows = cells.sheet.origin.rows  # the cells of a matrix's row share its number
        last = codes == codes[-1]
        doubtful = (
            word(values[codes[-1]]) in TOTALS
            and not (sure[-1] or cells.column.refers)
            and rows[last].nunique() == 1
        )
        sure |= last & doubtful
        fresh = sure if found is None else sure & ~found
        advice = "Delete it, or move it up if that is a name." if doubtful else "Delete it."
        replace(cells, findings=findings).refuse(fresh, f"marks a totals row. {advice}")
        if sure.any():
            found = sure if found is None else sure | found
        _notice_unproven(cells, named & ~sure, findings)
    return found


def _subject(value: Any) -> str | None:
    """What a label such as "Tea Total" or "Total Tea" is the total of, or None for another."""
    if not isinstance(value, str) or not ("total" in (text := value.lower()) or "sum" in text):
        return None
    found = _STARTS.fullmatch(value) or _ENDS.fullmatch(value)
    return found[1] if found else None


def _subjects(cells: Cells) -> np.ndarray:
    """For each distinct value, whether it calls itself the total of another."""
    values = cells.distinct[1]
    names = {key(value) for value in values if _subject(value) is None and value is not None}
    return np.array([key(_subject(value)) in names for value in values])


def _subtotals(cells: Cells, named: np.ndarray, columns: Sequence[Cells]) -> np.ndarray:
    """The labelled rows whose every amount sums the rows just above them.

    "Colgate Total" may sell as much as "Colgate", so one sum of one row proves nothing.
    """
    run = np.cumsum(named) - named  # a labelled row ends its run
    sums, differs = np.zeros((2, len(named)), bool)
    for amounts in columns:
        if amounts.column.kind in ("number", "integer"):
            codes, readings = amounts.distinct[0], amounts.readings
            same = np.zeros(len(named), bool)
            for numbers in (readings.point[codes], readings.comma[codes]):
                above = np.bincount(run, np.nan_to_num(numbers) * ~named)[run]
                same |= np.isclose(numbers, above) & (numbers != 0)
            sums |= same
            differs |= ~same & ~readings.blank[codes]
    proven = named & sums & ~differs
    own = _subjects(cells)[cells.distinct[0]]
    several = np.bincount(run, ~named)[run] > 1
    if proven.sum() < 2 and not (proven & own & several).any():
        proven[:] = False
    return proven | (own & _leave_blanks(columns))


def _notice_unproven(cells: Cells, doubtful: np.ndarray, findings: Findings) -> None:
    codes, values = cells.distinct
    bare = np.array([isinstance(value, str) and word(value) == "subtotal" for value in values])
    if names := [values[c] for c in np.unique(codes[doubtful & (_subjects(cells) | bare)[codes]])]:
        findings.notices.append(
            f"{cells.sheet.origin.column(cells.column.name)}: {listed(names)} may mark totals, but "
            "no amount proves it, so those rows count like any other."
        )


def _leave_blanks(columns: Sequence[Cells]) -> np.ndarray:
    """The rows that leave a required cell blank."""
    blank = np.zeros(len(columns[0].series), bool)
    for cells in columns:
        if not (cells.column.optional or cells.column.blank):
            codes, values = cells.distinct
            blank |= np.array([value is None for value in values])[codes]
    return blank


def _unlike_data(columns: Sequence[Cells], named: np.ndarray) -> np.ndarray:
    """The rows that leave a required cell blank, or whose every amount sums the other rows."""
    sums, differs = np.zeros((2, len(named)), bool)
    for cells in columns:
        if cells.column.kind in ("number", "integer"):
            codes = cells.distinct[0]
            either = [both[codes] for both in (cells.readings.point, cells.readings.comma)]
            same = np.any([np.isclose(n, np.nansum(n[~named])) & (n > 0) for n in either], axis=0)
            sums |= same
            differs |= ~same & ~cells.readings.blank[codes]
    return _leave_blanks(columns) | (sums & ~differs & ((~named).sum() > 1))
