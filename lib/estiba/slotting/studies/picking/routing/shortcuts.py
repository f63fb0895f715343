"""Tours on a floor with more cross-aisles than the recursion can take."""

import numpy as np

from estiba.core.compiler import njit
from estiba.core.status import ROUNDING
from estiba.slotting.studies.picking.floor import Floor, best_crossing

MOST_STOPS = 12  # for Held and Karp's recursion, which doubles its work with each stop


def shortened(walked: np.ndarray, floor: Floor) -> np.ndarray:
    """A tour's stops in an order that suits every cross-aisle: the best, up to ``MOST_STOPS``."""
    x = np.r_[floor.dock_x, floor.x[walked]]
    y = np.r_[floor.entry, floor.y[walked]]
    across = abs(x - x[:, np.newaxis])
    via = np.where(across == 0, y, best_crossing(y, y[:, np.newaxis], floor))
    metres = across + abs(via - y) + abs(via - y[:, np.newaxis])
    order = _held_karp(metres) if len(walked) <= MOST_STOPS else _two_opt(metres)
    return walked[order - 1]


@njit
def _held_karp(metres: np.ndarray) -> np.ndarray:
    """The best order of nodes 1 and up, on a tour from node 0."""
    count = len(metres) - 1
    # The shortest way home from a stop, through a set of other stops.
    home = np.full((2**count, count + 1), np.inf)
    onward = np.zeros((2**count, count + 1), np.int64)
    for node in range(count + 1):
        home[0, node] = metres[node, 0]
    for others in range(1, 2**count):
        for then in range(1, count + 1):
            if others >> (then - 1) & 1:
                rest = home[others - (1 << (then - 1)), then]
                for node in range(count + 1):
                    if metres[node, then] + rest < home[others, node]:
                        home[others, node] = metres[node, then] + rest
                        onward[others, node] = then
    order = np.empty(count, np.int64)
    others = 2**count - 1
    node = 0
    for place in range(count):
        node = order[place] = onward[others, node]
        others -= 1 << (node - 1)
    return order


@njit
def _two_opt(metres: np.ndarray) -> np.ndarray:
    """Nodes 1 and up, after reversing stretches of the tour for as long as that shortens it."""
    tour = np.arange(len(metres) + 1) % len(metres)
    improved = True
    while improved:
        improved = False
        for first in range(1, len(metres)):
            for last in range(first + 1, len(metres)):
                before, after = tour[first - 1], tour[last + 1]
                old = metres[before, tour[first]] + metres[tour[last], after]
                if metres[before, tour[last]] + metres[tour[first], after] < old * (1 - ROUNDING):
                    for step in range((last - first + 1) // 2):
                        one, other = first + step, last - step
                        tour[one], tour[other] = tour[other], tour[one]
                    improved = True
    return tour[1:-1]
