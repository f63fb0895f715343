"""Which sites open, how large they are, and whom they serve.

Plants f send products p to sites s, and sites send them to customers, in each period t. A lot j is
the demand that is placed as one: usually all that a customer buys. The decisions are

    y_s     1 if the site opens
    z_s     the area that it rents
    x_sj    1 if it serves the lot. One more s, DIRECT, stands for shipping straight from the plants
    u_fdpt  the units that a plant sends to d, which is a site or, for direct shipment, a customer

Most products need no u. Each comes from its cheapest plant, so all the freight of serving j from s
is one number. Only the products of a plant with a capacity keep their flows.

To change the model, paste this file into a cell, edit it, and call
``network.build(problem, formulate=formulate).solve()``.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

import pulp

Name = Hashable  # a label from your tables, or a tuple of them
Variables = dict[Name, pulp.LpVariable]
Sums = dict[Name, pulp.LpAffineExpression]
Flows = dict[tuple[Name, Name, Name, Name], pulp.LpVariable]
Prices = dict[tuple[Name, Name], dict[Name, float]]

DIRECT = None


@dataclass(frozen=True)
class Data:
    """The numbers of one problem. A limit that is missing from its dict does not exist.

    Attributes:
        sites, plants, products, periods: The names.
        lots: By lot, its customer. A lot is named by its customer, by (customer, product) or by
            (customer, product, period), as the setting ``sourcing`` says.
        divisible: Whether several sites may share a lot.
        freight: By site or DIRECT, then by each lot that it can reach: the cost of carrying the
            whole lot. It leaves out the trip from the plant for the products in ``orders``.
        floor: By lot, then period: the m² that its pallets take, with aisles and picking.
        kilograms: By lot, then period: its weight.
        rent: By site, the cost of one m² for all the periods together.
        fixed_cost: By site, the cost of opening it.
        min_area, office_area: The m² of the smallest centre, and of each centre's offices.
        max_area: By site, m². A site with no limit gets 1,000 times the floor of all the stock.
        status: By site, 1 if it must be open and 0 if it must be shut.
        max_sites: The most sites that may open, or None.
        site_capacity, plant_capacity: By site and by plant, kg a period.
        product_capacity: By (plant, product), units a period.
        weight: By product, kg a unit.
        orders: By lot, then (product, period): the units of each product that keeps its flows.
        inbound_price: By (site, product), then plant: the freight of one unit of such a product.
        direct_price: The same by (customer, product), then plant.
    """

    sites: list[Name]
    plants: list[Name]
    products: list[Name]
    periods: list[Name]
    lots: dict[Name, Name]
    divisible: bool
    freight: dict[Name, dict[Name, float]]
    floor: dict[Name, dict[Name, float]]
    kilograms: dict[Name, dict[Name, float]]
    rent: dict[Name, float]
    fixed_cost: dict[Name, float]
    min_area: float
    office_area: float
    max_area: dict[Name, float]
    status: dict[Name, int]
    max_sites: int | None
    site_capacity: dict[Name, float]
    plant_capacity: dict[Name, float]
    product_capacity: dict[tuple[Name, Name], float]
    weight: dict[Name, float]
    orders: dict[Name, dict[tuple[Name, Name], float]]
    inbound_price: Prices
    direct_price: Prices


def formulate(lp: pulp.LpProblem, data: Data) -> dict[str, object]:
    """Add the variables, the rules and the objective to ``lp``, and return the variables."""
    y, z = add_sites(lp, data)
    x, ship, ship_direct, freight = add_service(lp, data, y, z)
    lp.setObjective(premises(data, y, z) + freight)
    return by_name(x, y, z, ship, ship_direct)


def add_sites(lp: pulp.LpProblem, data: Data) -> tuple[Variables, Variables]:
    """Add y and z, with the rules that concern sites alone."""
    y = {}
    z = {}
    for s, site in enumerate(data.sites):
        y[site] = lp.add_variable(f"y_{s}", 0, 1, cat="Integer")
        z[site] = lp.add_variable(f"z_{s}", 0)

        # z_s ≥ min_area × y_s
        lp += z[site] >= data.min_area * y[site], f"min_area_{s}"

        # z_s ≤ max_area_s × y_s
        if site in data.max_area:
            lp += z[site] <= data.max_area[site] * y[site], f"max_area_{s}"

        # y_s = status_s
        if site in data.status:
            lp += y[site] == data.status[site], f"status_{s}"

    # Σ_s y_s ≤ max_sites
    if data.max_sites is not None:
        lp += pulp.lpSum(y.values()) <= data.max_sites, "max_sites"
    return y, z


def premises(data: Data, y: Variables, z: Variables) -> pulp.LpAffineExpression:
    """Σ_s fixed_cost_s × y_s + Σ_s rent_s × z_s"""
    return weighted(y, data.fixed_cost) + weighted(z, data.rent)


def add_service(
    lp: pulp.LpProblem, data: Data, y: Variables, z: Variables
) -> tuple[dict[Name, Variables], Flows, Flows, pulp.LpAffineExpression]:
    """Add x and u with their rules. Return x, u to sites, u to customers, and all the freight."""
    x = add_routes(lp, data)
    serve_all_demand(lp, data, x)
    only_if_open(lp, x, y)
    enough_area(lp, data, x, y, z)
    site_capacity(lp, data, x, y)

    at_sites = {site: totals(x[site], data.orders) for site in data.sites}
    ship, inbound = add_flows(lp, "inbound", at_sites, data.inbound_price)
    ship_direct, direct = add_flows(lp, "direct", at_customers(data, x), data.direct_price)
    plant_capacity(lp, data, ship, ship_direct)

    # Σ_sj freight_sj × x_sj
    freight = pulp.lpSum(weighted(x[source], data.freight[source]) for source in x)
    return x, ship, ship_direct, freight + inbound + direct


def add_routes(lp: pulp.LpProblem, data: Data) -> dict[Name, Variables]:
    """Add x, as x[site][lot], for each route that exists."""
    kind = "Continuous" if data.divisible else "Integer"
    x = {}
    for s, source in enumerate([*data.sites, DIRECT]):
        lots = enumerate(data.freight[source])
        x[source] = {lot: lp.add_variable(f"x_{s}_{j}", 0, 1, cat=kind) for j, lot in lots}
    return x


def serve_all_demand(lp: pulp.LpProblem, data: Data, x: dict[Name, Variables]) -> None:
    """Each lot is served in full: Σ_s x_sj = 1."""
    for j, lot in enumerate(data.lots):
        offers = [served[lot] for served in x.values() if lot in served]
        lp += pulp.lpSum(offers) == 1, f"demand_{j}"


def only_if_open(lp: pulp.LpProblem, x: dict[Name, Variables], y: Variables) -> None:
    """Only an open site serves: x_sj ≤ y_s."""
    for s, site in enumerate(y):
        for j, serves in enumerate(x[site].values()):
            lp += serves <= y[site], f"open_{s}_{j}"


def enough_area(
    lp: pulp.LpProblem, data: Data, x: dict[Name, Variables], y: Variables, z: Variables
) -> None:
    """A centre holds each period's stock: Σ_j floor_jt × x_sj + office_area × y_s ≤ z_s."""
    for s, site in enumerate(data.sites):
        stock = totals(x[site], data.floor)
        offices = data.office_area * y[site] if data.office_area else 0
        for t, period in enumerate(data.periods):
            lp += stock[period] + offices <= z[site], f"area_{s}_{t}"


