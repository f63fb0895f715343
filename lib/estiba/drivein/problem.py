"""The tables and settings of a drive-in rack and the pallets that pass through it."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estiba import tables
from estiba.tables import Column, Schema, Table

MAX_PLACES = 1_000_000

PALLET = ("palet", "estiba", "tarima", "pallets")
LANE = ("calle", "fila", "carril")
LEVEL = ("nivel",)
POSITION = ("posición",)
PRODUCT = ("producto", "sku")

Time: TypeAlias = float | pd.Timestamp
Times = NDArray[np.float64]

RACK = Table(
    "rack",
    "The lanes into which the forklift drives. They may differ in height and depth.",
    (
        Column("lane", "id", "The lane's name.", aliases=LANE),
        Column(
            "levels",
            "integer",
            "How many pallets high it is, floor included.",
            aliases=("niveles", "altura", "height"),
            minimum=1,
            maximum=30,
        ),
        Column(
            "depth",
            "integer",
            "How many pallets deep it is.",
            aliases=("profundidad", "fondo"),
            minimum=1,
            maximum=100,
        ),
    ),
    key=("lane",),
    aliases=("estantería", "calles", "lanes"),
)
PALLETS = Table(
    "pallets",
    "A row for each pallet. Times are all numbers or all timestamps; a truck's pallets share one.",
    (
        Column("pallet", "id", "The pallet's name.", aliases=PALLET),
        Column(
            "arrives",
            "time",
            "When it comes in. Blank for opening stock, which needs a lane, level and position.",
            aliases=("llega", "llegada", "entrada", "ingreso", "arrival"),
            blank=True,
            minimum=None,
        ),
        Column(
            "leaves",
            "time",
            "When it goes out. Blank if it may serve an order, or stays past the end of the plan.",
            aliases=("sale", "salida", "despacho", "departure"),
            blank=True,
            minimum=None,
        ),
        Column(
            "product",
            "id",
            "What it carries. Orders and the dedicated and abc methods need it.",
            aliases=PRODUCT,
            optional=True,
        ),
        Column(
            "lane",
            "id",
            "Where opening stock stands.",
            aliases=LANE,
            optional=True,
            refers="rack.lane",
        ),
        Column(
            "level",
            "integer",
            "For opening stock: 1 is the floor.",
            aliases=LEVEL,
            optional=True,
            minimum=1,
        ),
        Column(
            "position",
            "integer",
            "For opening stock: 1 is the back of the lane.",
            aliases=POSITION,
            optional=True,
            minimum=1,
        ),
        Column(
            "lot",
            "id",
            "Its production lot, for rotation. A lot is as old as its first arrival. Lots that "
            "came together, as in the opening stock, go by name: L9 is older than L10.",
            aliases=("lote",),
            optional=True,
        ),
    ),
    key=("pallet",),
    opening="arrives",
    aliases=("palets", "estibas", "tarimas"),
)
ORDERS = Table(
    "orders",
    "Calls for a product. The plan chooses among its pallets whose leaves is blank.",
    (
        Column(
            "time", "time", "When the truck is loaded.", aliases=("hora", "fecha"), minimum=None
        ),
        Column("product", "id", "What it takes.", aliases=PRODUCT, refers="pallets.product"),
        Column("quantity", "integer", "How much it takes.", unit="pallets", aliases=("cantidad",)),
    ),
    aliases=("pedidos",),
    optional=True,
)
ROTATION = Column(
    "rotation",
    "choice",
    "Which pallets may serve an order: any of the product, or those of its oldest lot in the rack.",
    aliases=("rotación",),
    choices={"any": ("cualquiera",), "oldest_lot": ("lote más antiguo",)},
    default="any",
)
PUT_BACK_WITH_ARRIVAL = Column(
    "put_back_with_arrival",
    "flag",
    "Whether the pallet that arrives at the very next event may go in with the lifted ones, even "
    "behind them, as in the published models.",
    aliases=("reponer con llegada",),
    default=False,
)


class Place(NamedTuple):
    """Room for one pallet.

    Attributes:
        lane: The lane's name.
        level: 1 is the floor.
        position: 1 is the back of the lane.
    """

    lane: Hashable
    level: int
    position: int

    def __str__(self) -> str:
        return f"lane {self.lane}, level {self.level}, position {self.position}"


Blocks = Callable[[Place, Place], bool]


class Problem(tables.Problem):
    """A drive-in rack, and the pallets and orders that come to it.

    Attributes:
        rack: A row for each lane, with its levels and its depth, both in pallets.
        pallets: A row for each pallet, with when it arrives and when it leaves.
        orders: Calls for a number of pallets of a product. It may be empty.
        put_back_with_arrival: Whether the next pallet to arrive may go in with the lifted ones.
        rotation: Which pallets may serve an order: "any" of its product, or the "oldest_lot".
    """

    schema = Schema("drivein", (RACK, PALLETS, ORDERS), (PUT_BACK_WITH_ARRIVAL, ROTATION))

    rack: pd.DataFrame
    pallets: pd.DataFrame
    orders: pd.DataFrame
    put_back_with_arrival: bool
    rotation: str

    def _faults(self) -> Iterator[str]:
        if (places := int(self.rack.levels @ self.rack.depth)) > MAX_PLACES:
            yield (
                f"The rack has {places:,} places, and the limit is {MAX_PLACES:,}: "
                "plan one chamber at a time."
            )
        yield from self._time_faults()
        yield from self._stock_faults()
        if len(self.orders) and "product" not in self.pallets:
            yield "Orders ask for products, so the table pallets needs the column product."
        elif self.rotation == "oldest_lot":
            no_lot = on_call(self) & tables.filled(self, "pallets").lot.isna().to_numpy()
            if no_lot.any():
                what = (
                    f"rotation by oldest lot needs the lot of every pallet that may serve an "
                    f"order, and {no_lot.sum():,} have none"
                )
                yield tables.fault(self, "pallets", int(no_lot.argmax()), "lot", what)

    def _time_faults(self) -> Iterator[str]:
        both = self.pallets[["arrives", "leaves"]]
        if both.notna().any().all() and _is_dated(both.arrives) != _is_dated(both.leaves):
            row = int(both.leaves.notna().argmax())
            what = "arrives and leaves must both be numbers, or both be timestamps"
            yield tables.fault(self, "pallets", row, "leaves", what)
            return
        kinds = {_is_dated(times) for _, times in both.items() if times.notna().any()}
        if len(self.orders) and kinds - {_is_dated(self.orders.time)}:
            what = "the times of orders and of pallets must all be numbers, or all be timestamps"
            yield tables.fault(self, "orders", 0, "time", what)
            return
        arrives, leaves, _ = event_times(self)
        for row in np.flatnonzero(leaves <= arrives).tolist():
            name = self.pallets.pallet[row]
            came = moment(both.arrives[row])
            what = f"pallet {name} leaves before it arrives, at {came}"
            if leaves[row] == arrives[row]:
                what = (
                    f"pallet {name} leaves at the moment it arrives. Give the time of day, "
                    "or leave it out if it never enters the rack"
                )
            yield tables.fault(self, "pallets", row, "leaves", what)

    def _stock_faults(self) -> Iterator[str]:
        pallets = tables.filled(self, "pallets")
        address = list(Place._fields)
        opening = pallets.arrives.isna()
        given = pallets[address].notna()
        for row in np.flatnonzero(~opening & given.any(axis=1)).tolist():
            what = "only opening stock has a place. Clear the place, or leave arrives blank"
            yield tables.fault(self, "pallets", row, given.loc[row].idxmax(), what)
        for row in np.flatnonzero(opening & ~given.all(axis=1)).tolist():
            what = "a blank arrives means opening stock, which needs a lane, level and position"
            yield tables.fault(self, "pallets", row, "arrives", what)

        shapes = {lane: shape for lane, *shape in self.rack[["lane", "levels", "depth"]].values}
        taken: dict[Place, int] = {}
        for row, *cells in pallets.loc[opening & given.all(axis=1), address].itertuples():
            place = Place(*cells)
            levels, depth = shapes[place.lane]
            if place.level > levels or place.position > depth:
                what = f"lane {place.lane} has only {levels} levels of {depth} positions"
                column = "level" if place.level > levels else "position"
                yield tables.fault(self, "pallets", row, column, what)
            elif taken.setdefault(place, row) != row:
                what = (
                    f"opening stock overlaps: pallet {pallets.pallet[taken[place]]} is at {place}"
                )
                yield tables.fault(self, "pallets", row, "position", what)

        counts = Counter((place.lane, place.level) for place in taken)
        for (lane, level, position), row in taken.items():
            if position > 1 and Place(lane, level, position - 1) not in taken:
                what = (
                    f"opening stock floats: {Place(lane, level, position - 1)} is empty behind "
                    "it, and a level fills from the back"
                )
                yield tables.fault(self, "pallets", row, "position", what)
            elif position == counts[lane, level]:
                for above in range(level + 1, shapes[lane][0] + 1):
                    if position > counts[lane, above] + 1:
                        what = (
                            f"opening stock is in the forklift's way: level {level} of lane {lane} "
                            f"holds {position} pallets and level {above} holds "
                            f"{counts[lane, above]}. A level may hold one more than any above it"
                        )
                        yield tables.fault(self, "pallets", row, "position", what)
                        break


def places_by_lane(problem: Problem) -> dict[Hashable, list[Place]]:
    """The places of each lane, from the floor up and from the back to the front."""
    return {
        lane: [
            Place(lane, level, position)
            for level in range(1, levels + 1)
            for position in range(1, depth + 1)
        ]
        for lane, levels, depth in problem.rack[["lane", "levels", "depth"]].values.tolist()
    }


def opening_stock(problem: Problem) -> dict[Hashable, Place]:
    """The place of each pallet that is in the rack at the start."""
    pallets = tables.filled(problem, "pallets")
    stock = pallets.loc[pallets.arrives.isna(), ["pallet", *Place._fields]]
    return {pallet: Place(*place) for pallet, *place in stock.values.tolist()}


def event_times(problem: Problem) -> tuple[Times, Times, Times]:
    """Arrivals, departures and orders as numbers: -inf for opening stock, +inf for a blank leaves.

    Timestamps become days since the first day's midnight.
    """
    columns = [problem.pallets.arrives, problem.pallets.leaves, problem.orders.time]
    midnight = min((c.min().normalize() for c in columns if _is_dated(c)), default=None)

    def numbers(column: pd.Series, blank: float) -> Times:
        if column.isna().all():
            return np.full(len(column), blank)
        if _is_dated(column):
            column = (column - midnight) / pd.Timedelta(days=1)
        return column.astype(float).fillna(blank).to_numpy()

    return numbers(columns[0], -np.inf), numbers(columns[1], np.inf), numbers(columns[2], np.inf)


def on_call(problem: Problem) -> NDArray[np.bool_]:
    """For each pallet, whether it may serve an order."""
    pallets = tables.filled(problem, "pallets")
    return np.array(pallets.leaves.isna() & pallets["product"].isin(problem.orders["product"]))


def turns(problem: Problem) -> NDArray[np.int64]:
    """For each pallet, its lot's turn in the rotation: a product's lowest number leaves first."""
    if problem.rotation == "any":
        return np.zeros(len(problem.pallets), dtype=np.int64)
    pallets = tables.filled(problem, "pallets")
    product, _ = pd.factorize(pallets["product"])
    lot, names = pd.factorize(pallets.lot)
    first = pd.Series(event_times(problem)[0]).groupby([product, lot]).transform("min")
    spelt = [re.sub(r"\d+", lambda digits: digits[0].zfill(30), str(name)) for name in names]
    by_name = np.argsort(np.argsort([*spelt, ""]))[lot]
    return pd.Series(lot).groupby([first, by_name]).ngroup().to_numpy(np.int64)


def moment(time: Time) -> str:
    """A time as it reads in a sentence."""
    if isinstance(time, pd.Timestamp):
        return time.isoformat(" ", "seconds").removesuffix(":00").removesuffix(" 00:00")
    return f"{time:.12g}"


def _is_dated(column: pd.Series) -> bool:
    return column.dtype.kind == "M" and bool(column.notna().any())


read = Problem.read
