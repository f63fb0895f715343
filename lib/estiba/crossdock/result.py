"""A cross-dock plan as tables."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from estiba.core import result
from estiba.crossdock.check import tidy
from estiba.crossdock.methods.terminal import Name, Plan, Terminal
from estiba.crossdock.problem import Problem


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(result.Result):
    """A checked plan. Its cost is travel plus holding, in the money of the products table.

    Attributes:
        putaway: The pallets moved in from the inbound doors, with the columns period, door,
            location, product and quantity.
        picks: The pallets moved out to the outbound doors, with the same columns.
        inventory: The pallets in stock when each period closes, with the columns period, location,
            product and quantity.
        costs: The money spent, with the columns period, travel and holding.
        toll: The toll that ``method="best_fit"`` chose, as a share of the metres from a location
            to the outbound doors. None for other methods.
    """

    problem: Problem
    putaway: pd.DataFrame
    picks: pd.DataFrame
    inventory: pd.DataFrame
    costs: pd.DataFrame
    toll: float | None = None

    def _beside(self) -> dict[str, object]:
        toll = {} if self.toll is None else {"toll": self.toll}
        return toll | super()._beside()

    def _notes(self) -> list[str]:
        if self.toll is None:
            return super()._notes()
        toll = (
            f"The toll is {self.toll:g}: the rule adds {self.toll:.0%} to the way out of a "
            "location that doesn't hold the product yet."
        )
        return [toll, *super()._notes()]


def tabulate(terminal: Terminal, plan: Plan) -> dict[str, object]:
    """The fields that a cross-dock's ``Result`` adds."""
    inventory = terminal.inventory(plan)
    travel = dict.fromkeys(terminal.periods, 0.0)
    holding = dict.fromkeys(terminal.periods, 0.0)
    for moves in plan.sides:
        for route, pallets in moves.items():
            travel[route[0]] += terminal.travel(route, pallets)
    for (period, location, product), pallets in inventory.items():
        holding[period] += terminal.holding_cost[location, product] * pallets
    costs = [(period, tidy(travel[period]), tidy(holding[period])) for period in terminal.periods]

    route_columns = ["period", "door", "location", "product"]
    return {
        "putaway": _table(plan.putaway, route_columns, terminal.periods),
        "picks": _table(plan.picks, route_columns, terminal.periods),
        "inventory": _table(inventory, ["period", "location", "product"], terminal.periods),
        "costs": pd.DataFrame(costs, columns=["period", "travel", "holding"]),
        "toll": plan.toll,
    }


def _table(pallets: Mapping, columns: list[str], periods: list[Name]) -> pd.DataFrame:
    """A row for each key and its pallets, in the order of the periods."""
    position = {period: index for index, period in enumerate(periods)}
    rows = [(*key, quantity) for key, quantity in pallets.items()]
    rows.sort(key=lambda row: position[row[0]])
    return pd.DataFrame(rows, columns=[*columns, "quantity"])
