"""A problem as arrays: the price of each slot, and the traffic and zones of each product."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from estiba import tables
from estiba.errors import DataError
from estiba.slotting.methods.quotas import Quotas
from estiba.slotting.problem import Problem, rows_of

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


def area_of(across: np.ndarray, along: np.ndarray) -> np.ndarray:
    """The area of boxes. In metres it is to the square millimetre, so that equal boxes tie."""
    return np.round(across * along, 6)


def slot_costs(problem: Problem) -> pd.DataFrame:
    """Each slot with the cost and the minutes of one trip to it.

    A trip goes from a dock to the slot and back, averaged over the docks by their shares.
    Measured costs or times in the ``slots`` table are used as they are.

    Args:
        problem: The slots, the docks and the settings.

    Returns:
        A table of slot, x, y, level, cost (money per trip) and time (minutes per trip).
    """
    slots = tables.filled(problem, "slots")
    docks = docks_of(problem)
    across = abs(slots[["x"]].to_numpy() - docks["x"].to_numpy())
    along = abs(slots[["y"]].to_numpy() - docks["y"].to_numpy())
    height = slots[["level"]].to_numpy()
    if problem.positions == "racks":
        across = across * problem.pitch_x
        along = along * problem.pitch_y
    if problem.heights == "levels":
        height = (height - problem._floor_level) * problem.pitch_level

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

    Args:
        problem: The products and the ``slot_capacity``.

    Returns:
        A table of product, quantity, trips, slots and trips_per_slot. Trips are per period.
    """
    products = problem.products[["product", "quantity", "trips"]]
    # Rounded first, because 2.1 / 0.7 is a hair above 3 in floating point.
    pallets = np.ceil((products["quantity"] / problem.slot_capacity).round(9))
    # The upper clip keeps an absurd quantity from wrapping round to a negative integer.
    slots = pallets.clip(1, 1e12).where(products["quantity"] > 0, 0).astype("int64")
    return products.assign(slots=slots, trips_per_slot=products["trips"] / slots.clip(lower=1))


def layout_of(problem: Problem, plan: pd.DataFrame) -> np.ndarray:
    """The layout for a table of slot and product, with known names and each slot once."""
    plan = plan.dropna(subset="product")
    slots = rows_of(plan["slot"], problem.slots["slot"])
    products = rows_of(plan["product"], problem.products["product"])
    return Placed(slots, products).layout(len(problem.slots))


class Placed(NamedTuple):
    """A plan as the row numbers of each pallet's slot and product. Pallets may share a slot."""

    slots: np.ndarray
    products: np.ndarray

    @classmethod
    def of(cls, layout: np.ndarray) -> "Placed":
        """The pallets of a layout."""
        used = np.flatnonzero(layout != EMPTY)
        return cls(used, layout[used])

    def layout(self, count: int) -> np.ndarray:
        """The layout in a rack of ``count`` slots."""
        layout = np.full(count, EMPTY, dtype=np.int64)
        layout[self.slots] = self.products
        return layout


