"""Solve a program of arrays with HiGHS: scaled, on time, and with its answer verified.

Every call to HiGHS goes through this module: by ``optimise``, or by growing.py for a linear program
that is solved many times.
"""

import math
import threading
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from time import perf_counter

import highspy
import numpy as np

from estiba.core.clock import Clock, finishing
from estiba.core.highs_options import (
    IN_COST_UNITS,
    LIMITS,
    Options,
    limit_reached,
    multiplied,
    unsupported,
)
from estiba.core.scaling import Program, Scaled, scale
from estiba.core.status import ROUNDING, relative_gap
from estiba.errors import DataError, DataNotice, Infeasible

_STATUS = highspy.HighsModelStatus
_STRICT = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
_TOO_WIDE = (
    "The model's numbers range too widely for the solver's arithmetic, {}. Look for a huge number "
    'that stands for "no limit" or "never", and leave it out or make it smaller.'
)
_UNSUPPORTED = (
    "Estiba can't tell what HiGHS proves under the option {}, {}. The options that keep a proof "
    "are in estiba.solver.SUPPORTED_OPTIONS."
)
_NO_PLAN = "so it found no plan, though one may exist"
_NO_PROOF = "so its plan comes with no proof"


@dataclass(frozen=True)
class Solution:
    """The best values found, in the program's own units.

    Attributes:
        x: The value of each column.
        objective: The program's objective at ``x``.
        bound: None if HiGHS stopped before it had one, or if it can't be trusted.
        duals: The shadow price of each row, only for a linear program that was solved to the end.
        reduced_costs: The same for each column.
        limit: The name of the limit that ended the solve early, if one did.
    """

    x: np.ndarray
    objective: float
    bound: float | None
    duals: np.ndarray | None = None
    reduced_costs: np.ndarray | None = None
    limit: str | None = None


def optimise(
    program: Program,
    clock: Clock,
    *,
    start: np.ndarray | None = None,
    options: Options | None = None,
) -> Solution:
    """Solve a program, and verify the values against every row.

    Args:
        program: What to minimise.
        clock: The time, gap and seed to keep.
        start: A known plan, with NaN where a value is unknown.
        options: Further HiGHS options. Under an unsupported one the solution has no bound.

    Raises:
        Infeasible: No values satisfy the rows.
        TimeoutError: A limit was reached before any were found.
        DataError: None were found, but that proves nothing.
    """
    scaled = scale(program)
    options = multiplied(options or {}, IN_COST_UNITS, scaled.objective)
    doubted = ", ".join(map(repr, unsupported(options)))
    try:
        found = _solve_verified(scaled, clock, start, options)
    except Infeasible:
        if not (scaled.wide or doubted):
            raise
        found = None
    if found is None and doubted:
        raise DataError(_UNSUPPORTED.format(doubted, "and it found no plan, though one may exist"))
    if found is None:
        raise DataError(_TOO_WIDE.format(_NO_PLAN))
    if doubted:
        words = _UNSUPPORTED.format(doubted, "so the plan is verified but comes with no proof")
        warnings.warn(words, DataNotice, stacklevel=2)
        found = Solution(found.x, found.objective, None, limit=found.limit)
    if found.bound is not None and _doubtful(scaled, found.x, clock.gap):
        warnings.warn(_TOO_WIDE.format(_NO_PROOF), DataNotice, stacklevel=2)
        found = replace(found, bound=None)
    return _unscaled(found, scaled)


def _solve_verified(
    scaled: Scaled, clock: Clock, start: np.ndarray | None, options: Options
) -> Solution | None:
    """A solution of the scaled program that keeps every row, or None if HiGHS's doesn't."""
    program = scaled.program
    if start is not None:
        start = start / scaled.column
    found = _solve(program, clock, start, options)
    x = _verified(program, found.x)
    if x is None:  # HiGHS leaned on its tolerances, so narrow them
        found = _solve(program, clock, start, {**options, **_STRICT})
        x = _verified(program, found.x)
    if x is None:
        return None
    objective = float(program.cost @ x + program.offset)
    bound = found.bound
    if bound is not None:
        # HiGHS closes a gap to within its tolerances, and verifying moves the plan by as little.
        size = _size_of_terms(program, x)
        closed = found.objective - bound <= max(2e-6, 1e-13 * size)
        still_closed = objective - bound <= max(2e-6, 1e-6 * size)
        bound = objective if closed and still_closed else min(bound, objective)
    return replace(found, x=x, objective=objective, bound=bound)


