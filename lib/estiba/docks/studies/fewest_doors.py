"""How many doors the week needs, and what each further door saves."""

import time
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pulp

from estiba import solver
from estiba.core.progress import progress
from estiba.docks.methods.arrays import Plan, tabulate
from estiba.docks.methods.exact import proposals
from estiba.docks.methods.insertion import Board
from estiba.docks.methods.joint.relaxation import first_plan
from estiba.docks.methods.joint.ruin_and_recreate import EXACT_PAIRS, Search, joint
from estiba.docks.methods.limits import all_limits
from estiba.docks.model import Formulation, formulate
from estiba.docks.problem import Problem
from estiba.docks.result import Result, checked


@dataclass(frozen=True, repr=False)
class FewestDoors:
    """The answer of ``fewest_doors``.

    Attributes:
        count: The fewest doors for which a plan was found.
        bound: No plan can have fewer than this. Where the two are equal, ``proven`` is true.
        result: A plan at that many doors. Its own bound is on travel, with every door open.
    """

    count: int
    bound: int
    result: Result

    @property
    def proven(self) -> bool:
        """Whether one door fewer is known to be impossible."""
        return self.count == self.bound

    def __repr__(self) -> str:
        proof = "no fewer can do" if self.proven else f"no fewer than {self.bound} can do"
        travel = solver.figure(self.result.objective)
        return f"Fewest doors: {self.count}, with {travel} minutes of travel; {proof}."


def fewest_doors(
    problem: Problem, *, time_limit: float = 60, gap: float = 1e-3, seed: int = 0
) -> FewestDoors:
    """The fewest doors that can work the week with every rule kept, and a good plan for them."""
    study = _Study(problem, time_limit, gap, seed)
    plan, bound = study.fewest(study.deadline)
    return FewestDoors(_used(plan), bound, study.result(plan, study.bound))


def door_savings(
    problem: Problem, *, time_limit: float = 60, gap: float = 1e-3, seed: int = 0
) -> pd.DataFrame:
    """The travel with each number of doors, from the fewest found up to all that are open.

    Returns:
        doors, travel, saving (minutes, against the row before), bound, status, and the names of
        the doors that the plan uses, in ``used``. The time limit is for the whole table.
    """
    study = _Study(problem, time_limit, gap, seed)
    plan, _ = study.fewest(study.deadline - time_limit / 2)
    counts = range(_used(plan), study.week.is_open.sum() + 1)
    rows = []
    with progress(len(counts), "Doors") as bar:
        for count in counts:
            now = time.monotonic()
            share = (study.deadline - now) / max(_used(study.free) - count, 1)
            plan, bound = study.best_with(count, plan, now + share)
            found = study.result(plan, bound)
            used = tuple(found.door_use.door[found.door_use.suppliers > 0])
            rows.append((count, found.objective, found.bound, found.status, used))
            bar.update()
    table = pd.DataFrame(rows, columns=["doors", "travel", "bound", "status", "used"])
    table.insert(2, "saving", table.travel.shift() - table.travel)
    return table


def _used(plan: Plan) -> int:
    return len(np.unique(plan.door))


class _Study:
    """The plan with every door open, and the searches that start from it."""

    def __init__(self, problem: Problem, time_limit: float, gap: float, seed: int) -> None:
        solver.check_limits(time_limit, gap, seed)
        self.began, self.deadline = time.perf_counter(), time.monotonic() + 0.95 * time_limit
        self.gap, self.seed = gap, seed
        self.week = week = tabulate(problem)
        self.free, self.bound = joint(week, time_limit / 3, gap, seed)
        self.empty = Board(week, all_limits(week), seed)
        self.small = np.isfinite(week.travel).sum() <= EXACT_PAIRS
        volume = np.bincount(self.free.door, week.volume, len(week.doors))
        self.busiest_first = np.lexsort((-volume, ~week.is_open))

    def result(self, plan: Plan, bound: float) -> Result:
        return checked(self.week, plan, "fewest_doors", bound, self.gap, self.began)

    def fewest(self, deadline: float) -> tuple[Plan, int]:
        """Keep only the busiest doors, halving the doubt each time. Then try any doors at all."""
        plan, bound = self.free, self._by_totals()
        count = low = bound
        while low < _used(plan) and time.monotonic() < deadline:
            if (rival := self._at_busiest(count, deadline)) is None:
                low = count + 1
            else:
                plan = rival
            count = (low + _used(plan)) // 2
        if bound < _used(plan) and self.small:
            model, doors = self._model()
            model.lp.setObjective(doors)
            for outcome, _, rival in proposals(model, plan.door, deadline, 0, self.seed):
                bound = max(bound, int(np.ceil((outcome.bound or 0) - 1e-6)))
                if rival and _used(rival) < _used(plan):
                    again = self._at(np.unique(rival.door), deadline)
                    plan = min(rival, again or rival, key=lambda p: self.week.total(p.door))
        return plan, bound

    def best_with(self, count: int, start: Plan, deadline: float) -> tuple[Plan, float]:
        """The least travel at ``count`` doors or fewer, and a bound on it."""
        search = Search(self.week, self.bound)
        search.offer(start)
        if count >= _used(self.free):
            search.offer(self.free)
        elif rival := self._at_busiest(count, deadline):
            search.offer(rival)
        if search.plan and not search.within(self.gap) and self.small:
            model, doors = self._model()
            model.lp += doors <= count
            for outcome, _, plan in proposals(
                model, search.plan.door, deadline, self.gap, self.seed
            ):
                search.bound = max(search.bound, outcome.bound or 0)
                search.offer(plan or start)
        return search.plan or start, search.bound

    def _by_totals(self) -> int:
        """Even the roomiest doors must add up to the week's needs, limit by limit."""
        limits = self.empty.limits
        roomiest = -np.sort(-limits.capacity[self.week.is_open], axis=0)
        return 1 + int((roomiest.cumsum(axis=0) < limits.own.sum(axis=0) - 1e-6).sum(axis=0).max())

    def _at_busiest(self, count: int, deadline: float) -> Plan | None:
        return self._at(self.busiest_first[:count], deadline)

    def _at(self, doors: np.ndarray, deadline: float) -> Plan | None:
        kept = np.isin(np.arange(len(self.week.doors)), doors)
        week = replace(self.week, travel=np.where(kept, self.week.travel, np.inf))
        if np.isinf(week.travel).all(axis=1).any() or time.monotonic() > deadline:
            return None
        board, _ = first_plan(Board(week, self.empty.limits, self.seed), deadline)
        return board.plan() if (board.door >= 0).all() else None

    def _model(self) -> tuple[Formulation, pulp.LpAffineExpression]:
        """The model with z[d] = 1 if door d is used, and the sum of z."""
        model = formulate(self.empty, np.isfinite(self.week.travel))
        lp, limits = model.lp, self.empty.limits
        z = [lp.add_variable(f"z_{d}", cat="Binary") for d in range(len(self.week.doors))]
        for (_, d), x in model.x.items():
            lp += x <= z[d]
        for name, (d, r) in model.limit_names.items():
            if not limits.beside[:, r].any():
                load = pulp.lpSum(w * x for x, w in lp.get_constraint_by_name(name).items())
                lp += load <= float(limits.capacity[d, r]) * z[d]
        return model, pulp.lpSum(z)
