"""Two rules that a foreman could follow: best fit, and the rule for departures that are guesses.

Each scores every row for one pallet, and returns the row with the lowest score. Time is counted in
retrievals, and ties go to the higher level.
"""

import numpy as np

from estiba.drivein.methods.kernel.compiler import inlined
from estiba.drivein.methods.kernel.state import CLOSED, Layout, Reals, Vector

_OWN_KIND = -1e10  # beside its own lot, which comes before any other place of the same sort
_BAD = 1e12  # in front of an earlier leaver, which comes after every good place
_LEVEL = -1e-3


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
    """Beside its own lot, else in an empty lane, else in the lane that should be needed last."""
    due, best = a.due[pallet], 0
    for r in range(len(a.depth)):
        limit = state[a.limit + r]
        score = np.inf
        if limit != CLOSED:
            score = _LEVEL * (r - a.floor[r])
            other = neighbour(a, state, r)
            own = other >= 0 and a.lot[other] == a.lot[pallet]
            if limit < min(due, a.horizon):
                score += _BAD - limit + _OWN_KIND * own
            elif own and limit >= due:
                score += _OWN_KIND
            else:
                room = a.depth[r] - state[a.filled + r]
                score -= 200.0 * state[a.shadow + a.floor[r]] + room
        scores[r] = score
        if score < scores[best]:
            best = r
    return best
