"""A problem's tables as the dictionaries that the methods look things up in."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from estiba.crossdock.problem import Problem

Name = Any
Load = tuple[Name, Name, Name]  # period, door, product
Route = tuple[Name, Name, Name, Name]  # period, door, location, product
Cell = tuple[Name, Name, Name]  # period, location, product
Stock = dict[tuple[Name, Name], int]  # pallets, by location and product


@dataclass(frozen=True)
class Plan:
    """The pallets on each route that is used."""

    putaway: dict[Route, int]
    picks: dict[Route, int]

    def __or__(self, other: "Plan") -> "Plan":
        return Plan(self.putaway | other.putaway, self.picks | other.picks)

    def where(self, keep: Callable[[Name, Name], bool]) -> "Plan":
        """The routes whose period and product pass a test."""
        sides = (self.putaway, self.picks)
        return Plan(*({r: q for r, q in side.items() if keep(r[0], r[3])} for side in sides))


@dataclass(frozen=True)
class Terminal:
    """The data of the model. Every number is a plain Python number, as PuLP 4 demands."""

    periods: list[Name]
    capacity: dict[Name, int]  # by location
    storage: list[Name]  # the locations that can keep stock
    metres: dict[tuple[Name, Name], float]  # by door and location
    move_cost: dict[Name, float]  # by product
    holding_cost: dict[tuple[Name, Name], float]  # by location and product
    arrivals: dict[Load, int]
    departures: dict[Load, int]
    opening: Stock
    previous: dict[Name, Name]  # the product that each location had before the first period
    per_route: bool
    rest: bool  # a location rests for a period between two products

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """Gather the dictionaries from a problem's tables."""
        places, products = problem.locations, problem.products
        storage = places.location[places.kind == "storage"].tolist()
        usual = _totals(products, "product", value="holding_cost")
        special = _totals(problem.holding_costs, "location", "product", value="cost")
        opening = _positive(_totals(problem.stock, "location", "product"))
        return cls(
            periods=problem.periods,
            capacity=_totals(places, "location", value="capacity"),
            storage=storage,
            metres=_totals(problem.distances, "door", "location", value="metres"),
            move_cost=_totals(products, "product", value="move_cost"),
            holding_cost={(a, p): special.get((a, p), usual[p]) for a in storage for p in usual},
            arrivals=_positive(_totals(problem.arrivals, "period", "door", "product")),
            departures=_positive(_totals(problem.departures, "period", "door", "product")),
            opening=opening,
            previous=dict(opening.keys()),
            per_route=problem.charge == "per_route",
            rest=problem.changeover == "next_period",
        )

    @cached_property
    def products(self) -> list[Name]:
        """The products that ever enter or leave, in the order of their table."""
        seen = {key[-1] for key in (*self.opening, *self.arrivals, *self.departures)}
        return [p for p in self.move_cost if p in seen]

    @cached_property
    def before(self) -> dict[Name, Name]:
        """The period before each one. Before the first comes None."""
        return dict(zip(self.periods, [None, *self.periods], strict=False))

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
    def variables(self) -> int:
        """About how many variables the whole tight model has: two for each route and each stock."""
        routes = (len(self.arrivals) + len(self.departures)) * len(self.capacity)
        return 2 * (routes + sum(map(bool, self.on_hand.values())) * len(self.storage))

    def travel(self, route: Route, quantity: Any, used: Any = 1) -> Any:
        """What one route costs, for numbers or for PuLP variables."""
        _, door, location, product = route
        fare = self.move_cost[product] * self.metres[door, location]
        return fare * (used if self.per_route else quantity)

    def inventory(self, plan: Plan) -> dict[Cell, int]:
        """The closing stock that a plan leaves, where there is any."""
        change: dict[Name, Counter[tuple[Name, Name]]] = {t: Counter() for t in self.periods}
        for sign, moves in ((1, plan.putaway), (-1, plan.picks)):
            for (t, _, a, p), quantity in moves.items():
                change[t][a, p] += sign * quantity
        floor = Counter(self.opening)
        closing: dict[Cell, int] = {}
        for t in self.periods:
            floor += change[t]
            closing |= {(t, a, p): quantity for (a, p), quantity in floor.items()}
        return closing

    def assignments(self, plan: Plan) -> dict[tuple[Name, Name], Name]:
        """The product that each location receives or keeps, by period and location."""
        received = {(t, a): p for t, _, a, p in plan.putaway}
        return received | {(t, a): p for t, a, p in self.inventory(plan)}

    def part(self, periods: list[Name], products: Collection[Name], plan: Plan) -> Self:
        """Some periods and products only, starting where ``plan`` leaves the terminal."""
        when = set(periods)
        arrivals, departures = (
            {(t, d, p): q for (t, d, p), q in loads.items() if t in when and p in products}
            for loads in (self.arrivals, self.departures)
        )
        stock, previous = self.opening, self.previous
        if (last := self.before[periods[0]]) is not None:
            stock = {(a, p): q for (t, a, p), q in self.inventory(plan).items() if t == last}
            previous = {a: p for (t, a), p in self.assignments(plan).items() if t == last}
        return replace(
            self,
            periods=periods,
            arrivals=arrivals,
            departures=departures,
            opening={(a, p): quantity for (a, p), quantity in stock.items() if p in products},
            previous=previous,
        )

    def costs(self, plan: Plan) -> dict[Name, list[float]]:
        """A plan's travel cost and holding cost, by period."""
        costs = {t: [0.0, 0.0] for t in self.periods}
        for route, quantity in [*plan.putaway.items(), *plan.picks.items()]:
            costs[route[0]][0] += self.travel(route, quantity)
        for (t, a, p), quantity in self.inventory(plan).items():
            costs[t][1] += self.holding_cost[a, p] * quantity
        return costs

    def cost(self, plan: Plan) -> float:
        """A plan's whole cost."""
        return sum(map(sum, self.costs(plan).values()))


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
