"""Assign, test and cut: solve the model until its doors have a timetable."""

from collections.abc import Iterator

import numpy as np
import pulp

from estiba.core.run import Run
from estiba.core.status import Outcome
from estiba.docks.methods import timetable
from estiba.docks.methods.arrays import DUST, Plan, Week
from estiba.docks.methods.insertion import Board
from estiba.docks.methods.master import Master

UNSEEN = 1e-4  # an excess below this share of a limit may be the solver's tolerance at work
OVERLOAD = "cut_at"  # starts the name of a cut that holds only under the rule "volume"


def proposals(
    model: Master, empty: Board, start: Plan | None, run: Run, *, keep_volume: bool = True
) -> Iterator[tuple[Outcome, np.ndarray, Plan | None]]:
    """Each solve, its doors and their plan, until one has a plan or the time is over.

    Args:
        model: The choice of doors. Cuts are added to it.
        empty: A board with nobody on it.
        start: A known plan. HiGHS passes over it if it breaks one of the model's constraints.
        run: The limits.
        keep_volume: False if the rule "volume" is waived.

    Raises:
        Infeasible: Every assignment breaks a limit or has no timetable.
    """
    warm = None
    if start:
        warm = {variable: float(start.door[s] == d) for (s, d), variable in model.x.items()}
    names = (row.name or "" for row in model.lp.constraints())
    ignore = set() if keep_volume else {name for name in names if name.startswith(OVERLOAD)}
    try:
        while not run.over:
            outcome = run.part(0.9).solve(model.lp, start=warm, ignore=ignore)
            door = model.doors()
            if keep_volume and _cut_overloads(model, empty.week, door):
                continue
            known = start if start and (door == start.door).all() else None
            found = known or timetable.exactly(empty, door, run)
            if isinstance(found, Plan):
                yield outcome, door, found
                return
            yield outcome, door, None
            for jam in found:
                model.forbid(jam, door)
    except TimeoutError:
        return
    except KeyboardInterrupt:
        if not run.interrupted:
            raise


def _cut_overloads(model: Master, week: Week, door: np.ndarray) -> bool:
    """Forbid a door's suppliers if they exceed its volume by less than the solver can see."""
    load = np.bincount(door, week.volume, len(week.doors))
    unseen = (load > week.max_volume * (1 + DUST)) & (load < week.max_volume * (1 + UNSEEN))
    for d in np.flatnonzero(unseen).tolist():
        guests = [model.x[s, d] for s in np.flatnonzero(door == d).tolist()]
        name = f"{OVERLOAD}_{model.lp.numConstraints()}"
        model.lp += pulp.lpSum(guests) <= len(guests) - 1, name
    return bool(unseen.any())
