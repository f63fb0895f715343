"""One entry to every method."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module

from estiba import solver
from estiba.drivein.causes import notice_idle
from estiba.drivein.methods import baselines
from estiba.drivein.methods.arrays import Move, Schedule
from estiba.drivein.methods.bound import lower_bound
from estiba.drivein.methods.greedy import greedy
from estiba.drivein.methods.ilp import Steps, require_small
from estiba.drivein.methods.shift import Shift
from estiba.drivein.model import drive_in, formulate
from estiba.drivein.options import positive, share, whole
from estiba.drivein.problem import Problem
from estiba.drivein.result import Result, conclude
from estiba.errors import DataError


@dataclass(frozen=True)
class _Request:
    problem: Problem
    schedule: Schedule
    method: str
    time_limit: float
    gap: float
    seed: int
    began: float

    def result(self, moves: list[Move], bound: int) -> Result:
        return conclude(
            self.problem,
            self.schedule,
            moves,
            method=self.method,
            bound=bound,
            gap=self.gap,
            began=self.began,
        )

    @property
    def time_left(self) -> float:
        return max(self.time_limit - (time.perf_counter() - self.began), 1e-3)


def solve(
    problem: Problem,
    method: str = "search",
    *,
    time_limit: float = 60,
    gap: float = 1e-4,
    seed: int = 0,
    effort: float | None = None,
    alpha: float | None = None,
    iterations: int | None = None,
) -> Result:
    """Plan where each pallet goes, so that as few as possible are reshuffled.

    Except with "ilp2", only blockers are lifted, and bound and status speak of such plans.

    Args:
        method: "search" (ours), "greedy", "ilp1" or "ilp2" (the publication's), or what cold
            stores do: "dedicated" (one product per lane) or "abc".
        time_limit: Seconds after which the best plan so far is returned. The same seed gives the
            same plan, unless this cuts the work short.
        effort: For "search", a multiple of the usual work. The default is 1.
        alpha: For "greedy", from 0 (only the cheapest places) to 1 (any). The default is 0.1.
        iterations: For "greedy", how many runs to take the best of. The default is 1,000.

    Raises:
        Infeasible: The rack overflows.

    >>> from estiba import drivein
    >>> result = drivein.solve(drivein.generate("fifo", lanes=1, levels=3, depth=4))
    >>> result.status, result.objective
    ('optimal', 11)
    """
    solver.check_limits(time_limit, gap, seed)
    run = solver.pick(method, METHODS)
    options = {}
    for name, value, owner in (
        ("effort", effort, "search"),
        ("alpha", alpha, "greedy"),
        ("iterations", iterations, "greedy"),
    ):
        if value is not None:
            if method != owner:
                raise DataError(f"{name} is an option of the method {owner!r}, not of {method!r}.")
            options[name] = value
    schedule = Schedule.of(problem)
    notice_idle(problem)
    if method in ("ilp1", "ilp2"):
        require_small(schedule)
    if method not in ("dedicated", "abc"):
        import_module("estiba.drivein.methods.kernel")  # compiling is outside the time limit
    began = time.perf_counter()
    return run(_Request(problem, schedule, method, time_limit, gap, seed, began), **options)


def _search(r: _Request, effort: float = 1) -> Result:
    from estiba.drivein.methods.search.beam_search import search

    effort = positive("effort", effort)
    plan, bound = search(r.schedule, effort=effort, time_limit=r.time_left, gap=r.gap, seed=r.seed)
    return r.result(Shift(r.schedule).follow(plan.tolist()), bound)


def _greedy(r: _Request, alpha: float = 0.1, iterations: int = 1000) -> Result:
    bound = lower_bound(r.schedule)
    plan = greedy(
        r.schedule,
        alpha=share("alpha", alpha),
        iterations=whole("iterations", iterations),
        bound=bound,
        time_limit=r.time_left,
        seed=r.seed,
    )
    return r.result(Shift(r.schedule).follow(plan.tolist()), bound)


def _integer_program(r: _Request, restricted: bool) -> Result:
    """HiGHS starts from a short search, since alone it often finds no plan at all."""
    start = _search(r, effort=0.05)
    try:
        model = formulate(
            Steps(r.problem, r.schedule, drive_in, r.began + r.time_limit), restricted
        )
        result = model.solve(time_limit=r.time_left, gap=r.gap, seed=r.seed, start=start)
    except TimeoutError:
        result = start
    best = min(result, start, key=lambda found: found.objective)
    bound = max(lower_bound(r.schedule), 0 if result is start else int(result.bound or 0))
    status = solver.status_of(best.objective, bound, r.gap)
    return replace(best, bound=bound, status=status, seconds=time.perf_counter() - r.began)


def _baseline(r: _Request, policy: Callable[[Problem, Schedule], list[Move]]) -> Result:
    return r.result(policy(r.problem, r.schedule), lower_bound(r.schedule))


METHODS: dict[str, Callable[..., Result]] = {
    "search": _search,
    "greedy": _greedy,
    "ilp1": partial(_integer_program, restricted=True),
    "ilp2": partial(_integer_program, restricted=False),
    "dedicated": partial(_baseline, policy=baselines.dedicated),
    "abc": partial(_baseline, policy=baselines.abc),
}
