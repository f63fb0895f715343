"""Numbers as people type them: 1.234,5 or 1,234.5, $ 12, 15%."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

_CURRENCY = r"(?:[A-Z]{0,3}\$|[€£¥₡₲]|S/\.?|Bs\.?|COP|USD|EUR|MXN|CLP|ARS|PEN|BRL|GBP)"
_SAME_CURRENCY = {"€": "EUR", "£": "GBP", "US$": "USD", "R$": "BRL", "S/": "PEN"}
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
_SHAPE = bytes.maketrans(b"23456789", b"11111111")
_NOT_DIGITS = bytes(set(range(256)) - set(b"0123456789"))
_LOOKALIKES = str.maketrans("\u00a0\u202f\u2009\u2212\u2013\u2019\u00b4", "   --''")
_NOTHING = {"-", "--", "\u2013", "\u2014", "na", "n/a", "nan", "null", "none", "n/d", "n.a."}
_INFINITE = {"inf", "infinity", "infinito", "∞"}
_NO_THOUSANDS = re.compile(rb"\.(?![0-9]{3}(?:\n|$))")
_LABEL = re.compile(r"([^\W\d_]+)[-_ ]?([0-9]{1,9})")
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


def plain_numbers(texts: np.ndarray) -> tuple[np.ndarray, bool] | None:
    """Read a whole column at once, if it is blanks and numbers such as -12.5 that leave no doubt.

    Returns:
        The numbers, and whether they prove that the decimal mark is a point.
    """
    try:
        whole = "\n".join(texts).encode("ascii")
        point = b"." in whole
        if whole.translate(None, b"0123456789.-\n") or (point and not _NO_THOUSANDS.search(whole)):
            return None
        return np.where(texts == "", "nan", texts).astype(float), point
    except (TypeError, ValueError):
        return None


def currencies(values: Sequence[Any]) -> list[str]:
    """The currencies that tidy values are marked with."""
    texts = "\n".join(value for value in values if isinstance(value, str)).encode(errors="replace")
    shapes = dict.fromkeys(texts.translate(None, b"0123456789.,").decode().split("\n"))
    marks = (found[0] for shape in shapes if (found := re.search(_CURRENCY, shape)))
    return list(dict.fromkeys(_SAME_CURRENCY.get(mark, mark) for mark in marks))


def unlabelled(values: Sequence[Any]) -> list[int | None] | None:
    """Tidy values as numbers, if all are labels of one series. Otherwise None.

    >>> unlabelled(["A11", "A07", None]), unlabelled(["A", "C"]), unlabelled(["A1", "B1"])
    ([11, 7, None], [1, 3], None)
    """
    given = [str(value).upper() for value in values if not is_nothing(value)]
    labels = [found for found in map(_LABEL.fullmatch, given) if found]
    if given and all(re.fullmatch("[A-Z]", text) for text in given):
        numbers = (ord(text) - ord("A") + 1 for text in given)
    elif len(labels) == len(given) and len({found[1] for found in labels}) == 1:
        numbers = (int(found[2]) for found in labels)
    else:
        return None
    return [None if is_nothing(value) else next(numbers) for value in values]


def readings(values: Sequence[Any]) -> Readings:
    """Read tidy values both ways."""
    both = np.fromiter(chain.from_iterable(map(_both, values)), float).reshape(-1, 2)
    blank = np.zeros(len(values), bool)
    for position in np.flatnonzero(np.isnan(both).all(axis=1)).tolist():
        blank[position] = is_nothing(values[position])
    return Readings(both[:, 0], both[:, 1], blank)


def _both(value: Any) -> tuple[float, float]:
    if type(value) is float:
        return value, value
    if not isinstance(value, str):
        if isinstance(value, bool) or not isinstance(value, int | Real | Decimal):
            return _NEITHER
        number = math.inf if isinstance(value, int) and abs(value) > 1e308 else float(value)
        return number, number
    if value.isdigit() and value.isascii() and len(value) < 100:
        return (number := float(value)), number
    text = value.encode(errors="replace")
    form = _form(text.translate(_SHAPE)) if len(text) < 100 else None
    if form is None:
        return (math.inf, math.inf) if value.lower().lstrip("+-") in _INFINITE else _NEITHER
    sign, digits, power_sign, point, comma = form
    text = text.translate(None, _NOT_DIGITS)
    power = power_sign and power_sign * int(text[digits:])
    return (
        math.nan if point is None else sign * float(b"%be%d" % (text[:digits], power + point)),
        math.nan if comma is None else sign * float(b"%be%d" % (text[:digits], power + comma)),
    )


@lru_cache(4096)
def _form(shape: bytes) -> tuple[int, int, int, int | None, int | None] | None:
    """How to read every number of one shape, such as "$ 11.101,11": a column has only a few.

    Returns:
        The sign, the count of digits before any exponent, the exponent's sign or 0, and the power
        of ten that scales the digits with a decimal point and with a comma (None if it can't be).
    """
    dressed = _DRESSED.fullmatch(shape.decode().translate(_LOOKALIKES).lstrip("'"))
    if not dressed:
        return None
    signs, digits = dressed["before"] + dressed["sign"] + dressed["after"], dressed["digits"]
    count, power = sum(map(str.isdigit, digits)), dressed["power"]
    if signs not in ("", "+", "-", "()") or not count:
        return None

    def scale(mark: str) -> int | None:
        whole, _, fraction = digits.partition(mark)
        if not _DIGITS[mark].fullmatch(digits) or (power and whole and not whole.isdigit()):
            return None
        return -len(fraction) - (2 if dressed["percent"] else 0)

    sign = -1 if signs in ("-", "()") else 1
    return sign, count, (-1 if "-" in power else 1) if power else 0, scale("."), scale(",")
