"""When two spellings are one name, and how a name keeps its type in a text file."""

import datetime as dt
import difflib
import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from estiba.tables.read.sheet import shown

# Before version 3, pandas has no type for text with blanks, and does not copy on write.
PANDAS_3 = int(pd.__version__.split(".")[0]) >= 3
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,17})(?:[.,]0+)?")
_FRACTION = re.compile(r"-?(?:0|[1-9][0-9]*)\.[0-9]+")
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")
_ACCENTS = re.compile("[\u0300-\u036f]")
_INVISIBLE = str.maketrans("\u00a0\u202f", "  ", "\u200b\u200e\u200f\u2060\ufeff\u00ad")


def tidy(value: Any) -> Any:
    """A cell as a plain Python value: text trimmed, 7.0 as 7, and None for a blank."""
    if isinstance(value, str):
        if not value.isascii():
            value = unicodedata.normalize("NFC", value.translate(_INVISIBLE))
        if "\r" in value:
            value = re.sub("\r+\n?", "\n", value)
        return str(value).strip() or None
    if type(value) is int or (type(value) is float and value % 1 > 0):
        return value
    if value is None or pd.isna(value) is True:
        return None
    if isinstance(value, pd.Period):
        return value.start_time
    if isinstance(value, dt.date | np.datetime64):
        return pd.Timestamp(value)
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**63:
        return int(value)
    return value


def fold(text: str) -> str:
    """Text without case, accents or repeated spaces."""
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text.translate(_INVISIBLE)))
    return " ".join(text.casefold().split())


def word(value: Any) -> str:
    """A header, a sheet's name or a choice, down to its letters and digits."""
    return re.sub(r"[\W_]+", "", fold(str(value)))


def key(name: Any) -> Hashable:
    """What all spellings of a name share: "Bogotá" and "BOGOTA", or 7 and "7.0", but not "007"."""
    if isinstance(name, str):
        whole = _WHOLE.fullmatch(name := fold(name).rstrip(".") or name)
        return int(whole[1]) if whole and not _THOUSANDS.fullmatch(name) else name
    return repr(name) if isinstance(name, float) else name


def padded_twin(plain: Hashable, width: int) -> Hashable:
    """The key of a code with its leading zeros if it has none, and without them if it has."""
    if isinstance(plain, int):
        return key(str(plain).zfill(width))
    is_code = isinstance(plain, str) and len(plain) == width and plain.isdecimal()
    return int(str(plain)) if is_code else plain


def as_number(text: str) -> int | float | None:
    """The number that is written exactly so, if there is one. 007, 1E5 and 1.10 are not."""
    if (whole := _WHOLE.fullmatch(text)) and not _THOUSANDS.fullmatch(text):
        return int(whole[1])
    return float(text) if _FRACTION.fullmatch(text) and repr(float(text)) == text else None


def typed(texts: Sequence[str | None]) -> list[Any]:
    """The distinct cells of a CSV column as text or numbers.

    A column is numbers if every cell is one. As in Excel, a leading apostrophe marks a cell as
    text; where a column uses that mark, its unmarked numbers are numbers.
    """
    marked = [text for text in texts if text and text[0] == "'" and len(text) > 1]
    if not any(unmarked(text) != text for text in marked):
        for text in texts:  # an apostrophe before a plain word is a mark only among numbers
            if text and as_number(text) is None and (text[0] != "'" or len(text) == 1):
                return list(texts)
        if marked and not any(text and text[0] != "'" for text in texts):
            return list(texts)
    return [text and _cell(text) for text in texts]


def _cell(text: str) -> Any:
    if text[0] == "'" and len(text) > 1:
        return text[1:]
    number = as_number(text)
    return text if number is None else number


def is_risky(text: str) -> bool:
    """Whether a spreadsheet would run this text as a formula, or drop its first character."""
    return text.startswith(("=", "+", "-", "@", "'"))


def unmarked(text: str) -> str:
    """Text without the apostrophe that kept it from being a formula or a number."""
    rest = text[1:]
    return rest if text[0] == "'" and (is_risky(rest) or as_number(rest) is not None) else text


def suggestion(name: Any, known: Iterable[Any], cutoff: float = 0.6) -> str:
    """A "did you mean" to end a message with, or nothing if no known name is close."""
    by_text = {fold(str(other)): other for other in islice(known, 5000)}
    text = fold(str(name))[:100]
    close = [other for other in by_text if other.lstrip("0") == text.lstrip("0")]
    close = close or difflib.get_close_matches(text, by_text, n=1, cutoff=cutoff)
    return f" Did you mean {shown(by_text[close[0]])}?" if close else ""


def distinct(cells: pd.Series) -> tuple[np.ndarray, list[Any]]:
    """Tidy values, and each row's position among them. The last value is always the blank."""
    try:
        codes, values = pd.factorize(cells.to_numpy() if cells.dtype == object else cells)
    except TypeError:  # lists and the like, which the column's own check then refuses
        codes, values = np.arange(len(cells)), cells
    plain = values.tolist()
    return codes, [*(plain if cells.dtype.kind in "iu" else map(tidy, plain)), None]


def spread(codes: np.ndarray, values: Sequence[Any]) -> Any:
    """Undo ``distinct``: an array of the narrowest type that holds the values unchanged."""
    kinds = set(map(type, values)) - {type(None)}
    boxed = np.fromiter(values, object, len(values))
    if kinds == {str} and PANDAS_3:
        return pd.array(boxed, dtype="str").take(codes)
    if kinds == {str}:
        return np.where(pd.isna(boxed), np.nan, boxed)[codes]
    if kinds == {int} and all(abs(value or 0) < 2**63 for value in values):
        whole = pd.array(boxed, dtype="Int64").take(codes)
        return whole if whole.isna().any() else whole.to_numpy("int64")
    if kinds == {pd.Timestamp} and len({value.tz for value in values if value}) == 1:
        # pandas 2 would go through nanoseconds, which end in the year 2262.
        zone = next(value.tz for value in values if value)
        kind = pd.DatetimeTZDtype("us", zone) if zone else "datetime64[us]"
        return pd.array(boxed, dtype=kind).take(codes)
    return boxed[codes]
