"""Dates as people type them: ISO, day first, month first, or with the month's name."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from estiba.tables.read.names import fold
from estiba.tables.read.periods import MONTHS

_CLOCK = (
    r"(?:[ t,]+(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<micro>\d{1,9}))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<zone>z|utc|[-+]\d\d:?\d\d)?)?"
)
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(form + _CLOCK, re.ASCII)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<first>\d\d?)[-/.](?P<other>\d\d?)[-/.]" + _YEAR,
        r"(?:[a-z]+,? )?(?P<day>\d\d?)(?: de |[-/ ])(?P<name>[a-z]+)\.?(?: del? |[-/ ])" + _YEAR,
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
        moment = dt.datetime(year, int(month), int(day), hour, minute, second, micro)
        if zone := found["zone"]:
            offset = dt.UTC if zone.isalpha() else dt.datetime.strptime(zone, "%z").tzinfo
            moment = moment.replace(tzinfo=offset)
    except ValueError:
        return None
    return pd.Timestamp(moment)
