"""A plan as the tables of a result, with the flows recovered from the assignment."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from estiba import tables
from estiba.core.status import ROUNDING
from estiba.network.methods.arrays import Arrays, Plan

CLOSE = 1e-6  # a solver's value this near to what is needed, as a share, is what is needed

_LEGS = ("inbound", "outbound", "direct")


class _Shipments(NamedTuple):
    """Entry by entry, an origin sends units of a product in a period. Places are numbered as d."""

    origin: np.ndarray
    place: np.ndarray
    product: np.ndarray
    period: np.ndarray
    units: np.ndarray

    def take(self, entries: np.ndarray) -> "_Shipments":
        return _Shipments(*(column[entries] for column in self))

    def followed_by(self, other: "_Shipments") -> "_Shipments":
        return _Shipments(*map(np.append, self, other))


def tabulate(arrays: Arrays, plan: Plan) -> dict[str, pd.DataFrame]:
    """Work out the tables that follow from each lot's sources, by their names in ``Result``."""
    area = _areas(arrays, plan)
    opened = np.flatnonzero(~np.isnan(area))
    area = area[opened]
    floor = arrays.load(plan, arrays.floor)[opened]
    pallets = floor / arrays.problem.floor_per_pallet
    pairs = np.unique(plan.source * len(arrays.customers) + arrays.buyer[plan.lot])
    customers = np.bincount(pairs // len(arrays.customers), minlength=arrays.direct)
    sites = {
        "site": arrays.sites[opened],
        "area": area,
        "peak_period": arrays.periods[pallets.argmax(axis=1)],
        "peak_pallets": pallets.max(axis=1),
        "customers": customers[opened],
    }

    periods = len(arrays.periods)
    used = (floor + arrays.office_area).ravel()
    usage = {
        "site": arrays.sites[opened].repeat(periods),
        "period": arrays.periods[np.tile(np.arange(periods), len(opened))],
        "pallets": pallets.ravel(),
        "used": used,
        "idle": np.maximum(area.repeat(periods) - used, 0),
    }
    if tables.filled(arrays.problem, "sites")["capacity"].notna().any():
        usage["weight"] = arrays.load(plan, arrays.kilograms)[opened].ravel()

    flows, freight = _flows(arrays, plan)
    return {
        "sites": pd.DataFrame(sites),
        "assignment": assignment_of(arrays, plan),
        "costs": _costs(arrays, opened, area, freight),
        "usage": pd.DataFrame(usage),
        "flows": flows,
    }


def _areas(arrays: Arrays, plan: Plan) -> np.ndarray:
    """[s] The m² of each open site, and NaN at the others."""
    least = arrays.least_areas(plan)
    if plan.rented is None:
        return least
    serves = np.isin(np.arange(arrays.direct), plan.source)
    rounding = np.isclose(plan.rented, least, rtol=CLOSE, atol=0)
    return np.where(rounding | (serves & np.isnan(plan.rented)), least, plan.rented)


def assignment_of(arrays: Arrays, plan: Plan) -> pd.DataFrame:
    """The table of who serves whom."""
    order = np.argsort(plan.lot, kind="stable")
    assignment = arrays.lots.iloc[plan.lot[order]].reset_index(drop=True)
    assignment["site"] = _source_names(arrays, plan.source[order])
    if arrays.split or (plan.share != 1).any():
        assignment["share"] = plan.share[order]
    return assignment


def _costs(
    arrays: Arrays, opened: np.ndarray, area: np.ndarray, freight: np.ndarray
) -> pd.DataFrame:
    sources = opened
    parts = {
        "inbound": freight[0, opened],
        "outbound": freight[1, opened],
        "rent": arrays.rent[opened] * area,
        "fixed": arrays.fixed_cost[opened],
    }
    if arrays.has_direct:
        sources = np.append(opened, arrays.direct)
        parts = {name: np.append(costs, 0) for name, costs in parts.items()}
        parts["direct"] = np.append(np.zeros(len(opened)), freight[2].sum())
    total = np.sum(list(parts.values()), axis=0)
    return pd.DataFrame({"site": _source_names(arrays, sources), **parts, "total": total})


def _source_names(arrays: Arrays, sources: np.ndarray) -> pd.Index:
    """Each site's name, and None for what goes direct."""
    names = pd.Index([*arrays.sites, None], dtype=object) if arrays.has_direct else arrays.sites
    return names[sources]


def _flows(arrays: Arrays, plan: Plan) -> tuple[pd.DataFrame, np.ndarray]:
    """The flows table, and the freight as [leg, source]."""
    direct = arrays.direct
    delivered = _to_customers(arrays, plan)
    supplied = _from_plants(arrays, delivered, plan.shipped or {})
    delivered = delivered.take(delivered.origin < direct)
    both = supplied.followed_by(delivered)

    leg = np.append(np.where(supplied.place < direct, 0, 2), np.ones(len(delivered.units), int))
    weight = both.units * arrays.weight[both.product]
    cost = weight * np.append(
        arrays.supply_rate[supplied.origin, supplied.place],
        arrays.outbound_rate[delivered.origin, delivered.place - direct],
    )
    flows = {
        "leg": pd.Index(_LEGS)[leg],
        "period": arrays.periods[both.period],
        "origin": arrays.plants[supplied.origin].append(arrays.sites[delivered.origin]),
        "destination": arrays.sites.append(arrays.customers)[both.place],
        "product": arrays.products[both.product],
        "quantity": both.units,
        "weight": weight,
        "pallets": both.units / arrays.units_per_pallet[both.product],
        "cost": cost,
    }
    source = np.append(np.minimum(supplied.place, direct), delivered.origin)
    freight = np.bincount(leg * (direct + 1) + source, cost, len(_LEGS) * (direct + 1))
    return pd.DataFrame(flows, copy=False), freight.reshape(len(_LEGS), -1)


def _to_customers(arrays: Arrays, plan: Plan) -> _Shipments:
    """Each source's part of each row of demand."""
    shape = (len(arrays.lots), arrays.direct + 1)
    shares = sparse.csr_array((plan.share, (plan.lot, plan.source)), shape)
    parts = shares[arrays.j].tocoo()
    return _Shipments(
        origin=parts.col,
        place=arrays.direct + arrays.c[parts.row],
        product=arrays.p[parts.row],
        period=arrays.t[parts.row],
        units=parts.data * arrays.quantity[parts.row],
    )


def _from_plants(
    arrays: Arrays, delivered: _Shipments, shipped: dict[tuple[int, ...], float]
) -> _Shipments:
    """The flows that the model chose, after those that bring the rest from the cheapest plants."""
    plant, place, product, period = np.array(list(shipped), int).reshape(-1, 4).T
    chosen = _Shipments(plant, place, product, period, np.array(list(shipped.values()), float))

    # A cell is one period, place and product.
    shape = (len(arrays.periods), *arrays.supply_price.shape)
    needed_at = np.where(delivered.origin == arrays.direct, delivered.place, delivered.origin)
    chosen_cells = np.ravel_multi_index((period, place, product), shape)
    needed_cells = np.ravel_multi_index((delivered.period, needed_at, delivered.product), shape)
    cells, position = np.unique(np.append(chosen_cells, needed_cells), return_inverse=True)
    filled, asked = np.split(position, [len(chosen.units)])

    need = np.bincount(asked, delivered.units, len(cells))
    noise = ROUNDING * np.where(need > 0, need, arrays.quantity.max(initial=0))
    real = chosen.units > noise[filled]
    short = need - np.bincount(filled, chosen.units * real, len(cells))
    lacking = short > CLOSE * need
    period, place, product = np.unravel_index(cells[lacking], shape)
    rest = _Shipments(arrays.cheapest_plant[place, product], place, product, period, short[lacking])
    return rest.followed_by(chosen.take(real))
