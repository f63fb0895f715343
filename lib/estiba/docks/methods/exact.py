"""Assign, test and cut: solve the model until its doors have a timetable."""

from collections.abc import Iterator

import numpy as np
import pulp

from estiba.core.run import Run
from estiba.core.status import Outcome
from estiba.docks.methods import timetable
from estiba.docks.methods.arrays import DUST, Plan
from estiba.docks.methods.insertion import Board
from estiba.docks.model import Formulation, forbid


def proposals(
    model: Formulation, empty: Board, start: Plan | None, run: Run
) -> Iterator[tuple[Outcome, np.ndarray, Plan | None]]:
    """Each solve, its doors and their plan, until one has a plan or the time is over.

    Raises:
        Infeasible: Every assignment breaks a limit or has no timetable.
    """
    x, week = model.x, empty.week
    warm = {v: float(start.door[s] == d) for (s, d), v in x.items()} if start else None
    try:
        while not run.over:
            outcome = run.part(0.9).solve(model.lp, start=warm)
            door = np.full(len(week.suppliers), -1)
            for (s, d), variable in x.items():
                if variable.value() > 0.5:
                    door[s] = d
            if _overloaded(model, empty, door):
                continue
            known = start if start and (door == start.door).all() else None
            found = known or timetable.exactly(empty, door, run)
            if isinstance(found, Plan):
                yield outcome, door, found
                return
            yield outcome, door, None
            for jam in found:
                forbid(model, jam, door, len(week.doors))
    except TimeoutError:
        return
    except KeyboardInterrupt:
        if not run.interrupted:
            raise


def _overloaded(model: Formulation, empty: Board, door: np.ndarray) -> bool:
    """Forbid a door's suppliers if they exceed its volume by less than the solver can see."""
    week = empty.week
    load = np.bincount(door[door >= 0], week.volume[door >= 0], len(week.doors))
    unseen = (load > week.max_volume * (1 + DUST)) & (load < week.max_volume * (1 + 1e-4))
    for d in np.flatnonzero(unseen).tolist():
        guests = [model.x[s, d] for s in np.flatnonzero(door == d).tolist()]
        model.lp += pulp.lpSum(guests) <= len(guests) - 1, f"cut_at_{model.lp.numConstraints()}"
    return bool(unseen.any())
