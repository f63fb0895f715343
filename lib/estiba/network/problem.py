"""The tables and settings of a distribution network."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Self

import pandas as pd

from estiba import tables
from estiba.errors import DataError
from estiba.network.area import at_least, storage_area
from estiba.tables.declare.schema import Column, Schema, Table

_SITE = ("sitio", "cedi", "centro", "ubicación", "centre", "center", "warehouse")
_PLANT = ("planta", "fábrica", "proveedor", "factory", "supplier")
_PRODUCT = ("producto", "referencia", "artículo", "sku")

# One town is often a plant, a site and a customer, so all three spell their names alike.
SITE_NAME = Column("site", "id", "The site's name.", aliases=_SITE, domain="place")
SITE = Column("site", "id", "A site of the sites table.", aliases=_SITE, refers="sites.site")
PLANT = Column("plant", "id", "The plant's name.", aliases=_PLANT, domain="place")
CUSTOMER = Column("customer", "id", "The customer's name.", aliases=("cliente",), domain="place")
PRODUCT = Column(
    "product", "id", "A product of the products table.", aliases=_PRODUCT, refers="products.product"
)
PERIOD = Column("period", "period", "Usually a month.", aliases=("periodo", "mes", "month"))
QUANTITY = Column("quantity", "number", "How much.", "units", ("cantidad", "demanda", "unidades"))
RATE = Column("rate", "number", "The freight on this route.", "money/kg", ("tarifa", "flete"))
COORDINATES = (
    Column(
        "lat",
        "number",
        "Latitude, for the map. South is negative.",
        "degrees",
        ("latitud", "latitude"),
        optional=True,
        minimum=-90,
        maximum=90,
    ),
    Column(
        "lon",
        "number",
        "Longitude, for the map. West is negative.",
        "degrees",
        ("longitud", "longitude", "lng"),
        optional=True,
        minimum=-180,
        maximum=180,
    ),
)

SITES = Table(
    "sites",
    "The places where a distribution centre could open.",
    (
        SITE_NAME,
        Column(
            "rent",
            "number",
            "Paid on the whole area in every period.",
            "money/m² a period",
            ("arriendo", "alquiler", "renta"),
        ),
        Column(
            "fixed_cost",
            "number",
            "Paid once for the whole horizon, if the site opens.",
            "money",
            ("costo fijo", "coste fijo"),
            optional=True,
            default=0.0,
        ),
        Column(
            "max_area",
            "number",
            "The largest centre that fits. Blank means no limit.",
            "m²",
            ("área máxima", "maximum area"),
            optional=True,
        ),
        Column(
            "capacity",
            "number",
            "The most that a centre here can send out. Blank means no limit.",
            "kg a period",
            ("capacidad",),
            optional=True,
            added=True,
        ),
        Column(
            "status",
            "choice",
            "Whether the site must be open, must be shut, or is free to be either.",
            aliases=("estado",),
            optional=True,
            default="free",
            choices={"free": ("libre",), "open": ("abierto",), "shut": ("cerrado", "closed")},
        ),
        *COORDINATES,
    ),
    key=("site",),
    aliases=("sitios", "cedis", "centros", "ubicaciones"),
)
PRODUCTS = Table(
    "products",
    "What is distributed. Weight sets the freight, and pallets set the area.",
    (
        Column("product", "id", "The product's name.", aliases=_PRODUCT),
        Column("weight", "number", "The weight of one unit.", "kg", ("peso", "peso unitario")),
        Column(
            "units_per_pallet",
            "number",
            "How many units fill one pallet.",
            "units",
            ("unidades por estiba", "unidades por pallet", "factor estiba"),
            positive=True,
        ),
    ),
    key=("product",),
    aliases=("productos",),
)
SUPPLY = Table(
    "supply",
    "One row for each product that a plant supplies.",
    (
        PLANT,
        PRODUCT,
        Column(
            "capacity",
            "number",
            "The most of this product that the plant can send. Blank means no limit.",
            "units a period",
            ("capacidad",),
            optional=True,
        ),
    ),
    key=("plant", "product"),
    aliases=("oferta", "suministro"),
)
INBOUND_RATES = Table(
    "inbound_rates",
    "Freight from plants to sites. A route with no row does not exist.",
    (PLANT, SITE, RATE),
    key=("plant", "site"),
    aliases=("tarifas de entrada", "fletes de entrada"),
    matrix=("site", "rate"),
)
OUTBOUND_RATES = Table(
    "outbound_rates",
    "Freight from sites to customers. A route with no row does not exist.",
    (SITE, CUSTOMER, RATE),
    key=("site", "customer"),
    aliases=("tarifas de salida", "fletes de salida"),
    matrix=("customer", "rate"),
)
DIRECT_RATES = Table(
    "direct_rates",
    "Freight from plants straight to customers, with no centre between.",
    (PLANT, CUSTOMER, RATE),
    key=("plant", "customer"),
    aliases=("tarifas directas", "fletes directos"),
    matrix=("customer", "rate"),
    optional=True,
)
DEMAND = Table(
    "demand",
    "What customers buy. Rent is paid for each period named here.",
    (PERIOD, CUSTOMER, PRODUCT, QUANTITY),
    key=("period", "customer", "product"),
    aliases=("demanda",),
    matrix=("product", "quantity"),
)
PLANTS = Table(
    "plants",
    "Capacities and coordinates, for the plants that have them.",
    (
        PLANT,
        Column(
            "capacity",
            "number",
            "The most that the plant can send, all products together. Blank means no limit.",
            "kg a period",
            ("capacidad",),
            optional=True,
        ),
        *COORDINATES,
    ),
    key=("plant",),
    aliases=("plantas",),
    optional=True,
)
CUSTOMERS = Table(
    "customers",
    "Coordinates, for the map.",
    (CUSTOMER, *COORDINATES),
    key=("customer",),
    aliases=("clientes",),
    optional=True,
)

SETTINGS = (
    Column(
        "pallet_area",
        "number",
        "The footprint of one pallet.",
        "m²",
        ("área de la estiba", "área estiba"),
        default=1.2,
        positive=True,
    ),
    Column(
        "aisle_factor",
        "number",
        "The floor of racks and aisles together, as a multiple of the racks' own.",
        aliases=("factor pasillo", "factor pasillos"),
        default=1.6,
        minimum=1,
    ),
    Column(
        "levels",
        "integer",
        "How many pallets high the racks are.",
        aliases=("niveles", "factor altura"),
        default=6,
        minimum=1,
    ),
    Column(
        "min_area",
        "number",
        "The smallest centre that can be rented.",
        "m²",
        ("área mínima",),
        default=500.0,
    ),
    Column(
        "picking_share",
        "number",
        "Floor for picking and docks, as a share of the storage floor: 0.25 adds a quarter.",
        aliases=("fracción de alistamiento", "fracción de picking"),
        default=0.0,
    ),
    Column(
        "office_area",
        "number",
        "Floor for offices and services in each open centre.",
        "m²",
        ("área de oficinas",),
        default=0.0,
    ),
    Column(
        "max_sites",
        "integer",
        "The most centres that may open. Blank means no limit.",
        aliases=("máximo de cedis", "máximo de centros"),
        optional=True,
        minimum=1,
    ),
    Column(
        "sourcing",
        "choice",
        "What comes from one place: all that a customer buys (single), each product that it buys "
        "(by_product), or nothing, so that any order may be divided (split).",
        aliases=("abastecimiento",),
        default="single",
        choices={"single": ("único",), "by_product": ("por producto",), "split": ("dividido",)},
    ),
)
# A lot is the demand that these columns name. Only under "split" may it be divided.
LOT = {
    "single": ["customer"],
    "by_product": ["customer", "product"],
    "split": ["customer", "product", "period"],
}


class Problem(tables.Problem):
    """Plants supply centres and centres supply customers. Where should centres open, how large?"""

    schema = Schema(
        "network",
        (
            SITES,
            PRODUCTS,
            SUPPLY,
            INBOUND_RATES,
            OUTBOUND_RATES,
            DEMAND,
            PLANTS,
            CUSTOMERS,
            DIRECT_RATES,
        ),
        SETTINGS,
    )

    sites: pd.DataFrame
    products: pd.DataFrame
    supply: pd.DataFrame
    inbound_rates: pd.DataFrame
    outbound_rates: pd.DataFrame
    demand: pd.DataFrame
    plants: pd.DataFrame
    customers: pd.DataFrame
    direct_rates: pd.DataFrame
    pallet_area: float
    aisle_factor: float
    levels: int
    min_area: float
    picking_share: float
    office_area: float
    max_sites: int | None
    sourcing: str

    @property
    def periods(self) -> list[Hashable]:
        """The periods of the demand table, in order."""
        return tables.in_order(self.demand["period"])

    @property
    def floor_per_pallet(self) -> float:
        """The m² that one more pallet takes, with its share of aisles and picking area."""
        storage = storage_area(
            1, levels=self.levels, aisle_factor=self.aisle_factor, pallet_area=self.pallet_area
        )
        return storage * (1 + self.picking_share)

    def scaled(self, *, rent: float = 1, freight: float = 1, demand: float = 1) -> Self:
        """The same problem at other prices, or with more or less demand.

        Args:
            rent: The factor for every site's rent. Fixed costs stay as they are.
            freight: The factor for every inbound, outbound and direct rate.
            demand: The factor for every quantity.

        Returns:
            A new problem. This one is left as it is.

        Raises:
            DataError: A factor is negative, or is no number.
        """
        at_least(0, rent=rent, freight=freight, demand=demand)
        factors = {
            ("sites", "rent"): rent,
            ("inbound_rates", "rate"): freight,
            ("outbound_rates", "rate"): freight,
            ("direct_rates", "rate"): freight,
            ("demand", "quantity"): demand,
        }
        changed = {}
        for (name, column), factor in factors.items():
            if factor != 1:
                table = getattr(self, name)
                changed[name] = table.assign(**{column: table[column] * factor})
        return self.replace(**changed)

    def with_sites(self, **columns: Mapping[Hashable, object]) -> Self:
        """The same problem with some cells of the sites table changed.

        For instance, ``with_sites(status={"Cali": "open"}, max_area={"Ibagué": 1000})``.

        Args:
            columns: For each column to change, its new values by site, in the column's own unit.

        Returns:
            A new problem. This one is left as it is.

        Raises:
            DataError: The table has no such column or site, or a value is not valid there.
        """
        sites = tables.filled(self, "sites").set_index("site")
        for column, values in columns.items():
            if not isinstance(values, Mapping):
                raise DataError(f"Give {column} as a dict by site, not {values!r}.")
            unknown = [site for site in values if site not in sites.index]
            if column not in sites.columns or unknown:
                what = f"site {unknown[0]!r}" if unknown else f"column {column!r}"
                raise DataError(f"The sites table has no {what}.")
            sites[column] = [values.get(site, old) for site, old in sites[column].items()]
        kept = dict.fromkeys([*self.sites.columns, *columns])
        return self.replace(sites=sites.reset_index()[list(kept)])

    def _faults(self) -> Iterator[str]:
        # A misspelt plant would otherwise lose its capacity or its routes without a word.
        known = {*self.supply["plant"], *self.inbound_rates["plant"], *self.direct_rates["plant"]}
        for row in (~self.plants["plant"].isin(known)).to_numpy().nonzero()[0]:
            yield tables.fault(self, "plants", row, "plant", "is not in supply or inbound_rates")
        for name in ("sites", "plants", "customers"):
            table = tables.filled(self, name)
            for row in (table["lat"].isna() != table["lon"].isna()).to_numpy().nonzero()[0]:
                given = "lat" if pd.isna(table["lon"].iloc[row]) else "lon"
                yield tables.fault(self, name, row, given, "needs both lat and lon, or neither")


read = Problem.read
