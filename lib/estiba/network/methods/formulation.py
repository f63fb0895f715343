"""From the values of a model's variables to a plan, and back."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pulp

from estiba.core.run import Found, Run
from estiba.core.status import ROUNDING
from estiba.errors import DataError, Infeasible
from estiba.network.causes import limits_of, stretched
from estiba.network.methods.arrays import Arrays, Plan
from estiba.network.model import DIRECT, Flows, Name, Variables

CRUMB = 1e-7  # a share of a lot that is only the solver's rounding
LEAK = 1e-5  # a share that the solver's tolerances can let through a shut site, or leave unserved


@dataclass(frozen=True, eq=False, repr=False)
class Formulation:
    """A PuLP problem, and the variables that a plan is read from.

    Attributes:
        open: By site. The published model may have none.
        area: By site.
        serve: By site or DIRECT, and then by lot.
        ship: By (plant, site, product, period).
        ship_direct: By (plant, customer, product, period).
    """

    arrays: Arrays
    lp: pulp.LpProblem
    open: Variables
    area: Variables
    serve: dict[Name, Variables]
    ship: Flows
    ship_direct: Flows

    @classmethod
    def of(cls, arrays: Arrays, lp: pulp.LpProblem, named: Mapping[str, object]) -> Self:
        """The formulation whose variables a ``formulate`` returned, ours or a reader's.

        Raises:
            DataError: A family of variables is no dict, or has a key that the problem lacks.
        """
        sites = set(arrays.sites.tolist())
        lots = set(arrays.lot_names)
        serve: dict[Name, Variables] = {site: {} for site in arrays.sites.tolist()}
        for key, variable in _family(named, "serve").items():
            site, *parts = key if isinstance(key, tuple) and key else (key,)
            lot = parts[0] if len(parts) == 1 else tuple(parts)
            if site not in sites or lot not in lots:
                raise _unknown_key("serve", key, f"(site, {', '.join(arrays.lots.columns)})")
            serve[site][lot] = variable
        serve[DIRECT] = _keyed(named, "direct", lots, "lot")
        return cls(
            arrays=arrays,
            lp=lp,
            open=_keyed(named, "open", sites, "site"),
            area=_keyed(named, "area", sites, "site"),
            serve=serve,
            ship=_flows(named, "ship", arrays, sites),
            ship_direct=_flows(named, "ship_direct", arrays, set(arrays.customers)),
        )

    def solved(self, run: Run) -> Found:
        """The best plan of a model with every route.

        Raises:
            Infeasible: There is none. The message says which limits must rise.
        """
        try:
            bound = run.solve(self.lp).bound
        except Infeasible:
            raise self.why_infeasible(run) from None
        return Found(self.plan(), bound)

    def why_infeasible(self, run: Run) -> Infeasible:
        """The error for a model that has every route, and no plan."""
        return stretched(self.arrays, self.lp, limits_of(self.arrays, self.lp), run)

    def plan(self) -> Plan:
        """The sources and flows that a solve left in the variables."""
        arrays = self.arrays
        entries = []
        for s, source in enumerate([*arrays.sites.tolist(), DIRECT]):
            shut = source in self.open and _value(self.open[source]) < 0.5
            for lot, variable in self.serve[source].items():
                if (share := _value(variable)) > (LEAK if shut else CRUMB):
                    entries.append((s, arrays.lot_numbers[lot], share))
        sources, lots, shares = np.array(entries, float).reshape(-1, 3).T
        lots = lots.astype(int)
        total = np.bincount(lots, shares)[lots]
        shares = np.where(abs(total - 1) < LEAK, shares / total, shares)
        shipped = numbered_flows(arrays, values(self.ship), values(self.ship_direct))
        return Plan(sources.astype(int), lots, shares, shipped=shipped)

    def rented(self) -> np.ndarray:
        """[s] The m² that the solver rented at each site that it opened, and NaN at the others."""
        arrays = self.arrays
        counted = {variable.name for variable, cost in self.lp.objective.items() if cost}
        rented = np.full(len(arrays.sites), np.nan)
        noise = ROUNDING * arrays.whole_area
        for s, site in enumerate(arrays.sites.tolist()):
            area = _value(self.area.get(site, 0))
            opened = area > noise
            if site in self.open:
                # A site with no floor, whose opening counts for nothing, is open only by chance.
                switch = self.open[site]
                counts = arrays.forced[s] or arrays.fixed_cost[s] or str(switch) in counted
                opened = (opened or counts) and _value(switch) > 0.5
            if opened:
                rented[s] = area
        return rented

    def start(self, plan: Plan) -> dict[pulp.LpVariable, float]:
        """A plan as values of the variables, for the solver to improve on."""
        arrays = self.arrays
        sources = [*arrays.sites.tolist(), DIRECT]
        start = {x: 0.0 for served in self.serve.values() for x in served.values()}
        for s, j, share in zip(plan.source, plan.lot, plan.share.tolist(), strict=True):
            start[self.serve[sources[s]][arrays.lot_names[j]]] = share
        rented = arrays.least_areas(plan) if plan.rented is None else plan.rented
        for site, area in zip(sources, rented.tolist(), strict=False):
            start[self.open[site]] = float(not np.isnan(area))
            start[self.area[site]] = float(np.nan_to_num(area))
        if plan.shipped is not None:
            for key, variable in numbered_flows(arrays, self.ship, self.ship_direct).items():
                start[variable] = plan.shipped.get(key, 0.0)
        return start


def values(flows: Flows) -> dict[tuple[Name, ...], float]:
    """The units on each flow that carries any."""
    return {key: units for key, variable in flows.items() if (units := _value(variable))}


def numbered_flows(arrays: Arrays, inbound: Mapping, direct: Mapping) -> dict:
    """The flows of both legs from the plants in one dict, by (f, d, p, t) in place of names."""
    plants = _numbers(arrays.plants.tolist())
    products = _numbers(arrays.products.tolist())
    periods = _numbers(arrays.periods.tolist())
    legs = (
        (inbound, _numbers(arrays.sites.tolist())),
        (direct, _numbers(arrays.customers.tolist(), arrays.direct)),
    )
    return {
        (plants[plant], places[place], products[product], periods[period]): entry
        for flows, places in legs
        for (plant, place, product, period), entry in flows.items()
    }


def _numbers(names: Iterable[Name], first: int = 0) -> dict[Name, int]:
    return {name: number for number, name in enumerate(names, first)}


def _value(variable: pulp.LpVariable | float) -> float:
    """A variable's value, or 0 if it stands in no constraint. A reader may put a number there."""
    return pulp.value(variable) or 0.0


def _family(named: Mapping[str, object], name: str) -> dict:
    family = named.get(name, {})
    if not isinstance(family, Mapping):
        raise DataError(
            f"Your formulate must return {name!r} as a dict of variables, "
            f"not {type(family).__name__}."
        )
    return dict(family)


def _keyed(named: Mapping[str, object], name: str, known: Collection[Name], form: str) -> Variables:
    family = _family(named, name)
    for key in family:
        if key not in known:
            raise _unknown_key(name, key, form)
    return family


def _flows(
    named: Mapping[str, object], name: str, arrays: Arrays, places: Collection[Name]
) -> Flows:
    family = _family(named, name)
    known = (set(arrays.plants), places, set(arrays.products), set(arrays.periods))
    for key in family:
        fits = isinstance(key, tuple) and len(key) == len(known)
        if not fits or any(part not in names for part, names in zip(key, known, strict=True)):
            raise _unknown_key(name, key, "(plant, destination, product, period)")
    return family


def _unknown_key(name: str, key: Hashable, form: str) -> DataError:
    return DataError(
        f"Your formulate returns {name!r} with the key {key!r}. Its keys must be {form}, "
        "by the names in data."
    )
