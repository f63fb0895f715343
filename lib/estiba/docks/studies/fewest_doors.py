"""How many doors the week needs, and what each further door saves."""

from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np
import pandas as pd
import pulp

from estiba.core.run import Found, Run
from estiba.core.status import number_text
from estiba.docks.methods.arrays import Plan, prepare
from estiba.docks.methods.bound import first_plan
from estiba.docks.methods.exact import proposals
from estiba.docks.methods.insertion import Board
from estiba.docks.methods.joint import EXACT_PAIRS, Search, empty_board, joint
from estiba.docks.methods.master import Master
from estiba.docks.problem import Problem
from estiba.docks.result import Result
from estiba.docks.solve import CASE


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
        travel = number_text(self.result.objective)
        return f"Fewest doors: {self.count}, with {travel} minutes of travel; {proof}."


def fewest_doors(
    problem: Problem, *, time_limit: float = 60, gap: float = 1e-3, seed: int = 0
) -> FewestDoors:
    """The fewest doors that can work the week with every rule kept, and a good plan for them.

    Args:
        problem: The tables and settings.
        time_limit: Seconds for the whole study.
        gap: A plan's travel is "optimal" once it is proven within this share of the best.
        seed: For the search's random choices.

    Returns:
        The number of doors, a bound on that number, and the plan.

    Raises:
        Infeasible: There is no plan even with every door.
        TimeoutError: No plan was found in time.
    """
    with Run.start(time_limit, gap, seed) as run:
        study = _Study(problem, run)
        plan, bound = study.fewest(run.part(0.95))
    return FewestDoors(_used(plan), bound, study.result(plan, study.bound))


def door_savings(
    problem: Problem, *, time_limit: float = 60, gap: float = 1e-3, seed: int = 0
) -> pd.DataFrame:
    """The travel with each number of doors, from the fewest found up to all that are open.

    Args:
        problem: The tables and settings.
        time_limit: Seconds for the whole table.
        gap: A plan's travel is "optimal" once it is proven within this share of the best.
        seed: For the search's random choices.

    Returns:
        doors, travel, saving (minutes, against the row before), bound, status, and the names of
        the doors that the plan uses, in ``used``.

    Raises:
        Infeasible: There is no plan even with every door.
        TimeoutError: No plan was found in time.
    """
    rows: list[tuple[object, ...]] = []
    with Run.start(time_limit, gap, seed) as run:
        study = _Study(problem, run)
        plan, _ = study.fewest(run.part(0.4))
        for count in range(_used(plan), study.week.is_open.sum() + 1):
            better, bound = study.best_with(count, plan, run.part(0.9 / max(study.used - count, 1)))
            if better is not plan or not rows:  # a plan is checked once, however many rows it has
                plan = better
                checked = study.result(better, None)
            found = CASE.judged(checked, bound, gap)
            used = tuple(found.door_use.door[found.door_use.suppliers > 0])
            rows.append((count, found.objective, found.bound, found.status, used))
    table = pd.DataFrame(rows, columns=["doors", "travel", "bound", "status", "used"])
    table.insert(2, "saving", table.travel.shift() - table.travel)
    return table


def _used(plan: Plan) -> int:
    return len(np.unique(plan.door))


class _Study:
    """The plan with every door open, and the searches that start from it."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.began = perf_counter()
        self.gap = run.gap
        self.week = week = prepare(problem)
        found = joint(week, run.part(1 / 3))
        self.free = found.plan
        self.bound = found.bound or 0
        self.used = _used(found.plan)
        self.empty = empty_board(week, run.seed)
        self.small = np.isfinite(week.travel).sum() <= EXACT_PAIRS
        volume = np.bincount(self.free.door, week.volume, len(week.doors))
        self.busiest_first = np.lexsort((-volume, ~week.is_open))

    def result(self, plan: Plan, bound: float | None) -> Result:
        week = self.week
        found = Found(plan, bound, "fewest_doors")
        return CASE.conclude(week.problem, week, found, method="", gap=self.gap, began=self.began)

    def fewest(self, run: Run) -> tuple[Plan, int]:
        """Keep only the busiest doors, halving the doubt each time. Then try any doors at all."""
        plan = self.free
        bound = self._by_totals()
        count = low = bound
        while low < _used(plan) and not run.over:
            if (rival := self._at(self.busiest_first[:count], run)) is None:
                low = count + 1
            else:
                plan = rival
            count = (low + _used(plan)) // 2
        if bound < _used(plan) and (built := self._model(run)):
            model, doors = built
            model.lp.setObjective(doors)
            for outcome, _, rival in proposals(model, self.empty, plan, run.part(gap=0)):
                bound = max(bound, int(np.ceil((outcome.bound or 0) - 1e-6)))
                if rival and _used(rival) < _used(plan):
                    again = self._at(np.unique(rival.door), run)
                    plan = min(rival, again or rival, key=lambda p: self.week.total(p.door))
        return plan, bound

    def best_with(self, count: int, start: Plan, run: Run) -> tuple[Plan, float]:
        """The least travel at ``count`` doors or fewer, and a bound on it."""
        search = Search(self.week, self.bound)
        search.offer(start)
        if count >= self.used:
            search.offer(self.free)
        elif rival := self._at(self.busiest_first[:count], run):
            search.offer(rival)
        if not search.closed(run) and (built := self._model(run, most=count)):
            model, _doors = built
            for outcome, _, plan in proposals(model, self.empty, search.plan, run):
                search.bound = max(search.bound, outcome.bound or 0)
                search.offer(plan or start)
        return search.plan or start, search.bound

    def _by_totals(self) -> int:
        """Even the roomiest doors must add up to the week's needs, limit by limit."""
        limits = self.empty.limits
        roomiest = -np.sort(-limits.empty()[self.week.is_open], axis=0)
        return 1 + int((roomiest.cumsum(axis=0) < limits.own.sum(axis=0)).sum(axis=0).max())

    def _at(self, doors: np.ndarray, run: Run) -> Plan | None:
        kept = np.isin(np.arange(len(self.week.doors)), doors)
        week = replace(self.week, travel=np.where(kept, self.week.travel, np.inf))
        if np.isinf(week.travel).all(axis=1).any() or run.over:
            return None
        board, _ = first_plan(Board(week, self.empty.limits, run.seed), run)
        return board.plan() if (board.door >= 0).all() else None

    def _model(
        self, run: Run, most: int | None = None
    ) -> tuple[Master, pulp.LpAffineExpression] | None:
        """The model with z[d] = 1 if door d is used, and the sum of z, if there is time for it.

        With ``most``, no more than so many doors may be used.
        """
        week = self.week
        limits = self.empty.limits
        if not self.small or run.over:
            return None
        try:
            model = Master.within(self.empty, np.isfinite(week.travel), run)
            lp = model.lp
            z = [lp.add_variable(f"z_{d}", cat="Binary") for d in range(len(week.doors))]
            for (_, d), x in model.x.items():
                run.require_time()
                lp += x - z[d] <= 0
            for name, (d, r) in model.limit_rows.items():
                run.require_time()
                if not limits.beside[:, r].any():
                    row = lp.get_constraint_by_name(name)
                    lp += pulp.lpSum(w * x for x, w in row.items()) - row.getUb() * z[d] <= 0
            if most is not None:
                lp += pulp.lpSum(z) <= most
        except (TimeoutError, KeyboardInterrupt):
            if not run.over:
                raise
            return None
        return model, pulp.lpSum(z)
