"""One step of a beam: the children of some states, their twins, and where they would lead."""

import numpy as np
from numpy.typing import NDArray

from estiba.drivein.methods.arrays import AISLE, OUT
from estiba.drivein.methods.kernel.compiler import compiled, inlined
from estiba.drivein.methods.kernel.restacking import earliest_in_lane, worth_lifting
from estiba.drivein.methods.kernel.roll_outs import roll_out, score_rows
from estiba.drivein.methods.kernel.rules import (
    decide,
    easiest,
    is_guess,
    is_new,
    latest_held,
    mark_wanted,
    may_place,
)
from estiba.drivein.methods.kernel.state import (
    CLOSED,
    COST,
    DONE,
    GONE,
    HELD,
    LIFTING,
    MAY_JOIN,
    NO_CUTOFF,
    TRUCK,
    Layout,
    Reals,
    Vector,
    copy_state,
    mix,
    real,
)


@inlined
def _trapped(a: Layout, state: Vector) -> int:
    """How many held pallets have no good place left. Placing others first cannot make one."""
    if state[HELD] == 0 or state[LIFTING] or a.choice:
        return 0
    latest = CLOSED
    for r in range(len(a.depth)):
        latest = max(latest, state[a.limit + r])
    if latest >= a.horizon:
        return 0
    trapped = 0
    while trapped < state[HELD] and a.due[state[a.hand + state[HELD] - trapped - 1]] > latest:
        trapped += 1
    return trapped


@inlined
def _fingerprint(a: Layout, state: Vector) -> int:
    """Equal for states that have the same futures.

    Like lanes may be swapped, and so may the pallets of a pool. And of a pallet that must
    move it matters only when it will be lifted, provided that trucks take one pallet each.
    """
    kind = a.pool if a.choice else a.due
    total = mix(np.int64(state[TRUCK]) * 4 + 2 * (state[LIFTING] > 0) + state[MAY_JOIN] + 1)
    for i in range(state[HELD]):
        pallet = state[a.hand + i]
        total += mix(-2 * np.int64(kind[pallet]) - is_new(a, state, pallet) - 7)
    lane = 0
    for r in range(len(a.depth)):
        lane = mix(lane - a.depth[r])
        for k in range(state[a.filled + r]):
            due = np.int64(kind[state[a.grid + a.first[r] + k]])
            lifted_at = due
            if a.one_by_one and k > 0:
                for above in range(r, a.top[r]):
                    lifted_at = min(lifted_at, state[a.soonest + a.first[above] + k - 1])
            if lifted_at < due:
                total += mix(mix(due + 1) + lifted_at)
                due = np.int64(a.never + 1)
            lane = mix(lane + due + 1)
        if r + 1 == a.top[r]:
            total += mix(lane)
            lane = 0
    return total


@inlined
def _progress(state: Vector) -> int:
    """A number that every decision raises: lifting fills the aisle, and placing empties it."""
    within = state[HELD] if state[LIFTING] else (1 << 24) - state[HELD]
    return ((np.int64(state[TRUCK]) + state[GONE]) << 25) + within


@inlined
def _option(options: Vector, count: int, which: int, pallet: int, row: int) -> int:
    options[count, 0], options[count, 1], options[count, 2] = which, pallet, row
    return count + 1


@inlined
def _best_options(
    a: Layout, state: Vector, w: Reals, branches: int, scores: Reals, options: Vector
) -> int:
    """The greedy's pallet in its best rows, or the next step of restacking a lane."""
    if state[LIFTING]:
        count, chosen = _option(options, 0, 0, 0, DONE), worth_lifting(a, state, w[10])
        near = earliest_in_lane(a, state, np.int64(state[LIFTING] - 1), np.int64(-1))
        for pallet in (chosen, near if near != chosen else -1):
            if pallet >= 0:
                count = _option(options, count, pallet, pallet, AISLE)
        return count
    if state[HELD] == 0:
        pallet = easiest(a, state)
        return _option(options, 0, pallet, pallet, OUT)
    which, last = latest_held(a, state), -np.inf
    pallet = state[a.hand + which]
    best = score_rows(a, state, np.int64(pallet), w, scores)
    if is_guess(a, pallet):  # what its place will cost is out of sight, so the rule decides
        return _option(options, 0, which, pallet, best)
    for count in range(branches):  # the next higher score, which passes over the twins of a row
        row, lowest = 0, np.inf
        for r in range(len(a.depth)):
            if last < scores[r] < lowest:
                row, lowest = r, scores[r]
        if lowest == np.inf:
            return count
        last = lowest
        _option(options, count, which, pallet, row)
    return branches


