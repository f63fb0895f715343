"""How a matrix, as publications print distances, becomes one row for each cell."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from estiba.tables.declare.schema import Table
from estiba.tables.read.aliases import meaning
from estiba.tables.read.names import distinct, key, tidy, word
from estiba.tables.read.numbers import is_nothing
from estiba.tables.read.sheet import Findings, Origin, Sheet

TOTALS = {"total", "totals", "totales", "totalgeneral", "grandtotal", "subtotal", "sum", "suma"}
_CORNER = re.compile(r"^\s*$|^Unnamed: 0$|^index$|[\\/]")


def melt(
    sheet: Sheet,
    table: Table,
    found: dict[str, int],
    others: list[int],
    findings: Findings,
    earlier: Mapping[str, Sheet],
) -> Sheet | None:
    """One row for each filled cell, or None if the sheet is not a matrix after all."""
    assert table.matrix is not None
    across, value = table.matrix
    frame, label = sheet.frame, sheet.origin.label
    absent = [c.name for c in table.columns if not c.optional and c.name not in (*found, value)]
    if len(absent) == 2 and across in absent and others[:1] == [0]:  # nothing useful in the corner
        absent.remove(across)
        down = absent[0]
        if _lacks_row_names(sheet):
            findings.add(
                f"{label}: the matrix is square, and its rows have no names. Add a first column, "
                f"{down}, that names them."
            )
            findings.stop_if_faulty()
        if sheet.indexed and _names_are_the_index(sheet, down, findings):
            if frame.index.equals(pd.RangeIndex(len(frame))) and not _lists(earlier, table, frame):
                findings.notices.append(
                    f"{label}: the rows have no names, so they were named 0, 1, 2 and so on, by "
                    f"the index. To name them, add a first column, {down}."
                )
            frame = frame.reset_index(allow_duplicates=True)
            others = list(range(frame.shape[1]))
        if _is_turned(frame, others[1:], table, down, earlier):
            down, across = across, down
        found, others = {**found, down: 0}, others[1:]
    elif len(absent) == 1:  # the corner names the rows, so the headers are the other side
        across = absent[0]
    else:
        return None
    if not others:
        return None
    headers = np.fromiter((tidy(frame.columns[p]) for p in others), object, len(others))
    for header in headers:
        if word(header) in TOTALS:
            findings.add(f"{label}, column {header}: this is a column of totals. Delete it.")
    cells = frame.iloc[:, others].to_numpy(dtype=object)
    codes, values = distinct(pd.Series(cells.ravel(), dtype=object))
    zero = (0, "0") if any(c.positive for c in table.columns if c.name == value) else ()
    filled = np.array([not is_nothing(v) and v not in zero for v in values])[codes]
    filled = filled.reshape(cells.shape)
    filled[:, [word(header) in TOTALS for header in headers]] = False
    rows, columns = np.nonzero(filled)
    long = {name: frame.iloc[:, position].array.take(rows) for name, position in found.items()}
    long |= {across: headers[columns], value: cells[rows, columns]}
    as_typed: dict[str, Any] = {name: frame.columns[p] for name, p in found.items()}
    as_typed |= {across: headers[columns], value: headers[columns]}
    melted = pd.DataFrame({c.name: long[c.name] for c in table.columns if c.name in long})
    return Sheet(melted, Origin(label, sheet.origin.rows[rows], as_typed, across), sheet.untyped)


def _lacks_row_names(sheet: Sheet) -> bool:
    """Whether a matrix from places to the same places starts with its numbers."""
    frame = sheet.frame
    count = len(frame)
    if frame.shape != (count, count) or count < 2 or _CORNER.search(str(frame.columns[0])):
        return False
    counted = frame.index.equals(pd.RangeIndex(count))
    if sheet.indexed and (not counted or list(frame.columns) == list(frame.index)):
        return False
    diagonal = (tidy(frame.iat[n, n]) for n in range(count))
    return all(is_nothing(cell) or key(cell) == 0 for cell in diagonal)


def _lists(earlier: Mapping[str, Sheet], table: Table, frame: pd.DataFrame) -> bool:
    """Whether a table that the matrix refers to lists every label of its index."""
    for column in table.columns:
        source, _, listing = column.refers.partition(".")
        known = earlier[source].frame.get(listing, ()) if source in earlier else ()
        if set(frame.index) <= set(map(key, known)):
            return True
    return False


def _names_are_the_index(sheet: Sheet, down: str, findings: Findings) -> bool:
    """Whether a DataFrame's rows are named by its index, or else by its first column."""
    corner, first, rows = sheet.frame.columns[0], sheet.frame.iloc[:, 0], sheet.frame.index
    if first.infer_objects().dtype.kind not in "iuf" or _CORNER.search(str(corner)):
        return False
    if not first.is_unique or first.isna().any() or (first % 1 != 0).any():
        return True
    doubt = (
        f"{sheet.origin.label}: the rows could be named by the index or by the column {corner}. "
        f'Say which, with rename_axis("{down}") or by calling that column {down}.'
    )
    if rows.equals(pd.RangeIndex(len(rows))):
        findings.notices.append(f"{doubt} The column was taken.")
        return False
    findings.add(doubt)
    return True


def _is_turned(
    frame: pd.DataFrame, across: list[int], table: Table, down: str, earlier: Mapping[str, Sheet]
) -> bool:
    """Whether a matrix is the other way round from its declaration, by its corner or its names."""
    assert table.matrix is not None
    if side := meaning(re.split(r"[\\/]", str(frame.columns[0]))[0], table.columns):
        return side.name != down  # a corner such as "door / zone"
    in_rows = {key(name) for name in distinct(frame.iloc[:, 0])[1]}
    in_headers = {key(tidy(frame.columns[position])) for position in across}
    votes = 0
    for column in table.columns:
        source, _, listing = column.refers.partition(".")
        if column.name in (down, table.matrix[0]) and source in earlier:
            known = set(map(key, earlier[source].frame.get(listing, ())))
            misfits = len(in_rows - known - {None}) - len(in_headers - known)
            votes += misfits if column.name == down else -misfits
    return votes > 0
