"""A problem's tables as the dictionaries that the methods look things up in."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from estiba import tables
from estiba.crossdock.problem import Problem

Name = Any
Load = tuple[Name, Name, Name]  # period, door, product
Route = tuple[Name, Name, Name, Name]  # period, door, location, product
Cell = tuple[Name, Name, Name]  # period, location, product


class Plan(NamedTuple):
    """The pallets on each route that is used."""

    putaway: dict[Route, int]
    picks: dict[Route, int]


@dataclass(frozen=True)
class Terminal:
    """The data of the model. Every number is a plain Python number, as PuLP 4 demands.

    Limits are cut down to what the trucks could use, so a huge one that means "none" does no harm.
    """

    periods: list[Name]
    products: list[Name]  # those that ever enter or leave
    capacity: dict[Name, int]  # by location
    max_products: dict[Name, int]  # by location
    storage: list[Name]  # the locations that can keep stock
    metres: dict[tuple[Name, Name], float]  # by door and location
    move_cost: dict[Name, float]  # by product
    holding_cost: dict[tuple[Name, Name], float]  # by location and product
    arrivals: dict[Load, int]
    departures: dict[Load, int]
    opening: dict[tuple[Name, Name], int]  # by location and product
    per_route: bool
    rest: bool  # a product that has left a location still counts there for a period

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """Gather the dictionaries from a problem's tables."""
        places = tables.filled(problem, "locations")
        storage = places.location[places.kind == "storage"].tolist()
        usual = _totals(problem.products, "product", value="holding_cost")
        special = _totals(problem.holding_costs, "location", "product", value="cost")
        opening = _positive(_totals(problem.stock, "location", "product"))
        arrivals = _positive(_totals(problem.arrivals, "period", "door", "product"))
        departures = _positive(_totals(problem.departures, "period", "door", "product"))
        seen = {key[-1] for key in (*opening, *arrivals, *departures)}
        products = [p for p in usual if p in seen]
        pallets = sum(arrivals.values()) + sum(opening.values())
        capacity = _totals(places, "location", value="capacity")
        sharing = _totals(places, "location", value="max_products")
        return cls(
            periods=problem.periods,
            products=products,
            capacity={a: min(room, pallets) for a, room in capacity.items()},
            max_products={a: min(n, len(seen) or 1) for a, n in sharing.items()},
            storage=storage,
            metres=_totals(problem.distances, "door", "location", value="metres"),
            move_cost=_totals(problem.products, "product", value="move_cost"),
            holding_cost={(a, p): special.get((a, p), usual[p]) for a in storage for p in products},
            arrivals=arrivals,
            departures=departures,
            opening=opening,
            per_route=problem.charge == "per_route",
            rest=problem.changeover == "next_period",
        )

    @cached_property
    def before(self) -> dict[Name, Name]:
        """The period before each one. Before the first comes None."""
        return dict(zip(self.periods, [None, *self.periods], strict=False))

    @cached_property
    def reach(self) -> dict[Name, np.ndarray]:
        """For each door in use, its metres to every location: infinite where there is no route."""
        doors = dict.fromkeys(d for _, d, _ in (*self.arrivals, *self.departures))
        return {
            d: np.array([self.metres.get((d, a), np.inf) for a in self.capacity]) for d in doors
        }

    @cached_property
    def arriving(self) -> Counter[tuple[Name, Name]]:
        """Pallets in, by period and product."""
        return _by_period(self.arrivals)

    @cached_property
    def leaving(self) -> Counter[tuple[Name, Name]]:
        """Pallets out, by period and product."""
        return _by_period(self.departures)

    @cached_property
    def trucks(self) -> dict[Name, tuple[list[Any], list[Any]]]:
        """Each period's arrivals and departures, as (door, product, pallets)."""
        trucks: dict[Name, tuple[list[Any], list[Any]]] = {t: ([], []) for t in self.periods}
        for side, loads in enumerate((self.arrivals, self.departures)):
            for (t, d, p), quantity in loads.items():
                trucks[t][side].append((d, p, quantity))
        return trucks

    @cached_property
    def on_hand(self) -> Counter[tuple[Name, Name]]:
        """Closing stock by period and product. The trucks fix it, whatever the plan."""
        total: Counter[tuple[Name, Name]] = Counter()
        for (_, p), quantity in self.opening.items():
            total[None, p] += quantity
        for t in self.periods:
            for p in self.products:
                total[t, p] = total[self.before[t], p] + self.arriving[t, p] - self.leaving[t, p]
        return total

    @property
    def routes(self) -> int:
        """Loads times locations."""
        return (len(self.arrivals) + len(self.departures)) * len(self.capacity)

    @property
    def cells(self) -> int:
        """The size of the search's largest table."""
        loads = len(self.arrivals) + len(self.departures) + len(self.opening)
        return len(self.capacity) * max(loads, len(self.periods) * len(self.products))

    @property
    def largest_load(self) -> int:
        """The most pallets in one row of the arrivals, the departures or the opening stock."""
        return max([0, *self.arrivals.values(), *self.departures.values(), *self.opening.values()])

    @property
    def variables(self) -> int:
        """About how many variables the whole tight model has: two for each route and each stock."""
        return 2 * (self.routes + sum(map(bool, self.on_hand.values())) * len(self.storage))

    def travel(self, route: Route, quantity: Any, used: Any = 1) -> Any:
        """What one route costs, for numbers or for PuLP variables."""
        _, door, location, product = route
        fare = self.move_cost[product] * self.metres[door, location]
        return fare * (used if self.per_route else quantity)

    def inventory(self, plan: Plan) -> dict[Cell, int]:
        """The closing stock that a plan leaves, where there is any."""
        change: dict[Name, Counter[tuple[Name, Name]]] = {t: Counter() for t in self.periods}
        for sign, moves in zip((1, -1), plan, strict=True):
            for (t, _, a, p), quantity in moves.items():
                change[t][a, p] += sign * quantity
        floor = Counter(self.opening)
        closing: dict[Cell, int] = {}
        for t in self.periods:
            floor += change[t]
            closing |= {(t, a, p): quantity for (a, p), quantity in floor.items()}
        return closing

    def cost(self, plan: Plan) -> float:
        """A plan's travel and holding cost."""
        cost = sum(self.travel(route, q) for moves in plan for route, q in moves.items())
        if any(self.holding_cost.values()):
            cost += sum(
                self.holding_cost[a, p] * q for (_, a, p), q in self.inventory(plan).items()
            )
        return float(cost)

    def until(self, count: int) -> Self:
        """The first ``count`` periods only."""
        when = set(self.periods[:count])
        arrivals, departures = (
            {load: quantity for load, quantity in loads.items() if load[0] in when}
            for loads in (self.arrivals, self.departures)
        )
        return replace(self, periods=self.periods[:count], arrivals=arrivals, departures=departures)


def _totals(table: pd.DataFrame, *key: str, value: str = "quantity") -> dict[Any, Any]:
    totals: dict[Any, Any] = {}
    for *names, amount in zip(*(table[column].tolist() for column in (*key, value)), strict=True):
        name = tuple(names) if len(names) > 1 else names[0]
        totals[name] = totals.get(name, 0) + amount
    return totals


def _positive(totals: dict[Any, int]) -> dict[Any, int]:
    return {name: amount for name, amount in totals.items() if amount}


def _by_period(loads: dict[Load, int]) -> Counter[tuple[Name, Name]]:
    total: Counter[tuple[Name, Name]] = Counter()
    for (t, _, p), quantity in loads.items():
        total[t, p] += quantity
    return total