@inlined
def _all_options(a: Layout, state: Vector, options: Vector) -> int:
    """Every decision that can be taken next. Returns -1 if they do not fit."""
    count, rows = 0, len(a.depth)
    if (state[HELD] + 1) * rows + len(a.row) >= len(options):
        return -1
    if state[LIFTING]:  # one front pallet at a time reaches every set that can be lifted
        count = _option(options, count, 0, 0, DONE)
        for r in range(rows):
            if state[a.filled + r]:
                pallet = state[a.grid + a.first[r] + state[a.filled + r] - 1]
                count = _option(options, count, pallet, pallet, AISLE)
    elif state[HELD] == 0:
        mark_wanted(a, state, np.int64(1))
        for r in range(rows):
            for place in range(a.grid + a.first[r], a.grid + a.first[r] + state[a.filled + r]):
                if a.wanted[a.pool[state[place]]]:
                    count = _option(options, count, state[place], state[place], OUT)
        mark_wanted(a, state, np.int64(0))
    else:
        for which in range(state[HELD]):
            for r in range(rows):
                if state[a.limit + r] != CLOSED and may_place(a, state, which):
                    count = _option(options, count, which, state[a.hand + which], r)
    return count


@compiled
def expand(
    a: Layout,
    states: Vector,
    w: Reals,
    branches: int,
    cutoff: int,
    scores: Reals,
    options: Vector,
    children: Vector,
    origins: NDArray[np.int64],
) -> int:
    """Take one decision in each of the states that are least advanced, and copy the others.

    With ``branches == 0`` every possible decision is tried, and otherwise the greedy's best.
    Children that must reach `cutoff` are dropped. For each of the others `origins` gets parent,
    pallet (-1 for a copy), row and fingerprint. Returns how many there are, or -1 if too many.
    """
    least, made = 1 << 62, 0
    for i in range(len(states)):
        least = min(least, _progress(states[i]))
    for i in range(len(states)):
        if _progress(states[i]) > least:
            count = _option(options, 0, -1, -1, 0)
        elif branches:
            count = _best_options(a, states[i], w, branches, scores, options)
        else:
            count = _all_options(a, states[i], options)
        if count < 0 or made + count > len(children):
            return -1
        for option in range(count):
            child, pallet, row = children[made], options[option, 1], np.int64(options[option, 2])
            copy_state(states[i], child)
            if pallet >= 0:
                decide(a, child, np.int64(options[option, 0]), row)
            if child[COST] + _trapped(a, child) < cutoff:
                origins[made, 0], origins[made, 1] = i, real(a, states[i], pallet)
                origins[made, 2], origins[made, 3] = row, _fingerprint(a, child)
                made += 1
    return made


@compiled
def look_ahead(
    a: Layout,
    states: Vector,
    chosen: NDArray[np.int64],
    w: Reals,
    scores: Reals,
    spare: Vector,
    plan: Vector,
    outcomes: NDArray[np.int64],
) -> None:
    """Roll out the chosen states. `outcomes` gets the cost reached and the decisions taken."""
    for i in range(len(chosen)):
        copy_state(states[chosen[i]], spare)
        outcomes[i, 1] = roll_out(a, spare, w, np.int64(0), scores, plan, np.int64(NO_CUTOFF))
        outcomes[i, 0] = spare[COST]