@dataclass(frozen=True, eq=False)
class Zones:
    """Where each product may stand.

    Products with the same zones are one *group*. Zones that take the same groups count as one, so
    without the table ``allowed`` there is one group and one zone.

    Attributes:
        of_slot: The zone of each slot.
        of_product: The group of each product.
        permits: For each group and each zone, whether the group may stand there.
        pinned: A layout of the pinned pallets alone.
    """

    of_slot: np.ndarray
    of_product: np.ndarray
    permits: np.ndarray
    pinned: np.ndarray

    @classmethod
    def of(cls, problem: Problem) -> "Zones":
        """The tables ``allowed`` and ``pinned`` of a problem, as arrays."""
        products = problem.products["product"]
        allowed = problem.allowed
        pinned = layout_of(problem, problem.pinned)
        if not len(allowed):
            anywhere = np.ones((1, 1), dtype=bool)
            return cls(np.zeros(len(pinned), int), np.zeros(len(products), int), anywhere, pinned)

        named, names = pd.factorize(problem.slots["zone"], use_na_sentinel=False)
        listed: list[set[int]] = [set() for _ in products]
        zones = rows_of(allowed["zone"], pd.Series(names))
        for product, zone in zip(rows_of(allowed["product"], products), zones, strict=True):
            listed[product].add(zone)
        of_product, groups = pd.factorize(pd.Series([frozenset(own) for own in listed]))
        permits = np.zeros((len(groups), len(names)), dtype=bool)
        for group, own in enumerate(groups):
            permits[group, list(own) or slice(None)] = True
        permits, merged = np.unique(permits, axis=1, return_inverse=True)
        return cls(merged.ravel()[named], of_product, np.ascontiguousarray(permits), pinned)

    @property
    def count(self) -> int:
        """The number of zones."""
        return self.permits.shape[1]

    @property
    def restrict(self) -> bool:
        """Whether there is any slot where some product may not stand."""
        return self.count > 1 or bool((self.pinned != EMPTY).any())

    def fits(self, products: np.ndarray, slots: np.ndarray) -> np.ndarray:
        """Whether each slot may hold the product beside it, which may be ``EMPTY``."""
        in_zone = self.permits[self.of_product[products], self.of_slot[slots]] | (products == EMPTY)
        return np.where(self.pinned[slots] == EMPTY, in_zone, self.pinned[slots] == products)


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
    zones: Zones

    @classmethod
    def of(cls, problem: Problem) -> "Warehouse":
        """The arrays of a problem, whether or not it has a plan."""
        slots = slot_costs(problem)
        needs = slot_needs(problem)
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
            zones=Zones.of(problem),
        )

    @property
    def loose(self) -> np.ndarray:
        """For each product, the pallets that aren't pinned."""
        pins = Placed.of(self.zones.pinned)
        return self.need - np.bincount(pins.products, minlength=len(self.need))

    def pallets(self) -> np.ndarray:
        """The product of every pallet that isn't pinned, from the busiest to the quietest."""
        busiest = np.argsort(-self.rate, kind="stable")
        return np.repeat(busiest, self.loose[busiest])

    def layout(self, slots: np.ndarray, pallets: np.ndarray) -> np.ndarray:
        """The pinned pallets, with the first of ``pallets`` in the first of ``slots`` and so on."""
        layout = self.zones.pinned.astype(np.int32)
        layout[slots[: len(pallets)]] = pallets
        return layout

    def score(self, layouts: np.ndarray) -> np.ndarray:
        """Cost, time and area for each row of ``layouts``."""
        used = layouts != EMPTY
        traffic = self.rate[layouts] * used
        area = area_of((self.x * used).max(axis=1), (self.y * used).max(axis=1))
        return np.column_stack([traffic @ self.per_trip, area])

    def point(self, placed: Placed) -> np.ndarray:
        """Cost, time and area for one plan."""
        area = area_of(self.x[placed.slots].max(initial=0), self.y[placed.slots].max(initial=0))
        return np.append(self.rate[placed.products] @ self.per_trip[placed.slots], area)

    def quotas(self, across: float = np.inf, along: float = np.inf) -> Quotas:
        """Places in the zones for the pallets that aren't pinned, within a box."""
        zones = self.zones
        free = (zones.pinned == EMPTY) & (self.x <= across) & (self.y <= along)
        need = np.bincount(zones.of_product, self.loose).astype(np.int64)
        return Quotas(zones.permits, need, np.bincount(zones.of_slot[free], minlength=zones.count))

    def boxes(self) -> np.ndarray:
        """Every (largest x, largest y) within which there is a plan, smallest area first."""
        xs, column = np.unique(self.x, return_inverse=True)
        ys, row = np.unique(self.y, return_inverse=True)
        if len(xs) * len(ys) > MAX_FLOOR:
            raise too_many_boxes(self)
        room = np.zeros((len(xs), len(ys)), dtype=np.int32)
        np.add.at(room, (column, row), 1)
        holds = room.cumsum(axis=0).cumsum(axis=1) >= self.need.sum()
        pins = self.zones.pinned != EMPTY
        holds[: column[pins].max(initial=0)] = False
        holds[:, : row[pins].max(initial=0)] = False
        if self.zones.count > 1:
            # A wider box never needs to be deeper, so one walk along the edge tries them all.
            least = len(ys)
            for i, x in enumerate(xs):
                while least and holds[i, least - 1]:
                    if self.quotas(x, ys[least - 1]).crowded is not None:
                        break
                    least -= 1
                holds[i, :least] = False
        columns, rows = np.nonzero(holds)
        boxes = np.column_stack([xs[columns], ys[rows]])
        return boxes[np.argsort(area_of(*boxes.T), kind="stable")]


def too_many_boxes(warehouse: Warehouse) -> DataError:
    """What to raise for a floor whose slots don't stand in rows."""
    across = len(np.unique(warehouse.x))
    along = len(np.unique(warehouse.y))
    return DataError(
        f"slots: {across:,} values of x and {along:,} of y make too many bounding boxes to try "
        f"for {len(warehouse.x):,} slots. Round x and y so that slots in a row share a value, "
        'slot one zone at a time, or use method="coi", which ignores area.'
    )
