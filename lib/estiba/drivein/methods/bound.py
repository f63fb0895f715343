"""A lower bound on reshuffles: how many pallets must be lifted at least once, whatever the plan."""

from bisect import bisect_right

import numpy as np

from estiba.drivein.methods.arrays import Schedule

_STEPS = 300_000  # after this much work, no further moment is examined


def lower_bound(schedule: Schedule) -> int:
    """Opening stock that is badly placed already, plus what the rows cannot hold in order.

    The pallets of a row that are never lifted leave last in, first out. So of the pallets in store
    at one moment, those never lifted form at most as many such sequences as there are rows. That
    holds for any set of pallets, and the counts of disjoint sets add up.
    """
    counted = badly_placed(schedule)
    bound, rows, steps = int(counted.sum()), len(schedule.lane), 0
    order = np.lexsort((-schedule.leaves, schedule.arrives))
    arrives, leaves, counted = schedule.arrives[order], schedule.leaves[order], counted[order]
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


def badly_placed(schedule: Schedule) -> np.ndarray:
    """For each pallet, whether it starts in the way of one that leaves earlier."""
    bad = np.zeros(len(schedule.leaves), dtype=bool)
    soonest: list[list[int]] = [[] for _ in schedule.lane]  # by row, from the back to each position
    for pallet, row in schedule.stock.tolist():
        behind, leaves = len(soonest[row]), schedule.leaves[pallet]
        top = schedule.floor[schedule.lane[row] + 1]
        bad[pallet] = behind and any(soonest[r][behind - 1] < leaves for r in range(row, top))
        soonest[row].append(min([leaves, *soonest[row][-1:]]))
    return bad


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
