"""Solve a program of arrays with HiGHS: scaled, on time, and with its answer verified."""

import math
import threading
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

import highspy
import numpy as np

from estiba.core.clock import Clock, finishing
from estiba.core.scaling import Program, Scaled, scale
from estiba.core.status import ROUNDING, relative_gap
from estiba.errors import DataError, DataNotice, Infeasible

_HIGHS = highspy.HighsModelStatus
_STOPPED = (_HIGHS.kTimeLimit, _HIGHS.kSolutionLimit, _HIGHS.kIterationLimit, _HIGHS.kInterrupt)
_IN_COST_UNITS = ("objective_bound", "objective_target", "mip_abs_gap")
_TOO_WIDE = (
    "The model's numbers range too widely for the solver's arithmetic, {}. Look for a huge number "
    'that stands for "no limit" or "never", and leave it out or make it smaller.'
)


@dataclass(frozen=True)
class Solution:
    """The best values found, in the program's own units.

    Attributes:
        bound: None if HiGHS stopped before it had one, or if it can't be trusted.
        duals, reduced_costs: Only for a linear program that was solved to the end.
    """

    x: np.ndarray
    objective: float
    bound: float | None
    duals: np.ndarray | None = None
    reduced_costs: np.ndarray | None = None


def optimise(
    program: Program,
    clock: Clock,
    *,
    start: np.ndarray | None = None,
    options: Mapping[str, Any] | None = None,
) -> Solution:
    """Solve within the clock's time and gap. ``start`` is a known plan, with NaN where unknown.

    Raises:
        Infeasible: No values satisfy the rows.
        TimeoutError: Time ran out before any were found.
    """
    scaled = scale(program)
    p, start = scaled.program, None if start is None else start / scaled.column
    options = {
        name: value * scaled.objective if name in _IN_COST_UNITS else value
        for name, value in (options or {}).items()
    }
    try:
        found = _solve(p, clock, start, options)
        x = _verified(p, found.x)
        if x is None:  # HiGHS leaned on its tolerances, so narrow them
            strict = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
            found = _solve(p, clock, start, options | strict)
            x = _verified(p, found.x)
    except Infeasible:
        if not scaled.wide:
            raise
        x = None
    if x is None:
        raise DataError(_TOO_WIDE.format("so it found no plan, though one may exist"))

    objective, bound = float(p.cost @ x + p.offset), found.bound
    terms = float(np.abs(p.cost) @ np.abs(x))
    if bound is not None:
        # HiGHS closes a gap to within its tolerances, and verifying moves the plan by as little.
        closed = found.objective - bound <= max(2e-6, 1e-13 * terms)
        bound = objective if closed and objective - bound <= max(2e-6, 1e-6 * terms) else bound
        bound = min(bound, objective)
    if bound is not None and _doubtful(scaled, terms, clock.gap):
        warnings.warn(_TOO_WIDE.format("so its plan comes with no proof"), DataNotice, stacklevel=2)
        bound = None
    unit, duals, reduced = scaled.objective, found.duals, found.reduced_costs
    return Solution(
        x * scaled.column + 0.0,  # never -0.0
        objective / unit,
        None if bound is None else bound / unit,
        None if duals is None else duals * scaled.row / unit,
        None if reduced is None else reduced / scaled.column / unit,
    )


def _doubtful(scaled: Scaled, terms: float, gap: float) -> bool:
    """Whether a row is too wide, or costs that HiGHS takes for zero could matter."""
    p = scaled.program
    unseen = np.abs(p.cost) < 1e-5
    at_stake = np.abs(p.cost[unseen]) @ np.minimum(p.up - p.low, 1e3)[unseen]
    return scaled.wide or at_stake > max(gap, ROUNDING) * terms


def _verified(p: Program, x: np.ndarray) -> np.ndarray | None:
    """The values with whole columns exactly whole, if they then keep every row."""

    def keeps(x: np.ndarray, tolerance: float) -> bool:
        left, noise = p.matrix @ x, tolerance + 1e-11 * (abs(p.matrix) @ np.abs(x))
        return bool(((left >= p.row_low - noise) & (left <= p.row_up + noise)).all())

    x = np.where(p.whole, np.round(x), np.clip(x, p.low, p.up))
    if p.whole.any() and not keeps(x, 1e-9):
        # A switch at 0.000001 let something through. Hold the switches, and solve for the rest.
        low, up = np.where(p.whole, x, p.low), np.where(p.whole, x, p.up)
        with suppress(Infeasible, TimeoutError), finishing(), Clock.start(1) as clock:
            x = _solve(replace(p, low=low, up=up, whole=p.whole & False), clock, None, {}).x
    return x if keeps(x, 2e-6) else None


