"""Solve a model, and read a plan in whole pallets off its variables."""

from collections.abc import Callable, Mapping

import pulp

from estiba.core.clock import finishing
from estiba.core.highs_options import Options
from estiba.core.pulp_io import Start
from estiba.core.run import Run
from estiba.core.status import Outcome
from estiba.crossdock.methods.terminal import Plan, Route
from estiba.crossdock.model import Variables


def solve_whole(
    lp: pulp.LpProblem,
    variables: Mapping[str, Variables],
    run: Run,
    *,
    start: Start | None = None,
    options: Options | None = None,
    solve: Callable[..., Outcome] | None = None,
) -> tuple[Plan, Outcome]:
    """Solve ``lp``, and solve it again with whole quantities if they come out in fractions.

    Once the yes-or-no variables are set, what is left is a network flow, which has a best solution
    in whole numbers. So the tight model leaves quantities continuous, and HiGHS branches less.
    Shared room or an added rule can still split a pallet.

    Args:
        lp: The model.
        variables: What its ``formulate`` returned.
        run: The limits.
        start: A known plan to improve on.
        options: Further HiGHS options.
        solve: ``solve(run, start=, options=)``, to use in place of ``run.solve`` on ``lp``.
    """
    solve = solve or (lambda stage, **how: stage.solve(lp, **how))
    outcome = solve(run, start=start, options=options)
    flows = [*variables["putaway"].values(), *variables["picks"].values()]
    if any(abs(_value(flow) - round(_value(flow))) > 1e-4 for flow in flows):
        switches = {each: each.value() for each in lp.variables() if each.cat == pulp.LpInteger}
        for flow in flows:
            flow.cat = pulp.LpInteger
        with finishing(), Run.start(max(run.left, 0.5), run.gap, run.seed) as again:
            outcome = solve(again, start=switches, options=options)
    return Plan(_moves(variables["putaway"]), _moves(variables["picks"])), outcome


def _moves(moved: Variables) -> dict[Route, int]:
    rounded = {route: round(_value(pallets)) for route, pallets in moved.items()}
    return {route: pallets for route, pallets in rounded.items() if pallets}


def _value(variable: pulp.LpVariable) -> float:
    """A variable that is in no constraint has no value, and moves nothing."""
    return variable.value() or 0
