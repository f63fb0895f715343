"""A plan that a reader hands to ``check``, as validated tables."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import pandas as pd

from estiba import tables
from estiba.errors import DataError
from estiba.tables.problem import respelt
from estiba.tables.saved_plan import read_plan


def plan_tables(
    problem: tables.Problem, plan: Any, own: Mapping[str, Any], *wanted: tables.Table
) -> list[pd.DataFrame]:
    """The tables of a plan, validated and in the problem's spelling, however they were given.

    Args:
        plan: A result, a dict of tables, one DataFrame if one table is wanted, or None. Or the
            path of a workbook, such as ``to_excel`` writes, of a folder, or of one table's file.
        own: Tables given as keywords. They take the place of those in ``plan``.
    """
    names = [table.name for table in wanted]
    how = ", ".join(f"{name}=..." for name in names)
    if unknown := sorted(set(own) - set(names)):
        raise DataError(f"A plan has no table called {unknown[0]!r}. Give {how}.")
    if isinstance(plan, str | PathLike):
        plan = read_plan(plan, [t for t in wanted if t.name not in own])
    elif _is_table(plan):
        plan = {names[0]: plan}
    found = []
    for table in wanted:
        given = (
            plan.get(table.name) if isinstance(plan, Mapping) else getattr(plan, table.name, None)
        )
        given = own.get(table.name, given)
        if given is None and table.optional:
            given = pd.DataFrame(columns=[column.name for column in table.columns])
        if not _is_table(given):
            raise DataError(
                f"The plan needs a DataFrame called {table.name!r}. Give a result, or {how}."
            )
        found.append(respelt(tables.clean(given, table), table, problem))
    return found


def _is_table(given: Any) -> bool:
    """A DataFrame of any library."""
    return hasattr(given, "columns")
