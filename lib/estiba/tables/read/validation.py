"""Validate tables: each on its own, and then the names that they share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from estiba.tables.declare.schema import Table
from estiba.tables.read.columns import Cells
from estiba.tables.read.doubts import doubt_times
from estiba.tables.read.frames import as_sheet
from estiba.tables.read.headers import arrange
from estiba.tables.read.names import distinct, spread, typed
from estiba.tables.read.sheet import PADDED, Findings, Options, Sheet, shown
from estiba.tables.read.spelling import unify
from estiba.tables.read.totals import find_totals
from estiba.tables.read.unused import TOLD, notice_unused


def clean(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Validate one table that belongs to no problem. Its ``refers`` are not followed."""
    findings = Findings()
    sheet = understand(as_sheet(frame, table), table, Options(), findings, loose=True)
    return finish(sheet, table, findings)


def finish(sheet: Sheet, table: Table, findings: Findings) -> pd.DataFrame:
    """Check the names and the key of a table that stands alone, and raise all that was found."""
    sheets = {table.name: sheet}
    frame = relate(sheets, (table,), findings)[table.name].frame
    findings.settle()
    return frame


def understand(
    sheet: Sheet,
    table: Table,
    options: Options,
    findings: Findings,
    earlier: Mapping[str, Sheet] | None = None,
    loose: bool = False,
) -> Sheet:
    """The sheet with each declared column in its own type. A faulty cell is left blank.

    Args:
        earlier: The tables understood so far, whose names show which way round a matrix is.
        loose: The table is a program's work, such as a plan: it has no rows of totals, and
            columns of its own are no surprise.
    """
    told = sheet.frame.attrs.get(TOLD, ())
    findings.padded.update(sheet.frame.attrs.get(PADDED, ()))
    sheet = arrange(sheet, table, findings, earlier or {})
    told = notice_unused(sheet, table, told, findings, numbers=not loose)
    if not len(sheet.frame) and not (table.optional or table.may_be_empty):
        findings.add(f"{sheet.origin.label}: the table has no rows.")
    columns = [Cells(sheet, c, options, findings) for c in table.columns if c.name in sheet.frame]
    if not loose and (unwanted := find_totals(columns, findings)) is not None:
        sheet = sheet.without(unwanted)  # or each would also be blank cells and an unknown name
        columns = [Cells(sheet, cells.column, options, findings) for cells in columns]
    habits = {habit for cells in columns for habit in cells.habits}
    values = {cells.column.name: cells.convert(habits) for cells in columns}
    for cells in columns:
        if cells.column.kind in ("period", "time") and not loose:
            doubt_times(values[cells.column.name], sheet.origin, cells.column.name, findings)
    for name in sheet.frame.columns[len(values) :]:
        values[name] = _extra(sheet.frame[name], sheet.untyped)
    frame = pd.DataFrame(values, index=sheet.frame.index, copy=False)
    frame.attrs = {TOLD: told} if told else {}
    if findings.padded:
        frame.attrs[PADDED] = sorted(findings.padded)
    return Sheet(frame, sheet.origin)


def _extra(cells: pd.Series, untyped: bool) -> Any:
    if cells.dtype != object and not untyped:
        return cells.array.copy()
    codes, values = distinct(cells)
    values = typed(values) if untyped else values
    if {float} <= set(map(type, values)) <= {int, float, type(None)}:
        return np.array(values, dtype=float)[codes]
    return spread(codes, values)


def relate(
    sheets: Mapping[str, Sheet], tables: tuple[Table, ...], findings: Findings
) -> dict[str, Sheet]:
    """Spell each name one way throughout, and find unknown names and repeated keys."""
    for sheet in sheets.values():
        findings.padded.update(sheet.frame.attrs.get(PADDED, ()))
    related = unify(sheets, tables, findings)
    for table in tables:
        if table.name in related:
            _find_repeats(related[table.name], table, findings)
    return related


def _find_repeats(sheet: Sheet, table: Table, findings: Findings) -> None:
    needed = {column.name for column in table.columns if not column.optional}
    key = [name for name in table.key if name in sheet.frame]
    if not key or needed & set(table.key) - set(key):
        return
    keys = sheet.frame[key]
    repeated = keys.duplicated().to_numpy()
    if not repeated.any():
        return
    groups = keys.groupby(key, dropna=False, sort=False).ngroup().to_numpy()
    complete = keys[[name for name in key if name in needed]].notna().all(axis=1).to_numpy()

    def why(row: int) -> str:
        first = sheet.origin.rows[(groups == groups[row]).argmax()]
        names = ", ".join(f"{name} {shown(keys[name].iloc[row])}" for name in key)
        return f"{names} is a duplicate of row {first}."

    findings.cells(sheet.origin, key[0] if len(key) == 1 else "", repeated & complete, why)
    if len(key) > 1 and {"quantity", "volume"} & set(sheet.frame) and (repeated & complete).any():
        findings.advise("If such rows are lines to be summed, use estiba.exports.Importer.")
