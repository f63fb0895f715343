"""One network for several futures, and what it costs not to know which will come.

Sites and areas are chosen once, and must hold every scenario's peak. Each scenario then has its own
copy of the model's x and u. A scenario's regret is what the shared network costs in it, less what
the best network for that scenario alone would cost.
"""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np
import pandas as pd
import pulp

from estiba.core.clock import check_limits
from estiba.core.result import Report
from estiba.core.result import Result as BaseResult
from estiba.core.run import Found, Run
from estiba.core.status import ROUNDING, status_of
from estiba.errors import DataError, Infeasible
from estiba.network.area import at_least
from estiba.network.check import audit_decisions
from estiba.network.methods.arrays import Arrays, Plan, prepare
from estiba.network.problem import Problem
from estiba.network.result import Result
from estiba.network.solve import CASE, solve
from estiba.network.studies.scenarios import JointModel, Shared, shared_networks


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Hedge(BaseResult):
    """One network for all scenarios. The objective is its expected cost, or its worst regret.

    Attributes:
        sites: site, area.
        assignment: scenario, then the columns of a result's assignment.
        regret: For each scenario: its probability, the cost of this network, the best cost had you
            known, and the regret, which is their difference.
        results: For each scenario, this network's checked Result, with its flows.
    """

    sites: pd.DataFrame
    assignment: pd.DataFrame
    regret: pd.DataFrame
    results: dict[Hashable, Result]

    def _price_today(self, today: object, own: dict[str, object]) -> Report:
        """Today's expected cost or worst regret, in buildings that hold every scenario's peak.

        Areas that today's plan states are kept as they are.
        """
        plans = {name: _in_scenario(name, today, own) for name in self.results}
        areas: dict[Hashable, float] = {}
        for name, result in self.results.items():
            audit, _ = audit_decisions(result.problem, today, plans[name])
            for site, area in audit.areas.items():
                areas[site] = max(area, areas.get(site, 0))
        sites = pd.DataFrame({"site": list(areas), "area": list(areas.values())})
        reports = {
            name: result._price_today(today, plans[name] | {"sites": sites})
            for name, result in self.results.items()
        }
        aim = _Aim(self.method, list(self.regret["probability"]), self.regret["best"].to_numpy())
        costs = np.array([report.objective for report in reports.values()])
        violations = [
            f"{violation} (scenario {name!r})"
            for name, report in reports.items()
            for violation in report.violations
        ]
        return Report(aim.value(costs), violations)


def _in_scenario(name: Hashable, today: object, own: dict[str, object]) -> dict[str, object]:
    """Today's tables by name. An assignment like a hedge's own is cut down to one scenario."""
    assignment = own.get("assignment", getattr(today, "assignment", today))
    if not isinstance(assignment, pd.DataFrame) or "scenario" not in assignment:
        return own
    return own | {"assignment": assignment[assignment["scenario"] == name].drop(columns="scenario")}


def hedge(
    problem: Problem,
    demands: Mapping[Hashable, pd.DataFrame],
    *,
    probabilities: Mapping[Hashable, float] | None = None,
    minimise: str = "expected_cost",
    reassign: bool = True,
    time_limit: float = 60,
    gap: float = 1e-4,
    seed: int = 0,
) -> Hedge:
    """Choose sites and areas once, for several demand scenarios.

    Args:
        problem: The tables and settings. Its own demand is not used.
        demands: A demand table for each scenario, by name.
        probabilities: Each scenario's weight, scaled to add up to 1. Equal by default.
        minimise: "expected_cost" or "worst_regret".
        reassign: Customers may change centre once the scenario is known. If not, each lot of
            the problem's sourcing keeps its centre, or its shares.
        time_limit: Seconds for each solve: one for each scenario alone, and one for all together.
            The last starts from the best of the scenarios' own networks, enlarged to hold them
            all. If time runs out, you get that network or a better one, with its gap.
        gap: Stop once the network is proven within this share of the best.
        seed: For the random choices of the search and of the solver.

    Returns:
        The sites and areas, with each scenario's checked result and regret.

    Raises:
        Infeasible: A scenario has no network, or no one network fits them all.
        TimeoutError: Time ran out, and no scenario's own network fits all the others.
        DataError: A scenario's table is faulty, or the model would be too large.
    """
    began = perf_counter()
    check_limits(time_limit, gap, seed)
    if minimise not in ("expected_cost", "worst_regret"):
        raise DataError(f'minimise is "expected_cost" or "worst_regret", not {minimise!r}.')
    chances = _chances(demands, probabilities)
    alone = []
    for name, demand in demands.items():
        try:
            # Regret is a small difference of large costs, so these are solved in full.
            scenario = problem.replace(demand=demand)
            alone.append(solve(scenario, time_limit=time_limit, gap=0, seed=seed))
        except (DataError, Infeasible) as error:
            raise type(error)(f"In scenario {name!r}: {error}") from None
    aim = _Aim(minimise, chances, np.array([result.objective for result in alone]))

    with Run.start(time_limit, gap, seed) as run:
        futures = [prepare(result.problem) for result in alone]
        networks = shared_networks(futures, alone, run.part(0.5))
        start = min(networks, key=lambda network: aim.value(network.costs), default=None)
        plans, bound = _improve(futures, reassign, aim, start, run)

    results = {}
    for name, future, plan, own in zip(demands, futures, plans, alone, strict=True):
        found = Found(plan, own.bound)
        result = CASE.conclude(future.problem, future, found, method="hedge", gap=gap, began=began)
        results[name] = replace(result, status="feasible")
    cost = np.array([result.objective for result in results.values()])
    aim = replace(aim, best=np.minimum(aim.best, cost))  # a scenario's own plan may be unproven
    objective = aim.value(cost)

    # No shared network beats those that know their scenario in advance.
    bound = max(bound, aim.value(np.array([result.bound or 0 for result in alone])), 0)
    if bound >= objective - ROUNDING * cost.max():
        bound = objective
    rests_on_proofs = minimise == "expected_cost" or all(r.status == "optimal" for r in alone)
    sites = pd.concat(result.sites[["site", "area"]] for result in results.values())
    return Hedge(
        problem=problem,
        method=minimise,
        status=status_of(objective, bound, gap) if rests_on_proofs else "feasible",
        objective=objective,
        bound=bound,
        seconds=perf_counter() - began,
        sites=sites.groupby("site", sort=False, as_index=False).max(),
        assignment=_assignments(results),
        regret=pd.DataFrame(
            {
                "scenario": list(demands),
                "probability": chances,
                "cost": cost,
                "best": aim.best,
                "regret": aim.regret(cost),
            }
        ),
        results=results,
    )


