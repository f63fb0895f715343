"""A table on its way in, and the list of what is wrong with it."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from estiba.errors import DataError, DataNotice

MOST_LISTED = 40
MOST_ALIKE = 5
_DOLLARS_AND_PESOS = {"USD", "COP", "MXN", "CLP", "ARS", "BRL"}  # each is also written $
FILE_AND_ROW = ["file", "row"]
PADDED = "estiba: widths of codes"  # in a DataFrame's attrs: see Findings
PRESUMED: Any = "presumed"  # for dayfirst: True, with a notice where the file cannot confirm it
UNCALCULATED = "#UNCALCULATED (open and save the file in Excel)"
POINTER = (
    'To see what is expected, write the case\'s template: example().write_template("t.xlsx"). To '
    "make tables from the lines that a system exports, use estiba.exports.Importer."
)


@dataclass(frozen=True)
class Options:
    """What the reader has said about a file that does not speak for itself.

    Attributes:
        local: A time with a zone keeps its own clock, so that days end at its midnight.
    """

    decimal: str | None = None
    dayfirst: bool | None = None
    encoding: str | None = None
    local: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise DataError(f'decimal must be "." or ",", not {self.decimal!r}.')
        if self.dayfirst not in (None, True, False, PRESUMED):
            raise DataError(f"dayfirst must be True or False, not {self.dayfirst!r}.")


@dataclass(frozen=True)
class Origin:
    """Where a table came from, in the terms in which its owner sees it.

    Attributes:
        rows: The spreadsheet's row number, or the DataFrame's index label, of each row. In
            an export of several files, the file and the number.
        headers: The header as typed, for each column; one for each row if it was a matrix.
        across: If it was a matrix, the column whose values were its headers.
    """

    label: str
    rows: pd.Index
    headers: dict[str, Any] = field(default_factory=dict)
    across: str = ""

    def at(self, position: int, column: str = "") -> str:
        """Name one row, or one cell."""
        in_header = column and column == self.across
        place = self.label if in_header else self._row(self.rows[position])
        header = self.headers.get(column, column)
        if isinstance(header, np.ndarray):
            header = header[position]
        return f"{place}, column {header}" if column else place

    def column(self, name: str) -> str:
        """Name one column."""
        header = self.headers.get(name, name)
        return f"{self.label}, column {name if isinstance(header, np.ndarray) else header}"

    def _row(self, row: Any) -> str:
        if self.rows.names == FILE_AND_ROW:
            return f"{row[0]}, row {row[1]}"
        return f"{self.label}, row {row}"

    def once(self, positions: np.ndarray, column: str) -> np.ndarray:
        """One position for each cell as typed: a matrix's names stand for many rows."""
        header = self.headers.get(column)
        if column and column == self.across:
            return positions[~pd.Index(self.headers[column][positions]).duplicated()]
        if column and self.across and not isinstance(header, np.ndarray):
            return positions[~self.rows[positions].duplicated()]
        return positions


@dataclass(frozen=True)
class Sheet:
    """Cells under their headers, not yet understood.

    Attributes:
        untyped: All came as text.
        indexed: It is a DataFrame whose index of whole numbers could be names.
    """

    frame: pd.DataFrame
    origin: Origin
    untyped: bool = False
    indexed: bool = False

    def without(self, rows: np.ndarray) -> "Sheet":
        """The sheet less the rows of a mask."""
        headers = {
            name: header[~rows] if isinstance(header, np.ndarray) else header
            for name, header in self.origin.headers.items()
        }
        origin = replace(self.origin, rows=self.origin.rows[~rows], headers=headers)
        return Sheet(self.frame[~rows].reset_index(drop=True), origin, self.untyped)


class Findings:
    """Collects faults and notices, so that one attempt reports them all.

    Attributes:
        cell_faults: How many of the faults lie in a single row.
        padded: The widths to which a workbook has padded some numbers with zeros.
        currencies: Each mark of a currency, and the column in which it was first seen.
    """

    def __init__(self) -> None:
        self.faults: list[str] = []
        self.count = 0
        self.cell_faults = 0
        self.notices: list[str] = []
        self.advice: dict[str, None] = {}
        self.padded: set[int] = set()
        self.currencies: dict[str, str] = {}
        self._spared: list[np.ndarray] | None = None

    @contextmanager
    def sparing(self, spare: bool) -> Iterator[list[np.ndarray]]:
        """If ``spare``, faulty cells are no faults in this block: their masks go into the list."""
        masks: list[np.ndarray] = []
        before = self._spared
        self._spared = masks if spare else None
        try:
            yield masks
        finally:
            self._spared = before

    def advise(self, words: str) -> None:
        """Record a way out, to be said once after the faults."""
        self.advice[words] = None

    def add(self, fault: str) -> None:
        """Record one fault."""
        self.count += 1
        if len(self.faults) < MOST_LISTED:
            self.faults.append(fault)

    def cells(self, origin: Origin, column: str, wrong: Any, why: Callable[[int], str]) -> None:
        """Record a fault for each row where ``wrong`` holds, and spell out the first few."""
        if self._spared is not None:
            self._spared += [np.array(wrong, bool)] * bool(np.any(wrong))
            return
        positions = origin.once(np.flatnonzero(wrong), column)
        self.cell_faults += len(positions)
        for position in positions[:MOST_ALIKE].tolist():
            self.add(f"{origin.at(position, column)}: {why(position)}")
        self.count += len(positions[MOST_ALIKE:])

    def stop_if_faulty(self) -> None:
        """Raise one DataError with every fault so far."""
        if not self.count:
            return
        lines = [f"{self.count:,} faults in the data:", *(f"- {f}" for f in self.faults)]
        if self.count > len(self.faults):
            lines.append(f"... and {self.count - len(self.faults):,} more.")
        lines = self.faults if self.count == 1 else lines
        raise DataError("\n".join([*lines, *filter(None, self.advice)]))

    def told(self) -> list[str]:
        """The notices, each once."""
        notices = list(dict.fromkeys(self.notices))
        named = set(self.currencies)
        if named & _DOLLARS_AND_PESOS:
            named.discard("$")
        if len(named) > 1:
            marks = "; ".join(f"{mark} in {place}" for mark, place in self.currencies.items())
            notices.append(
                f"The amounts are in more than one currency, and nothing is converted: {marks}."
            )
        return notices

    def settle(self) -> None:
        """Raise the faults or, if there are none, issue the notices."""
        self.stop_if_faulty()
        for notice in self.told():
            warnings.warn_explicit(notice, DataNotice, "estiba", 0)


def shown(value: Any) -> str:
    """A cell's value as a message quotes it."""
    if isinstance(value, str):
        return repr(value if len(value) <= 60 else value[:57] + "...")
    return f"{value:.15g}" if isinstance(value, float) else str(value)[:60]


def listed(values: Sequence[Any], most: int = 8) -> str:
    """The first few values, for a message."""
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(shown(value) for value in values[:most]) + more
