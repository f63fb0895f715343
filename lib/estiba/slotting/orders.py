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
from estiba.tables.exports.lines import cancelled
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
    With ``subtract_returns=True``, a line and its exact reversal make none either.

    Each trip is priced as a journey of its own, there and back. A picker who gathers several lines
    of an order walks less, so a notice then points to ``tours``.

    Args:
        lines: A table, a file or a folder of files: product, [quantity], [order].
        stock: A table or a file: product, quantity, [per_trip].
        columns: The header of each column that has another, as in ``exports.Importer``.
        leave_out: The kinds of line to leave out, as in ``exports.Importer``.
        reading: ``decimal`` or ``encoding``, for a file that is ambiguous, or ``subtract_returns``.

    Returns:
        The stock table, with the column ``trips``.

    Raises:
        DataError: A table has faults, or a line names a product that is not in stock.

    >>> lines = pd.DataFrame({"product": ["rice", "rice"], "quantity": [30, 250]})
    >>> stock = pd.DataFrame({"product": ["rice", "salt"], "quantity": 900, "per_trip": 100})
    >>> count_trips(lines, stock)["trips"].tolist()
    [4, 0]
    """
    hints = {name: reading[name] for name in ("decimal", "dayfirst", "encoding") if name in reading}
    held = load(stock, STOCK, **hints)
    importer = Importer(
        Schema("slotting", (STOCK, LINES)), lines=columns or {}, leave_out=leave_out, **reading
    )
    imported = importer.read(lines, into={"stock": held.filter(["product", "quantity"])})
    notice_losses(imported)
    moved = imported.lines("lines").query("fate == 'used'")
    if "quantity" in moved and (moved["quantity"] < 0).any():
        moved = moved.reset_index(drop=True)
        moved = moved[~cancelled(moved[["product"]], moved["quantity"])]
    if "order" in moved:
        _notice_shared_tours(moved)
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
    loads = np.fmax(np.ceil(abs(quantity / per_trip).round(9)), 1)  # fmax passes over blanks
    trips = np.bincount(rows, np.where(quantity == 0, 0, loads), minlength=len(held))
    return held.assign(trips=trips.astype("int64"))


def _notice_shared_tours(lines: pd.DataFrame) -> None:
    sizes = lines.groupby("order")["product"].nunique()
    if (sizes > 1).any():
        warnings.warn(
            f"{(sizes > 1).sum():,} of {len(sizes):,} orders have several lines, and each line is "
            "counted as a trip of its own. If a picker gathers an order in one tour, the saving "
            "of a new layout will be overstated. Measure it with slotting.tours.",
            DataNotice,
            stacklevel=3,
        )


def load(source: Source, table: Table, **reading: Any) -> pd.DataFrame:
    """A validated table, from a DataFrame or a file."""
    if isinstance(source, str | PathLike):
        return tables.read_table(source, table, **reading)
    return tables.clean(source, table)
