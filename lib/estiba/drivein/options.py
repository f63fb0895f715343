"""Checks on the numbers that methods and generators take as keywords."""

import math
from numbers import Integral, Real
from typing import Any

from estiba.errors import DataError


def whole(name: str, value: Any, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise DataError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def positive(name: str, value: Any, or_zero: bool = False) -> float:
    if not (isinstance(value, Real) and 0 <= float(value) < math.inf and (value or or_zero)):
        raise DataError(f"{name} must be a positive number{' or 0' * or_zero}, not {value!r}.")
    return float(value)


def share(name: str, value: Any) -> float:
    if not (isinstance(value, Real) and 0 <= float(value) <= 1):
        raise DataError(f"{name} must be a number from 0 to 1, not {value!r}.")
    return float(value)
