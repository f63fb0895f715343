"""A lower bound on reshuffles: the opening stock that is in the way, and two counts of the rest."""

from bisect import bisect_right

import numpy as np
from numpy.typing import NDArray

from estiba.drivein.methods.arrays import Integers, Schedule

_STEPS = 300_000  # after this much work, no further moment is examined for chains
_MOMENTS = 300  # the most that are examined for clearings
_EMPTY = -1


def lower_bound(schedule: Schedule, restricted: bool = True) -> int:
    """No plan needs fewer reshuffles, or with `restricted` no plan that lifts only blockers."""
    bad = badly_placed(schedule)
    more = _beyond_chains(schedule, bad)
    if restricted and not schedule.has_choice:
        more = max(more, _beyond_clearings(schedule, bad))
    return int(bad.sum()) + more


def badly_placed(schedule: Schedule) -> NDArray[np.bool_]:
    """For each pallet, whether it starts in the way of one that is sure to leave earlier."""
    (first, last), never = schedule.window, len(schedule.joins)
    bad = np.zeros(len(first), dtype=bool)
    for grid in _grids(schedule):
        deadline = _earliest_behind(np.append(last, never)[grid], never)
        bad[grid[deadline < np.append(first, -1)[grid]]] = True
    return bad


def _beyond_chains(schedule: Schedule, bad: NDArray[np.bool_]) -> int:
    """How many other pallets must be lifted because the rows cannot hold them in order.

    The pallets of a row that are never lifted leave last in, first out. So of the pallets in store
    at one moment, those never lifted form at most as many such sequences as there are rows. That
    holds for any set of pallets, and the counts of disjoint sets add up.
    """
    bound, rows, steps = 0, len(schedule.lane), 0
    order = np.lexsort((-schedule.leaves, schedule.arrives))
    arrives, leaves = schedule.arrives[order], schedule.leaves[order]
    counted = (bad | (schedule.window[0] < schedule.window[1]))[order]
    for truck in np.argsort(-schedule.in_store, kind="stable").tolist():
        if schedule.in_store[truck] <= rows or steps > _STEPS:
            break
        present = (arrives <= truck) & (truck < leaves) & ~counted
        left_over, work = _left_over((-leaves[present]).tolist(), rows)
        steps += work + len(order) // 20
        if left_over:
            bound += left_over
            counted |= present
    return bound


def _beyond_clearings(schedule: Schedule, bad: NDArray[np.bool_]) -> int:
    """How many more lifts follow from the places that must be cleared to reach the opening stock.

    If only blockers are lifted, a well placed pallet stays put until it leaves. Every place in
    front of it, on its level or below, is cleared then. Take the pallets put in by truck t that
    stay past truck d. Those that outnumber the places with no clearing in between are lifted in
    between. The counts of disjoint stretches add up, and a longest path picks the best stretches.
    """
    never, grids = len(schedule.joins), _grids(schedule)
    leaves, put_in, lanes = np.append(schedule.leaves, never), schedule.arrives.copy(), []
    for grid in grids:
        due, stocked = leaves[grid], grid != _EMPTY
        vacated = np.where(stocked, np.minimum(due, _earliest_behind(due, never)), -1)
        put_in[grid[stocked]] = vacated[stocked]
        lanes.append((np.where(bad[grid], never, due), vacated))

    def later_than(trucks: Integers) -> Integers:
        return len(trucks) - np.bincount(trucks, minlength=never + 1).cumsum()

    best = np.zeros(never + 1, dtype=np.int64)  # the most lifts that are certain by each truck
    end = leaves[schedule.stock[:, 0]][leaves[schedule.stock[:, 0]] < never].max(initial=0)
    for t in range(0, end, 1 + end // _MOMENTS):
        clearings = [
            _earliest_behind(np.where(due > t, due, never), never)[vacated <= t]
            for due, vacated in lanes
        ]
        short = later_than(schedule.leaves[put_in <= t]) - later_than(np.concatenate(clearings))
        best[t + 1 :] = np.maximum.accumulate(np.maximum(best, best[t] + short)[t + 1 :])
    return int(best[-1])


def _grids(schedule: Schedule) -> list[Integers]:
    """The opening stock: for each shape of lane, the pallet by lane, level and position."""
    pallet, row = schedule.stock[np.argsort(schedule.stock[:, 1], kind="stable")].T
    position, lane = np.arange(len(row)) - np.searchsorted(row, row), schedule.lane[row]
    grids = []
    for levels, depth in set(zip(schedule.levels.tolist(), schedule.depth.tolist(), strict=True)):
        alike = (schedule.levels == levels) & (schedule.depth == depth)
        grid, here = np.full((alike.sum(), levels, depth), _EMPTY), alike[lane]
        at = np.cumsum(alike)[lane] - 1, schedule.level[row] - 1, position
        grid[tuple(index[here] for index in at)] = pallet[here]
        grids.append(grid)
    return grids


def _earliest_behind(due: Integers, never: int) -> Integers:
    """For each place of a grid, the least of the values further back, on its level or above."""
    above = np.minimum.accumulate(due[:, ::-1], axis=1)[:, ::-1]
    earliest = np.full_like(due, never)
    earliest[:, :, 1:] = np.minimum.accumulate(above, axis=2)[:, :, :-1]
    return earliest


def _left_over(values: list[int], rows: int) -> tuple[int, int]:
    """The fewest values left out of `rows` non-decreasing subsequences, and the work it took.

    By Greene's theorem they number as many as Schensted insertion bumps out of that many rows.

    >>> _left_over([4, 3, 2, 1], rows=3)[0], _left_over([2, 1, 4, 3], rows=2)[0]
    (1, 0)
    """
    work = 0
    for rows_left in range(rows, 0, -1):
        if len(values) <= rows_left:
            return 0, work
        work += len(values)
        kept: list[int] = []
        bumped = []
        for value in values:
            at = bisect_right(kept, value)
            if at == len(kept):
                kept.append(value)
            else:
                bumped.append(kept[at])
                kept[at] = value
        values = bumped
    return len(values), work
