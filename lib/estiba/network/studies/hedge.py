"""One network for several futures, and what it costs not to know which will come.

Sites and areas are chosen once, and must hold every scenario's peak. Each scenario then has its own
copy of the reduced model's x and u. A scenario's regret is what the shared network costs in it,
less what the best network for that scenario alone would cost.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
import pulp

from estiba.core.clock import check_limits
from estiba.core.pulp_io import check_size
from estiba.core.result import Result as BaseResult
from estiba.core.run import Found, Run
from estiba.core.status import ROUNDING
from estiba.errors import DataError, Infeasible
from estiba.network import model
from estiba.network.area import at_least
from estiba.network.causes import stretched
from estiba.network.methods.arrays import Arrays, arrays
from estiba.network.methods.values import read_plan, rented
from estiba.network.model import Formulation
from estiba.network.problem import Problem
from estiba.network.result import Result
from estiba.network.solve import CASE, solve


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
    results: dict[Any, Result]


def hedge(
    problem: Problem,
    demands: Mapping[Any, pd.DataFrame],
    *,
    probabilities: Mapping[Any, float] | None = None,
    minimise: str = "expected_cost",
    reassign: bool = True,
    time_limit: float = 60,
    gap: float = 1e-4,
    seed: int = 0,
) -> Hedge:
    """Choose sites and areas once, for several demand scenarios.

    Args:
        demands: A demand table for each scenario, by name. The problem's own is not used.
        probabilities: Each scenario's weight, scaled to add up to 1. Equal by default.
        minimise: "expected_cost" or "worst_regret".
        reassign: Customers may change centre once the scenario is known. If not, each lot of
            the problem's sourcing keeps its centre, or its shares.
        time_limit: Seconds for each solve: one for each scenario alone, and one for all together.
    """
    began = perf_counter()
    check_limits(time_limit, gap, seed)
    if minimise not in ("expected_cost", "worst_regret"):
        raise DataError(f'minimise is "expected_cost" or "worst_regret", not {minimise!r}.')
    chances, alone = _chances(demands, probabilities), {}
    for name, demand in demands.items():
        try:
            # Regret is a small difference of large costs, so these are solved in full.
            future = problem.replace(demand=demand)
            alone[name] = solve(future, time_limit=time_limit, gap=0, seed=seed)
        except (DataError, Infeasible) as error:
            raise type(error)(f"In scenario {name!r}: {error}") from None
    best = np.array([result.objective for result in alone.values()])

    with Run.start(time_limit, gap, seed) as run:
        models, costs = _joint_model([arrays(r.problem) for r in alone.values()], reassign, run)
        lp = models[0].lp
        if minimise == "expected_cost":
            lp.setObjective(model.weighted(chances, costs))
        else:
            worst = lp.add_variable("worst_regret", None)
            for k, cost in enumerate(costs):
                lp += cost - float(best[k]) <= worst, f"regret_{k}"
            lp.setObjective(1.0 * worst)
        wasteful = minimise == "worst_regret" or not all(chances)
        try:
            outcome = run.part(0.8 if wasteful else 1).solve(lp)
        except Infeasible:
            raise stretched(models[0], run, "No one network fits every scenario.") from None
        if wasteful:
            _settle(lp, costs, run)

    results, areas = {}, np.fmax.reduce([rented(m) for m in models])
    for name, m in zip(demands, models, strict=True):
        found = Found(read_plan(m)._replace(rented=areas), alone[name].bound)
        result = CASE.conclude(m.a.problem, m.a, found, method="hedge", gap=gap, began=began)
        results[name] = replace(result, status="feasible")
    cost = np.array([result.objective for result in results.values()])
    regret = np.where(np.isclose(cost, best, rtol=ROUNDING, atol=0), 0, cost - best)
    objective = float(cost @ chances if minimise == "expected_cost" else regret.max())
    bound = objective if outcome.gap == 0 else outcome.bound
    proven = {outcome.status, *(result.status for result in alone.values())} == {"optimal"}
    assignment = pd.concat([r.assignment for r in results.values()], ignore_index=True)
    assignment.insert(
        0, "scenario", [name for name, r in results.items() for _ in r.assignment.index]
    )
    return Hedge(
        problem=problem,
        method=minimise,
        status="optimal" if proven else "feasible",
        objective=objective,
        bound=None if bound is None else min(bound, objective),
        seconds=perf_counter() - began,
        sites=pd.concat(r.sites[["site", "area"]] for r in results.values())
        .groupby("site", sort=False, as_index=False)
        .max(),
        assignment=assignment,
        regret=pd.DataFrame(
            {
                "scenario": list(demands),
                "probability": chances,
                "cost": cost,
                "best": best,
                "regret": regret,
            }
        ),
        results=results,
    )


def _chances(demands: Any, probabilities: Mapping[Any, float] | None) -> list[float]:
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


def _joint_model(
    futures: list[Arrays], reassign: bool, run: Run
) -> tuple[list[Formulation], list[pulp.LpAffineExpression]]:
    """A view of one shared PuLP problem for each scenario, and that scenario's cost."""
    routes = [np.isfinite(a.freight()) for a in futures]
    check_size(sum(int(r.sum()) for r in routes), "use fewer scenarios, or group the customers")
    shared = Formulation(futures[0], routes[0], run)
    model.add_sites(shared, max(a.whole_area for a in futures))
    models = [
        replace(shared, a=a, routes=routes[k], tag=f"_k{k}", x={}, u={})
        for k, a in enumerate(futures)
    ]
    costs = [model.premises(m) + model.add_service(m) for m in models]
    first: dict[Any, list[Any]] = {}  # each lot's x, in the first scenario that has the lot
    for m in models if not reassign else ():
        for j, lot in enumerate(m.a.lots.itertuples(index=False, name=None)):
            # A route that one scenario cannot use is missing from its model, and so is 0 in all.
            own = [m.x.get((s, j), 0) for s in range(len(m.routes))]
            for x, other in zip(own, first.setdefault(lot, own), strict=True):
                if x is not other:
                    shared.lp += x - other == 0
    return models, costs


def _settle(lp: pulp.LpProblem, costs: list[pulp.LpAffineExpression], run: Run) -> None:
    """Take the waste out of the chosen network.

    The objective ignores a scenario that is not the worst, or has no probability, so the solver may
    leave it a wasteful plan. Solve once more for the total cost, with no scenario any dearer.
    """
    start = {variable: variable.value() for variable in lp.variables()}
    for k, cost in enumerate(costs):
        lp += cost <= cost.value() * (1 + ROUNDING), f"no_dearer_{k}"
    lp.setObjective(pulp.lpSum(costs))
    with suppress(TimeoutError):
        run.part(gap=0).solve(lp, start=start)
