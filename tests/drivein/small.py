"""Small problems, and their optima by trying everything."""

from functools import cache
from itertools import combinations, permutations

import pandas as pd
from hypothesis import strategies as st

from estiba import drivein
from tests.shared import SHARED

KNOWN = SHARED / "benchmarks" / "drivein_random.csv"


def problem(shapes, times, stock=(), **settings):
    """Lanes A, B... of (levels, depth); pallets 1, 2... as (arrives, leaves) and opening places."""
    rack = pd.DataFrame(shapes, columns=["levels", "depth"]).assign(
        lane=list("ABCDEF"[: len(shapes)])
    )
    pallets = pd.DataFrame(times, columns=["arrives", "leaves"], dtype=float)
    pallets["pallet"] = pallets.index + 1
    if stock:
        pallets = pallets.join(pd.DataFrame(stock, columns=["lane", "level", "position"]))
    return drivein.Problem(rack=rack, pallets=pallets, **settings)


def ordered(shapes, pallets, orders, **settings):
    """Pallets such as "x1 y1 x2", a product and a lot, arrive at times 1, 2... Orders are rows."""
    words = pallets.split()
    named = problem(shapes, [(t + 1, None) for t in range(len(words))])
    return named.replace(
        pallets=named.pallets.assign(product=[w[0] for w in words], lot=[w[1:] for w in words]),
        orders=pd.DataFrame(orders, columns=["time", "product", "quantity"]),
        **settings,
    )


def as_orders(problem, rotation):
    """A generated store whose trucks ask for products. A lot is a run of pallets of one kind."""
    pallets = problem.pallets
    kind = pallets["product"] + pallets.arrives.map(str)
    orders = pallets.groupby(["leaves", "product"]).size().reset_index(name="quantity")
    return problem.replace(
        pallets=pallets.assign(leaves=None, lot=(kind != kind.shift()).cumsum()),
        orders=orders.rename(columns={"leaves": "time"}),
        rotation=rotation,
    )


def fifo(lanes, levels, depth):
    return drivein.generate("fifo", lanes=lanes, levels=levels, depth=depth)


def known_optima():
    """The authors' RANDOM instances, each with the optimum that they proved."""
    for row in pd.read_csv(KNOWN).itertuples():
        times = zip(map(int, row.arrives.split()), map(int, row.leaves.split()), strict=True)
        shapes = [(row.levels, row.depth)] * row.lanes
        yield problem(shapes, list(times), put_back_with_arrival=True), row.optimum


SHAPES = [[(1, 4)], [(2, 2)], [(2, 3)], [(3, 2)], [(1, 3), (1, 2)], [(2, 2), (1, 2)]]


@st.composite
def problems(draw, most=7, shapes=tuple(SHAPES)):
    """Crowded racks, with trucks, opening stock, pallets that stay, and either setting."""
    shape, random = draw(st.sampled_from(shapes)), draw(st.randoms(use_true_random=True))
    places = _places(shape)
    stock = []
    for _ in range(random.choice([0, 0, 2, 3])):
        stock.append(
            random.choice([p for p in places if p not in stock and _legal(shape, [*stock, p])])
        )
    times = [[None, None] for _ in stock]
    inside, now, ties = list(range(len(stock))), 0, random.choice([0, 0.4])
    while len(times) < most or len(inside) > ties * 3:
        now += random.random() >= ties
        if (
            len(times) < most
            and len(inside) < len(places)
            and (not inside or random.random() < 0.8)
        ):
            inside.append(len(times))
            times.append([now, None])
        else:
            now += any(arrives == now for arrives, _ in times)
            times[inside.pop(random.choice([0, random.randrange(len(inside))]))][1] = now
    return problem(shape, times, stock, put_back_with_arrival=random.random() < 0.5)


@st.composite
def with_orders(draw, most=6):
    """The same, but most departures have become orders for one of two or three products."""
    named, random = draw(problems(most)), draw(st.randoms(use_true_random=True))
    pallets = named.pallets
    pallets["product"] = random.choices(random.choice(["xy", "xyz"]), k=len(pallets))
    pallets["lot"] = random.choices([9, 10], k=len(pallets))
    called = pallets.leaves.notna() & pallets.pallet.map(lambda _: random.random() < 0.8)
    orders = pallets.loc[called, ["leaves", "product"]].rename(columns={"leaves": "time"})
    return named.replace(
        pallets=pallets.assign(leaves=pallets.leaves.mask(called)),
        orders=orders.assign(quantity=1),
        rotation=random.choice(["any", "oldest_lot"]) if len(orders) else "any",
    )


