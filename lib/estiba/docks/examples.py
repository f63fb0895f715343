"""The Guayaquil centre, and the thesis's own tables."""

import pandas as pd

from estiba.docks.problem import Problem, read
from estiba.files import data_folder, published_table


def example(*, contamination: bool = False) -> Problem:
    """The Guayaquil centre: its published doors and distances, with a generated week.

    Args:
        contamination: Add a rule that keeps food and pet food away from cleaning products and
            perfumery. The thesis's model has no such rule.

    Returns:
        The problem, with 271 suppliers and 18 doors.

    >>> week = example().deliveries
    >>> week.supplier.nunique(), round(float(week.volume.sum()), 1)
    (271, 6865.7)
    """
    problem = read(data_folder("docks"))
    return problem.replace(conflicts=food_and_chemicals()) if contamination else problem


def published(name: str) -> pd.DataFrame:
    """One of the thesis's own tables.

    Args:
        name: costs, door_use, large_suppliers, metres, minutes, rates, workload or zones.

    Returns:
        The table, in the thesis's units: metres, minutes, m³ and US dollars.

    Raises:
        DataError: There is no table of that name.
    """
    return published_table("docks", name)


def food_and_chemicals() -> pd.DataFrame:
    """The example's ``conflicts``. They are made-up: the thesis names no such pairs."""
    pairs = [(a, b) for a in ("food", "pets") for b in ("cleaning", "perfumery")]
    return pd.DataFrame(pairs, columns=["goods_a", "goods_b"])
