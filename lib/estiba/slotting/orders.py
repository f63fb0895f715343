"""Count each product's trips in an export of order lines."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from estiba import tables
from estiba.errors import DataNotice
from estiba.slotting.problem import PRODUCT, QUANTITY
from estiba.tables import Column, Schema, Table
from estiba.tables.exports.importer import Importer
from estiba.tables.exports.report import notice_losses
from estiba.tables.read.unused import TOLD

Source: TypeAlias = pd.DataFrame | str | PathLike[str]

LINES = Table(
    "lines",
    "A row for each line of an order or a receipt.",
    (
        Column("order", "text", "Its number.", aliases=("pedido", "order no"), optional=True),
        replace(PRODUCT, refers="stock.product"),
        replace(
            QUANTITY,
            about="What the line moves.",
            aliases=(*QUANTITY.aliases, "qty", "pcs", "pieces"),
            optional=True,
        ),
    ),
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


def count_trips(
    lines: Source,
    stock: Source,
    *,
    columns: Mapping[str, Any] | None = None,
    leave_out: Sequence[str] = (),
    **reading: Any,
) -> pd.DataFrame:
    """A ``products`` table, with the trips counted from order lines.

    A line is one trip, and a line for a quantity of 0 is none. Where the stock table says what a
    trip carries, a larger line makes as many trips as it takes. A product with no line has none.

    Args:
        lines: A table or a file: product, [quantity].
        stock: A table or a file: product, quantity, [per_trip].
        columns, leave_out: Other headers, and the lines to leave out, as in ``exports.Importer``.
        reading: ``decimal`` or ``encoding``, for a file that is ambiguous.

    >>> lines = pd.DataFrame({"product": ["rice", "rice"], "quantity": [30, 250]})
    >>> stock = pd.DataFrame({"product": ["rice", "salt"], "quantity": 900, "per_trip": 100})
    >>> count_trips(lines, stock)["trips"].tolist()
    [4, 0]
    """
    held = load(stock, STOCK, **reading)
    importer = Importer(
        Schema("slotting", (STOCK, LINES)), lines=columns or {}, leave_out=leave_out, **reading
    )
    imported = importer.read(lines, into={"stock": held.filter(["product", "quantity"])})
    notice_losses(imported)
    moved = imported.lines("lines").query("fate == 'used'")
    if "per_trip" in held and "quantity" not in moved:
        warnings.warn(
            "per_trip has nothing to work on, since the lines have no quantity: each is one trip. "
            'Name the column, as in columns={"quantity": "Units"}.',
            DataNotice,
            stacklevel=2,
        )
    held.attrs[TOLD] = [*held.attrs.get(TOLD, ()), "per_trip"]

    rows = pd.Index(held["product"], dtype=object).get_indexer(moved["product"].astype(object))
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
