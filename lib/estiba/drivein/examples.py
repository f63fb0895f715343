"""Frunar's chamber, and the publication's own results."""

import pandas as pd

from estiba.drivein.problem import Problem, read
from estiba.files import data_folder, published_table


def example() -> Problem:
    """Frunar's chamber, with a generated week that has the published totals."""
    return read(data_folder("drivein"))


def published(name: str) -> pd.DataFrame:
    """One of the thesis's own results, as printed.

    Args:
        name: "fifo" (Table 5), "random" (Table 2) or "frunar" (the real week).
    """
    return published_table("drivein", name)