@dataclass(frozen=True)
class _Aim:
    """What to minimise, with each scenario's probability and its cost had you known."""

    minimise: str
    chances: list[float]
    best: np.ndarray

    def regret(self, costs: np.ndarray) -> np.ndarray:
        return np.where(np.isclose(costs, self.best, rtol=ROUNDING, atol=0), 0, costs - self.best)

    def value(self, costs: np.ndarray) -> float:
        if self.minimise == "expected_cost":
            return float(costs @ self.chances)
        return float(self.regret(costs).max())


def _improve(
    futures: Sequence[Arrays], reassign: bool, aim: _Aim, start: Shared | None, run: Run
) -> tuple[list[Plan], float]:
    """The best plan for each scenario that the joint model finds in time, and its bound."""
    # The objective ignores a scenario that is not the worst, or that has no probability.
    wasteful = aim.minimise == "worst_regret" or not all(aim.chances)
    try:
        joint = JointModel(futures, reassign, run)
        lp = joint.lp
        values = joint.start(start.plans) if start else {}
        if aim.minimise == "expected_cost":
            terms = zip(aim.chances, joint.costs, strict=True)
            lp.setObjective(pulp.lpSum(chance * cost for chance, cost in terms if chance))
        else:
            worst = lp.add_variable("worst_regret", None)
            for k, cost in enumerate(joint.costs):
                lp += cost - float(aim.best[k]) <= worst, f"regret_{k}"
            lp.setObjective(1.0 * worst)
            if start:
                values[worst] = float((start.costs - aim.best).max())
        outcome = run.part(0.8 if wasteful else 1).solve(lp, start=values)
    except TimeoutError:
        if start is None:
            raise
        return start.plans, 0
    except Infeasible:
        raise joint.why_infeasible(run) from None
    bound = outcome.bound or 0
    if start and aim.value(start.costs) < outcome.objective - ROUNDING * start.costs.max():
        return start.plans, bound
    if wasteful:
        _remove_waste(joint, run)
    return joint.plans(), bound


def _remove_waste(joint: JointModel, run: Run) -> None:
    """Solve once more for the total cost, with no scenario any dearer."""
    lp = joint.lp
    start = {variable: variable.value() for variable in lp.variables()}
    with suppress(TimeoutError):
        for k, cost in enumerate(joint.costs):
            lp += cost <= cost.value() * (1 + ROUNDING), f"no_dearer_{k}"
        lp.setObjective(pulp.lpSum(joint.costs))
        run.part(gap=0).solve(lp, start=start)


def _assignments(results: Mapping[Hashable, Result]) -> pd.DataFrame:
    assignment = pd.concat([result.assignment for result in results.values()], ignore_index=True)
    names = [name for name, result in results.items() for _ in result.assignment.index]
    assignment.insert(0, "scenario", names)
    return assignment


def _chances(demands: object, probabilities: Mapping[Hashable, float] | None) -> list[float]:
    if not isinstance(demands, Mapping) or not demands:
        raise DataError('Give the scenarios as a dict, such as {"low": table, "high": table}.')
    weights = dict.fromkeys(demands, 1.0) if probabilities is None else probabilities
    if set(weights) != set(demands):
        raise DataError(f"probabilities names {list(weights)}, but demands names {list(demands)}.")
    at_least(0, **{f"The probability of {name!r}": weights[name] for name in demands})
    total = sum(weights.values())
    if not total:
        raise DataError("The probabilities are all zero.")
    return [float(weights[name] / total) for name in demands]
