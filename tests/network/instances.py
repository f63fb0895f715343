"""Small problems, and their optima by trying every assignment."""

import math
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from estiba import network, tables

example = cache(network.example)
optimum = cache(lambda: network.solve(example()))


def frame(columns, *rows):
    return pd.DataFrame(rows, columns=columns.split())


def tiny(**changes):
    """A pallet takes 1 m², and a unit is one pallet of 1 kg. North serving both costs 370."""
    given = {
        "sites": frame("site rent", ("North", 2), ("South", 3)),
        "products": frame("product weight units_per_pallet", ("rice", 1, 1)),
        "supply": frame("plant product", ("Mill", "rice"), ("Port", "rice")),
        "inbound_rates": frame(
            "plant site rate", ("Mill", "North", 1), ("Port", "North", 2), ("Mill", "South", 2)
        ),
        "outbound_rates": frame(
            "site customer rate",
            *[("North", "Ana", 1), ("North", "Bea", 3), ("South", "Ana", 5), ("South", "Bea", 1)],
        ),
        "demand": frame(
            "period customer product quantity",
            *[(1, "Ana", "rice", 25), (2, "Ana", "rice", 10)],
            *[(1, "Bea", "rice", 5), (2, "Bea", "rice", 30)],
        ),
        "levels": 1,
        "aisle_factor": 1,
        "pallet_area": 1,
        "min_area": 10,
    }
    return network.Problem(**given | changes)


def random_problem(seed, capacities=False):
    """Three sites and four customers, with missing routes and every optional rule now and then."""
    rng = np.random.default_rng(seed)
    sites, plants, customers, products = ["a", "b", 7], ["f", "g"], [1, 2, "x", "y"], ["p", "q"]

    def sometimes(chance, low, high, otherwise=np.nan):
        return float(rng.integers(low, high)) if rng.random() < chance else otherwise

    def routes(origins, destinations):
        pairs = enumerate(product(origins, destinations))
        return [(*pair, rng.integers(9)) for i, pair in pairs if i == 0 or rng.random() < 0.88]

    limit = 0.5 * capacities
    status = rng.choice(["free", "open", "shut"], 3, p=[0.8, 0.1, 0.1])
    return network.Problem(
        sites=frame(
            "site rent fixed_cost max_area status",
            *[
                (site, rng.integers(6), sometimes(0.4, 1, 150), sometimes(0.4, 8, 45), str(rule))
                for site, rule in zip(sites, status, strict=True)
            ],
        ),
        products=frame(
            "product weight units_per_pallet", *[(p, rng.integers(4), 2) for p in products]
        ),
        supply=frame(
            "plant product capacity",
            *[(f, p, sometimes(limit, 5, 40)) for f, p, _ in routes(plants, products)],
        ),
        plants=frame("plant capacity", ("f", sometimes(limit, 10, 90))),
        inbound_rates=frame("plant site rate", *routes(plants, sites)),
        outbound_rates=frame("site customer rate", *routes(sites, customers)),
        demand=frame(
            "period customer product quantity",
            *[(*key, sometimes(0.7, 1, 16, 0)) for key in product([1, 2], customers, products)],
        ),
        levels=2,
        min_area=sometimes(0.7, 1, 15, 0),
        office_area=sometimes(0.3, 1, 6, 0),
        picking_share=0.25 * rng.integers(2),
        max_sites=[None, None, 1, 2][rng.integers(4)],
    )


class Oracle:
    """Prices assignments one by one, straight from the tables."""

    def __init__(self, problem):
        self.problem = problem
        self.sites = {row.site: row for row in tables.filled(problem, "sites").itertuples()}
        self.products = {row.product: row for row in problem.products.itertuples()}
        self.orders = list(problem.demand.itertuples())
        self.supply = list(tables.filled(problem, "supply").itertuples())
        self.plants = list(tables.filled(problem, "plants").itertuples())
        self.inbound = {(f, s): rate for f, s, rate in problem.inbound_rates.to_numpy()}
        self.outbound = {(s, c): rate for s, c, rate in problem.outbound_rates.to_numpy()}
        self.periods = {order.period for order in self.orders}

    def plans(self):
        """Each assignment that has routes: (assignment, freight, area by open site)."""
        problem, customers = self.problem, list(dict.fromkeys(o.customer for o in self.orders))
        floor = problem.pallet_area * problem.aisle_factor / problem.levels
        for choice in product(self.sites, repeat=len(customers)):
            site_of = dict(zip(customers, choice, strict=True))
            if any((s, c) not in self.outbound for c, s in site_of.items()):
                continue
            areas = {}
            for site in {*choice, *(s for s, row in self.sites.items() if row.status == "open")}:
                pallets = dict.fromkeys(self.periods, 0)
                for o in (o for o in self.orders if site_of[o.customer] == site):
                    pallets[o.period] += o.quantity / self.products[o.product].units_per_pallet
                need = max(pallets.values()) * floor * (1 + problem.picking_share)
                areas[site] = max(need + problem.office_area, problem.min_area)
            if self.premises(areas) < math.inf:
                yield site_of, self.freight(site_of), areas

    def premises(self, areas):
        rows = [(self.sites[site], area) for site, area in areas.items()]
        if len(rows) > (self.problem.max_sites or math.inf) or any(
            row.status == "shut" or area > row.max_area + 1e-9 for row, area in rows
        ):
            return math.inf
        return sum(row.fixed_cost + len(self.periods) * row.rent * area for row, area in rows)

    def freight(self, site_of):
        orders = [o for o in self.orders if o.quantity]
        kg = [self.products[o.product].weight for o in orders]
        out = [self.outbound[site_of[o.customer], o.customer] for o in orders]
        lanes = [
            (i, row, kg[i] * self.inbound[row.plant, site_of[o.customer]])
            for i, o in enumerate(orders)
            for row in self.supply
            if row.product == o.product and (row.plant, site_of[o.customer]) in self.inbound
        ]
        cost = sum(o.quantity * w * rate for o, w, rate in zip(orders, kg, out, strict=True))
        if len({i for i, _, _ in lanes}) < len(orders):
            return math.inf
        limits = [
            ([(orders[i].period == t and row is r) * 1 for i, r, _ in lanes], row.capacity)
            for t, row in product(self.periods, self.supply)
        ] + [
            (
                [(orders[i].period == t and r.plant == row.plant) * kg[i] for i, r, _ in lanes],
                row.capacity,
            )
            for t, row in product(self.periods, self.plants)
        ]
        limits = [limit for limit in limits if limit[1] < math.inf]
        if not limits:
            cheapest = [min(p for j, _, p in lanes if j == i) for i in range(len(orders))]
            return cost + sum(o.quantity * p for o, p in zip(orders, cheapest, strict=True))
        served = [[j == i for j, _, _ in lanes] for i in range(len(orders))]
        found = linprog(
            [price for _, _, price in lanes],
            *zip(*limits, strict=True),
            served,
            [o.quantity for o in orders],
        )
        return cost + found.fun if found.success else math.inf

    def best(self):
        return min((f + self.premises(areas) for _, f, areas in self.plans()), default=math.inf)
