"""The default method: doors and timetable together.

1. Solve the assignment with fractions allowed, for a bound.
2. Round it one supplier at a time, taking only steps that leave a valid timetable.
3. Empty a few doors and round again, keeping what is better.
4. If the gap is still open, hand the best plan to the exact model.
"""

import time
from dataclasses import dataclass

import numpy as np

from estiba import solver
from estiba.core.progress import progress
from estiba.docks import causes
from estiba.docks.methods.arrays import Plan, Week
from estiba.docks.methods.exact import explain, proposals
from estiba.docks.methods.insertion import Board
from estiba.docks.methods.joint.relaxation import Relaxation, first_plan
from estiba.docks.methods.limits import all_limits
from estiba.docks.model import formulate
from estiba.errors import Infeasible

CLOSE = 1e-3  # the gap below which a long proof isn't worth the wait
PATIENCE = 40  # fruitless rounds before the exact model takes over
POLISH = 10  # rounds in all, once the plan is close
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
            self.plan, self.travel = plan, travel

    def within(self, gap: float) -> bool:
        """Whether there is a plan, proven within this share of the best."""
        return bool(self.plan) and solver.status_of(self.travel, self.bound, gap) == "optimal"


def joint(
    week: Week, time_limit: float, gap: float, seed: int, settle: bool = True
) -> tuple[Plan, float]:
    """A plan and a bound. With ``settle``, a large week's search ends early once it is close."""
    deadline = time.monotonic() + 0.95 * time_limit  # the rest is for the checker
    limits = all_limits(week)
    causes.require_room(week, limits)
    empty = Board(week, limits, seed)
    with progress(time_limit, "Planning", bar_format=solver.CLOCK_BAR) as bar:
        board, relaxation = first_plan(empty, deadline)
        search = Search(week, relaxation.bound)
        search.offer(board.plan())
        try:
            rng = np.random.default_rng(seed)
            fruitless = polished = 0
            while not search.within(gap) and (left := deadline - time.monotonic()) > 0:
                bar.set_postfix_str(f"best {search.travel:,.1f} min", refresh=False)
                bar.update(time_limit - left - bar.n)
                pairs = _promising(search, relaxation)
                size = pairs.sum()
                stuck = fruitless >= PATIENCE or relaxation.hopeless
                if size <= QUICK_PAIRS or (stuck and size <= EXACT_PAIRS):
                    aim = max(gap, CLOSE) if settle and size > QUICK_PAIRS else gap
                    _prove(search, empty, pairs, deadline, aim, seed)
                    break
                if settle and search.within(CLOSE) and (polished := polished + 1) > POLISH:
                    break
                if relaxation.hopeless:
                    raise Infeasible(causes.crowded(empty, relaxation.tolls))
                rival = relaxation.dive(board.without(_ruin(board, relaxation, rng)), deadline, rng)
                fruitless += 1
                if rival.score < board.score:
                    board, fruitless = rival, 0
                    search.offer(board.plan())
        except KeyboardInterrupt:
            if not search.plan:
                raise
    if not search.plan:
        raise causes.out_of_time(time_limit)
    return search.plan, search.bound


def _promising(search: Search, relaxation: Relaxation) -> np.ndarray:
    """The supplier-door pairs that a plan as good as the best so far could use."""
    slack = search.travel * (1 + 1e-9) + 1e-6 - relaxation.bound
    return np.isfinite(relaxation.regret) & (relaxation.regret <= slack)


def _ruin(board: Board, relaxation: Relaxation, rng: np.random.Generator) -> np.ndarray:
    """Whom to take off the board: a badly placed supplier, and those at the doors it would like."""
    week, door = board.week, board.door
    if (door < 0).any():
        grievance = (door < 0).astype(float)
    else:
        grievance = (
            relaxation.regret[np.arange(len(door)), door] + 1e-3 * week.volume / week.volume.mean()
        )
    s = rng.choice(len(door), p=grievance / grievance.sum())
    liked = np.argsort(relaxation.regret[s] * rng.lognormal(0, 1, len(week.doors)))
    ruined = np.isin(door, [door[s], *liked[: rng.integers(4, 13)]])
    return ruined & (week.volume <= week.volume[s]) if rng.random() < 0.5 else ruined


def _prove(
    search: Search, empty: Board, pairs: np.ndarray, deadline: float, gap: float, seed: int
) -> None:
    """Close the gap with the exact model, mending its proposals into plans along the way."""
    model = formulate(empty, pairs)
    start = search.plan.door if search.plan else empty.door
    try:
        for outcome, door, plan in proposals(model, start, deadline, gap, seed):
            search.offer(plan or empty.without().fill(door).plan())
            search.bound = max(search.bound, outcome.bound or 0)
            if search.within(gap):
                return
    except Infeasible:
        raise explain(model, deadline) from None
