"""Numbers as people type them: 1.234,5 or 1,234.5, $ 12, 15%."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

_CURRENCY = r"(?:[A-Z]{0,3}\$|[€£¥₡₲]|S/\.?|Bs\.?|COP|USD|EUR|MXN|CLP|ARS|PEN|BRL|GBP)"
_DRESSED = re.compile(
    rf"(?P<before>[-+(]?) ?{_CURRENCY}? ?(?P<sign>[-+(]?)(?P<digits>[0-9.,][0-9.,' ]*?)"
    rf"(?P<power>[eE][-+]?[0-9]{{1,3}})? ?(?P<percent>%)?{_CURRENCY}?(?P<after>[-)]?)"
)
_DIGITS = {
    ".": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([,' ])[0-9]{3}(?:\1[0-9]{3})*)(?:\.[0-9]*)?"),
    ",": re.compile(
        r"(?:[0-9]*|[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+)(?:,[0-9]*)?"  # 1'250.000 is Colombian
    ),
}
_PLAIN = re.compile(r"-?[0-9]+(?:([.,])([0-9]+))?")
_LOOKALIKES = str.maketrans("\u00a0\u202f\u2009\u2212\u2013\u2019\u00b4", "   --''")
_NOTHING = {"-", "--", "\u2013", "\u2014", "na", "n/a", "nan", "null", "none", "n/d", "n.a."}
_INFINITE = {"inf", "infinity", "infinito", "∞"}
_NEITHER = (math.nan, math.nan)


@dataclass(frozen=True)
class Readings:
    """What each value is worth with a decimal point and with a decimal comma; NaN for nothing."""

    point: np.ndarray
    comma: np.ndarray
    blank: np.ndarray

    def needing(self, decimal: str) -> np.ndarray:
        """Which values are numbers only with this decimal mark."""
        mine, other = (self.point, self.comma) if decimal == "." else (self.comma, self.point)
        return ~np.isnan(mine) & np.isnan(other)

    @property
    def ambiguous(self) -> np.ndarray:
        """Which values are numbers either way, and different ones."""
        return (self.point < self.comma) | (self.point > self.comma)


def is_nothing(value: Any) -> bool:
    """Whether a tidy value is one of the ways to leave a number blank."""
    return value is None or (isinstance(value, str) and value.lower() in _NOTHING)


def readings(values: Sequence[Any]) -> Readings:
    """Read tidy values both ways."""
    both = np.array([_both(value) for value in values], dtype=float).reshape(-1, 2)
    blank = np.zeros(len(values), bool)
    for position in np.flatnonzero(np.isnan(both).all(axis=1)).tolist():
        blank[position] = is_nothing(values[position])
    return Readings(both[:, 0], both[:, 1], blank)


def _both(value: Any) -> tuple[float, float]:
    if not isinstance(value, str):
        if isinstance(value, bool) or not isinstance(value, Real | Decimal):
            return _NEITHER
        number = math.inf if isinstance(value, int) and abs(value) > 1e308 else float(value)
        return number, number
    if plain := _PLAIN.fullmatch(value):
        mark, decimals = plain.groups()
        if mark is None:
            return float(value), float(value)
        if len(decimals) != 3:
            number = float(value.replace(",", "."))
            return (number, math.nan) if mark == "." else (math.nan, number)
    if value.lower().lstrip("+-") in _INFINITE:
        return math.inf, math.inf
    dressed = len(value) < 100 and _DRESSED.fullmatch(value.translate(_LOOKALIKES).lstrip("'"))
    if not dressed:
        return _NEITHER
    signs = dressed["before"] + dressed["sign"] + dressed["after"]
    if signs not in ("", "+", "-", "()") or not dressed["digits"].strip(".,' "):
        return _NEITHER
    power = int((dressed["power"] or "e0")[1:]) - (2 if dressed["percent"] else 0)

    def reading(mark: str) -> float:
        digits = dressed["digits"]
        if not _DIGITS[mark].fullmatch(digits):
            return math.nan
        whole, _, fraction = digits.partition(mark)
        if dressed["power"] and not whole.isdigit() and whole:
            return math.nan
        number = float(f"{re.sub('[^0-9]', '', whole)}.{fraction}e{power}")
        return -number if signs in ("-", "()") else number

    return reading("."), reading(",")
