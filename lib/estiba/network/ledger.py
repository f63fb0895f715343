"""A table of flows with its names numbered, so that the checker can add up a million rows."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

Key = tuple[Hashable, ...]


@dataclass(frozen=True, eq=False)
class Ledger:
    """Rows of names, each with a quantity.

    Attributes:
        names: By column, each name in it once.
        codes: By column, the position in ``names`` of each row's name.
        quantity: For each row.
    """

    names: Mapping[str, list[Hashable]]
    codes: Mapping[str, np.ndarray]
    quantity: np.ndarray

    @classmethod
    def of(cls, table: pd.DataFrame, *columns: str) -> Self:
        """These columns of a table, with its column "quantity"."""
        names = {}
        codes = {}
        for column in columns:
            numbers, distinct = pd.factorize(table[column])
            names[column] = distinct.tolist()
            codes[column] = numbers.astype(np.int32)
        return cls(names, codes, table["quantity"].to_numpy(float))

    def take(self, rows: np.ndarray) -> Self:
        """Some rows, by a mask or by their positions."""
        codes = {column: numbers[rows] for column, numbers in self.codes.items()}
        return type(self)(self.names, codes, self.quantity[rows])

    def having(self, column: str, name: Hashable) -> np.ndarray:
        """A mask of the rows with this name in a column."""
        return np.array([other == name for other in self.names[column]], bool)[self.codes[column]]

    def times(self, column: str, factors: Mapping[Hashable, float]) -> Self:
        """The same rows, each multiplied by the factor for its name in a column."""
        factor = np.array([factors[name] for name in self.names[column]], float)
        return type(self)(self.names, self.codes, self.quantity * factor[self.codes[column]])

    def followed_by(self, other: "Ledger") -> Self:
        """These rows, and then those of a ledger that has the same columns."""
        names = {}
        codes = {}
        for column, own in self.names.items():
            names[column] = list(dict.fromkeys([*own, *other.names[column]]))
            position = {name: number for number, name in enumerate(names[column])}
            renumbered = np.array([position[name] for name in other.names[column]], np.int32)
            codes[column] = np.append(self.codes[column], renumbered[other.codes[column]])
        return type(self)(names, codes, np.append(self.quantity, other.quantity))

    def groups(self, *columns: str) -> tuple[np.ndarray, np.ndarray]:
        """Group the rows by some columns. Return each row's group, and one row of each group."""
        group = np.zeros(len(self.quantity), np.int64)
        for column in columns:
            group = pd.factorize(group * len(self.names[column]) + self.codes[column])[0]
        row = np.zeros(group.max(initial=-1) + 1, np.int64)
        row[group] = np.arange(len(group))
        return group, row

    def keys(self, rows: np.ndarray, *columns: str) -> list[Key]:
        """The names in some columns, for the rows at some positions."""
        cells = [
            map(self.names[column].__getitem__, self.codes[column][rows].tolist())
            for column in columns
        ]
        return list(zip(*cells, strict=True))

    def totals(self, *columns: str) -> dict[Key, float]:
        """The quantity by the names in some columns.

        >>> table = pd.DataFrame({"site": ["A", "B", "A"], "quantity": [1, 2, 4]})
        >>> Ledger.of(table, "site").totals("site")
        {('A',): 5.0, ('B',): 2.0}
        """
        group, row = self.groups(*columns)
        sums = np.bincount(group, self.quantity, len(row))
        return dict(zip(self.keys(row, *columns), sums.tolist(), strict=True))
