"""The tables and settings of a slotting problem."""

import math
from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral, Real

import numpy as np
import pandas as pd

from estiba import tables
from estiba.errors import DataError
from estiba.tables import Column, Schema, Table
from estiba.tables.read.names import key

SLOT = Column(
    "slot",
    "id",
    "The name of a place for one pallet.",
    aliases=("posición", "ubicación", "espacio", "hueco", "location"),
)
PRODUCT = Column(
    "product",
    "id",
    "The name of the product.",
    aliases=("producto", "artículo", "referencia", "sku", "item"),
)
QUANTITY = Column(
    "quantity",
    "number",
    "The stock to hold, in the unit of slot_capacity.",
    unit="kg",
    aliases=("cantidad", "existencias", "stock"),
)

SLOTS = Table(
    "slots",
    "Every place where a pallet can stand.",
    (
        SLOT,
        Column(
            "x",
            "number",
            "The rack, counted from 1 at one side wall. Or metres across: see positions.",
            aliases=("estantería", "rack"),
            labelled=True,
            minimum=None,
        ),
        Column(
            "y",
            "number",
            "The bay along the rack, counted from 1 at the front. Or metres along: see positions.",
            aliases=("línea", "módulo", "bay"),
            labelled=True,
            minimum=None,
        ),
        Column(
            "level",
            "number",
            "The floor is level 1, or level 0 if any slot has that level. "
            "Or metres above the floor: see heights.",
            aliases=("nivel", "z"),
            labelled=True,
        ),
        Column(
            "cost",
            "number",
            "The measured cost of one trip, for every slot or for none. It replaces the geometry.",
            unit="money per trip",
            aliases=("costo", "coste"),
            optional=True,
        ),
        Column(
            "time",
            "number",
            "The measured time of one trip, for every slot or for none. It replaces the geometry.",
            unit="minutes per trip",
            aliases=("tiempo", "minutos", "minutes"),
            optional=True,
        ),
        Column(
            "zone",
            "id",
            "The part of the store, such as chilled. It counts only with the table allowed.",
            aliases=("zona",),
            optional=True,
            added=True,
        ),
        Column(
            "aisle",
            "id",
            "The aisle from which a picker reaches the slot. It counts only for tours.",
            aliases=("pasillo",),
            optional=True,
            added=True,
        ),
    ),
    key=("slot",),
    aliases=("posiciones", "ubicaciones", "espacios", "huecos"),
)

PRODUCTS = Table(
    "products",
    "What is stored, and how often it moves.",
    (
        PRODUCT,
        replace(QUANTITY, held=True),
        Column(
            "trips",
            "number",
            "Trips that store or fetch the product, shared evenly among its slots.",
            unit="trips per period",
            aliases=("viajes", "movimientos"),
        ),
    ),
    key=("product",),
    aliases=("productos", "artículos"),
)

DOCKS = Table(
    "docks",
    "Where trips start and end. Without this table, one dock stands at the middle of the front.",
    (
        Column(
            "dock", "id", "The name of the dock.", aliases=("muelle", "andén", "puerta", "door")
        ),
        Column("x", "number", "The rack that it faces, or metres as in slots.", minimum=None),
        Column("y", "number", "0 is just in front of bay 1, or metres as in slots.", minimum=None),
        Column(
            "share",
            "number",
            "The fraction of all trips that use it. The shares add up to 1.",
            aliases=("proporción", "participación", "porcentaje"),
        ),
    ),
    key=("dock",),
    aliases=("muelles", "andenes", "puertas"),
    optional=True,
)

ALLOWED = Table(
    "allowed",
    "The zones where a product may stand. A product that is not listed may stand anywhere.",
    (
        replace(PRODUCT, refers="products.product"),
        Column("zone", "id", "A zone of the table slots.", aliases=("zona",), refers="slots.zone"),
    ),
    key=("product", "zone"),
    aliases=("zonas permitidas",),
    optional=True,
)

PINNED = Table(
    "pinned",
    "Slots that must hold a given product. Its other pallets are placed as usual.",
    (replace(PRODUCT, refers="products.product"), replace(SLOT, refers="slots.slot")),
    key=("slot",),
    aliases=("posiciones fijas",),
    optional=True,
)

PLAN = Table(
    "plan",
    "The product in each slot. An empty slot is left out, or has a blank product.",
    (SLOT, replace(PRODUCT, blank=True)),
    aliases=("asignación", "layout", "today"),
)


