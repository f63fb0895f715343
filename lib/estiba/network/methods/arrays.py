"""A problem's tables as numbered arrays, with everything summed that no decision depends on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estiba import tables
from estiba.errors import DataError
from estiba.network.problem import Problem

MAX_CELLS = 20_000_000


@dataclass(frozen=True, eq=False)
class Arrays:
    """Indices are f for plant (factory), s site, c customer, p product and t period.

    A route that does not exist costs infinity, and so does a missing limit.
    """

    plants: pd.Index
    sites: pd.Index
    customers: pd.Index
    products: pd.Index
    periods: pd.Index

    # One entry for each demand row above zero.
    t: np.ndarray
    c: np.ndarray
    p: np.ndarray
    quantity: np.ndarray

    weight: np.ndarray  # [p] kg a unit
    units_per_pallet: np.ndarray  # [p]
    makes: np.ndarray  # [f, p] whether the plant supplies the product
    product_capacity: np.ndarray  # [f, p] units a period
    plant_capacity: np.ndarray  # [f] kg a period
    inbound_rate: np.ndarray  # [f, s]
    outbound_rate: np.ndarray  # [s, c]

    rent: np.ndarray  # [s] for one m² over the whole horizon
    fixed_cost: np.ndarray  # [s]
    max_area: np.ndarray  # [s] m²
    forced: np.ndarray  # [s] must open
    usable: np.ndarray  # [s] not shut, and large enough for the smallest centre
    min_area: float  # m², offices included
    office_area: float
    max_sites: int

    cheapest_plant: np.ndarray  # [s, p]
    inbound_price: np.ndarray  # [s, p] for a unit from that plant
    kilograms: np.ndarray  # [c] over the horizon
    pallets: np.ndarray  # [c, t]
    floor: np.ndarray  # [c, t] m² that those pallets take, with aisles and picking

    @property
    def rationed(self) -> np.ndarray:
        """[p] Whether any plant that supplies the product can run out of it."""
        limited = np.isfinite(self.product_capacity) | np.isfinite(self.plant_capacity)[:, None]
        return np.asarray((self.makes & limited).any(axis=0))

    def freight(self, products: np.ndarray | None = None) -> np.ndarray:
        """[s, c] The freight of serving a customer from a site that buys from its cheapest plants.

        Args:
            products: A mask of the products whose inbound freight counts. All, by default.
        """
        pairs, pair = np.unique(self.c * len(self.products) + self.p, return_inverse=True)
        c, p = np.divmod(pairs, len(self.products))
        units = np.bincount(pair, self.quantity, len(pairs))
        price = self.inbound_price
        if products is not None:
            price = np.where(products | np.isinf(price), price, 0.0)
        inbound = np.array([np.bincount(c, units * row[p], len(self.customers)) for row in price])
        return inbound + _times(self.outbound_rate, self.kilograms)

    def fits(self) -> np.ndarray:
        """[s, c] Whether the site may open, and could hold the peak of this customer alone."""
        need = self.office_area + self.floor.max(axis=1)
        return self.usable[:, None] & (need <= self.max_area[:, None] * (1 + 1e-9))

    def load(self, site_of: np.ndarray) -> np.ndarray:
        """[s, t] The m² of stock at each site, given each customer's site."""
        load = np.zeros((len(self.sites), len(self.periods)))
        np.add.at(load, site_of, self.floor)
        return load

    def area_for(self, load: np.ndarray) -> np.ndarray:
        """The m² that an open centre rents, for a load whose last axis is the periods."""
        return np.maximum(self.min_area, self.office_area + load.max(axis=-1))


