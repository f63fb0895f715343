"""Generated demand and generated networks. Every such demand row says so in a `source` column."""

import math
from collections.abc import Hashable, Sequence
from numbers import Integral

import numpy as np
import pandas as pd

from estiba.core.memory import check_rows
from estiba.errors import DataError
from estiba.network.geography import rates_from_coordinates
from estiba.network.problem import Problem

YEAR = tuple(f"T{month}" for month in range(1, 13))
PATTERNS = ("thesis", "uniform", "irregular", "concentrated", "replication")


def random_demand(
    problem: Problem,
    pattern: str = "thesis",
    *,
    periods: Sequence[Hashable] = YEAR,
    peaks: Sequence[Hashable] = ("T6", "T7", "T12"),
    seed: int = 0,
) -> pd.DataFrame:
    """A demand table for the customers and products of a problem, by one of the thesis's recipes.

    Args:
        problem: Its customers and products are used, and its quantities are not.
        pattern: "thesis" is zero half the time, and otherwise 0 to 1,200 units. "uniform" is 800
            to 1,000, and "replication" 200 to 400. The thesis gives the other two only in outline:
            here "irregular" is zero, 100 to 500, 500 to 700 or 700 to 1,200 with equal chances,
            and "concentrated" is 0 to 400, but 0 to 1,200 in the peaks.
        periods: The names of the periods to fill.
        peaks: The busy periods of the "concentrated" pattern.
        seed: The same seed gives the same table.

    Returns:
        A row for each period, customer and product, with quantity (units) and source.

    Raises:
        DataError: There is no such pattern, or a peak is not among the periods.
    """
    if pattern not in PATTERNS:
        raise DataError(f"There is no pattern {pattern!r}. Choose from {', '.join(PATTERNS)}.")
    if pattern == "concentrated" and (unknown := [t for t in peaks if t not in periods]):
        raise DataError(f"The peak {unknown[0]!r} is not one of the periods.")
    rows = _every_row(
        periods, problem.demand["customer"].drop_duplicates(), problem.products["product"]
    )
    rng = _rng(seed)
    bands: dict[str, list[tuple[int, int]]] = {
        "thesis": [(0, 0), (0, 1200)],
        "uniform": [(800, 1000)],
        "irregular": [(0, 0), (100, 500), (500, 700), (700, 1200)],
        "concentrated": [(0, 400)],
        "replication": [(200, 400)],
    }
    low, high = rng.choice(bands[pattern], len(rows)).T
    if pattern == "concentrated":
        high = np.where(rows["period"].isin(peaks), 1200, high)
    return rows.assign(quantity=rng.integers(low, high, endpoint=True), source="generated")


def generate(
    *,
    plants: int = 5,
    sites: int = 15,
    customers: int = 100,
    products: int = 30,
    periods: int = 12,
    seed: int = 0,
) -> Problem:
    """A random network in Colombia's populous west, with prices of the thesis's order.

    Customers gather round towns, differ in size and have their own seasons. Demand has a row for
    every period, customer and product, and is scaled so that about a third of the sites open.

    Args:
        plants: How many plants.
        sites: How many candidate sites. Each has a route from every plant and to every customer.
        customers: How many customers.
        products: How many products.
        periods: How many periods. A season lasts twelve.
        seed: The same seed gives the same network.

    Returns:
        The problem. Its demand table is marked as generated, in a column called source.

    Raises:
        DataError: A count is below 1, or the tables would not fit in memory.
    """
    for count in (plants, sites, customers, products, periods):
        if not isinstance(count, Integral) or count < 1:
            raise DataError(f"Each size must be a whole number of at least 1, not {count!r}.")
    tables = {
        "periods × customers × products": (periods, customers, products),
        "sites × customers": (sites, customers),
        "plants × sites": (plants, sites),
        "plants × products": (plants, products),
    }
    rows = {sizes: math.prod(map(int, counts)) for sizes, counts in tables.items()}
    largest = max(rows, key=rows.__getitem__)
    check_rows(rows[largest], largest)
    rng = _rng(seed)
    site_rows = _places(rng, "site", sites).assign(rent=rng.integers(75, 190, sites) * 100)
    plant_rows = _places(rng, "plant", plants)
    customer_rows = _places(rng, "customer", customers)
    town = rng.integers(sites, size=customers)
    near = site_rows[["lat", "lon"]].to_numpy()[town] + rng.normal(0, 0.3, (customers, 2))
    customer_rows[["lat", "lon"]] = near.round(3)

    units_per_pallet = rng.choice([8, 16, 24, 36, 60, 120], products)
    product_rows = pd.DataFrame(
        {
            "product": _names("product", products),
            "weight": (rng.uniform(50, 350, products) / units_per_pallet).round(2),
            "units_per_pallet": units_per_pallet,
        }
    )
    makes = rng.random((plants, products)) < 0.3
    makes[rng.integers(plants, size=products), np.arange(products)] = True
    f, p = makes.nonzero()
    supply = {"plant": plant_rows["plant"].array[f], "product": product_rows["product"].array[p]}

    month = np.arange(periods)[:, None]
    season = 1 + 0.5 * np.sin(2 * np.pi * (month / 12 + rng.random(customers)))
    size = (season * rng.lognormal(0, 0.7, customers))[:, :, None]
    pallets = size * rng.gamma(2, 1, (periods, customers, products))
    pallets *= 500 * sites * periods / pallets.sum()
    demand = _every_row(
        [f"T{t + 1}" for t in range(periods)], customer_rows["customer"], product_rows["product"]
    )
    quantity = np.ceil(pallets * units_per_pallet).ravel()
    return Problem(
        sites=site_rows,
        plants=plant_rows,
        customers=customer_rows,
        products=product_rows,
        supply=pd.DataFrame(supply),
        inbound_rates=rates_from_coordinates(plant_rows, site_rows, base=150, per_km=0.5).round(),
        outbound_rates=rates_from_coordinates(site_rows, customer_rows, base=250, per_km=1).round(),
        demand=demand.assign(quantity=quantity, source="generated"),
    )


def _rng(seed: int) -> np.random.Generator:
    if not isinstance(seed, Integral) or seed < 0:
        raise DataError(f"seed must be a whole number, 0 or more, not {seed!r}.")
    return np.random.default_rng(seed)


def _places(rng: np.random.Generator, kind: str, count: int) -> pd.DataFrame:
    lat = rng.uniform(2, 10, count)
    lon = -76 + 0.22 * (lat - 2) + rng.uniform(-1, 1.4, count)
    return pd.DataFrame({kind: _names(kind, count), "lat": lat.round(3), "lon": lon.round(3)})


def _names(kind: str, count: int) -> list[str]:
    return [f"{kind} {number + 1}" for number in range(count)]


def _every_row(
    periods: Sequence[Hashable], customers: pd.Series, products: pd.Series
) -> pd.DataFrame:
    every = pd.MultiIndex.from_product([periods, customers, products])
    return every.to_frame(index=False, name=["period", "customer", "product"])
