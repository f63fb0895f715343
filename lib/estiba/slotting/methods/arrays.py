"""What a trip to each slot costs, and how much traffic each product brings to a slot."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from estiba import tables
from estiba.errors import DataError
from estiba.slotting.problem import Problem

EMPTY = -1  # in a layout, a slot without a product
MAX_FLOOR = 10_000_000  # distinct x times distinct y


def docks_of(problem: Problem) -> pd.DataFrame:
    """The problem's docks or, if it lists none, one at the middle of the front."""
    if len(problem.docks):
        return problem.docks
    slots = problem.slots
    middle = (slots["x"].min() + slots["x"].max()) / 2
    return pd.DataFrame({"dock": ["dock"], "x": middle, "y": corner(problem)[1], "share": 1.0})


def corner(problem: Problem) -> tuple[float, float]:
    """The x and y from which area is measured: one pitch before the first rack and bay."""
    if problem.positions == "racks":
        return 0, 0
    slots = problem.slots
    return slots["x"].min() - problem.pitch_x, slots["y"].min() - problem.pitch_y


def area_of(across: np.ndarray, along: np.ndarray) -> Any:
    """The area of boxes. In metres it is to the square millimetre, so that equal boxes tie."""
    return np.round(across * along, 6)


def slot_costs(problem: Problem) -> pd.DataFrame:
    """Each slot with the cost and the minutes of one trip to it.

    A trip goes from a dock to the slot and back, averaged over the docks by their shares.
    Measured costs or times in the ``slots`` table are used as they are.

    Returns:
        A table of slot, x, y, level, cost and time.
    """
    slots, docks = tables.filled(problem, "slots"), docks_of(problem)
    across = abs(slots[["x"]].to_numpy() - docks["x"].to_numpy())
    along = abs(slots[["y"]].to_numpy() - docks["y"].to_numpy())
    height = slots[["level"]].to_numpy()
    if problem.positions == "racks":
        across, along = across * problem.pitch_x, along * problem.pitch_y
    if problem.heights == "levels":
        height = (height - 1) * problem.pitch_level

    combine = np.maximum if problem.metric == "chebyshev" else np.add
    floor = combine(across, along)
    cost = 2 * (problem.drive_cost * floor + problem.lift_cost * height)
    time = 2 * combine(floor / problem.drive_speed, height / problem.lift_speed) + problem.fork_time

    shares = docks["share"].to_numpy() / docks["share"].sum()
    return slots[["slot", "x", "y", "level"]].assign(
        cost=slots["cost"].fillna(pd.Series(cost @ shares)).astype(float),
        time=slots["time"].fillna(pd.Series(time @ shares)).astype(float),
    )


def slot_needs(problem: Problem) -> pd.DataFrame:
    """Each product with the slots it needs and the trips that each of them will see.

    Returns:
        A table of product, quantity, trips, slots and trips_per_slot.
    """
    products = problem.products[["product", "quantity", "trips"]]
    # Rounded first, because 2.1 / 0.7 is a hair above 3 in floating point.
    pallets = np.ceil((products["quantity"] / problem.slot_capacity).round(9))
    # The upper clip keeps an absurd quantity from wrapping round to a negative integer.
    slots = pallets.clip(1, 1e12).where(products["quantity"] > 0, 0).astype("int64")
    return products.assign(slots=slots, trips_per_slot=products["trips"] / slots.clip(lower=1))


@dataclass(frozen=True, eq=False)
class Warehouse:
    """A problem as arrays.

    A *layout* is an array that holds, for each slot, its product's row number or ``EMPTY``.
    """

    slots: list
    products: list
    x: np.ndarray  # x and y are measured from the corner
    y: np.ndarray
    level: np.ndarray
    per_trip: np.ndarray  # a row for each slot: cost, time
    need: np.ndarray  # slots, for each product
    rate: np.ndarray  # trips per slot, for each product

    @classmethod
    def of(cls, problem: Problem) -> "Warehouse":
        slots, needs = slot_costs(problem), slot_needs(problem)
        left, front = corner(problem)
        return cls(
            slots=slots["slot"].tolist(),
            products=needs["product"].tolist(),
            x=slots["x"].to_numpy() - left,
            y=slots["y"].to_numpy() - front,
            level=slots["level"].to_numpy(),
            per_trip=slots[["cost", "time"]].to_numpy(),
            need=needs["slots"].to_numpy(),
            rate=needs["trips_per_slot"].to_numpy(),
        )

    def pallets(self) -> np.ndarray:
        """The product of every pallet, from the most trips per slot to the fewest."""
        busiest = np.argsort(-self.rate, kind="stable")
        return np.repeat(busiest, self.need[busiest])

    def layout(self, slots: np.ndarray, pallets: np.ndarray) -> np.ndarray:
        """Put the first pallet in the first of ``slots``, the second in the second, and so on."""
        layout = np.full(len(self.x), EMPTY, dtype=np.int32)
        layout[slots[: len(pallets)]] = pallets
        return layout

    def score(self, layouts: np.ndarray) -> np.ndarray:
        """Cost, time and area for each row of ``layouts``."""
        used = layouts != EMPTY
        traffic = self.rate[layouts] * used
        area = area_of((self.x * used).max(axis=1), (self.y * used).max(axis=1))
        return np.column_stack([traffic @ self.per_trip, area])

    def boxes(self) -> np.ndarray:
        """Every (largest x, largest y) with room for all the pallets, smallest area first."""
        xs, column = np.unique(self.x, return_inverse=True)
        ys, row = np.unique(self.y, return_inverse=True)
        if len(xs) * len(ys) > MAX_FLOOR:
            raise too_many_boxes(self)
        room = np.zeros((len(xs), len(ys)), dtype=np.int32)
        np.add.at(room, (column, row), 1)
        i, j = np.nonzero(room.cumsum(axis=0).cumsum(axis=1) >= self.need.sum())
        boxes = np.column_stack([xs[i], ys[j]])
        return boxes[np.argsort(area_of(*boxes.T), kind="stable")]


def too_many_boxes(warehouse: Warehouse) -> DataError:
    """What to raise for a floor whose slots don't stand in rows."""
    across, along = len(np.unique(warehouse.x)), len(np.unique(warehouse.y))
    return DataError(
        f"slots: {across:,} values of x and {along:,} of y make too many bounding boxes to try "
        f"for {len(warehouse.x):,} slots. Round x and y so that slots in a row share a value, "
        'slot one zone at a time, or use method="coi", which ignores area.'
    )
