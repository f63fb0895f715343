"""Three rules that a picker can remember. They are rules for one block, so they change aisles only
at the two ends and on the dock's own cross-aisle.

Return: enter each aisle that has a stop, and come back the same way.
S-shape: walk right through each such aisle. If one is left over, return from the last.
Largest gap: walk through the first and the last. Enter the others from both ends, so as to leave
out the longest stretch without a stop.
"""

import numpy as np

from estiba.core.compiler import njit
from estiba.slotting.studies.picking.routing.router import LARGEST_GAP, S_SHAPE, Router


@njit
def by_rule(stops: np.ndarray, router: Router) -> tuple[np.ndarray, np.ndarray]:
    """The stops in walking order, and for each the y of the cross-aisle that leads to its aisle.

    The picker starts at the side of the tour that is nearer the dock.
    """
    xs = router.x
    starts = np.empty(len(stops) + 1, np.int64)
    aisles = 0
    for stop in range(len(stops)):
        if stop == 0 or xs[stops[stop]] != xs[stops[stop - 1]]:
            starts[aisles] = stop
            aisles += 1
    starts[aisles] = len(stops)
    rightwards = router.dock_x - xs[stops[0]] <= xs[stops[-1]] - router.dock_x
    near, far = router.crossings[0], router.crossings[-1]
    upwards = router.entry - near <= far - router.entry
    if not upwards:
        near, far = far, near

    walked = np.empty_like(stops)
    via = np.empty(len(stops))
    count = 0
    gaps = router.rule == LARGEST_GAP and aisles > 1
    # Largest gap passes the aisles three times: from the dock to the first, out, and home.
    for turn in range(3 * aisles if gaps else aisles):
        lap, rank = divmod(turn, aisles)
        if gaps and lap != 1:
            rank = aisles - 1 - rank
        aisle = rank if rightwards else aisles - 1 - rank
        here = stops[starts[aisle] : starts[aisle + 1]]
        if not upwards:
            here = here[::-1]

        first, last = 0, len(here)
        from_far = router.rule == S_SHAPE and rank % 2 == 1
        if gaps:
            from_far = lap == 1 and rank > 0
            split = 0 if rank == aisles - 1 else _before_gap(here, near, far, router.y)
            before_dock = (xs[here[0]] < router.dock_x) == rightwards
            if rank == 0:
                last *= lap == 1
            elif lap == 1:
                first = split
            else:
                last = split * (before_dock == (lap == 0))
        crossing = far if from_far else near if router.rule == S_SHAPE and rank else router.entry
        for place in range(first, last):
            walked[count] = here[first + last - 1 - place if from_far else place]
            via[count] = crossing
            count += 1
    return walked, via


@njit
def _before_gap(stops: np.ndarray, near: float, far: float, ys: np.ndarray) -> int:
    """How many of an aisle's stops come before its largest gap. The ends count as stops."""
    count = 0
    largest = -1.0
    before = near
    for place in range(len(stops) + 1):
        y = ys[stops[place]] if place < len(stops) else far
        if abs(y - before) >= largest:
            count = place
            largest = abs(y - before)
        before = y
    return count
