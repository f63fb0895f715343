"""The model as the thesis ran it (Annex A), with a variable for every flow on both legs.

Its X, Y, U, W and Z are u, v, x, z and cost here. It has no variable for opening a site, so our
rules on sites are added only for a problem that uses them, as are direct flows.
"""

from dataclasses import replace

import numpy as np
import pulp

from estiba.core.memory import check_size
from estiba.core.run import Found, Run
from estiba.network import model
from estiba.network.methods.arrays import Arrays
from estiba.network.methods.data import model_data
from estiba.network.methods.formulation import Formulation
from estiba.network.model import Data, Flows, Name, Variables


def published(arrays: Arrays, run: Run) -> Found:
    """Solve the published model."""
    lp = run.problem("network")
    named = all_flows(arrays, lp, published_data(arrays, most_needed=arrays.whole_area))
    return Formulation.of(arrays, lp, named).solved(run)


def published_data(arrays: Arrays, *, most_needed: float | None = None) -> Data:
    """The data with every road, and with the flows of every product. See ``model_data``."""
    roads = np.isfinite(arrays.outbound_rate)
    pairs = int(np.isfinite(arrays.supply_rate).sum() + roads.sum())
    check_size(len(arrays.products) * len(arrays.periods) * pairs, 'use method="reduced"')
    routes = np.vstack([roads[:, arrays.buyer], np.isfinite(arrays.freight()[-1])])
    every_product = replace(arrays, rationed=np.ones(len(arrays.products), bool))
    return model_data(every_product, routes, most_needed=most_needed)


def all_flows(arrays: Arrays, lp: pulp.LpProblem, data: Data) -> dict[str, object]:
    """Add the published model to ``lp``, and return its variables as ``formulate`` does."""
    if _has_site_rules(arrays):
        y, z = model.add_sites(lp, data)
    else:
        y = {}
        z = {site: lp.add_variable(f"z_{s}", 0) for s, site in enumerate(data.sites)}
    x = model.add_routes(lp, data)
    model.serve_all_demand(lp, data, x)
    model.only_if_open(lp, x, y)
    model.enough_area(lp, data, x, y, z)
    model.site_capacity(lp, data, x, y)
    for s, site in enumerate(data.sites):
        for j, serves in enumerate(x[site].values()):
            lp += z[site] >= arrays.min_area * serves, f"min_area_{s}_{j}"

    ship, inbound = _add_inbound(arrays, lp, data, x)
    outbound = _add_outbound(arrays, lp, data, x)
    ship_direct, direct = model.add_flows(
        lp, "direct", model.at_customers(data, x), data.direct_price
    )
    model.plant_capacity(lp, data, ship, ship_direct)

    cost = lp.add_variable("cost")
    lp += cost == inbound + outbound + direct + model.premises(data, y, z), "cost"
    lp.setObjective(1.0 * cost)
    return model.by_name(x, y, z, ship, ship_direct)


def _add_inbound(
    arrays: Arrays, lp: pulp.LpProblem, data: Data, x: dict[Name, Variables]
) -> tuple[Flows, pulp.LpAffineExpression]:
    """Add u, even from a plant that doesn't make the product. Return the real flows and freight."""
    ship = {}
    freight = pulp.lpSum([])
    for s, site in enumerate(data.sites):
        bought = model.totals(x[site], data.orders)
        plants = np.flatnonzero(np.isfinite(arrays.supply_rate[:, s])).tolist()
        for p, product in enumerate(data.products):
            for t, period in enumerate(data.periods):
                received = []
                for f in plants:
                    u = lp.add_variable(f"u_{f}_{s}_{p}_{t}", 0)
                    freight.addterm(u, float(arrays.weight[p] * arrays.supply_rate[f, s]))
                    if arrays.makes[f, p]:
                        ship[data.plants[f], site, product, period] = u
                        received.append(u)
                if received or (product, period) in bought:
                    lp += pulp.lpSum(received) >= bought[product, period], f"inbound_{s}_{p}_{t}"
    return ship, freight


def _add_outbound(
    arrays: Arrays, lp: pulp.LpProblem, data: Data, x: dict[Name, Variables]
) -> pulp.LpAffineExpression:
    """Add v, which equals the demand of the customers that a site serves. Return its freight."""
    customers = arrays.customers.tolist()
    orders = {
        (customer, *key): (lot, units)
        for lot, customer in data.lots.items()
        for key, units in data.orders[lot].items()
    }
    freight = pulp.lpSum([])
    for s, c in np.argwhere(np.isfinite(arrays.outbound_rate)).tolist():
        for p, product in enumerate(data.products):
            for t, period in enumerate(data.periods):
                v = lp.add_variable(f"v_{s}_{c}_{p}_{t}", 0)
                freight.addterm(v, float(arrays.weight[p] * arrays.outbound_rate[s, c]))
                lot, units = orders.get((customers[c], product, period), (None, 0))
                sent = units * x[data.sites[s]][lot] if units else 0
                lp += v - sent == 0, f"outbound_{s}_{c}_{p}_{t}"
    return freight


def _has_site_rules(arrays: Arrays) -> bool:
    limited = np.isfinite(arrays.max_area) | np.isfinite(arrays.site_capacity)
    by_site = arrays.forced | ~arrays.usable | (arrays.fixed_cost > 0) | limited
    few = arrays.max_sites < len(arrays.sites)
    return bool(by_site.any()) or arrays.office_area > 0 or few or arrays.split
