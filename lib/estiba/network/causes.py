"""Why a problem has no network, in warehouse terms and with numbers."""

import re
import warnings
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from estiba.core.elastic import must_give
from estiba.errors import DataNotice, Infeasible
from estiba.network.methods.arrays import Arrays
from estiba.network.model import Formulation
from estiba.network.problem import Problem
from estiba.solver import figure

SHOWN = 8
SLACK = 1 + 1e-9  # a sum that equals its limit must not pass it by rounding


def refuse_hopeless(problem: Problem, a: Arrays) -> None:
    """Raise Infeasible if the data alone shows that no network exists.

    A misspelt name loses its routes, whether or not that is fatal, so it is pointed out too.
    """
    doubts = [
        *_misspelt(problem.outbound_rates["customer"], "outbound_rates", a.customers, "demand"),
        *_misspelt(problem.inbound_rates["plant"], "inbound_rates", a.plants, "supply"),
    ]
    for causes in (_supply(a), _sites(a), _customers(a), _total_area(a)):
        if found := list(causes):
            raise Infeasible("\n".join([_listed(found), *doubts]))
    for doubt in doubts:
        warnings.warn(doubt, DataNotice, stacklevel=3)


def stretched(model: Formulation, lead: str, time_limit: float) -> Infeasible:
    """The error for a model that has no solution, though its data passed every check.

    One more centre would always look cheaper than some square metres, so max_sites is tried apart
    from the other limits, and together with them only if neither is enough.
    """
    count = {name: words for name, words in model._limits.items() if name == "max_sites"}
    sizes = {name: words for name, words in model._limits.items() if name != "max_sites"}

    def remedy(limits: dict[str, str]) -> str:
        amounts = must_give(model.lp, limits, time_limit=min(time_limit, 10)) if limits else {}
        return _listed([f"- {limit} rose by {figure(amount)}" for limit, amount in amounts.items()])

    remedies = "\nor else if:\n".join(filter(None, map(remedy, (sizes, count))))
    if not remedies and count and sizes:
        remedies = remedy(model._limits)
    if remedies:
        return Infeasible(f"{lead} One would if:\n{remedies}")
    return Infeasible(
        f"{lead} Look at the routes of the {len(model._arrays.customers):,} customers, the "
        "maximum areas, the plants' capacities and max_sites together."
    )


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
        yield f"No plant supplies {a.products[p]}, and demand is {figure(units[p])} units."

    by_weight = np.full(a.makes.shape, np.inf)
    np.divide(a.plant_capacity[:, None], a.weight, out=by_weight, where=a.weight > 0)
    most = np.where(a.makes, np.minimum(a.product_capacity, by_weight), 0).sum(axis=0)
    for p in np.flatnonzero(a.rationed):
        wanted = np.bincount(a.t[a.p == p], a.quantity[a.p == p], len(a.periods))
        if wanted.max() > most[p] * SLACK:
            yield (
                f"Customers want {figure(wanted.max())} units of {a.products[p]} in "
                f"{a.periods[wanted.argmax()]}, and its plants can send {figure(most[p])}."
            )
    kilograms = np.bincount(a.t, a.quantity * a.weight[a.p], len(a.periods))
    if kilograms.max() > a.plant_capacity.sum() * SLACK:
        yield (
            f"Customers want {kilograms.max():,.0f} kg in {a.periods[kilograms.argmax()]}, "
            f"and all the plants together can send {a.plant_capacity.sum():,.0f}."
        )


def _sites(a: Arrays) -> Iterator[str]:
    for s in np.flatnonzero(a.forced & ~a.usable):
        yield (
            f"{a.sites[s]} must open, but its maximum area of {a.max_area[s]:,g} m² is below "
            f"the {a.min_area:,g} m² of the smallest centre."
        )
    if a.forced.sum() > a.max_sites:
        forced = _names(a.sites[a.forced])
        yield f"{a.forced.sum()} sites must open ({forced}), but max_sites is {a.max_sites}."
    if not a.usable.any():
        yield (
            f"None of the {len(a.sites)} sites can open: each is shut, or its maximum area is "
            f"below the {a.min_area:,g} m² of the smallest centre."
        )


def _customers(a: Arrays) -> Iterator[str]:
    reach = np.isfinite(a.outbound_rate)
    usable = reach & a.usable[:, None]
    stocked = usable & np.isfinite(a.freight())
    for c in np.flatnonzero(~(stocked & a.fits()).any(axis=0)):
        who = f"{a.customers[c]} ({a.kilograms[c]:,.0f} kg)"
        if not reach[:, c].any():
            yield f"No site reaches {who}: it has no row in outbound_rates."
        elif not usable[:, c].any():
            sites = _names(a.sites[reach[:, c]])
            yield f"No site that can open reaches {who}. Shut, or too small for a centre: {sites}."
        elif not stocked[:, c].any():
            bought = np.unique(a.p[a.c == c])
            lacks = (
                f"{a.sites[s]} lacks {a.products[bought[a.inbound_price[s, bought].argmax()]]}"
                for s in np.flatnonzero(usable[:, c])
            )
            yield (
                f"No site that reaches {who} has inbound routes for all that it buys: "
                f"{_names(lacks)}."
            )
        else:
            yield (
                f"{who} alone needs {a.floor[c].max() + a.office_area:,.1f} m² in "
                f"{a.periods[a.floor[c].argmax()]}, and the largest maximum area among the sites "
                f"that could serve it is {a.max_area[stocked[:, c]].max():,g} m²."
            )


def _total_area(a: Arrays) -> Iterator[str]:
    largest = np.sort(a.max_area[a.usable] - a.office_area)[::-1][: a.max_sites]
    need = a.floor.sum(axis=0)
    if need.max() > largest.sum() * SLACK:
        limited = " that max_sites allows" if a.max_sites < a.usable.sum() else ""
        yield (
            f"Demand in {a.periods[need.argmax()]} needs {need.max():,.1f} m², but the maximum "
            f"areas of the sites{limited} leave {largest.sum():,.1f} m² for stock."
        )


def _names(names: Iterable[Any]) -> str:
    first = [str(name) for name in islice(names, SHOWN + 1)]
    return ", ".join(first[:SHOWN]) + (" and more" if len(first) > SHOWN else "")


def _listed(lines: list[str]) -> str:
    more = [f"... and {len(lines) - SHOWN:,} more."] if len(lines) > SHOWN else []
    return "\n".join([*lines[:SHOWN], *more])
