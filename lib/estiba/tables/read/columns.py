"""Turn the cells of one column into values of its kind."""

import datetime as dt
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from estiba.tables.declare.schema import Column
from estiba.tables.read.dates import is_date_like, read_dates, read_year_first, seem_year_first
from estiba.tables.read.limits import LARGEST_NUMBER, LONGEST_TEXT
from estiba.tables.read.names import distinct, key, spread, suggestion, tidy, typed, word
from estiba.tables.read.numbers import Readings, currencies, plain_numbers, readings, unlabelled
from estiba.tables.read.periods import are_shifts, in_order, ranked
from estiba.tables.read.sheet import PRESUMED, UNCALCULATED, Findings, Options, Sheet, listed, shown
from estiba.tables.read.times import as_clock, minutes_of

_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "x", "verdadero", "si", "s", "v"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "falso"), False),
}
_FORMULA_ERROR = re.compile(
    r"#¡?(REF|VALUE|VALOR|DIV/0|NUM|NULL|SPILL|CALC)!|#N/[AD]|#NAME\?|#¿NOMBRE\?|Err:[0-9]{3}"
)
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_ORDERS = {True: "day first", False: "month first"}
_YEAR_FIRST = "year first"
_A_YEAR = re.compile(r"[0-9]{4}|[0-9][-/.][0-9]+[-/.][0-9]")


