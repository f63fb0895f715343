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


def brute_force(problem, restricted=True):
    shapes = problem.rack[["levels", "depth"]].values.tolist()
    places, pallets = _places(shapes), problem.pallets
    events = {(t, 0, p) for p, t in pallets.leaves.dropna().items()}
    events |= {(t, 1, p) for p, t in pallets.arrives.dropna().items()}
    stock = pallets[pallets.arrives.isna()].itertuples()
    legal = cache(lambda taken: _legal(shapes, taken))

    def due(todo):
        return [event for event in todo if event[:2] == min(todo)[:2]]

    def placed(rack, held, todo):
        taken = frozenset(place for _, place in rack)
        return min(
            best(rack | frozenset(zip(held, chosen, strict=True)), todo)
            for chosen in permutations([p for p in places if p not in taken], len(held))
            if legal(taken | frozenset(chosen))
        )

    def liftable(where, pallet):
        forced = [p for p in where if _blocks(where[p], where[pallet])]
        others = [] if restricted else [p for p in where if p != pallet and p not in forced]
        for size in range(len(others) + 1):
            for extra in combinations(others, size):
                staying = [p for p in others if p not in extra]
                if not any(_blocks(where[p], where[q]) for p in staying for q in extra):
                    yield [*forced, *extra]

    @cache
    def best(rack, todo):
        costs = []
        for event in due(todo):
            (_, arrives, pallet), rest = event, todo - {event}
            if arrives:
                costs.append(placed(rack, [pallet], rest))
                continue
            for lifted in liftable(dict(rack), pallet):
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
