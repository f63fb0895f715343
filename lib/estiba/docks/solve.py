"""Pick a method, run it, and check its plan."""

from functools import partial

import pandas as pd

from estiba import tables
from estiba.core.run import Case
from estiba.docks.check import ASSIGNMENT, check
from estiba.docks.methods import baselines
from estiba.docks.methods.arrays import tabulate
from estiba.docks.methods.joint import joint
from estiba.docks.methods.timetable import by_priority
from estiba.docks.problem import Problem
from estiba.docks.result import Result, tables_of, timetable_of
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
    prepare=tabulate,
    tabulate=tables_of,
    check=check,
    unruly=("two_phase",),
)
METHODS = CASE.methods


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
    return CASE.solve(problem, method, time_limit=time_limit, gap=gap, seed=seed)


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
