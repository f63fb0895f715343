"""The integer programs as methods. Alone, HiGHS often finds no plan, so it starts from one."""

from estiba.core.run import Found, Run
from estiba.drivein.methods.arrays import Arrays, Move
from estiba.drivein.methods.bound import lower_bound
from estiba.drivein.methods.steps import Steps
from estiba.drivein.model import drive_in, formulate


def improve(arrays: Arrays, run: Run, start: list[Move], restricted: bool) -> Found:
    """The best plan known when HiGHS stops, or when time ends the writing of the model."""
    bound = lower_bound(arrays.schedule, restricted)
    try:
        steps = Steps(*arrays, drive_in, run.require_time)
        lp, x, y, z = formulate(steps, restricted, bound)
        outcome = run.solve(lp, start=steps.values(x, steps.named(start)))
    except (TimeoutError, KeyboardInterrupt):
        return Found(start, bound)
    better = outcome.objective < sum(action == "lift" for _, action, _, _ in start)
    return Found(steps.moves(x, y, z) if better else start, max(bound, outcome.bound or 0))
