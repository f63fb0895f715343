"""The cross-dock's tables and settings."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import pandas as pd

from estiba import tables
from estiba.crossdock.periods import MAX_PERIODS, every_period, skips
from estiba.tables import Column, Schema, Table

PERIOD = Column(
    "period",
    "period",
    "When. Whole numbers and dates between the first and the last are periods too.",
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
        Column("max_products", "integer", "How many products it may receive or keep in a period. "
               "They share its capacity.", aliases=("máximo de productos",), optional=True,
               default=1, minimum=1, added=True),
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
        """Every period in order. Numbers and dates include those in which no truck comes."""
        return list(self._periods())

    def _periods(self) -> list[Any] | range:
        return every_period(tables.in_order([*self.arrivals.period, *self.departures.period]))

    def _notices(self) -> Iterator[str]:
        places, special = tables.filled(self, "locations"), self.holding_costs
        if special.location.isin(places.location[places.kind == "door"]).any():
            yield "holding_costs has rows for door locations, which keep nothing."
        if len(self.products) == 1 and self.changeover == "next_period":
            yield 'changeover="next_period" has no effect, since there is only one product.'
        if len(self.products) == 1 and (places.max_products > 1).any():
            yield "max_products has no effect, since there is only one product."
        if (self.products.holding_cost.any() or special.cost.any()) and (
            skip := skips(self.periods)
        ):
            yield (
                f"Holding is charged once from period {skip[0]} to {skip[1]}, as between any two "
                "periods. To charge for the time between, number the periods."
            )

    def _faults(self) -> Iterator[str]:
        periods = self._periods()
        if not periods:
            yield "The tables arrivals and departures are both empty, so there is nothing to plan."
        elif len(periods) > MAX_PERIODS:
            yield (
                f"The periods run from {periods[0]} to {periods[-1]}: that is {len(periods):,}, "
                f"and the limit is {MAX_PERIODS:,}. Number them 1, 2, 3 and so on."
            )
        places = {row.location: row for row in tables.filled(self, "locations").itertuples()}
        held: dict[Any, Counter[Any]] = {}
        for i, row in enumerate(self.stock.itertuples()):
            if not row.quantity:
                continue
            place, there = places[row.location], held.setdefault(row.location, Counter())
            if place.kind == "door":
                yield tables.fault(self, "stock", i, "location", "a door location keeps no stock")
            elif row.quantity + there.total() > place.capacity:
                too_many = f"location {row.location} has room for {place.capacity} in all"
                yield tables.fault(self, "stock", i, "quantity", too_many)
            if len(there) >= place.max_products:
                mixed = (
                    f"location {row.location} already holds {' and '.join(map(str, there))}, "
                    f"and its max_products is {place.max_products}"
                )
                yield tables.fault(self, "stock", i, "product", mixed)
            there[row.product] += row.quantity


read = Problem.read
