"""A problem's tables as the dictionaries that the methods look things up in."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from estiba import tables
from estiba.crossdock.problem import Problem

Name = Hashable
Load = tuple[Name, Name, Name]  # period, door, product
Route = tuple[Name, Name, Name, Name]  # period, door, location, product
Cell = tuple[Name, Name, Name]  # period, location, product


@dataclass(frozen=True)
class Plan:
    """The pallets on each route that is used, and the toll if ``best_fit`` was asked for."""

    putaway: dict[Route, int]
    picks: dict[Route, int]
    toll: float | None = None

    @property
    def sides(self) -> tuple[dict[Route, int], dict[Route, int]]:
        """The inbound moves, and then the outbound."""
        return self.putaway, self.picks


class Trucks(NamedTuple):
    """One period's loads: pallets, by door and product."""

    inbound: dict[tuple[Name, Name], int]
    outbound: dict[tuple[Name, Name], int]


@dataclass(frozen=True)
class Terminal:
    """The form that the methods share. Every number is a plain Python number, as PuLP 4 demands.

    The attributes are those of the model's ``Data``. Here ``capacity`` and ``max_products`` are cut
    down to what the trucks could use, so that a huge number which means "no limit" does no harm.
    """

    periods: list[Name]
    products: list[Name]
    capacity: dict[Name, int]
    max_products: dict[Name, int]
    storage: list[Name]
    metres: dict[tuple[Name, Name], float]
    move_cost: dict[Name, float]
    holding_cost: dict[tuple[Name, Name], float]
    arrivals: dict[Load, int]
    departures: dict[Load, int]
    opening: dict[tuple[Name, Name], int]
    per_route: bool
    rest: bool

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """Gather the dictionaries from a problem's tables."""
        places = tables.filled(problem, "locations")
        capacity = totals(places, "location", value="capacity")
        max_products = totals(places, "location", value="max_products")
        usual = totals(problem.products, "product", value="holding_cost")
        special = totals(problem.holding_costs, "location", "product", value="cost")
        opening = _positive(totals(problem.stock, "location", "product"))
        arrivals = _positive(totals(problem.arrivals, "period", "door", "product"))
        departures = _positive(totals(problem.departures, "period", "door", "product"))
        seen = {key[-1] for key in (*opening, *arrivals, *departures)}
        products = [product for product in usual if product in seen]
        pallets = sum(arrivals.values()) + sum(opening.values())
        return cls(
            periods=problem.periods,
            products=products,
            capacity={place: min(room, pallets) for place, room in capacity.items()},
            max_products={place: min(most, len(seen) or 1) for place, most in max_products.items()},
            storage=places.location[places.kind == "storage"].tolist(),
            metres=totals(problem.distances, "door", "location", value="metres"),
            move_cost=totals(problem.products, "product", value="move_cost"),
            holding_cost={
                (place, product): special.get((place, product), usual[product])
                for place in capacity
                for product in products
            },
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
        doors = dict.fromkeys(door for _, door, _ in (*self.arrivals, *self.departures))
        return {
            door: np.array([self.metres.get((door, place), np.inf) for place in self.capacity])
            for door in doors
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
    def trucks(self) -> dict[Name, Trucks]:
        """The loads of each period."""
        trucks = {period: Trucks({}, {}) for period in self.periods}
        for (period, door, product), pallets in self.arrivals.items():
            trucks[period].inbound[door, product] = pallets
        for (period, door, product), pallets in self.departures.items():
            trucks[period].outbound[door, product] = pallets
        return trucks

    @cached_property
    def on_hand(self) -> Counter[tuple[Name, Name]]:
        """Closing stock by period and product. The trucks fix it, whatever the plan."""
        total: Counter[tuple[Name, Name]] = Counter()
        for (_, product), pallets in self.opening.items():
            total[None, product] += pallets
        for period, before in self.before.items():
            for product in self.products:
                change = self.arriving[period, product] - self.leaving[period, product]
                total[period, product] = total[before, product] + change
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

    def travel(self, route: Route, pallets: int) -> float:
        """What it costs to carry some pallets on a route."""
        _, door, location, product = route
        fare = self.move_cost[product] * self.metres[door, location]
        return fare if self.per_route else fare * pallets

    def inventory(self, plan: Plan) -> dict[Cell, int]:
        """The closing stock that a plan leaves, where there is any."""
        change: dict[Name, Counter[tuple[Name, Name]]] = {when: Counter() for when in self.periods}
        for sign, moves in zip((1, -1), plan.sides, strict=True):
            for (period, _, location, product), pallets in moves.items():
                change[period][location, product] += sign * pallets
        floor = Counter(self.opening)
        closing: dict[Cell, int] = {}
        for period in self.periods:
            floor += change[period]
            closing |= {(period, *place): pallets for place, pallets in floor.items()}
        return closing

    def cost(self, plan: Plan) -> float:
        """A plan's travel and holding cost."""
        cost = sum(self.travel(*move) for moves in plan.sides for move in moves.items())
        if any(self.holding_cost.values()):
            for (_, location, product), pallets in self.inventory(plan).items():
                cost += self.holding_cost[location, product] * pallets
        return float(cost)

    def until(self, count: int) -> Self:
        """The first ``count`` periods only."""
        early = set(self.periods[:count])
        return replace(
            self,
            periods=self.periods[:count],
            arrivals={load: size for load, size in self.arrivals.items() if load[0] in early},
            departures={load: size for load, size in self.departures.items() if load[0] in early},
        )


def totals(table: pd.DataFrame, *key: str, value: str = "quantity") -> dict:
    """The sums of the column ``value``, by one column or by a tuple of several."""
    sums: dict[Hashable, float] = {}
    for *names, amount in zip(*(table[column].tolist() for column in (*key, value)), strict=True):
        name = tuple(names) if len(names) > 1 else names[0]
        sums[name] = sums.get(name, 0) + amount
    return sums


def _positive(pallets: dict) -> dict:
    return {name: amount for name, amount in pallets.items() if amount}


def _by_period(loads: dict[Load, int]) -> Counter[tuple[Name, Name]]:
    total: Counter[tuple[Name, Name]] = Counter()
    for (period, _, product), pallets in loads.items():
        total[period, product] += pallets
    return total