def arrays(problem: Problem) -> Arrays:
    """Number the names of a problem and sum its demand."""
    site_rows, supply = tables.filled(problem, "sites"), tables.filled(problem, "supply")
    demand = problem.demand
    sites, products = pd.Index(site_rows["site"]), pd.Index(problem.products["product"])
    plants, periods = pd.Index(supply["plant"].unique()), pd.Index(problem.periods)
    c, customers = pd.factorize(demand["customer"])
    _check_cells(sites=len(sites), customers=len(customers))
    _check_cells(sites=len(sites), products=len(products))
    _check_cells(plants=len(plants), products=len(products))
    _check_cells(customers=len(customers), periods=len(periods))

    wanted = demand["quantity"].to_numpy(float) > 0
    c, quantity = c[wanted], demand["quantity"].to_numpy(float)[wanted]
    t = periods.get_indexer(demand["period"])[wanted]
    p = products.get_indexer(demand["product"])[wanted]
    weight = problem.products["weight"].to_numpy(float)
    units_per_pallet = problem.products["units_per_pallet"].to_numpy(float)
    pallets = np.zeros((len(customers), len(periods)))
    np.add.at(pallets, (c, t), quantity / units_per_pallet[p])

    capacity = _grid(supply, {"plant": plants, "product": products}, "capacity", missing=-1.0)
    makes = capacity != -1
    plant_rows = tables.filled(problem, "plants")
    inbound = _grid(problem.inbound_rates, {"plant": plants, "site": sites}, "rate")
    best_rate = np.full((len(sites), len(products)), np.inf)
    cheapest_plant = np.zeros(best_rate.shape, int)
    for f in range(len(plants)):
        cheaper = makes[f] & (inbound[f][:, None] < best_rate)
        best_rate = np.where(cheaper, inbound[f][:, None], best_rate)
        cheapest_plant[cheaper] = f

    max_area = site_rows["max_area"].to_numpy(float, na_value=np.inf)
    min_area = float(max(problem.min_area, problem.office_area))
    status = site_rows["status"].to_numpy(object)
    return Arrays(
        plants=plants,
        sites=sites,
        customers=customers,
        products=products,
        periods=periods,
        t=t,
        c=c,
        p=p,
        quantity=quantity,
        weight=weight,
        units_per_pallet=units_per_pallet,
        makes=makes,
        product_capacity=np.where(makes, capacity, np.inf),
        plant_capacity=_grid(plant_rows, {"plant": plants}, "capacity"),
        inbound_rate=inbound,
        outbound_rate=_grid(problem.outbound_rates, {"site": sites, "customer": customers}, "rate"),
        rent=site_rows["rent"].to_numpy(float) * len(periods),
        fixed_cost=site_rows["fixed_cost"].to_numpy(float),
        max_area=max_area,
        forced=status == "open",
        usable=(status != "shut") & (max_area >= min_area),
        min_area=min_area,
        office_area=float(problem.office_area),
        max_sites=min(problem.max_sites or len(sites), len(sites)),
        cheapest_plant=cheapest_plant,
        inbound_price=_times(best_rate, weight),
        kilograms=np.bincount(c, quantity * weight[p], len(customers)),
        pallets=pallets,
        floor=pallets * problem.floor_per_pallet,
    )


def _grid(
    table: pd.DataFrame, axes: dict[str, pd.Index], value: str, missing: float = np.inf
) -> np.ndarray:
    """Lay one column of a table out along the names of others. A blank cell becomes infinity."""
    grid = np.full([len(names) for names in axes.values()], missing)
    where = np.array([names.get_indexer(table[column]) for column, names in axes.items()])
    known = (where >= 0).all(axis=0)
    grid[tuple(where[:, known])] = table[value].to_numpy(float, na_value=np.inf)[known]
    return grid


def _times(rate: np.ndarray, kilograms: np.ndarray) -> np.ndarray:
    """Rate times weight, where a missing route stays missing even for a weight of zero."""
    missing = np.isinf(rate)
    return np.where(missing, np.inf, np.where(missing, 0.0, rate) * kilograms)


def _check_cells(**sizes: int) -> None:
    (rows, m), (columns, n) = sizes.items()
    if m * n > MAX_CELLS:
        raise DataError(
            f"{m:,} {rows} and {n:,} {columns} make {m * n:,} pairs, and the limit is "
            f"{MAX_CELLS:,}. Group the {columns}, or shorten the list of {rows}."
        )
