"""The baselines: the thesis's two phases, and two rules of thumb."""

from dataclasses import replace

import numpy as np

from estiba.docks import causes
from estiba.docks.methods.arrays import Plan, Week
from estiba.docks.methods.insertion import Board
from estiba.docks.methods.joint.ruin_and_recreate import joint
from estiba.docks.methods.limits import all_limits
from estiba.docks.methods.timetable import by_priority
from estiba.errors import DataError


def two_phase(week: Week, time_limit: float, gap: float, seed: int) -> tuple[Plan, float]:
    """Give out doors as if visits took no time, and then draw the priority timetable."""
    timeless = replace(week, slots=np.zeros_like(week.slots))
    plan, bound = joint(timeless, time_limit, gap, seed)
    return by_priority(week, plan.door), bound


def first_free(week: Week, _time_limit: float, _gap: float, seed: int) -> tuple[Plan, None]:
    """Suppliers book in the order of the table. Each gets the first door with room all week."""
    board = _empty(week, seed)
    for s in range(len(week.suppliers)):
        for d in np.flatnonzero(board.limits.open_to(board.room, s)).tolist():
            if board.add(s, d):
                break
    return _complete(board), None


def nearest(week: Week, _time_limit: float, _gap: float, seed: int) -> tuple[Plan, None]:
    """The largest supplier chooses first. Each gets the nearest door with room all week."""
    return _complete(_empty(week, seed).fill()), None


def _empty(week: Week, seed: int) -> Board:
    limits = all_limits(week)
    causes.require_room(week, limits)
    return Board(week, limits, seed)


def _complete(board: Board) -> Plan:
    if len(left := np.flatnonzero(board.door < 0)):
        raise DataError(
            f"This rule of thumb finds no door for {len(left):,} of the suppliers, starting with "
            f"{board.week.suppliers[left[0]]}. A plan may still exist: use method='joint'."
        )
    return board.plan()
