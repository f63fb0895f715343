"""Order lines and layouts, validated and numbered."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike
from typing import Self, TypeAlias

import numpy as np
import pandas as pd

from estiba import tables
from estiba.core.plans import plan_tables, unknown_names
from estiba.core.report import counted, first_few
from estiba.core.status import ROUNDING, number_text
from estiba.errors import DataError
from estiba.slotting.problem import PLAN, PRODUCT, Problem, rows_of
from estiba.slotting.result import Result
from estiba.slotting.studies.picking.result import TourLayout
from estiba.tables import Column, Table
from estiba.tables.problem import respelt

Source: TypeAlias = pd.DataFrame | str | PathLike[str]

LINES = Table(
    "lines",
    "A row for each product that an order asks for.",
    (
        Column("order", "id", "The order's name or number.", aliases=("pedido", "order no")),
        PRODUCT,
        Column(
            "quantity",
            "number",
            "The room that the line takes on a trolley. Without it, a line takes 1.",
            aliases=("cantidad", "qty", "pcs", "pieces", "units"),
            optional=True,
        ),
        Column("time", "time", "When the order arrived.", aliases=("fecha", "date"), optional=True),
    ),
    aliases=("líneas", "pedidos", "orders", "order lines"),
)


@dataclass(frozen=True, eq=False)
class Orders:
    """Orders, numbered as they arrived.

    Attributes:
        lines: A table of order, product and quantity, with a row for each pair, order by order.
        order: The number of each line's order.
        times: When each order arrived, if the lines say.
    """

    lines: pd.DataFrame
    order: np.ndarray
    times: pd.Series | None

    @property
    def count(self) -> int:
        """How many orders there are."""
        return int(self.order[-1]) + 1

    @property
    def units(self) -> np.ndarray:
        """The room that each order takes on a trolley."""
        return np.bincount(self.order, self.lines["quantity"])

    def between(self, first: int, end: int) -> Self:
        """The orders from number ``first`` to just before ``end``, numbered anew."""
        kept = (first <= self.order) & (self.order < end)
        times = None if self.times is None else self.times.iloc[first:end]
        return replace(self, lines=self.lines[kept], order=self.order[kept] - first, times=times)


def read_orders(problem: Problem, source: Source, capacity: float | None) -> Orders:
    """The orders in a table or a file, each of which must fit on a trolley."""
    if isinstance(source, str | PathLike):
        lines = tables.read_table(source, LINES)
    else:
        lines = tables.clean(source, LINES)
    lines = respelt(lines, LINES, problem)
    lines["quantity"] = lines["quantity"].fillna(1.0) if "quantity" in lines else 1.0
    lines = lines[lines["quantity"] > 0]
    if lines.empty:
        raise DataError("lines: every quantity is 0, so there is nothing to pick.")

    order, names = pd.factorize(lines["order"])
    times = None
    if "time" in lines and lines["time"].notna().any():
        times = lines["time"].groupby(order).min().sort_values(kind="stable")
        if times.isna().any():
            raise DataError(
                f"lines: order {names[times.index[-1]]} has no time. Give every order one, or "
                "leave out the column."
            )
        order = np.argsort(times.index)[order]
    pairs = lines.groupby([order, pd.factorize(lines["product"])[0]]).ngroup().to_numpy()
    _, first = np.unique(pairs, return_index=True)
    merged = lines[["order", "product"]].iloc[first].reset_index(drop=True)
    orders = Orders(
        merged.assign(quantity=np.bincount(pairs, lines["quantity"])), order[first], times
    )
    if capacity is not None:
        _require_room(orders, capacity)
    return orders


def _require_room(orders: Orders, capacity: float) -> None:
    if isinstance(capacity, bool) or not (isinstance(capacity, Real) and 0 < capacity < math.inf):
        raise DataError(f"capacity is the units that a trolley holds, above 0, not {capacity!r}.")
    units = orders.units
    if too_large := int((units > capacity * (1 + ROUNDING)).sum()):
        name = orders.lines["order"].iloc[np.searchsorted(orders.order, units.argmax())]
        others = f" In all, {too_large:,} orders are too large." * (too_large > 1)
        raise DataError(
            f"Order {name} has {number_text(units.max())} units, and the trolley's capacity is "
            f"{number_text(capacity)}.{others} An order is never split between tours: raise "
            "capacity, or give each part of a large order its own name."
        )


def read_layout(problem: Problem, source: Source | Result | TourLayout, name: str) -> pd.DataFrame:
    """A table of slot and product for the slots in use, in which no slot is unknown or shared."""
    if isinstance(source, Result):
        source = source.plan(source._selected or 0)
    elif isinstance(source, TourLayout):
        source = source.layout
    (table,) = plan_tables(problem, source, {}, PLAN)
    table = table[["slot", "product"]].dropna().drop_duplicates()
    faults = unknown_names(name, table["slot"], problem.slots["slot"].tolist())
    shared = table["slot"][table["slot"].duplicated()].unique()
    faults += [f"one pallet per slot: slot {slot} has more than one product" for slot in shared]
    if faults:
        raise DataError("\n- ".join([f"{name} does not fit these slots:", *first_few(faults, 10)]))
    return table


def product_rows(orders: Orders, products: pd.Series, reason: str) -> np.ndarray:
    """For each line, its row in ``products``. The reason says why another product has no slot."""
    codes, names = pd.factorize(orders.lines["product"])
    rows = rows_of(pd.Series(names), products)[codes]
    if (rows < 0).any():
        lost = orders.lines[rows < 0].drop_duplicates("product")
        listed = [f"{line.product}, in order {line.order}" for line in lost.itertuples()]
        head = f"The lines ask for {counted(len(lost), 'product')} with no slot. {reason}"
        raise DataError("\n- ".join([head, *first_few(listed, 10)]))
    return rows


def by_tour(tour: np.ndarray, item: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each tour's distinct items in ascending order, and the place where each tour starts.

    >>> [part.tolist() for part in by_tour(np.array([1, 0, 1, 1]), np.array([7, 5, 2, 7]))]
    [[5, 2, 7], [0, 1, 3]]
    """
    span = int(item.max()) + 1
    keys = np.sort(tour * span + item)
    tours, items = np.divmod(keys[np.diff(keys, prepend=-1) > 0], span)
    return items, np.searchsorted(tours, np.arange(tours[-1] + 2))
