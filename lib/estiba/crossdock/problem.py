"""The cross-dock's tables and settings."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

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
"""The column that says when a truck comes."""

PRODUCT = Column(
    "product", "id", "Which product.", aliases=("producto",), refers="products.product"
)
"""A column that names one of the products."""

LOCATION = Column(
    "location",
    "id",
    "Which location.",
    aliases=("ubicación", "localización", "lugar"),
    refers="locations.location",
)
"""A column that names one of the locations."""

QUANTITY = Column("quantity", "integer", "How much.", unit="pallets", aliases=("cantidad",))
"""A column of pallets."""


def _trucks(name: str, about: str, aliases: tuple[str, ...]) -> Table:
    columns = (
        PERIOD,
        Column("door", "id", "Which door.", aliases=("puerta", "andén"), refers="distances.door"),
        PRODUCT,
        QUANTITY,
        Column(
            "truck",
            "text",
            "Tells apart trucks that share a door and a period.",
            aliases=("camión",),
            optional=True,
        ),
    )
    key = ("period", "door", "product", "truck")
    return Table(
        name, about, columns, key, aliases, may_be_empty=True, matrix=("product", "quantity")
    )


LOCATIONS = Table(
    "locations",
    "The places where pallets can be set down.",
    (
        Column("location", "id", "Its name.", aliases=LOCATION.aliases),
        Column(
            "kind",
            "choice",
            "A storage location can keep pallets. A door location passes "
            "them to a waiting truck within the period.",
            aliases=("tipo",),
            choices={"storage": ("almacenamiento", "almacén"), "door": ("puerta", "andén")},
        ),
        Column(
            "capacity",
            "integer",
            "The most that it keeps, and the most on one route to or from it in a period.",
            unit="pallets",
            aliases=("capacidad",),
        ),
        Column(
            "max_products",
            "integer",
            "How many products it may receive or keep in a period. They share its capacity.",
            aliases=("máximo de productos",),
            optional=True,
            default=1,
            minimum=1,
            added=True,
        ),
    ),
    key=("location",),
    aliases=("ubicaciones", "localizaciones", "lugares"),
)
"""The table of locations."""

PRODUCTS = Table(
    "products",
    "What passes through, and what it costs to move and to keep.",
    (
        Column("product", "id", "Its name.", aliases=PRODUCT.aliases),
        Column(
            "move_cost",
            "number",
            "For each route or each pallet, as `charge` says.",
            unit="money per metre",
            aliases=("costo de transporte", "costo de mover"),
        ),
        Column(
            "holding_cost",
            "number",
            "For a pallet still there at the end of a period.",
            unit="money per pallet and period",
            aliases=("costo de almacenar", "costo de inventario", "costo de mantener"),
        ),
    ),
    key=("product",),
    aliases=("productos",),
)
"""The table of products."""

DISTANCES = Table(
    "distances",
    "The routes between doors and locations. With no row, there is no route.",
    (
        Column("door", "id", "An inbound or outbound door.", aliases=("puerta", "andén")),
        LOCATION,
        Column(
            "metres",
            "number",
            "The route's length.",
            unit="m",
            aliases=("metros", "distancia", "meters", "distance"),
        ),
    ),
    key=("door", "location"),
    aliases=("distancias",),
    matrix=("location", "metres"),
)
"""The table of routes and their metres."""

STOCK = Table(
    "stock",
    "What is on the floor before the first period.",
    (LOCATION, PRODUCT, QUANTITY),
    key=("location", "product"),
    aliases=("inventario", "inventario inicial", "existencias"),
    optional=True,
)
"""The optional table of opening stock."""

HOLDING_COSTS = Table(
    "holding_costs",
    "Where a product's holding cost differs from its usual one.",
    (
        PRODUCT,
        LOCATION,
        Column(
            "cost",
            "number",
            "Replaces `holding_cost` here.",
            unit="money per pallet and period",
            aliases=("costo", "coste"),
        ),
    ),
    key=("product", "location"),
    aliases=("costos de almacenar", "costos de inventario"),
    optional=True,
    matrix=("location", "cost"),
)
"""The optional table of holding costs by location."""

SETTINGS = (
    Column(
        "charge",
        "choice",
        "Whether travel is paid once for each route used, or for each pallet carried.",
        aliases=("cobro",),
        default="per_route",
        choices={"per_route": ("por ruta",), "per_unit": ("por unidad",)},
    ),
    Column(
        "changeover",
        "choice",
        "When a location may take a new product: in the period in "
        "which the old one leaves, or only after a period in which it has neither received "
        "nor kept another.",
        aliases=("cambio",),
        default="same_period",
        choices={"same_period": ("mismo periodo",), "next_period": ("periodo siguiente",)},
    ),
)
"""The settings, ``charge`` and ``changeover``."""


class Problem(tables.Problem):
    """A cross-dock terminal and its trucks. Tables are DataFrames, and settings are keywords.

    Attributes:
        locations: The places where pallets can be set down, with their capacities in pallets.
        products: What each product costs to move for a metre, and to keep for a period.
        distances: The metres between each door and each location that it has a route to.
        arrivals: The pallets that inbound trucks bring, by period, door and product.
        departures: The pallets that outbound trucks take, by the same.
        stock: The pallets on the floor before the first period. Optional.
        holding_costs: Where a product costs more or less to keep than usual. Optional.
        charge: "per_route" pays travel once for each route used, and "per_unit" for each pallet.
        changeover: "same_period" lets a location take a new product as the old one leaves.
            "next_period" makes it rest for a period first.
    """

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
    def periods(self) -> list[Hashable]:
        """Every period in order. Numbers and dates include those in which no truck comes."""
        return list(self._periods())

    def _periods(self) -> Sequence[Hashable]:
        return every_period(tables.in_order([*self.arrivals.period, *self.departures.period]))

    def _notices(self) -> Iterator[str]:
        places = tables.filled(self, "locations")
        special = self.holding_costs
        if special.location.isin(places.location[places.kind == "door"]).any():
            yield "holding_costs has rows for door locations, which keep nothing."
        if len(self.products) == 1 and self.changeover == "next_period":
            yield 'changeover="next_period" has no effect, since there is only one product.'
        if len(self.products) == 1 and (places.max_products > 1).any():
            yield "max_products has no effect, since there is only one product."
        holding_is_paid = self.products.holding_cost.any() or special.cost.any()
        if holding_is_paid and (skip := skips(self.periods)):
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
        yield from self._stock_faults()

    def _stock_faults(self) -> Iterator[str]:
        """The rows of the opening stock that their location can't hold."""
        places = {row.location: row for row in tables.filled(self, "locations").itertuples()}
        held: dict[Hashable, Counter[Hashable]] = defaultdict(Counter)
        for index, row in enumerate(self.stock.itertuples()):
            if not row.quantity:
                continue
            place = places[row.location]
            there = held[row.location]
            if place.kind == "door":
                no_stock = "a door location keeps no stock"
                yield tables.fault(self, "stock", index, "location", no_stock)
            elif row.quantity + there.total() > place.capacity:
                too_many = f"location {row.location} has room for {place.capacity} in all"
                yield tables.fault(self, "stock", index, "quantity", too_many)
            if len(there) >= place.max_products:
                mixed = (
                    f"location {row.location} already holds {' and '.join(map(str, there))}, "
                    f"and its max_products is {place.max_products}"
                )
                yield tables.fault(self, "stock", index, "product", mixed)
            there[row.product] += row.quantity


read = Problem.read
