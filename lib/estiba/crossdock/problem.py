"""The cross-dock's tables and settings."""

from collections.abc import Iterator
from numbers import Integral
from typing import Any

import pandas as pd

from estiba import tables
from estiba.tables import Column, Schema, Table

MAX_PERIODS = 10_000

PERIOD = Column(
    "period",
    "period",
    "When. With whole numbers, every number from the first to the last is a period.",
    aliases=("periodo", "turno"),
    domain="period",
)
PRODUCT = Column(
    "product", "id", "Which product.", aliases=("producto",), refers="products.product"
)
LOCATION = Column(
    "location",
    "id",
    "Which location.",
    aliases=("ubicación", "localización", "lugar"),
    refers="locations.location",
)
QUANTITY = Column("quantity", "integer", "How much.", unit="pallets", aliases=("cantidad",))


def _trucks(name: str, about: str, aliases: tuple[str, ...]) -> Table:
    columns = (
        PERIOD,
        Column("door", "id", "Which door.", aliases=("puerta", "andén"), refers="distances.door"),
        PRODUCT,
        QUANTITY,
        Column("truck", "text", "Tells apart trucks that share a door and a period.",
               aliases=("camión",), optional=True),
    )  # fmt: skip
    key = ("period", "door", "product", "truck")
    return Table(
        name, about, columns, key, aliases, may_be_empty=True, matrix=("product", "quantity")
    )


LOCATIONS = Table(
    "locations",
    "The places where pallets can be set down.",
    (
        Column("location", "id", "Its name.", aliases=LOCATION.aliases),
        Column("kind", "choice", "A storage location can keep pallets. A door location passes "
               "them to a waiting truck within the period.", aliases=("tipo",),
               choices={"storage": ("almacenamiento", "almacén"), "door": ("puerta", "andén")}),
        Column("capacity", "integer", "The most that it keeps, and the most on one route to or "
               "from it in a period.", unit="pallets", aliases=("capacidad",)),
    ),
    key=("location",),
    aliases=("ubicaciones", "localizaciones", "lugares"),
)  # fmt: skip
PRODUCTS = Table(
    "products",
    "What passes through, and what it costs to move and to keep.",
    (
        Column("product", "id", "Its name.", aliases=PRODUCT.aliases),
        Column("move_cost", "number", "For each route or each pallet, as `charge` says.",
               unit="money per metre", aliases=("costo de transporte", "costo de mover")),
        Column("holding_cost", "number", "For a pallet still there at the end of a period.",
               unit="money per pallet and period",
               aliases=("costo de almacenar", "costo de inventario", "costo de mantener")),
    ),
    key=("product",),
    aliases=("productos",),
)  # fmt: skip
DISTANCES = Table(
    "distances",
    "The routes between doors and locations. With no row, there is no route.",
    (
        Column("door", "id", "An inbound or outbound door.", aliases=("puerta", "andén")),
        LOCATION,
        Column("metres", "number", "The route's length.", unit="m",
               aliases=("metros", "distancia", "meters", "distance")),
    ),
    key=("door", "location"),
    aliases=("distancias",),
    matrix=("location", "metres"),
)  # fmt: skip
STOCK = Table(
    "stock",
    "What is on the floor before the first period.",
    (LOCATION, PRODUCT, QUANTITY),
    key=("location", "product"),
    aliases=("inventario", "inventario inicial", "existencias"),
    optional=True,
)
HOLDING_COSTS = Table(
    "holding_costs",
    "Where a product's holding cost differs from its usual one.",
    (
        PRODUCT,
        LOCATION,
        Column("cost", "number", "Replaces `holding_cost` here.",
               unit="money per pallet and period", aliases=("costo", "coste")),
    ),
    key=("product", "location"),
    aliases=("costos de almacenar", "costos de inventario"),
    optional=True,
    matrix=("location", "cost"),
)  # fmt: skip
SETTINGS = (
    Column("charge", "choice", "Whether travel is paid once for each route used, or for each "
           "pallet carried.", aliases=("cobro",), default="per_route",
           choices={"per_route": ("por ruta",), "per_unit": ("por unidad",)}),
    Column("changeover", "choice", "When a location may take a new product: in the period in "
           "which the old one leaves, or only after a period in which it has neither received "
           "nor kept another.", aliases=("cambio",), default="same_period",
           choices={"same_period": ("mismo periodo",), "next_period": ("periodo siguiente",)}),
)  # fmt: skip


class Problem(tables.Problem):
    """A cross-dock terminal and its trucks. Tables are DataFrames, and settings are keywords."""

    schema = Schema(
        "crossdock",
        (
            LOCATIONS,
            PRODUCTS,
            DISTANCES,
            _trucks("arrivals", "What the inbound trucks bring.", ("llegadas", "entradas")),
            _trucks("departures", "What the outbound trucks take.", ("salidas", "despachos")),
            STOCK,
            HOLDING_COSTS,
        ),
        SETTINGS,
    )

    locations: pd.DataFrame
    products: pd.DataFrame
    distances: pd.DataFrame
    arrivals: pd.DataFrame
    departures: pd.DataFrame
    stock: pd.DataFrame
    holding_costs: pd.DataFrame
    charge: str
    changeover: str

    @property
    def periods(self) -> list[Any]:
        """Every period in order. Numbered periods include those in which no truck comes."""
        return list(self._periods())

    def _periods(self) -> list[Any] | range:
        named = tables.in_order([*self.arrivals.period, *self.departures.period])
        if named and all(isinstance(period, Integral) for period in named):
            return range(named[0], named[-1] + 1)
        return named

    def _faults(self) -> Iterator[str]:
        periods = self._periods()
        if not periods:
            yield "The tables arrivals and departures are both empty, so there is nothing to plan."
        elif len(periods) > MAX_PERIODS:
            yield (
                f"The periods run from {periods[0]} to {periods[-1]}: that is {len(periods):,}, "
                f"and the limit is {MAX_PERIODS:,}. Number them 1, 2, 3 and so on."
            )
        places = {row.location: row for row in self.locations.itertuples()}
        holder: dict[Any, Any] = {}
        for i, row in enumerate(self.stock.itertuples()):
            place = places[row.location]
            if not row.quantity:
                continue
            if place.kind == "door":
                yield tables.fault(self, "stock", i, "location", "a door location keeps no stock")
            elif row.quantity > place.capacity:
                too_many = f"location {row.location} has room for {place.capacity}"
                yield tables.fault(self, "stock", i, "quantity", too_many)
            if (first := holder.setdefault(row.location, row.product)) != row.product:
                mixed = f"location {row.location} already holds {first}, and takes one product"
                yield tables.fault(self, "stock", i, "product", mixed)


read = Problem.read