def _setting(
    name: str, alias: str, default: float, unit: str, about: str, positive: bool = True
) -> Column:
    return Column(
        name, "number", about, unit=unit, aliases=(alias,), default=default, positive=positive
    )


_METRES = ("metros", "meters", "m")
SETTINGS = (
    _setting("slot_capacity", "capacidad", 1000, "kg", "What one slot holds."),
    Column(
        "metric",
        "choice",
        "Chebyshev: a trip lasts as long as the longest of its motions. "
        "Manhattan: the truck drives across, drives along and lifts, one after another.",
        aliases=("métrica",),
        default="chebyshev",
        choices={"chebyshev": ("máxima",), "manhattan": ("rectilínea", "rectilinear")},
    ),
    _setting("pitch_x", "paso x", 2.7, "m", "From rack to rack, with half an aisle."),
    _setting("pitch_y", "paso y", 1.4, "m", "From bay to bay."),
    _setting("pitch_level", "paso nivel", 1.6, "m", "From level to level."),
    _setting("drive_speed", "velocidad de marcha", 90, "m/min", "Speed over the floor."),
    _setting("lift_speed", "velocidad de elevación", 24, "m/min", "Speed of the forks."),
    _setting(
        "fork_time", "tiempo de horquilla", 0.6, "min", "To pick up and set down a pallet.", False
    ),
    _setting("drive_cost", "costo de marcha", 0.002, "money/m", "Cost of a metre driven.", False),
    _setting(
        "lift_cost", "costo de elevación", 0.02, "money/m", "Cost of a metre up or down.", False
    ),
    Column(
        "positions",
        "choice",
        "Whether x and y count racks and bays, or are metres from any origin. "
        "Area is in rack cells for the first, and in square metres for the second.",
        aliases=("coordenadas", "coordinates"),
        default="racks",
        choices={"racks": ("estanterías",), "metres": _METRES},
    ),
    Column(
        "heights",
        "choice",
        "Whether level counts levels, or is metres above the floor.",
        aliases=("alturas",),
        default="levels",
        choices={"levels": ("niveles",), "metres": _METRES},
    ),
)

SHARE_TOLERANCE = 1e-3  # lets three docks be typed as 0.333 each
LONGEST = {"x": 2000, "y": 2000, "level": 60}  # metres; a building beyond this is in another unit


