"""From a problem's arrays to the plain ``Data`` that the model reads."""

import numpy as np

from estiba import tables
from estiba.core.memory import check_size
from estiba.network.methods.arrays import AMPLE, Arrays
from estiba.network.model import DIRECT, Data, Name, Prices


def model_data(
    arrays: Arrays, routes: np.ndarray | None = None, *, most_needed: float | None = None
) -> Data:
    """The model's data, unless the model would be too large to build.

    Args:
        arrays: The problem. Its ``rationed`` products keep their flows.
        routes: [source, j] The routes to offer. By default, all that exist.
        most_needed: No centre needs more m² than this, so larger limits on area are left out.
            Give None if a reader may add rules: every site then has a limit.

    Raises:
        DataError: The model would be too large.
    """
    freight = arrays.freight(products=~arrays.rationed)
    if routes is None:
        routes = np.isfinite(freight)
    _check_size(arrays, routes)

    sites = arrays.sites.tolist()
    plants = arrays.plants.tolist()
    products = arrays.products.tolist()
    periods = arrays.periods.tolist()
    lots = arrays.lot_names
    status = tables.filled(arrays.problem, "sites")["status"].tolist()
    return Data(
        sites=sites,
        plants=plants,
        products=products,
        periods=periods,
        lots=dict(zip(lots, arrays.customers[arrays.buyer].tolist(), strict=True)),
        divisible=arrays.split,
        freight=_nested([*sites, DIRECT], lots, freight, routes),
        floor=_nested(lots, periods, arrays.floor, arrays.floor > 0),
        kilograms=_nested(lots, periods, arrays.kilograms, arrays.kilograms > 0),
        rent=_finite(sites, arrays.rent),
        fixed_cost=_finite(sites, arrays.fixed_cost),
        min_area=float(arrays.problem.min_area),
        office_area=arrays.office_area,
        max_area=_finite(sites, _max_areas(arrays, most_needed)),
        status={
            site: int(rule == "open")
            for site, rule in zip(sites, status, strict=True)
            if rule in ("open", "shut")
        },
        max_sites=int(arrays.max_sites) if arrays.max_sites < len(sites) else None,
        site_capacity=_finite(sites, arrays.site_capacity),
        plant_capacity=_finite(plants, arrays.plant_capacity),
        product_capacity={
            (plants[f], products[p]): float(arrays.product_capacity[f, p])
            for f, p in np.argwhere(np.isfinite(arrays.product_capacity)).tolist()
        },
        weight=_finite(products, arrays.weight),
        orders=_orders(arrays, routes),
        inbound_price=_prices(arrays, sites, arrays.supply_rate[:, : arrays.direct]),
        direct_price=_prices(
            arrays, arrays.customers.tolist(), arrays.supply_rate[:, arrays.direct :]
        ),
    )


def _check_size(arrays: Arrays, routes: np.ndarray) -> None:
    check_size(int(routes.sum()), 'use method="lagrangian"')
    advice = "give capacities only where they bind, or group the products"
    rows = np.flatnonzero(arrays.rationed[arrays.p])
    terms = int(routes.sum(axis=0)[arrays.j[rows]].sum())
    check_size(terms // 10, advice)  # a term takes about a tenth of a variable's memory
    shape = (len(arrays.supply_price), len(arrays.periods), len(arrays.products))
    makers = arrays.makes.sum(axis=0)
    flows = 0
    for source, offered in enumerate(routes):
        own = rows[offered[arrays.j[rows]]]
        place = arrays.destination(source, arrays.c[own])
        needs = np.unique(np.ravel_multi_index((place, arrays.t[own], arrays.p[own]), shape))
        flows += int(makers[needs % len(arrays.products)].sum())
    check_size(flows, advice)


def _max_areas(arrays: Arrays, most_needed: float | None) -> np.ndarray:
    if most_needed is None:
        # Rent alone keeps a shut site's area at zero, until an added rule asks for floor there.
        return np.minimum(arrays.max_area, AMPLE * arrays.whole_area or AMPLE**2)
    return np.where(arrays.max_area < most_needed, arrays.max_area, np.inf)


def _orders(arrays: Arrays, routes: np.ndarray) -> dict[Name, dict[tuple[Name, Name], float]]:
    lots = arrays.lot_names
    rows = arrays.rationed[arrays.p] & (routes.sum(axis=0)[arrays.j] > 0)
    products = arrays.products.tolist()
    periods = arrays.periods.tolist()
    orders: dict[Name, dict[tuple[Name, Name], float]] = {lot: {} for lot in lots}
    columns = (column[rows].tolist() for column in (arrays.j, arrays.p, arrays.t, arrays.quantity))
    for j, p, t, units in zip(*columns, strict=True):
        orders[lots[j]][products[p], periods[t]] = units
    return orders


def _prices(arrays: Arrays, places: list[Name], rate: np.ndarray) -> Prices:
    """The freight of one unit from each plant that can send it, given ``rate`` as [f, place]."""
    plants = arrays.plants.tolist()
    products = arrays.products.tolist()
    prices: Prices = {}
    for p in np.flatnonzero(arrays.rationed).tolist():
        for d, place in enumerate(places[: rate.shape[1]]):
            senders = np.flatnonzero(arrays.makes[:, p] & np.isfinite(rate[:, d])).tolist()
            prices[place, products[p]] = {
                plants[f]: float(arrays.weight[p] * rate[f, d]) for f in senders
            }
    return prices


def _finite(names: list[Name], values: np.ndarray) -> dict[Name, float]:
    pairs = zip(names, values.tolist(), strict=True)
    return {name: value for name, value in pairs if value < np.inf}


def _nested(
    rows: list[Name], columns: list[Name], values: np.ndarray, kept: np.ndarray
) -> dict[Name, dict[Name, float]]:
    """The cells of an array where ``kept`` is true, by row and then by column."""
    nested: dict[Name, dict[Name, float]] = {row: {} for row in rows}
    i, k = kept.nonzero()
    for row, column, value in zip(i.tolist(), k.tolist(), values[kept].tolist(), strict=True):
        nested[rows[row]][columns[column]] = value
    return nested
