"""Read the columns of an export that the rules name."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from estiba.tables.declare.schema import Column
from estiba.tables.exports.mapping import ROW_NUMBER, SIGNS, Rule, headers_of
from estiba.tables.exports.timing import Timing
from estiba.tables.read.columns import Cells
from estiba.tables.read.names import distinct, key, tidy
from estiba.tables.read.sheet import Findings, Options, Origin, Sheet, shown
from estiba.tables.read.totals import find_totals

_NO_TIMES = (
    "period= needs dates or numbers. Give the dates' format as clock=, or leave period= out if the "
    "column already holds periods."
)
_DEGREES = r"([-+]?[0-9]+(?:[.,][0-9]+)??)°?"
_PAIR = rf"^[(\[]?{_DEGREES} *[,;/ ] *{_DEGREES}[)\]]?$"
_SIGNED = Column("quantity", "number", "")


class Export:
    """An export's lines as values. Each column is read once, over all the lines.

    If ``spare``, a cell that cannot be read is no fault, and ``unreadable`` tells which they are.
    """

    def __init__(
        self,
        sheet: Sheet,
        rules: Sequence[Rule],
        timing: Timing,
        options: Options,
        findings: Findings,
        spare: bool,
    ) -> None:
        self.sheet = sheet
        self.rules = rules
        self.timing = timing
        self.options = options
        self.findings = findings
        self._spare = spare
        self._cells: dict[tuple[Any, ...], Cells] = {}
        self._values: dict[int, pd.Series] = {}
        self._unread: dict[int, list[np.ndarray]] = {}
        needed = [self._column(rule.sources[c.name], c) for rule in rules for c in rule.columns]
        self._habits = {habit for cells in needed for habit in cells.habits}

    def totals(self, findings: Findings) -> np.ndarray | None:
        """Report the rows of totals, and return their mask if there are any."""
        named = [cells for (source, *_), cells in self._cells.items() if headers_of(source)]
        return find_totals(named, findings)

    def values(self, source: Any, column: Column) -> pd.Series:
        """One column, in which any cell may be blank and any amount negative."""
        cells = self._column(source, column)
        if id(cells) not in self._values:
            faults = self.findings.count
            strict, cells.column = cells.column, replace(cells.column, blank=True)
            with self.findings.sparing(self._spare) as unread:
                self._values[id(cells)] = pd.Series(cells.convert(self._habits))
            self._unread[id(cells)] += unread
            cells.column = strict
            if self.findings.count > faults and strict.kind != column.kind == "period":
                self.findings.advise(_NO_TIMES * (not cells.dates))
        return self._values[id(cells)]

    def unreadable(self, rule: Rule, taken: np.ndarray) -> np.ndarray:
        """Which of a rule's lines have a spared cell, or may be its lines but for such a cell."""
        found = np.zeros(len(taken), bool)
        for column in rule.columns:
            for mask in self._unread[id(self._column(rule.sources[column.name], column))]:
                found |= mask & taken
        for header, wanted in rule.where.items():
            if SIGNS.keys() & wanted:
                for mask in self._unread[id(self._column(header, _SIGNED))]:
                    found |= mask
        return found

    def taken(self, rule: Rule) -> np.ndarray:
        """Which lines meet a rule's ``where``."""
        taken = np.ones(len(self.sheet.frame), bool)
        for header, wanted in rule.where.items():
            codes, values = distinct(self.sheet.frame[header])
            keys = {key(tidy(value)) for value in wanted}
            meets = np.array([key(value) in keys for value in values])[codes]
            if signs := [sign for text, sign in SIGNS.items() if text in keys]:
                numbers = self.values(header, _SIGNED)
                meets |= np.sign(numbers).isin(signs).to_numpy()
            taken &= meets
        return taken

    def _column(self, source: Any, column: Column) -> Cells:
        if any(column.name in rule.amounts for rule in self.rules) or column.name == "quantity":
            column = Column(column.name, "number", "", blank=True, minimum=None)
        elif column.kind == "period" and self.timing.period:
            column = replace(column, kind="time", minimum=None)
        alike = (source, column.kind, column.minimum, column.maximum, column.default)
        if alike not in self._cells:
            whole = self.sheet.origin
            header = " and ".join(headers_of(source)) or column.name
            origin = Origin(whole.label, whole.rows, {column.name: header})
            with self.findings.sparing(self._spare) as unread:
                frame = pd.DataFrame({column.name: self._raw(source, column)})
            sheet = Sheet(frame, origin, self.sheet.untyped and frame.dtypes.iloc[0].kind == "O")
            self._cells[alike] = Cells(sheet, column, self.options, self.findings)
            self._unread[id(self._cells[alike])] = unread
        return self._cells[alike]

    def _raw(self, source: Any, column: Column) -> pd.Series:
        frame, headers = self.sheet.frame, headers_of(source)
        if source == ROW_NUMBER:
            rows = self.sheet.origin.rows
            return pd.Series(rows if rows.is_unique and rows.dtype.kind == "i" else frame.index)
        if not headers:
            return pd.Series(source[1:] if isinstance(source, str) else source, frame.index)
        cells, timed = frame[headers[0]], column.kind in ("period", "time")
        for header in headers[1:]:
            one, other = _texts(cells), _texts(frame[header])
            cells = (one + " " + other).mask(timed & ((one == "") | (other == "")))
        paired = (r.sources.get("lat") == source == r.sources.get("lon") for r in self.rules)
        if column.name in ("lat", "lon") and any(paired):
            return self._half_of_pair(cells, headers[0], column.name)
        if not (self.timing.dated and timed) or cells.dtype.kind == "M":
            return cells
        dates = self.timing.dates(texts := _texts(cells))
        self.findings.cells(
            self.sheet.origin,
            headers[0],
            dates.isna() & (texts != ""),
            lambda row: f"{shown(cells[row])} does not fit the format {self.timing.clock}.",
        )
        return dates

    def _half_of_pair(self, cells: pd.Series, header: str, name: str) -> pd.Series:
        """The latitudes or the longitudes, from cells such as "4.6, -74.1"."""
        texts = _texts(cells)
        half = texts.str.extract(_PAIR)[int(name == "lon")]
        self.findings.cells(
            self.sheet.origin,
            header,
            half.isna() & (texts != "") & (name == "lat"),
            lambda row: f"{shown(cells[row])} is not a latitude and a longitude, as 4.6, -74.1 is.",
        )
        return pd.Series([float(str(text).replace(",", ".")) for text in half])


def _texts(cells: pd.Series) -> pd.Series:
    codes, values = distinct(cells)
    texts = ["" if value is None else str(value) for value in values]
    if any(isinstance(value, pd.Timestamp) for value in values):
        texts = [text.removesuffix(" 00:00:00") for text in texts]
    return pd.Series(np.array(texts, object)[codes], dtype=object)
