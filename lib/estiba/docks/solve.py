"""Pick a method, run it, and check its plan."""

from functools import partial

import numpy as np
import pandas as pd

from estiba.core.run import Case
from estiba.docks.check import ASSIGNMENT, check, doors_assigned, read_plan
from estiba.docks.methods import baselines
from estiba.docks.methods.arrays import prepare
from estiba.docks.methods.joint import joint
from estiba.docks.methods.timetable import by_priority
from estiba.docks.problem import Problem, loaded_lines
from estiba.docks.result import Result, tabulate, timetable_of
from estiba.errors import DataError

CASE = Case(
    result=Result,
    methods={
        "joint": joint,
        "exact": partial(joint, settle=False),
        "two_phase": baselines.two_phase,
        "nearest": baselines.nearest,
        "first_free": baselines.first_free,
    },
    prepare=prepare,
    tabulate=tabulate,
    check=check,
    unruly=("two_phase",),
)
METHODS = CASE.methods
"""The methods that ``solve`` takes, by name. The first is the default."""


def solve(
    problem: Problem,
    method: str = "joint",
    *,
    time_limit: float = 60,
    gap: float = 1e-4,
    seed: int = 0,
) -> Result:
    """Give each supplier a door and each visit its slots, for the least forklift travel.

    Args:
        problem: The tables and settings.
        method: "joint" plans doors and times together, and on a large week stops soon after it is
            within 0.1% of the bound. "exact" goes on until ``gap`` or ``time_limit``. "two_phase"
            is the thesis's method, whose timetable may break rules: see the result's
            ``violations``. "nearest" and "first_free" are rules of thumb, and give no bound.
        time_limit: Seconds after which the best plan so far is returned.
        gap: The plan is "optimal" once it is proven within this share of the best possible.
        seed: For the search's random choices.

    Returns:
        The checked plan, with its travel in minutes. Its bound covers every plan that keeps
        ``RULES``, so not those in which a supplier changes door during the week.

    Raises:
        Infeasible: No plan exists. The message says why.
        TimeoutError: No plan was found in time.
        DataError: A rule of thumb ran out of doors, or an argument is wrong.
    """
    return CASE.solve(problem, method, time_limit=time_limit, gap=gap, seed=seed)


def priority_timetable(problem: Problem, assignment: pd.DataFrame) -> pd.DataFrame:
    """Draw the thesis's timetable for doors of your own.

    The most frequent suppliers go first, then the largest, each in its door's next free slot.

    Args:
        problem: The tables and settings.
        assignment: A table of supplier and door, as ``check`` takes it.

    Returns:
        A timetable like a result's. It may run past closing, and it ignores windows and
        conflicts, so give it to ``check``.

    Raises:
        DataError: A supplier has no door of the problem's, or has more than one row.
    """
    week = prepare(problem)
    (given,) = read_plan(problem, None, {"assignment": assignment}, ASSIGNMENT)
    assigned = doors_assigned(loaded_lines(problem), given)
    position = {door: d for d, door in enumerate(week.doors)}
    for supplier, doors in assigned.items():
        if len(doors) > 1:
            raise DataError(f"assignment: supplier {supplier} has more than one row.")
        if not doors or doors[0] not in position:
            raise DataError(f"assignment: supplier {supplier} needs one of the problem's doors.")
    door = np.array([position[assigned[supplier][0]] for supplier in week.suppliers])
    return timetable_of(week, by_priority(week, door))