def _solve(
    p: Program, clock: Clock, start: np.ndarray | None, options: Mapping[str, Any]
) -> Solution:
    highs = _load(p, clock, options)
    if start is not None and (known := np.flatnonzero(~np.isnan(start))).size:
        highs.setSolution(len(known), known.astype(np.int32), start[known])
    if late := _run(highs, clock):
        return late
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _HIGHS.kUnboundedOrInfeasible and options.get("presolve") != "off":
        return _solve(p, clock, start, {**options, "presolve": "off"})  # presolve can't tell which
    if status == _HIGHS.kInfeasible:
        raise Infeasible("No plan satisfies all the constraints at once.")
    if status in (_HIGHS.kUnbounded, _HIGHS.kUnboundedOrInfeasible):
        raise DataError("The objective can improve without end: a constraint or bound is missing.")
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        if status in _STOPPED:
            raise clock.no_plan()
        raise DataError(_TOO_WIDE.format(f"which ended in '{highs.modelStatusToString(status)}'"))
    found, objective = highs.getSolution(), info.objective_function_value
    x = np.array(found.col_value)
    if p.whole.any():
        return Solution(x, objective, _finite(info.mip_dual_bound))
    if status != _HIGHS.kOptimal:
        return Solution(x, objective, None)
    return Solution(x, objective, objective, np.array(found.row_dual), np.array(found.col_dual))


def _load(p: Program, clock: Clock, options: Mapping[str, Any]) -> highspy.Highs:
    highs = highspy.Highs()
    ours = {
        "output_flag": False,
        "threads": 1,
        "time_limit": max(clock.left, 0.02),
        "mip_rel_gap": clock.gap,
        "mip_abs_gap": 0.0,
        "random_seed": clock.seed,
        "small_matrix_value": 1e-12,
    }
    for name, value in {**ours, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise DataError(f"HiGHS doesn't accept {value!r} for an option called {name!r}.")
    a, whole = p.matrix, np.flatnonzero(p.whole).astype(np.int32)
    loaded = [
        highs.addCols(len(p.cost), p.cost, p.low, p.up, 0, [], [], []),
        highs.addRows(a.shape[0], p.row_low, p.row_up, a.nnz, a.indptr[:-1], a.indices, a.data),
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8)),
        highs.changeObjectiveOffset(p.offset),
    ]
    if highspy.HighsStatus.kError in loaded:
        raise DataError(_TOO_WIDE.format("so HiGHS refused it"))
    return highs


def _run(highs: highspy.Highs, clock: Clock) -> Solution | None:
    """Run HiGHS on a second thread, so that this one can keep the time.

    On a large model HiGHS can go for seconds without looking at its limit. It is then left to stop
    by itself, and the last plan that it reported is returned.
    """
    stop, finished = threading.Event(), threading.Event()
    best: list[Solution] = []
    bound = [-math.inf]

    def poll(event: Any) -> None:
        if stop.is_set():
            event.interrupt()

    def watch(event: Any) -> None:
        bound[0] = event.data_out.mip_dual_bound
        poll(event)

    def keep(event: Any) -> None:
        now = event.data_out
        best[:] = [Solution(np.array(now.mip_solution), now.objective_function_value, None)]

    def work() -> None:
        try:
            highs.run()
        finally:
            highs.clearCallbacks()
            finished.set()

    highs.cbMipInterrupt.subscribe(watch)
    highs.cbMipImprovingSolution.subscribe(keep)
    highs.cbSimplexInterrupt.subscribe(poll)
    highs.cbIpmInterrupt.subscribe(poll)
    patience = math.inf
    threading.Thread(target=work).start()
    try:
        while not finished.wait(0.05):
            if clock.over and not stop.is_set():
                stop.set()
                patience = perf_counter() + 0.4 + min(0.03 * clock.time_limit, 2)
            if perf_counter() > patience:
                if not best:
                    raise clock.no_plan()
                return replace(best[0], bound=_finite(bound[0]))
            if best and (share := relative_gap(best[0].objective, _finite(bound[0]))) is not None:
                clock.say(f"gap {share:.2%}")
    finally:
        stop.set()
    return None


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None
