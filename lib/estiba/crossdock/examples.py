"""The paper's terminal, and the paper's results."""

import pandas as pd

from estiba.crossdock.problem import Problem, read
from estiba.files import data_folder, published_table


def example() -> Problem:
    """The terminal of Rodríguez, Díaz and Orejuela (2019), Tables 1 to 7.

    Returns:
        A problem with five locations, three products and four periods. Money is in pesos.

    >>> example().periods
    [1, 2, 3, 4]
    """
    return read(data_folder("crossdock"))


def published(name: str) -> pd.DataFrame:
    """One of the paper's own results, as printed.

    Args:
        name: "putaway" (Table 9), "picks" (Table 10), "sensitivity" (Tables 12 and 15) or
            "sizes" (Tables 16 to 18).

    Returns:
        The table. Quantities are in pallets, costs in pesos and times in seconds.

    Raises:
        DataError: There is no table of that name.
    """
    return published_table("crossdock", name)
