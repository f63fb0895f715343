"""A table that is given in Python."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from estiba.errors import DataError
from estiba.tables.declare.schema import Table
from estiba.tables.read.aliases import meaning
from estiba.tables.read.sheet import Origin, Sheet


def as_sheet(given: Any, table: Table) -> Sheet:
    """A DataFrame of pandas or polars, an Arrow table, a dict of columns or a list of rows."""
    frame = _as_frame(given, table.name)
    rows = frame.index
    named = [meaning(name, table.columns) for name in rows.names if name not in frame.columns]
    is_matrix = table.matrix and not any(meaning(header, table.columns) for header in frame)
    if any(named) or (is_matrix and (rows.dtype.kind not in "iu" or rows.name is not None)):
        frame = frame.reset_index(allow_duplicates=True)
    if frame.shape == (0, 0):
        frame = pd.DataFrame(columns=[c.name for c in table.columns if not c.optional])
    return Sheet(frame, Origin(table.name, rows), indexed=frame.index is rows)


def _as_frame(given: Any, name: str) -> pd.DataFrame:
    if isinstance(given, pd.DataFrame):
        return given
    if not isinstance(given, Mapping | list | tuple | None):
        import narwhals.stable.v1 as narwhals

        try:
            other: Any = narwhals.from_native(given)
        except TypeError:
            raise DataError(f"{name} must be a DataFrame, not {type(given).__name__}.") from None
        other = other.lazy().collect()
        # Through Python's own values, since to_pandas would need pyarrow.
        columns = {}
        for cells in map(other.get_column, other.columns):
            order = cells.dtype == narwhals.Enum and list(cells.to_native().dtype.categories)
            dtype = pd.CategoricalDtype(order, ordered=True) if order else object
            columns[cells.name] = pd.Series(cells.to_list(), dtype=dtype)
        return pd.DataFrame(columns)
    try:
        return pd.DataFrame(given)
    except (ValueError, TypeError) as error:
        raise DataError(f"{name} is not a table: {error}.") from None
