"""Which column each header means, and how a matrix becomes one row for each cell."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from estiba.tables.names import distinct, suggestion, tidy, word
from estiba.tables.numbers import is_nothing
from estiba.tables.schema import Column, Table
from estiba.tables.sheet import Findings, Origin, Sheet, listed, shown

Named = TypeVar("Named", Column, Table)
_UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*\*?$")
_LINKS = re.compile(r"(?i)(?<=[ _])(?:de|del|por)[ _]")
TOTALS = {"total", "totals", "totales", "totalgeneral", "grandtotal", "subtotal", "sum", "suma"}


def meaning(header: Any, declared: Sequence[Named]) -> Named | None:
    """The column, setting or table that a header names, whatever its case, language or unit."""
    text = str(header)[:200]
    for typed in (text, _UNIT.sub("", text)):
        plain = _bare(typed)
        for item in declared:
            if plain == _bare(item.name):
                return item
        for item in declared:
            if any(plain == _bare(alias) for alias in item.aliases):
                return item
    return None


def _bare(text: str) -> str:
    return word(_LINKS.sub("", text))


def recognised(cells: Iterable[Any], table: Table) -> int:
    """How many of the table's columns a row of cells names."""
    found = (meaning(cell, table.columns) for cell in cells if isinstance(cell, str) and cell)
    return len({column.name for column in found if column})


def arrange(sheet: Sheet, table: Table, findings: Findings) -> Sheet:
    """The sheet under the declared headers, in their order, followed by any other columns."""
    frame, label = sheet.frame, sheet.origin.label
    headers = list(frame.columns)
    exact = {column.name for column in table.columns} & set(headers)
    found: dict[str, int] = {}
    for position, header in enumerate(headers):
        column = meaning(header, table.columns)
        if column is None or (column.name in exact and word(header) != word(column.name)):
            continue
        if column.name in found:
            first = headers[found[column.name]]
            findings.add(
                f"{label}: the columns {shown(first)} and {shown(header)} both mean "
                f"{column.name}. Rename or remove one."
            )
        found.setdefault(column.name, position)
    others = [position for position in range(len(headers)) if position not in found.values()]
    if table.matrix and table.matrix[1] not in found:
        melted = _melt(sheet, table, found, others, findings)
        if melted is not None:
            return melted

    spare = [headers[position] for position in others]
    for column in table.columns:
        if column.name in found:
            continue
        hint = suggestion(column.name, spare)
        if not column.optional:
            has = f" Its columns are {listed(headers)}." if headers else ""
            findings.add(f"{label}: the column {column.name} is missing.{hint or has}")
    _notice_near_misses(label, table, found, spare, findings)
    order = {column.name: found[column.name] for column in table.columns if column.name in found}
    for position in others:
        name = str(headers[position]).strip()
        while name in order:
            name += " (again)"
        order[name] = position
    arranged = frame.iloc[:, list(order.values())].set_axis(list(order), axis=1)
    as_typed = {name: headers[position] for name, position in order.items()}
    origin = Origin(label, sheet.origin.rows, as_typed)
    return Sheet(arranged.reset_index(drop=True), origin, sheet.untyped)


def _notice_near_misses(
    label: str, table: Table, found: dict[str, int], spare: list[Any], findings: Findings
) -> None:
    """A misspelt optional column would otherwise pass as an extra one, and change the plan."""
    absent = [n for c in table.columns if c.name not in found for n in (c.name, *c.aliases)]
    for header in spare:
        if hint := suggestion(header, absent, cutoff=0.8):
            findings.notices.append(f"{label}: the column {shown(header)} is not used.{hint}")


def _melt(
    sheet: Sheet, table: Table, found: dict[str, int], others: list[int], findings: Findings
) -> Sheet | None:
    """One row for each filled cell, or None if the sheet is not a matrix after all."""
    assert table.matrix is not None
    across, value = table.matrix
    frame, label = sheet.frame, sheet.origin.label
    absent = [c.name for c in table.columns if not c.optional and c.name not in (*found, value)]
    if len(absent) == 2 and across in absent and others[:1] == [0]:  # nothing useful in the corner
        absent.remove(across)
        found, others = {**found, absent[0]: 0}, others[1:]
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
    filled = np.array([not is_nothing(cell) for cell in values])[codes].reshape(cells.shape)
    filled[:, [word(header) in TOTALS for header in headers]] = False
    rows, columns = np.nonzero(filled)
    long = {name: frame.iloc[:, position].array.take(rows) for name, position in found.items()}
    long |= {across: headers[columns], value: cells[rows, columns]}
    as_typed: dict[str, Any] = {name: frame.columns[p] or name for name, p in found.items()}
    as_typed |= {across: headers[columns], value: headers[columns]}
    melted = pd.DataFrame({c.name: long[c.name] for c in table.columns if c.name in long})
    return Sheet(melted, Origin(label, sheet.origin.rows[rows], as_typed), sheet.untyped)
