"""Which column of an export is which column of a table."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import pandas as pd

from estiba.errors import DataError
from estiba.tables.declare.schema import AMOUNTS, Column, Table
from estiba.tables.read.aliases import meaning
from estiba.tables.read.names import key, suggestion, tidy, word
from estiba.tables.read.sheet import Findings, listed, shown

ROW_NUMBER = "#"
SIGNS = {">0": 1, "<0": -1}
COPIES = Column("copies", "integer", "How many rows a line stands for.")
FACTOR = Column("factor", "number", "Turns the line's amount into the table's unit.", positive=True)
WEIGHTS = Column("weighted_by", "number", "Lines of one row are averaged, with this weight.")
CONVERTED = ("quantity", "volume")  # the amounts that a factor multiplies


@dataclass(frozen=True)
class Rule:
    """How some lines of an export fill one table.

    Attributes:
        sources: For each column, a header, several to join, a number, "=text", "#" or None.
        where: For some headers, the values that a line must have to be taken.
        factors: The factor for each product, where no column holds it.
    """

    table: Table
    sources: dict[str, Any] = field(default_factory=dict)
    where: dict[str, list[Any]] = field(default_factory=dict)
    factors: dict[Hashable, float] = field(default_factory=dict)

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
        factors = {}
        if isinstance(sources.get(FACTOR.name), Mapping | pd.Series):
            factors = _factors(sources.pop(FACTOR.name), table)
        for name, source in sources.items():
            if name not in (*names, COPIES.name, FACTOR.name, WEIGHTS.name):
                hint = suggestion(name, names) or f" It has {', '.join(names)}."
                raise DataError(f"The table {table.name} has no column {shown(name)}.{hint}")
            if not isinstance(source, str | Real | list | tuple | None) or source in ([], ()):
                raise DataError(f"{table.name}, {name}: give a header or a number, not {source!r}.")
        if sources.get(COPIES.name) is not None and len(table.key) != 1:
            raise DataError(f"{table.name} takes no copies. They are for a list, such as pallets.")
        for extra in (FACTOR, WEIGHTS):
            if given.get(extra.name) is not None and extra not in extras(table):
                raise DataError(f"{table.name} has no column for {extra.name} to work on.")
        where = {header: as_list(values) for header, values in given.get("where", {}).items()}
        if not all(pd.api.types.is_scalar(value) for some in where.values() for value in some):
            raise DataError(f"{table.name}, where: give each header a value or a list of values.")
        where = {str(header): values for header, values in where.items()}
        return cls(table, sources, where, factors)

    @property
    def columns(self) -> list[Column]:
        """Those that the rule fills."""
        known = (*self.table.columns, *extras(self.table))
        return [column for column in known if self.sources.get(column.name) is not None]

    @property
    def amounts(self) -> list[str]:
        """The columns that add up."""
        return [c.name for c in self.columns if c.name in (*AMOUNTS, COPIES.name)]

    @property
    def counts(self) -> list[str]:
        """The amounts that are the same on every line, so that their sum counts the lines."""
        return [name for name in self.amounts if not headers_of(self.sources[name])]

    @property
    def converts(self) -> bool:
        """Whether the amounts are multiplied by a factor."""
        return bool(self.factors) or FACTOR in self.columns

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
        where = {spelt(header): values for header, values in self.where.items()}
        return replace(self, sources=sources, where=where)


def extras(table: Table) -> list[Column]:
    """What a table's mapping may name beside the table's own columns."""
    found = [COPIES] * (len(table.key) == 1)
    found += [FACTOR] * any(column.name in CONVERTED for column in table.columns)
    return found + [WEIGHTS] * bool(table.key and averaged(table))


def averaged(table: Table) -> list[str]:
    """The columns of which a mean makes sense: numbers that do not add up."""
    return [c.name for c in table.columns if c.kind == "number" and c.name not in AMOUNTS]


def _factors(given: Mapping[Any, Any] | pd.Series, table: Table) -> dict[Hashable, float]:
    if not any(column.name == "product" for column in table.columns):
        raise DataError(f"{table.name} has no products, so its factor is a header or a number.")
    for product, factor in given.items():
        if not (isinstance(factor, Real) and 0 < float(factor) < float("inf")):
            raise DataError(f"The factor of {shown(product)} must be above 0, not {factor!r}.")
    if not len(given):
        raise DataError(f"{table.name}, factor: give a number for each product.")
    return {key(tidy(product)): float(factor) for product, factor in given.items()}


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
