"""The model as the thesis ran it (Annex A), with a variable for every flow on both legs.

Its X, Y, U, W and Z are u, v, x, z and cost here. It has no variable for opening a site, so the
reduced model's rules on sites are added only for a problem that uses them, as are direct flows.
"""

from itertools import product

import numpy as np
import pulp

from estiba.core.pulp_io import check_size
from estiba.core.run import Found, Run
from estiba.network import model
from estiba.network.methods.arrays import Arrays
from estiba.network.methods.values import solved
from estiba.network.model import Formulation, weighted


def published(a: Arrays, run: Run) -> Found:
    """Solve the published model."""
    return solved(all_flows(a, run), run)


def all_flows(a: Arrays, run: Run) -> Formulation:
    """Build the published model."""
    lanes, roads = np.isfinite(a.supply_rate), np.isfinite(a.outbound_rate)
    flows = len(a.products) * len(a.periods) * int(lanes.sum() + roads.sum())
    check_size(flows, 'use method="reduced"')
    m = Formulation(a, np.vstack([roads[:, a.buyer], np.isfinite(a.freight()[-1])]), run)
    lp = m.lp
    if _has_site_rules(a):
        model.add_sites(m, a.whole_area)
    else:
        m.z.update((s, lp.add_variable(f"z_{s}", 0)) for s in range(len(a.sites)))
    model.add_assignment(m)
    model.add_floor(m)
    model.add_throughput(m)
    for s, j in np.argwhere(m.routes[:-1]).tolist():
        run.require_time()
        lp += m.z[s] >= a.min_area * m.x[s, j], f"min_area_{s}_{j}"

    prices, variables = [], []
    for p, t in product(range(len(a.products)), range(len(a.periods))):
        rows = (a.p == p) & (a.t == t)
        demand = np.bincount(a.j[rows], a.quantity[rows], len(a.lots))
        lot_of = dict(zip(a.c[rows].tolist(), a.j[rows].tolist(), strict=True))
        for s in range(len(a.sites)):
            received, bought = [], m.served(s, demand)
            for f in np.flatnonzero(lanes[:, s]).tolist():
                variables.append(lp.add_variable(f"u_{f}_{s}_{p}_{t}", 0))
                prices.append(a.weight[p] * a.supply_rate[f, s])
                if a.makes[f, p]:
                    m.u[f, s, p, t] = variables[-1]
                    received.append(variables[-1])
            if received or demand[m.routes[s]].any():
                lp += pulp.lpSum(received) >= bought, f"inbound_{s}_{p}_{t}"
            for c in np.flatnonzero(roads[s]).tolist():
                variables.append(lp.add_variable(f"v_{s}_{c}_{p}_{t}", 0))
                prices.append(a.weight[p] * a.outbound_rate[s, c])
                sent = float(demand[lot_of[c]]) * m.x[s, lot_of[c]] if c in lot_of else 0
                lp += variables[-1] - sent == 0, f"outbound_{s}_{c}_{p}_{t}"
    direct = model.add_flows(m, np.ones(len(a.products), bool), [a.direct])
    model.add_plant_capacities(m)

    cost = lp.add_variable("cost")
    lp += cost == weighted(prices, variables) + direct + model.premises(m), "cost"
    lp.setObjective(1.0 * cost)
    return m


def _has_site_rules(a: Arrays) -> bool:
    limited = np.isfinite(a.max_area) | np.isfinite(a.site_capacity)
    by_site = a.forced | ~a.usable | (a.fixed_cost > 0) | limited
    return bool(by_site.any()) or a.office_area > 0 or a.max_sites < len(a.sites) or a.split
