"""Tell which sheets of a workbook of results someone has edited since it was written."""

from typing import Any

import numpy as np
import pandas as pd

from estiba.tables.read.names import distinct

PROPERTY = "Estiba sheet {}"


def fingerprint(frame: pd.DataFrame) -> str:
    """A digest of a table's cells that survives the rounding of a spreadsheet program."""
    total = np.zeros(len(frame), "uint64")
    for position in range(frame.shape[1]):
        codes, values = distinct(frame.iloc[:, position])
        texts = np.array([_text(value) for value in values], object)
        if texts[codes].any():  # an empty column is not read back
            total = total * np.uint64(31) + pd.util.hash_array(texts)[codes]
    return f"{(total * np.arange(1, len(total) + 1, dtype='uint64')).sum():x}"


def _text(value: Any) -> str:
    if isinstance(value, pd.Timestamp):
        return str(value.tz_localize(None).round("s"))
    return "" if value is None else f"{value:.9g}" if isinstance(value, int | float) else str(value)
