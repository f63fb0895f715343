"""Tell a row of totals from a supplier who is called Total."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from estiba.tables.read.columns import Cells
from estiba.tables.read.matrices import TOTALS
from estiba.tables.read.names import word
from estiba.tables.read.sheet import Findings

_STARTS = re.compile(r"(?i)(?:sub-? ?|grand? )?total(?:e?s)?\b|suma?\b")


def find_totals(columns: Sequence[Cells], findings: Findings) -> np.ndarray | None:
    """Report the rows of totals, and return their mask if there are any."""
    found: np.ndarray | None = None
    for cells in columns:
        if cells.column.kind in ("number", "integer", "text") or cells.series.dtype.kind != "O":
            continue
        codes, values = cells.distinct
        named = np.array([isinstance(v, str) and bool(_STARTS.match(v)) for v in values])[codes]
        if not named.any() or named.all():
            continue
        sure = named & _unlike_data(columns, named)
        rows = cells.sheet.origin.rows.to_numpy()  # the cells of a matrix's row share its number
        last = codes == codes[-1]
        doubtful = (
            word(values[codes[-1]]) in TOTALS
            and not (sure[-1] or cells.column.refers)
            and len(set(rows[last])) == 1
        )
        sure |= last & doubtful
        fresh = sure if found is None else sure & ~found
        advice = "Delete it, or move it up if that is a name." if doubtful else "Delete it."
        replace(cells, findings=findings).refuse(fresh, f"marks a totals row. {advice}")
        if sure.any():
            found = sure if found is None else sure | found
    return found


def _unlike_data(columns: Sequence[Cells], named: np.ndarray) -> np.ndarray:
    """The rows that leave a required cell blank, or whose every amount sums the other rows."""
    blank, sums, differs = np.zeros((3, len(named)), bool)
    for cells in columns:
        codes, values = cells.distinct
        if not (cells.column.optional or cells.column.blank):
            blank |= np.array([value is None for value in values])[codes]
        if cells.column.kind in ("number", "integer"):
            either = [both[codes] for both in (cells.readings.point, cells.readings.comma)]
            same = np.any([np.isclose(n, np.nansum(n[~named])) & (n > 0) for n in either], axis=0)
            sums |= same
            differs |= ~same & ~cells.readings.blank[codes]
    return blank | (sums & ~differs & ((~named).sum() > 1))
