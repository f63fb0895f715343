"""The tables that an import goes into: they list the names, and hold what the export lacks."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Any

import pandas as pd

from estiba.errors import DataError
from estiba.tables.declare.schema import AMOUNTS, Schema, Table
from estiba.tables.exports.mapping import Rule
from estiba.tables.problem import Problem, read_parts
from estiba.tables.read.files.sources import Files
from estiba.tables.read.frames import as_sheet
from estiba.tables.read.names import key, suggestion
from estiba.tables.read.sheet import Findings, Options, Sheet, listed, shown
from estiba.tables.read.validation import understand


def lacking(table: Table, rules: Sequence[Rule]) -> list[str]:
    """The required columns of a table that no rule fills."""
    filled = {column.name for rule in rules if rule.table is table for column in rule.columns}
    return [c.name for c in table.columns if not (c.optional or c.blank or c.name in filled)]


@dataclass
class Beside:
    """The other tables and the settings. A list that an export only adds to is among them.

    Attributes:
        stock: The opening stock of each table that the export otherwise replaces.
    """

    schema: Schema
    sheets: dict[str, Sheet]
    values: dict[str, Any]
    given: dict[str, Any]
    stock: dict[str, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def of(
        cls, into: Any, schema: Schema, rules: Sequence[Rule], options: Options, findings: Findings
    ) -> "Beside":
        """Take a problem, a path, a dict of tables and settings, or None."""
        kept = []
        for table in schema.tables:
            filled = {c.name for rule in rules if rule.table is table for c in rule.columns}
            if not any(rule.table is table for rule in rules):
                kept.append(table)
            elif table.opening:
                columns = (replace(c, optional=c.optional or c.blank) for c in table.columns)
                kept.append(replace(table, columns=tuple(columns), optional=True))
            elif len(table.key) == 1 and filled > set(table.key) and lacking(table, rules):
                new = filled - set(table.key)
                columns = (replace(c, optional=c.optional or c.name in new) for c in table.columns)
                kept.append(replace(table, columns=tuple(columns)))
        beside = cls._read(into, schema, kept, options, findings)
        for table in (rule.table for rule in rules):
            if table.opening and table.name in beside.sheets:
                rows = beside.sheets.pop(table.name).frame
                stock = rows[rows[table.opening].isna()] if table.opening in rows else rows
                beside.stock |= {table.name: stock} if len(stock) else {}
        return beside

    @classmethod
    def _read(
        cls, into: Any, schema: Schema, kept: list[Table], options: Options, findings: Findings
    ) -> "Beside":
        if isinstance(into, str | PathLike):
            into = _as_they_show(into, schema, kept, options, findings)
        if isinstance(into, Files):
            return cls(schema, *read_parts(into, schema, findings, kept), {})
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

    def with_stock(self, sheet: Sheet, table: Table, findings: Findings) -> Sheet:
        """An imported table under the opening stock, unless it has opening stock of its own.

        A row with a blank for its arrival says more about the stock of its name: when it leaves.
        """
        if table.name not in self.stock:
            return sheet
        (name,) = table.key
        stock = self.stock[table.name].astype(object)
        new = sheet.frame.astype(object)
        stock.index = pd.Index(list(map(key, stock[name])), dtype=object)
        new.index = pd.Index(list(map(key, new[name])), dtype=object)
        there = new[table.opening].isna().to_numpy()
        known = new.index.isin(stock.index)
        places = [c.name for c in table.columns if c.refers and c.name in new]
        if new.loc[there, places].notna().any(axis=None):
            findings.notices.append(f"{table.name}: the export's opening stock replaces the old.")
            return sheet
        if (twins := stock.index.isin(new.index[~there])).any():
            findings.notices.append(
                f"{table.name}: {listed(stock.loc[twins, name].tolist())} arrive in the export, "
                "and are also names in the opening stock. Those now end in '(opening)'."
            )
            stock.loc[twins, name] = [f"{twin} (opening)" for twin in stock.loc[twins, name]]
        for column, cells in new[there & known].drop(columns=name).items():
            cells = cells.reindex(stock.index)
            stock[column] = cells.where(cells.notna(), stock.get(column))
        whole = pd.concat([stock, new[~(there & known)]], ignore_index=True)
        return understand(as_sheet(whole, table), table, Options(), findings, loose=True)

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


def _as_they_show(
    path: str | PathLike[str], schema: Schema, kept: list[Table], said: Options, findings: Findings
) -> Files:
    """The files at a path. What was said of the export settles only what they leave in doubt."""
    files = Files.at(path, schema, Options(local=said.local))
    if said == files.options:
        return files
    trial = Findings()
    read_parts(files, schema, trial, kept)
    if not trial.count:
        return files
    hints = {"decimal": said.decimal, "dayfirst": said.dayfirst, "encoding": said.encoding}
    words = ", ".join(f"{name}={value!r}" for name, value in hints.items() if value is not None)
    doubt = trial.faults[0].partition(", and no ")[0].rstrip(".") + "."
    findings.notices.append(
        f"{files.label} was read like the export, with {words}, to settle this: {doubt}"
    )
    return Files.at(path, schema, said)
