"""Turn the cells of one column into values of its kind."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from estiba.tables.dates import AmbiguousDates, is_date_like, read_dates
from estiba.tables.limits import LARGEST_NUMBER, LONGEST_TEXT
from estiba.tables.names import distinct, spread, suggestion, tidy, typed, word
from estiba.tables.numbers import Readings, readings
from estiba.tables.schema import Column
from estiba.tables.sheet import Findings, Options, Sheet, listed, shown

_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "x", "verdadero", "si", "s", "v"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "falso"), False),
}
_EXCEL_ERRORS = ("#N/A", "#N/D", "#REF!", "#¡REF!", "#VALUE!", "#¡VALOR!", "#DIV/0!", "#¡DIV/0!")


@dataclass
class Cells:
    """One column of a sheet. Each distinct value is examined once, however often it occurs."""

    sheet: Sheet
    column: Column
    options: Options
    findings: Findings

    @cached_property
    def series(self) -> pd.Series:
        return self.sheet.frame[self.column.name]

    @cached_property
    def distinct(self) -> tuple[np.ndarray, list[Any]]:
        return distinct(self.series)

    @cached_property
    def readings(self) -> Readings:
        return readings(self.distinct[1])

    @property
    def decimal_marks(self) -> set[str]:
        """The decimal marks that this column's numbers prove."""
        if self.column.kind not in ("number", "integer") or self.series.dtype.kind in "iuf":
            return set()
        return {mark for mark in ".," if self.readings.needing(mark).any()}

    def convert(self, marks: set[str]) -> Any:
        """The column's values. ``marks`` are the decimal marks proven by the whole sheet."""
        match self.column.kind:
            case "number" | "integer":
                return self._numbers(marks)
            case "time":
                return self._times(marks)
            case "choice" | "flag":
                return self._choices()
            case _:
                return self._names()

    def _refuse(self, wrong: Any, why: str) -> None:
        self.findings.cells(
            self.sheet.origin,
            self.column.name,
            wrong,
            lambda row: f"{shown(tidy(self.series.iloc[row]))} {why}",
        )

    def _refuse_values(self, wrong: Any, why: str) -> None:
        if np.any(wrong):
            self._refuse(np.asarray(wrong)[self.distinct[0]], why)

    def _refuse_blanks(self, blank: np.ndarray) -> None:
        if not (self.column.optional or self.column.blank):
            self.findings.cells(
                self.sheet.origin, self.column.name, blank, lambda _: "the cell is blank."
            )

    def _first(self, wanted: Any) -> np.ndarray:
        """A mask of the first row whose distinct value is wanted."""
        rows = np.asarray(wanted)[self.distinct[0]]
        return rows & (np.cumsum(rows) == 1)

    def _defaults(self, values: list[Any]) -> list[Any]:
        self._refuse_blanks(np.array([v is None for v in self.distinct[1]])[self.distinct[0]])
        return [self.column.default if value is None else value for value in values]

    def _names(self) -> Any:
        codes, values = self.distinct
        if self.sheet.untyped:
            values = typed(values)
        if self.column.kind == "text":
            values = [value if value is None else str(value) for value in values]
        plain = (str, int, float, pd.Timestamp, type(None))
        wrong = [not isinstance(v, plain) or v in (np.inf, -np.inf) for v in values]
        self._refuse_values(wrong, "is not a name: use text or a number.")
        values = [None if bad else value for value, bad in zip(values, wrong, strict=True)]
        self._refuse_values([v in _EXCEL_ERRORS for v in values], "is a formula's error.")
        self._refuse_values(
            [isinstance(v, str) and len(v) > LONGEST_TEXT for v in values],
            f"is longer than {LONGEST_TEXT:,} characters.",
        )
        if self.column.kind == "period" and all(v is None or is_date_like(v) for v in values):
            values = self._dates(values)
        return spread(codes, self._defaults(values))

    def _dates(self, values: list[Any]) -> list[Any]:
        try:
            dates = read_dates(values, self.options.dayfirst)
        except AmbiguousDates as doubt:
            self._refuse(
                self._first(np.arange(len(values)) == doubt.args[0]),
                "is ambiguous, and no date in the column shows whether the day or the month comes "
                "first. Read the file with dayfirst=True or dayfirst=False.",
            )
            dates = read_dates(values, dayfirst=True)
        self._refuse_values(
            [v is not None and date is None for v, date in zip(values, dates, strict=True)],
            "is not a date, as the rest of the column is.",
        )
        if any(date and date.tz for date in dates):
            self._refuse_values(
                [bool(date and not date.tz) for date in dates],
                "has no time zone, as the rest of the column has.",
            )
            self.findings.notices.append(  # a spreadsheet could not hold the zone
                f"{self.sheet.origin.label}, column {self.column.name}: times are now in UTC."
            )
            dates = [date.tz_convert(None) if date and date.tz else date for date in dates]
        return dates

    def _times(self, marks: set[str]) -> Any:
        series = self.series
        if series.dtype.kind in "iuf":
            return self._whole_if_possible(self._numbers(marks))
        if series.dtype.kind == "M" and series.dt.tz is None:
            self._refuse_blanks(series.isna().to_numpy())
            return series.dt.as_unit("us").array.copy()
        codes, values = self.distinct
        if any(map(is_date_like, values)):
            return spread(codes, self._defaults(self._dates(values)))
        if any(isinstance(v, dt.time) or (isinstance(v, str) and ":" in v) for v in values):
            self._refuse(self._first([v is not None for v in values]), "needs its date as well.")
            return np.full(len(codes), np.nan)
        return self._whole_if_possible(self._numbers(marks))

    @staticmethod
    def _whole_if_possible(numbers: np.ndarray) -> np.ndarray:
        return numbers.astype("int64") if (numbers == np.floor(numbers)).all() else numbers

    def _choices(self) -> Any:
        codes, values = self.distinct
        column = self.column
        known: dict[str, Any] = dict(_FLAGS) if column.kind == "flag" else {}
        for choice, aliases in column.choices.items():
            known |= dict.fromkeys(map(word, (choice, *aliases)), choice)
        chosen = [None if v is None or str(v)[0] == "-" else known.get(word(v)) for v in values]
        allowed = (
            "true or false" if column.kind == "flag" else f"one of {listed([*column.choices])}"
        )
        wrong = [v is not None and c is None for v, c in zip(values, chosen, strict=True)]
        self.findings.cells(
            self.sheet.origin,
            column.name,
            np.array(wrong)[codes],
            lambda row: (
                f"{shown(values[codes[row]])} is not {allowed}."
                + suggestion(values[codes[row]], column.choices)
            ),
        )
        chosen = self._defaults(chosen)
        if column.kind == "choice":
            return pd.array(chosen, dtype="str").take(codes)
        flags = pd.array(chosen, dtype="boolean").take(codes)
        return flags if flags.isna().any() else flags.to_numpy(bool)

    def _numbers(self, marks: set[str]) -> Any:
        column = self.column
        if self.series.dtype.kind in "iuf":
            numbers = self.series.to_numpy(float, copy=True, na_value=np.nan)
            blank = np.isnan(numbers)
        else:
            numbers, blank = self._read(marks)[self.distinct[0]], self.readings.blank
            blank = blank[self.distinct[0]]
        self._refuse_blanks(blank)
        least, most = column.minimum, column.maximum
        rules = [(np.isinf(numbers), "is not a finite number.")]
        if least is not None:
            rules.append((numbers < least, f"is below {least:g}." if least else "is negative."))
        if column.positive:
            rules.append((numbers <= 0, "must be more than zero."))
        if most is not None:
            rules.append((numbers > most, f"is above {most:g}."))
        rules.append((abs(numbers) > LARGEST_NUMBER, f"is beyond {LARGEST_NUMBER:g}."))
        if column.kind == "integer":
            rules.append((~np.isclose(numbers, numbers.round(), 0, 1e-9), "is not a whole number."))
        for wrong, why in rules:
            wrong &= ~np.isnan(numbers)
            self._refuse(wrong, why)
            numbers[wrong] = np.nan
        if column.default is not None:
            numbers[blank] = column.default
        if column.kind != "integer":
            return numbers
        numbers = numbers.round()
        return pd.array(numbers, "Int64") if np.isnan(numbers).any() else numbers.astype("int64")

    def _read(self, marks: set[str]) -> np.ndarray:
        """Each distinct value as a number, by the decimal mark that the evidence supports."""
        both = self.readings
        proofs = {mark: int(both.needing(mark)[self.distinct[0]].sum()) for mark in ".,"}
        mark = self.options.decimal or max(proofs, key=lambda mark: proofs[mark])
        if not self.options.decimal and not any(proofs.values()) and both.ambiguous.any():
            if len(marks) != 1:
                self._refuse(
                    self._first(both.ambiguous),
                    "is ambiguous, and no number in the column shows whether that mark sets off "
                    'decimals or thousands. Read the file with decimal="." or decimal=",".',
                )
                return np.where(both.ambiguous, np.nan, both.point)
            (mark,) = marks
            example = int(both.ambiguous.argmax())
            self.findings.notices.append(
                f"{self.sheet.origin.label}, column {self.column.name}: "
                f"{shown(self.distinct[1][example])} was read as "
                f"{(both.point if mark == '.' else both.comma)[example]:.15g}, since the other "
                f'columns use "{mark}" for decimals. The argument decimal= overrides that.'
            )
        numbers, other = (both.point, ",") if mark == "." else (both.comma, ".")
        self._refuse_values(
            both.needing(other), f'does not fit the decimal mark "{mark}" of this column.'
        )
        self._refuse_values(
            np.isnan(both.point) & np.isnan(both.comma) & ~both.blank, "is not a number."
        )
        return numbers
