"""Checks on the numbers that methods and generators take as keywords."""

import math
from numbers import Integral, Real

from estiba.errors import DataError


def whole(name: str, value: object, least: int = 1) -> int:
    """The option ``name`` as a whole number of at least ``least``, or else DataError."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise DataError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def positive(name: str, value: object, or_zero: bool = False) -> float:
    """The option ``name`` as a finite number above 0, or else DataError."""
    if not (isinstance(value, Real) and 0 <= float(value) < math.inf and (value or or_zero)):
        raise DataError(f"{name} must be a positive number{' or 0' * or_zero}, not {value!r}.")
    return float(value)


def share(name: str, value: object) -> float:
    """The option ``name`` as a number from 0 to 1, or else DataError."""
    if not (isinstance(value, Real) and 0 <= float(value) <= 1):
        raise DataError(f"{name} must be a number from 0 to 1, not {value!r}.")
    return float(value)
