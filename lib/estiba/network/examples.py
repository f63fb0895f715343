"""The case of Bermúdez Arango and Garzón Rueda (2016): its data, and the results that it prints."""

import pandas as pd

from estiba.files import data_folder, published_table
from estiba.network.generate import YEAR, random_demand
from estiba.network.problem import Problem


def example(*, full_year: bool = False, seed: int = 0) -> Problem:
    """The data of Annex A, for the eight months that our copy of it has.

    Args:
        full_year: Fill months 5 to 8 by the thesis's random recipe. The demand table then has a
            `source` column, which says which rows are published and which are generated.
        seed: Picks the generated months.

    Returns:
        The problem: 5 plants, 7 sites, 10 customers and 25 products, with money in pesos.
    """
    problem = Problem.read(data_folder("network"))
    if not full_year:
        return problem
    missing = [period for period in YEAR if period not in problem.periods]
    generated = random_demand(problem, periods=missing, seed=seed)
    demand = pd.concat([problem.demand.assign(source="published"), generated])
    in_order = demand.sort_values("period", key=lambda t: t.map(YEAR.index), kind="stable")
    return problem.replace(demand=in_order.reset_index(drop=True))


def published(name: str) -> pd.DataFrame:
    """A table that the thesis prints.

    Args:
        name: Such as "networks", "storage_systems" or "supply_cases". The README beside the data
            describes them all.

    Returns:
        The table, with its figures as printed.

    Raises:
        DataError: There is no such table. The message lists the names.
    """
    return published_table("network", name)
