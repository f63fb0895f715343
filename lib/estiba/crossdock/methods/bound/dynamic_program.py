"""The most profitable life of one location, by dynamic programming. Compiled with numba.

The state is the product and the number of pallets when a period closes. The loads are numbered as
in ``arrays.py``, so the location starts and ends empty.
"""

from typing import Any

import numpy as np

from estiba.core.compiler import njit

Array = Any


@njit
def _work(
    cost: Array, top: int, span: Array, start: int, most: Array, fixed: Array, unit: Array,
    took: Array, queue: Array,
) -> int:  # fmt: skip
    """Offer the loads from ``start`` on, and update the least cost of each stock level.

    Levels above ``top`` are out of reach, and the new top is returned. ``took[i, k]`` records the
    pallets of load i on the best way to level k. A level is reached from a sliding window of
    others, whose candidates wait in ``queue``, best first. So the work is linear in the levels.
    """
    for i in range(start, span[2]):
        if i < span[1]:  # an arrival: level k is reached from below, so work downwards
            k, step, source, sources = top + most[i], -1, top, top + 1
            cost[top + 1 : k + 1] = np.inf
            top = k
        else:
            k, step, source, sources = 0, 1, 1, top
        head = tail = 0
        for _ in range(top + 1):
            while sources and (source - k) * step <= most[i]:
                if cost[source] < np.inf:
                    while tail > head and cost[queue[tail - 1]] > (
                        cost[source] + unit[i] * (source - queue[tail - 1]) * step
                    ):
                        tail -= 1
                    queue[tail] = source
                    tail += 1
                source, sources = source + step, sources - 1
            if tail > head and queue[head] == k:
                head += 1
            took[i, k] = 0
            if tail > head:
                pallets = (queue[head] - k) * step
                offer = cost[queue[head]] + fixed[i] + unit[i] * pallets
                if offer < cost[k]:
                    cost[k], took[i, k] = offer, pallets
            k += step
    return top


@njit
def _undo(level: int, span: Array, start: int, took: Array, moved: Array) -> int:
    """Walk back through the loads that ``_work`` offered, and return the level before them."""
    for i in range(span[2] - 1, start - 1, -1):
        moved[i] += took[i, level]
        level += -took[i, level] if i < span[1] else took[i, level]
    return level


@njit
def best_life(
    first: Array, most: Array, fixed: Array, unit: Array, room: Array, holding: Array,
    bonus: Array, took: Array, moved: Array, keeps: Array,
) -> float:  # fmt: skip
    """The least cost of one location. Its choices are added to ``moved`` and ``keeps``.

    Args:
        most, fixed, unit: For each load, the route's limit, and its cost once and per pallet.
        room, bonus: By product and period, the most stock, and the reward for keeping any.
        holding: By product, the cost of keeping a pallet when any period but the first closes.
        took: Working space, of shape (2, loads, highest level + 1).
    """
    products, periods = room.shape
    cost = np.full((products, took.shape[2]), np.inf)
    spare, queue = np.empty(took.shape[2]), np.empty(took.shape[2], np.int64)
    top = np.zeros(products, np.int64)
    empty = 0.0  # the least cost of closing with nothing
    emptied_by = np.full(periods, -1)  # the product that then passed through last
    drained = np.full((periods, products), -1)  # the product that left to make way for this one

    for t in range(periods):
        # The two cheapest ways to be free for a new product, since none makes way for itself.
        best, second, best_p, second_p = empty, empty, -1, -1
        for p in range(products):
            if top[p] and first[p, t, 1] < first[p, t, 2]:
                span = first[p, t]
                for k in range(top[p] + 1):
                    spare[k] = cost[p, k] if k else np.inf
                _work(spare, top[p], span, span[1], most, fixed, unit, took[0], queue)
                if spare[0] < best:
                    second, second_p, best, best_p = best, best_p, spare[0], p
                elif spare[0] < second:
                    second, second_p = spare[0], p
        empty = np.inf
        for p in range(products):
            cost[p, 0], drained[t, p] = (second, second_p) if p == best_p else (best, best_p)
            reach = top[p]
            if first[p, t, 0] < first[p, t, 2]:
                span = first[p, t]
                reach = _work(cost[p], reach, span, span[0], most, fixed, unit, took[1], queue)
            top[p] = min(reach, room[p, t])
            for k in range(1, top[p] + 1):
                cost[p, k] += holding[p] * k * (t > 0) - bonus[p, t]
            if cost[p, 0] < empty:
                empty, emptied_by[t] = cost[p, 0], p

    p, level = -1, np.int64(0)
    for t in range(periods - 1, -1, -1):
        if level:
            keeps[p, t] += 1
        else:
            p = emptied_by[t]
        level = _undo(level, first[p, t], first[p, t, 0], took[1], moved)
        if not level and drained[t, p] >= 0:
            p = drained[t, p]
            level = _undo(level, first[p, t], first[p, t, 1], took[0], moved)
    return float(empty)