class Problem(tables.Problem):
    """Slots, the products that need them, and the docks that trips start from.

    The default ``slot_capacity`` and ``metric`` are those of Ortiz Vásquez (2019). The thesis
    gives no pitches, speeds or unit costs, so their defaults are assumptions for a reach truck.

    Give the tables as DataFrames and the settings as keywords. Only ``slots`` and ``products`` are
    required. The page on data formats describes each column.

    Attributes:
        products: Each product's quantity, and its trips per period.
        docks: Where trips start and end, and the share of the trips that use each dock.
        allowed: The zones where a product may stand. One that is not listed may stand anywhere.
        pinned: The slots that must hold a given product.
        slot_capacity: What one slot holds, in the unit of the quantities.
        metric: "chebyshev" if a truck makes its motions at once, or "manhattan" if in turn.
        pitch_x: Metres from rack to rack.
        pitch_y: Metres from bay to bay.
        pitch_level: Metres from level to level.
        drive_speed: Metres a minute over the floor.
        lift_speed: Metres a minute up or down.
        fork_time: Minutes to pick up a pallet and set it down.
        drive_cost: Money for each metre driven.
        lift_cost: Money for each metre up or down.
        positions: "racks" if x and y count racks and bays, or "metres".
        heights: "levels" if level counts levels, or "metres".
    """

    schema = Schema("slotting", (SLOTS, PRODUCTS, DOCKS, ALLOWED, PINNED), SETTINGS)

    products: pd.DataFrame
    docks: pd.DataFrame
    allowed: pd.DataFrame
    pinned: pd.DataFrame
    slot_capacity: float
    metric: str
    pitch_x: float
    pitch_y: float
    pitch_level: float
    drive_speed: float
    lift_speed: float
    fork_time: float
    drive_cost: float
    lift_cost: float
    positions: str
    heights: str

    @property
    def slots(self) -> pd.DataFrame:
        """The slots. Where x, y and level are counts, they are whole numbers."""
        slots: pd.DataFrame = self.__getattr__("slots")
        counts = {axis: slots[axis].round().astype("int64") for axis in self._counted()}
        return slots.assign(**counts)

    @property
    def _floor_level(self) -> int:
        """The number of the level on the floor, where levels are counted."""
        return min(int(self.slots["level"].min()), 1)

    @property
    def _area_unit(self) -> str:
        return "m²" if self.positions == "metres" else "rack cells"

    def _counted(self) -> dict[str, str]:
        """The columns of ``slots`` that are counts, each with the setting that says so."""
        settings = {"x": "positions", "y": "positions", "level": "heights"}
        return {axis: name for axis, name in settings.items() if getattr(self, name) != "metres"}

    def _notices(self) -> Iterator[str]:
        slots = self.slots
        counted = self._counted()
        if "level" in counted and self._floor_level == 0:
            yield "slots: the lowest level is 0, so level 0 is the floor."
        sparse = [axis for axis in counted if slots[axis].max() > 2 * slots[axis].nunique() + 10]
        if sparse:
            seen = (
                f"{axis} uses {slots[axis].nunique():,} of 1 to {slots[axis].max():,}"
                for axis in sparse
            )
            cure = " and ".join(dict.fromkeys(f'{counted[axis]}="metres"' for axis in sparse))
            yield (
                f"slots: these look like coordinates, as they skip most numbers: "
                f"{', and '.join(seen)}. They are read as counts of racks, bays and levels, a "
                f"pitch apart. If they are coordinates, give them in metres and set {cure}."
            )
        for axis, longest in LONGEST.items():
            if axis not in counted and (span := np.ptp(slots[axis].to_numpy())) > longest:
                yield f"slots: {axis} spans {span:,.0f} metres. Is it in a smaller unit?"

    def _faults(self) -> Iterator[str]:
        for axis, setting in self._counted().items():
            given = self.__getattr__("slots")[axis]
            least = 0 if axis == "level" else 1
            wrong = given.index[(given.round() < least) | ((given - given.round()).abs() > 1e-9)]
            if len(wrong):
                more = f", like {len(wrong) - 1:,} more in the column" if len(wrong) > 1 else ""
                what = (
                    f"not a whole number of {least} or more{more}. "
                    f'For metres, set {setting}="metres"'
                )
                yield tables.fault(self, "slots", wrong[0], axis, what)

        slots = tables.filled(self, "slots")
        for column in ("cost", "time"):
            blank = slots[column].isna()
            if blank.any() and not blank.all():
                for row in slots.index[blank]:
                    yield tables.fault(
                        self, "slots", row, column, f"give a {column} for every slot or for none"
                    )

        products = self.products
        for row in products.index[(products["quantity"] == 0) & (products["trips"] > 0)]:
            yield tables.fault(
                self, "products", row, "quantity", "a product with trips needs some stock"
            )
        if not (products["quantity"] > 0).any():
            yield "products: every quantity is 0, so there is nothing to slot"

        if len(self.allowed) and "zone" not in self.slots:
            yield "allowed names zones, so the table slots needs a column called zone."

        if len(self.docks):
            shares = self.docks["share"]
            if round(abs(shares.sum() - 1), 9) > SHARE_TOLERANCE:
                listed = " + ".join(f"{share:g}" for share in shares)
                yield (
                    f"docks, column share: the shares must sum to 1, but {listed} = "
                    f"{shares.sum():g}. Every trip uses exactly one dock"
                )


read = Problem.read


def rows_of(names: pd.Series, known: pd.Series) -> np.ndarray:
    """The row of ``known`` for each name, in any spelling, or -1 where there is none."""
    rows = pd.Index(known, dtype=object).get_indexer(pd.Index(names, dtype=object))
    if (rows < 0).any():
        by_key = {key(name): row for row, name in enumerate(known)}
        rows[rows < 0] = [by_key.get(key(name), -1) for name in names[rows < 0]]
    return rows


def require_whole(least: int = 1, **counts: int) -> None:
    """Refuse an argument that is not a whole number of at least ``least``."""
    for name, count in counts.items():
        if isinstance(count, bool) or not isinstance(count, Integral) or count < least:
            raise DataError(f"{name} must be a whole number, {least} or more, not {count!r}.")


def minute_price(time_weight: float) -> float:
    """A validated ``time_weight``."""
    if not (isinstance(time_weight, Real) and 0 <= time_weight < math.inf):
        raise DataError(f"time_weight is what a minute is worth, 0 or more, not {time_weight!r}.")
    return float(time_weight)
