"""The rules of the rack.

Everything rests on one fact. A pallet put in front of one that leaves earlier will have to be
lifted, and no other pallet will. So a reshuffle is charged when the pallet is *placed*, and each
row needs only its ``limit``: the earliest departure among the pallets behind its next place.
"""

import numpy as np

from estiba.drivein.methods.arrays import OUT
from estiba.drivein.methods.kernel.compiler import compiled, inlined
from estiba.drivein.methods.kernel.state import (
    CLOSED,
    COST,
    GONE,
    HELD,
    LIFTED,
    MAY_JOIN,
    SERVED,
    TRUCK,
    Layout,
    Vector,
)


@compiled
def open_rack(a: Layout, state: Vector, stock: Vector) -> None:
    for i in range(len(stock)):
        _hold(a, state, np.int64(stock[i, 0]))
        put(a, state, np.int64(0), np.int64(stock[i, 1]))
    _unload(a, state)


@inlined
def _refresh(a: Layout, state: Vector, row: int) -> None:
    """Work out again the limits in the lane of a row."""
    shadow = a.never
    for r in range(a.top[row] - 1, a.floor[row] - 1, -1):
        count = state[a.filled + r]
        if count > 0:
            shadow = min(shadow, state[a.soonest + a.first[r] + count - 1])
        state[a.shadow + r] = shadow
        limit = a.never
        if count == a.depth[r]:
            limit = CLOSED
        elif count > 0:
            for above in range(r, a.top[row]):
                if state[a.filled + above] < count:
                    limit = CLOSED
                    break
                limit = min(limit, state[a.soonest + a.first[above] + count - 1])
        state[a.limit + r] = limit


@inlined
def _hold(a: Layout, state: Vector, pallet: int) -> None:
    i = a.hand + state[HELD]
    while i > a.hand and a.due[state[i - 1]] > a.due[pallet]:
        state[i] = state[i - 1]
        i -= 1
    state[i] = pallet
    state[HELD] += 1


@inlined
def is_new(a: Layout, state: Vector, pallet: int) -> bool:
    """Whether a held pallet came off the last truck, and not out of the rack."""
    return state[SERVED] == 0 and a.arrives[pallet] == state[TRUCK] - 1


@inlined
def may_place(a: Layout, state: Vector, held: int) -> bool:
    return state[LIFTED] == 0 or state[MAY_JOIN] == 1 or not is_new(a, state, state[a.hand + held])


@inlined
def latest_held(a: Layout, state: Vector) -> int:
    """The held pallet that leaves last, of those that may go in now."""
    held = state[HELD] - 1
    while not may_place(a, state, held):
        held -= 1
    return held


@inlined
def put(a: Layout, state: Vector, held: int, row: int) -> None:
    pallet = state[a.hand + held]
    state[HELD] -= 1
    for i in range(a.hand + held, a.hand + state[HELD]):
        state[i] = state[i + 1]
    if state[LIFTED] > 0:
        if is_new(a, state, pallet):
            state[MAY_JOIN] = 0
        else:
            state[LIFTED] -= 1
    if state[LIFTED] == 0:
        state[MAY_JOIN] = 0
    due, count = a.due[pallet], state[a.filled + row]
    if state[a.limit + row] < due:
        state[COST] += 1
    place = a.first[row] + count
    state[a.grid + place] = pallet
    state[a.soonest + place] = min(due, state[a.soonest + place - 1]) if count else due
    state[a.where + pallet] = place
    state[a.filled + row] += 1
    _refresh(a, state, row)


@inlined
def _retrieve(a: Layout, state: Vector, pallet: int) -> None:
    """Lift whatever blocks a pallet, and put the pallet on its truck."""
    place = state[a.where + pallet]
    row = np.int64(a.row[place])
    position = place - a.first[row]
    for r in range(a.floor[row], row + 1):
        for k in range(position + 1, state[a.filled + r]):
            blocker = np.int64(state[a.grid + a.first[r] + k])
            _hold(a, state, blocker)
            state[LIFTED] += 1
            # Blocking a pallet of the same truck is free, unless that one is taken first.
            if a.due[blocker] == a.due[pallet]:
                state[COST] += 1
        state[a.filled + r] = min(state[a.filled + r], position + 1)
    state[a.filled + row] = position
    state[a.where + pallet] = -1
    _refresh(a, state, row)
    state[GONE] += 1
    state[SERVED] += 1
    truck = state[TRUCK]
    if state[SERVED] == a.start[truck + 1] - a.start[truck]:
        state[TRUCK] += 1
        state[SERVED] = 0


@inlined
def _unload(a: Layout, state: Vector) -> None:
    """If it is the turn of a truck that brings pallets, take hold of them."""
    truck = state[TRUCK]
    if truck == len(a.kind) or a.kind[truck] == 0 or (state[HELD] > 0 and a.kind[truck] == 1):
        return
    state[MAY_JOIN] = state[LIFTED] > 0
    for i in range(a.start[truck + 1] - 1, a.start[truck] - 1, -1):
        _hold(a, state, np.int64(a.load[i]))
    state[TRUCK] += 1


@inlined
def easiest(a: Layout, state: Vector) -> int:
    """The pallet with the fewest blockers, of those that the truck is waiting for."""
    best, fewest = -1, len(a.row)
    for i in range(a.start[state[TRUCK]], a.start[state[TRUCK] + 1]):
        place = state[a.where + a.load[i]]
        if place < 0:
            continue
        row, blockers = a.row[place], 0
        for r in range(a.floor[row], row + 1):
            blockers += max(0, state[a.filled + r] - (place - a.first[row]) - 1)
        if blockers < fewest:
            best, fewest = a.load[i], blockers
            if blockers == 0:
                break
    return best


@inlined
def decide(a: Layout, state: Vector, which: int, row: int) -> None:
    """Retrieve pallet `which`, or place the held pallet of that index, and go on."""
    if row == OUT:
        _retrieve(a, state, which)
    else:
        put(a, state, which, row)
    _unload(a, state)
