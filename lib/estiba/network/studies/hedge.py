"""One network for several futures, and what it costs not to know which will come.

Sites and areas are chosen once, and must hold every scenario's peak. Each scenario then has its own
copy of the reduced model's x and u. A scenario's regret is what the shared network costs in it,
less what the best network for that scenario alone would cost.
"""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pulp

from estiba import solver
from estiba.core.result import Result as BaseResult
from estiba.errors import DataError, Infeasible
from estiba.network import model as parts
from estiba.network.area import at_least
from estiba.network.causes import stretched
from estiba.network.methods.arrays import arrays
from estiba.network.methods.reduced import premises, read_plan
from estiba.network.problem import Problem
from estiba.network.result import Facts, Result
from estiba.network.solve import solve


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Hedge(BaseResult):
    """One network for all scenarios. The objective is its expected cost, or its worst regret.

    Attributes:
        sites: site, area.
        assignment: scenario, customer, site.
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
        reassign: Customers may change centre once the scenario is known.
        time_limit: Seconds for each solve: one for each scenario alone, and one for all together.
    """
    started = time.perf_counter()
    solver.check_limits(time_limit, gap, seed)
    if minimise not in ("expected_cost", "worst_regret"):
        raise DataError(f'minimise is "expected_cost" or "worst_regret", not {minimise!r}.')
    chances = _chances(demands, probabilities)
    limits: dict[str, Any] = {"time_limit": time_limit, "seed": seed}
    alone = {}
    for name, demand in demands.items():
        try:
            # Regret is a small difference of large costs, so these are solved in full.
            alone[name] = solve(problem.replace(demand=demand), gap=0, **limits)
        except (DataError, Infeasible) as error:
            raise type(error)(f"In scenario {name!r}: {error}") from None
    best = np.array([result.objective for result in alone.values()])

    models, costs = _joint_model([result.problem for result in alone.values()], reassign)
    lp = models[0].lp
    if minimise == "expected_cost":
        lp.setObjective(pulp.lpSum(p * cost for p, cost in zip(chances, costs, strict=True)))
    else:
        unit = float(best.max()) / 1e4 or 1.0  # rows in pesos would defeat the solver's tolerances
        worst = lp.add_variable("worst_regret", None)
        for k, cost in enumerate(costs):
            lp += (cost - float(best[k])) * (1 / unit) <= worst, f"regret_{k}"
        lp.setObjective(unit * worst)
    try:
        outcome = solver.solve(lp, gap=gap, **limits)
    except Infeasible:
        raise stretched(models[0], "No one network fits every scenario.", time_limit) from None

    if minimise == "worst_regret" or not all(chances):
        _settle(models, costs, limits)
    rented = premises(models[0])
    results = {
        name: read_plan(model, Facts("hedge", "feasible", alone[name].bound, started), rented)
        for name, model in zip(demands, models, strict=True)
    }
    cost = np.array([result.objective for result in results.values()])
    regret = cost - best
    objective = float(cost @ chances if minimise == "expected_cost" else regret.max())
    proven = {outcome.status, *(result.status for result in alone.values())} == {"optimal"}
    assignments = [
        r.assignment.assign(scenario=[name] * len(r.assignment)) for name, r in results.items()
    ]
    return Hedge(
        problem=problem,
        method=minimise,
        status="optimal" if proven else "feasible",
        objective=objective,
        bound=None if outcome.bound is None else min(outcome.bound, objective),
        seconds=time.perf_counter() - started,
        sites=pd.concat(r.sites[["site", "area"]] for r in results.values())
        .groupby("site", sort=False, as_index=False)
        .max(),
        assignment=pd.concat(assignments, ignore_index=True)[["scenario", "customer", "site"]],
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
    problems: list[Problem], reassign: bool
) -> tuple[list[parts.Formulation], list[pulp.LpAffineExpression]]:
    """A view of one shared PuLP problem for each scenario, and that scenario's cost."""
    all_arrays = [arrays(problem) for problem in problems]
    routes = sum(int(np.isfinite(a.outbound_rate).sum()) for a in all_arrays)
    solver.check_size(routes, "use fewer scenarios, or group the customers")
    shared = parts.Formulation(
        problems[0], pulp.LpProblem("scenarios", pulp.LpMinimize), all_arrays[0]
    )
    parts.add_sites(shared)
    models = [
        replace(shared, problem=problem, _arrays=a, serve={}, ship={})
        for problem, a in zip(problems, all_arrays, strict=True)
    ]
    costs = [parts.premises_cost(m) + parts.add_service(m, f"_k{k}") for k, m in enumerate(models)]
    if not reassign:
        # A route that one scenario cannot use is missing from its model, and so is 0 in all.
        for site, customer in dict.fromkeys(route for m in models for route in m.serve):
            uses = [
                m.serve.get((site, customer), 0) for m in models if customer in m._arrays.customers
            ]
            x = next(use for use in uses if not isinstance(use, int))
            for other in uses:
                if other is not x:
                    shared.lp += x - other == 0
    return models, costs


def _settle(
    models: list[parts.Formulation], costs: list[pulp.LpAffineExpression], limits: dict[str, Any]
) -> None:
    """Take the waste out of the chosen network.

    The objective ignores a scenario that is not the worst, or has no probability, so the solver may
    leave it a wasteful plan. Solve once more for the total cost, with no scenario any dearer.
    """
    lp = models[0].lp
    start = {variable: variable.value() for variable in lp.variables()}
    for k, cost in enumerate(costs):
        unit = cost.value() / 1e4 or 1.0
        lp += cost * (1 / unit) <= cost.value() / unit + 1e-5, f"no_dearer_{k}"
    lp.setObjective(pulp.lpSum(costs))
    solver.solve(lp, gap=0, start=start, **limits)
