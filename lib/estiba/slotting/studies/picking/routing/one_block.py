"""The length of the shortest tour between two cross-aisles (Ratliff and Rosenthal, 1983).

Cut the floor beside an aisle. All that matters about the part of the tour on the left is how it
meets the cut, and there are few ways. The recursion keeps the least metres for each, aisle by
aisle. The searches call it millions of times, so it is written out here. ``shortest`` finds the
way itself, for any number of cross-aisles.
"""

from typing import TypeAlias

import numpy as np

from estiba.core.compiler import njit

# The tour so far: has not begun; crosses the cut once at each end; twice at the front; twice at
# the back; twice at both, and is in one piece; twice at both, and is in two pieces.
Least: TypeAlias = tuple[float, float, float, float, float, float]


@njit
def one_block_metres(
    stops: np.ndarray, x: np.ndarray, y: np.ndarray, dock_x: float, entry: float, length: float
) -> float:
    """The shortest tour from the point of a cross-aisle where the dock joins it.

    Args:
        x, y: Where each point is.
        entry, length: The y of the dock's cross-aisle, and the metres to the other.
    """
    never = np.inf
    least = (0.0, never, never, never, never, never)
    here = min(dock_x, x[stops[0]])
    dock_ahead = True
    stop = 0
    while stop < len(stops):
        aisle = x[stops[stop]]
        if dock_ahead and dock_x <= aisle:
            least = _advance(least, dock_x - here, never, 0.0, never, never)
            here = dock_x
            dock_ahead = False

        first = last = abs(y[stops[stop]] - entry)
        gap = 0.0
        stop += 1
        while stop < len(stops) and x[stops[stop]] == aisle:
            depth = abs(y[stops[stop]] - entry)
            gap = max(gap, abs(depth - last))
            last = depth
            stop += 1
        from_front = 2 * max(first, last)
        from_back = 2 * (length - min(first, last))
        least = _advance(least, aisle - here, length, from_front, from_back, 2 * (length - gap))
        here = aisle

    if dock_ahead:
        least = _advance(least, dock_x - here, never, 0.0, never, never)
    return min(least[2], least[3], least[4])


@njit
def _advance(
    least: Least, across: float, through: float, from_front: float, from_back: float, both: float
) -> Least:
    """Step across to the next aisle, and pick it in each way. The dock is picked from the front."""
    unbegun, odd, front, back, joined, apart = least
    odd += 2 * across
    front = min(unbegun, min(front, joined) + 2 * across)
    back = min(unbegun, min(back, joined) + 2 * across)
    joined += 4 * across
    apart += 4 * across

    in_and_out = min(from_front, from_back, both)
    even = min(front, back, apart)
    return (
        np.inf,
        min(odd + in_and_out, min(even, joined) + through),
        front + from_front,
        back + from_back,
        min(odd + through, joined + in_and_out, even + 2 * through),
        min(apart + in_and_out, front + min(from_back, both), back + min(from_front, both)),
    )
