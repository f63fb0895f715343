"""Two rules that a foreman could follow: best fit, and the rule for departures that are guesses.

Each scores every row for one pallet, and returns the row with the lowest score. Time is counted in
retrievals, and ties go to the higher level.
"""

import math

import numpy as np

from estiba.drivein.methods.kernel.compiler import inlined
from estiba.drivein.methods.kernel.state import CLOSED, Layout, Reals, Vector

_OWN_KIND = -1e10  # beside its own lot, which comes before any other place of the same sort
_BAD = 1e12  # in front of an earlier leaver, which comes after every good place
_LEVEL = -1e-3
_CROWDING = 2.5  # a full lane must be needed exp(2.5) times later than a bare one, to be as good


@inlined
def neighbour(a: Layout, state: Vector, row: int) -> int:
    """The last pallet put in a row, or if that is empty in the top row of its lane. Or -1."""
    beside = row if state[a.filled + row] else a.top[row] - 1
    count = state[a.filled + beside]
    return state[a.grid + a.first[beside] + count - 1] if count else -1


@inlined
def best_fit_row(a: Layout, state: Vector, pallet: int, toll: float, scores: Reals) -> int:
    """A good place costs its time to spare, and `toll` times what it takes from places in front."""
    due, best = a.due[pallet], 0
    for r in range(len(a.depth)):
        limit = state[a.limit + r]
        score = np.inf
        if limit != CLOSED:
            score = _LEVEL * (r - a.floor[r])
            if limit >= due:
                room, taken = a.depth[r] - state[a.filled + r] - 1, 0
                for below in range(a.floor[r], r + 1):
                    taken += max(state[a.shadow + below] - due, 0)
                score += limit - due + toll * room * taken
            else:
                score += _BAD - limit
            if a.choice:
                other = neighbour(a, state, r)
                score += _OWN_KIND * (other >= 0 and a.pool[other] == a.pool[pallet])
        scores[r] = score
        if score < scores[best]:
            best = r
    return best


@inlined
def cautious_row(a: Layout, state: Vector, pallet: int, scores: Reals) -> int:
    """Beside its own lot, else in an empty lane, else in a roomy lane that should be needed late.

    A lot that is scattered over many lanes is soon in the way of something, so keeping it together
    matters more than any guess. A lane fills position by position, which leaves its front free.
    """
    due, best, floor = a.due[pallet], 0, 0
    while floor < len(a.depth):
        held, own = 0, False
        for r in range(floor, a.top[floor]):
            held += state[a.filled + r]
            other = neighbour(a, state, r)
            own |= other >= 0 and a.lot[other] == a.lot[pallet]
        size = a.depth[floor] * (a.top[floor] - floor)
        if own:
            lane = -1e4 - held
        elif held == 0:
            lane = -1e5 - size
        else:
            wait = max(state[a.shadow + floor] - a.horizon, 1)
            lane = _CROWDING * held / size - math.log(wait)
        for r in range(floor, a.top[floor]):
            limit = state[a.limit + r]
            score = lane + _LEVEL * (r - floor - 32 * state[a.filled + r]) / 1e3
            if limit == CLOSED:
                score = np.inf
            elif limit < min(due, a.horizon):
                score = _BAD - limit + _OWN_KIND * own + _LEVEL * (r - floor)
            elif own and limit >= due:
                score -= 1e6
            scores[r] = score
            if score < scores[best]:
                best = r
        floor = a.top[floor]
    return best
