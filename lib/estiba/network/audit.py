"""The checker's work: follow the goods back from the customers, and add up the bill on the way."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from estiba import tables
from estiba.core.result import Report
from estiba.core.status import number_text
from estiba.network.ledger import Key, Ledger
from estiba.network.problem import LOT, Problem

TOLERANCE = 1e-5  # relative: a solver's 1 may be 0.999999
FLOW = ("origin", "destination", "product", "period")

Shares = dict[Hashable, float]  # of one lot, by site, or by None for direct shipment
Sent = Mapping[str, Mapping[Key, float]]  # units that leave the plants, by leg and then by FLOW


class _Site(NamedTuple):
    rent: float
    fixed_cost: float
    max_area: float
    capacity: float
    status: str


class Audit:
    """All that follows from who serves whom, and from the areas. The names must be known ones.

    Attributes:
        needed: The units that the plants must send, by leg and then (place, product, period).
    """

    def __init__(
        self, problem: Problem, assignment: pd.DataFrame, centres: pd.DataFrame | None
    ) -> None:
        """With no table of ``centres``, each centre is as small as the rules allow."""
        self._problem = problem
        self._cost = 0.0
        self.areas: dict[Hashable, float] = {}  # of the open centres
        self._violations: list[str] = []
        sites = _rows(tables.filled(problem, "sites"), "site", *_Site._fields)
        self._sites = {name: _Site(*cells) for name, *cells in sites}
        self._weight = dict(_rows(problem.products, "product", "weight"))
        self._supply = _lookup(tables.filled(problem, "supply"), "plant", "product", "capacity")
        self._rates = {
            "inbound": _lookup(problem.inbound_rates, "plant", "site", "rate"),
            "direct": _lookup(problem.direct_rates, "plant", "customer", "rate"),
        }

        due = self._deliveries(self._shares(assignment))
        is_direct = due.having("origin", None)
        self._outbound = due.take(~is_direct)
        direct = due.take(is_direct)
        stock = self._outbound.take(self._outbound.quantity > 0)
        self.needed = {
            "inbound": stock.totals("origin", "product", "period"),
            "direct": direct.take(direct.quantity > 0).totals("destination", "product", "period"),
        }
        serving = self._pay_for_deliveries(direct)
        self._check_site_capacities(stock)
        areas = None if centres is None else dict(_rows(centres, "site", "area"))
        self._pay_for_sites(serving, self._floor(stock), areas)

    def report(self, flows: Ledger | None = None) -> Report:
        """The verdict on a table of flows. A leg that it lacks is supplied at the least cost."""
        if flows is None:
            return self.supplied(self.cheapest_supply())
        sent = {}
        for leg in self._rates:
            given = flows.take(flows.having("leg", leg))
            sent[leg] = given.totals(*FLOW) or dict(self._from_cheapest_plants(leg))
        report = self.supplied(sent)
        outbound = flows.take(flows.having("leg", "outbound"))
        if not len(outbound.quantity):
            return report
        return Report(report.objective, report.violations + _tidy(self._misdelivered(outbound)))

    def cheapest_supply(self) -> dict[str, dict[Key, float]]:
        """The flows if each product comes from its cheapest plant, whatever its capacity."""
        return {leg: dict(self._from_cheapest_plants(leg)) for leg in self._rates}

    def supplied(self, sent: Sent) -> Report:
        """The verdict on the plan, with these flows from the plants."""
        cost = self._cost
        violations = list(self._violations)
        units: dict[Key, float] = defaultdict(float)
        for leg, rates in self._rates.items():
            received: dict[Key, float] = defaultdict(float)
            for (plant, place, product, period), quantity in sent[leg].items():
                if (plant, product) not in self._supply:
                    violations.append(f"supply: {plant} does not supply {product}")
                elif (plant, place) not in rates:
                    violations.append(f"route: there is none from plant {plant} to {place}")
                else:
                    received[place, product, period] += quantity
                    units[plant, product, period] += quantity
                    cost += quantity * self._weight[product] * rates[plant, place]
            violations += self._imbalances(leg, received)
        violations += self._overworked_plants(units)
        return Report(cost, _tidy(violations))

    def _shares(self, assignment: pd.DataFrame) -> dict[Key, Shares]:
        """The sources of each lot that the table names. None stands for any product or period."""
        divisible = self._problem.sourcing == "split"
        columns = (*LOT[self._problem.sourcing], "site", "share")
        by_lot: dict[Key, Shares] = defaultdict(dict)
        cells = (_or_none(assignment, column) for column in columns)
        for *lot, site, share in zip(*cells, strict=True):
            shares = by_lot[tuple(lot)]
            earlier = shares.get(site, 0) if divisible else 0
            shares[site] = earlier + (1 if share is None else share)

        for named, shares in by_lot.items():
            used = ["direct shipment" if site is None else site for site in shares if shares[site]]
            if not divisible and len(used) > 1:
                both = " and ".join(map(str, used))
                self._violations.append(f"one centre: {_named(named)} has both {both}")
            if not math.isclose(total := sum(shares.values()), 1, rel_tol=TOLERANCE):
                self._violations.append(
                    f"shares: those of {_named(named)} add up to {total:g}, not 1"
                )
        return dict(by_lot)

    def _deliveries(self, by_lot: Mapping[Key, Shares]) -> Ledger:
        """The flows to customers that the assignment calls for. An origin of None means direct."""
        columns = LOT[self._problem.sourcing]
        demand = Ledger.of(self._problem.demand, "customer", "product", "period")
        if self._problem.sourcing != "single":
            demand = demand.take(demand.quantity > 0)
        lot_of_row, rows = demand.groups(*columns)
        buys = np.bincount(lot_of_row, demand.quantity, len(rows)) > 0
        origins = {site: number for number, site in enumerate([*self._sites, None])}
        entries = []
        for number, lot in enumerate(demand.keys(rows, *columns)):
            customer, product, period = (*lot, None, None)[:3]
            wider = (
                lot,
                (customer, product, None),
                (customer, None, period),
                (customer, None, None),
            )
            shares = next(filter(None, (by_lot.get(key[: len(lot)]) for key in wider)), {})
            if not shares and buys[number]:
                self._violations.append(f"demand: no centre serves {_named(lot[:2])}")
            elif not shares:
                self._violations.append(f"one centre: {customer}, which buys nothing, has none")
            entries += [(number, origins[site], share) for site, share in shares.items() if share]

        # Repeat each row of demand once for each source of its lot.
        lot_number, origin, share = np.array(entries, float).reshape(-1, 3).T
        sources = np.bincount(lot_number.astype(int), minlength=len(rows))
        repeats = sources[lot_of_row]
        row = np.repeat(np.arange(len(repeats)), repeats)
        entry = np.cumsum(sources)[lot_of_row[row]] - np.cumsum(repeats)[row] + np.arange(len(row))
        due = demand.take(row)
        return Ledger(
            {"origin": list(origins), **_with_destination(due.names)},
            {"origin": origin.astype(np.int32)[entry], **_with_destination(due.codes)},
            due.quantity * share[entry],
        )

    def _pay_for_deliveries(self, direct: Ledger) -> set[Hashable]:
        """Add the freight from centres to customers, and return the sites that serve anyone."""
        rates = _lookup(self._problem.outbound_rates, "site", "customer", "rate")
        kilograms = self._outbound.times("product", self._weight).totals("origin", "destination")
        for (site, customer), weight in kilograms.items():
            if (site, customer) not in rates:
                self._violations.append(f"route: there is none from {site} to customer {customer}")
            self._cost += weight * rates.get((site, customer), 0)
        plants = {plant for plant, _ in self._supply}
        reached = {customer for plant, customer in self._rates["direct"] if plant in plants}
        for (customer,) in direct.totals("destination"):
            if customer not in reached:
                self._violations.append(f"route: {customer} has no centre, and no direct route")
        return {site for site, _ in kilograms}

    def _check_site_capacities(self, stock: Ledger) -> None:
        sent = stock.times("product", self._weight).totals("origin", "period")
        for (site, period), kilograms in sent.items():
            if _above(kilograms, most := self._sites[site].capacity):
                self._violations.append(
                    f"capacity: site {site} sends {number_text(kilograms)} kg in {period}, "
                    f"above {most:,.10g}"
                )

    def _floor(self, stock: Ledger) -> dict[Hashable, float]:
        """The m² that each site needs in its fullest period, offices included."""
        problem = self._problem
        products = _rows(problem.products, "product", "units_per_pallet")
        pallets = stock.times("product", {product: 1 / units for product, units in products})
        peak = dict.fromkeys(self._sites, 0.0)
        for (site, _), held in pallets.totals("origin", "period").items():
            peak[site] = max(peak[site], held)
        racks = problem.pallet_area * problem.aisle_factor / problem.levels
        per_pallet = racks * (1 + problem.picking_share)
        return {site: held * per_pallet + problem.office_area for site, held in peak.items()}

    def _pay_for_sites(
        self,
        serving: set[Hashable],
        floor: Mapping[Hashable, float],
        areas: Mapping[Hashable, float] | None,
    ) -> None:
        problem = self._problem
        periods = len(self._outbound.names["period"])
        for name, site in self._sites.items():
            must_open = site.status == "open"
            area = max(floor[name], problem.min_area)
            if areas is None:
                is_open = name in serving or must_open
            elif name in areas:
                area = areas[name]
                # A row of 0 m² is a shut site, unless a centre of no area is allowed or required.
                allowed = not (problem.min_area or problem.office_area)
                is_open = name in serving or area > 0 or allowed or must_open
            else:
                is_open = name in serving
                if is_open:
                    self._violations.append(
                        f"open: {name} serves customers, but is not among the plan's sites"
                    )
                elif must_open:
                    self._violations.append(f"status: {name} must be open")
            if is_open:
                self._violations += self._faults_of_centre(name, area, floor[name])
                self._cost += periods * site.rent * area + site.fixed_cost
                self.areas[name] = area
        opened = len(self.areas)
        if problem.max_sites and opened > problem.max_sites:
            self._violations.append(
                f"max_sites: {opened} centres open, and the limit is {problem.max_sites}"
            )

    def _faults_of_centre(self, name: Hashable, area: float, need: float) -> Iterator[str]:
        site = self._sites[name]
        has = f"{name} has {number_text(area)} m²"
        if site.status == "shut":
            yield f"status: {name} must be shut"
        if _above(need, area):
            yield f"area: {has}, and its peak needs {number_text(need)}"
        if _above(self._problem.min_area, area):
            yield f"min_area: {has}, below {self._problem.min_area:,g}"
        if _above(area, site.max_area):
            yield f"max_area: {has}, above {site.max_area:,g}"

    def _from_cheapest_plants(self, leg: str) -> Iterator[tuple[Key, float]]:
        makers = defaultdict(list)
        for plant, product in self._supply:
            makers[product].append(plant)
        rates = self._rates[leg]
        for (place, product, period), quantity in self.needed[leg].items():
            offers = {f: rates[f, place] for f in makers[product] if (f, place) in rates}
            if offers:
                yield (min(offers, key=offers.__getitem__), place, product, period), quantity

    def _imbalances(self, leg: str, received: dict[Key, float]) -> Iterator[str]:
        needed = self.needed[leg]
        for key in needed | received:
            need = needed.get(key, 0)
            got = received.get(key, 0)
            # A centre may hold more than it sends. A customer takes only what it ordered.
            if _above(need, got) or (leg == "direct" and _above(got, need)):
                place, product, period = key
                yield f"balance: {place} gets {got:g} of {need:,g} {product} in {period}"

    def _overworked_plants(self, units: Mapping[Key, float]) -> Iterator[str]:
        kilograms: dict[Key, float] = defaultdict(float)
        for (plant, product, period), total in units.items():
            kilograms[plant, period] += total * self._weight[product]
            if _above(total, most := self._supply[plant, product]):
                sent = f"{total:,g} {product}"
                yield f"capacity: {plant} sends {sent} in {period}, above {most:,.10g}"
        capacity = dict(_rows(tables.filled(self._problem, "plants"), "plant", "capacity"))
        for (plant, period), total in kilograms.items():
            if _above(total, most := capacity.get(plant, math.inf)):
                sent = number_text(total)
                yield f"capacity: {plant} sends {sent} kg in {period}, above {most:,.10g}"

    def _misdelivered(self, listed: Ledger) -> Iterator[str]:
        """Each delivery that differs from the one that the assignment calls for."""
        count = len(self._outbound.quantity)
        both = self._outbound.followed_by(listed)
        group, rows = both.groups(*FLOW)
        due = np.bincount(group[:count], self._outbound.quantity, len(rows))
        excess = np.bincount(group[count:], listed.quantity, len(rows)) - due
        wrong = np.abs(excess) > TOLERANCE * due
        for key, units in zip(both.keys(rows[wrong], *FLOW), excess[wrong], strict=True):
            site, customer, product, period = key
            amount = f"{abs(units):,g} too {'many' if units > 0 else 'few'}"
            yield f"demand: {customer} gets {amount} of {product} in {period} from {site}"


def _with_destination(columns: Mapping) -> dict:
    """The columns of the demand table, named as those of a flow."""
    return {"destination" if name == "customer" else name: columns[name] for name in columns}


def _tidy(violations: Iterable[str]) -> list[str]:
    """Each violation once, with no midnight after a period that is a date."""
    return list(dict.fromkeys(line.replace(" 00:00:00", "") for line in violations))


def _above(value: float, limit: float) -> bool:
    """Whether a value passes its limit by more than rounding. A blank limit is never passed."""
    return value > limit * (1 + TOLERANCE)


def _named(lot: Key) -> str:
    return ", ".join(str(name) for name in lot if name is not None)


def _or_none(table: pd.DataFrame, column: str) -> list:
    """A column's cells, with None for each blank one, and for all if there is no such column."""
    if column not in table:
        return [None] * len(table)
    cells = table[column]
    pairs = zip(cells.tolist(), cells.isna().tolist(), strict=True)
    return [None if blank else cell for cell, blank in pairs]


def _rows(table: pd.DataFrame, *columns: str) -> Iterator[tuple]:
    return zip(*(table[column].tolist() for column in columns), strict=True)


def _lookup(table: pd.DataFrame, first: str, second: str, value: str) -> dict[Key, float]:
    return {(one, other): number for one, other, number in _rows(table, first, second, value)}
