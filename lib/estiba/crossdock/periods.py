"""The periods in which no truck comes. Stock is held through them, so they must be counted."""

import re
from collections.abc import Hashable, Sequence
from datetime import timedelta
from itertools import pairwise
from math import gcd
from numbers import Integral

import pandas as pd

from estiba.tables.read.names import fold
from estiba.tables.read.periods import MONTHS, WEEKDAYS

MAX_PERIODS = 10_000
"""The most periods that a problem may have."""

_DAY = 86_400  # seconds
_QUARTER_HOUR = 900


def every_period(named: list) -> Sequence[Hashable]:
    """The named periods, which are in order, with the numbers or dates that lie between them.

    >>> [day.day for day in every_period(list(pd.to_datetime(["2023-01-06", "2023-01-09"])))]
    [6, 7, 8, 9]
    """
    if named and all(isinstance(period, Integral) for period in named):
        return range(named[0], named[-1] + 1)
    if len(named) > 1 and _dated(named) and (step := _step(named)):
        too_many = isinstance(step, timedelta) and (named[-1] - named[0]) / step >= MAX_PERIODS
        dates = [] if too_many else list(pd.date_range(named[0], named[-1], freq=step))
        if set(named) <= set(dates):
            return dates
    return named


def _step(dates: list[pd.Timestamp]) -> timedelta | pd.DateOffset | None:
    """The length of a period, or None if the dates are evenly spaced already, or on no grid."""
    months = [12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(dates)]
    seconds = [round((b - a).total_seconds()) for a, b in pairwise(dates)]
    ends = all(date.is_month_end for date in dates)
    if all(months) and (ends or len({date.day for date in dates}) == 1):
        count = months[0] if _even(months) else 1
        return pd.offsets.MonthEnd(count) if ends else pd.DateOffset(months=count)
    if _even(seconds):
        return None
    length = 7 * _DAY if gcd(*seconds) % (7 * _DAY) == 0 else gcd(*seconds, _DAY)
    return None if length % _QUARTER_HOUR else timedelta(seconds=length)


def skips(periods: list) -> tuple[Hashable, Hashable] | None:
    """Two periods in a row that seem to have others between them, which can't be filled in."""
    if _dated(periods):
        gaps = [b - a for a, b in pairwise(periods)]
        usual = 1.5 * min(gaps, default=0)
        wide = [gap > usual for gap in gaps]
    else:
        calendar = WEEKDAYS if all(fold(str(period)) in WEEKDAYS for period in periods) else MONTHS
        places = [_place(period, calendar) for period in periods]
        wide = [bool(a and b and a[0] == b[0] and b[1] > a[1] + 1) for a, b in pairwise(places)]
    return (periods[wide.index(True)], periods[wide.index(True) + 1]) if any(wide) else None


def _place(period: Hashable, calendar: dict[str, int]) -> tuple[str, int] | None:
    """The series that a name belongs to, and its place there: Friday is 5, and T10 is 10."""
    if (name := fold(str(period))) in calendar:
        return "calendar", calendar[name]
    found = re.fullmatch(r"(\D+)([0-9]+)", name)
    return (found[1], int(found[2])) if found else None


def _dated(periods: list) -> bool:
    return all(isinstance(period, pd.Timestamp) for period in periods)


def _even(gaps: list[int]) -> bool:
    return len(gaps) > 1 and len(set(gaps)) == 1
