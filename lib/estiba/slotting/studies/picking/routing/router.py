"""Measure or walk tours under any routing."""

from typing import NamedTuple

import numpy as np

from estiba.core.compiler import njit
from estiba.slotting.studies.picking.floor import Floor, with_fewer_crossings
from estiba.slotting.studies.picking.routing.one_block import one_block_metres
from estiba.slotting.studies.picking.routing.rules import (
    LARGEST_GAP,
    OPTIMAL,
    RETURN,
    S_SHAPE,
    rule_path,
)
from estiba.slotting.studies.picking.routing.shortest import shortest_metres, shortest_path
from estiba.slotting.studies.picking.routing.states import Steps, steps_for

ROUTINGS = {"optimal": OPTIMAL, "s_shape": S_SHAPE, "return": RETURN, "largest_gap": LARGEST_GAP}
# Each cross-aisle makes the recursion about six times as slow. These are the most that it uses to
# walk a tour, and to compare the many tours of a search.
MOST_TO_WALK, MOST_TO_SEARCH = 6, 3


class Router(NamedTuple):
    """A floor, and one of ``ROUTINGS`` to walk it by."""

    floor: Floor
    routing: int
    steps: Steps


def router_for(floor: Floor, routing: int, most: int = MOST_TO_WALK) -> Router:
    """A router that uses at most so many of the floor's cross-aisles."""
    floor = with_fewer_crossings(floor, most if routing == OPTIMAL else 2)
    return Router(floor, routing, steps_for(len(floor.crossings)))


@njit
def tour_metres(stops: np.ndarray, router: Router) -> float:
    """The length of a tour, from the dock and back. With no stops there is no tour."""
    floor = router.floor
    if not len(stops):
        return 0.0
    metres = 2 * abs(floor.dock_y - floor.entry)
    if router.routing != OPTIMAL:
        path = rule_path(stops, floor, router.routing)
        for leg in range(1, len(path)):
            metres += abs(path[leg][0] - path[leg - 1][0]) + abs(path[leg][1] - path[leg - 1][1])
        return metres
    if len(floor.crossings) > 2:
        return metres + shortest_metres(stops, floor, router.steps)
    length = floor.crossings[1] - floor.crossings[0]
    return metres + one_block_metres(stops, floor.x, floor.y, floor.dock_x, floor.entry, length)


@njit
def each_tour_metres(stops: np.ndarray, start: np.ndarray, router: Router) -> np.ndarray:
    """The length of each tour, where tour ``t`` has the stops from ``start[t]`` to the next."""
    metres = np.empty(len(start) - 1)
    for tour in range(len(metres)):
        metres[tour] = tour_metres(stops[start[tour] : start[tour + 1]], router)
    return metres


@njit
def walk(stops: np.ndarray, router: Router) -> tuple[np.ndarray, np.ndarray]:
    """A tour's turns, as rows of x and y, and the metres walked when each stop is reached."""
    floor = router.floor
    if router.routing == OPTIMAL:
        turns = shortest_path(stops, floor, router.steps)
    else:
        turns = rule_path(stops, floor, router.routing)
    turns.append((floor.dock_x, floor.dock_y))

    path = np.empty((len(turns) + 1, 2))
    path[0, 0] = floor.dock_x
    path[0, 1] = floor.dock_y
    reached = np.full(len(stops), np.inf)
    walked = 0.0
    count = 1
    for x, y in turns:
        from_x, from_y = path[count - 1, 0], path[count - 1, 1]
        for stop, point in enumerate(stops):
            if floor.x[point] == x and from_x == x and _between(floor.y[point], from_y, y):
                reached[stop] = min(reached[stop], walked + abs(floor.y[point] - from_y))
        if x != from_x or y != from_y:
            walked += abs(x - from_x) + abs(y - from_y)
            path[count, 0] = x
            path[count, 1] = y
            count += 1
    return path[:count], reached


@njit
def _between(value: float, one: float, other: float) -> bool:
    return min(one, other) <= value <= max(one, other)
