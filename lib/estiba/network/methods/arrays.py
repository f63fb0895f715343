"""A problem's tables as numbered arrays, with everything summed that no decision depends on."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import sparse

from estiba import tables
from estiba.core.status import ROUNDING
from estiba.errors import DataError
from estiba.network.problem import LOT, Problem

MAX_CELLS = 20_000_000
AMPLE = 1000  # a limit this many times what all the demand needs stands for "none"


class Plan(NamedTuple):
    """Entry by entry, a source sends a share of a lot.

    Attributes:
        rented: [s] The areas, with NaN for a shut site. By default, the least that will do.
        shipped: Units by (f, d, p, t). Whatever else is needed comes from the cheapest plant.
    """

    source: np.ndarray
    lot: np.ndarray
    share: np.ndarray
    rented: np.ndarray | None = None
    shipped: dict[tuple[int, ...], float] | None = None

    @classmethod
    def whole(cls, source_of: np.ndarray) -> Self:
        """The plan in which each lot has one source."""
        return cls(source_of, np.arange(len(source_of)), np.ones(len(source_of)))


@dataclass(frozen=True, eq=False)
class Arrays:
    """Indices are f for plant (factory), s site, c customer, p product, t period and j lot.

    A lot's source is a site, or `direct`, which is numbered after them. A plant's destinations d
    are the sites and then, if there are direct routes, the customers. A route that does not exist
    costs infinity. A limit that is missing, or that `prepare` pruned, is infinite too.
    """

    problem: Problem
    plants: pd.Index
    sites: pd.Index
    customers: pd.Index
    products: pd.Index
    periods: pd.Index
    lots: pd.DataFrame  # their names
    buyer: np.ndarray  # [j] the lot's customer

    # One entry for each demand row above zero.
    t: np.ndarray
    c: np.ndarray
    p: np.ndarray
    j: np.ndarray
    quantity: np.ndarray

    weight: np.ndarray  # [p] kg a unit
    units_per_pallet: np.ndarray  # [p]
    makes: np.ndarray  # [f, p] whether the plant supplies the product
    product_capacity: np.ndarray  # [f, p] units a period
    plant_capacity: np.ndarray  # [f] kg a period
    rationed: np.ndarray  # [p] a plant that supplies it has one of those limits
    supply_rate: np.ndarray  # [f, d]
    outbound_rate: np.ndarray  # [s, c]

    rent: np.ndarray  # [s] for one m² over the whole horizon
    fixed_cost: np.ndarray  # [s]
    max_area: np.ndarray  # [s] m², as given
    site_capacity: np.ndarray  # [s] kg a period
    forced: np.ndarray  # [s] must open
    usable: np.ndarray  # [s] not shut, and large enough for the smallest centre
    min_area: float  # m², offices included
    office_area: float
    max_sites: int

    cheapest_plant: np.ndarray  # [d, p]
    supply_price: np.ndarray  # [d, p] for a unit from that plant
    kilograms: np.ndarray  # [j, t]
    floor: np.ndarray  # [j, t] m² that the pallets take, with aisles and picking

    @property
    def direct(self) -> int:
        """The number of the source that is no site: straight from the plants."""
        return len(self.sites)

    @property
    def has_direct(self) -> bool:
        """Whether any plant can ship straight to a customer."""
        return len(self.supply_price) > len(self.sites)

    @property
    def split(self) -> bool:
        """Whether a lot may be divided."""
        return self.problem.sourcing == "split"

    @property
    def whole_area(self) -> float:
        """The m² of one centre for everything. No centre needs more."""
        return float(self.area_for(self.floor.sum(axis=0)))

    @property
    def finishing(self) -> float:
        """Roughly the seconds that it takes to tabulate and check a plan, after a method ends."""
        return 2e-6 * len(self.quantity) + 1e-5 * len(self.lots)

    @cached_property
    def units(self) -> sparse.csr_array:
        """[j, p] The units in each lot."""
        shape = len(self.lots), len(self.products)
        return sparse.csr_array((self.quantity, (self.j, self.p)), shape)

    @cached_property
    def lot_names(self) -> list[Hashable]:
        """[j] The lot's customer, or a tuple of its customer, product and perhaps period."""
        columns = [self.lots[name].tolist() for name in self.lots]
        return columns[0] if len(columns) == 1 else list(zip(*columns, strict=True))

    @cached_property
    def lot_numbers(self) -> dict[Hashable, int]:
        """Each lot's j, by its name."""
        return {lot: j for j, lot in enumerate(self.lot_names)}

    def destination(self, source: np.ndarray | int, c: np.ndarray) -> np.ndarray:
        """Where the plants send what a customer gets from a source."""
        return np.where(source == self.direct, self.direct + c, source)

    def freight(self, products: np.ndarray | None = None) -> np.ndarray:
        """[source, j] The freight of a whole lot, bought from the cheapest plants.

        Args:
            products: A mask of the products whose freight from the plants counts. By default, all.
        """
        price = self.supply_price
        if products is not None:
            price = np.where(products | np.isinf(price), price, 0.0)
        freight = np.full((self.direct + 1, len(self.lots)), np.inf)
        freight[:-1] = _times(self.outbound_rate[:, self.buyer], self.kilograms.sum(axis=1))
        freight[:-1] += (self.units @ price[: self.direct].T).T
        if self.has_direct:
            rows = self.quantity * price[self.direct + self.c, self.p]
            reached = np.isfinite(self.supply_rate[self.makes.any(axis=1)]).any(axis=0)
            paid = np.bincount(self.j, rows, len(self.lots))
            freight[-1] = np.where(reached[self.direct + self.buyer], paid, np.inf)
        return freight

    def fits(self) -> np.ndarray:
        """[source, j] Whether the source may be used, and could take this lot alone."""
        fits = np.ones((self.direct + 1, len(self.lots)), bool)
        fits[:-1] = self.usable[:, None]
        if not self.split:
            need = self.office_area + self.floor.max(axis=1)
            fits[:-1] &= need <= self.max_area[:, None] * (1 + ROUNDING)
            fits[:-1] &= self.kilograms.max(axis=1) <= self.site_capacity[:, None] * (1 + ROUNDING)
        return fits

    def load(self, plan: Plan, use: np.ndarray) -> np.ndarray:
        """[s, t] What each site handles, given what each lot uses, such as `floor`."""
        shape = self.direct + 1, len(self.lots)
        return np.asarray(sparse.csr_array((plan.share, (plan.source, plan.lot)), shape) @ use)[:-1]

    def area_for(self, load: np.ndarray) -> np.ndarray:
        """The m² that an open centre rents, for a load whose last axis is the periods."""
        return np.maximum(self.min_area, self.office_area + load.max(axis=-1))

    def least_areas(self, plan: Plan) -> np.ndarray:
        """[s] The m² that a plan needs at each open site, and NaN at the others."""
        return np.where(self.opened(plan), self.area_for(self.load(plan, self.floor)), np.nan)

    def opened(self, plan: Plan) -> np.ndarray:
        """[s] Whether the site serves anyone, or must open."""
        return np.asarray(self.forced | np.isin(np.arange(self.direct), plan.source))


