"""Replay a plan against the rules, with no solver and none of the model's code."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

import pandas as pd

from estiba import tables
from estiba.core.plans import plan_tables, unknown_names
from estiba.core.result import Report
from estiba.core.rules import UNKNOWN_NAME, Rule, Rules
from estiba.crossdock.problem import Problem
from estiba.tables import Column, Table

RULES = Rules(
    {
        "unloading": Rule("Each arrival is put away in full, in its own period.", limit=False),
        "loading": Rule("Each departure is picked in full, in its own period.", limit=False),
        "stock": Rule(
            "A location gives only what it has, which includes what came in that period.",
            limit=False,
            fixed="A plan that picks pallets which aren't there has no stock to price.",
        ),
        "one product": Rule(
            "A location whose max_products is 1 receives or keeps one product in a period."
        ),
        "max products": Rule(
            "Any other location receives or keeps at most max_products products in a period."
        ),
        "changeover": Rule(
            'Under changeover="next_period", a product still counts in a location for one period '
            "after it was last received or kept there."
        ),
        "capacity": Rule("A location closes each period with at most its capacity in stock."),
        "route": Rule(
            "A route carries at most its location's capacity of one product in a period."
        ),
        "door": Rule("A door location closes each period empty."),
        "no route": Rule(
            "Pallets travel only between a door and a location that have a row in distances.",
            limit=False,
            fixed="The checker can't price a route that has no length. Add it to distances.",
        ),
        "unknown name": UNKNOWN_NAME,
    }
)
"""The rules that every plan keeps, under the names that ``check`` and ``waive`` use."""

_COLUMNS = (
    Column("period", "period", "When."),
    Column("door", "id", "The door at one end of the route."),
    Column("location", "id", "The location at the other."),
    Column("product", "id", "What is moved."),
    Column("quantity", "integer", "How much.", unit="pallets"),
)
PUTAWAY = Table("putaway", "Moves from inbound doors.", _COLUMNS, may_be_empty=True)
"""The table of a plan that lists the pallets moved in."""

PICKS = Table("picks", "Moves to outbound doors.", _COLUMNS, may_be_empty=True)
"""The table of a plan that lists the pallets moved out."""

_Moves = Counter[tuple]  # pallets, by period, door, location and product
_Goods = Counter[Hashable]  # pallets, by product


def check(problem: Problem, plan: object = None, **own: pd.DataFrame) -> Report:
    """Cost a plan, and list the rules that it breaks.

    Args:
        problem: The terminal and its trucks.
        plan: A result, a dictionary of the tables "putaway" and "picks", or the path of a
            workbook that has them.
        own: Your own ``putaway=`` and ``picks=``, in place of those in ``plan``. Each has the
            columns period, door, location, product and quantity, in pallets. Rows for the same
            route add up.

    Returns:
        The plan's travel plus holding cost, and a sentence for each place where it breaks one of
        ``RULES``.

    Raises:
        DataError: A table is missing, or has a cell that can't be read.

    >>> from estiba.crossdock import example, published
    >>> check(example(), putaway=published("putaway"), picks=published("picks"))
    The plan keeps every rule. Objective: 47,375.50.
    """
    violations: list[str] = []
    putaway_table, picks_table = plan_tables(problem, plan, own, PUTAWAY, PICKS)
    metres = _lookup(problem.distances, ("door", "location"), "metres")
    putaway = _known_moves(problem, "putaway", putaway_table, metres, violations)
    picks = _known_moves(problem, "picks", picks_table, metres, violations)

    travel = _travel(problem, putaway, metres, violations)
    travel += _travel(problem, picks, metres, violations)
    violations += _trucks("unloading", problem.arrivals, putaway)
    violations += _trucks("loading", problem.departures, picks)
    holding = _replay(problem, putaway, picks, violations)
    return Report(tidy(travel + holding), violations)


def tidy(total: float) -> float:
    """A sum without the noise in its last digits, whatever its size."""
    return float(f"{total:.12g}")


def _known_moves(
    problem: Problem, name: str, table: pd.DataFrame, metres: dict, violations: list[str]
) -> _Moves:
    """The moves of one table that can be priced. Each of the others adds a violation."""
    table = table[table.quantity > 0]
    known = {
        "period": problem.periods,
        "door": problem.distances.door.unique().tolist(),
        "location": problem.locations.location.tolist(),
        "product": problem.products["product"].tolist(),
    }
    for column, names in known.items():
        violations += unknown_names(name, table[column], names)
    periods, doors, locations, products = map(set, known.values())

    moves: _Moves = Counter()
    rows = _rows(table, tuple(known), "quantity")
    for row, (route, pallets) in zip(table.index, rows, strict=True):
        period, door, location, product = route
        if door not in doors or location not in locations:
            continue
        if (door, location) not in metres:
            violations.append(
                f"no route: {name}, row {row}: distances has no route between door {door} and "
                f"location {location}"
            )
        elif period in periods and product in products:
            moves[route] += pallets
    return moves


def _travel(problem: Problem, moves: _Moves, metres: dict, violations: list[str]) -> float:
    """The cost of some moves. Each route that carries too much adds a violation."""
    move_cost = _lookup(problem.products, ("product",), "move_cost")
    capacity = _lookup(problem.locations, ("location",), "capacity")
    by_the_pallet = problem.charge == "per_unit"
    cost = 0.0
    for (period, door, location, product), pallets in moves.items():
        if pallets > capacity[location,]:
            violations.append(
                f"route: the plan moves {pallets} of {product} between door {door} and location "
                f"{location} in period {period}, and the limit is {capacity[location,]}"
            )
        trips = pallets if by_the_pallet else 1
        cost += move_cost[product,] * metres[door, location] * trips
    return cost


def _trucks(rule: str, trucks: pd.DataFrame, moves: _Moves) -> Iterator[str]:
    """A violation for each load that the moves don't match."""
    due = _sums(trucks, ("period", "door", "product"))
    done: Counter[tuple] = Counter()
    for (period, door, _, product), pallets in moves.items():
        done[period, door, product] += pallets
    for load in due | done:
        if due[load] != done[load]:
            period, door, product = load
            yield (
                f"{rule}: door {door} has {due[load]} of {product} to move in period {period}, "
                f"and the plan moves {done[load]}"
            )


