"""Sets of points in cost, time and area: filtering, thinning and measuring them."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from estiba import tables
from estiba.slotting.methods.arrays import Placed, Warehouse
from estiba.slotting.problem import Problem
from estiba.tables import Column, Table

OBJECTIVES = ["cost", "time", "area"]
FRONT = Table(
    "front",
    "A row for each plan.",
    (
        Column("cost", "number", "Handling cost.", unit="money per period"),
        Column("time", "number", "Handling time.", unit="minutes per period"),
        Column("area", "number", "The box around the slots in use.", unit="rack cells or m²"),
    ),
)
MARGIN = 1.1  # how far the reference point of the hypervolume lies beyond random storage


class Plans(Protocol):
    """The plan for each row of a front: a list of them, or a way to rebuild them."""

    def __getitem__(self, row: int, /) -> Placed: ...


@dataclass(frozen=True)
class Front:
    """A method's plans, and their points from the cheapest to the dearest."""

    points: np.ndarray
    plans: Plans
    complete: bool = False
    proven: bool = False  # every point is Pareto-optimal
    history: np.ndarray | None = None  # rows of generation, cost, time, area

    @classmethod
    def of(cls, warehouse: Warehouse, placed: Placed) -> "Front":
        """A front of one plan."""
        return cls(warehouse.point(placed)[np.newaxis], [placed])


def scaled(points: np.ndarray) -> np.ndarray:
    """Each objective from 0 at its best to 1 at its worst."""
    span = np.ptp(points, axis=0)
    # A span that is only rounding error must not be blown up into a preference.
    span = np.where(span > 1e-10 * points.max(axis=0), span, np.inf)
    return (points - points.min(axis=0)) / span


def efficient(points: np.ndarray) -> np.ndarray:
    """The rows that no other row dominates, each point once, cheapest first."""
    import moocore

    largest = points.max(axis=0)
    rounded = (points / np.where(largest > 0, largest, 1)).round(11)
    rows = np.flatnonzero(moocore.is_nondominated(rounded, keep_weakly=False))
    return rows[np.lexsort(rounded[rows].T[::-1])]


def spread(points: np.ndarray, count: int) -> np.ndarray:
    """Pick rows: each area's cheapest and quickest, then the loneliest until there are enough."""
    by_area = pd.DataFrame(points, columns=OBJECTIVES).groupby("area")
    kept = {*by_area["cost"].idxmin(), *by_area["time"].idxmin()}
    if len(kept) < count:
        unit = scaled(points)
        distance = np.full(len(points), np.inf)
        fresh = list(kept)
        while len(kept) < count:
            for row in fresh:
                distance = np.minimum(distance, ((unit - unit[row]) ** 2).sum(axis=1))
                distance[row] = -1
            fresh = [distance.argmax()]
            kept.update(fresh)
    return np.array(sorted(kept))


def hypervolume(problem: Problem, front: pd.DataFrame) -> float:
    """How much of the space of cost, time and area a set of points dominates. More is better.

    The space ends at a reference point that depends on the problem alone, so fronts from different
    methods compare fairly: 1.1 times the expected cost and time of random storage, and 1.1 times
    the whole floor.

    Args:
        problem: The problem that the points are for.
        front: A table of cost, time and area, such as a result's ``front``.

    Returns:
        A fraction of that space, from 0 to 1.
    """
    import moocore

    warehouse = Warehouse.of(problem)
    at_random = (warehouse.rate @ warehouse.need) * warehouse.per_trip.mean(axis=0)
    reference = MARGIN * np.array([*at_random, warehouse.x.max() * warehouse.y.max()])
    points = tables.clean(front, FRONT)[OBJECTIVES].to_numpy()
    return float(moocore.hypervolume(points / np.where(reference > 0, reference, 1), ref=[1, 1, 1]))
