"""The natural order of periods."""

import re
from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd

from estiba.tables.read.calendar import MONTHS, ORDINALS, SHIFTS, WEEKDAYS
from estiba.tables.read.names import fold, key
from estiba.tables.read.times import TIME, minutes_of

_CALENDAR = WEEKDAYS | MONTHS
_RANKED = re.compile("^[0-9]+ · ")
_PARTS = re.compile(r"[0-9]+|[^\W\d_]+")
_SHIFT = re.compile(rf"\b(?:{'|'.join(SHIFTS)}|(?:day|dia)(?! ?[0-9]))\b")


def period_key(name: Any) -> Hashable:
    """As ``names.key``, and a weekday or a month is the same in any language."""
    plain = key(name)
    if isinstance(plain, str):
        day, month = WEEKDAYS.get(plain), MONTHS.get(plain)
        if bool(day) != bool(month):  # "mar" is martes or March, so it matches only itself
            return (day, month)
    return plain


def ranked(periods: list[Any]) -> dict[Any, str]:
    """Labels that keep these periods in this order, even in a file."""
    return {period: f"{rank} · {period}" for rank, period in enumerate(periods, 1)}


def family(period: Any) -> str:
    """What sort of period this is. Periods of different sorts have no order among them."""
    if isinstance(period, pd.Timestamp):
        return "date"
    if not isinstance(period, str) or re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", period):
        return "number"
    if _RANKED.match(period):
        return "category in order"
    return "weekday or month" if fold(period).rstrip(".") in _CALENDAR else "label"


def in_order(values: Iterable[Any]) -> list[Any]:
    """The distinct periods, earliest first.

    >>> in_order(["T10", "T2", "T1", "T2"])
    ['T1', 'T2', 'T10']
    >>> in_order(["viernes", "Monday", "miércoles"])
    ['Monday', 'miércoles', 'viernes']
    >>> in_order(["ene 2025", "dic 2024"])
    ['dic 2024', 'ene 2025']
    >>> in_order(["Noche", "Mañana", "Tarde"])
    ['Mañana', 'Tarde', 'Noche']
    """
    series = values if isinstance(values, pd.Series) else pd.Series(list(values), dtype=object)
    periods = series.dropna().drop_duplicates().tolist()
    parts, minutes, calendar = _analysed([p for p in periods if isinstance(p, str)])

    def rank(period: Any) -> tuple[Any, ...]:
        if not isinstance(period, str):
            return (pd.api.types.is_number(period) - 2, period)
        ranks = [
            (0, int(part), "") if part.isdecimal() else (1, calendar.get(part, 0), part)
            for part in parts[period]
        ]
        ranks = [(kind, n, "" if n else text) for kind, n, text in ranks]
        # A year outranks whatever it stands beside, and so does the week beside a weekday.
        years = [n for kind, n, _ in ranks if kind == 0 and (calendar or 1900 <= n <= 2100)]
        dated = calendar or len(ranks) > 2 or all(kind == 0 for kind, _, _ in ranks)
        if calendar is MONTHS and len(years) > 1:
            years = years[-1:] if years[0] < 1900 else years[:1]
        words = [r for r in ranks if calendar and r[0]]
        return (0, years if dated else [], words, ranks, minutes.get(period, 0), period)

    return sorted(periods, key=rank)


def are_shifts(periods: Iterable[object]) -> bool:
    """Whether every one of these periods names a part of the day."""
    return all(isinstance(period, str) and _SHIFT.search(fold(period)) for period in periods)


def is_alphabetical(periods: Iterable[Any]) -> bool:
    """Whether some of these periods have no order but that of their words in the alphabet."""
    labels = [p for p in periods if isinstance(p, str) and not _RANKED.match(p)]
    parts, _, calendar = _analysed(labels)
    unknown = {
        tuple(part for part in some if len(part) > 1 and part.isalpha() and part not in calendar)
        for some in parts.values()
    }
    return len(unknown) > 1


def _analysed(labels: list[str]) -> tuple[dict[str, list[str]], dict[str, int], dict[str, int]]:
    """Each label's words and numbers; its time of day, if all have one; and the names they use."""
    texts = {label: fold(label) for label in labels}
    minutes = {}
    for pattern in (TIME, _SHIFT):
        found = {label: match for label, text in texts.items() if (match := pattern.search(text))}
        if len(found) == len(texts):
            for label, match in found.items():
                minutes[label] = minutes_of(match[0]) or 60 * SHIFTS.get(match[0], 0)
                texts[label] = pattern.sub(" ", texts[label])
            break
    parts = {label: _PARTS.findall(text.replace("feira", "")) for label, text in texts.items()}
    for calendar in (WEEKDAYS, MONTHS, ORDINALS):
        if all(calendar.keys() & set(some) for some in parts.values()):
            return parts, minutes, calendar
    return parts, minutes, {}