def any_problems(most=6):
    return problems(most) | with_orders(most)


def _places(shapes):
    return [
        (lane, level + 1, position + 1)
        for lane, (levels, depth) in zip("ABCDEF", shapes, strict=False)
        for level in range(levels)
        for position in range(depth)
    ]


def _legal(shapes, taken):
    """No gaps, and no level with two more pallets than one above it."""
    for lane, (levels, _) in zip("ABCDEF", shapes, strict=False):
        rows = [
            sorted(k for n, t, k in taken if (n, t) == (lane, level + 1)) for level in range(levels)
        ]
        if any(row != list(range(1, len(row) + 1)) for row in rows):
            return False
        if any(len(low) > len(high) + 1 for low, high in combinations(rows, 2)):
            return False
    return True


def _blocks(front, back):
    return front[0] == back[0] and front[1] <= back[1] and front[2] > back[2]


def brute_force(problem, restricted=True, reach_through=False):
    """With reach_through, blockers may stay, so long as the rack is left legally filled."""
    shapes = problem.rack[["levels", "depth"]].values.tolist()
    places, pallets = _places(shapes), problem.pallets
    events = {(t, 0, p) for p, t in pallets.leaves.dropna().items()}
    events |= {(t, 1, p) for p, t in pallets.arrives.dropna().items()}
    calls = problem.orders.loc[problem.orders.index.repeat(problem.orders.quantity.astype(int))]
    called = dict(enumerate(calls["product"], len(pallets)))  # numbered on from the pallets
    events |= {(t, 0, n) for n, t in zip(called, calls.time, strict=True)}
    free = pallets[pallets.leaves.isna()]
    age = dict.fromkeys(free.index, 0)
    if problem.rotation == "oldest_lot":
        came = (
            pallets.arrives.fillna(-1).groupby([pallets["product"], pallets.lot]).transform("min")
        )
        age = {p: (came[p], pallets.lot[p]) for p in free.index}
    stock = pallets[pallets.arrives.isna()].itertuples()
    legal = cache(lambda taken: _legal(shapes, taken))

    def due(todo):
        return [event for event in todo if event[:2] == min(todo)[:2]]

    def placed(rack, held, todo):
        taken = frozenset(place for _, place in rack)
        costs = (
            best(rack | frozenset(zip(held, chosen, strict=True)), todo)
            for chosen in permutations([p for p in places if p not in taken], len(held))
            if legal(taken | frozenset(chosen))
        )
        return min(costs, default=float("inf"))

    def liftable(where, pallet):
        forced = [p for p in where if _blocks(where[p], where[pallet])]
        if reach_through:
            for size in range(len(forced) + 1):
                yield from map(list, combinations(forced, size))
            return
        others = [] if restricted else [p for p in where if p != pallet and p not in forced]
        for size in range(len(others) + 1):
            for extra in combinations(others, size):
                staying = [p for p in others if p not in extra]
                if not any(_blocks(where[p], where[q]) for p in staying for q in extra):
                    yield [*forced, *extra]

    def choices(rack, todo, event):
        """Any pallet of the lots that the truck's calls for this product must reach."""
        if event[2] not in called:
            return [event[2]]
        product = called[event[2]]
        there = [p for p, _ in rack if p in age and pallets["product"][p] == product]
        quantity = sum(called.get(other[2]) == product for other in due(todo))
        newest = sorted(age[p] for p in there)[quantity - 1]
        return [p for p in there if age[p] <= newest]

    @cache
    def best(rack, todo):
        costs = []
        for event in due(todo):
            (_, arrives, pallet), rest = event, todo - {event}
            if arrives:
                costs.append(placed(rack, [pallet], rest))
                continue
            ways = [(p, up) for p in choices(rack, todo, event) for up in liftable(dict(rack), p)]
            for pallet, lifted in ways:
                left = frozenset((p, at) for p, at in rack if p != pallet and p not in lifted)
                costs.append(len(lifted) + placed(left, lifted, rest))
                for after in due(rest) if problem.put_back_with_arrival else []:
                    if after[1]:
                        costs.append(
                            len(lifted) + placed(left, [*lifted, after[2]], rest - {after})
                        )
        return min(costs, default=0)

    opening = frozenset((row.Index, (row.lane, row.level, row.position)) for row in stock)
    return best(opening, frozenset(events))
