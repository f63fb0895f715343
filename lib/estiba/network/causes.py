"""Why a problem has no network, in warehouse terms and with numbers."""

import re
import warnings
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from itertools import islice

import numpy as np
import pandas as pd
import pulp

from estiba import tables
from estiba.core.elastic import must_give
from estiba.core.run import Run
from estiba.core.status import ROUNDING, number_text
from estiba.errors import DataNotice, Infeasible
from estiba.network.methods.arrays import Arrays

SHOWN = 8
SLACK = 1 + ROUNDING  # a sum that equals its limit must not pass it by rounding
SOURCING = {
    "single": "with each customer served whole from one centre",
    "by_product": "with each product of a customer served whole from one centre",
    "split": "even with orders divided among centres",
}


def refuse_hopeless(a: Arrays) -> None:
    """Raise Infeasible if the data alone shows that no network exists, or else notice doubts."""
    freight = a.freight()
    housed = np.isinf(freight[a.direct])  # the lots that need a centre
    for causes in (_supply(a), _sites(a, housed), _lots(a, freight), _totals(a, housed)):
        if found := list(causes):
            raise Infeasible("\n".join([_listed(found), *_misspelt_names(a)]))
    _warn([*_misspelt_names(a), *_idle_options(a, housed)])


def notice_misspelt(a: Arrays) -> None:
    """Point out a name that seems misspelt, since it loses its routes."""
    _warn(_misspelt_names(a))


def limits_of(a: Arrays, lp: pulp.LpProblem, prefix: str = "") -> dict[str, str]:
    """Each constraint that an error may ask the reader to relax, in words, by its name.

    Args:
        a: The problem that the model was built for.
        lp: The model. Its constraints are named by family and position, as in model.py.
        prefix: Only the constraints whose names start with this.
    """
    families: dict[str, tuple] = {
        "max_sites": ("max_sites",),
        "max_area": ("the maximum area of {} (m²)", a.sites),
        "capacity_site": ("the capacity of site {} in {} (kg)", a.sites, a.periods),
        "capacity_plant": ("the capacity of {} in {} (kg)", a.plants, a.periods),
        "capacity_product": (
            "the capacity of {} for {} in {} (units)",
            a.plants,
            a.products,
            a.periods,
        ),
    }
    pattern = re.compile(rf"{prefix}({'|'.join(families)})([_\d]*)")
    limits = {}
    for row in lp.constraints():
        if found := pattern.fullmatch(row.name or ""):
            words, *axes = families[found[1]]
            positions = map(int, found[2].split("_")[1:])
            names = (axis[position] for axis, position in zip(axes, positions, strict=True))
            limits[row.name] = words.format(*names)
    return limits


def stretched(
    a: Arrays, lp: pulp.LpProblem, limits: dict[str, str], run: Run, lead: str = ""
) -> Infeasible:
    """The error for a model that has no solution, though its data passed every check.

    One more centre would always look cheaper than some square metres, so max_sites is tried apart
    from the other ``limits``, and together with them only if neither is enough.
    """
    lead = lead or f"No network fits the limits, {SOURCING[a.problem.sourcing]}."
    count = {name: words for name, words in limits.items() if name == "max_sites"}
    sizes = {name: words for name, words in limits.items() if name != "max_sites"}

    def remedy(limits: dict[str, str]) -> str:
        amounts = must_give(lp, limits, time_limit=min(run.left / 2, 10))
        noise = 1e-7 * max(amounts.values(), default=0)  # as is left on the limit of a shut site
        return _listed(
            [f"- {what} rose by {number_text(by)}" for what, by in amounts.items() if by > noise]
        )

    remedies = "\nor else if:\n".join(filter(None, map(remedy, (sizes, count))))
    if not remedies and count and sizes:
        remedies = remedy(limits)
    if remedies:
        return Infeasible(f"{lead} One would if:\n{remedies}")
    return Infeasible(
        f"{lead} Look at the routes of the {len(a.customers):,} customers, the maximum areas, "
        "the capacities and max_sites together."
    )


def _warn(doubts: Iterable[str]) -> None:
    for doubt in doubts:
        warnings.warn(doubt, DataNotice, stacklevel=6)


def _misspelt_names(a: Arrays) -> Iterator[str]:
    problem = a.problem
    yield from _misspelt(
        problem.outbound_rates["customer"], "outbound_rates", a.customers, "demand"
    )
    yield from _misspelt(problem.inbound_rates["plant"], "inbound_rates", a.plants, "supply")
    yield from _misspelt(problem.direct_rates["customer"], "direct_rates", a.customers, "demand")
    yield from _misspelt(problem.direct_rates["plant"], "direct_rates", a.plants, "supply")


def _idle_options(a: Arrays, housed: np.ndarray) -> Iterator[str]:
    sourcing = a.problem.sourcing
    if a.has_direct and housed.all():
        hint = ' With sourcing="by_product", single products could.' * (sourcing == "single")
        yield (
            "direct_rates is unused: the plants with direct routes to a customer do not supply "
            f"what it buys, so nothing can go direct.{hint}"
        )
    if sourcing == "by_product" and len(np.unique(a.buyer)) == len(a.lots):
        yield 'No customer buys two products, so sourcing="by_product" has nothing to separate.'
    if not a.kilograms.any() and tables.filled(a.problem, "sites")["capacity"].notna().any():
        yield "The sites' capacities are in kg, and the demand weighs nothing, so they are unused."


