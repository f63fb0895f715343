"""Three rules that a picker can follow without a map.

They are rules for one block, so they use the dock's cross-aisle and the outermost one. If there
are aisles on both sides of the dock's cross-aisle, each side gets a round of its own.
"""

from typing import TypeAlias

import numpy as np

from estiba.core.compiler import njit
from estiba.slotting.studies.picking.floor import Floor

OPTIMAL, S_SHAPE, RETURN, LARGEST_GAP = range(4)

Path: TypeAlias = list[tuple[float, float]]
# An aisle with stops: its x, the y of its deepest stop, and the y at each end of its largest gap.
Aisle: TypeAlias = tuple[float, float, float, float]


@njit
def rule_path(stops: np.ndarray, floor: Floor, rule: int) -> Path:
    """The x and y of each turn, from the point of a cross-aisle where the dock joins it."""
    front = floor.entry
    path = [(floor.dock_x, front)]
    for back in (floor.crossings[-1], floor.crossings[0]):
        aisles = _aisles(stops, floor, back)
        if rule == RETURN or len(aisles) == 1:
            for x, deepest, _, _ in aisles:
                _in_and_out(path, x, front, deepest)
        elif rule == S_SHAPE:
            _s_shape(path, aisles, front, back)
        elif aisles:
            _largest_gap(path, aisles, front, back)
    path.append((floor.dock_x, front))
    return path


@njit
def _aisles(stops: np.ndarray, floor: Floor, back: float) -> list[Aisle]:
    """The aisles with stops between the dock's cross-aisle and ``back``, from the left."""
    front = floor.entry
    low, high = min(front, back), max(front, back)
    aisles = []
    stop = 0
    while stop < len(stops) and low < high:
        x = floor.x[stops[stop]]
        first = np.inf
        last = gap_from = gap_to = low
        while stop < len(stops) and floor.x[stops[stop]] == x:
            y = floor.y[stops[stop]]
            stop += 1
            # A stop on the dock's cross-aisle belongs to the round that comes first.
            if low <= y <= high and (y < high or high == floor.crossings[-1]):
                if y - last > gap_to - gap_from:
                    gap_from = last
                    gap_to = y
                first = min(first, y)
                last = y
        if high - last > gap_to - gap_from:
            gap_from = last
            gap_to = high
        if first < np.inf:
            upwards = front < back
            aisles.append((x, last, gap_from, gap_to) if upwards else (x, first, gap_to, gap_from))
    return aisles


@njit
def _s_shape(path: Path, aisles: list[Aisle], front: float, back: float) -> None:
    """Go right through each aisle. If the last is entered from the front, turn back in it."""
    for number, (x, deepest, _, _) in enumerate(aisles):
        if number % 2:
            _through(path, x, back, front)
        elif number + 1 < len(aisles):
            _through(path, x, front, back)
        else:
            _in_and_out(path, x, front, deepest)


@njit
def _largest_gap(path: Path, aisles: list[Aisle], front: float, back: float) -> None:
    """Go up the first aisle and down the last. In each of the others, leave out the largest gap."""
    start = path[-1][0]
    between = aisles[1:-1]
    for x, _, near, _ in between[::-1]:
        if x < start:
            _in_and_out(path, x, front, near)
    _through(path, aisles[0][0], front, back)
    for x, _, _, far in between:
        _in_and_out(path, x, back, far)
    _through(path, aisles[-1][0], back, front)
    for x, _, near, _ in between[::-1]:
        if x >= start:
            _in_and_out(path, x, front, near)


@njit
def _through(path: Path, x: float, start: float, end: float) -> None:
    path.append((x, start))
    path.append((x, end))


@njit
def _in_and_out(path: Path, x: float, end: float, turn: float) -> None:
    _through(path, x, end, turn)
    path.append((x, end))
