"""The rolling horizon: plan some days ahead, carry out the first of them, and plan again."""

import time
from importlib import import_module

import numpy as np
from numpy.typing import NDArray

from estiba import solver
from estiba.core.progress import progress
from estiba.drivein.causes import notice_idle
from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.methods.bound import lower_bound
from estiba.drivein.methods.greedy import greedy
from estiba.drivein.methods.shift import Shift
from estiba.drivein.options import positive
from estiba.drivein.problem import Problem, clock
from estiba.drivein.result import Result, conclude
from estiba.errors import DataError

Times = NDArray[np.float64]

_GRACE = 10  # seconds past the time limit in which to finish by greedy runs


def rolling(
    problem: Problem,
    *,
    look_ahead: float = 6,
    freeze: float = 1,
    error: float = 0,
    method: str = "search",
    effort: float = 0.2,
    time_limit: float = 60,
    gap: float = 1e-4,
    seed: int = 0,
) -> Result:
    """Plan as a cold store must, seeing only so far ahead and not quite clearly.

    The plan is judged against what really happens, and its bound is that of perfect foresight.
    Lifted pallets always go back before the next arrival.

    Args:
        look_ahead: How far each plan sees: in days if times are timestamps, else in their units.
            A pallet that leaves later is taken to stay.
        freeze: How much of each plan is carried out. The trucks of this stretch are known exactly.
        error: How wrong the later trucks are. Each one's wait from the end of the frozen stretch
            is multiplied by exp(error × z), with z standard normal and fixed for that truck. At
            0.5, two trucks in three are forecast at between 0.6 and 1.6 times their true wait.
        method: "search", or "greedy" as in the publication.
        effort: For each plan, a multiple of the method's usual work.
        time_limit: For all the plans together. Past it, each gets one greedy run.

    Raises:
        Infeasible: The rack overflows.
        TimeoutError: Even those runs are not finished 10 s after the time limit.
    """
    solver.check_limits(time_limit, gap, seed)
    planner = solver.pick(method, {"search": _search, "greedy": _greedy})
    look_ahead, freeze = positive("look_ahead", look_ahead), positive("freeze", freeze)
    error, effort = positive("error", error, or_zero=True), positive("effort", effort)
    if freeze > look_ahead:
        raise DataError(f"freeze ({freeze:g}) cannot be longer than look_ahead ({look_ahead:g}).")
    schedule = Schedule.of(problem)
    notice_idle(problem)
    import_module("estiba.drivein.methods.kernel")  # compiling is outside the time limit
    began = time.perf_counter()

    arrives, leaves, _ = clock(problem)
    times = np.array([(arrives if brings else leaves)[load[0]] for brings, load in schedule.trucks])
    origin = np.floor(times[0]) if len(times) else 0
    stretch = np.floor((times - origin) / freeze + 1e-9)
    noise = np.exp(np.clip(error * np.random.default_rng(seed).normal(size=len(times)), -50, 50))
    shift, stretches = Shift(schedule), np.unique(stretch)
    with progress(len(stretches), "Rolling") as bar:
        for done, number in enumerate(stretches):
            if time.perf_counter() - began > time_limit + _GRACE:
                raise TimeoutError(
                    f"Only {done:,} of {len(stretches):,} plans were made in {time_limit:g} s. "
                    f"Raise time_limit, or make fewer with a longer freeze than {freeze:g}."
                )
            start = origin + number * freeze
            frozen = stretch == number
            forecast = np.where(frozen, times, start + freeze + (times - start - freeze) * noise)
            later = stretch > number
            forecast[later] = np.maximum(forecast[later], np.nextafter(times[frozen][-1], np.inf))
            forecast[later & (forecast >= start + look_ahead - 1e-9 * freeze)] = np.inf
            window, pallets = _window(shift, forecast)
            left = max(time_limit - (time.perf_counter() - began), 0)
            last = np.flatnonzero(frozen)[-1]
            for pallet, row in planner(window, effort, left, seed).tolist():
                if not shift.lifted and (shift.truck > last or not (shift.brought or shift.wanted)):
                    break
                shift.decide(int(pallets[pallet]), row)
            bar.update()
    bound = lower_bound(schedule)
    name = f"rolling {method}"
    return conclude(problem, schedule, shift.moves, method=name, bound=bound, gap=gap, began=began)


def _window(shift: Shift, forecast: Times) -> tuple[Schedule, np.ndarray]:
    """What the planner believes: today's rack and the forecast trucks. Also the pallets in it."""
    true = shift.schedule
    leaves = np.append(forecast, np.inf)[true.leaves]
    arrives = np.where(true.arrives < shift.truck, np.inf, forecast[true.arrives])
    stock = [(k, p, row) for row, pallets in enumerate(shift.rows) for k, p in enumerate(pallets)]
    decisions = np.array(sorted(stock), dtype=np.int64).reshape(-1, 3)[:, 1:]
    arrives[decisions[:, 0]] = -np.inf

    # A wrong forecast may have a pallet leave before it comes, or the rack overflow. The planner
    # leaves such arrivals out, and meets them once their trucks are confirmed.
    expected = arrives < leaves
    coming = np.flatnonzero(expected & np.isfinite(arrives))
    going = np.flatnonzero(expected & np.isfinite(leaves))
    events = sorted([*((leaves[p], -1, p) for p in going), *((arrives[p], 1, p) for p in coming)])
    in_store = len(stock)
    for _, change, pallet in events:
        if change > 0 and in_store == true.places:
            expected[pallet] = False
        in_store += change * expected[pallet]

    pallets = np.flatnonzero(expected)
    decisions[:, 0] = np.searchsorted(pallets, decisions[:, 0])
    window = Schedule.from_times(
        true.levels, true.depth, arrives[pallets], leaves[pallets], decisions
    )
    return window, pallets


def _search(window: Schedule, effort: float, time_limit: float, seed: int) -> np.ndarray:
    from estiba.drivein.methods.search.beam_search import search

    return search(window, effort=effort, time_limit=time_limit, gap=0, seed=seed, piece=True)[0]


def _greedy(window: Schedule, effort: float, time_limit: float, seed: int) -> np.ndarray:
    runs, bound = max(1, round(1000 * effort)), lower_bound(window)
    return greedy(
        window,
        alpha=0.1,
        iterations=runs,
        bound=bound,
        time_limit=time_limit,
        seed=seed,
        piece=True,
    )
