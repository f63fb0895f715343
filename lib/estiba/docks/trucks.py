"""A truck that the deliveries name is planned as a supplier of its own, with its own door.

Tables have the columns supplier and truck. Everywhere else the two make one label: the supplier's
name if the truck is blank, and otherwise a ``Truck``.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import pandas as pd


class Truck(NamedTuple):
    """The label of a named truck. It equals the plain tuple (supplier, truck)."""

    supplier: Hashable
    truck: Hashable

    def __str__(self) -> str:
        return f"{self.supplier} (truck {self.truck})"


def supplier_of(label: Hashable) -> Hashable:
    """The supplier's name in a label."""
    return label.supplier if isinstance(label, Truck) else label


def labelled(table: pd.DataFrame) -> pd.DataFrame:
    """A table with each row's label in its column supplier."""
    if "truck" not in table or table.truck.isna().all():
        return table
    pairs = zip(table.supplier.tolist(), table.truck.tolist(), strict=True)
    labels = [supplier if pd.isna(truck) else Truck(supplier, truck) for supplier, truck in pairs]
    return table.assign(supplier=pd.Series(labels, index=table.index, dtype=object))


def label_columns(labels: Sequence[Hashable]) -> dict[str, object]:
    """The column supplier for these labels, and the column truck if any of them names one."""
    columns: dict[str, object] = {"supplier": [supplier_of(label) for label in labels]}
    trucks = [label.truck if isinstance(label, Truck) else None for label in labels]
    if any(truck is not None for truck in trucks):
        columns["truck"] = pd.Series(trucks, dtype=object)
    return columns
