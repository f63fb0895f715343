"""A cross-dock plan as tables."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from estiba.core import result
from estiba.crossdock.check import tidy
from estiba.crossdock.methods.terminal import Plan, Terminal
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


def tabulate(terminal: Terminal, plan: Plan) -> dict[str, pd.DataFrame]:
    """The tables of a ``Result``."""
    position = {t: i for i, t in enumerate(terminal.periods)}

    def table(quantities: dict[Any, int], *names: str) -> pd.DataFrame:
        rows = sorted(((*key, q) for key, q in quantities.items()), key=lambda r: position[r[0]])
        return pd.DataFrame(rows, columns=["period", *names, "location", "product", "quantity"])

    inventory = terminal.inventory(plan)
    travel, holding = dict.fromkeys(position, 0.0), dict.fromkeys(position, 0.0)
    for route, quantity in [*plan.putaway.items(), *plan.picks.items()]:
        travel[route[0]] += terminal.travel(route, quantity)
    for (t, a, p), quantity in inventory.items():
        holding[t] += terminal.holding_cost[a, p] * quantity
    costs = [(t, tidy(travel[t]), tidy(holding[t])) for t in position]
    return {
        "putaway": table(plan.putaway, "door"),
        "picks": table(plan.picks, "door"),
        "inventory": table(inventory),
        "costs": pd.DataFrame(costs, columns=["period", "travel", "holding"]),
    }
