"""The rules of the rack.

Everything rests on one fact. A pallet put in front of one that leaves earlier will have to be
lifted, and no other pallet will. So a reshuffle is charged when the pallet is *placed*, and each
row needs only its ``limit``: the earliest departure among the pallets behind its next place.

Without the restriction to blockers, any other pallet may be lifted after a retrieval. That costs
one more, unless the pallet has been charged for already.

Where orders leave a choice, departures are only a forecast: two pallets of a pool exchange theirs
whenever the truck takes one for the other. So there a reshuffle is charged when it is made.
"""

import numpy as np

from estiba.drivein.methods.arrays import AISLE, OUT
from estiba.drivein.methods.kernel.compiler import compiled, inlined
from estiba.drivein.methods.kernel.state import (
    CLOSED,
    COST,
    DONE,
    GONE,
    HELD,
    LIFTED,
    LIFTING,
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
def is_guess(a: Layout, pallet: int) -> bool:
    """Whether a pallet's departure comes from an outlook."""
    return a.never > a.horizon and a.due[pallet] >= a.horizon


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
    if state[a.limit + row] < min(due, a.horizon) and not a.choice:
        state[COST] += 1
    place = a.first[row] + count
    state[a.grid + place] = pallet
    state[a.soonest + place] = min(due, state[a.soonest + place - 1]) if count else due
    state[a.where + pallet] = place
    state[a.filled + row] += 1
    _refresh(a, state, row)


@inlined
def earliest_behind(a: Layout, state: Vector, row: int, position: int) -> int:
    """The earliest departure among the pallets that one in this place blocks."""
    earliest = a.never
    for above in range(row, a.top[row] if position else row):
        earliest = min(earliest, state[a.soonest + a.first[above] + position - 1])
    return earliest


@inlined
def _take_out(a: Layout, state: Vector, pallet: int, keep: bool) -> None:
    """Lift whatever blocks a pallet and take it out. With `keep`, it waits in the aisle too."""
    place = state[a.where + pallet]
    row = np.int64(a.row[place])
    position = place - a.first[row]
    for r in range(a.floor[row], row + 1):
        for k in range(position + (r < row or not keep), state[a.filled + r]):
            lifted = np.int64(state[a.grid + a.first[r] + k])
            _hold(a, state, lifted)
            state[LIFTED] += 1
            due = a.due[lifted]
            if a.choice or (due <= a.due[pallet] and due <= earliest_behind(a, state, r, k)):
                state[COST] += 1
        state[a.filled + r] = min(state[a.filled + r], position + 1)
    state[a.filled + row] = position
    _refresh(a, state, row)


@inlined
def _depart(a: Layout, state: Vector, pallet: int) -> None:
    """Put a pallet that has been taken out on its truck."""
    row = a.row[state[a.where + pallet]]
    state[a.where + pallet] = -1
    state[GONE] += 1
    state[SERVED] += 1
    truck = state[TRUCK]
    if state[SERVED] == a.start[truck + 1] - a.start[truck]:
        state[TRUCK] += 1
        state[SERVED] = 0
    if not a.restricted and state[TRUCK] < len(a.kind):
        state[LIFTING] = row + 1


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
def _exchange(a: Layout, state: Vector, chosen: int) -> int:
    """Let a pallet change roles with one of its pool that the truck expects. Returns that one."""
    expected = chosen
    if a.due[chosen] != a.due[a.load[a.start[state[TRUCK]]]]:
        for i in range(a.start[state[TRUCK]], a.start[state[TRUCK] + 1]):
            if a.pool[a.load[i]] == a.pool[chosen] and state[a.where + a.load[i]] >= 0:
                expected = a.load[i]
                break
        for part in (a.where, a.name):
            one, other = part + chosen, part + expected
            state[one], state[other] = state[other], state[one]
        for pallet in (chosen, expected):
            state[a.grid + state[a.where + pallet]] = pallet
        for pallet in (chosen, expected):
            row, soonest = np.int64(a.row[state[a.where + pallet]]), a.never
            for place in range(a.first[row], a.first[row] + state[a.filled + row]):
                soonest = min(soonest, a.due[state[a.grid + place]])
                state[a.soonest + place] = soonest
            _refresh(a, state, row)
    return expected


@inlined
def mark_wanted(a: Layout, state: Vector, mark: int) -> None:
    """Set the pools that the truck is waiting for to `mark`, in ``a.wanted``."""
    for i in range(a.start[state[TRUCK]], a.start[state[TRUCK] + 1]):
        if state[a.where + a.load[i]] >= 0:
            a.wanted[a.pool[a.load[i]]] = mark


@inlined
def _blockers(a: Layout, state: Vector, place: int) -> int:
    row, count = a.row[place], 0
    for r in range(a.floor[row], row + 1):
        count += max(0, state[a.filled + r] - (place - a.first[row]) - 1)
    return count


@inlined
def easiest(a: Layout, state: Vector) -> int:
    """The pallet with the fewest blockers, of those that the truck would take."""
    best, fewest = -1, len(a.row)
    for i in range(a.start[state[TRUCK]], a.start[state[TRUCK] + 1]):
        at = np.int64(state[a.where + a.load[i]])
        count = _blockers(a, state, at) if at >= 0 else fewest
        if count < fewest:
            best, fewest = a.load[i], count
            if fewest == 0:
                return best
    if a.choice:  # another pallet of the same pool may be easier than any that was expected
        mark_wanted(a, state, np.int64(1))
        for r in range(len(a.depth)):
            end = a.first[r] + state[a.filled + r]
            for place in range(max(a.first[r], end - fewest), end):
                if a.wanted[a.pool[state[a.grid + place]]]:
                    count = _blockers(a, state, place)
                    if count < fewest:
                        best, fewest = state[a.grid + place], count
        mark_wanted(a, state, np.int64(0))
    return best


@inlined
def decide(a: Layout, state: Vector, which: int, row: int) -> None:
    """Retrieve or lift pallet `which`, or place the held pallet of that index, and go on."""
    if row >= 0:
        put(a, state, which, row)
    elif row == DONE:
        state[LIFTING] = 0
    else:
        if row == OUT and a.choice:
            which = _exchange(a, state, which)
        _take_out(a, state, which, row == AISLE)
        if row == OUT:
            _depart(a, state, which)
    if not state[LIFTING]:
        _unload(a, state)
