"""Route many tours, and trace the way that the picker goes."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from estiba.core.compiler import njit
from estiba.slotting.studies.picking.floor import Floor, best_crossing
from estiba.slotting.studies.picking.routing.circuit import shortest_order
from estiba.slotting.studies.picking.routing.metres import each_tour_metres
from estiba.slotting.studies.picking.routing.router import (
    MOST_CROSSINGS,
    OPTIMAL,
    Router,
    router_of,
)
from estiba.slotting.studies.picking.routing.rules import by_rule
from estiba.slotting.studies.picking.routing.shortcuts import MOST_STOPS, shortened


class Walks(NamedTuple):
    """Routed tours.

    Attributes:
        stops: The stops of each tour, in walking order.
        metres, shortest: For each tour, its length, and whether no route is shorter, by proof.
        path: A table of tour, x and y, with a row for each stop and corner. Tours count from 1.
    """

    stops: np.ndarray
    metres: np.ndarray
    shortest: np.ndarray
    path: pd.DataFrame


def walk(stops: np.ndarray, start: np.ndarray, floor: Floor, rule: int) -> Walks:
    """Route each tour. Tour ``t`` has the stops from ``start[t]`` to the next, none repeated."""
    router = router_of(floor, rule)
    approximate = rule == OPTIMAL and len(floor.crossings) > MOST_CROSSINGS
    if rule == OPTIMAL:
        walked = _each_shortest(stops, start, router)
        if approximate:
            walked = np.concatenate([shortened(walked[a:b], floor) for a, b in pairwise(start)])
        y = floor.y[walked]
        via = best_crossing(np.roll(y, 1), y, floor)
    else:
        walked, via = _each_by_rule(stops, start, router)

    path = _path(walked, via, start, floor)
    if approximate:
        legs = path.groupby("tour")[["x", "y"]].diff().abs().sum(axis=1)
        metres = legs.groupby(path["tour"]).sum().to_numpy()
        return Walks(walked, metres, np.diff(start) <= MOST_STOPS, path)
    # Measured apart from the path, so that the checker compares two answers.
    metres = each_tour_metres(stops, start, router)
    return Walks(walked, metres, np.full(len(metres), rule == OPTIMAL), path)


def _path(walked: np.ndarray, via: np.ndarray, start: np.ndarray, floor: Floor) -> pd.DataFrame:
    """Each leg goes along its aisle to ``via``, across, and along the next aisle."""
    count = len(start) - 1
    tour = np.repeat(np.arange(1, count + 1), np.diff(start) + 2)
    docks = np.r_[start[:-1], start[1:]]
    x = np.insert(floor.x[walked], docks, floor.dock_x)
    y = np.insert(floor.y[walked], docks, floor.dock_y)
    via = np.insert(via, docks, floor.entry)
    first = np.diff(tour, prepend=0) > 0
    via[np.roll(first, 1)] = floor.entry
    by_dock = np.roll(first, 1) | np.roll(first, -1)
    via = np.where(first | ((np.roll(x, 1) == x) & ~by_dock), y, via)

    xs = np.column_stack([np.roll(x, 1), x, x]).ravel()
    ys = np.column_stack([via, via, y]).ravel()
    tours = np.repeat(tour, 3)
    moved = (np.diff(xs, prepend=np.nan) != 0) | (np.diff(ys, prepend=np.nan) != 0)
    kept = moved | (np.diff(tours, prepend=0) > 0)
    return pd.DataFrame({"tour": tours[kept], "x": xs[kept], "y": ys[kept]})


@njit
def _each_shortest(stops: np.ndarray, start: np.ndarray, router: Router) -> np.ndarray:
    walked = np.empty_like(stops)
    for tour in range(len(start) - 1):
        for place, stop in enumerate(shortest_order(stops[start[tour] : start[tour + 1]], router)):
            walked[start[tour] + place] = stop
    return walked


@njit
def _each_by_rule(
    stops: np.ndarray, start: np.ndarray, router: Router
) -> tuple[np.ndarray, np.ndarray]:
    walked = np.empty_like(stops)
    via = np.empty(len(stops))
    for tour in range(len(start) - 1):
        order, crossings = by_rule(stops[start[tour] : start[tour + 1]], router)
        for place in range(len(order)):
            walked[start[tour] + place] = order[place]
            via[start[tour] + place] = crossings[place]
    return walked, via
