"""A checked network, and its saving against today's."""

import math
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estiba.core import result
from estiba.core.result import Report
from estiba.errors import DataError, Infeasible
from estiba.network.audit import FLOW, Audit
from estiba.network.check import audit_decisions, check
from estiba.network.ledger import Key, Ledger
from estiba.network.methods.arrays import prepare
from estiba.network.methods.supply import best_supply
from estiba.network.problem import Problem

SHEET_ROWS = 1_000_000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(result.Result):
    """A checked network. The objective is freight, rent and fixed costs over the whole horizon.

    Attributes:
        sites: For each open site: area (m²), peak_period, peak_pallets, customers (how many).
        assignment: For each customer, its site, which is blank if plants serve it direct. Sourcing
            "by_product" adds a product column, and "split" adds period and share too. A model of
            your own that divides a lot also adds share.
        costs: For each open site: inbound, outbound, rent, fixed and total. Direct rates add a
            column, direct, whose cost stands in a last row with a blank site.
        usage: For each open site and period: pallets, the area used and idle (m²) and, if any site
            has a capacity, the weight sent (kg).
        flows: For each leg (inbound, outbound, direct), period, origin, destination and product:
            quantity (units), weight (kg), pallets and cost.
    """

    problem: Problem
    sites: pd.DataFrame
    assignment: pd.DataFrame
    costs: pd.DataFrame
    usage: pd.DataFrame
    flows: pd.DataFrame

    def flows_at(self, site: Hashable) -> pd.DataFrame:
        """The flows that enter or leave one centre.

        Args:
            site: The name of an open site.

        Returns:
            Those rows of `flows`.

        Raises:
            DataError: No centre opens there.
        """
        if site not in set(self.sites["site"]):
            known = ", ".join(map(str, self.sites["site"]))
            raise DataError(f"No centre opens at {site!r}. The centres are {known}.")
        flows = self.flows
        centre = np.where(flows["leg"] == "inbound", flows["destination"], flows["origin"])
        return flows[(centre == site) & (flows["leg"] != "direct")].reset_index(drop=True)

    def peak_pallets(self, site: Hashable) -> pd.DataFrame:
        """What one centre holds in the period that sets its area.

        Args:
            site: The name of an open site.

        Returns:
            A row for each product, with quantity (units) and pallets. Pallets are fractional, as
            in the area formula, and add up to the site's `peak_pallets`.

        Raises:
            DataError: No centre opens there.
        """
        flows = self.flows_at(site)
        peak = self.sites.set_index("site").loc[site, "peak_period"]
        held = flows[(flows["leg"] == "outbound") & (flows["period"] == peak)]
        by_product = held.groupby("product", sort=False)[["quantity", "pallets"]].sum()
        return by_product.sort_values("pallets", ascending=False).reset_index()

    def _price_today(self, today: object, own: dict[str, object]) -> Report:
        """Price today's assignment and areas, with the plants chosen as freely as ours were.

        The flows in a saved plan belong to the demand and rates of its own day, so only flows
        that are given by name are kept.
        """
        if "flows" in own:
            return check(self.problem, today, **own)
        audit, unknown = audit_decisions(self.problem, today, own)
        report = self._with_best_plants(audit)
        return Report(report.objective, unknown + report.violations)

    def _with_best_plants(self, audit: Audit) -> Report:
        ours = Audit(self.problem, self.assignment, self.sites)
        if all(_same(needed, ours.needed[leg]) for leg, needed in audit.needed.items()):
            # Our own flows fit. They also keep any rule of the reader's on flows.
            supplied = self.flows[self.flows["leg"] != "outbound"]
            return audit.report(Ledger.of(supplied, "leg", *FLOW))
        cheapest = audit.report()
        if "capacity" in cheapest.broken and "capacity" not in self.waived:
            with suppress(Infeasible):
                return audit.supplied(best_supply(prepare(self.problem), audit))
        return cheapest

    def _sheets(self) -> dict[str, pd.DataFrame]:
        """Flows that outgrow an Excel sheet go on in "flows 2", "flows 3" and so on."""
        sheets = self._tables()
        for number, row in enumerate(range(0, len(self.flows), SHEET_ROWS), 1):
            name = f"flows {number}" if number > 1 else "flows"
            sheets[name] = self.flows[row : row + SHEET_ROWS]
        return sheets


def check_own(problem: Problem, result: Result) -> Report:
    """The checker's verdict on tables that ``tabulate`` has just made, which need no reading."""
    audit = Audit(problem, result.assignment, result.sites)
    return audit.report(Ledger.of(result.flows, "leg", *FLOW))


def main_sources(result: Result) -> dict[Hashable, Hashable]:
    """The site that sends each customer the most weight, or None if that comes direct."""
    sources = dict(zip(result.assignment["customer"], result.assignment["site"], strict=True))
    if len(sources) == len(result.assignment):
        return sources
    flows = result.flows[result.flows["leg"] != "inbound"]
    flows = flows.assign(origin=flows["origin"].astype(object).where(flows["leg"] != "direct", ""))
    sent = flows.groupby(["destination", "origin"], sort=False)["weight"].sum()
    for customer, site in sent.sort_values(kind="stable").index:
        sources[customer] = None if site == "" else site
    return sources


def _same(one: Mapping[Key, float], other: Mapping[Key, float]) -> bool:
    return one.keys() == other.keys() and all(math.isclose(one[key], other[key]) for key in one)
