"""The length of a tour alone, which is all that a search needs."""

import numpy as np

from estiba.core.compiler import njit
from estiba.slotting.studies.picking.routing.recursion import one_block_metres, shortest_edges
from estiba.slotting.studies.picking.routing.router import OPTIMAL, Router
from estiba.slotting.studies.picking.routing.rules import by_rule


@njit
def tour_metres(stops: np.ndarray, router: Router) -> float:
    """The metres of a tour. Its stops ascend, and may repeat."""
    if not len(stops):
        return 0.0
    if router.rule == OPTIMAL:
        if len(router.crossings) == 2:
            return router.approach + one_block_metres(stops, router)
        return router.approach + shortest_edges(stops, router)[0]

    walked, via = by_rule(stops, router)
    metres = router.approach
    x, y = router.dock_x, router.entry
    for place, stop in enumerate(walked):
        turn = y if router.x[stop] == x else via[place]
        metres += abs(turn - y) + abs(router.x[stop] - x) + abs(router.y[stop] - turn)
        x, y = router.x[stop], router.y[stop]
    return metres + abs(router.entry - y) + abs(router.dock_x - x)


@njit
def each_tour_metres(stops: np.ndarray, start: np.ndarray, router: Router) -> np.ndarray:
    """The metres of each tour. Tour ``t`` has the stops from ``start[t]`` to the next."""
    metres = np.empty(len(start) - 1)
    for tour in range(len(metres)):
        metres[tour] = tour_metres(stops[start[tour] : start[tour + 1]], router)
    return metres
