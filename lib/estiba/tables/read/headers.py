"""Put a sheet's columns under their declared names."""

from collections.abc import Mapping

from estiba.tables.declare.schema import Table
from estiba.tables.read.aliases import UNIT, meaning
from estiba.tables.read.matrices import melt
from estiba.tables.read.names import suggestion, word
from estiba.tables.read.sheet import POINTER, Findings, Origin, Sheet, listed, shown
from estiba.tables.read.unused import is_unfit


def arrange(sheet: Sheet, table: Table, findings: Findings, earlier: Mapping[str, Sheet]) -> Sheet:
    """The sheet under the declared headers, in their order, followed by any other columns."""
    frame, label = sheet.frame, sheet.origin.label
    headers = list(frame.columns)
    exact = {column.name for column in table.columns} & set(headers)
    found: dict[str, int] = {}
    for position, header in enumerate(headers):
        column = meaning(header, table.columns)
        if column is None or (column.name in exact and word(header) != word(column.name)):
            continue
        if column.added and is_unfit(frame.iloc[:, position], column):
            continue
        if column.name in found:
            first = headers[found[column.name]]
            findings.add(
                f"{label}: the columns {shown(first)} and {shown(header)} both mean "
                f"{column.name}. Rename or remove one."
            )
        found.setdefault(column.name, position)
        unit = UNIT.search(str(header)[:200])
        if unit and column.unit and not word(column.unit).startswith(word(unit[1])):
            findings.notices.append(
                f"{label}, column {header}: taken to be in {column.unit}. Nothing is converted."
            )
    others = [position for position in range(len(headers)) if position not in found.values()]
    if table.matrix and table.matrix[1] not in found:
        melted = melt(sheet, table, found, others, findings, earlier)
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
            findings.advise(POINTER * (not hint))
    order = {column.name: found[column.name] for column in table.columns if column.name in found}
    for position in others:
        name = str(headers[position]).strip()
        name += " (text)" * (name in exact and name not in order)
        while name in order:
            name += " (again)"
        order[name] = position
    arranged = frame.iloc[:, list(order.values())].set_axis(list(order), axis=1)
    as_typed = {name: headers[position] for name, position in order.items()}
    origin = Origin(label, sheet.origin.rows, as_typed)
    return Sheet(arranged.reset_index(drop=True), origin, sheet.untyped)
