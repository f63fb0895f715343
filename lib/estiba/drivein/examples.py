"""Frunar's chamber, and the publication's own results."""

import pandas as pd

from estiba.drivein.problem import Problem, read
from estiba.files import data_folder, published_table


def example() -> Problem:
    """Frunar's chamber, with a generated week that has the published totals.

    Returns:
        A rack of 384 places, with 216 pallets in stock, and 153 in and 110 out over six days.
    """
    return read(data_folder("drivein"))


def published(name: str) -> pd.DataFrame:
    """One of the thesis's own results, as printed.

    Args:
        name: "fifo" (Table 5), "random" (Table 2) or "frunar" (the real week).

    Returns:
        The table. Its figures are reshuffles, unless a column's name gives another unit.

    Raises:
        DataError: There is no table of that name.
    """
    return published_table("drivein", name)
