"""Doors and timetable together, as a small model that learns from its timetables.

With x[s, d] = 1 if supplier s has door d all week:

    minimise    sum over s, d of  travel[s, d] x[s, d]
    one door    sum over d of  x[s, d] = 1                          for each supplier
    volume      sum over s of  volume[s] x[s, d] <= max_volume[d]   for each door
    suppliers   sum over s of  x[s, d] <= max_suppliers[d]          for each door
    slots       sum over s of  slots[s, t] x[s, d] <= slots_per_day for each door and day

The last three, with their kin for windows and conflicts, come from ``limits.py``. Start times are
not variables. They are drawn afterwards, and where that is impossible, the few suppliers at fault
are forbidden to stand like that again and the model is solved anew (logic-based Benders).
"""

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pulp

from estiba import solver
from estiba.docks import causes, timetable
from estiba.docks.board import Board
from estiba.docks.limits import DUST, all_limits
from estiba.docks.problem import Problem
from estiba.docks.relaxation import first_plan
from estiba.docks.result import Result, checked
from estiba.docks.week import Plan, tabulate
from estiba.elastic import blame_added
from estiba.errors import Infeasible


@dataclass(eq=False, repr=False)
class Model:
    """The PuLP problem. Add your own rules to ``lp``, then call ``solve``.

    Attributes:
        x: By (supplier, door), 1 if the supplier has that door. A pair that is impossible, such
            as one with a closed door, has no variable.
    """

    lp: pulp.LpProblem
    x: dict[tuple[Any, Any], pulp.LpVariable]
    _empty: Board
    _x: dict[tuple[int, int], pulp.LpVariable]
    _limit_names: dict[str, tuple[int, int]]
    _jams: list[timetable.Jam] = field(default_factory=list)

    def solve(self, *, time_limit: float = 60, gap: float = 1e-4, seed: int = 0) -> Result:
        """Solve ``lp`` as it now stands, and return its plan with a checked timetable."""
        solver.check_limits(time_limit, gap, seed)
        began, deadline = time.perf_counter(), time.monotonic() + time_limit
        week = self._empty.week
        start, _ = first_plan(self._empty, deadline - time_limit / 2)
        try:
            for outcome, _, plan in proposals(self, start.door, deadline, gap, seed):
                if plan:
                    extra = outcome.objective - week.total(plan.door)
                    return checked(week, plan, "model", outcome.bound, gap, began, extra)
        except Infeasible:
            if (start.door >= 0).all() and not self._jams:
                raise blame_added(self.lp, len(week.suppliers) + len(self._limit_names)) from None
            raise explain(self, deadline, " Your own constraints count too.") from None
        raise causes.out_of_time(time_limit)


def build(problem: Problem) -> Model:
    """The model, for you to add to.

    Raises:
        Infeasible: The data alone shows that there is no plan.
    """
    week = tabulate(problem)
    limits = all_limits(week)
    causes.require_room(week, limits)
    pairs = np.isfinite(week.travel)
    solver.check_size(pairs.sum(), "use docks.solve, which needs no such model")
    return formulate(Board(week, limits), pairs)


def formulate(empty: Board, pairs: np.ndarray) -> Model:
    """The model over the supplier-door pairs marked True."""
    week, limits = empty.week, empty.limits
    lp = pulp.LpProblem("docks", pulp.LpMinimize)
    x = {
        (s, d): lp.add_variable(f"x_{s}_{d}", cat="Binary") for s, d in np.argwhere(pairs).tolist()
    }
    variables = list(x.values())
    lp += pulp.lpSum(float(week.travel[s, d]) * x[s, d] for s, d in x)

    doors_of = defaultdict(list)
    for (s, _), variable in x.items():
        doors_of[s].append(variable)
    for s, choices in doors_of.items():
        lp += pulp.lpSum(choices) == 1, f"one_door_{s}"

    use = limits.columns(*np.nonzero(pairs)).tocsr()
    could_break = use.sum(axis=1) > limits.capacity.ravel() + DUST
    names = {}
    for row in np.flatnonzero(could_break).tolist():
        d, r = divmod(row, len(limits.labels))
        entries = slice(*use.indptr[row : row + 2])
        users = [variables[i] for i in use.indices[entries]]
        load = pulp.lpSum(w * v for w, v in zip(use.data[entries].tolist(), users, strict=True))
        lp += load <= float(limits.capacity[d, r]), f"limit_{d}_{r}"
        names[f"limit_{d}_{r}"] = d, r

    named = {(week.suppliers[s], week.doors[d]): variable for (s, d), variable in x.items()}
    return Model(lp, named, empty, x, names)


def proposals(
    model: Model, start: np.ndarray, deadline: float, gap: float, seed: int
) -> Iterator[tuple[solver.Outcome, np.ndarray, Plan | None]]:
    """Each solve, its doors and their plan, until one has a plan or time runs out.

    Raises:
        Infeasible: Every assignment breaks a limit or has no timetable.
    """
    x, doors = model._x, len(model._empty.week.doors)
    warm = {v: float(start[s] == d) for (s, d), v in x.items()} if (start >= 0).all() else None
    while (left := deadline - time.monotonic()) > 0:
        try:
            outcome = solver.solve(model.lp, time_limit=0.9 * left, gap=gap, seed=seed, start=warm)
            door = np.full(len(start), -1)
            for (s, d), variable in x.items():
                if variable.value() > 0.5:
                    door[s] = d
            found = timetable.exactly(model._empty, door, deadline)
        except TimeoutError:
            return
        if isinstance(found, Plan):
            yield outcome, door, found
            return
        yield outcome, door, None
        if outcome.interrupted:
            raise KeyboardInterrupt("Stopped before the doors had a timetable.")
        model._jams += found
        for jam in found:
            for shift in range(-doors, doors):  # a jam is a jam anywhere along the wall
                stand = [(s, int(door[s]) + shift) for s in jam.suppliers]
                if all(pair in x for pair in stand):
                    model.lp += pulp.lpSum(x[pair] for pair in stand) <= len(stand) - 1


def explain(model: Model, deadline: float, note: str = "") -> Infeasible:
    """Why a model has turned out to have no plan."""
    if model._jams:
        return Infeasible(causes.jammed(model._empty.week, model._jams) + note)
    return Infeasible(causes.stretched(model._empty, model.lp, model._limit_names, deadline) + note)