def site_capacity(lp: pulp.LpProblem, data: Data, x: dict[Name, Variables], y: Variables) -> None:
    """A centre sends no more than it can: Σ_j kilograms_jt × x_sj ≤ site_capacity_s × y_s."""
    for s, site in enumerate(data.sites):
        if site in data.site_capacity:
            sent = totals(x[site], data.kilograms)
            for t, period in enumerate(data.periods):
                lp += sent[period] <= data.site_capacity[site] * y[site], f"capacity_site_{s}_{t}"


def at_customers(data: Data, x: dict[Name, Variables]) -> dict[Name, Sums]:
    """By customer, then (product, period): the units that must come straight from the plants."""
    direct: dict[Name, Variables] = defaultdict(dict)
    for lot, variable in x[DIRECT].items():
        direct[data.lots[lot]][lot] = variable
    return {customer: totals(served, data.orders) for customer, served in direct.items()}


def add_flows(
    lp: pulp.LpProblem, leg: str, needs: dict[Name, dict], prices: Prices
) -> tuple[Flows, pulp.LpAffineExpression]:
    """Add u for one leg, so that each place gets what it needs. Return u and its freight."""
    u = {}
    price_of = {}
    for d, (place, wanted) in enumerate(needs.items()):
        for i, ((product, period), units) in enumerate(wanted.items()):
            received = []
            for f, (plant, price) in enumerate(prices[place, product].items()):
                key = (plant, place, product, period)
                u[key] = lp.add_variable(f"u_{leg}_{f}_{d}_{i}", 0)
                price_of[key] = price
                received.append(u[key])

            # Σ_f u_fdpt = Σ_j orders_jpt × x_dj
            lp += pulp.lpSum(received) == units, f"balance_{leg}_{d}_{i}"
    return u, weighted(u, price_of)


