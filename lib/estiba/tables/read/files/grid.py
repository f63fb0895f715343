"""From a rectangle of cells to a table: drop the title, and the empty rows and columns."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estiba.tables.declare.schema import Table
from estiba.tables.read.aliases import meaning, recognised
from estiba.tables.read.names import tidy, unmarked
from estiba.tables.read.sheet import Findings, Origin, Sheet, shown

HEADER_WITHIN = 30


@dataclass(frozen=True)
class Grid:
    """Every cell of a file or sheet, by row and column from 0.

    Attributes:
        lengths: For a CSV file, the number of fields in each of its first rows.
        merged: For a sheet, the first and last cell of each merged range.
        padded: For a sheet, the widths to which it shows some numbers with leading zeros.
    """

    cells: pd.DataFrame
    lengths: list[int] | None = None
    merged: Sequence[tuple[tuple[int, int], tuple[int, int]]] = ()
    padded: Collection[int] = ()


def under_header(grid: Grid, label: str, table: Table, findings: Findings) -> Sheet:
    """The rows below the header, each with its row number in the spreadsheet."""
    cells, lengths = grid.cells, grid.lengths
    used = np.zeros(cells.shape, bool)
    for position in cells:
        used[:, position] = _filled(cells[position].to_numpy())
    findings.padded.update(grid.padded)
    rows = np.flatnonzero(used.any(axis=1))
    if not len(rows):
        empty = pd.DataFrame(columns=[c.name for c in table.columns if not c.optional])
        return Sheet(empty, Origin(label, empty.index))
    top = _header_row(cells, used, rows[:HEADER_WITHIN].tolist(), table)
    rows = rows[rows > top]
    origin = Origin(label, pd.Index(rows + 1))
    columns = np.flatnonzero(used[top:].any(axis=0))
    if lengths and top < len(lengths):
        beyond = used[rows, lengths[top] :]
        findings.cells(
            origin,
            "",
            beyond.any(axis=1),
            lambda row: (
                f"{shown(cells.iat[rows[row], lengths[top] + beyond[row].argmax()])} lies beyond "
                "the last header. Does a value hold the separator, without quotation marks?"
            ),
        )
        columns = columns[columns < lengths[top]]
    for (first, left), (last, right) in grid.merged:  # a name merged down a column is each row's
        if first > top and left == right and left in columns and first < len(cells):
            column = meaning(cells.iat[top, left], table.columns)
            if column and column.kind in ("id", "period", "choice"):
                cells.iloc[first : last + 1, left] = cells.iat[first, left]

    headers, kept = [], []
    for position in columns.tolist():
        header = tidy(cells.iat[top, position])
        column = meaning(header, table.columns)
        if not (column and column.optional) or used[rows, position].any():
            kept.append(position)  # an optional column that nobody filled in was not given
            header = unmarked(header) if header and lengths is not None else header
            headers.append(f"unnamed {position + 1}" if header is None else header)
    frame = cells.iloc[rows, kept].set_axis(pd.Index(headers, dtype=object), axis=1)
    return Sheet(frame, origin, untyped=lengths is not None)


def _filled(cells: np.ndarray) -> np.ndarray:
    """Which cells hold more than spaces."""
    try:
        return np.fromiter(map(str.strip, cells), bool, len(cells))
    except TypeError:  # not all are text
        codes, values = pd.factorize(cells)
        filled = [not isinstance(value, str) or bool(value.strip()) for value in values.tolist()]
        return np.array([*filled, False])[codes]


def _header_row(cells: pd.DataFrame, used: np.ndarray, rows: list[int], table: Table) -> int:
    """The row that names most columns or, in a matrix, the first that spans the table."""
    counts = {row: int(used[row].sum()) for row in rows}
    scores = {row: recognised(cells.iloc[row, :100], table) for row in rows}
    best = max(rows, key=lambda row: scores[row])
    if scores[best] > 1 or (scores[best] and not table.matrix):
        return best
    widest = max(counts.values())
    return next(row for row in rows if counts[row] >= max(widest - 1, min(widest, 2)))
