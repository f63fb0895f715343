"""Read an answer in whichever sensible form a student gives it."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from estiba.ui.exercise import Unanswered, Wrong

_TEXT = re.compile(r"\$?\s*([-+]?[\d.,]*\d(?:e[-+]?\d+)?)\s*(?:%|[^\W\d_][\w ²/]*)?")


def number(answer: Any) -> float:
    """The answer as a number. It may be text such as "5.5%", which is 5.5, or a Series of one.

    >>> number("1,234.5 m"), number("5,5%"), number([3])
    (1234.5, 5.5, 3.0)
    """
    if answer is ...:
        raise Unanswered("Your function returns nothing yet.")
    value = parts[0] if len(parts := _parts(answer)) == 1 else None
    if isinstance(value, str) and (match := _TEXT.fullmatch(value.strip().replace("−", "-"))):
        digits = match[1]
        if re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", digits):
            value = float(digits.replace(",", ""))
        elif digits.count(",") + digits.count(".") <= 1:
            value = float(digits.replace(",", "."))
    if isinstance(value, bool) or not isinstance(value, Real | Decimal) or value != value:
        raise Wrong(f"The answer is a single number, not {type(answer).__name__} {answer!r:.60}.")
    return float(value)


def numbers(answer: Any, count: int | None = None) -> list[float]:
    """The answer as numbers, from a list, a tuple, an array or a Series. ``count`` is how many."""
    found = [number(part) for part in _parts(answer)]
    if count is not None and len(found) != count:
        raise Wrong(f"The answer has {count} numbers, and you gave {len(found)}.")
    return found


def names(answer: Any, among: Iterable[Any]) -> list[Any]:
    """The one or more names in the answer, as ``among`` spells them: case and accents don't count.

    >>> names("medellin, IBAGUE", ["Cali", "Ibagué", "Medellín"])
    ['Medellín', 'Ibagué']
    """
    known = {_folded(name): name for name in among}
    parts = _parts(answer)
    if isinstance(answer, str) and _folded(answer) not in known:
        parts = answer.split(",")
    for part in parts:
        if _folded(part) not in known:
            some = ", ".join(map(str, list(known.values())[:12])) + ", …" * (len(known) > 12)
            raise Wrong(f"{part!r:.60} is not one of the names here: {some}.")
    return [known[_folded(part)] for part in parts]


def _parts(answer: Any) -> list[Any]:
    if hasattr(answer, "__array__"):
        return np.asarray(answer, dtype=object).ravel().tolist()
    if isinstance(answer, Iterable) and not isinstance(answer, str | Mapping):
        return list(answer)
    return [answer]


def _folded(name: Any) -> str:
    if isinstance(name, float) and name.is_integer():
        name = int(name)
    letters = unicodedata.normalize("NFKD", str(name).casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())
