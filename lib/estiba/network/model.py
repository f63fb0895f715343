"""The reduced model: which sites open, how large, and whom they serve.

With f for plant, s site, c customer, p product and t period, and for fixed cost g, rent r,
freight k, offices b and a customer's floor a:

    minimise    Σ g_s y_s + Σ r_s z_s + Σ k_sc x_sc
    subject to  Σ_s x_sc = 1                     each customer has one centre
                x_sc ≤ y_s                       which is open
                z_s ≥ b y_s + Σ_c a_ct x_sc      and has floor for every period's pallets
                m y_s ≤ z_s ≤ M_s y_s            between the smallest and the largest area
                Σ y_s ≤ n                        and only so many open

There are no flow variables. A site buys each product from its cheapest plant, so all the freight of
serving c from s is one number, k_sc. Only a product that a plant can run out of keeps its inbound
flows u_fspt, and k_sc then leaves them out.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pulp

from estiba import solver
from estiba.network.methods.arrays import Arrays
from estiba.network.problem import Problem

Variables = dict[Any, pulp.LpVariable]
TOO_LARGE = 'use method="lagrangian"'


@dataclass(eq=False, repr=False)
class Formulation:
    """A PuLP problem with y, z, x and u by name: `open`, `area`, `serve` and `ship`."""

    problem: Problem
    lp: pulp.LpProblem
    _arrays: Arrays
    _method: str = "reduced"
    open: Variables = field(default_factory=dict)
    area: Variables = field(default_factory=dict)
    serve: Variables = field(default_factory=dict)
    ship: Variables = field(default_factory=dict)
    _limits: dict[str, str] = field(default_factory=dict)  # constraint name: what it is, in words


def reduced(problem: Problem, a: Arrays) -> Formulation:
    """Build the model of the module's docstring."""
    model = Formulation(problem, pulp.LpProblem("network", pulp.LpMinimize), a)
    add_sites(model)
    freight = add_service(model)
    model.lp.setObjective(premises_cost(model) + freight)
    return model


def add_sites(model: Formulation) -> None:
    """Add y and z, and the rules that concern sites alone."""
    lp, a = model.lp, model._arrays
    for s, site in enumerate(a.sites):
        y = model.open[site] = lp.add_variable(f"y_{s}", 0, 1, cat="Integer")
        z = model.area[site] = lp.add_variable(f"z_{s}", 0)
        lp += z >= a.min_area * y, f"min_area_{s}"
        if a.forced[s] or not a.usable[s]:
            lp += y == int(a.forced[s]), f"status_{s}"
        if np.isfinite(a.max_area[s]):
            lp += z <= float(a.max_area[s]) * y, f"max_area_{s}"
            model._limits[f"max_area_{s}"] = f"the maximum area of {site} (m²)"
    if a.max_sites < len(a.sites):
        lp += pulp.lpSum(model.open.values()) <= a.max_sites, "max_sites"
        model._limits["max_sites"] = "max_sites"


def tie_areas_to_sites(model: Formulation) -> None:
    """Add z ≤ M y where there is no maximum area, with an M far above any need.

    Rent alone keeps a shut site's area at zero, until an added rule asks for floor there.
    """
    a = model._arrays
    ample = 100 * max(float(a.area_for(a.floor.sum(axis=0))), 100)
    for s, (site, y) in enumerate(model.open.items()):
        if np.isinf(a.max_area[s]):
            model.lp += model.area[site] <= ample * y, f"rented_is_open_{s}"


def premises_cost(model: Formulation) -> pulp.LpAffineExpression:
    """Rent and fixed costs over the horizon."""
    a = model._arrays
    return weighted(a.rent, model.area.values()) + weighted(a.fixed_cost, model.open.values())


def add_service(model: Formulation, tag: str = "") -> pulp.LpAffineExpression:
    """Add x and u, with the rules that tie them to the sites, and return the freight."""
    a = model._arrays
    freight = a.freight(products=~a.rationed)
    routes = np.isfinite(freight)
    solver.check_size(int(routes.sum()), TOO_LARGE)
    x = add_assignment(model, routes, tag)
    add_floor(model, x, routes, tag)
    return weighted(freight[routes], x[routes]) + _add_rationed_flows(model, x, routes, tag)


