"""A cross-dock plan as tables."""

import time
from dataclasses import dataclass
from typing import Any

import pandas as pd

from estiba import solver
from estiba.core import result
from estiba.crossdock.check import check
from estiba.crossdock.methods.arrays import Plan, Terminal
from estiba.crossdock.problem import Problem


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(result.Result):
    """A checked plan. Its objective is travel plus holding cost.

    Attributes:
        putaway, picks: period, door, location, product, quantity.
        inventory: period, location, product, quantity: the stock when each period closes.
        costs: period, travel, holding.
    """

    problem: Problem
    putaway: pd.DataFrame
    picks: pd.DataFrame
    inventory: pd.DataFrame
    costs: pd.DataFrame


def checked(
    problem: Problem,
    terminal: Terminal,
    plan: Plan,
    *,
    method: str,
    bound: float | None,
    gap: float,
    began: float,
    extra: float = 0,
) -> Result:
    """Tabulate a plan and have the checker cost it. ``extra`` is an analyst's own cost terms."""
    position = {t: i for i, t in enumerate(terminal.periods)}

    def table(quantities: dict[Any, int], *names: str) -> pd.DataFrame:
        rows = sorted(((*key, q) for key, q in quantities.items()), key=lambda r: position[r[0]])
        return pd.DataFrame(rows, columns=["period", *names, "location", "product", "quantity"])

    putaway, picks = table(plan.putaway, "door"), table(plan.picks, "door")
    report = check(problem, putaway=putaway, picks=picks)
    report.require()
    objective = round(report.objective + extra, 6)
    bound = None if bound is None else min(round(bound, 6), objective)
    costs = [(t, *(round(c, 6) for c in cost)) for t, cost in terminal.costs(plan).items()]
    return Result(
        problem=problem,
        method=method,
        status=solver.status_of(objective, bound, gap),
        objective=objective,
        bound=bound,
        putaway=putaway,
        picks=picks,
        inventory=table(terminal.inventory(plan)),
        costs=pd.DataFrame(costs, columns=["period", "travel", "holding"]),
        seconds=time.perf_counter() - began,
    )
