"""The aisles that a picker can walk, in metres."""

import math
from collections.abc import Collection
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from estiba.errors import DataError
from estiba.slotting.methods.arrays import docks_of
from estiba.slotting.problem import Problem


class Floor(NamedTuple):
    """Aisles that run along y, and the cross-aisles that join them.

    Each slot is picked from a *point* in the middle of its aisle. Points are numbered aisle by
    aisle, and within an aisle from the front.

    Attributes:
        crossings: The y of each cross-aisle, ascending.
        x, y: Where each point is.
        point: The point of each row of ``slots``.
        dock_x, dock_y: Where tours start and end.
        entry: The y of the cross-aisle nearest the dock. The picker walks straight to it.
    """

    crossings: np.ndarray
    x: np.ndarray
    y: np.ndarray
    point: np.ndarray
    dock_x: float
    dock_y: float
    entry: float


def metres_per_unit(problem: Problem) -> tuple[float, float]:
    """The metres in one unit of x, and in one unit of y."""
    if problem.positions == "metres":
        return 1.0, 1.0
    return float(problem.pitch_x), float(problem.pitch_y)


def floor_of(problem: Problem, cross_aisles: Collection[float]) -> Floor:
    """The floor of a problem, with cross-aisles at these y, in the units of ``slots``."""
    slots = problem.slots
    crossings = _crossings(cross_aisles)
    outside = slots[~slots["y"].between(crossings[0], crossings[-1])]
    if len(outside):
        more = f", and so are {len(outside) - 1:,} more" * (len(outside) > 1)
        raise DataError(
            f"Slot {outside['slot'].iloc[0]}, at y = {outside['y'].iloc[0]:g}, is outside the "
            f"cross-aisles{more}. They run from y = {crossings[0]:g} to {crossings[-1]:g}, and the "
            f"slots from {slots['y'].min():g} to {slots['y'].max():g}. Give cross_aisles one at "
            "each end of the aisles, in the units of slots."
        )

    across, along = metres_per_unit(problem)
    places = np.column_stack([_middles(slots) * across, slots["y"] * along])
    points, point = np.unique(places, axis=0, return_inverse=True)
    dock = docks_of(problem).iloc[0]
    return Floor(
        crossings=crossings * along,
        x=points[:, 0].copy(),
        y=points[:, 1].copy(),
        point=point.ravel(),
        dock_x=float(dock["x"] * across),
        dock_y=float(dock["y"] * along),
        entry=float(crossings[abs(crossings - dock["y"]).argmin()] * along),
    )


def from_dock(floor: Floor) -> np.ndarray:
    """The metres from the dock to each slot."""
    metres = abs(floor.x - floor.dock_x) + abs(floor.y - floor.entry)
    return metres[floor.point].round(9) + abs(floor.dock_y - floor.entry)


def best_crossing(one: np.ndarray, other: np.ndarray, floor: Floor) -> np.ndarray:
    """The cross-aisle by which it is shortest to go from one y to another, in another aisle."""
    middle = (one + other) / 2
    borders = (floor.crossings[:-1] + floor.crossings[1:]) / 2
    return floor.crossings[np.searchsorted(borders, middle)]


def with_fewer_crossings(floor: Floor, most: int) -> Floor:
    """The floor with at most so many cross-aisles: both ends, the dock's, and others well apart."""
    kept = np.unique([floor.crossings[0], floor.crossings[-1], floor.entry])
    wanted = min(most, len(floor.crossings))
    while len(kept) < wanted:
        apart = abs(floor.crossings[:, np.newaxis] - kept).min(axis=1)
        kept = np.union1d(kept, floor.crossings[apart.argmax()])
    return floor._replace(crossings=kept)


def _crossings(cross_aisles: Collection[float]) -> np.ndarray:
    given = list(cross_aisles) if isinstance(cross_aisles, Collection) else []
    numbers = all(isinstance(y, Real) and math.isfinite(y) for y in given)
    if not numbers or len(set(given)) < 2:
        raise DataError(
            "cross_aisles lists the y of two or more cross-aisles, such as [0, 21] for aisles of "
            f"20 bays, not {cross_aisles!r}."
        )
    return np.unique(np.array(given, dtype=float))


def _middles(slots: pd.DataFrame) -> pd.Series:
    """The x from which each slot is picked: halfway between the two sides of its aisle."""
    if "aisle" not in slots:
        return slots["x"]
    sides = slots.groupby("aisle", sort=False)["x"]
    return ((sides.transform("min") + sides.transform("max")) / 2).fillna(slots["x"])