def add_assignment(model: Formulation, routes: np.ndarray, tag: str = "") -> np.ndarray:
    """Add x[s, c]: each customer has one centre, and that centre is open."""
    lp, a = model.lp, model._arrays
    x = np.empty(routes.shape, object)
    for s, site in enumerate(a.sites):
        for c, customer in zip(np.flatnonzero(routes[s]), a.customers[routes[s]], strict=True):
            x[s, c] = model.serve[site, customer] = lp.add_variable(
                f"x{tag}_{s}_{c}", 0, 1, cat="Integer"
            )
            if model.open:
                lp += x[s, c] <= model.open[site], f"is_open{tag}_{s}_{c}"
    for number, (offers, exist) in enumerate(zip(x.T, routes.T, strict=True)):
        lp += pulp.lpSum(offers[exist].tolist()) == 1, f"one_centre{tag}_{number}"
    return x


def add_floor(model: Formulation, x: np.ndarray, routes: np.ndarray, tag: str = "") -> None:
    """A centre's area holds its offices and its customers' pallets, in every period."""
    lp, a = model.lp, model._arrays
    for s, site in enumerate(a.sites):
        offices = a.office_area * model.open[site] if a.office_area else 0
        for t in range(len(a.periods)):
            stock = weighted(a.floor[routes[s], t], x[s, routes[s]])
            lp += stock + offices <= model.area[site], f"floor{tag}_{s}_{t}"


def _add_rationed_flows(
    model: Formulation, x: np.ndarray, routes: np.ndarray, tag: str
) -> pulp.LpAffineExpression:
    """Add u[f, s, p, t]: a centre receives what its customers buy, from plants that have it."""
    lp, a = model.lp, model._arrays
    orders = defaultdict(list)
    for row in np.flatnonzero(a.rationed[a.p]).tolist():
        orders[a.p[row], a.t[row]].append(row)
    lanes = np.isfinite(a.inbound_rate) & routes.any(axis=1)
    count = sum(int(lanes[a.makes[:, p]].sum()) for p, _ in orders)
    solver.check_size(count, "give capacities only where they bind, or group the products")

    u = {}
    for (p, t), rows in orders.items():
        customers, quantity = a.c[rows], a.quantity[rows]
        for s in np.flatnonzero(routes[:, customers].any(axis=1)):
            plants = np.flatnonzero(a.makes[:, p] & lanes[:, s])
            for f in plants:
                u[f, s, p, t] = lp.add_variable(f"u{tag}_{f}_{s}_{p}_{t}", 0)
            reached = routes[s, customers]
            bought = weighted(quantity[reached], x[s, customers[reached]])
            lp += pulp.lpSum(u[f, s, p, t] for f in plants) == bought, f"flow{tag}_{s}_{p}_{t}"
    add_plant_capacities(model, u, tag)
    return weighted([a.weight[p] * a.inbound_rate[f, s] for f, s, p, _ in u], u.values())


def add_plant_capacities(model: Formulation, u: Variables, tag: str = "") -> None:
    """Keep the flows u[f, s, p, t] within what each plant can send in a period."""
    lp, a = model.lp, model._arrays
    plants, sites, products, periods = map(list, (a.plants, a.sites, a.products, a.periods))
    units, kilograms = defaultdict(list), defaultdict(list)
    for (f, s, p, t), flow in u.items():
        model.ship[plants[f], sites[s], products[p], periods[t]] = flow
        if a.product_capacity[f, p] < np.inf:
            units[f, p, t].append(flow)
        if a.plant_capacity[f] < np.inf and a.weight[p] > 0:
            kilograms[f, t].append(float(a.weight[p]) * flow)
    for (f, p, t), sent in units.items():
        name = f"product_capacity{tag}_{f}_{p}_{t}"
        lp += pulp.lpSum(sent) <= float(a.product_capacity[f, p]), name
        model._limits[name] = (
            f"the capacity of {plants[f]} for {products[p]} in {periods[t]} (units)"
        )
    for (f, t), sent in kilograms.items():
        name = f"plant_capacity{tag}_{f}_{t}"
        lp += pulp.lpSum(sent) <= float(a.plant_capacity[f]), name
        model._limits[name] = f"the capacity of {plants[f]} in {periods[t]} (kg)"


def weighted(weights: Any, variables: Iterable[pulp.LpVariable]) -> pulp.LpAffineExpression:
    """The sum of weight times variable, in the plain Python numbers that PuLP needs."""
    pairs = zip(np.asarray(weights, float).tolist(), variables, strict=False)
    return pulp.lpSum(weight * variable for weight, variable in pairs if weight)
