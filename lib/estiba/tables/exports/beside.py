"""The tables that an import goes into: they list the names, and hold what the export lacks."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

import pandas as pd

from estiba.errors import DataError
from estiba.tables.declare.schema import Schema, Table
from estiba.tables.exports.mapping import AMOUNTS, Rule
from estiba.tables.problem import Problem, read_parts
from estiba.tables.read.frames import as_sheet
from estiba.tables.read.names import suggestion
from estiba.tables.read.sheet import Findings, Options, Sheet, shown
from estiba.tables.read.validation import understand


def lacking(table: Table, rules: Sequence[Rule]) -> list[str]:
    """The required columns of a table that no rule fills."""
    filled = {column.name for rule in rules if rule.table is table for column in rule.columns}
    return [c.name for c in table.columns if not (c.optional or c.blank or c.name in filled)]


@dataclass
class Beside:
    """The other tables and the settings. A list that an export only adds to is among them."""

    schema: Schema
    sheets: dict[str, Sheet]
    values: dict[str, Any]
    given: dict[str, Any]

    @classmethod
    def of(
        cls, into: Any, schema: Schema, rules: Sequence[Rule], options: Options, findings: Findings
    ) -> "Beside":
        """Take a problem, a path, a dict of tables and settings, or None."""
        kept = []
        for table in schema.tables:
            filled = {c.name for rule in rules if rule.table is table for c in rule.columns}
            if not filled:
                kept.append(table)
            elif len(table.key) == 1 and filled > set(table.key) and lacking(table, rules):
                new = filled - set(table.key)
                columns = (replace(c, optional=c.optional or c.name in new) for c in table.columns)
                kept.append(replace(table, columns=tuple(columns)))
        if isinstance(into, str | PathLike):
            return cls(schema, *read_parts(into, schema, options, findings, kept), {})
        if isinstance(into, Problem) and into.schema is schema:
            return cls(schema, {t.name: into._sheets[t.name] for t in kept}, into._settings, {})
        if not isinstance(into, Mapping | None):
            raise DataError(f"into is a {schema.case} problem, a path, or a dict of tables.")
        given, sheets = dict(into or {}), {}  # type: ignore[var-annotated]
        names = [table.name for table in schema.tables] + [item.name for item in schema.settings]
        for name in given.keys() - set(names):
            findings.add(f"into: {schema.case} has no {shown(name)}.{suggestion(name, names)}")
        for table in kept:
            if table.name in given:
                sheet = as_sheet(given.pop(table.name), table)
                sheets[table.name] = understand(sheet, table, Options(), findings, sheets)
        return cls(schema, sheets, {}, given)

    def known(self, tables: Collection[Table]) -> dict[tuple[str, str], tuple[str, list[Any]]]:
        """For each column of these tables whose names another lists: that table, and the names."""
        required = [t.name for t in self.schema.tables if not t.optional]
        found = {}
        for table in tables:
            flows = any(column.name in AMOUNTS for column in table.columns)
            for column in table.columns:
                places = [(table.name, column.name)] * (column.name in table.key)
                if column.refers:
                    places = [tuple(column.refers.split("."))]  # type: ignore[list-item]
                elif flows and len(table.key) != 1:  # a customer with no rate, a zone with no route
                    places = [(name, column.name) for name in required]
                for name, listing in places:
                    if name in self.sheets and listing in (frame := self.sheets[name].frame):
                        names = frame[listing].dropna().unique().tolist()
                        found[table.name, column.name] = (name, names)
        return found

    def completed(self, frame: pd.DataFrame, table: Table) -> pd.DataFrame:
        """An imported table with the rows and columns that only the reader's own list has."""
        if table.name not in self.sheets:
            blank = [c.name for c in table.columns if not c.optional and c.name not in frame]
            return frame.assign(**dict.fromkeys(blank))
        (name,), whole = table.key, self.sheets[table.name].frame
        new = frame.set_index(frame[name].astype(object)).drop(columns=name)
        new = new.reindex(whole[name].astype(object)).reset_index(drop=True)
        return whole.assign(
            **{c: new[c].fillna(0 if c in AMOUNTS else whole.get(c, new[c])) for c in new}
        )
