"""Which method runs."""

from collections.abc import Callable
from functools import partial

from estiba.core.run import Case, Found, Run, pick
from estiba.drivein.causes import notice_idle
from estiba.drivein.check import check
from estiba.drivein.methods import baselines, ilp
from estiba.drivein.methods.arrays import Arrays, Move, Schedule
from estiba.drivein.methods.bound import lower_bound
from estiba.drivein.methods.greedy import greedy
from estiba.drivein.methods.ilp.size import require_small
from estiba.drivein.methods.matching import easiest_first
from estiba.drivein.methods.shift import Shift
from estiba.drivein.options import positive, share, whole
from estiba.drivein.problem import Blocks, Problem
from estiba.drivein.result import Result, tabulate
from estiba.errors import DataError

_WRITING = 5  # writing out and checking a large plan, as a multiple of the time gone before it


def solve(
    problem: Problem,
    method: str = "search",
    *,
    time_limit: float = 60,
    gap: float = 1e-4,
    seed: int = 0,
    restricted: bool | None = None,
    effort: float | None = None,
    alpha: float | None = None,
    iterations: int | None = None,
) -> Result:
    """Plan where each pallet goes, and which serves each order, with the fewest reshuffles.

    Args:
        problem: The rack, its pallets and its orders.
        method: One of:

            - "search": our beam search, for racks of any size.
            - "best_fit": our best rule for one pass. It knows when each pallet will leave.
            - "greedy", "ilp1" or "ilp2": the publication's heuristic and integer programs.
            - "dedicated" (one product per lane) or "abc": what cold stores do without dates.
        time_limit: Seconds after which the best plan so far is returned.
        gap: Stop once the plan is proven within this share of the best possible.
        seed: The same seed gives the same plan, unless the time limit cuts the work short.
        restricted: True lifts only the pallets that block a retrieval. It is the default, except
            for "ilp2". False may lift any pallet during a retrieval. The bound and the status
            cover the plans with the same freedom. Neither covers lifting during an arrival.
        effort: For "search", a multiple of the usual work. The default is 1.
        alpha: For "greedy", from 0 (only the cheapest places) to 1 (any). The default is 0.1.
        iterations: For "greedy", how many runs to take the best of. The default is 1,000.

    Returns:
        The checked moves. Their objective is the number of reshuffles.

    Raises:
        Infeasible: The rack overflows, or an order asks for more than it holds.
        DataError: An option is wrong, or the problem is too large for an integer program.

    >>> from estiba import drivein
    >>> rack = drivein.generate("fifo", lanes=1, levels=3, depth=4)
    >>> drivein.solve(rack).objective, drivein.solve(rack, restricted=False).objective
    (11, 10)
    """
    pick(method, METHODS)
    options = {"effort": effort, "alpha": alpha, "iterations": iterations}
    options = {name: value for name, value in options.items() if value is not None}
    for name in options:
        if method != (owner := "search" if name == "effort" else "greedy"):
            raise DataError(f"{name} is an option of the method {owner!r}, not of {method!r}.")
    if restricted is None:
        restricted = method != "ilp2"
    elif restricted not in (True, False):
        raise DataError(f"restricted must be True or False, not {restricted!r}.")
    elif method == ("ilp2" if restricted else "ilp1"):
        raise DataError("'ilp1' is the restricted program, and 'ilp2' the unrestricted one.")
    case = case_for(bool(restricted))
    options["restricted"] = bool(restricted)
    return case.solve(problem, method, time_limit=time_limit, gap=gap, seed=seed, **options)


def _prepare(problem: Problem) -> Arrays:
    notice_idle(problem)
    return Arrays(problem, Schedule.of(problem))


def _planning(run: Run) -> Run:
    """The part of a run, just begun, that leaves time to write out and check the moves."""
    spare = max(_WRITING * (run.time_limit - run.left) - 0.5, 0)
    return run.part(most=max(run.left - spare, 0))


def _search(arrays: Arrays, run: Run, restricted: bool = True, effort: float = 1) -> Found:
    effort = positive("effort", effort)
    run = _planning(run)
    from estiba.drivein.methods.search import search  # numba is slow to import

    plan, bound = search(arrays.schedule, run, effort, restricted)
    return Found(Shift(arrays.schedule).follow(plan.tolist()), bound)


def _best_fit(arrays: Arrays, run: Run, restricted: bool) -> Found:
    run = _planning(run)
    from estiba.drivein.methods import best_fit, kernel  # numba is slow to import

    bound = lower_bound(arrays.schedule, restricted)
    _, plan = best_fit.best_fit(*kernel.prepare(easiest_first(arrays.schedule)), run, bound)
    return Found(Shift(arrays.schedule).follow(plan.tolist()), bound)


def _greedy(
    arrays: Arrays, run: Run, restricted: bool, alpha: float = 0.1, iterations: int = 1000
) -> Found:
    alpha = share("alpha", alpha)
    iterations = whole("iterations", iterations)
    run = _planning(run)
    bound = lower_bound(arrays.schedule, restricted)
    plan = greedy(arrays.schedule, run, alpha, iterations, bound)
    return Found(Shift(arrays.schedule).follow(plan.tolist()), bound)


def _integer_program(arrays: Arrays, run: Run, restricted: bool) -> Found:
    require_small(arrays.schedule)
    start = _search(arrays, run, restricted, effort=0.05)
    return ilp.improve(arrays, run, start.plan, restricted)


def _baseline(
    policy: Callable[[Problem, Schedule], list[Move]], arrays: Arrays, _: Run, restricted: bool
) -> Found:
    return Found(policy(*arrays), lower_bound(arrays.schedule, restricted))


METHODS: dict[str, Callable[..., Found]] = {
    "search": _search,
    "best_fit": _best_fit,
    "greedy": _greedy,
    "ilp1": _integer_program,
    "ilp2": _integer_program,
    "dedicated": partial(_baseline, baselines.dedicated),
    "abc": partial(_baseline, baselines.abc),
}
"""The methods that ``solve`` offers, by name. The first is the default."""


def case_for(restricted: bool, blocks: Blocks | None = None) -> Case[Arrays, Result]:
    """How to solve and check, for one freedom to lift and one kind of rack."""
    return Case(
        result=partial(Result, _restricted=restricted, _blocks=blocks),
        methods=METHODS,
        prepare=_prepare,
        tabulate=tabulate,
        check=partial(check, restricted=restricted, blocks=blocks),
        whole=True,
    )
