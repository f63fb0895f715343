"""The rolling horizon: plan some days ahead, carry out the first of them, and plan again."""

from dataclasses import replace
from importlib import import_module
from time import perf_counter

import numpy as np

from estiba.core.run import Found, Run, pick
from estiba.drivein.methods.arrays import NAMED, Integers, Schedule, serve
from estiba.drivein.methods.bound import lower_bound
from estiba.drivein.methods.greedy import greedy
from estiba.drivein.methods.matching import easiest_first
from estiba.drivein.methods.shift import Shift
from estiba.drivein.options import positive
from estiba.drivein.problem import Problem, Times, event_times
from estiba.drivein.result import Result
from estiba.drivein.solve import case_for
from estiba.drivein.studies.outlook import Outlook
from estiba.errors import DataError

_GRACE = 1  # seconds, beyond a tenth of the time limit, in which to finish by greedy runs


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

    The plan is judged against what really happens. Its bound is that of perfect foresight. Each
    plan chooses anew which pallets serve the orders. Only blockers are lifted, and they always go
    back before the next arrival.

    A pallet whose departure is out of sight goes beside its own lot, or else in an empty lane, or
    else in a roomy lane that should be needed late, judged by the demand so far. That needs the
    column ``product``. Without it, and with "greedy", such a pallet is taken to stay for ever.

    Args:
        problem: The rack, and the pallets and orders as they really come.
        look_ahead: How far each plan sees: in days if times are timestamps, else in their units.
        freeze: How much of each plan is carried out. The trucks of this stretch are known exactly.
        error: How wrong the later trucks are. Each one's wait from the end of the frozen stretch
            is multiplied by exp(error × z), with z standard normal and fixed for that truck. At
            0.5, two trucks in three are forecast at between 0.6 and 1.6 times their true wait.
        method: "search", "best_fit", or "greedy" as in the publication.
        effort: For each plan of "search" or "greedy", a multiple of the method's usual work.
        time_limit: Seconds, shared among all the plans. Once they are used up, each remaining plan
            is made by a quick rule, with no search.
        gap: The result counts as optimal if it is within this share of the bound.
        seed: For the forecast errors and the method's random choices.

    Returns:
        The checked moves. Their objective is the number of reshuffles.

    Raises:
        Infeasible: The rack overflows, or an order asks for more than it holds.
        TimeoutError: The work overran the time limit by a tenth, plus one second.
    """
    planner = pick(method, {"search": _search, "best_fit": _best_fit, "greedy": _greedy})
    look_ahead = positive("look_ahead", look_ahead)
    freeze = positive("freeze", freeze)
    error = positive("error", error, or_zero=True)
    effort = positive("effort", effort)
    if freeze > look_ahead:
        raise DataError(f"freeze ({freeze:g}) cannot be longer than look_ahead ({look_ahead:g}).")
    with Run.start(time_limit, gap, seed):  # loading the compiled code is outside the time limit
        import_module("estiba.drivein.methods.search")
    began = perf_counter()
    with (
        Run.start(time_limit, gap, seed) as run,
        Run.start(1.1 * time_limit + _GRACE) as grace,
    ):
        case = case_for(restricted=True)
        arrays = case.prepare(problem)
        times = _truck_times(*arrays)
        bound = lower_bound(arrays.schedule)
        origin = np.floor(times[0]) if len(times) else 0
        stretch = np.floor((times - origin) / freeze + 1e-9)
        z = np.random.default_rng(seed).normal(size=len(times))
        noise = np.exp(np.clip(error * z, -50, 50))
        shift = Shift(arrays.schedule)
        stretches = np.unique(stretch)
        outlook = Outlook(*arrays) if "product" in problem.pallets else None
        for done, number in enumerate(stretches):
            if run.interrupted:
                raise run.no_plan()
            if grace.over:
                raise TimeoutError(
                    f"Only {done:,} of {len(stretches):,} plans were made in {time_limit:g} s. "
                    f"Raise time_limit, or make fewer with a longer freeze than {freeze:g}."
                )
            start = origin + number * freeze
            frozen = stretch == number
            later = stretch > number
            forecast = np.where(frozen, times, start + freeze + (times - start - freeze) * noise)
            forecast[later] = np.maximum(forecast[later], np.nextafter(times[frozen][-1], np.inf))
            forecast[later & (forecast >= start + look_ahead - 1e-9 * freeze)] = np.inf
            window, pallets = _window(shift, forecast, outlook)
            plan = planner(window, run.part(1 / (len(stretches) - done), gap=0), effort)
            last = np.flatnonzero(frozen)[-1]
            for pallet, row in plan.tolist():
                if not shift.lifted and (shift.truck > last or not (shift.brought or shift.wanted)):
                    break
                shift.decide(int(pallets[pallet]), row)
    found = Found(shift.moves, bound)
    return case.conclude(problem, arrays, found, method=f"rolling {method}", gap=gap, began=began)


def _truck_times(problem: Problem, schedule: Schedule) -> Times:
    arrives, leaves, ordered = event_times(problem)
    going = np.concatenate([leaves, ordered[problem.orders.quantity.to_numpy() > 0]])
    return np.sort(np.concatenate([np.unique(t[np.isfinite(t)]) for t in (arrives, going)]))


def _window(shift: Shift, forecast: Times, outlook: Outlook | None) -> tuple[Schedule, Integers]:
    """What the planner believes: today's rack and the forecast trucks. Also the pallets in it."""
    true = shift.schedule
    leaves = np.append(forecast, np.inf)[true.leaves]
    arrives = np.where(true.arrives < shift.truck, np.inf, forecast[true.arrives])
    stock = [(k, p, row) for row, pallets in enumerate(shift.rows) for k, p in enumerate(pallets)]
    decisions = np.array(sorted(stock), dtype=np.int64).reshape(-1, 3)[:, 1:]
    arrives[decisions[:, 0]] = -np.inf

    # Earlier plans chose their own pallets, so those that are left are matched to the orders anew.
    on_call = true.ordered != NAMED
    calls = on_call & (true.leaves >= shift.truck) & np.isfinite(leaves)
    free = on_call & (arrives < np.inf)
    pools = true.ordered[free]
    leaves[free] = serve(arrives[free], pools, pools, leaves[calls], true.ordered[calls])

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
        true.levels, true.depth, arrives[pallets], leaves[pallets], decisions, true.ordered[pallets]
    )
    if outlook is not None:
        seen = np.append(np.isfinite(forecast), False)
        seen[: shift.truck] = True
        staying = pallets[np.isinf(leaves[pallets])]
        waits = outlook.waits(pallets, staying, asked=np.flatnonzero(seen[true.leaves]))
        window = replace(window, outlook=waits)
    return window, pallets


def _search(window: Schedule, run: Run, effort: float) -> np.ndarray:
    from estiba.drivein.methods.search import search

    return search(window, run, effort)[0]


def _best_fit(window: Schedule, run: Run, effort: float) -> np.ndarray:
    from estiba.drivein.methods import best_fit, kernel

    return best_fit.best_fit(*kernel.prepare(easiest_first(window)), run)[1]


def _greedy(window: Schedule, run: Run, effort: float) -> np.ndarray:
    window = replace(window, outlook=None)  # as published, what is out of sight stays for ever
    return greedy(window, run, 0.1, max(1, round(1000 * effort)), lower_bound(window))
