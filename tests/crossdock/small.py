"""Tiny terminals, and a brute force that knows nothing of the models."""

import itertools
import math
import random
from collections import Counter

import pandas as pd

from estiba import crossdock

TRUCKS = ["period", "door", "product", "quantity"]
MOVES = ["period", "door", "location", "product", "quantity"]


def tiny(seed, shared=False):
    """Two products and three locations, with missing routes, opening stock and either setting.

    With ``shared``, a third product comes too, and some locations take two products.
    """
    rng = random.Random(seed)
    places = [("a", "storage", rng.randint(1, 3)), ("b", "storage", 2)]
    places.append(("c", rng.choice(["door", "door", "storage"]), rng.randint(1, 3)))
    stock = [("b", "Q", rng.randint(1, 2))] * rng.randint(0, 1)
    have = {"P": 0, "Q": sum(row[2] for row in stock)}
    arrivals, departures = [], []
    for t, p in itertools.product((1, 2, 3), "PQ"):
        for rows, doors, sign in ((arrivals, "ij", 1), (departures, "op", -1)):
            for door in doors:
                quantity = rng.choice([0, 0, 0, 1, 2, 3] if sign > 0 else [0, 0, 1, 2, 3])
                quantity = min(quantity, have[p] if sign < 0 else 4 - have[p])
                have[p] += sign * quantity
                rows.append((t, door, p, quantity))
    if shared:
        came = rng.randint(1, 2)
        arrivals.append((came, "i", "R", 1))
        departures.append((rng.randint(came, 3), "o", "R", 1))
    routes = [
        (d, a, rng.randint(0, 9)) for d in "ijop" for a in "abc" if a == "b" or rng.random() < 0.9
    ]
    locations = pd.DataFrame(places, columns=["location", "kind", "capacity"])
    if shared:
        locations["max_products"] = [2, rng.randint(1, 2), rng.randint(1, 2)]
        locations["capacity"] += [1, 0, 0]
    return crossdock.Problem(
        locations=locations,
        products=pd.DataFrame(
            {"product": [*"PQR"], "move_cost": [2, 3, 1], "holding_cost": [1, 4, 2]}
        ),
        distances=pd.DataFrame(routes, columns=["door", "location", "metres"]),
        arrivals=pd.DataFrame(arrivals, columns=TRUCKS),
        departures=pd.DataFrame(departures, columns=TRUCKS),
        stock=pd.DataFrame(stock, columns=["location", "product", "quantity"]),
        holding_costs=pd.DataFrame(
            {"product": ["P"], "location": ["a"], "cost": [rng.randint(0, 9)]}
        ),
        charge=rng.choice(["per_route", "per_route", "per_unit"]),
        changeover=rng.choice(["same_period", "same_period", "next_period"]),
    )


def scaled(problem, times):
    """Every quantity and capacity, so many times over."""
    tables = {name: getattr(problem, name) for name in ("arrivals", "departures", "stock")}
    return problem.replace(
        locations=problem.locations.assign(capacity=problem.locations.capacity * times),
        **{name: table.assign(quantity=table.quantity * times) for name, table in tables.items()},
    )


def with_periods(problem, names):
    """The same trucks, in periods that are named as the mapping says."""
    sides = {"arrivals": problem.arrivals, "departures": problem.departures}
    return problem.replace(**{n: t.assign(period=t.period.map(names)) for n, t in sides.items()})


def brute_force(problem, waive=(), best=min):
    """The ``best`` cost over every split of every load, or None if there is no plan.

    The rules in ``waive`` are not kept. To waive a limit on products, waive "changeover" too.
    """
    places = {r.location: r for r in problem.locations.itertuples()}
    goods = {r.product: r for r in problem.products.itertuples()}
    metres = {(r.door, r.location): r.metres for r in problem.distances.itertuples()}
    special = {(r.location, r.product): r.cost for r in problem.holding_costs.itertuples()}

    rest = problem.changeover == "next_period" and "changeover" not in waive

    def crowded(pairs):
        for a, n in Counter(a for a, _ in pairs).items():
            most = getattr(places[a], "max_products", 1)
            if n > most and ("one product" if most == 1 else "max products") not in waive:
                return True
        return False

    def room(a):
        if places[a].kind == "door" and "door" not in waive:
            return 0
        return math.inf if "capacity" in waive else places[a].capacity

    def splits(load, sign):
        limit = {a: load.quantity if "route" in waive else places[a].capacity for a in places}
        most = [limit[a] * ((load.door, a) in metres) for a in places]
        for parts in itertools.product(*(range(m + 1) for m in most)):
            if sum(parts) == load.quantity:
                yield [(load, sign, a, q) for a, q in zip(places, parts, strict=True) if q]

    def effects(options):
        """The least travel for each change of stock and set of receivers, one load at a time."""
        least = {(frozenset(), frozenset()): 0}
        for choices in options:
            so_far, least = least, {}
            for ((before, came), cost), choice in itertools.product(so_far.items(), choices):
                change = dict(before)
                for load, sign, a, q in choice:
                    change[a, load.product] = change.get((a, load.product), 0) + sign * q
                    came |= {(a, load.product)} if sign > 0 else set()
                    times = q if problem.charge == "per_unit" else 1
                    cost += times * goods[load.product].move_cost * metres[load.door, a]
                effect = (frozenset(change.items()), came)
                if not crowded(came):
                    least[effect] = best(cost, least.get(effect, cost))
        return least

    opening = {(r.location, r.product): r.quantity for r in problem.stock.itertuples()}
    states = {(frozenset(opening.items()), frozenset(opening)): 0}
    for t in problem.periods:
        options = [
            list(splits(load, sign))
            for table, sign in ((problem.arrivals, 1), (problem.departures, -1))
            for load in table[table.period == t].itertuples()
        ]
        following = {}
        for ((before, had), cost), ((change, came), travel) in itertools.product(
            states.items(), effects(options).items()
        ):
            stock, cost = dict(before), cost + travel
            for key, q in change:
                stock[key] = stock.get(key, 0) + q
            stock = {key: q for key, q in stock.items() if q}
            has = came | set(stock)
            if crowded(has | had if rest else has) or any(
                q < 0 or sum(n for (b, _), n in stock.items() if b == a) > room(a)
                for (a, _), q in stock.items()
            ):
                continue
            cost += sum(
                q * special.get(key, goods[key[1]].holding_cost) for key, q in stock.items()
            )
            state = (frozenset(stock.items()), frozenset(has))
            following[state] = best(cost, following.get(state, cost))
        states = following
    return best(states.values(), default=None)
