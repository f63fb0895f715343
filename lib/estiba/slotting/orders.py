"""Count each product's trips in an export of order lines."""

from dataclasses import replace
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from estiba import tables
from estiba.errors import DataError
from estiba.slotting.problem import PRODUCT, QUANTITY, rows_of
from estiba.tables import Column, Table
from estiba.tables.read.names import suggestion

Source: TypeAlias = pd.DataFrame | str | PathLike[str]

LINES = Table(
    "lines",
    "A row for each line of an order or a receipt.",
    (PRODUCT, replace(QUANTITY, about="What the line moves.", optional=True)),
    aliases=("líneas", "pedidos", "orders", "order lines"),
)
STOCK = Table(
    "stock",
    "What is stored.",
    (
        PRODUCT,
        QUANTITY,
        Column(
            "per_trip",
            "number",
            "The most that one trip carries, in the unit of the order lines.",
            aliases=("por viaje",),
            optional=True,
            positive=True,
        ),
    ),
    key=("product",),
    aliases=("existencias", "inventario", "products", "productos"),
)
_NAMES_SHOWN = 10


def count_trips(lines: Source, stock: Source, **reading: Any) -> pd.DataFrame:
    """A ``products`` table, with the trips counted from order lines.

    A line is one trip, and a line for a quantity of 0 is none. Where the stock table says what a
    trip carries, a larger line makes as many trips as it takes. A product with no line has none.

    Args:
        lines: A table or a file: product, [quantity].
        stock: A table or a file: product, quantity, [per_trip].
        reading: ``decimal`` or ``encoding``, for a file that is ambiguous.

    >>> lines = pd.DataFrame({"product": ["rice", "rice"], "quantity": [30, 250]})
    >>> stock = pd.DataFrame({"product": ["rice", "salt"], "quantity": 900, "per_trip": 100})
    >>> count_trips(lines, stock)["trips"].tolist()
    [4, 0]
    """
    moved, held = load(lines, LINES, **reading), load(stock, STOCK, **reading)
    rows = rows_of(moved["product"], held["product"])
    if (rows < 0).any():
        unknown = moved["product"][rows < 0].value_counts()
        listed = [
            f"- {name!r}, on {count:,} of the lines.{suggestion(name, held['product'])}"
            for name, count in unknown.head(_NAMES_SHOWN).items()
        ]
        head = f"lines, column product: the stock table lacks {len(unknown):,} of the products."
        raise DataError("\n".join([head, *listed]))

    nothing = pd.Series(np.nan, index=moved.index)
    quantity = moved.get("quantity", nothing).to_numpy()
    per_trip = held["per_trip"].to_numpy()[rows] if "per_trip" in held else nothing.to_numpy()
    loads = np.fmax(np.ceil((quantity / per_trip).round(9)), 1)  # fmax passes over the blanks
    trips = np.bincount(rows, np.where(quantity == 0, 0, loads), minlength=len(held))
    return held.assign(trips=trips.astype("int64"))


def load(source: Source, table: Table, **reading: Any) -> pd.DataFrame:
    """A validated table, from a DataFrame or a file."""
    if isinstance(source, str | PathLike):
        return tables.read_table(source, table, **reading)
    return tables.clean(source, table)
