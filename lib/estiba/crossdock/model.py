"""The cross-dock's model. Copy this file, change it, and pass your ``formulate`` to ``build``.

In each period, trucks bring pallets to inbound doors and take pallets from outbound doors. Every
pallet goes from its door to one location, and from there to a truck. The model chooses the
locations, for the least cost of travel and holding.

The indices are period t, door d, location l (``loc`` in the code) and product p. A route is a
tuple (t, d, l, p), and a cell is a tuple (t, l, p). The variables are:

    x[t,d,l,p]  pallets put away from d to l       u[t,d,l,p]  1 if that route is used
    y[t,d,l,p]  pallets picked from l to d         v[t,d,l,p]  1 if that route is used
    w[t,l,p]    pallets in l when t closes         z[t,l,p]    1 if l receives or keeps p

Each line of ``formulate`` adds one family of constraints. Those that have the name of a rule in
``crossdock.RULES`` keep that rule. If you delete one, name it in ``solve(waive=[...])``.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass

import pulp

Variables = dict[tuple, pulp.LpVariable]
Rows = Iterator[pulp.LpConstraint]


@dataclass(frozen=True)
class Data:
    """The terminal and its trucks, under the names that your tables use.

    Attributes:
        periods: Every period, in order.
        products: The products that ever enter or leave.
        storage: The locations that can keep stock. The others are door locations.
        capacity: Pallets, by location.
        max_products: How many products a location may receive or keep at once, by location.
        metres: The length of each route that exists, by (door, location).
        move_cost: Money for a metre, by product.
        holding_cost: Money for a pallet and period, by (location, product).
        arrivals: Pallets to unload, by (period, door, product).
        departures: Pallets to load, by the same key.
        opening: Pallets in stock before the first period, by (location, product).
        per_route: True if travel is paid once for each route, and False if for each pallet.
        rest: True if a product still counts in a location for a period after it has left.
        most_putaway: The most pallets that each inbound route could carry, which is its big-M.
        most_picked: The same for each outbound route.
        most_kept: The most pallets that each cell could keep, which is its big-M.
    """

    periods: list[Hashable]
    products: list[Hashable]
    storage: list[Hashable]
    capacity: dict[Hashable, int]
    max_products: dict[Hashable, int]
    metres: dict[tuple, float]
    move_cost: dict[Hashable, float]
    holding_cost: dict[tuple, float]
    arrivals: dict[tuple, int]
    departures: dict[tuple, int]
    opening: dict[tuple, int]
    per_route: bool
    rest: bool
    most_putaway: dict[tuple, int]
    most_picked: dict[tuple, int]
    most_kept: dict[tuple, int]


def formulate(lp: pulp.LpProblem, data: Data) -> dict[str, object]:
    """Add the variables, the objective and the constraints to ``lp``, and return the variables."""
    x = whole_numbers(lp, "x", data.most_putaway)
    y = whole_numbers(lp, "y", data.most_picked)
    w = whole_numbers(lp, "w", data.most_kept)
    u = whole_numbers(lp, "u", dict.fromkeys(x, 1))
    v = whole_numbers(lp, "v", dict.fromkeys(y, 1))
    z = whole_numbers(lp, "z", dict.fromkeys(data.most_kept, 1))
    single = {loc for loc, most in data.max_products.items() if most == 1}
    shared = set(data.max_products) - single

    lp += cost(data, x, y, u, v, w)
    add(lp, "unloading", serve_trucks(data.arrivals, x))
    add(lp, "loading", serve_trucks(data.departures, y))
    add(lp, "stock", balance(data, x, y, w))
    add(lp, "pay_for_putaway", pay_for_routes(data.most_putaway, x, u))
    add(lp, "pay_for_picks", pay_for_routes(data.most_picked, y, v))
    add(lp, "assign", assign(data, u, w, z))
    add(lp, "one_product", limit_products(data, z, single))
    add(lp, "max_products", limit_products(data, z, shared))
    add(lp, "changeover", rest_between_products(lp, data, z))
    add(lp, "capacity", limit_stock(data, w))
    add(lp, "route", limit_routes(data, x, y))
    add(lp, "door", empty_door_locations(data, w))
    return {
        "putaway": x,
        "picks": y,
        "putaway_used": u,
        "pick_used": v,
        "inventory": w,
        "assigned": z,
    }


def cost(
    data: Data, x: Variables, y: Variables, u: Variables, v: Variables, w: Variables
) -> pulp.LpAffineExpression:
    """Σ move_cost metres (u + v) + Σ holding_cost w. By the pallet, x + y replaces u + v."""
    total = pulp.lpSum([])
    for trips in (u, v) if data.per_route else (x, y):
        for (_, d, loc, p), count in trips.items():
            total += data.move_cost[p] * data.metres[d, loc] * count
    for (_, loc, p), kept in w.items():
        total += data.holding_cost[loc, p] * kept
    return total


def serve_trucks(loads: dict[tuple, int], moved: Variables) -> Rows:
    """Σ_l x[t,d,l,p] = arrivals[t,d,p], and Σ_l y[t,d,l,p] = departures[t,d,p]."""
    routes = grouped(moved, leave_out=2)
    for load, pallets in loads.items():
        yield pulp.lpSum(routes[load].values()) == pallets


def balance(data: Data, x: Variables, y: Variables, w: Variables) -> Rows:
    """w[t-1,l,p] + Σ_d x[t,d,l,p] - Σ_d y[t,d,l,p] = w[t,l,p], from the opening stock."""
    before = dict(zip(data.periods[1:], data.periods, strict=False))
    into = grouped(x, leave_out=1)
    out_of = grouped(y, leave_out=1)
    for t, loc, p in data.most_kept:
        had = w.get((before[t], loc, p), 0) if t in before else data.opening.get((loc, p), 0)
        came = pulp.lpSum(into[t, loc, p].values())
        went = pulp.lpSum(out_of[t, loc, p].values())
        yield had + came - went - w.get((t, loc, p), 0) == 0


def pay_for_routes(most: dict[tuple, int], moved: Variables, used: Variables) -> Rows:
    """x ≤ most_putaway u, and y ≤ most_picked v."""
    for route, pallets in moved.items():
        yield pallets <= most[route] * used[route]


def assign(data: Data, u: Variables, w: Variables, z: Variables) -> Rows:
    """u[t,d,l,p] ≤ z[t,l,p], and w ≤ most_kept z."""
    for (t, _, loc, p), used in u.items():
        yield used <= z[t, loc, p]
    for cell, kept in w.items():
        yield kept <= data.most_kept[cell] * z[cell]


def limit_products(data: Data, z: Variables, locations: set[Hashable]) -> Rows:
    """Σ_p z[t,l,p] ≤ max_products[l]."""
    for (_, loc), here in grouped(z, leave_out=2).items():
        if loc in locations and len(here) > data.max_products[loc]:
            yield pulp.lpSum(here.values()) <= data.max_products[loc]


def rest_between_products(lp: pulp.LpProblem, data: Data, z: Variables) -> Rows:
    """Under a rest, Σ_p max(z[t-1,l,p], z[t,l,p]) ≤ max_products[l].

    This implies the family above, so delete both if you want more products in a location.
    """
    if not data.rest:
        return
    before = dict(zip(data.periods[1:], data.periods, strict=False))
    products_at = grouped(z, leave_out=2)
    at_the_start = grouped(dict.fromkeys(data.opening, 1), leave_out=1)
    for i, ((t, loc), now) in enumerate(products_at.items()):
        then = products_at.get((before[t], loc), {}) if t in before else at_the_start[(loc,)]
        counted = then | now
        if len(counted) <= data.max_products[loc]:
            continue
        for j, p in enumerate(now):
            if p in then:
                counted[p] = lp.add_variable(f"either_{i}_{j}", 0, 1)
                yield counted[p] >= now[p]
                yield counted[p] >= then[p]
        yield pulp.lpSum(counted.values()) <= data.max_products[loc]


def limit_stock(data: Data, w: Variables) -> Rows:
    """Σ_p w[t,l,p] ≤ capacity[l], wherever the stock could be more."""
    for (t, loc), kept in grouped(w, leave_out=2).items():
        if sum(data.most_kept[t, loc, p] for p in kept) > data.capacity[loc]:
            yield pulp.lpSum(kept.values()) <= data.capacity[loc]


def limit_routes(data: Data, x: Variables, y: Variables) -> Rows:
    """x[t,d,l,p] ≤ capacity[l], and y likewise, wherever the load could be more."""
    for moved, most in ((x, data.most_putaway), (y, data.most_picked)):
        for (t, d, loc, p), pallets in moved.items():
            if most[t, d, loc, p] > data.capacity[loc]:
                yield pallets <= data.capacity[loc]


def empty_door_locations(data: Data, w: Variables) -> Rows:
    """w[t,l,p] = 0 at a door location."""
    storage = set(data.storage)
    for (_, loc, _), kept in w.items():
        if loc not in storage:
            yield kept <= 0


def whole_numbers(lp: pulp.LpProblem, letter: str, most: dict[tuple, int]) -> Variables:
    """A variable from 0 to ``most`` for each key, except where it could only be 0."""
    return {
        key: lp.add_variable(f"{letter}_{i}", 0, limit, "Integer")
        for i, (key, limit) in enumerate(most.items())
        if limit
    }


def add(lp: pulp.LpProblem, family: str, rows: Iterable[pulp.LpConstraint]) -> None:
    """Add a family of constraints, named by number, since PuLP can't take every text as a name."""
    for i, row in enumerate(rows):
        lp += row, f"{family}_{i}"


def grouped(variables: dict, leave_out: int) -> defaultdict[tuple, dict]:
    """The variables by their key without the index at ``leave_out``, and then by that index."""
    groups: defaultdict[tuple, dict] = defaultdict(dict)
    for key, variable in variables.items():
        groups[key[:leave_out] + key[leave_out + 1 :]][key[leave_out]] = variable
    return groups