def _unscaled(found: Solution, scaled: Scaled) -> Solution:
    """A solution of the scaled program, in the units of the original one."""
    unit = scaled.objective
    costs = found.reduced_costs
    return replace(
        found,
        x=found.x * scaled.column + 0.0,  # never -0.0
        objective=found.objective / unit,
        bound=None if found.bound is None else found.bound / unit,
        duals=None if found.duals is None else found.duals * scaled.row / unit,
        reduced_costs=None if costs is None else costs / scaled.column / unit,
    )


def _size_of_terms(program: Program, x: np.ndarray) -> float:
    """The objective at ``x`` if no term cancelled another. Rounding errors grow with it."""
    return float(np.abs(program.cost) @ np.abs(x))


def _doubtful(scaled: Scaled, x: np.ndarray, gap: float) -> bool:
    """Whether a row is too wide, or costs that HiGHS takes for zero could matter."""
    program = scaled.program
    unseen = np.abs(program.cost) < 1e-5
    at_stake = np.abs(program.cost[unseen]) @ np.minimum(program.up - program.low, 1e3)[unseen]
    return scaled.wide or at_stake > max(gap, ROUNDING) * _size_of_terms(program, x)


def _verified(program: Program, x: np.ndarray) -> np.ndarray | None:
    """The values with whole columns exactly whole, if they then keep every row."""
    x = np.where(program.whole, np.round(x), np.clip(x, program.low, program.up))
    if program.whole.any() and not _keeps_rows(program, x, 1e-9):
        # A switch at 0.000001 let something through. Hold the switches, and solve for the rest.
        held = replace(
            program,
            low=np.where(program.whole, x, program.low),
            up=np.where(program.whole, x, program.up),
            whole=np.zeros_like(program.whole),
        )
        with suppress(Infeasible, TimeoutError), finishing(), Clock.start(1) as clock:
            x = _solve(held, clock, None, {}).x
    return x if _keeps_rows(program, x, 2e-6) else None


def _keeps_rows(program: Program, x: np.ndarray, tolerance: float) -> bool:
    left = program.matrix @ x
    noise = tolerance + 1e-11 * (abs(program.matrix) @ np.abs(x))
    return bool(((left >= program.row_low - noise) & (left <= program.row_up + noise)).all())


def _solve(program: Program, clock: Clock, start: np.ndarray | None, options: Options) -> Solution:
    """One run of HiGHS, with its status read and its values not yet verified."""
    highs = _load(program, clock, options)
    if start is not None and (known := np.flatnonzero(~np.isnan(start))).size:
        highs.setSolution(len(known), known.astype(np.int32), start[known])
    if late := _Runner(highs).run(clock):
        return late
    status = highs.getModelStatus()
    info = highs.getInfo()
    if status == _STATUS.kUnboundedOrInfeasible and options.get("presolve") != "off":
        # Presolve can't tell which of the two it is.
        return _solve(program, clock, start, {**options, "presolve": "off"})
    if status in (_STATUS.kInfeasible, _STATUS.kObjectiveBound):
        raise Infeasible("No plan satisfies all the constraints at once.")
    if status in (_STATUS.kUnbounded, _STATUS.kUnboundedOrInfeasible):
        raise DataError("The objective can improve without end: a constraint or bound is missing.")
    stopped = status in LIMITS or status == _STATUS.kInterrupt
    option = None if clock.over else limit_reached(status, options)
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        if option:
            raise TimeoutError(
                f"HiGHS stopped at the option {option} before it found a plan, though one may "
                "exist. Change that option, or leave it out."
            )
        if stopped:
            raise clock.no_plan()
        raise DataError(_TOO_WIDE.format(f"which ended in '{highs.modelStatusToString(status)}'"))
    values = highs.getSolution()
    found = Solution(
        x=np.array(values.col_value),
        objective=info.objective_function_value,
        bound=None,
        limit=option or (_clock_limit(clock) if stopped else None),
    )
    if program.whole.any():
        return replace(found, bound=_finite(info.mip_dual_bound))
    if status != _STATUS.kOptimal:
        return found
    return replace(
        found,
        bound=found.objective,
        duals=np.array(values.row_dual),
        reduced_costs=np.array(values.col_dual),
    )