def prepare(problem: Problem, *, prune: bool = True) -> Arrays:
    """Number the names of a problem and sum its demand.

    Args:
        problem: The tables and settings.
        prune: Leave out each capacity that all the demand together would not exceed, and
            ration no product for it. Otherwise only capacities that are `AMPLE` are left out.
    """
    site_rows, supply = tables.filled(problem, "sites"), tables.filled(problem, "supply")
    demand, product_rows = problem.demand, problem.products
    sites, products = pd.Index(site_rows["site"]), pd.Index(product_rows["product"])
    plants, periods = pd.Index(supply["plant"].unique()), pd.Index(problem.periods)
    c, customers = pd.factorize(demand["customer"])
    wanted = demand["quantity"].to_numpy(float) > 0
    c, quantity = c[wanted], demand["quantity"].to_numpy(float)[wanted]
    t = periods.get_indexer(demand["period"])[wanted]
    p = products.get_indexer(demand["product"])[wanted]
    if problem.sourcing == "single":  # even a customer that buys nothing has a source
        j, buyer, lots = c, np.arange(len(customers)), pd.DataFrame({"customer": customers})
    else:
        key = (c * len(products) + p) * len(periods) + t * (problem.sourcing == "split")
        _, first, j = np.unique(key, return_index=True, return_inverse=True)
        buyer, lots = c[first], demand[wanted].iloc[first][LOT[problem.sourcing]]

    counted = "customers" if problem.sourcing == "single" else "orders"
    _check_cells(sites=len(sites), customers=len(customers))
    _check_cells(sites=len(sites), **{counted: len(lots)})
    _check_cells(periods=len(periods), **{counted: len(lots)})
    _check_cells(sites=len(sites), products=len(products))
    _check_cells(plants=len(plants), products=len(products))

    weight = product_rows["weight"].to_numpy(float)
    units_per_pallet = product_rows["units_per_pallet"].to_numpy(float)
    by_lot = len(lots), len(periods)
    kilograms = _sums(j, t, quantity * weight[p], by_lot)
    units = _sums(p, t, quantity, (len(products), len(periods)))

    capacity = _grid(supply, {"plant": plants, "product": products}, "capacity", missing=-1.0)
    makes = capacity != -1
    by_weight = _grid(tables.filled(problem, "plants"), {"plant": plants}, "capacity")
    room = 1 if prune else AMPLE
    product_capacity = _binding(np.where(makes, capacity, np.inf), room * units.max(axis=1))
    plant_capacity = _binding(by_weight, room * ((makes * weight) @ units).max(axis=1))
    if prune:
        limited = np.minimum(product_capacity, plant_capacity[:, None]) < np.inf
    else:
        limited = np.minimum(capacity, by_weight[:, None]) < np.inf

    rate = _grid(problem.inbound_rates, {"plant": plants, "site": sites}, "rate")
    if len(problem.direct_rates):
        _check_cells(customers=len(customers), products=len(products))
        direct = _grid(problem.direct_rates, {"plant": plants, "customer": customers}, "rate")
        rate = np.hstack([rate, direct])
    best_rate = np.full((rate.shape[1], len(products)), np.inf)
    cheapest_plant = np.zeros(best_rate.shape, int)
    for f in range(len(plants)):
        cheaper = makes[f] & (rate[f][:, None] < best_rate)
        best_rate = np.where(cheaper, rate[f][:, None], best_rate)
        cheapest_plant[cheaper] = f

    max_area = site_rows["max_area"].to_numpy(float, na_value=np.inf)
    site_capacity = site_rows["capacity"].to_numpy(float, na_value=np.inf)
    min_area = float(max(problem.min_area, problem.office_area))
    status = site_rows["status"].to_numpy(object)
    return Arrays(
        problem=problem,
        plants=plants,
        sites=sites,
        customers=customers,
        products=products,
        periods=periods,
        lots=lots.reset_index(drop=True),
        buyer=buyer,
        t=t,
        c=c,
        p=p,
        j=j,
        quantity=quantity,
        weight=weight,
        units_per_pallet=units_per_pallet,
        makes=makes,
        product_capacity=product_capacity,
        plant_capacity=plant_capacity,
        rationed=(makes & limited).any(axis=0),
        supply_rate=rate,
        outbound_rate=_grid(problem.outbound_rates, {"site": sites, "customer": customers}, "rate"),
        rent=site_rows["rent"].to_numpy(float) * len(periods),
        fixed_cost=site_rows["fixed_cost"].to_numpy(float),
        max_area=max_area,
        site_capacity=_binding(site_capacity, room * kilograms.sum(axis=0).max()),
        forced=status == "open",
        usable=(status != "shut") & (max_area >= min_area),
        min_area=min_area,
        office_area=float(problem.office_area),
        max_sites=min(problem.max_sites or len(sites), len(sites)),
        cheapest_plant=cheapest_plant,
        supply_price=_times(best_rate, weight),
        kilograms=kilograms,
        floor=_sums(j, t, quantity / units_per_pallet[p], by_lot) * problem.floor_per_pallet,
    )


def _sums(i: np.ndarray, k: np.ndarray, values: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    return np.bincount(i * shape[1] + k, values, shape[0] * shape[1]).reshape(shape).astype(float)


def _binding(limit: np.ndarray, most: np.ndarray) -> np.ndarray:
    """The limits, without those that the most that could be asked of them would keep."""
    return np.where(limit < most, limit, np.inf)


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
