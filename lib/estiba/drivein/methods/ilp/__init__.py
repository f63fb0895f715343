"""The integer programs as methods. Alone, HiGHS often finds no plan, so it starts from one."""

from typing import cast

import pulp

from estiba.core.run import Found, Run
from estiba.drivein.methods.arrays import Arrays, Move
from estiba.drivein.methods.bound import lower_bound
from estiba.drivein.methods.ilp.solution import named, read_moves, start_values
from estiba.drivein.methods.ilp.steps import Steps
from estiba.drivein.model import Variables, formulate

COUNTING_BOUND = "counting_bound"


def improve(arrays: Arrays, run: Run, start: list[Move], restricted: bool) -> Found:
    """The best plan known when HiGHS stops, or when time ends the writing of the model."""
    bound = lower_bound(arrays.schedule, restricted)
    try:
        run.require_time()
        steps = Steps(*arrays)
        lp = run.problem("drivein")
        variables = cast(dict[str, Variables], formulate(lp, steps.data(restricted)))
        add_counting_bound(lp, variables["y"], bound)
        values = start_values(steps, variables["x"], named(steps, start))
        outcome = run.solve(lp, start=values)
    except (TimeoutError, KeyboardInterrupt):
        return Found(start, bound)
    proven = max(bound, outcome.bound or 0)
    if outcome.objective < sum(action == "lift" for _, action, _, _ in start):
        return Found(read_moves(steps, **variables), proven)
    return Found(start, proven)


def add_counting_bound(lp: pulp.LpProblem, y: Variables, least: int) -> None:
    """Add the cut Σ y ≥ least. Counting proves far more than the linear relaxation does."""
    if least:
        lp.addConstraint(pulp.lpSum(y.values()) >= least, COUNTING_BOUND)
