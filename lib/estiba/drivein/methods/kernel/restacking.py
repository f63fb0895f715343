"""Our rule for lifting pallets that are not in the way.

Pallets in the aisle, or on the next truck, that can only go in front of an early leaver will all
have to be lifted. It may cost less to lift that one now, and fill its lane in order of departure.
"""

import numpy as np

from estiba.drivein.methods.kernel.compiler import inlined
from estiba.drivein.methods.kernel.rules import earliest_behind
from estiba.drivein.methods.kernel.state import HELD, LIFTING, TRUCK, Layout, Vector

_ROOMY = 2  # the fewest free places for which another lane is looked at


@inlined
def earliest_in_lane(a: Layout, state: Vector, row: int, after: int) -> int:
    """The first to leave, later than `after`, in the lane of a row. Or -1."""
    found = -1
    for r in range(a.floor[row], a.top[row]):
        for place in range(a.first[r], a.first[r] + state[a.filled + r]):
            pallet = state[a.grid + place]
            if after < a.due[pallet] and (found < 0 or a.due[pallet] < a.due[found]):
                found = pallet
    return found


@inlined
def _restacked(a: Layout, state: Vector, row: int, until: int, held: int, free: int) -> int:
    """The cost of lifting what leaves a lane by `until`: those lifts, and any bad places after.

    ``a.dues`` starts with the `held` pallets that need a place, and ``a.limits`` with the `free`
    places of other lanes.
    """
    cost = 0
    a.columns[: a.depth[row]] = a.never  # the earliest that stays behind each position
    for r in range(a.top[row] - 1, a.floor[row] - 1, -1):
        soonest = a.never
        for k in range(a.depth[r]):
            a.columns[k] = min(a.columns[k], soonest)
            if k < state[a.filled + r]:
                due, behind = a.due[state[a.grid + a.first[r] + k]], earliest_behind(a, state, r, k)
                if min(due, behind) > until:
                    soonest = min(soonest, due)
                    continue
                cost += behind >= due
                a.dues[held] = due
                held += 1
            a.limits[free] = a.columns[k]
            free += 1
    misfits = 0  # by Hall's theorem: the most that late pallets outnumber the places good for them
    for i in range(held):
        short = 0
        for j in range(held):
            short += a.dues[j] >= a.dues[i]
        for j in range(free):
            short -= a.limits[j] >= a.dues[i]
        misfits = max(misfits, short)
    return cost + misfits


@inlined
def _saving(a: Layout, state: Vector, row: int, held: int, margin: float) -> int:
    """The most that restacking the lane of a row saves, if that is more than `margin`."""
    free, until = np.int64(0), np.int64(-1)
    for r in range(len(a.depth)):
        for _ in range(a.depth[r] - state[a.filled + r] if a.floor[r] != a.floor[row] else 0):
            a.limits[free] = state[a.shadow + r]
            free += 1
    as_it_is, best, lifts = _restacked(a, state, row, until, held, free), 0, 0
    while True:
        pallet = earliest_in_lane(a, state, row, until)
        if pallet < 0:
            return best
        until, place = np.int64(a.due[pallet]), state[a.where + pallet]
        its_row = np.int64(a.row[place])
        lifts += earliest_behind(a, state, its_row, place - a.first[its_row]) >= until
        if as_it_is - lifts <= max(best, margin):
            return best
        saving = as_it_is - _restacked(a, state, row, until, held, free)
        if saving > max(best, margin):
            best = saving


@inlined
def worth_lifting(a: Layout, state: Vector, margin: float) -> int:
    """The next pallet to lift, if restacking some lane saves more than `margin`. Otherwise -1."""
    held, truck, latest = np.int64(state[HELD]), state[TRUCK], 0
    coming = a.start[truck + 1] - a.start[truck] if a.kind[truck] else 0
    for i in range(held + coming):
        pallet = state[a.hand + i] if i < held else a.load[a.start[truck] + i - held]
        a.dues[i] = a.due[pallet]
        latest = max(latest, a.dues[i])
    unsafe = held + coming
    for r in range(len(a.depth) if unsafe > 1 else 0):
        unsafe -= (a.depth[r] - state[a.filled + r]) * (state[a.shadow + r] >= latest)
    pallet, most, row = -1, 0, np.int64(0)
    while unsafe > 1 and row < len(a.depth):
        room = 0
        for r in range(row, a.top[row]):
            room += a.depth[r] - state[a.filled + r]
        if room >= _ROOMY or row == a.floor[state[LIFTING] - 1]:
            saving = _saving(a, state, row, held + coming, margin)
            if saving > most:
                pallet, most = earliest_in_lane(a, state, row, np.int64(-1)), saving
        row = np.int64(a.top[row])
    return pallet
