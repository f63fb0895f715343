"""Score a network and list the rules that it breaks, with no solver and no code of the model."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import replace

import pandas as pd

from estiba.core.plans import plan_tables, unknown_names
from estiba.core.result import Report
from estiba.core.rules import UNKNOWN_NAME, Rule, Rules
from estiba.network.audit import FLOW, Audit
from estiba.network.ledger import Ledger
from estiba.network.problem import CUSTOMER, LOT, PERIOD, PRODUCT, QUANTITY, SITE_NAME, Problem
from estiba.tables import Column, Table

_NO_PRICE = "Goods that come from nowhere, or by no route, have no price."

RULES = Rules(
    {
        "demand": Rule("Each customer gets what it orders.", limit=False),
        "shares": Rule("The shares of a lot's sources add up to 1.", limit=False),
        "one centre": Rule('Each lot comes from one place, unless sourcing is "split".'),
        "area": Rule("A centre's area holds its offices and the stock of its fullest period."),
        "min_area": Rule("No centre is smaller than min_area."),
        "max_area": Rule("No centre is larger than its site's max_area."),
        "status": Rule("A site that must be open is open, and one that must be shut is shut."),
        "max_sites": Rule("At most max_sites centres open."),
        "capacity": Rule("No site or plant sends more in a period than its capacity."),
        "open": Rule(
            "A site that serves anyone is open.",
            fixed="A site that serves anyone is a centre, and is priced as one.",
        ),
        "balance": Rule(
            "The plants send what each centre, and each customer served direct, needs.",
            limit=False,
            fixed=_NO_PRICE,
        ),
        "route": Rule(
            "Goods travel only on routes that have a rate.", limit=False, fixed=_NO_PRICE
        ),
        "supply": Rule("A plant sends only what it supplies.", limit=False, fixed=_NO_PRICE),
        "unknown name": UNKNOWN_NAME,
    }
)
"""The rules that `check` tests, by the name that starts each violation and that `waive` takes."""

_WHO = (CUSTOMER, replace(SITE_NAME, blank=True))
_WHAT = replace(PRODUCT, optional=True)
_WHEN = replace(PERIOD, optional=True)
_SHARE = Column("share", "number", "Of the lot, from 0 to 1.", aliases=("fracción",), optional=True)
ASSIGNMENTS = {
    sourcing: Table("assignment", "Who serves whom.", (*_WHO, *more, _SHARE), may_be_empty=True)
    for sourcing, more in (("single", ()), ("by_product", (_WHAT,)), ("split", (_WHAT, _WHEN)))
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

# What a flow's origin and destination are, on each leg.
_ENDS = {
    "inbound": ("plant", "site"),
    "outbound": ("site", "customer"),
    "direct": ("plant", "customer"),
}

_Known = Mapping[str, Collection[Hashable]]


def check(problem: Problem, plan: object = None, **own: pd.DataFrame) -> Report:
    """Price a network, and list the rules that it breaks.

    Args:
        problem: The tables and settings.
        plan: A result, a dict of tables, the assignment alone, or the path of a plan's workbook.
        own: Tables by name, in place of those in `plan`. Only `assignment` (customer, site) is
            needed. A blank site means direct shipment, and a column share divides a lot among
            sites. Where sourcing allows, columns product and period narrow a row, and a blank in
            them means all. Without `sites` (site, area in m²), each centre is as small as the
            rules allow. Without inbound or direct `flows`, each product comes from its cheapest
            plant.

    Returns:
        The freight, rent and fixed costs over all periods, and each violation of `RULES`.

    Raises:
        DataError: A table is missing, or can't be read.
    """
    wanted = (ASSIGNMENTS[problem.sourcing], CENTRES, FLOWS)
    assignment, centres, flows = plan_tables(problem, plan, own, *wanted)
    known = _known_names(problem)
    audit, unknown = _audit_of(problem, known, assignment, centres)
    ledger = Ledger.of(flows, "leg", *FLOW)
    unknown += _unknown_in_flows(flows, ledger, known)
    report = audit.report(ledger)
    return Report(report.objective, unknown + report.violations)


def audit_decisions(
    problem: Problem, plan: object, own: Mapping[str, object]
) -> tuple[Audit, list[str]]:
    """The audit of a plan's assignment and sites, whatever its flows, and its unknown names."""
    assignment, centres = plan_tables(problem, plan, own, ASSIGNMENTS[problem.sourcing], CENTRES)
    return _audit_of(problem, _known_names(problem), assignment, centres)


def _audit_of(
    problem: Problem, known: _Known, assignment: pd.DataFrame, centres: pd.DataFrame
) -> tuple[Audit, list[str]]:
    """The audit of the rows whose names are known, and a violation for each other name."""
    unknown = []
    for column in (*LOT[problem.sourcing], "site"):
        if column in assignment:
            unknown += unknown_names("assignment", assignment[column], known[column])
    if unknown:
        assignment = assignment[assignment["site"].isna() | assignment["site"].isin(known["site"])]
    unknown += unknown_names("sites", centres["site"], known["site"])
    return Audit(problem, assignment, centres if len(centres) else None), unknown


def _known_names(problem: Problem) -> _Known:
    """The names in any table. Today's plan may well list a customer who orders nothing now."""
    known: dict[str, dict[Hashable, None]] = {}
    for kind in ("site", "plant", "customer", "product", "period"):
        known[kind] = {}
        for declared in problem.schema.tables:
            if any(column.name == kind for column in declared.columns):
                names = getattr(problem, declared.name)[kind].unique().tolist()
                known[kind] |= dict.fromkeys(names)
    return known


def _unknown_in_flows(flows: pd.DataFrame, ledger: Ledger, known: _Known) -> list[str]:
    unknown = []
    for kind in ("period", "product"):
        unknown += unknown_names("flows", flows[kind], known[kind])
    for leg, kinds in _ENDS.items():
        rows = ledger.having("leg", leg)
        for end, kind in zip(("origin", "destination"), kinds, strict=True):
            unknown += unknown_names("flows", flows[end][rows].rename(kind), known[kind])
    return unknown
