"""The shortest tour on a floor with any number of cross-aisles: see ``states``."""

import numpy as np

from estiba.core.compiler import njit
from estiba.slotting.studies.picking.floor import Floor
from estiba.slotting.studies.picking.routing.states import (
    FINISHED,
    FROM_BACK,
    FROM_BOTH,
    FROM_FRONT,
    NOT_AT_ALL,
    ONCE,
    TWICE,
    UNBEGUN,
    UNTOUCHED,
    Steps,
)


@njit
def shortest_metres(stops: np.ndarray, floor: Floor, steps: Steps) -> float:
    """The shortest tour from the point of a cross-aisle where the dock joins it."""
    metres, _ = _prices(stops, floor, _columns(stops, floor))
    return _recursion(metres, steps)[-1, FINISHED]


@njit
def shortest_path(stops: np.ndarray, floor: Floor, steps: Steps) -> list[tuple[float, float]]:
    """The x and y of each turn of that tour."""
    columns = _columns(stops, floor)
    metres, turns = _prices(stops, floor, columns)
    ways = _best_ways(_recursion(metres, steps), metres, steps)
    blocks = len(floor.crossings) - 1
    dock = (np.searchsorted(columns, floor.dock_x), np.searchsorted(floor.crossings, floor.entry))

    path = []
    seen = np.zeros((len(columns), blocks + 1), np.bool_)
    for column, crossing in _circuit(ways, blocks, dock):
        junction = (columns[column], floor.crossings[crossing])
        path.append(junction)
        if seen[column, crossing]:
            continue
        seen[column, crossing] = True
        for block, way in ((crossing, FROM_FRONT), (crossing - 1, FROM_BACK)):
            if 0 <= block < blocks and ways[column, block] in (way, FROM_BOTH):
                both = ways[column, block] == FROM_BOTH
                path.append((columns[column], turns[column, block, int(both), way - FROM_FRONT]))
                path.append(junction)
    return path


@njit
def _columns(stops: np.ndarray, floor: Floor) -> np.ndarray:
    """The x of the dock and of the aisles that may be needed: with a stop, or next to the dock."""
    columns = np.empty(len(floor.aisles) + 1)
    beside = np.searchsorted(floor.aisles, floor.dock_x)
    in_aisle = beside < len(floor.aisles) and floor.aisles[beside] == floor.dock_x
    count = stop = 0
    for number in range(len(floor.aisles) + 1):
        if number == beside:
            columns[count] = floor.dock_x
            count += 1
        if number == len(floor.aisles):
            break
        needed = not in_aisle and beside - 1 <= number <= beside
        while stop < len(stops) and floor.x[stops[stop]] == floor.aisles[number]:
            needed = True
            stop += 1
        if needed and floor.aisles[number] != floor.dock_x:
            columns[count] = floor.aisles[number]
            count += 1
    return columns[:count]


@njit
def _prices(stops: np.ndarray, floor: Floor, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The metres of each way to make each decision, and where a picker turns back in an aisle.

    Returns:
        Metres by column, decision and way. And the y of the turn by column, block, whether the
        aisle is entered from both ends, and the end: front or back.
    """
    blocks = len(floor.crossings) - 1
    metres = np.full((len(columns), 2 * blocks + 1, 6), np.inf)
    turns = np.zeros((len(columns), blocks, 2, 2))
    stop = 0
    for column, x in enumerate(columns):
        for block in range(blocks):
            front, back = floor.crossings[block], floor.crossings[block + 1]
            price, turn = metres[column, block], turns[column, block]
            if x != floor.dock_x or x in floor.aisles:
                price[ONCE] = back - front
                price[TWICE] = 2 * (back - front)
            first = stop
            while stop < len(stops) and floor.x[stops[stop]] == x and floor.y[stops[stop]] <= back:
                y = floor.y[stops[stop]]
                if stop == first:
                    turn[0, 1] = y
                elif y - turn[0, 0] > turn[1, 1] - turn[1, 0]:
                    turn[1, 0] = turn[0, 0]
                    turn[1, 1] = y
                    price[FROM_BOTH] = 2 * (turn[1, 0] - front + back - y)
                turn[0, 0] = y
                stop += 1
            if stop == first:
                price[NOT_AT_ALL] = 0
            else:
                price[FROM_FRONT] = 2 * (turn[0, 0] - front)
                price[FROM_BACK] = 2 * (back - turn[0, 1])

        for crossing, y in enumerate(floor.crossings):
            price = metres[column, blocks + crossing]
            price[NOT_AT_ALL] = 0
            if x != floor.dock_x or y != floor.entry:
                price[UNTOUCHED] = 0
            if column + 1 < len(columns):
                price[ONCE] = columns[column + 1] - x
                price[TWICE] = 2 * price[ONCE]
    return metres, turns


@njit
def _recursion(metres: np.ndarray, steps: Steps) -> np.ndarray:
    """The least metres for each state, after each decision."""
    columns, decisions, _ = metres.shape
    changes = steps.changes
    least = np.full((columns * decisions + 1, steps.states), np.inf)
    least[0, UNBEGUN] = 0
    for done in range(columns * decisions):
        column, decision = divmod(done, decisions)
        before, after, price = least[done], least[done + 1], metres[column, decision]
        for row in range(steps.start[decision], steps.start[decision + 1]):
            total = before[changes[row, 0]] + price[changes[row, 1]]
            after[changes[row, 2]] = min(after[changes[row, 2]], total)
    return least


@njit
def _best_ways(least: np.ndarray, metres: np.ndarray, steps: Steps) -> np.ndarray:
    """The way that the shortest tour makes each decision, traced back from its end."""
    columns, decisions, _ = metres.shape
    ways = np.zeros((columns, decisions), np.int64)
    state = FINISHED
    for done in range(columns * decisions - 1, -1, -1):
        column, decision = divmod(done, decisions)
        for row in range(steps.start[decision], steps.start[decision + 1]):
            before, way = steps.changes[row, 0], steps.changes[row, 1]
            total = least[done, before] + metres[column, decision, way]
            if steps.changes[row, 2] == state and total == least[done + 1, state]:
                ways[column, decision] = way
                state = before
                break
    return ways


@njit
def _circuit(ways: np.ndarray, blocks: int, dock: tuple[int, int]) -> list[tuple[int, int]]:
    """Junctions, as column and cross-aisle, in an order that makes every walk (Hierholzer)."""
    walks = ways * (ways <= TWICE)
    trail = [dock]
    circuit = []
    while trail:
        column, crossing = trail[-1]
        if crossing < blocks and walks[column, crossing]:
            walks[column, crossing] -= 1
            trail.append((column, crossing + 1))
        elif crossing > 0 and walks[column, crossing - 1]:
            walks[column, crossing - 1] -= 1
            trail.append((column, crossing - 1))
        elif walks[column, blocks + crossing]:
            walks[column, blocks + crossing] -= 1
            trail.append((column + 1, crossing))
        elif column > 0 and walks[column - 1, blocks + crossing]:
            walks[column - 1, blocks + crossing] -= 1
            trail.append((column - 1, crossing))
        else:
            circuit.append(trail.pop())
    circuit.reverse()
    return circuit