@dataclass
class _Visit:
    """What one location receives and gives in one period."""

    arrived: _Goods = field(default_factory=Counter)
    taken: _Goods = field(default_factory=Counter)


@dataclass(frozen=True)
class _Location:
    """A row of the locations table."""

    location: Hashable
    kind: str
    capacity: int
    max_products: int


def _replay(problem: Problem, putaway: _Moves, picks: _Moves, violations: list[str]) -> float:
    """Follow each location from visit to visit. Add what it breaks, and return the holding cost."""
    periods = problem.periods
    position = {period: index for index, period in enumerate(periods)}
    visits: dict[Hashable, dict[int, _Visit]] = defaultdict(lambda: defaultdict(_Visit))
    for (period, _, location, product), pallets in putaway.items():
        visits[location][position[period]].arrived[product] += pallets
    for (period, _, location, product), pallets in picks.items():
        visits[location][position[period]].taken[product] += pallets
    opening: dict[Hashable, _Goods] = defaultdict(Counter)
    for (location, product), pallets in _sums(problem.stock, ("location", "product")).items():
        opening[location][product] = pallets
    usual = _lookup(problem.products, ("product",), "holding_cost")
    special = _lookup(problem.holding_costs, ("product", "location"), "cost")

    def holding(location: Hashable, stock: _Goods) -> float:
        """The cost of one period."""
        return sum(
            special.get((product, location), usual[product,]) * kept
            for product, kept in stock.items()
        )

    cost = 0.0
    rest = problem.changeover == "next_period"
    places = tables.filled(problem, "locations")[["location", "kind", "capacity", "max_products"]]
    for place in (_Location(*row) for row in places.itertuples(index=False)):
        stock = opening[place.location]
        present = list(stock)  # the products received or kept in the period of the last visit
        last = -1
        for index, visit in sorted(visits[place.location].items()):
            here = f"location {place.location} in period {periods[index]}"
            previous = present if index == last + 1 else list(stock)
            cost += (index - max(last, 0)) * holding(place.location, stock)
            stock += visit.arrived
            violations += _shortages(here, stock, visit.taken)
            stock -= visit.taken
            present = list(visit.arrived | stock)
            violations += _crowding(here, place, present, previous if rest else [])
            violations += _overflow(here, place, stock.total())
            last = index
        cost += (len(periods) - max(last, 0)) * holding(place.location, stock)
    return cost


def _shortages(here: str, stock: _Goods, taken: _Goods) -> Iterator[str]:
    for product, pallets in taken.items():
        if pallets > stock[product]:
            yield f"stock: {here} gives {pallets} of {product}, but has {stock[product]}"


def _crowding(
    here: str, place: _Location, present: list[Hashable], resting: list[Hashable]
) -> Iterator[str]:
    """Too many products, among those ``present`` and those that still count from before."""
    if len(present) > place.max_products:
        rule = "one product" if place.max_products == 1 else "max products"
        yield f"{rule}: {here} has {' and '.join(map(str, present))}"
    if len({*resting, *present}) > place.max_products:
        for new in present:
            for old in resting:
                if new not in resting and old not in present:
                    yield f"changeover: {here} takes {new}, straight after {old}"


def _overflow(here: str, place: _Location, kept: int) -> Iterator[str]:
    if place.kind == "door" and kept:
        yield f"door: {here} keeps {kept}, and must end up empty"
    if kept > place.capacity:
        yield f"capacity: {here} keeps {kept}, with room for {place.capacity}"


def _rows(table: pd.DataFrame, key: tuple[str, ...], value: str) -> Iterator[tuple]:
    """Each row as a tuple of its ``key`` columns, and its ``value``."""
    names = zip(*(table[column].tolist() for column in key), strict=True)
    return zip(names, table[value].tolist(), strict=True)


def _lookup(table: pd.DataFrame, key: tuple[str, ...], value: str) -> dict[tuple, float]:
    return dict(_rows(table, key, value))


def _sums(table: pd.DataFrame, key: tuple[str, ...]) -> Counter[tuple]:
    total: Counter[tuple] = Counter()
    for name, pallets in _rows(table, key, "quantity"):
        total[name] += pallets
    return +total
