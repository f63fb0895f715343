"""The publication's own results."""

import pandas as pd

from estiba.errors import DataError
from estiba.files import data_folder

_TABLES = ("fifo", "random", "frunar")


def published(table: str) -> pd.DataFrame:
    """Figures as printed in the thesis: "fifo" (Table 5), "random" (Table 2) or "frunar"."""
    if table not in _TABLES:
        raise DataError(
            f"There is no table {table!r}. Choose from {', '.join(map(repr, _TABLES))}."
        )
    return pd.read_csv(data_folder("drivein") / "published" / f"{table}.csv")
