"""Settings: keywords in Python, and a table of setting and value in a file."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from estiba.errors import DataError
from estiba.tables.declare.schema import Column, Schema, Table
from estiba.tables.read.aliases import meaning
from estiba.tables.read.columns import Cells
from estiba.tables.read.headers import arrange
from estiba.tables.read.names import suggestion, tidy, word
from estiba.tables.read.sheet import Findings, Options, Origin, Sheet, shown

FORMAT_VERSION = 1
FORMAT = re.compile(r"estiba (\w+) ([0-9]{1,9})")
SETTINGS = Table(
    "settings",
    "One row for each setting. One that is left out keeps its default.",
    (
        Column(
            "setting", "text", "Its name.", aliases=("parámetro", "ajuste", "parameter", "name")
        ),
        Column("value", "text", "Its value.", aliases=("valor",), blank=True),
    ),
    aliases=("parámetros", "ajustes", "configuración", "parameters"),
    optional=True,
)


@dataclass(frozen=True)
class _Place(Origin):
    """A setting has no row or column of its own, beyond what the label says."""

    def at(self, position: int, column: str = "") -> str:
        return self.label


def keyword(value: Any, column: Column, findings: Findings) -> Any:
    """Validate a setting given in Python."""
    if isinstance(value, float) and math.isnan(value):
        findings.add(f"setting {column.name}: nan is not a number.")
    cells = _cells(value, column, f"setting {column.name}", Options(), findings)
    return _value(cells, set())


def from_sheet(
    sheet: Sheet, schema: Schema, options: Options, findings: Findings
) -> dict[str, Any]:
    """Validate the settings of a file."""
    sheet = arrange(sheet, SETTINGS, findings, {})
    if not {"setting", "value"} <= set(sheet.frame):
        return {}
    given: dict[str, Cells] = {}
    for row, (name, value) in enumerate(sheet.frame[["setting", "value"]].to_numpy(object)):
        column, place = meaning(name, schema.settings), sheet.origin.at(row, "setting")
        if word(name) == "format":
            _check_format(value, schema, sheet.origin.at(row, "value"))
        elif column is None:
            hint = suggestion(name, [setting.name for setting in schema.settings])
            findings.add(f"{place}: {shown(name)} is not a setting of {schema.case}.{hint}")
        elif column.name in given:
            findings.add(f"{place}: {shown(name)} is set twice.")
        else:
            place = f"{sheet.origin.at(row, 'value')} ({column.name})"
            given[column.name] = _cells(value, column, place, options, findings)
    habits = {habit for cells in given.values() for habit in cells.habits}
    return {name: _value(cells, habits) for name, cells in given.items()}


def as_table(schema: Schema, values: Mapping[str, Any]) -> pd.DataFrame:
    """Settings as they are saved, with the format's version in the last row."""
    rows = [*values.items(), ("format", f"estiba {schema.case} {FORMAT_VERSION}")]
    return pd.DataFrame(rows, columns=["setting", "value"], dtype=object)


def _cells(value: Any, column: Column, place: str, options: Options, findings: Findings) -> Cells:
    frame = pd.DataFrame({column.name: pd.Series([value], dtype=object)})
    column = replace(column, blank=column.blank or column.default is not None)
    return Cells(Sheet(frame, _Place(place, frame.index)), column, options, findings)


def _value(cells: Cells, habits: set[str]) -> Any:
    value = tidy(cells.convert(habits)[0])
    return float(value) if cells.column.kind == "number" and value is not None else value


def _check_format(value: Any, schema: Schema, place: str) -> None:
    found = FORMAT.fullmatch(" ".join(str(value).lower().split()))
    if not found:
        raise DataError(f"{place}: {shown(value)} is not a format of Estiba. Delete the row.")
    if found[1] != schema.case:
        raise DataError(f"{place}: these tables are for {found[1]}, not for {schema.case}.")
    if int(found[2]) > FORMAT_VERSION:
        raise DataError(
            f"{place}: the file is in format {found[2]}, and this Estiba reads up to format "
            f"{FORMAT_VERSION}. Upgrade Estiba."
        )
