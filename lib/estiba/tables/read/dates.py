"""Dates as people type them: ISO, day first, month first, or with the month's name."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from estiba.tables.read.calendar import MONTHS_IN_DATES as MONTHS
from estiba.tables.read.names import fold

_CLOCK = (
    r"(?:(?:\.?[ t,]+| - )(?P<hour>\d{1,2})[:h](?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,](?P<micro>\d{1,9}))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<zone>z|utc|[-+]\d\d:?\d\d)?)?"
)
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(form + _CLOCK, re.ASCII)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<first>\d\d?)[-/.](?P<other>\d\d?)[-/.]" + _YEAR,
        r"(?:[-a-z]+,? )?(?P<day>\d\d?)(?: de |\. |[-/ ])(?P<name>[a-z]+)\.?(?: del? |[-/ ])"
        + _YEAR,
        r"(?:[a-z]+, )?(?P<name>[a-z]+)\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]


def is_date_like(value: Any) -> bool:
    """Whether this is a date, or text in the shape of one."""
    return isinstance(value, pd.Timestamp) or (isinstance(value, str) and bool(_parts(value)))


def read_dates(values: Sequence[Any]) -> dict[bool, list[Any]]:
    """Each tidy value as a timestamp or None: under True day first, and under False month first."""
    parts = [_parts(value) if isinstance(value, str) else None for value in values]

    def reading(dayfirst: bool) -> list[Any]:
        return [
            value if isinstance(value, pd.Timestamp) else found and _moment(found, dayfirst)
            for value, found in zip(values, parts, strict=True)
        ]

    by_day = reading(True)
    matters = any(found and "first" in found for found in parts)
    return {True: by_day, False: reading(False) if matters else by_day}


def read_year_first(values: Sequence[Any]) -> list[Any] | None:
    """Each tidy value as a timestamp, if all are like 26-03-13 and can start with the year."""
    dates: list[Any] = []
    for value in values:
        found = _parts(value) if isinstance(value, str) else None
        short = found and len(found.get("first", "")) == len(found["year"]) == 2
        if value is not None and not short:
            return None
        turned = found and found | {"year": found["first"], "first": found["year"]}
        dates.append(turned and _moment(turned, dayfirst=True))
        if found and dates[-1] is None:
            return None
    return dates


def seem_year_first(by_day: Sequence[Any]) -> bool:
    """Whether dates that were read day first fall on one day of the month in several years.

    Yearly figures do so too, but on a month's first days or its last.
    """
    dates = [date for date in by_day if date]
    days = {date.day for date in dates}
    if not dates or min(days) < 13 or max(days) - min(days) > 1:
        return False
    return len({date.year for date in dates}) > 1 and not all(d.is_month_end for d in dates)


def placeholders(dates: pd.Series) -> pd.Series:
    """Which dates are what a database writes for a blank, such as 1899-12-30 or 9999-12-31."""
    years = dates.dt.year
    unix = (dates.dt.normalize() == "1970-01-01") & (years.max() > 1980)
    return ((years <= 1900) | (years >= 2999) | unix) & years.between(1901, 2998).any()


def far_off(dates: pd.Series) -> pd.Series:
    """Which dates lie over a year from the rest, and five times further than the rest spreads."""
    days = dates[~placeholders(dates)].dropna().dt.normalize().drop_duplicates().sort_values()
    nothing = pd.Series(False, dates.index)
    if len(days) < 3:
        return nothing
    gaps = days.diff().dt.days.to_numpy()[1:]
    cut = int(gaps.argmax()) + 1
    few, most = sorted((days.iloc[:cut], days.iloc[cut:]), key=len)
    if gaps.max() <= max(366, 5 * (most.max() - most.min()).days) or len(few) == len(most):
        return nothing
    return dates.dt.normalize().isin(few)


def compact_format(numbers: np.ndarray) -> str | None:
    """The format of the dates that these numbers all spell, as 20260131 or 202601 does."""
    numbers = numbers[~np.isnan(numbers)]
    for form, scale in (("%Y%m%d", 10_000), ("%Y%m", 100)):
        if len(numbers) and numbers.min() > 1990 * scale and numbers.max() < 2100 * scale:
            texts = [f"{number:.15g}" for number in np.unique(numbers)]
            return (
                form if pd.to_datetime(texts, format=form, errors="coerce").notna().all() else None
            )
    return None


def _parts(text: str) -> dict[str, Any] | None:
    if text.isdigit():
        return None
    text = fold(text)
    for form in _FORMS:
        if match := form.fullmatch(text):
            found = match.groupdict()
            return found if found.get("name", "may") in MONTHS else None
    return None


def _moment(found: dict[str, Any], dayfirst: bool) -> pd.Timestamp | None:
    if "first" in found:
        day, month = (found["first"], found["other"])[:: 1 if dayfirst else -1]
    else:
        day, month = found["day"], found.get("month") or MONTHS[found["name"]]
    year, hour = int(found["year"]), int(found["hour"] or 0)
    if len(found["year"]) == 2:
        year += 2000 if year < 69 else 1900
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"] == "p")
    clock = (found["minute"] or 0, found["second"] or 0, (found["micro"] or "").ljust(6, "0")[:6])
    try:
        minute, second, micro = map(int, clock)
        ends_day = hour == 24 and not (minute or second)
        moment = dt.datetime(
            year, int(month), int(day), hour - 24 * ends_day, minute, second, micro
        )
        moment += dt.timedelta(days=ends_day)
        if zone := found["zone"]:
            offset = dt.UTC if zone.isalpha() else dt.datetime.strptime(zone, "%z").tzinfo
            moment = moment.replace(tzinfo=offset)
    except (ValueError, OverflowError):
        return None
    return pd.Timestamp(moment)
