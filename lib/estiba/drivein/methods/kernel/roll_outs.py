"""The search's greedy rule, the published one, and runs that follow them to the end."""

import numpy as np
from numpy.typing import NDArray

from estiba.drivein.methods.arrays import AISLE, OUT
from estiba.drivein.methods.kernel.compiler import compiled, inlined
from estiba.drivein.methods.kernel.fitting import best_fit_row, cautious_row, neighbour
from estiba.drivein.methods.kernel.restacking import worth_lifting
from estiba.drivein.methods.kernel.rules import decide, easiest, is_guess, latest_held
from estiba.drivein.methods.kernel.state import (
    CLOSED,
    COST,
    DONE,
    GONE,
    HELD,
    LIFTING,
    TRUCK,
    Layout,
    Reals,
    Vector,
    copy_state,
    mix,
    real,
)


@inlined
def score_rows(a: Layout, state: Vector, pallet: int, w: Reals, scores: Reals) -> int:
    """Our rule: score every row for a pallet, and return the row with the lowest score.

    A good place costs what it spoils: the places in front of it, which can then take only pallets
    that leave sooner than this one. A place that forces a reshuffle comes after all the good ones.
    The weights `w` are listed in ``beam_search.py``. A single weight is the toll of best fit.
    """
    if is_guess(a, pallet) or (a.choice and a.never > a.horizon and len(w) == 1):
        return cautious_row(a, state, pallet, scores)
    if len(w) == 1:
        return best_fit_row(a, state, pallet, w[0], scores)
    now, due, best, lowest = state[GONE], np.int64(a.due[pallet]), 0, np.inf
    wait = max(due - now, 0)
    patience = wait / (wait + w[0])
    for r in range(len(a.depth)):
        limit = min(state[a.limit + r], a.horizon)
        score = np.inf
        if limit != CLOSED:
            wait = max(limit - now, 0)
            worth = wait / (wait + w[0])
            level, room = r - a.floor[r] + 1, a.depth[r] - state[a.filled + r] - 1
            if limit >= due:
                score = (worth - patience) * (w[1] + w[2] * room)
                score += w[3] * level + w[4] * room + w[5] * worth
                for below in range(r, a.floor[r] - 1, -1):
                    if state[a.shadow + below] <= due:
                        break
                    wait = min(state[a.shadow + below], a.horizon) - now
                    score += (wait / (wait + w[0]) - patience) * room
            else:
                score = 1e6 + w[6] * worth + w[7] * level + w[8] * room + w[9] * level * room
            if a.choice:
                other = neighbour(a, state, r)
                score += w[11] * (other >= 0 and a.pool[other] == a.pool[pallet])
            if score < lowest:
                best, lowest = r, score
        scores[r] = score
    return best


@inlined
def _draw(a: Layout, state: Vector, due: int, alpha: float, scores: Reals, luck: int) -> int:
    """The published rule: a row at random among those that block few earlier leavers."""
    low, high = np.inf, 0.0
    for r in range(len(a.depth)):
        limit, blocked = state[a.limit + r], 0.0
        if limit == CLOSED:
            scores[r] = np.inf
            continue
        if limit < due:
            for above in range(r, a.top[r]):
                for k in range(state[a.filled + r]):
                    blocked += a.due[state[a.grid + a.first[above] + k]] < due
        scores[r], low, high = blocked, min(low, blocked), max(high, blocked)
    threshold, candidates = low + alpha * (high - low) + 1e-9, 0
    for r in range(len(a.depth)):
        candidates += scores[r] <= threshold
    skip = (mix(luck) >> 8) % candidates
    for r in range(len(a.depth)):
        skip -= scores[r] <= threshold
        if skip < 0:
            break
    return r


@compiled
def roll_out(
    a: Layout, state: Vector, w: Reals, luck: int, scores: Reals, plan: Vector, cutoff: int
) -> int:
    """Carry on greedily to the end, the end of `plan`, or a cost of `cutoff`.

    With `luck` 0 the rule is ours. Other values seed the published rule, with alpha in ``w[0]``.
    Returns the number of decisions written in `plan`.
    """
    for step in range(len(plan)):
        if state[COST] >= cutoff or (state[HELD] == 0 and state[TRUCK] == len(a.kind)):
            return step
        if state[LIFTING]:
            which = pallet = worth_lifting(a, state, w[10])
            row = AISLE if pallet >= 0 else DONE
        elif state[HELD] == 0:
            which = pallet = easiest(a, state)
            row = OUT
        else:
            which = latest_held(a, state)
            pallet = state[a.hand + which]
            if luck:
                row = _draw(a, state, np.int64(a.due[pallet]), w[0], scores, luck + step)
            else:
                row = score_rows(a, state, np.int64(pallet), w, scores)
        plan[step, 0], plan[step, 1] = real(a, state, pallet), row
        decide(a, state, which, row)
    return len(plan)


@compiled
def luckiest(
    a: Layout,
    opening: Vector,
    w: Reals,
    lucks: NDArray[np.int64],
    scores: Reals,
    spare: Vector,
    plan: Vector,
    cutoff: int,
) -> int:
    """The luck with which the published rule does best, or 0 if none gets below `cutoff`."""
    best = 0
    for luck in lucks:
        copy_state(opening, spare)
        stretch = 1
        while roll_out(a, spare, w, luck * stretch, scores, plan, cutoff) == len(plan):
            stretch += 1
        if spare[COST] < cutoff:
            best, cutoff = luck, np.int64(spare[COST])  # type: ignore[assignment]
    return best
