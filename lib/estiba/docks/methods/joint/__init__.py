"""The default method: doors and timetable together.

1. Solve the assignment with fractions allowed, for a bound.
2. Round it one supplier at a time, taking only steps that leave a valid timetable.
3. If that leaves suppliers out, or a gap, improve it by ruin and recreate.
4. If the gap is still open, hand the best plan to the exact model.
"""

import math
from dataclasses import dataclass

import numpy as np

from estiba.core.run import Found, Run
from estiba.core.status import ROUNDING
from estiba.docks import causes
from estiba.docks.methods.arrays import Plan, Week
from estiba.docks.methods.bound import Relaxation, first_plan
from estiba.docks.methods.exact import proposals
from estiba.docks.methods.insertion import Board
from estiba.docks.methods.limits import all_limits
from estiba.docks.methods.master import Master
from estiba.errors import Infeasible

CLOSE = 1e-3  # the gap below which a long proof isn't worth the wait
REDRAWS = 5  # further roundings, by lot, of a plan that is close already
PATIENCE = 3  # fruitless rounds of annealing before the exact model takes over
QUICK_PAIRS = 300  # a model this small is solved exactly even when the plan is close
EXACT_PAIRS = 60_000  # a model larger than this is never built


@dataclass
class Search:
    """The best plan so far, its travel, and the bound."""

    week: Week
    bound: float
    plan: Plan | None = None
    travel: float = np.inf

    def offer(self, plan: Plan) -> None:
        """Keep a plan if everybody has a door in it and it is the best yet."""
        if (plan.door >= 0).all() and (travel := self.week.total(plan.door)) < self.travel:
            self.plan = plan
            self.travel = travel

    def closed(self, run: Run) -> bool:
        """Whether there is a plan, proven within the run's gap."""
        return bool(self.plan) and run.closed(self.travel, self.bound)

    def promising(self, relaxation: Relaxation) -> np.ndarray:
        """The supplier-door pairs that a plan as good as the best so far could use."""
        slack = self.travel * (1 + ROUNDING) - relaxation.bound
        return np.isfinite(relaxation.regret) & (relaxation.regret <= slack)


def empty_board(week: Week, seed: int = 0) -> Board:
    """A board with nobody on it. Raises Infeasible if counting shows that there is no plan."""
    limits = all_limits(week)
    causes.require_room(week, limits)
    return Board(week, limits, seed)


def joint(week: Week, run: Run, settle: bool = True) -> Found:
    """A plan and a bound. With ``settle``, a large week's search ends early once it is close."""
    empty = empty_board(week, run.seed)
    board, relaxation = first_plan(empty, run.part(0.7))
    search = Search(week, relaxation.bound)
    search.offer(board.plan())
    close = run.part(gap=max(run.gap, CLOSE))
    enough = close if settle else run

    rng = np.random.default_rng(run.seed)
    for _ in range(REDRAWS if settle else 0):
        if search.closed(close) and not (search.closed(run) or run.over):
            search.offer(relaxation.dive(empty.copy(), run, rng).plan())

    size = search.promising(relaxation).sum()
    if size > QUICK_PAIRS and not (search.closed(enough) or relaxation.hopeless or run.over):
        from estiba.docks.methods.joint.annealing import anneal  # numba is slow to import

        for plan in anneal(board, search.bound, PATIENCE if size <= EXACT_PAIRS else math.inf, run):
            search.offer(plan)
            if search.closed(enough):
                break

    pairs = search.promising(relaxation)
    aim = run if pairs.sum() <= QUICK_PAIRS else enough
    if pairs.sum() <= EXACT_PAIRS and not search.closed(aim):
        _prove(search, empty, pairs, aim)
    if search.plan:
        return Found(search.plan, search.bound)
    if relaxation.hopeless:
        raise Infeasible(causes.crowded(empty, relaxation.tolls))
    raise run.no_plan()


def _prove(search: Search, empty: Board, pairs: np.ndarray, run: Run) -> None:
    """Close the gap with the exact model, mending its proposals into plans along the way."""
    try:
        model = Master.within(empty, pairs, run)
        for outcome, door, plan in proposals(model, empty, search.plan, run):
            search.offer(plan or empty.copy().fill(run, door).plan())
            search.bound = max(search.bound, outcome.bound or 0)
            if search.closed(run):
                return
    except Infeasible:
        raise Infeasible(causes.explain(model, empty, run)) from None
    except (TimeoutError, KeyboardInterrupt):
        if not run.over:
            raise
