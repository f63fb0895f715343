"""Small problems, and their optima by trying every assignment."""

import math
from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from estiba import network, tables

SOURCINGS = ("single", "by_product", "split")
example = cache(network.example)
_OPTIMUM = network.solve(example())  # solved now, before any test can patch the solver


def optimum():
    return _OPTIMUM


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


def varied_problem(seed, sourcing, capacities=False):
    """A random problem with site capacities and direct routes. Two customers keep lots few."""
    problem, rng = random_problem(seed, capacities), np.random.default_rng([seed, 1])
    customers = [1, "x", "y"] if sourcing == "single" else [1, "x"]
    direct = [(f, c, rng.integers(2, 20)) for f in "fg" for c in customers if rng.random() < 0.35]
    return problem.replace(
        sites=problem.sites.assign(capacity=rng.choice([np.nan, 15, 25, 40], 3)),
        demand=problem.demand[problem.demand["customer"].isin(customers)],
        direct_rates=frame("plant customer rate", *direct) if direct else None,
        sourcing=sourcing,
    )


def tight(problem, full=0.98):
    """The problem with equal maximum areas that its peak fills to this share."""
    per_pallet = problem.products.set_index("product")["units_per_pallet"]
    pallets = problem.demand["quantity"] / problem.demand["product"].map(per_pallet)
    peak = pallets.groupby(problem.demand["period"]).sum().max() * problem.floor_per_pallet
    area = peak / full / len(problem.sites)
    return problem.replace(sites=problem.sites.assign(max_area=area), min_area=0)


