"""A small case of its own, with a column of every kind."""

import pandas as pd

from estiba import tables
from estiba.tables import Column, Schema, Table

SITES = Table(
    "sites",
    "Where goods can be kept.",
    (
        Column("site", "id", "Its name.", aliases=("sitio",)),
        Column("rent", "number", "Its rent.", unit="money per m²", aliases=("arriendo",)),
        Column("kind", "choice", "Its use.", optional=True, default="dry",
               choices={"dry": ("seco",), "cold": ("frío",)}),
        Column("doors", "integer", "How many.", optional=True, aliases=("puertas",)),
        Column("open", "flag", "In use today.", optional=True, default=True),
        Column("berths", "number", "Newer than the format.", optional=True, added=True),
    ),
    key=("site",),
    aliases=("sitios",),
)  # fmt: skip
PRODUCTS = Table(
    "products",
    "What is sold.",
    (Column("product", "id", "Its name.", aliases=("producto",)),),
    key=("product",),
    aliases=("productos",),
)
DEMAND = Table(
    "demand",
    "What is wanted.",
    (
        Column("period", "period", "When.", aliases=("día",)),
        Column("site", "id", "Where.", aliases=("sitio",), refers="sites.site"),
        Column("product", "id", "What.", aliases=("producto",), refers="products.product"),
        Column("quantity", "number", "How much.", unit="units", aliases=("cantidad",)),
    ),
    key=("period", "site", "product"),
    aliases=("demanda",),
    matrix=("product", "quantity"),
)
RATES = Table(
    "rates",
    "What a trip costs.",
    (
        Column("site", "id", "From.", refers="sites.site"),
        Column("product", "id", "Carrying.", refers="products.product"),
        Column("rate", "number", "Its cost."),
    ),
    key=("site", "product"),
    optional=True,
    matrix=("product", "rate"),
)
VISITS = Table(
    "visits",
    "When trucks come.",
    (Column("arrives", "time", "When."), Column("note", "text", "Anything.", optional=True)),
    optional=True,
)


class Shop(tables.Problem):
    schema = Schema(
        "shop",
        (SITES, PRODUCTS, DEMAND, RATES, VISITS),
        (
            Column("levels", "integer", "Of racks.", default=6, minimum=1, aliases=("niveles",)),
            Column("aisle", "number", "A factor.", default=1.5),
            Column("night", "flag", "Works at night.", default=False),
            Column("budget", "number", "The most rent.", optional=True),
        ),
    )

    def _faults(self):
        for row, rent in enumerate(self.sites.rent):
            if self.budget is not None and rent > self.budget:
                yield tables.fault(self, "sites", row, "rent", "is over the budget")

    def _notices(self):
        if self.levels > 20:
            yield "Those racks are very high."


def shop(**changes):
    given = {
        "sites": pd.DataFrame({"site": ["Bogotá", "Cali"], "rent": [1250.5, 8.0]}),
        "products": pd.DataFrame({"product": ["P1", "P2"]}),
        "demand": pd.DataFrame(
            [("T1", "Bogotá", "P1", 10), ("T1", "Bogotá", "P2", 2500), ("T2", "Cali", "P1", 0.5)],
            columns=["period", "site", "product", "quantity"],
        ),
    }
    return Shop(**given | changes)
