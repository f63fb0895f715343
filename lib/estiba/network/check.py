"""Score a network and list the rules that it breaks, with no solver and no code of the model."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from estiba import tables
from estiba.core.plans import plan_tables
from estiba.core.result import Report
from estiba.core.status import number_text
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
    flows, audit = _compact(flows, "leg", *FLOW[:-1]), _Audit(problem)
    audit.assign(assignment)
    due = audit.deliveries()
    audit.deliver(due)
    audit.rent(dict(_rows(centres, "site", "area")))
    audit.receive(flows)
    if (outbound := flows["leg"] == "outbound").any():
        audit.compare_outbound(flows.loc[outbound, list(FLOW)], due[due["origin"].notna()])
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
        self.routes: set[tuple[Any, Any]] = set()  # of site and customer, in use
        # Units by leg, then by period, destination and product.
        self.needed: dict[str, dict[Any, float]] = {}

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
        for named, shares in self.shares.items():
            if not math.isclose(total := sum(shares.values()), 1, rel_tol=TOLERANCE):
                self.broken(f"shares: those of {_named(named)} add up to {total:g}, not 1")

    def deliveries(self) -> pd.DataFrame:
        """The flows to customers that the assignment calls for. No origin means direct."""
        demand = _compact(self.problem.demand, "period", "customer", "product")
        lot = LOT[self.problem.sourcing]
        if lot != ["customer"]:
            demand = demand[demand["quantity"] > 0]
        number = demand.groupby(lot, sort=False, observed=True).ngroup()
        sources = []
        for n, key in enumerate(_rows(demand[~number.duplicated()], *lot)):
            customer, product, period = (*key, None, None)[:3]
            keys = key, (customer, product, None), (customer, None, period), (customer, None, None)
            shares = next(filter(None, (self.shares.get(k[: len(lot)]) for k in keys)), {})
            if not shares:
                self.broken(f"one centre: {_named(key[:2])} has none")
            sources += [(n, site, share) for site, share in shares.items() if share]
        given = pd.DataFrame(sources, columns=["lot", "origin", "share"], dtype=object)
        given = given.astype({"lot": int, "origin": "category", "share": float})
        due = demand.assign(lot=number).merge(given)
        due["quantity"] *= due["share"]
        return due.rename(columns={"customer": "destination"})[list(FLOW)]

    def deliver(self, due: pd.DataFrame) -> None:
        direct, wanted = due["origin"].isna(), due["quantity"] > 0
        self.needed = {
            "inbound": _totals(due[wanted & ~direct], "period", "origin", "product"),
            "direct": _totals(due[wanted & direct], "period", "destination", "product"),
        }
        weights = due["quantity"] * due["product"].map(self.weight).astype(float)
        kilograms = _totals(due.assign(quantity=weights)[~direct], "origin", "destination")
        rates = _lookup(self.problem.outbound_rates, "site", "customer", "rate")
        for (site, customer), kg in kilograms.items():
            if (site, customer) not in rates:
                self.broken(f"route: there is none from {site} to customer {customer}")
            self.cost += kg * rates.get((site, customer), 0)
        self.routes = set(kilograms)
        reached = {c for f, c in self.rates["direct"] if f in self.plants}
        for customer in due.loc[direct, "destination"].unique():
            if customer not in reached:
                self.broken(f"route: {customer} has no centre, and no direct route")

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
                    f"capacity: site {site} sends {number_text(kg)} kg in {period}, "
                    f"above {most:,.10g}"
                )
        for site in (site for site in areas if site not in self.sites):
            self.broken(f"unknown name: {site}, in the plan's sites, is not a site")

        serving, periods, opened = {site for site, _ in self.routes}, len(problem.periods), 0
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
                    f"area: {site} has {number_text(area)} m², "
                    f"and its peak needs {number_text(need)}"
                )
            if _above(problem.min_area, area):
                self.broken(
                    f"min_area: {site} has {number_text(area)} m², below {problem.min_area:,g}"
                )
            if _above(area, row.max_area):
                self.broken(f"max_area: {site} has {number_text(area)} m², above {row.max_area:,g}")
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
                    f"capacity: {plant} sends {number_text(total)} kg in {period}, "
                    f"above {most:,.10g}"
                )

    def compare_outbound(self, flows: pd.DataFrame, due: pd.DataFrame) -> None:
        """The deliveries listed are those that the assignment calls for."""
        for site, customer in _totals(flows, "origin", "destination"):
            if (site, customer) not in self.routes:
                self.broken(f"one centre: {site} delivers to {customer}, which is not its customer")
        # Give equal deliveries one number, column by column.
        number = np.zeros(len(due) + len(flows), int)
        for name in FLOW[:-1]:
            known = pd.Index(list(due[name].unique()), dtype=object)
            codes = [
                known.get_indexer(list(names))[code]
                for code, names in (pd.factorize(t[name]) for t in (due, flows))
            ]
            number = pd.factorize(number * (len(known) + 1) + np.concatenate(codes) + 1)[0]
        excess = np.bincount(number, np.r_[-due["quantity"], flows["quantity"]])
        wrong = np.abs(excess) > TOLERANCE * np.bincount(
            number[: len(due)], due["quantity"], len(excess)
        )
        for table, numbers in ((due, number[: len(due)]), (flows, number[len(due) :])):
            rows = table[wrong[numbers]].assign(quantity=excess[numbers[wrong[numbers]]])
            for period, site, customer, product, units in _rows(rows, *FLOW):
                amount = f"{abs(units):,g} too {'many' if units > 0 else 'few'}"
                self.broken(
                    f"demand: {customer} gets {amount} of {product} in {period} from {site}"
                )


def _compact(table: pd.DataFrame, *names: str) -> pd.DataFrame:
    """These columns of names as categories, and quantity. A million rows then take little room."""
    return table[[*names, "quantity"]].astype(dict.fromkeys(names, "category"))


def _totals(flows: pd.DataFrame, *key: str) -> dict[Any, float]:
    sums = flows.groupby(list(key), sort=False, observed=True)["quantity"].sum()
    return dict(zip(sums.index.tolist(), sums.tolist(), strict=True))


def _above(value: float, limit: float) -> bool:
    """Whether a value passes its limit by more than rounding. A blank limit is never passed."""
    return value > limit * (1 + TOLERANCE)


def _named(key: Iterable[Any]) -> str:
    return ", ".join(str(name) for name in key if name is not None)


def _rows(table: pd.DataFrame, *columns: str) -> Iterator[tuple[Any, ...]]:
    return zip(*(table[column].tolist() for column in columns), strict=True)


def _lookup(table: pd.DataFrame, first: str, second: str, value: str) -> dict[Any, float]:
    return {(a, b): number for a, b, number in _rows(table, first, second, value)}