class Oracle:
    """Prices assignments one by one, straight from the tables. A source of None means direct."""

    def __init__(self, problem):
        self.problem = problem
        self.sites = {row.site: row for row in tables.filled(problem, "sites").itertuples()}
        self.products = {row.product: row for row in problem.products.itertuples()}
        self.rows = list(problem.demand.itertuples())
        self.orders = [order for order in self.rows if order.quantity]
        self.supply = list(tables.filled(problem, "supply").itertuples())
        self.plants = list(tables.filled(problem, "plants").itertuples())
        self.inbound, self.outbound, self.direct = (
            {(a, b): rate for a, b, rate in table.itertuples(index=False)}
            for table in (problem.inbound_rates, problem.outbound_rates, problem.direct_rates)
        )
        self.periods = list({order.period for order in self.rows})
        self.forced = {site for site, row in self.sites.items() if row.status == "open"}
        floor = problem.pallet_area * problem.aisle_factor / problem.levels
        self.floor = floor * (1 + problem.picking_share)

    def lot(self, order):
        single = self.problem.sourcing == "single"
        return order.customer if single else (order.customer, order.product)

    def kg(self, order):
        return order.quantity * self.products[order.product].weight

    def m2(self, order):
        return order.quantity / self.products[order.product].units_per_pallet * self.floor

    def sources(self, customer):
        direct = any((row.plant, customer) in self.direct for row in self.supply)
        return [s for s in self.sites if (s, customer) in self.outbound] + [None] * direct

    def paths(self, order, site):
        """Each row of supply that can fill an order by way of a site, and what that would cost."""
        for row in (row for row in self.supply if row.product == order.product):
            if site is None:
                rate = self.direct.get((row.plant, order.customer), math.inf)
            else:
                rate = self.inbound.get((row.plant, site), math.inf)
                rate += self.outbound.get((site, order.customer), math.inf)
            if rate < math.inf:
                yield row, rate * self.kg(order)

    def plans(self):
        """Each assignment within the sites' limits: (assignment, freight, area by open site)."""
        problem = self.problem
        rows = self.rows if problem.sourcing == "single" else self.orders
        lots = {self.lot(order): self.sources(order.customer) for order in rows}
        for choice in product(*lots.values()):
            site_of, areas, fits = dict(zip(lots, choice, strict=True)), {}, True
            for site in {*choice, *self.forced} - {None}:
                own = [o for o in self.orders if site_of[self.lot(o)] == site]
                floor, kg = (
                    max(sum(use(o) for o in own if o.period == t) for t in self.periods)
                    for use in (self.m2, self.kg)
                )
                areas[site] = max(floor + problem.office_area, problem.min_area)
                fits &= not kg > self.sites[site].capacity
            if fits and self.premises(areas) < math.inf:
                yield site_of, self.cheapest([[site_of[self.lot(o)]] for o in self.orders]), areas

    def premises(self, areas):
        rows = [(self.sites[site], area) for site, area in areas.items()]
        if len(rows) > (self.problem.max_sites or math.inf) or any(
            row.status == "shut" or area > row.max_area + 1e-9 for row, area in rows
        ):
            return math.inf
        return sum(row.fixed_cost + len(self.periods) * row.rent * area for row, area in rows)

    def cheapest(self, sources, sized=()):
        """The least freight, given each order's possible sources, plus the rent of `sized`."""
        paths = [
            (order, site, row, cost)
            for order, sites in zip(self.orders, sources, strict=True)
            for site in sites
            for row, cost in self.paths(order, site)
        ]
        if len({order for order, *_ in paths}) < len(self.orders):
            return math.inf
        nothing, limits = [0] * len(sized), []
        for t in self.periods:
            now = [(o, s, r, o.period == t) for o, s, r, _ in paths]
            for row in self.supply:
                sent = [o.quantity * (on and r is row) for o, _, r, on in now]
                limits.append((sent + nothing, row.capacity))
            for row in self.plants:
                sent = [self.kg(o) * (on and r.plant == row.plant) for o, _, r, on in now]
                limits.append((sent + nothing, row.capacity))
            for site in sized:
                sent = [self.kg(o) * (on and s == site) for o, s, _, on in now]
                limits.append((sent + nothing, self.sites[site].capacity))
                held = [self.m2(o) * (on and s == site) for o, s, _, on in now]
                limits.append((held + [-(s == site) for s in sized], -self.problem.office_area))
        limits = [limit for limit in limits if limit[1] < math.inf]
        if not limits or not (paths or sized):
            return sum(min(cost for o, *_, cost in paths if o is order) for order in self.orders)
        sites = [self.sites[site] for site in sized]
        found = linprog(
            [cost for *_, cost in paths] + [len(self.periods) * row.rent for row in sites],
            *zip(*limits, strict=True),
            [[o is order for o, *_ in paths] + nothing for order in self.orders] or None,
            [1] * len(self.orders) or None,
            [(0, 1)] * len(paths)
            + [(self.problem.min_area, np.nan_to_num(row.max_area, nan=1e6)) for row in sites],
        )
        return found.fun if found.success else math.inf

    def split(self):
        """The cost of each set of open sites, where orders may be divided."""
        for count in range(len(self.sites) + 1):
            for opened in combinations(self.sites, count):
                smallest = dict.fromkeys(opened, self.problem.min_area)
                if self.forced <= set(opened) and self.premises(smallest) < math.inf:
                    fixed = sum(self.sites[site].fixed_cost for site in opened)
                    yield fixed + self.cheapest([[*opened, None]] * len(self.orders), opened)

    def best(self):
        if self.problem.sourcing == "split":
            return min(self.split(), default=math.inf)
        return min((f + self.premises(areas) for _, f, areas in self.plans()), default=math.inf)


@cache
def solvable(sourcing):
    """A problem in which a plant's capacity costs something, and its optimum."""
    for seed in range(SOURCINGS.index(sourcing) * 100, 1000):
        problem = varied_problem(seed, sourcing, capacities=True)
        if len(problem.direct_rates) and (best := Oracle(problem).best()) < math.inf:
            unlimited = problem.replace(plants=None, supply=problem.supply[["plant", "product"]])
            if Oracle(unlimited).best() < best - 1:
                return problem, best
    raise AssertionError("No seed gives such a problem.")
