"""Solve the model until its doors have a timetable, with or without an analyst's own rules."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pulp

from estiba import solver
from estiba.core.elastic import blame_added
from estiba.docks import causes
from estiba.docks.methods import timetable
from estiba.docks.methods.arrays import Plan, tabulate
from estiba.docks.methods.insertion import Board
from estiba.docks.methods.joint.relaxation import first_plan
from estiba.docks.methods.limits import all_limits
from estiba.docks.model import Formulation, forbid, formulate
from estiba.docks.problem import Problem
from estiba.docks.result import Result, checked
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
    _model: Formulation

    def solve(self, *, time_limit: float = 60, gap: float = 1e-3, seed: int = 0) -> Result:
        """Solve ``lp`` as it now stands, and return its plan with a checked timetable.

        The default gap is 0.1%, since on a real week a tighter proof takes the whole time limit.
        """
        solver.check_limits(time_limit, gap, seed)
        began, deadline = time.perf_counter(), time.monotonic() + time_limit
        model, week = self._model, self._model.empty.week
        model.lp = self.lp
        start, _ = first_plan(model.empty, deadline - time_limit / 2)
        try:
            for outcome, _, plan in proposals(model, start.door, deadline, gap, seed):
                if plan:
                    extra = outcome.objective - week.total(plan.door)
                    return checked(week, plan, "model", outcome.bound, gap, began, extra)
        except Infeasible:
            raise self._blame(start.door, deadline, seed) from None
        raise causes.out_of_time(time_limit)

    def _blame(self, start: np.ndarray, deadline: float, seed: int) -> Infeasible:
        """Whether the data leaves no plan, or only the rules that were added."""
        model = self._model
        if (start < 0).any():
            plain = formulate(model.empty, np.isfinite(model.empty.week.travel))
            try:
                found = any(plan for *_, plan in proposals(plain, start, deadline, 0.5, seed))
            except Infeasible:
                return explain(plain, deadline)
            if not found:
                return explain(model, deadline, " Your own constraints count too.")
        if model.jams:
            return explain(model, deadline, " There is a plan without the rules that you added.")
        return blame_added(self.lp, len(start) + len(model.limit_names))

    def __repr__(self) -> str:
        size = f"{self.lp.numVariables():,} variables, {self.lp.numConstraints():,} constraints"
        return f"<docks model: {size}>"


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
    model = formulate(Board(week, limits), pairs)
    named = {(week.suppliers[s], week.doors[d]): x for (s, d), x in model.x.items()}
    return Model(model.lp, named, model)


def proposals(
    model: Formulation, start: np.ndarray, deadline: float, gap: float, seed: int
) -> Iterator[tuple[solver.Outcome, np.ndarray, Plan | None]]:
    """Each solve, its doors and their plan, until one has a plan or time runs out.

    Raises:
        Infeasible: Every assignment breaks a limit or has no timetable.
    """
    x = model.x
    warm = {v: float(start[s] == d) for (s, d), v in x.items()} if (start >= 0).all() else None
    while (left := deadline - time.monotonic()) > 0:
        try:
            outcome = solver.solve(model.lp, time_limit=0.9 * left, gap=gap, seed=seed, start=warm)
            door = np.full(len(start), -1)
            for (s, d), variable in x.items():
                if variable.value() > 0.5:
                    door[s] = d
            found = timetable.exactly(model.empty, door, deadline)
        except TimeoutError:
            return
        if isinstance(found, Plan):
            yield outcome, door, found
            return
        yield outcome, door, None
        if outcome.interrupted:
            raise KeyboardInterrupt("Stopped before the doors had a timetable.")
        for jam in found:
            forbid(model, jam, door)


def explain(model: Formulation, deadline: float, note: str = "") -> Infeasible:
    """Why a model has turned out to have no plan."""
    if model.jams:
        return Infeasible(causes.jammed(model.empty.week, model.jams) + note)
    return Infeasible(causes.stretched(model.empty, model.lp, model.limit_names, deadline) + note)
