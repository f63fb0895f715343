"""Which orders share a trolley."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from estiba.core.compiler import njit
from estiba.core.run import Run
from estiba.core.status import ROUNDING
from estiba.slotting.studies.picking.cooling import cooling
from estiba.slotting.studies.picking.pool import MOST_POOLED, Pool
from estiba.slotting.studies.picking.routing.metres import each_tour_metres, tour_metres
from estiba.slotting.studies.picking.routing.router import Router

HOT, COLD = 0.03, 0.007  # the temperature, as a share of the mean tour of one order
ANNEALING = 0.75  # its share of the time, if its tours are recombined afterwards
WORK_PER_ROUND = 300_000  # a trial counts 1, and so does each stop of a tour that is measured
REMEMBERED = 2**18  # tours whose metres are kept
FITTING = 0.2  # the share of the trials in which no trolley should be overfilled
NONE = -1


class _Orders(NamedTuple):
    """Order ``o`` has the stops from ``start[o]`` to the next, and a random ``key``.

    ``bits`` has a bit for each point of the floor. Setting and reading them sorts a tour's stops.
    """

    stops: np.ndarray
    start: np.ndarray
    units: np.ndarray
    key: np.ndarray
    bits: np.ndarray


class _Batches(NamedTuple):
    """Tours as linked lists of orders. There is a tour for each order, so most are empty.

    Attributes:
        tour, following: For each order, its tour and the next order there.
        first, load, metres, key: For each tour. Its key is the exclusive or of its orders' keys.
    """

    tour: np.ndarray
    following: np.ndarray
    first: np.ndarray
    load: np.ndarray
    metres: np.ndarray
    key: np.ndarray


class _Memory(NamedTuple):
    """A hash table of the tours that were measured lately, and whether the pool has each."""

    key: np.ndarray
    metres: np.ndarray
    pooled: np.ndarray


def by_arrival(units: np.ndarray, capacity: float | None) -> np.ndarray:
    """The tour of each order, if a trolley leaves as soon as the next order does not fit.

    >>> by_arrival(np.array([2, 3, 4, 1]), 6).tolist()
    [0, 0, 1, 1]
    """
    if capacity is None:
        return np.arange(len(units))
    tours = []
    tour = 0
    load = 0
    for size in units.tolist():
        if load + size > capacity * (1 + ROUNDING):
            tour += 1
            load = 0
        load += size
        tours.append(tour)
    return np.array(tours)


def by_search(
    stops: np.ndarray,
    start: np.ndarray,
    units: np.ndarray,
    capacity: float,
    router: Router,
    run: Run,
) -> np.ndarray:
    """The tour of each order, by simulated annealing from the batches by arrival.

    A trial exchanges up to two orders of one trolley for up to two of another. On the way, a
    trolley may be overfilled for a fine, which rises while few batchings fit and falls while many
    do. At the end, a solver recombines the tours that were seen.
    """
    count = len(units)
    keys = np.random.default_rng(run.seed).integers(1, 2**63, count)
    bits = np.zeros(stops.max() // 64 + 1, np.int64)
    orders = _Orders(stops, start, units / (capacity * (1 + ROUNDING)), keys, bits)
    memory = _Memory(np.zeros(REMEMBERED, int), np.zeros(REMEMBERED), np.zeros(REMEMBERED, bool))
    best = by_arrival(units, capacity)
    batches = _batches(best, orders, router)
    record = batches.metres.sum()
    usual = each_tour_metres(stops, start, router).mean()
    fine = 100.0

    pool = Pool(count)
    annealing = run.part(ANNEALING if count <= MOST_POOLED else 1)
    for progress, seed in cooling(annealing, rounds=10 + count**3 // 100):
        heat = usual * HOT * (COLD / HOT) ** progress
        state = (batches, orders, router, memory, best)
        record, fitting, members, metres = _search(*state, record, heat, fine * usual, seed)
        fine = min(fine * 1.1, 1e6) if fitting < FITTING else max(fine / 1.1, 0.1)
        pool.add(members, metres)
    if not pool.metres or run.over:
        return best
    return pool.recombined(best, _batches(best, orders, router).metres, run)


def _batches(tours: np.ndarray, orders: _Orders, router: Router) -> _Batches:
    count = len(tours)
    batches = _Batches(
        tour=np.full(count, NONE),
        following=np.full(count, NONE),
        first=np.full(count, NONE),
        load=np.zeros(count),
        metres=np.zeros(count),
        key=np.zeros(count, np.int64),
    )
    merged = np.empty_like(orders.stops)
    for order, tour in enumerate(tours.tolist()):
        _move(order, tour, batches, orders)
    for tour in set(tours.tolist()):
        batches.metres[tour] = tour_metres(_stops(tour, batches, orders, merged), router)
    return batches


@njit
def _search(
    batches: _Batches,
    orders: _Orders,
    router: Router,
    memory: _Memory,
    best: np.ndarray,
    record: float,
    heat: float,
    fine: float,
    seed: int,
) -> tuple[float, float, np.ndarray, np.ndarray]:
    """One round of trials. ``best`` keeps the shortest batching that fits, of ``record`` metres.

    Args:
        fine: The metres charged for a whole trolley load too much.

    Returns:
        The new record, the share of the trials in which no trolley was overfilled, and new tours
        for a ``Pool``: their orders and their metres.
    """
    np.random.seed(seed)
    count = len(best)
    merged = np.empty_like(orders.stops)
    members = np.zeros((5000 * (count <= MOST_POOLED), MOST_POOLED // 8), np.uint8)
    lengths = np.empty(len(members))
    after = np.empty(2)
    total = batches.metres.sum()
    overfilled = (batches.load > 1).sum()
    work = trials = fitting = found = 0
    while work < WORK_PER_ROUND:
        work += 1
        trials += 1
        fitting += not overfilled

        first = int(np.random.random() * count)
        second = int(np.random.random() * count)
        kind = np.random.random()
        one, other = batches.tour[first], batches.tour[second]
        if one == other:
            second = NONE
            other = batches.first.argmin()  # an empty tour, if there is one
            work += count // 16
        elif kind < 0.2:
            second = NONE
        third = batches.following[first] if kind > 0.6 else NONE
        fourth = batches.following[second] if kind > 0.85 and second != NONE else NONE
        exchange = (
            (first, other, one),
            (third, other, one),
            (second, one, other),
            (fourth, one, other),
        )

        units = 0.0
        key = 0
        for order, to, _ in exchange:
            if order != NONE:
                units += orders.units[order] if to == other else -orders.units[order]
                key ^= orders.key[order]
        loads = (batches.load[one], batches.load[other])
        more = _excess(loads[0] - units) + _excess(loads[1] + units)
        more -= _excess(loads[0]) + _excess(loads[1])
        before = batches.metres[one] + batches.metres[other]
        allowed = before - fine * more - heat * np.log(np.random.random())
        if one == other or allowed < 0.5 * before:
            continue

        keys = (batches.key[one] ^ key, batches.key[other] ^ key)
        places = (keys[0] % REMEMBERED, keys[1] % REMEMBERED)
        known = memory.key[places[0]] == keys[0] and memory.key[places[1]] == keys[1]
        if known and memory.metres[places[0]] + memory.metres[places[1]] > allowed:
            continue
        for order, to, _ in exchange:
            if order != NONE:
                _move(order, to, batches, orders)
        for side, tour in enumerate((one, other)):
            place = places[side]
            if memory.key[place] != keys[side]:
                stops = _stops(tour, batches, orders, merged)
                memory.key[place] = keys[side]
                memory.metres[place] = tour_metres(stops, router)
                memory.pooled[place] = False
                work += len(stops)
            after[side] = memory.metres[place]
        if after[0] + after[1] > allowed:
            for order, _, back in exchange:
                if order != NONE:
                    _move(order, back, batches, orders)
            continue

        total += after[0] + after[1] - before
        for side, tour in enumerate((one, other)):
            batches.metres[tour] = after[side]
            overfilled += int(batches.load[tour] > 1) - int(loads[side] > 1)
            new = not memory.pooled[places[side]] and batches.first[tour] != NONE
            if new and batches.load[tour] <= 1 and found < len(members):
                memory.pooled[places[side]] = True
                _mark(tour, batches, members[found])
                lengths[found] = after[side]
                found += 1
        if not overfilled and total < record * (1 - ROUNDING):
            record = total
            for order in range(count):
                best[order] = batches.tour[order]
    return record, fitting / trials, members[:found], lengths[:found]


@njit
def _excess(load: float) -> float:
    return max(load - 1, 0.0)


@njit
def _mark(tour: int, batches: _Batches, bits: np.ndarray) -> None:
    order = batches.first[tour]
    while order != NONE:
        bits[order // 8] |= 1 << order % 8
        order = batches.following[order]


@njit
def _stops(tour: int, batches: _Batches, orders: _Orders, merged: np.ndarray) -> np.ndarray:
    """The stops of a tour's orders, ascending, in the start of ``merged``."""
    bits = orders.bits
    order = batches.first[tour]
    while order != NONE:
        for stop in orders.stops[orders.start[order] : orders.start[order + 1]]:
            bits[stop >> 6] |= 1 << (stop & 63)
        order = batches.following[order]
    count = 0
    for word in range(len(bits)):
        left = bits[word]
        bits[word] = 0
        while left:
            merged[count] = 64 * word + trailing_zeros(left)
            left &= left - 1
            count += 1
    return merged[:count]


@njit
def _move(order: int, tour: int, batches: _Batches, orders: _Orders) -> None:
    """Take an order off its tour, if it has one, and put it on another."""
    old = batches.tour[order]
    if old != NONE:
        batches.load[old] -= orders.units[order]
        batches.key[old] ^= orders.key[order]
        earlier = batches.first[old]
        if earlier == order:
            batches.first[old] = batches.following[order]
        else:
            while batches.following[earlier] != order:
                earlier = batches.following[earlier]
            batches.following[earlier] = batches.following[order]
    batches.tour[order] = tour
    batches.following[order] = batches.first[tour]
    batches.first[tour] = order
    batches.load[tour] += orders.units[order]
    batches.key[tour] ^= orders.key[order]