def _misspelt(names: pd.Series, table: str, known: pd.Index, home: str) -> Iterator[str]:
    """Names with routes that nothing uses, and that are a few letters from a name in use."""
    for name in names[~names.isin(known)].unique()[:50]:
        digits = re.findall(r"\d+", str(name))
        alike = [text for text in map(str, known) if re.findall(r"\d+", text) == digits]
        for guess in get_close_matches(str(name), alike, n=1, cutoff=0.8):
            yield f"{name} is in {table} but not in {home}, so it is unused. Did you mean {guess}?"


def _supply(a: Arrays) -> Iterator[str]:
    units = np.bincount(a.p, a.quantity, len(a.products))
    for p in np.flatnonzero((units > 0) & ~a.makes.any(axis=0)):
        yield f"No plant supplies {a.products[p]}, and demand is {number_text(units[p])} units."

    by_weight = np.full(a.makes.shape, np.inf)
    np.divide(a.plant_capacity[:, None], a.weight, out=by_weight, where=a.weight > 0)
    most = np.where(a.makes, np.minimum(a.product_capacity, by_weight), 0).sum(axis=0)
    for p in np.flatnonzero(a.rationed):
        wanted = np.bincount(a.t[a.p == p], a.quantity[a.p == p], len(a.periods))
        if wanted.max() > most[p] * SLACK:
            yield (
                f"Customers want {number_text(wanted.max())} units of {a.products[p]} in "
                f"{a.periods[wanted.argmax()]}, and its plants can send {number_text(most[p])}."
            )
    kilograms = a.kilograms.sum(axis=0)
    if kilograms.max() > a.plant_capacity.sum() * SLACK:
        yield (
            f"Customers want {number_text(kilograms.max())} kg in {a.periods[kilograms.argmax()]}, "
            f"and all the plants together can send {number_text(a.plant_capacity.sum())}."
        )


def _sites(a: Arrays, housed: np.ndarray) -> Iterator[str]:
    for s in np.flatnonzero(a.forced & ~a.usable):
        yield (
            f"{a.sites[s]} must open, but its maximum area of {a.max_area[s]:,g} m² is below "
            f"the {a.min_area:,g} m² of the smallest centre."
        )
    if a.forced.sum() > a.max_sites:
        forced = _names(a.sites[a.forced])
        yield f"{a.forced.sum()} sites must open ({forced}), but max_sites is {a.max_sites}."
    if housed.any() and not a.usable.any():
        yield (
            f"None of the {len(a.sites)} sites can open: each is shut, or its maximum area is "
            f"below the {a.min_area:,g} m² of the smallest centre."
        )


def _lots(a: Arrays, freight: np.ndarray) -> Iterator[str]:
    offices = a.office_area
    divide = ' With sourcing="split", centres could share it.'
    stranded = np.flatnonzero(~(np.isfinite(freight) & a.fits()).any(axis=0))
    # One line for each customer is enough.
    for j in stranded[np.unique(a.buyer[stranded], return_index=True)[1]]:
        who = f"{', '.join(map(str, a.lots.iloc[j]))} ({number_text(a.kilograms[j].sum())} kg)"
        reach = np.isfinite(a.outbound_rate[:, a.buyer[j]])
        stocked = a.usable & np.isfinite(freight[:-1, j])
        roomy = stocked & (a.floor[j].max() + offices <= a.max_area * SLACK)
        if not reach.any():
            direct = ", and no direct routes bring all that it buys" * a.has_direct
            yield f"No site reaches {who}: it has no row in outbound_rates{direct}."
        elif not (reach & a.usable).any():
            sites = _names(a.sites[reach])
            yield f"No site that can open reaches {who}. Shut, or too small for a centre: {sites}."
        elif not stocked.any():
            bought = a.units[[j]].indices
            lacks = (
                f"{a.sites[s]} lacks {a.products[bought[a.supply_price[s, bought].argmax()]]}"
                for s in np.flatnonzero(reach & a.usable)
            )
            yield (
                f"No site that reaches {who} has inbound routes for all that it buys: "
                f"{_names(lacks)}."
            )
        elif not roomy.any():
            yield (
                f"{who} alone needs {number_text(a.floor[j].max() + offices)} m² in "
                f"{a.periods[a.floor[j].argmax()]}, and the largest maximum area among the sites "
                f"that could serve it is {a.max_area[stocked].max():,g} m².{divide}"
            )
        else:
            yield (
                f"{who} alone takes {number_text(a.kilograms[j].max())} kg in "
                f"{a.periods[a.kilograms[j].argmax()]}, and the largest capacity among the sites "
                f"that could hold it is {number_text(a.site_capacity[roomy].max())} kg.{divide}"
            )


def _totals(a: Arrays, housed: np.ndarray) -> Iterator[str]:
    limited = " that max_sites allows" if a.max_sites < a.usable.sum() else ""
    demand = "Demand" if housed.all() else "Demand that cannot go direct"
    for use, room, unit, limits in (
        (a.floor, a.max_area - a.office_area, "m² for stock", "maximum areas"),
        (a.kilograms, a.site_capacity, "kg", "capacities"),
    ):
        need = use[housed].sum(axis=0)
        most = np.sort(room[a.usable])[::-1][: a.max_sites].sum()
        if need.max() > most * SLACK:
            yield (
                f"{demand} in {a.periods[need.argmax()]} needs {number_text(need.max())} "
                f"{unit}, but the {limits} of the sites{limited} leave {number_text(most)}."
            )


def _names(names: Iterable[object]) -> str:
    first = [str(name) for name in islice(names, SHOWN + 1)]
    return ", ".join(first[:SHOWN]) + (" and more" if len(first) > SHOWN else "")


def _listed(lines: list[str]) -> str:
    more = [f"... and {len(lines) - SHOWN:,} more."] if len(lines) > SHOWN else []
    return "\n".join([*lines[:SHOWN], *more]).replace(" 00:00:00", "")  # periods may be dates