def plant_capacity(lp: pulp.LpProblem, data: Data, ship: Flows, ship_direct: Flows) -> None:
    """A plant sends no more than it can, of each product and in all."""
    units = defaultdict(list)
    kilograms = defaultdict(list)
    for (plant, _, product, period), u in [*ship.items(), *ship_direct.items()]:
        if (plant, product) in data.product_capacity:
            units[plant, product, period].append(u)
        if plant in data.plant_capacity and data.weight[product]:
            kilograms[plant, period].append(data.weight[product] * u)

    for f, plant in enumerate(data.plants):
        for t, period in enumerate(data.periods):
            # Σ_d u_fdpt ≤ product_capacity_fp
            for p, product in enumerate(data.products):
                if sent := units.get((plant, product, period)):
                    most = data.product_capacity[plant, product]
                    lp += pulp.lpSum(sent) <= most, f"capacity_product_{f}_{p}_{t}"

            # Σ_dp weight_p × u_fdpt ≤ plant_capacity_f
            if sent := kilograms.get((plant, period)):
                lp += pulp.lpSum(sent) <= data.plant_capacity[plant], f"capacity_plant_{f}_{t}"


def by_name(
    x: dict[Name, Variables], y: Variables, z: Variables, ship: Flows, ship_direct: Flows
) -> dict[str, object]:
    """The variables under the names that the library reads a plan from."""
    serve = {}
    for site in z:
        for lot, variable in x[site].items():
            serve[(site, *lot) if isinstance(lot, tuple) else (site, lot)] = variable
    return {
        "open": y,
        "area": z,
        "serve": serve,
        "direct": x[DIRECT],
        "ship": ship,
        "ship_direct": ship_direct,
    }


def weighted(variables: dict, weights: dict) -> pulp.LpAffineExpression:
    """The sum of weight × variable. On a large model, addterm is far faster than lpSum."""
    total = pulp.lpSum([])
    for key, variable in variables.items():
        if weights[key]:
            total.addterm(variable, weights[key])
    return total


def totals(served: Variables, use: dict[Name, dict]) -> Sums:
    """Σ_j use_jk × x_j over the lots of one source, for each k, such as each period."""
    sums: Sums = defaultdict(lambda: pulp.lpSum([]))
    for lot, variable in served.items():
        for key, amount in use[lot].items():
            sums[key].addterm(variable, amount)
    return sums
