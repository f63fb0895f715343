"""Times of day, as people type them."""

import datetime as dt
import re
from typing import Any

from estiba.tables.read.names import fold

TIME = re.compile(
    r"\b(?P<hour>\d\d?)(?:[:h](?P<minute>\d\d)(?::\d\d)?|(?= ?[ap]\.? ?m\b))"
    r"(?: ?(?P<half>[ap])\.? ?m\b\.?)?",
    re.ASCII,
)
DAY = 24 * 60


def minutes_of(value: Any) -> int | None:
    """The minutes from midnight to a time of day, or None if the value is no such time.

    >>> [minutes_of(text) for text in ("9:30", "1 PM", "24:00", "9")]
    [570, 780, 1440, None]
    """
    if isinstance(value, dt.time):
        return value.hour * 60 + value.minute
    if isinstance(value, dt.timedelta):  # how a workbook holds 24:00
        minutes = round(value.total_seconds() / 60)
    elif isinstance(value, str) and (found := TIME.fullmatch(fold(value))):
        hour = int(found["hour"])
        minute = int(found["minute"] or 0)
        if minute > 59:
            return None
        if found["half"] and hour <= 12:
            hour = hour % 12 + 12 * (found["half"] == "p")
        minutes = hour * 60 + minute
    else:
        return None
    return minutes if 0 <= minutes <= DAY else None


def as_clock(minutes: int) -> str:
    """Minutes from midnight as text, such as "09:30"."""
    return f"{minutes // 60:02}:{minutes % 60:02}"
