"""The reduced model: which sites open, how large, and whom they serve.

A lot j is the demand that is placed as one: all of a customer's, one of its products, or, where
sourcing is split, one order. With s for site, f plant, p product and t period, the variables are

    y_s     1 if the site opens
    z_s     its area
    x_sj    1 if it serves the lot, or its share of a split order. One more s stands for "direct"

and with fixed cost g, rent r and freight k, the model is

    minimise    Σ g_s y_s + Σ r_s z_s + Σ k_sj x_sj

subject to the families of constraints below. There are no flow variables. Each product comes from
its cheapest plant, so all the freight of serving j from s is one number, k_sj. Only a product that
a plant can run out of keeps its flows u_fdpt to each destination d, and k_sj then leaves them out.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pulp

from estiba.core.pulp_io import check_size
from estiba.core.run import Run
from estiba.network.methods.arrays import Arrays

Variables = dict[Any, pulp.LpVariable]


@dataclass(eq=False, repr=False)
class Formulation:
    """A PuLP problem and its variables, by the numbers of `Arrays`.

    Attributes:
        routes: [s, j] Whether the model has an x.
        run: Building stops when its time is over.
        tag: Keeps names apart, where several scenarios share one problem.
        limits: What each constraint that states a limit is, in words, by its name.
    """

    a: Arrays
    routes: np.ndarray
    run: Run
    lp: pulp.LpProblem = field(default_factory=lambda: pulp.LpProblem("network"))
    tag: str = ""
    y: Variables = field(default_factory=dict)
    z: Variables = field(default_factory=dict)
    x: Variables = field(default_factory=dict)
    u: Variables = field(default_factory=dict)
    limits: dict[str, str] = field(default_factory=dict)

    def served(self, s: int, use: np.ndarray) -> pulp.LpAffineExpression:
        """Σ_j use_j x_sj"""
        self.run.require_time()
        lots = np.flatnonzero(self.routes[s] & (use != 0))
        return weighted(use[lots], (self.x[s, j] for j in lots.tolist()))

    def limit(self, constraint: pulp.LpConstraint, name: str, words: str) -> None:
        """Add a constraint that an error message may ask the reader to relax."""
        self.lp += constraint, name + self.tag
        self.limits[name + self.tag] = words


def reduced(a: Arrays, run: Run, routes: np.ndarray | None = None) -> Formulation:
    """Build the model, with every route or only some."""
    m = Formulation(a, np.isfinite(a.freight()) if routes is None else routes, run)
    add_sites(m, a.whole_area)
    freight = add_service(m)
    m.lp.setObjective(premises(m) + freight)
    return m


def add_sites(m: Formulation, most_needed: float) -> None:
    """Add y and z, and the rules that concern sites alone."""
    lp, a = m.lp, m.a
    for s, site in enumerate(a.sites):
        y = m.y[s] = lp.add_variable(f"y_{s}", 0, 1, cat="Integer")
        z = m.z[s] = lp.add_variable(f"z_{s}", 0)
        # z_s ≥ smallest × y_s
        lp += z >= a.min_area * y, f"min_area_{s}"
        # z_s ≤ largest_s × y_s, unless no centre could need so much
        if a.max_area[s] < most_needed:
            words = f"the maximum area of {site} (m²)"
            m.limit(z <= float(a.max_area[s]) * y, f"max_area_{s}", words)
        # y_s = 1 or 0, where the site must be open or shut
        if a.forced[s] or not a.usable[s]:
            lp += y == int(a.forced[s]), f"status_{s}"
    # Σ_s y_s ≤ n
    if a.max_sites < len(a.sites):
        m.limit(pulp.lpSum(m.y.values()) <= a.max_sites, "max_sites", "max_sites")


def premises(m: Formulation) -> pulp.LpAffineExpression:
    """Σ g_s y_s + Σ r_s z_s"""
    return weighted(m.a.fixed_cost, m.y.values()) + weighted(m.a.rent, m.z.values())


def add_service(m: Formulation) -> pulp.LpAffineExpression:
    """Add x and u, with the rules that tie them to the sites, and return the freight."""
    add_assignment(m)
    add_floor(m)
    add_throughput(m)
    k = m.a.freight(products=~m.a.rationed)
    flows = add_flows(m, m.a.rationed, range(len(m.routes)))
    add_plant_capacities(m)
    return weighted(k[m.routes], m.x.values()) + flows


def add_assignment(m: Formulation) -> None:
    """Add x. Each lot is served, and only by open sites."""
    check_size(int(m.routes.sum()), 'use method="lagrangian"')
    lp, offers = m.lp, defaultdict(list)
    kind = "Continuous" if m.a.split else "Integer"
    for s, lots in enumerate(m.routes):
        m.run.require_time()
        for j in np.flatnonzero(lots).tolist():
            x = m.x[s, j] = lp.add_variable(f"x{m.tag}_{s}_{j}", 0, 1, cat=kind)
            offers[j].append(x)
            # x_sj ≤ y_s
            if s in m.y:
                lp += x <= m.y[s], f"is_open{m.tag}_{s}_{j}"
    for j in range(len(m.a.lots)):
        # Σ_s x_sj = 1
        lp += pulp.lpSum(offers[j]) == 1, f"one_centre{m.tag}_{j}"


def add_floor(m: Formulation) -> None:
    """A centre's area holds its offices and its lots' pallets, in every period."""
    a = m.a
    for s, z in m.z.items():
        offices = a.office_area * m.y[s] if a.office_area else 0
        for t in range(len(a.periods)):
            # Σ_j floor_jt x_sj + offices × y_s ≤ z_s
            m.lp += m.served(s, a.floor[:, t]) + offices <= z, f"floor{m.tag}_{s}_{t}"


def add_throughput(m: Formulation) -> None:
    """A centre sends no more than its capacity, in every period."""
    a = m.a
    for s in np.flatnonzero(a.site_capacity < np.inf).tolist():
        for t, period in enumerate(a.periods):
            # Σ_j kg_jt x_sj ≤ capacity_s × y_s
            rule = m.served(s, a.kilograms[:, t]) <= float(a.site_capacity[s]) * m.y[s]
            words = f"the capacity of site {a.sites[s]} in {period} (kg)"
            m.limit(rule, f"site_capacity_{s}_{t}", words)


def add_flows(
    m: Formulation, products: np.ndarray, sources: Iterable[int]
) -> pulp.LpAffineExpression:
    """Add u for a mask of products: the plants send what is served. Return its freight."""
    lp, a = m.lp, m.a
    rows, bought = np.flatnonzero(products[a.p]), defaultdict(list)
    advice = "give capacities only where they bind, or group the products"
    check_size(int(m.routes.sum(axis=0)[a.j[rows]].sum()) // 10, advice)  # a term is no variable
    for s in sources:
        m.run.require_time()
        r = rows[m.routes[s, a.j[rows]]]
        columns = a.destination(s, a.c[r]), a.p[r], a.t[r], a.j[r], a.quantity[r]
        for d, p, t, j, quantity in zip(*(column.tolist() for column in columns), strict=True):
            bought[d, p, t].append(quantity * m.x[s, j])
    check_size(len(bought) * a.makes.sum(axis=0).mean(), advice)
    prices, flows = [], []
    for (d, p, t), orders in bought.items():
        m.run.require_time()
        plants = np.flatnonzero(a.makes[:, p] & np.isfinite(a.supply_rate[:, d])).tolist()
        for f in plants:
            m.u[f, d, p, t] = lp.add_variable(f"u{m.tag}_{f}_{d}_{p}_{t}", 0)
            flows.append(m.u[f, d, p, t])
            prices.append(a.weight[p] * a.supply_rate[f, d])
        # Σ_f u_fdpt = Σ_j quantity_jpt x_sj
        sent = pulp.lpSum(m.u[f, d, p, t] for f in plants)
        lp += sent == pulp.lpSum(orders), f"flow{m.tag}_{d}_{p}_{t}"
    return weighted(prices, flows)


def add_plant_capacities(m: Formulation) -> None:
    """A plant sends no more than its capacities, in every period."""
    a, units, kilograms = m.a, defaultdict(list), defaultdict(list)
    for (f, _, p, t), u in m.u.items():
        if a.product_capacity[f, p] < np.inf:
            units[f, p, t].append(u)
        if a.plant_capacity[f] < np.inf and a.weight[p] > 0:
            kilograms[f, t].append(float(a.weight[p]) * u)
    for (f, p, t), sent in units.items():
        # Σ_d u_fdpt ≤ capacity_fp
        rule = pulp.lpSum(sent) <= float(a.product_capacity[f, p])
        words = f"the capacity of {a.plants[f]} for {a.products[p]} in {a.periods[t]} (units)"
        m.limit(rule, f"product_capacity_{f}_{p}_{t}", words)
    for (f, t), sent in kilograms.items():
        # Σ_dp weight_p u_fdpt ≤ capacity_f
        rule = pulp.lpSum(sent) <= float(a.plant_capacity[f])
        words = f"the capacity of {a.plants[f]} in {a.periods[t]} (kg)"
        m.limit(rule, f"plant_capacity_{f}_{t}", words)


def weighted(weights: Any, variables: Iterable[pulp.LpVariable]) -> pulp.LpAffineExpression:
    """The sum of weight times variable, in the plain Python numbers that PuLP needs."""
    pairs = zip(np.asarray(weights, float).tolist(), variables, strict=False)
    return pulp.lpSum(weight * variable for weight, variable in pairs if weight)
