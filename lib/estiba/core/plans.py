"""A plan that a reader hands to ``check``, as validated tables."""

from collections.abc import Collection, Hashable, Mapping
from os import PathLike

import pandas as pd

from estiba import tables
from estiba.errors import DataError
from estiba.tables.problem import respelt
from estiba.tables.read.names import suggestion
from estiba.tables.read.sheet import shown
from estiba.tables.saved_plan import read_plan

_SUGGESTIONS = 10  # finding a close name is slow, and only the first few are ever shown


def plan_tables(
    problem: tables.Problem, plan: object, own: Mapping[str, object], *wanted: tables.Table
) -> list[pd.DataFrame]:
    """The tables of a plan, validated and in the problem's spelling, however they were given.

    Args:
        problem: The problem that the plan is for.
        plan: A result, a dict of tables, one DataFrame if one table is wanted, or None. Or the
            path of a workbook, such as ``to_excel`` writes, of a folder, or of one table's file.
        own: Tables given as keywords. They take the place of those in ``plan``.
        wanted: The tables that a plan has.

    Returns:
        A DataFrame for each wanted table. Its index has no repeats, and names each row as its
        owner sees it: by the spreadsheet's row number, or by the label in the given DataFrame.
    """
    names = [table.name for table in wanted]
    how = ", ".join(f"{name}=..." for name in names)
    if unknown := sorted(set(own) - set(names)):
        raise DataError(f"A plan has no table called {unknown[0]!r}. Give {how}.")
    if isinstance(plan, str | PathLike):
        plan = read_plan(plan, [table for table in wanted if table.name not in own])
    elif _is_table(plan):
        plan = {names[0]: plan}
    found = []
    for table in wanted:
        given = own.get(table.name, _table_of(plan, table.name))
        if given is None and table.optional:
            given = pd.DataFrame(columns=[column.name for column in table.columns])
        if not _is_table(given):
            raise DataError(
                f"The plan needs a DataFrame called {table.name!r}. Give a result, or {how}."
            )
        frame = respelt(tables.clean(given, table), table, problem)
        found.append(_with_rows_of(given, frame))
    return found


def unknown_names(table: str, cells: pd.Series, known: Collection[Hashable]) -> list[str]:
    """A violation of the rule "unknown name" for each name in a plan that the problem lacks.

    Args:
        table: The name of the plan's table.
        cells: One column of it, as ``plan_tables`` gave it. Blank cells are passed over.
        known: The names that the column may hold.

    >>> cells = pd.Series(["Leon", "Cadis"], index=[2, 3], name="customer")
    >>> unknown_names("plan", cells, ["Cadiz", "Leon"])
    ["unknown name: plan, row 3: the problem has no customer 'Cadis'. Did you mean 'Cadiz'?"]
    """
    names = set(known)
    if names.issuperset(cells.dropna().unique().tolist()):
        return []
    rows_of: dict[Hashable, list[Hashable]] = {}
    for row, name in cells.dropna().items():
        if name not in names:
            rows_of.setdefault(name, []).append(row)
    violations: list[str] = []
    for name, rows in rows_of.items():
        more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
        guess = suggestion(name, known) if len(violations) < _SUGGESTIONS else ""
        violations.append(
            f"unknown name: {table}, row {rows[0]}{more}: the problem has no {cells.name} "
            f"{shown(name)}.{guess}"
        )
    return violations


def _table_of(plan: object, name: str) -> object:
    return plan.get(name) if isinstance(plan, Mapping) else getattr(plan, name, None)


def _is_table(given: object) -> bool:
    """Whether it is a DataFrame of any library."""
    return hasattr(given, "columns")


def _with_rows_of(given: object, frame: pd.DataFrame) -> pd.DataFrame:
    """The validated table under the row labels of the given one, where those name each row once."""
    if not isinstance(given, pd.DataFrame) or len(given) != len(frame):
        return frame
    if given.index.nlevels > 1 or not given.index.is_unique:
        return frame
    return frame.set_axis(given.index.rename(None))
