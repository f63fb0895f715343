"""The baselines: the thesis's two phases, and two rules of thumb."""

from dataclasses import replace

import numpy as np

from estiba.core.run import Found, Run
from estiba.docks.methods.arrays import Week
from estiba.docks.methods.insertion import Board, in_time
from estiba.docks.methods.joint import empty_board, joint
from estiba.docks.methods.timetable import by_priority
from estiba.errors import DataError

ATTEMPTS = 20  # of the nearest-door rule


def two_phase(week: Week, run: Run) -> Found:
    """Give out doors as if time were no object, and then draw the priority timetable."""
    count = len(week.suppliers)
    zeros = np.zeros((count, 1), int)
    timeless = replace(  # one day, with a slot for everybody at every door
        week,
        days=week.days[:1],
        slots=zeros + 1,
        earliest=zeros,
        latest=zeros + count - 1,
        opens=np.array([0]),
        hours=np.array([count]),
        cargo=zeros,
    )
    found = joint(timeless, run)
    return replace(found, plan=by_priority(week, found.plan.door))


def first_free(week: Week, run: Run) -> Found:
    """Suppliers book in the order of the table. Each gets the first door with room all week."""
    board = empty_board(week, run.seed)
    for s in in_time(range(len(week.suppliers)), run):
        for d in np.flatnonzero(board.limits.open_to(board.room, s)).tolist():
            if board.add(s, d):
                break
    return _complete(board, run)


def nearest(week: Week, run: Run) -> Found:
    """The largest supplier chooses first, and each gets the nearest door with room all week.

    If some are left without a door, start again, and let those choose first.
    """
    empty = empty_board(week, run.seed)
    order = np.argsort(-week.volume, kind="stable")
    for _ in range(ATTEMPTS):
        board = empty.copy()
        for s in in_time(order.tolist(), run):
            board.add_anywhere(s)
        placed = board.door[order] >= 0
        if placed.all() or run.over:
            break
        order = np.concatenate([order[~placed], order[placed]])
    return _complete(board, run)


def _complete(board: Board, run: Run) -> Found:
    if len(left := np.flatnonzero(board.door < 0)):
        run.require_time()
        raise DataError(
            f"This rule of thumb finds no door for {len(left):,} of the suppliers, starting with "
            f"{board.week.suppliers[left[0]]}. A plan may still exist: use method='joint'."
        )
    return Found(board.plan())
