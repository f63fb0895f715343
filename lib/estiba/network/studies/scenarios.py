"""Several scenarios that share their sites and areas: as one model, and as plans to start from."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import pulp

from estiba.core.memory import check_size
from estiba.core.run import Run
from estiba.errors import Infeasible
from estiba.network import model
from estiba.network.audit import Audit
from estiba.network.causes import limits_of, stretched
from estiba.network.methods.arrays import Arrays, Plan
from estiba.network.methods.data import model_data
from estiba.network.methods.formulation import Formulation, numbered_flows
from estiba.network.methods.supply import best_supply
from estiba.network.model import DIRECT, Name
from estiba.network.result import Result
from estiba.network.tabulate import assignment_of

_Sources = dict[Name, list[tuple[int, float]]]  # by lot, each source's number and share


class Shared(NamedTuple):
    """A checked plan for each scenario, all with the same areas, and what each costs."""

    plans: list[Plan]
    costs: np.ndarray


class JointModel:
    """One copy of y and z, and a copy of x and u for each scenario. It has no objective yet.

    Attributes:
        lp: The PuLP problem.
        costs: For each scenario, all that the network costs in it.
    """

    def __init__(self, futures: Sequence[Arrays], reassign: bool, run: Run) -> None:
        run.require_time()
        routes = sum(int(np.isfinite(future.freight()).sum()) for future in futures)
        check_size(routes, "use fewer scenarios, or group the customers")
        most_needed = max(future.whole_area for future in futures)
        data = [model_data(future, most_needed=most_needed) for future in futures]
        self.lp = run.problem("hedge")
        self.costs = []
        self._scenarios = []
        y, z = model.add_sites(self.lp, data[0])
        for k, future in enumerate(futures):
            view = _Prefixed(self.lp, _prefix(k))
            x, ship, ship_direct, freight = model.add_service(view, data[k], y, z)
            self.costs.append(model.premises(data[k], y, z) + freight)
            self._scenarios.append(Formulation(future, self.lp, y, z, x, ship, ship_direct))
        if not reassign:
            self._keep_sources()

    def start(self, plans: Sequence[Plan]) -> dict[pulp.LpVariable, float]:
        """A plan for each scenario, as values of the variables."""
        values: dict[pulp.LpVariable, float] = {}
        for scenario, plan in zip(self._scenarios, plans, strict=True):
            values |= scenario.start(plan)
        return values

    def plans(self) -> list[Plan]:
        """The plan that a solve left for each scenario."""
        rented = np.fmax.reduce([scenario.rented() for scenario in self._scenarios])
        return [scenario.plan()._replace(rented=rented) for scenario in self._scenarios]

    def why_infeasible(self, run: Run) -> Infeasible:
        """The error for scenarios that each have a network, but share none."""
        first = self._scenarios[0].arrays
        limits = limits_of(first, self.lp)
        for k, scenario in enumerate(self._scenarios):
            limits |= limits_of(scenario.arrays, self.lp, _prefix(k))
        return stretched(first, self.lp, limits, run, "No one network fits every scenario.")

    def _keep_sources(self) -> None:
        """Tie each lot's x to its x in the first scenario that has the lot."""
        first: dict[Name, Formulation] = {}
        for scenario in self._scenarios:
            for lot in scenario.arrays.lot_names:
                leader = first.setdefault(lot, scenario)
                for source, served in scenario.serve.items():
                    # A route that one scenario cannot use is missing from it, and so is 0 in all.
                    own = served.get(lot, 0)
                    other = leader.serve[source].get(lot, 0)
                    if own is not other:
                        self.lp += own - other == 0


class _Prefixed:
    """Stands in for a problem, and puts a prefix on each name, to keep scenarios apart."""

    def __init__(self, lp: pulp.LpProblem, prefix: str) -> None:
        self._lp = lp
        self._prefix = prefix

    def add_variable(self, name: str, *bounds: float, **kind: str) -> pulp.LpVariable:
        return self._lp.add_variable(self._prefix + name, *bounds, **kind)

    def __iadd__(self, named: tuple[pulp.LpConstraint, str]) -> Self:
        constraint, name = named
        self._lp += constraint, self._prefix + name
        return self


def _prefix(scenario: int) -> str:
    return f"k{scenario}_"


def shared_networks(
    futures: Sequence[Arrays], alone: Sequence[Result], run: Run
) -> Iterator[Shared]:
    """Each scenario's own network that can serve in all of them, once its centres are enlarged.

    A lot that the scenario lacks keeps its sources from a scenario that has it. When time is over,
    the first network that fits is the last one given.
    """
    own = [_sources(future, result) for future, result in zip(futures, alone, strict=True)]
    any_scenario = {lot: shares for sources in own for lot, shares in sources.items()}
    for sources in own:
        if shared := _in_every_scenario(futures, any_scenario | sources):
            yield shared
            if run.over:
                return


def _sources(arrays: Arrays, result: Result) -> _Sources:
    number = {site: s for s, site in enumerate([*arrays.sites.tolist(), DIRECT])}
    table = result.assignment
    lots = table[list(arrays.lots.columns)].itertuples(index=False, name=None)
    shares = table["share"] if "share" in table else np.ones(len(table))
    sources: _Sources = {}
    for lot, site, share in zip(lots, table["site"], shares, strict=True):
        source = number[DIRECT if pd.isna(site) else site]
        sources.setdefault(lot if len(lot) > 1 else lot[0], []).append((source, share))
    return sources


def _in_every_scenario(futures: Sequence[Arrays], sources: _Sources) -> Shared | None:
    """These sources in each scenario, with areas that hold them all. None if they break a rule."""
    plans = [_plan(future, sources) for future in futures]
    areas = [future.least_areas(plan) for future, plan in zip(futures, plans, strict=True)]
    rented = np.fmax.reduce(areas)
    centres = pd.DataFrame({"site": futures[0].sites, "area": rented}).dropna()
    supplied = []
    costs = []
    for future, plan in zip(futures, plans, strict=True):
        audit = Audit(future.problem, assignment_of(future, plan), centres)
        try:
            sent = best_supply(future, audit)
        except Infeasible:
            return None
        report = audit.supplied(sent)
        if not report.ok:
            return None
        shipped = numbered_flows(future, sent["inbound"], sent["direct"])
        supplied.append(plan._replace(rented=rented, shipped=shipped))
        costs.append(report.objective)
    return Shared(supplied, np.array(costs))


def _plan(arrays: Arrays, sources: _Sources) -> Plan:
    lots = enumerate(arrays.lot_names)
    entries = [(source, j, share) for j, lot in lots for source, share in sources[lot]]
    source, lot, share = np.array(entries, float).reshape(-1, 3).T
    return Plan(source.astype(int), lot.astype(int), share)
