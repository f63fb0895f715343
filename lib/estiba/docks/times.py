"""Days, slots and times of day: what the calendar of a problem means."""

import math
from collections.abc import Hashable, Iterator
from datetime import datetime
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from estiba import tables
from estiba.docks.trucks import labelled, supplier_of
from estiba.tables.read.names import fold
from estiba.tables.read.periods import WEEKDAYS, family
from estiba.tables.read.times import minutes_of

if TYPE_CHECKING:
    from estiba.docks.problem import Problem

DAY_MINUTES = 24 * 60

WindowKey = tuple[Hashable, Hashable]  # a label, and a day or None for every day


class Window(NamedTuple):
    """The first and the last slot in which a visit may start, from 1. None is no limit."""

    earliest: int | None = None
    latest: int | None = None


def day_name(day: Hashable) -> str:
    """A day in words: a date without its midnight."""
    return str(day).removesuffix(" 00:00:00")


def time_of_day(problem: "Problem", slots: float) -> str:
    """The time, such as "09:20", when so many slots have passed since opening."""
    hour, minute = divmod(round(60 * problem.opening_hour + slots * problem.slot_minutes), 60)
    return f"{hour % 24:02}:{minute:02}"


def next_days(problem: "Problem") -> dict[Hashable, Hashable]:
    """The day that each day runs into, where the site never closes and the problem has both."""
    if not problem.never_closes:
        return {}
    days = tables.in_order(problem.deliveries.day)
    return {day: after for day, after in pairwise(days) if _adjoin(day, after)}


def _adjoin(day: Hashable, after: Hashable) -> bool:
    """Dates, weekdays and numbers say whether a day is skipped. Other labels skip none."""
    if isinstance(day, datetime) and isinstance(after, datetime):
        return (after.date() - day.date()).days == 1
    if family(day) == "number":
        return float(str(after)) - float(str(day)) <= 1
    weekday = WEEKDAYS.get(fold(str(day)))
    weekday_after = WEEKDAYS.get(fold(str(after)))
    return weekday is None or weekday_after is None or weekday_after - weekday == 1


def windows_of(problem: "Problem") -> dict[WindowKey, Window]:
    """The rows of the table windows, in their order, with times of day turned into slots.

    A visit starts when a slot does, so the window holds the slots that start inside it.
    """
    windows = {}
    for row in labelled(tables.filled(problem, "windows")).to_dict("records"):
        day = None if pd.isna(row["day"]) else row["day"]
        earliest = _slot(problem, row["earliest_start"])
        latest = _slot(problem, row["latest_start"])
        windows[row["supplier"], day] = Window(
            None if earliest is None else max(math.ceil(earliest), 1),
            None if latest is None else math.floor(latest),
        )
    return windows


def window_keys(label: Hashable, day: Hashable) -> Iterator[WindowKey]:
    """The rows of windows that could speak of a visit. The first of them that exists counts."""
    for whose in (label, supplier_of(label)):
        yield whose, day
        yield whose, None


def window_for(windows: dict[WindowKey, Window], label: Hashable, day: Hashable) -> Window:
    """The window of one visit, from those that ``windows_of`` gave."""
    return next((windows[key] for key in window_keys(label, day) if key in windows), Window())


def _slot(problem: "Problem", cell: str | float | None) -> float | None:
    """A slot's number, or a time of day on the same scale: 1.5 is the middle of slot 1."""
    if cell is None or pd.isna(cell):
        return None
    minutes = minutes_of(cell)
    if minutes is None:
        return int(cell)
    opening = 60 * problem.opening_hour
    length = problem.slots_per_day * problem.slot_minutes
    since_opening = minutes - opening
    # At a site that works past midnight, an early time may belong to the end of the working day.
    past_closing = since_opening + DAY_MINUTES - length
    if opening + length > DAY_MINUTES and since_opening < 0 and past_closing < -since_opening:
        since_opening += DAY_MINUTES
    return 1 + round(since_opening / problem.slot_minutes, 9)
