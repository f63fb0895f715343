"""One step of a beam: the children of some states, their twins, and where they would lead."""

import numpy as np
from numpy.typing import NDArray

from estiba.drivein.methods.arrays import OUT
from estiba.drivein.methods.kernel.compiler import compiled, inlined
from estiba.drivein.methods.kernel.roll_outs import roll_out, score_rows
from estiba.drivein.methods.kernel.rules import decide, easiest, is_new, latest_held, may_place
from estiba.drivein.methods.kernel.state import (
    CLOSED,
    COST,
    GONE,
    HELD,
    MAY_JOIN,
    NO_CUTOFF,
    TRUCK,
    Layout,
    Reals,
    Vector,
    copy_state,
    mix,
)


@inlined
def _trapped(a: Layout, state: Vector) -> int:
    """How many held pallets have no good place left. Placing others first cannot make one."""
    if state[HELD] == 0:
        return 0
    latest = CLOSED
    for r in range(len(a.depth)):
        latest = max(latest, state[a.limit + r])
    trapped = 0
    while trapped < state[HELD] and a.due[state[a.hand + state[HELD] - trapped - 1]] > latest:
        trapped += 1
    return trapped


@inlined
def _fingerprint(a: Layout, state: Vector) -> int:
    """Equal for states that have the same futures.

    Like lanes may be swapped, and so may pallets that leave together. And of a pallet that must
    move it matters only when it will be lifted, provided that trucks take one pallet each.
    """
    total = mix(np.int64(state[TRUCK]) * 2 + state[MAY_JOIN] + 1)
    for i in range(state[HELD]):
        pallet = state[a.hand + i]
        total += mix(-2 * np.int64(a.due[pallet]) - is_new(a, state, pallet) - 7)
    lane = 0
    for r in range(len(a.depth)):
        lane = mix(lane - a.depth[r])
        for k in range(state[a.filled + r]):
            due = np.int64(a.due[state[a.grid + a.first[r] + k]])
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


@compiled
def expand(
    a: Layout,
    states: Vector,
    w: Reals,
    branches: int,
    cutoff: int,
    scores: Reals,
    children: Vector,
    origins: NDArray[np.int64],
) -> int:
    """Take one decision in each of the states that are least advanced, and copy the others.

    With ``branches == 0`` every possible decision is tried. Otherwise the pallet is the greedy's,
    and only its best rows are. Children that must reach `cutoff` are dropped. For each of the
    others `origins` gets parent, pallet (-1 for a copy), row and fingerprint. Returns how many
    there are, or -1 if they do not fit.
    """
    behind, most, made = 1 << 60, 0, 0
    for i in range(len(states)):
        progress = np.int64(states[i, TRUCK]) + states[i, GONE]
        if progress < behind or (progress == behind and states[i, HELD] > most):
            behind, most = progress, states[i, HELD]
    for i in range(len(states)):
        state = states[i]
        waits = state[TRUCK] + state[GONE] > behind or state[HELD] < most
        placing = not waits and most > 0
        if waits:
            begin, end = 0, 1
        elif placing:
            begin = latest_held(a, state) if branches else 0
            end = begin + 1 if branches else most
        else:
            begin = a.start[state[TRUCK]]
            end = begin + 1 if branches else a.start[state[TRUCK] + 1]
        for option in range(begin, end):
            which, pallet, tries = option, -1, 1
            if placing:
                if not may_place(a, state, option):
                    continue
                pallet, tries = state[a.hand + option], len(a.depth)
                score_rows(a, state, np.int64(a.due[pallet]), w, scores)
            elif not waits:
                which = pallet = easiest(a, state) if branches else a.load[option]
                if state[a.where + pallet] < 0:
                    continue
            choosy, last = placing and 0 < branches < tries, -np.inf
            for attempt in range(branches if choosy else tries):
                row = attempt if placing else OUT
                if choosy:  # the next higher score, which passes over the twins of a row
                    lowest = np.inf
                    for r in range(tries):
                        if last < scores[r] < lowest:
                            row, lowest = r, scores[r]
                    last = lowest
                if placing and (last == np.inf or scores[row] == np.inf):
                    continue
                if made == len(children):
                    return -1
                child = children[made]
                copy_state(state, child)
                if not waits:
                    decide(a, child, which, row)
                if child[COST] + _trapped(a, child) < cutoff:
                    origins[made, 0], origins[made, 1], origins[made, 2] = i, pallet, row
                    origins[made, 3] = _fingerprint(a, child)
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
