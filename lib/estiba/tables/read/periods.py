"""The natural order of periods."""

import re
from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd

from estiba.tables.read.names import fold, key


def _numbered(names: str) -> dict[str, int]:
    return {name: n for n, group in enumerate(names.split(), 1) for name in group.split("/")}


WEEKDAYS = _numbered(
    "monday/mon/lunes/lun/lu tuesday/tue/tues/martes/mar/ma wednesday/wed/miercoles/mie/mi"
    " thursday/thu/thur/thurs/jueves/jue/ju friday/fri/viernes/vie/vi"
    " saturday/sat/sabado/sab/sa sunday/sun/domingo/dom/do"
)
MONTHS = _numbered(
    "january/jan/enero/ene february/feb/febrero march/mar/marzo april/apr/abril/abr may/mayo"
    " june/jun/junio july/jul/julio august/aug/agosto/ago"
    " september/sep/sept/septiembre/setiembre/set october/oct/octubre november/nov/noviembre"
    " december/dec/diciembre/dic"
)
_CALENDAR = WEEKDAYS | MONTHS
_RANKED = re.compile("^[0-9]+ · ")
_PARTS = re.compile(r"[0-9]+|[^\W\d_]+")


def period_key(name: Any) -> Hashable:
    """As ``names.key``, and a weekday or a month is the same in either language."""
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
    """
    series = values if isinstance(values, pd.Series) else pd.Series(list(values), dtype=object)
    periods = series.dropna().drop_duplicates().tolist()
    parts = {p: _PARTS.findall(fold(p)) for p in periods if isinstance(p, str)}
    calendars = [c for c in (WEEKDAYS, MONTHS) if all(c.keys() & set(p) for p in parts.values())]
    calendar = calendars[0] if calendars else {}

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
        return (0, years if dated else [], [r for r in ranks if calendar and r[0]], ranks, period)

    return sorted(periods, key=rank)
