"""Which column of an export is which column of a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import pandas as pd

from estiba.errors import DataError
from estiba.tables.declare.schema import Column, Table
from estiba.tables.read.aliases import meaning
from estiba.tables.read.names import suggestion, word
from estiba.tables.read.sheet import Findings, listed, shown

AMOUNTS = ("quantity", "volume", "trips")  # these add up; a rent or a distance does not
ROW_NUMBER = "#"
SIGNS = {">0": 1, "<0": -1}
COPIES = Column("copies", "integer", "How many rows a line stands for.")


@dataclass(frozen=True)
class Rule:
    """How some lines of an export fill one table.

    Attributes:
        sources: For each column, a header, several to join, a number, "=text", "#" or None.
        where: For some headers, the values that a line must have to be taken.
    """

    table: Table
    sources: dict[str, Any] = field(default_factory=dict)
    where: dict[str, list[Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, table: Table, given: Any) -> "Rule":
        """The rule that a reader wrote as a dict."""
        names = [column.name for column in table.columns]
        if not isinstance(given, Mapping) or not isinstance(given.get("where", {}), Mapping):
            raise DataError(
                f'Give {table.name} as a dict, such as {{"{names[0]}": "its header in the file", '
                '"where": {"Type": "sale"}}.'
            )
        sources = {name: source for name, source in given.items() if name != "where"}
        for name, source in sources.items():
            if name not in (*names, COPIES.name):
                hint = suggestion(name, names) or f" It has {', '.join(names)}."
                raise DataError(f"The table {table.name} has no column {shown(name)}.{hint}")
            if not isinstance(source, str | Real | list | tuple | None) or source in ([], ()):
                raise DataError(f"{table.name}, {name}: give a header or a number, not {source!r}.")
        if sources.get(COPIES.name) is not None and len(table.key) != 1:
            raise DataError(f"{table.name} takes no copies. They are for a list, such as pallets.")
        where = {header: as_list(values) for header, values in given.get("where", {}).items()}
        if not all(pd.api.types.is_scalar(value) for some in where.values() for value in some):
            raise DataError(f"{table.name}, where: give each header a value or a list of values.")
        return cls(table, sources, {str(header): values for header, values in where.items()})

    @property
    def columns(self) -> list[Column]:
        """Those that the rule fills."""
        return [c for c in (*self.table.columns, COPIES) if self.sources.get(c.name) is not None]

    @property
    def amounts(self) -> list[str]:
        """The columns that add up."""
        return [c.name for c in self.columns if c.name in (*AMOUNTS, COPIES.name)]

    @property
    def headers(self) -> list[str]:
        """Those of the export that the rule looks at."""
        return [*(h for source in self.sources.values() for h in headers_of(source)), *self.where]

    def fitted(self, headers: Sequence[str], label: str, findings: Findings) -> "Rule":
        """The rule in the file's spelling, and with the columns whose headers need no telling."""

        def spelt(header: str) -> str:
            found = [h for h in headers if h == header]
            found = found or [h for h in headers if word(h) == word(header)]
            if len(found) > 1:
                findings.add(f"{label} has {len(found)} columns called {shown(header)}.")
            elif not found:
                hint = suggestion(header, headers) or f" It has {listed(headers, 30)}."
                findings.add(f"{label} has no column {shown(header)}.{hint}")
            return found[0] if found else header

        sources = dict(self.sources)
        for name, source in sources.items():
            if named := [spelt(header) for header in headers_of(source)]:
                sources[name] = named[0] if len(named) == 1 else tuple(named)
        taken = replace(self, sources=sources, where={}).headers
        for column in self.table.columns:
            if column.name in sources or (column.name in AMOUNTS and self.amounts):
                continue
            found = [h for h in guesses(headers, column, self.table) if h not in taken]
            if len(found) > 1:
                findings.add(f"{label}: {listed(found)} could each be {column.name}. Say which.")
            if found:
                sources[column.name] = found[0]
        return Rule(self.table, sources, {spelt(h): values for h, values in self.where.items()})


def guesses(headers: Sequence[str], column: Column, table: Table) -> list[str]:
    """The headers that mean a column: those of its own name or, with none, of another."""
    found = [header for header in headers if meaning(header, table.columns) is column]
    return [header for header in found if word(header) == word(column.name)] or found


def headers_of(source: Any) -> list[str]:
    """The headers that a column's source names. A constant names none."""
    if isinstance(source, list | tuple):
        return list(map(str, source))
    return (
        [source] if isinstance(source, str) and source[:1] != "=" and source != ROW_NUMBER else []
    )


def as_list(given: Any) -> list[Any]:
    """One thing or several, as a list."""
    several = pd.api.types.is_list_like(given) and not isinstance(given, Mapping)
    return list(given) if several else [given]
