"""From the recursion's edges to the order of the stops: Hierholzer's Euler circuit."""

import numpy as np

from estiba.core.compiler import njit
from estiba.slotting.studies.picking.routing.recursion import block_end, shortest_edges, widest_gap
from estiba.slotting.studies.picking.routing.router import Router
from estiba.slotting.studies.picking.routing.states import (
    FROM_BACK,
    FROM_BOTH,
    FROM_FRONT,
    SKIP,
    THROUGH,
)

BACK, RIGHT = 0, 1  # two of the four sides of a node; the opposite side is 2 more


@njit
def shortest_order(stops: np.ndarray, router: Router) -> np.ndarray:
    """The stops of a shortest tour, in walking order."""
    neighbour, edges, dock = _graph(stops, router)
    walked = np.empty_like(stops)
    seen = np.zeros(len(stops), np.bool_)
    count = 0
    trail = np.empty(4 * len(edges), np.int64)
    trail[0] = dock
    depth = 0
    while depth >= 0:
        node = trail[depth]
        side = 0
        while side < 4 and not edges[node, side]:
            side += 1
        if side < 4:
            depth += 1
            trail[depth] = neighbour[node, side]
            edges[node, side] -= 1
            edges[trail[depth], (side + 2) % 4] -= 1
            continue
        depth -= 1
        if node < len(stops) and not seen[node]:
            seen[node] = True
            walked[count] = stops[node]
            count += 1
    return walked


@njit
def _graph(stops: np.ndarray, router: Router) -> tuple[np.ndarray, np.ndarray, int]:
    """For each node and side, the neighbour and the edges to it. Then the dock's node.

    The nodes are the stops, and then the junctions, column by column.
    """
    _, starts, choices = shortest_edges(stops, router)
    rows = len(router.crossings)
    nodes = len(stops) + len(choices) * rows
    neighbour = np.zeros((nodes, 4), np.int64)
    edges = np.zeros((nodes, 4), np.int64)
    dock = stop = 0
    for column in range(len(choices)):
        junction = len(stops) + column * rows
        is_dock = starts[column] == starts[column + 1]
        for row in range(rows):
            times = choices[column, rows - 1 + row]
            if times:
                _join(junction + row, junction + row + rows, RIGHT, times, neighbour, edges)
            if is_dock and router.crossings[row] == router.entry:
                dock = junction + row
        for block in range(rows - 1):
            way = choices[column, block]
            if is_dock or way == SKIP:
                continue
            end = block_end(stops, stop, starts[column + 1], block, router)
            unwalked = _unwalked(stops[stop:end], way, router) + stop
            for upper in range(stop, end + 1):
                below = upper - 1 if upper > stop else junction + block
                above = upper if upper < end else junction + block + 1
                if upper != unwalked:
                    _join(below, above, BACK, 1 if way == THROUGH else 2, neighbour, edges)
            stop = end
    return neighbour, edges, dock


@njit
def _unwalked(stops: np.ndarray, way: int, router: Router) -> int:
    """How many of a block's stops lie before the stretch that is not walked. -1 if all is."""
    if way == FROM_BOTH:
        return widest_gap(stops, router)[0]
    if way == FROM_FRONT:
        return len(stops)
    return 0 if way == FROM_BACK else -1


@njit
def _join(
    node: int, other: int, side: int, times: int, neighbour: np.ndarray, edges: np.ndarray
) -> None:
    neighbour[node, side] = other
    neighbour[other, side + 2] = node
    edges[node, side] = times
    edges[other, side + 2] = times
