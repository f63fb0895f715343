"""Write CSV that reads back unchanged, and that no spreadsheet will run as a formula."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from estiba.tables.read.names import as_number, distinct, is_risky

_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


def write_csv(path: Path, frame: pd.DataFrame, numbers: set[str]) -> None:
    """Write UTF-8. The columns in ``numbers`` are read back as numbers whatever they look like."""
    texts = {"'" * is_risky(name) + name: as_texts(frame[name], name in numbers) for name in frame}
    table = pd.DataFrame(texts, dtype=object)
    plain = all(text.isascii() for name in table for text in (name, *table[name].unique()))
    # Excel takes UTF-8 for Windows-1252 unless it starts with a byte-order mark.
    table.to_csv(path, index=False, lineterminator="\n", encoding="utf-8" if plain else "utf-8-sig")


def as_texts(cells: pd.Series, numbers: bool = False) -> np.ndarray:
    """A column as CSV text, marked so that ``names.typed`` gives each cell its type back."""
    codes, values = distinct(cells)
    words = [value for value in values if isinstance(value, str)]
    mixed = any(type(value) in (int, float) for value in values)
    marked = any(is_risky(text) for text in words)
    marked = marked or mixed or all(as_number(text) is not None for text in words)
    texts = []
    for value in values:
        if isinstance(value, str) and not numbers:
            mark = mixed or is_risky(value) or (marked and as_number(value) is not None)
            texts.append("'" * mark + value)
        else:
            texts.append(_text(value, numbers))
    return np.array(texts, dtype=object)[codes]


def _text(value: Any, numbers: bool) -> str:
    if value is None:
        return ""
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    text = str(value)
    if isinstance(value, float):  # 1.125 could be a thousand and more, but 1.1250 cannot
        return text + "0" * bool(numbers and _LIKE_THOUSANDS.fullmatch(text))
    return "'" * (not isinstance(value, int) and is_risky(text)) + text
