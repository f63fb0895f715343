"""Put the times of an export into periods."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from estiba.errors import DataError

_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_SECONDS = {"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60, "h": 3600, "hour": 3600}
_SECONDS |= {"d": 86_400, "day": 86_400, "w": 604_800, "week": 604_800}
_LENGTH = re.compile(r"([0-9]*\.?[0-9]+)? ?([a-z]+?)s?")
_EPOCHS = {"excel": (86_400, "1899-12-30"), "unix": (1, "1970-01-01")}
_A_MONDAY = pd.Timestamp("2001-01-01")


@dataclass(frozen=True)
class Timing:
    """How an export tells the time, and how long a period is. See ``Importer``."""

    period: str | None = None
    clock: str | None = None
    day_starts: str = "00:00"

    def __post_init__(self) -> None:
        if self.period is not None and not self._months:
            _seconds("period", self.period)
        if self.clock is not None and not self.dated:
            _seconds("clock", self.clock)
        if not re.fullmatch(r"([01]?[0-9]|2[0-3]):[0-5][0-9]", str(self.day_starts)):
            raise DataError(f'day_starts is a time such as "06:00", not {self.day_starts!r}.')

    @property
    def dated(self) -> bool:
        """Whether ``clock`` says how the times spell a date."""
        return "%" in str(self.clock) or str(self.clock) in _EPOCHS

    def dates(self, texts: pd.Series) -> pd.Series:
        """Times in that spelling as timestamps. One that does not fit is blank."""
        if self.clock in _EPOCHS:
            seconds_each, origin = _EPOCHS[self.clock]
            numbers = pd.to_numeric(texts.str.replace(",", "."), errors="coerce")
            seconds = (numbers * seconds_each).round(3)
            return pd.Timestamp(origin) + pd.to_timedelta(seconds.where(seconds.abs() < 9e9), "s")
        try:
            return pd.to_datetime(texts, format=self.clock, errors="coerce")
        except ValueError as error:
            raise DataError(f"clock={self.clock!r} is not a format of dates ({error}).") from None

    @property
    def _months(self) -> int | None:
        return _MONTHS.get(re.sub(r"^1 ?|s$", "", str(self.period).strip().lower()))

    def periods(self, times: pd.Series, numbered: bool) -> pd.Series:
        """When each time's period starts or, if ``numbered`` and undated, its number from 0."""
        if self.period is None or times.isna().all():
            return times
        if times.dtype.kind == "M":
            # In nanoseconds, pandas' older default, a date such as 9999-12-31 would overflow.
            late = pd.Timedelta(f"{self.day_starts}:00").as_unit("us")
            if self._months:
                months = (times - late).to_numpy().astype("datetime64[M]")
                months -= months.astype("int64") % self._months
                return pd.Series(months.astype("datetime64[us]"), times.index) + late
            length = pd.Timedelta(seconds=_seconds("period", self.period)).as_unit("us")
            return times - (times - _A_MONDAY - late) % length
        if self.clock is None or self._months:
            raise DataError(
                f"The times are numbers, such as {times.dropna().iloc[0]:.15g}. Say what they "
                'count, as in clock="seconds", with a period of up to some weeks; or how they '
                'spell a date, as in clock="%Y%m%d", "excel" or "unix".'
            )
        steps = _seconds("period", self.period) / _seconds("clock", self.clock)
        number = np.floor((times / steps).round(9))  # 0.3 / 0.1 falls just short of 3
        return number if numbered else number * steps

    def end(self, start: pd.Timestamp) -> pd.Timestamp:
        """When the dated period that starts then is over."""
        if self._months:
            return start + pd.DateOffset(months=self._months)
        return start + pd.Timedelta(seconds=_seconds("period", self.period))

    def span(self, periods: pd.Series) -> int:
        """How many periods lie from the first of these to the last."""
        first, last = periods.min(), periods.max()
        if periods.dtype.kind != "M":
            return int(last - first) + 1
        if self._months:
            return int(12 * (last.year - first.year) + last.month - first.month) // self._months + 1
        return round((last - first).total_seconds() / _seconds("period", self.period)) + 1


def outside(times: pd.Series, start: Any, end: Any) -> np.ndarray:
    """Which times come before ``start``, or at ``end`` or later."""
    found = np.zeros(len(times), bool)
    dated = times.dtype.kind == "M"
    for name, limit, beyond in (("start", start, times.lt), ("end", end, times.ge)):
        if limit is None or times.isna().all():
            continue
        try:
            found |= beyond(pd.to_datetime(str(limit), format="ISO8601") if dated else float(limit))
        except (TypeError, ValueError):
            sort = 'a date such as "2026-03-02"' if dated else "a number"
            raise DataError(f"{name} must be {sort}, like the times, not {limit!r}.") from None
    return np.asarray(found)


def _seconds(name: str, length: Any) -> float:
    found = _LENGTH.fullmatch(str(length).strip().lower())
    if not found or found[2] not in _SECONDS or not float(found[1] or 1):
        more = (
            ', "month", "quarter" or "year"'
            if name == "period"
            else ', "excel", "unix" or "%Y%m%d"'
        )
        raise DataError(
            f'{name} is a length such as "seconds", "15 min", "8 hours", "day" or "week"{more}. '
            f"It cannot be {length!r}."
        )
    return float(found[1] or 1) * _SECONDS[found[2]]
