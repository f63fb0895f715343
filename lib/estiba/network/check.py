"""Score a network and list the rules that it breaks, with no solver and no code of the model."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from estiba import tables
from estiba.core.plans import plan_tables
from estiba.core.result import Report
from estiba.network.problem import CUSTOMER, PERIOD, PRODUCT, QUANTITY, SITE_NAME, Problem
from estiba.tables import Column, Table

TOLERANCE = 1e-5  # relative: a solver's 1 may be 0.999999

ASSIGNMENT = Table(
    "assignment", "Each customer's centre.", (CUSTOMER, SITE_NAME), may_be_empty=True
)
CENTRES = Table(
    "sites",
    "The open centres.",
    (SITE_NAME, Column("area", "number", "The floor rented.", "m²", ("área",))),
    key=("site",),
    optional=True,
)
FLOWS = Table(
    "flows",
    "What moves from plants to centres and, if you wish, from centres to customers.",
    (
        Column("leg", "choice", "Which leg.", choices={"inbound": (), "outbound": ()}),
        PERIOD,
        Column("origin", "id", "A plant or a site.", aliases=("origen",)),
        Column("destination", "id", "A site or a customer.", aliases=("destino",)),
        PRODUCT,
        QUANTITY,
    ),
    optional=True,
)


def check(problem: Problem, plan: Any = None, **own: pd.DataFrame) -> Report:
    """Check a result, or tables of your own.

    Only `assignment` (customer, site) is needed. Without `sites` (site, area), each centre is as
    small as the rules allow. Without inbound `flows`, each buys from its cheapest plants.
    """
    assignment, centres, flows = plan_tables(problem, plan, own, ASSIGNMENT, CENTRES, FLOWS)
    audit = _Audit(problem)
    audit.assign(assignment)
    audit.deliver()
    audit.rent(dict(_rows(centres, "site", "area")))
    inbound = flows["leg"] == "inbound"
    if inbound.any():
        audit.receive(
            _rows(flows[inbound], "period", "origin", "destination", "product", "quantity")
        )
    else:
        audit.receive(audit.cheapest_supply())
    if not inbound.all():
        audit.compare_outbound(flows[~inbound])
    return Report(audit.cost, list(audit.violations))


class _Audit:
    """Follows the goods back from the customers, and adds up the bill on the way."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.cost = 0.0
        self.violations: dict[str, None] = {}  # in order, and each once
        self.sites = {row.site: row for row in tables.filled(problem, "sites").itertuples()}
        self.weight = dict(_rows(problem.products, "product", "weight"))
        self.supply = _lookup(tables.filled(problem, "supply"), "plant", "product", "capacity")
        self.inbound_rate = _lookup(problem.inbound_rates, "plant", "site", "rate")
        self.site_of: dict[Any, Any] = {}
        self.needed: dict[tuple[Any, Any, Any], float] = defaultdict(float)  # period, site, product

    def broken(self, sentence: str) -> None:
        self.violations[sentence] = None

    def assign(self, assignment: pd.DataFrame) -> None:
        customers = dict.fromkeys(self.problem.demand["customer"].unique().tolist())
        for customer, site in _rows(assignment, "customer", "site"):
            if customer not in customers:
                self.broken(f"unknown name: {customer} is not a customer in the demand table")
            elif site not in self.sites:
                self.broken(f"unknown name: {site}, which serves {customer}, is not a site")
            elif customer in self.site_of:
                self.broken(f"one centre: {customer} has both {self.site_of[customer]} and {site}")
            else:
                self.site_of[customer] = site
        for customer in customers:
            if customer not in self.site_of:
                self.broken(f"one centre: {customer} has none")

    def deliver(self) -> None:
        kilograms: dict[Any, float] = dict.fromkeys(self.site_of, 0.0)
        orders = _rows(self.problem.demand, "period", "customer", "product", "quantity")
        for period, customer, product, quantity in orders:
            if quantity and customer in kilograms:
                self.needed[period, self.site_of[customer], product] += quantity
                kilograms[customer] += quantity * self.weight[product]
        rates = _lookup(self.problem.outbound_rates, "site", "customer", "rate")
        for customer, site in self.site_of.items():
            if (site, customer) not in rates:
                self.broken(f"route: there is none from {site} to customer {customer}")
            self.cost += kilograms[customer] * rates.get((site, customer), 0)

    def rent(self, areas: dict[Any, float]) -> None:
        problem = self.problem
        per_pallet = dict(_rows(problem.products, "product", "units_per_pallet"))
        pallets: dict[Any, dict[Any, float]] = defaultdict(lambda: defaultdict(float))
        for (period, site, product), quantity in self.needed.items():
            pallets[site][period] += quantity / per_pallet[product]
        for site in (site for site in areas if site not in self.sites):
            self.broken(f"unknown name: {site}, in the plan's sites, is not a site")

        serving, periods, opened = set(self.site_of.values()), len(problem.periods), 0
        for site, row in self.sites.items():
            must_open = row.status == "open"
            # A row of 0 m² is a shut site, unless a centre of no area is allowed and of use.
            if site not in serving and not areas.get(site):
                if must_open and areas and site not in areas:
                    self.broken(f"status: {site} must be open")
                if not must_open and (site not in areas or problem.min_area or problem.office_area):
                    continue
            peak = max(pallets[site].values(), default=0.0)
            racks = peak / problem.levels * problem.pallet_area * problem.aisle_factor
            need = racks * (1 + problem.picking_share) + problem.office_area
            area = areas.get(site, max(need, problem.min_area))
            if areas and site in serving and site not in areas:
                self.broken(f"open: {site} serves customers, but is not among the plan's sites")
            if row.status == "shut":
                self.broken(f"status: {site} must be shut")
            if _above(need, area):
                self.broken(f"area: {site} has {area:,.1f} m², and its peak needs {need:,.1f}")
            if _above(problem.min_area, area):
                self.broken(f"min_area: {site} has {area:,.1f} m², below {problem.min_area:,g}")
            if _above(area, row.max_area):
                self.broken(f"max_area: {site} has {area:,.1f} m², above {row.max_area:,g}")
            self.cost += periods * row.rent * area + row.fixed_cost
            opened += 1
        if problem.max_sites and opened > problem.max_sites:
            self.broken(f"max_sites: {opened} centres open, and the limit is {problem.max_sites}")

    def cheapest_supply(self) -> Iterator[tuple[Any, ...]]:
        makers = defaultdict(list)
        for plant, product in self.supply:
            makers[product].append(plant)
        for (period, site, product), quantity in self.needed.items():
            rates = {f: self.inbound_rate.get((f, site), math.inf) for f in makers[product]}
            if min(rates.values(), default=math.inf) < math.inf:
                yield period, min(rates, key=rates.__getitem__), site, product, quantity

    def receive(self, flows: Iterator[tuple[Any, ...]]) -> None:
        received: dict[tuple[Any, ...], float] = defaultdict(float)
        units: dict[tuple[Any, ...], float] = defaultdict(float)
        kilograms: dict[tuple[Any, ...], float] = defaultdict(float)
        for period, plant, site, product, quantity in flows:
            if (plant, product) not in self.supply:
                self.broken(f"supply: {plant} does not supply {product}")
            elif (plant, site) not in self.inbound_rate:
                self.broken(f"route: there is none from plant {plant} to {site}")
            else:
                received[period, site, product] += quantity
                units[plant, product, period] += quantity
                kilograms[plant, period] += quantity * self.weight[product]
                self.cost += quantity * self.weight[product] * self.inbound_rate[plant, site]

        for (period, site, product), need in self.needed.items():
            if _above(need, got := received[period, site, product]):
                self.broken(f"balance: {site} gets {got:,g} of {need:,g} {product} in {period}")
        for (plant, product, period), sent in units.items():
            if _above(sent, most := self.supply[plant, product]):
                self.broken(
                    f"capacity: {plant} sends {sent:,g} {product} in {period}, above {most:,.10g}"
                )
        capacity = dict(_rows(tables.filled(self.problem, "plants"), "plant", "capacity"))
        for (plant, period), sent in kilograms.items():
            if _above(sent, most := capacity.get(plant, math.inf)):
                self.broken(
                    f"capacity: {plant} sends {sent:,.0f} kg in {period}, above {most:,.10g}"
                )

    def compare_outbound(self, flows: pd.DataFrame) -> None:
        routes = flows[["origin", "destination"]].drop_duplicates()
        for site, customer in _rows(routes, "origin", "destination"):
            if self.site_of.get(customer) != site:
                self.broken(f"one centre: {site} delivers to {customer}, which is not its customer")
        key = ["period", "customer", "product"]
        demand = self.problem.demand[[*key, "quantity"]]
        sent = flows.rename(columns={"destination": "customer"})[[*key, "quantity"]]
        both = pd.concat([sent, demand.assign(quantity=-demand["quantity"])], ignore_index=True)
        excess = both.groupby(key, sort=False)["quantity"].sum()
        for (period, customer, product), units in excess[excess.abs() > TOLERANCE].items():
            wrong = f"{abs(units):,g} too {'many' if units > 0 else 'few'}"
            self.broken(f"demand: {customer} gets {wrong} of {product} in {period}")


def _above(value: float, limit: float) -> bool:
    """Whether a value passes its limit by more than rounding. A blank limit is never passed."""
    return value > limit * (1 + TOLERANCE) + TOLERANCE


def _rows(table: pd.DataFrame, *columns: str) -> Iterator[tuple[Any, ...]]:
    return zip(*(table[column].tolist() for column in columns), strict=True)


def _lookup(table: pd.DataFrame, first: str, second: str, value: str) -> dict[Any, float]:
    return {(a, b): number for a, b, number in _rows(table, first, second, value)}
