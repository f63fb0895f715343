"""Pick a method, run it, and check its plan."""

import time
from collections.abc import Callable
from functools import partial

import pandas as pd

from estiba import solver, tables
from estiba.docks.check import ASSIGNMENT
from estiba.docks.methods import baselines as rules
from estiba.docks.methods.arrays import Plan, Week, tabulate
from estiba.docks.methods.joint.ruin_and_recreate import joint
from estiba.docks.methods.timetable import by_priority
from estiba.docks.problem import Problem
from estiba.docks.result import Result, checked, timetable_of
from estiba.errors import DataError

METHODS: dict[str, Callable[[Week, float, float, int], tuple[Plan, float | None]]] = {
    "joint": joint,
    "exact": partial(joint, settle=False),
    "two_phase": rules.two_phase,
    "nearest": rules.nearest,
    "first_free": rules.first_free,
}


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
        method: "joint" plans doors and times together, and on a large week stops soon after it is
            within 0.1% of the bound. "exact" goes on until ``gap`` or ``time_limit``. "two_phase"
            is the thesis's method, whose timetable may break rules: see ``check``. "nearest" and
            "first_free" are rules of thumb.

    Raises:
        Infeasible: No plan exists. The message says why.
        TimeoutError: No plan was found in time.
    """
    run = solver.pick(method, METHODS)
    solver.check_limits(time_limit, gap, seed)
    began = time.perf_counter()
    week = tabulate(problem)
    plan, bound = run(week, time_limit, gap, seed)
    return checked(week, plan, method, bound, gap, began)


def priority_timetable(problem: Problem, assignment: pd.DataFrame) -> pd.DataFrame:
    """The thesis's timetable for any table of supplier and door. It may break rules: check it.

    The most frequent suppliers go first, then the largest, each in its door's next free slot.
    """
    week = tabulate(problem)
    given = tables.clean(assignment, ASSIGNMENT)
    if given.supplier.duplicated().any():
        twice = given.supplier[given.supplier.duplicated()].iloc[0]
        raise DataError(f"assignment: supplier {twice} has more than one row.")
    named = given.set_index("supplier").door.astype(object).reindex(week.suppliers)
    door = pd.Index(week.doors, dtype=object).get_indexer(named)
    if (door < 0).any():
        supplier = week.suppliers[door.argmin()]
        raise DataError(f"assignment: supplier {supplier} needs one of the problem's doors.")
    return timetable_of(week, by_priority(week, door))
