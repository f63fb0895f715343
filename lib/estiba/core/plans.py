"""A plan that a reader hands to ``check``, as validated tables."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from estiba import tables
from estiba.errors import DataError
from estiba.tables.problem import respelt


def plan_tables(
    problem: tables.Problem, plan: Any, own: Mapping[str, Any], *wanted: tables.Table
) -> list[pd.DataFrame]:
    """The tables of a plan, validated and in the problem's spelling, however they were given.

    Args:
        plan: A result, a dict of tables, one DataFrame if one table is wanted, or None.
        own: Tables given as keywords. They take the place of those in ``plan``.
    """
    names = [table.name for table in wanted]
    how = ", ".join(f"{name}=..." for name in names)
    if unknown := sorted(set(own) - set(names)):
        raise DataError(f"A plan has no table called {unknown[0]!r}. Give {how}.")
    if isinstance(plan, pd.DataFrame):
        plan = {names[0]: plan}
    found = []
    for table in wanted:
        given = (
            plan.get(table.name) if isinstance(plan, Mapping) else getattr(plan, table.name, None)
        )
        given = own.get(table.name, given)
        if given is None and table.optional:
            given = pd.DataFrame(columns=[column.name for column in table.columns])
        if not isinstance(given, pd.DataFrame):
            raise DataError(
                f"The plan needs a DataFrame called {table.name!r}. Give a result, or {how}."
            )
        found.append(respelt(tables.clean(given, table), table, problem))
    return found
