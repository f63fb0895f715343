"""Score a network and list the rules that it breaks, with no solver and no code of the model."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from estiba import tables
from estiba.core.plans import plan_tables
from estiba.core.result import Report
from estiba.core.status import figure
from estiba.network.problem import CUSTOMER, LOT, PERIOD, PRODUCT, QUANTITY, SITE_NAME, Problem
from estiba.tables import Column, Table

TOLERANCE = 1e-5  # relative: a solver's 1 may be 0.999999

DIRECT = "direct shipment"
FLOW = ("period", "origin", "destination", "product", "quantity")

_WHO = CUSTOMER, replace(SITE_NAME, blank=True)
_WHAT = replace(PRODUCT, optional=True)
_WHEN = replace(PERIOD, optional=True)
_SHARE = Column(
    "share", "number", "Of the order, from 0 to 1.", aliases=("fracción",), optional=True
)
ASSIGNMENTS = {
    sourcing: Table("assignment", "Who serves whom.", (*_WHO, *more), may_be_empty=True)
    for sourcing, more in (
        ("single", ()),
        ("by_product", (_WHAT,)),
        ("split", (_WHAT, _WHEN, _SHARE)),
    )
}
CENTRES = Table(
    "sites",
    "The open centres.",
    (SITE_NAME, Column("area", "number", "The floor rented.", "m²", ("área",))),
    key=("site",),
    optional=True,
)
FLOWS = Table(
    "flows",
    "What leaves the plants and, if you wish, the centres.",
    (
        Column(
            "leg", "choice", "Which leg.", choices={"inbound": (), "outbound": (), "direct": ()}
        ),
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

    Only `assignment` (customer, site) is needed. A blank site means direct shipment. Where sourcing
    allows, columns product, period and share narrow a row, and a blank in them means all.
    Without `sites` (site, area), each centre is as small as the rules allow. Without inbound or
    direct `flows`, each product comes from its cheapest plant.
    """
    wanted = ASSIGNMENTS[problem.sourcing], CENTRES, FLOWS
    assignment, centres, flows = plan_tables(problem, plan, own, *wanted)
    audit = _Audit(problem)
    audit.assign(assignment)
    audit.deliver()
    audit.rent(dict(_rows(centres, "site", "area")))
    audit.receive(flows)
    if (outbound := flows["leg"] == "outbound").any():
        audit.compare_outbound(flows.loc[outbound, list(FLOW)])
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
        self.plants = {plant for plant, _ in self.supply}
        self.rates = {
            "inbound": _lookup(problem.inbound_rates, "plant", "site", "rate"),
            "direct": _lookup(problem.direct_rates, "plant", "customer", "rate"),
        }
        self.shares: dict[tuple[Any, ...], dict[Any, float]] = {}  # by lot, then by site
        self.serving: set[Any] = set()
        # Units by leg, then by period, destination and product.
        self.needed: dict[str, dict[Any, float]] = defaultdict(lambda: defaultdict(float))

    def broken(self, sentence: str) -> None:
        self.violations[sentence.replace(" 00:00:00", "")] = None  # periods may be dates

    def assign(self, assignment: pd.DataFrame) -> None:
        """Note the shares of each lot's sources. A blank product or period stands for all."""
        problem, lot = self.problem, LOT[self.problem.sourcing]
        known = {name: {None, *problem.demand[name].unique().tolist()} for name in lot}
        known["product"] = {None, *self.weight}
        known["period"] = {None, *problem.periods}
        columns = [*lot, "site", "share"]
        rows = assignment.reindex(columns=columns).astype(object)
        for *key, site, share in _rows(rows.where(rows.notna(), None), *columns):
            who = _named(key)
            if unknown := [(k, n) for k, n in zip(lot, key, strict=True) if n not in known[k]]:
                self.broken(
                    "unknown name: {1} is not a {0} in the demand table".format(*unknown[0])
                )
            elif site is not None and site not in self.sites:
                self.broken(f"unknown name: {site}, which serves {who}, is not a site")
            else:
                shares = self.shares.setdefault(tuple(key), {})
                if problem.sourcing == "split":
                    shares[site] = shares.get(site, 0) + (1 if share is None else share)
                elif shares and site not in shares:
                    both = (DIRECT if s is None else s for s in (*shares, site))
                    self.broken(f"one centre: {who} has both {' and '.join(map(str, both))}")
                else:
                    shares[site] = 1
        for key, shares in self.shares.items():
            if not math.isclose(total := sum(shares.values()), 1, rel_tol=TOLERANCE):
                self.broken(f"shares: those of {_named(key)} add up to {total:g}, not 1")

    def deliveries(self) -> Iterator[tuple[Any, ...]]:
        """The period, site, customer, product and units of each. A site of None means direct."""
        size = len(LOT[self.problem.sourcing])
        orders = _rows(self.problem.demand, "customer", "product", "period", "quantity")
        for order in orders:
            customer, product, period, quantity = order
            if not quantity and size > 1:
                continue
            shares = self.shares.get(order[:size])
            if shares is None:
                wider = (customer, product, None), (customer, None, period), (customer, None, None)
                shares = next(filter(None, (self.shares.get(key[:size]) for key in wider)), {})
                if not shares:
                    self.broken(f"one centre: {_named(order[: min(size, 2)])} has none")
            for site, share in shares.items():
                if share:
                    yield period, site, customer, product, quantity * share

    def deliver(self) -> None:
        kilograms: dict[tuple[Any, Any], float] = defaultdict(float)
        for period, site, customer, product, units in self.deliveries():
            kilograms[site, customer] += units * self.weight[product]
            if units and site is None:
                self.needed["direct"][period, customer, product] += units
            elif units:
                self.needed["inbound"][period, site, product] += units
        rates = _lookup(self.problem.outbound_rates, "site", "customer", "rate")
        direct = {c for f, c in self.rates["direct"] if f in self.plants}
        for (site, customer), kg in kilograms.items():
            if site is None and customer not in direct:
                self.broken(f"route: {customer} has no centre, and no direct route")
            elif site is not None and (site, customer) not in rates:
                self.broken(f"route: there is none from {site} to customer {customer}")
            self.cost += kg * rates.get((site, customer), 0)
            self.serving.add(site)

    def rent(self, areas: dict[Any, float]) -> None:
        problem = self.problem
        per_pallet = dict(_rows(problem.products, "product", "units_per_pallet"))
        pallets: dict[Any, dict[Any, float]] = defaultdict(lambda: defaultdict(float))
        sent: dict[tuple[Any, Any], float] = defaultdict(float)
        for (period, site, product), quantity in self.needed["inbound"].items():
            pallets[site][period] += quantity / per_pallet[product]
            sent[site, period] += quantity * self.weight[product]
        for (site, period), kg in sent.items():
            if _above(kg, most := self.sites[site].capacity):
                self.broken(
                    f"capacity: site {site} sends {figure(kg)} kg in {period}, above {most:,.10g}"
                )
        for site in (site for site in areas if site not in self.sites):
            self.broken(f"unknown name: {site}, in the plan's sites, is not a site")

        serving, periods, opened = self.serving, len(problem.periods), 0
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
                self.broken(
                    f"area: {site} has {figure(area)} m², and its peak needs {figure(need)}"
                )
            if _above(problem.min_area, area):
                self.broken(f"min_area: {site} has {figure(area)} m², below {problem.min_area:,g}")
            if _above(area, row.max_area):
                self.broken(f"max_area: {site} has {figure(area)} m², above {row.max_area:,g}")
            self.cost += periods * row.rent * area + row.fixed_cost
            opened += 1
        if problem.max_sites and opened > problem.max_sites:
            self.broken(f"max_sites: {opened} centres open, and the limit is {problem.max_sites}")

    def cheapest_supply(self, leg: str) -> Iterator[tuple[Any, ...]]:
        makers = defaultdict(list)
        for plant, product in self.supply:
            makers[product].append(plant)
        for (period, place, product), quantity in self.needed[leg].items():
            rates = {f: self.rates[leg].get((f, place), math.inf) for f in makers[product]}
            if min(rates.values(), default=math.inf) < math.inf:
                yield period, min(rates, key=rates.__getitem__), place, product, quantity

    def receive(self, flows: pd.DataFrame) -> None:
        units: dict[tuple[Any, ...], float] = defaultdict(float)
        kilograms: dict[tuple[Any, ...], float] = defaultdict(float)
        for leg, rates in self.rates.items():
            received: dict[tuple[Any, ...], float] = defaultdict(float)
            given = flows[flows["leg"] == leg]
            sent = _rows(given, *FLOW) if len(given) else self.cheapest_supply(leg)
            for period, plant, place, product, quantity in sent:
                if (plant, product) not in self.supply:
                    self.broken(f"supply: {plant} does not supply {product}")
                elif (plant, place) not in rates:
                    self.broken(f"route: there is none from plant {plant} to {place}")
                else:
                    received[period, place, product] += quantity
                    units[plant, product, period] += quantity
                    kilograms[plant, period] += quantity * self.weight[product]
                    self.cost += quantity * self.weight[product] * rates[plant, place]
            needed = self.needed[leg]
            for key in needed | received:
                (period, place, product), need, got = key, needed.get(key, 0), received.get(key, 0)
                # A centre may hold more than it sends. A customer takes only what it ordered.
                if _above(need, got) or (leg == "direct" and _above(got, need)):
                    self.broken(f"balance: {place} gets {got:g} of {need:,g} {product} in {period}")

        for (plant, product, period), total in units.items():
            if _above(total, most := self.supply[plant, product]):
                self.broken(
                    f"capacity: {plant} sends {total:,g} {product} in {period}, above {most:,.10g}"
                )
        capacity = dict(_rows(tables.filled(self.problem, "plants"), "plant", "capacity"))
        for (plant, period), total in kilograms.items():
            if _above(total, most := capacity.get(plant, math.inf)):
                self.broken(
                    f"capacity: {plant} sends {figure(total)} kg in {period}, above {most:,.10g}"
                )

    def compare_outbound(self, flows: pd.DataFrame) -> None:
        """The deliveries listed are those that the assignment calls for."""
        key = list(FLOW[:-1])
        due = pd.DataFrame((d for d in self.deliveries() if d[1] is not None), columns=FLOW)
        routes = set(_rows(due[key[1:3]].drop_duplicates(), *key[1:3]))
        for site, customer in _rows(flows[key[1:3]].drop_duplicates(), *key[1:3]):
            if (site, customer) not in routes:
                self.broken(f"one centre: {site} delivers to {customer}, which is not its customer")
        both = pd.concat([due.assign(sent=0.0), flows.assign(sent=flows["quantity"], quantity=0.0)])
        totals = both.groupby(key, sort=False)[["sent", "quantity"]].sum()
        excess = totals["sent"] - totals["quantity"]
        wrong = excess[excess.abs() > TOLERANCE * totals["quantity"]]
        for (period, site, customer, product), units in wrong.items():
            amount = f"{abs(units):,g} too {'many' if units > 0 else 'few'}"
            self.broken(f"demand: {customer} gets {amount} of {product} in {period} from {site}")


def _above(value: float, limit: float) -> bool:
    """Whether a value passes its limit by more than rounding. A blank limit is never passed."""
    return value > limit * (1 + TOLERANCE)


def _named(key: Iterable[Any]) -> str:
    return ", ".join(str(name) for name in key if name is not None)


def _rows(table: pd.DataFrame, *columns: str) -> Iterator[tuple[Any, ...]]:
    return zip(*(table[column].tolist() for column in columns), strict=True)


def _lookup(table: pd.DataFrame, first: str, second: str, value: str) -> dict[Any, float]:
    return {(a, b): number for a, b, number in _rows(table, first, second, value)}