def _load(program: Program, clock: Clock, options: Options) -> highspy.Highs:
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
    matrix = program.matrix
    whole = np.flatnonzero(program.whole).astype(np.int32)
    loaded = [
        highs.addCols(len(program.cost), program.cost, program.low, program.up, 0, [], [], []),
        highs.addRows(
            matrix.shape[0],
            program.row_low,
            program.row_up,
            matrix.nnz,
            matrix.indptr[:-1],
            matrix.indices,
            matrix.data,
        ),
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8)),
        highs.changeObjectiveOffset(program.offset),
    ]
    if highspy.HighsStatus.kError in loaded:
        raise DataError(_TOO_WIDE.format("so HiGHS refused it"))
    return highs


class _Runner:
    """Runs HiGHS on a second thread, so that the first can keep the time.

    HiGHS keeps its pool of workers for each thread that calls it. A new thread therefore also
    works after a reader has run HiGHS with another value of ``threads``.
    """

    def __init__(self, highs: highspy.Highs) -> None:
        self.highs = highs
        self.stop = threading.Event()
        self.finished = threading.Event()
        self.best: Solution | None = None
        self.bound: float | None = None

    def run(self, clock: Clock) -> Solution | None:
        """Run until HiGHS stops, and return None, since HiGHS then holds the answer.

        On a large model HiGHS can go for seconds without looking at its limit. It is then left to
        stop by itself, and the last plan that it reported is returned.
        """
        self.highs.cbMipInterrupt.subscribe(self._note_bound)
        self.highs.cbMipImprovingSolution.subscribe(self._note_plan)
        self.highs.cbSimplexInterrupt.subscribe(self._stop_if_asked)
        self.highs.cbIpmInterrupt.subscribe(self._stop_if_asked)
        patience = math.inf
        threading.Thread(target=self._work).start()
        try:
            while not self.finished.wait(0.05):
                if clock.over and not self.stop.is_set():
                    self.stop.set()
                    patience = perf_counter() + 0.4 + min(0.03 * clock.time_limit, 2)
                if perf_counter() > patience:
                    if self.best is None:
                        raise clock.no_plan()
                    return replace(self.best, bound=self.bound, limit=_clock_limit(clock))
                if self.best and (gap := relative_gap(self.best.objective, self.bound)) is not None:
                    clock.say(f"gap {gap:.2%}")
        finally:
            self.stop.set()
        return None

    def _work(self) -> None:
        try:
            self.highs.run()
        finally:
            self.highs.clearCallbacks()
            self.finished.set()

    def _stop_if_asked(self, event: "highspy.HighsCallbackEvent") -> None:
        if self.stop.is_set():
            event.interrupt()

    def _note_bound(self, event: "highspy.HighsCallbackEvent") -> None:
        self.bound = _finite(event.data_out.mip_dual_bound)
        self._stop_if_asked(event)

    def _note_plan(self, event: "highspy.HighsCallbackEvent") -> None:
        found = event.data_out
        self.best = Solution(np.array(found.mip_solution), found.objective_function_value, None)


def _clock_limit(clock: Clock) -> str | None:
    """The limit to name when the clock has ended a solve. An interrupt is no limit."""
    return None if clock.interrupted else "time_limit"


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None
