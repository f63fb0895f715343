"""The model as the thesis ran it (Annex A), with a variable for every flow on both legs.

Its X, Y, U, W and Z are u, v, x, z and cost here. It has no variable for opening a site, so the
reduced model's rules on sites are added only for a problem that uses them.
"""

from itertools import product

import numpy as np
import pulp

from estiba import solver
from estiba.network.methods.arrays import Arrays
from estiba.network.model import (
    Formulation,
    add_assignment,
    add_floor,
    add_plant_capacities,
    add_sites,
    premises_cost,
    weighted,
)
from estiba.network.problem import Problem


def all_flows(problem: Problem, a: Arrays) -> Formulation:
    """Build the published model."""
    lanes, routes = np.isfinite(a.inbound_rate), np.isfinite(a.outbound_rate)
    flows = len(a.products) * len(a.periods) * int(lanes.sum() + routes.sum())
    solver.check_size(flows, 'use method="reduced"')
    lp = pulp.LpProblem("network", pulp.LpMinimize)
    model = Formulation(problem, lp, a, "published")
    if _has_site_rules(a):
        add_sites(model)
    else:
        model.area = {site: lp.add_variable(f"z_{s}", 0) for s, site in enumerate(a.sites)}
    x = add_assignment(model, routes)
    add_floor(model, x, routes)
    for s, c in np.argwhere(routes):
        lp += model.area[a.sites[s]] >= a.min_area * x[s, c], f"min_area_{s}_{c}"

    u, prices, variables = {}, [], []
    for p in range(len(a.products)):
        demand, rows = np.zeros((len(a.periods), len(a.customers))), a.p == p
        demand[a.t[rows], a.c[rows]] = a.quantity[rows]
        for t, s in product(range(len(a.periods)), range(len(a.sites))):
            received = []
            for f in np.flatnonzero(lanes[:, s]).tolist():
                variables.append(lp.add_variable(f"u_{f}_{s}_{p}_{t}", 0))
                prices.append(a.weight[p] * a.inbound_rate[f, s])
                if a.makes[f, p]:
                    u[f, s, p, t] = variables[-1]
                    received.append(variables[-1])
            if received or demand[t, routes[s]].any():
                bought = weighted(demand[t, routes[s]], x[s, routes[s]])
                lp += pulp.lpSum(received) >= bought, f"inbound_{s}_{p}_{t}"
            for c in np.flatnonzero(routes[s]).tolist():
                variables.append(lp.add_variable(f"v_{s}_{c}_{p}_{t}", 0))
                prices.append(a.weight[p] * a.outbound_rate[s, c])
                lp += variables[-1] == float(demand[t, c]) * x[s, c], f"outbound_{s}_{c}_{p}_{t}"
    add_plant_capacities(model, u)

    cost = lp.add_variable("cost")
    lp += cost == weighted(prices, variables) + premises_cost(model), "cost"
    lp.setObjective(1.0 * cost)
    return model


def _has_site_rules(a: Arrays) -> bool:
    by_site = a.forced | ~a.usable | (a.fixed_cost > 0) | np.isfinite(a.max_area)
    return bool(by_site.any()) or a.office_area > 0 or a.max_sites < len(a.sites)