@dataclass
class Cells:
    """One column of a sheet. Each distinct value is examined once, however often it occurs."""

    sheet: Sheet
    column: Column
    options: Options
    findings: Findings

    @cached_property
    def series(self) -> pd.Series:
        cells = self.sheet.frame[self.column.name]
        if isinstance(cells.dtype, pd.ArrowDtype) and cells.dtype.kind not in "iuf":
            cells = cells.astype(object)
        numeric = self.column.kind in ("number", "integer") and cells.dtype == object
        return cells.astype(float) if numeric and infer_dtype(cells) == "floating" else cells

    @cached_property
    def distinct(self) -> tuple[np.ndarray, list[Any]]:
        return distinct(self.series)

    @cached_property
    def readings(self) -> Readings:
        return readings(self.distinct[1])

    @cached_property
    def plain(self) -> tuple[np.ndarray, bool] | None:
        """The short way through a CSV file's column of numbers: see ``plain_numbers``."""
        if not self.sheet.untyped or self.options.decimal == "," or self.series.dtype != object:
            return None
        return plain_numbers(self.series.to_numpy())

    @cached_property
    def year_first(self) -> list[Any] | None:
        """The distinct values as dates such as 26-03-13, if they can all be read so."""
        return read_year_first(self.distinct[1]) if self.dates else None

    @cached_property
    def dates(self) -> dict[bool, list[Any]] | None:
        """The distinct values read as dates both ways, or None if this is no column of dates."""
        if self.column.kind not in ("period", "time") or self.series.dtype.kind in "iuf":
            return None
        like = (is_date_like(value) for value in self.distinct[1] if value is not None)
        return read_dates(self.distinct[1]) if any(like) else None

    @property
    def habits(self) -> set[str]:
        """What this column proves about its author: a decimal mark, or an order of dates."""
        if self.series.dtype.kind != "O":
            return set()
        if self.column.kind in ("number", "integer"):
            if self.plain:
                return {"."} if self.plain[1] else set()
            return {mark for mark in ".," if self.readings.needing(mark).any()}
        if not self.dates:
            return set()
        if self.year_first and seem_year_first(self.dates[True]):
            return {_YEAR_FIRST}
        read = {way: sum(date is not None for date in dates) for way, dates in self.dates.items()}
        return {_ORDERS[way] for way in read if read[way] > read[not way]}

    def convert(self, habits: set[str]) -> Any:
        """The column's values. ``habits`` are those of the whole sheet."""
        match self.column.kind:
            case "integer" if self.column.clock and self.series.dtype.kind in "Om":
                return self._numbers_or_times(habits)
            case "number" | "integer" if self.column.labelled and self.series.dtype.kind == "O":
                return self._labels(habits)
            case "number" | "integer":
                return self._numbers(habits)
            case "time":
                return self._times(habits)
            case "choice" | "flag":
                return self._choices()
            case _:
                return self._names(habits)

    def refuse(self, wrong: Any, why: str) -> None:
        """Report the rows of a mask, each with its value."""
        self.findings.cells(
            self.sheet.origin,
            self.column.name,
            wrong,
            lambda row: f"{shown(tidy(self.series.iloc[row]))} {why}",
        )

    def _refuse_values(self, wrong: Any, why: str) -> None:
        if np.any(wrong):
            self.refuse(np.asarray(wrong)[self.distinct[0]], why)

    def _refuse_blanks(self, blank: np.ndarray) -> None:
        if not (self.column.optional or self.column.blank):
            self.findings.cells(
                self.sheet.origin, self.column.name, blank, lambda _: "the cell is blank."
            )

    def _refuse_column(self, wanted: Any, why: str) -> None:
        """Report a fault of the whole column, at the first row whose distinct value shows it."""
        row = int(np.asarray(wanted)[self.distinct[0]].argmax())
        place = self.sheet.origin.at(row, self.column.name)
        self.findings.add(f"{place}: {shown(tidy(self.series.iloc[row]))} {why}")

    def _defaults(self, values: list[Any]) -> list[Any]:
        self._refuse_blanks(np.array([v is None for v in self.distinct[1]])[self.distinct[0]])
        return [self.column.default if value is None else value for value in values]

    def _names(self, habits: set[str]) -> Any:
        codes, values = self.distinct
        if self.sheet.untyped:
            values = typed(values)
        if self.column.kind == "text":
            values = [value if value is None else str(value) for value in values]
        if self.dates:
            return spread(codes, self._defaults(self._dates(self.dates, habits)))
        if self.column.kind == "period" and getattr(self.series.dtype, "ordered", False):
            values = self._ordered(values)
        if self.column.kind == "period":
            times = (dt.time, dt.timedelta)
            values = [_clock_text(value) if isinstance(value, times) else value for value in values]
        if self.series.dtype.kind not in "iu":
            whys = list(map(unfit_name, values))
            for why in dict.fromkeys(filter(None, whys)):
                self._refuse_values([other == why for other in whys], why)
            values = [str(v) if why else v for v, why in zip(values, whys, strict=True)]
        return spread(codes, self._defaults(values))

    def _ordered(self, values: list[Any]) -> list[Any]:
        """Periods whose order the reader gave, as ordered categories."""
        given = [tidy(category) for category in self.series.cat.categories]
        labelled = self.column.domain and are_shifts(given) and given != sorted(given)
        if given == in_order(given) and not labelled:  # saved plans hold such shifts' labels
            return values
        if not self.column.domain:  # no other table shares the timeline, so no plan depends on it
            self._notice(f"periods are put in the order {listed(in_order(given))}.")
            return values
        labels = ranked(given)
        self._notice(f"to keep their order, the periods are now {listed([*labels.values()])}.")
        return [labels.get(value) for value in values]

    def _notice(self, words: str) -> None:
        place = f"{self.sheet.origin.label}, column {self.column.name}"
        self.findings.notices.append(f"{place}: {words}")

    def _dates(self, both: dict[bool, list[Any]], habits: set[str]) -> list[Any]:
        values, dayfirst = self.distinct[1], self.options.dayfirst
        if _YEAR_FIRST in habits and self.year_first:
            example = f"{shown(values[0])} and the rest were read"
            if dayfirst in (None, PRESUMED):
                self._notice(
                    f"{example} year first, since they would otherwise lie years apart. If the "
                    "day comes first, give dayfirst=True."
                )
                both = dict.fromkeys(_ORDERS, self.year_first)
            elif dayfirst:
                self._notice(f"{example} day first, and lie years apart. Is the year first?")
        one_way = both[True] is both[False]
        pairs = () if one_way else zip(*both.values(), strict=True)
        differ, own = (
            [bool(a and b and a != b) for a, b in pairs],
            set() if one_way else self.habits,
        )
        if dayfirst is None:
            proven = [way for way, order in _ORDERS.items() if order in (own or habits)]
            dayfirst = proven != [False]
            if any(differ) and len(proven) != 1:
                self._refuse_column(
                    differ,
                    "is ambiguous, and no date in the column shows whether the day or the month "
                    "comes first. Read the file with dayfirst=True or dayfirst=False.",
                )
            elif any(differ) and not own:
                self._notice(f"dates were read {_ORDERS[dayfirst]}, as in the other columns.")
        elif dayfirst == PRESUMED and any(differ) and not own:
            self._notice(
                f"{shown(values[differ.index(True)])} and the rest were read day first, and no "
                "date shows that they are. If the month comes first, give dayfirst=False."
            )
        dates = both[bool(dayfirst)]
        if own == {_ORDERS[not dayfirst]}:
            self.findings.advise(f"The dates seem to be {own.pop()}: try dayfirst={not dayfirst}.")
        own_days = [value.day for value in values if isinstance(value, pd.Timestamp)]
        if own_days and max(own_days) <= 12 and not one_way:
            self._notice(
                "some cells are dates and some are text. Check that the spreadsheet has not "
                "swapped day and month in the former."
            )
        wrong = [v is not None and date is None for v, date in zip(values, dates, strict=True)]
        self._refuse_values(wrong, "is not a date, as the rest of the column is.")
        if any(date and date.tz for date in dates):
            self._refuse_values(
                [bool(date and not date.tz) for date in dates],
                "has no time zone, as the rest of the column has.",
            )
            if self.options.local:
                return [date and date.tz_localize(None) for date in dates]
            self._notice("times are now in UTC.")  # a spreadsheet could not hold the zone
            dates = [date.tz_convert(None) if date and date.tz else date for date in dates]
        return dates

    def _times(self, habits: set[str]) -> Any:
        series = self.series
        if series.dtype.kind in "iuf":
            return self._whole_if_possible(self._numbers(habits))
        if series.dtype.kind == "M" and series.dt.tz is None:
            self._refuse_blanks(series.isna().to_numpy())
            return series.dt.as_unit("us").array.copy()
        codes, values = self.distinct
        if self.dates and any(self.dates[True] + self.dates[False]):
            return spread(codes, self._defaults(self._dates(self.dates, habits)))
        if any(of_day := [minutes_of(value) is not None for value in values]):
            self._refuse_column(of_day, "needs its date as well.")
            return np.full(len(codes), np.nan)
        unread = np.isnan(self.readings.point) & np.isnan(self.readings.comma)
        dated = [isinstance(value, str) and bool(_A_YEAR.search(value)) for value in values]
        if (unread | self.readings.blank).all() and any(dated):
            self._refuse_column(
                dated,
                "is not a date in a form that Estiba knows. Write it as 2026-03-14 07:15, or "
                'import it with its format, as in clock="%d/%m/%Y %H:%M".',
            )
            return np.full(len(codes), np.nan)
        return self._whole_if_possible(self._numbers(habits))

    @staticmethod
    def _whole_if_possible(numbers: np.ndarray) -> np.ndarray:
        return numbers.astype("int64") if (numbers == np.floor(numbers)).all() else numbers

    def _choices(self) -> Any:
        codes, values = self.distinct
        column = self.column
        known: dict[str, Any] = dict(_FLAGS) if column.kind == "flag" else {}
        for choice, aliases in column.choices.items():
            known |= dict.fromkeys(map(word, (choice, *aliases)), choice)
        chosen = [
            None if v is None or str(v)[0] == "-" else known.get(word(key(v))) for v in values
        ]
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
            return spread(codes, chosen)
        flags = pd.array(chosen, dtype="boolean").take(codes)
        return flags if flags.isna().any() else flags.to_numpy(bool)

    def _holding(self, values: list[Any], column: Column) -> "Cells":
        """The same place in the sheet, with another value for each distinct one."""
        cells = pd.Series(np.fromiter(values, object)[self.distinct[0]], dtype=object)
        sheet = Sheet(pd.DataFrame({column.name: cells}), self.sheet.origin)
        return Cells(sheet, column, self.options, self.findings)

    def _labels(self, habits: set[str]) -> Any:
        values = self.distinct[1]
        if (numbers := unlabelled(values)) is None:
            return self._numbers(habits)
        pairs = [(value, n) for value, n in zip(values, numbers, strict=True) if n is not None]
        examples = ", ".join(f"{shown(value)} as {number}" for value, number in pairs[:3])
        self._notice(f"read {examples}{' and so on' * (len(pairs) > 3)}.")
        return self._holding(numbers, self.column)._numbers(habits)

    def _numbers_or_times(self, habits: set[str]) -> Any:
        codes, values = self.distinct
        times = [None if (n := minutes_of(value)) is None else as_clock(n) for value in values]
        if not any(times):
            return self._numbers(habits)
        rest = [None if time else value for value, time in zip(values, times, strict=True)]
        numbers = self._holding(rest, replace(self.column, blank=True))._numbers(habits)
        cells = (times[code] or tidy(number) for code, number in zip(codes, numbers, strict=True))
        return np.fromiter(cells, object, len(codes))

    def _numbers(self, habits: set[str]) -> Any:
        column = self.column
        if self.series.dtype.kind in "iuf":
            numbers = self.series.to_numpy(float, copy=True, na_value=np.nan)
            blank = np.isnan(numbers)
        elif self.plain:
            numbers = self.plain[0].copy()
            blank = np.isnan(numbers)
        else:
            numbers, blank = self._read(habits)[self.distinct[0]], self.readings.blank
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
            self.refuse(wrong, why)
            numbers[wrong] = np.nan
        if column.default is not None:
            numbers[blank] = column.default
        if column.kind != "integer":
            return numbers
        numbers = numbers.round()
        return pd.array(numbers, "Int64") if np.isnan(numbers).any() else numbers.astype("int64")

    def _read(self, habits: set[str]) -> np.ndarray:
        """Each distinct value as a number, by the decimal mark that the evidence supports."""
        both = self.readings
        for currency in currencies(self.distinct[1]):
            place = self.sheet.origin.column(self.column.name)
            self.findings.currencies.setdefault(currency, place)
        proofs = {mark: int(both.needing(mark)[self.distinct[0]].sum()) for mark in ".,"}
        mark = max(proofs, key=lambda mark: proofs[mark])
        if self.options.decimal:  # a column with no doubt in it may come from another program
            mark = self.options.decimal if both.ambiguous.any() or all(proofs.values()) else mark
        elif not any(proofs.values()) and both.ambiguous.any():
            marks = habits & {".", ","}
            if len(marks) != 1:
                self._refuse_column(
                    both.ambiguous,
                    "is ambiguous, and no number in the column shows whether that mark sets off "
                    'decimals or thousands. Read the file with decimal="." or decimal=",".',
                )
                return np.where(both.ambiguous, np.nan, both.point)
            (mark,) = marks
            example = int(both.ambiguous.argmax())
            self._notice(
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


def _clock_text(value: Any) -> Any:
    minutes = minutes_of(value)
    return value if minutes is None else as_clock(minutes)


def unfit_name(value: Any) -> str:
    """Why a tidy value cannot be a name, or "" if it can."""
    if not isinstance(value, str):
        fit = isinstance(value, int | float | pd.Timestamp | None) and value not in (
            np.inf,
            -np.inf,
        )
        return "" if fit else "is not a name: use text or a number."
    if value == UNCALCULATED or _FORMULA_ERROR.fullmatch(value):
        return "is a formula's error."
    if len(value) > LONGEST_TEXT:
        return f"is longer than {LONGEST_TEXT:,} characters."
    return "holds a control character." if _UNPRINTABLE.search(value) else ""
