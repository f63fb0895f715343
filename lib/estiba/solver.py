"""Solve a PuLP problem with HiGHS, and say honestly what was proven.

PuLP 3 and 4 disagree about statuses, signs, constants and warm starts. So the problem is handed to
HiGHS here, through the calls that the two versions share, and the answer is read from HiGHS itself.
"""

import math
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any, Literal, TypeVar

import highspy
import pulp

from estiba.core.progress import progress
from estiba.errors import DataError, Infeasible

__all__ = ["Outcome", "solve"]

Status = Literal["optimal", "feasible"]
T = TypeVar("T")

MAX_VARIABLES = 2_000_000  # about a minute in PuLP and several GB in HiGHS
CLOCK_BAR = "{desc} {n:.0f} s{postfix} {bar}"  # a progress bar that counts seconds
_HIGHS = highspy.HighsModelStatus


@dataclass(frozen=True)
class Outcome:
    """What a solve established. The plan itself is in the variables' ``value()``.

    Attributes:
        status: "optimal" if the plan is proven best within the gap asked for, else "feasible".
        bound: No plan can be better than this. None if the solver stopped before it had one.
        interrupted: The kernel was interrupted, and this is the best plan found until then.
    """

    status: Status
    objective: float
    bound: float | None
    seconds: float
    interrupted: bool = False

    @property
    def gap(self) -> float | None:
        """The distance from objective to bound, as a share of the objective."""
        return relative_gap(self.objective, self.bound)

    def __repr__(self) -> str:
        return summary(self.status, self.objective, self.bound, self.seconds)


def solve(
    lp: pulp.LpProblem,
    *,
    time_limit: float = 60,
    gap: float = 1e-4,
    seed: int = 0,
    start: Mapping[pulp.LpVariable, float] | None = None,
    relax: bool = False,
    options: Mapping[str, Any] | None = None,
) -> Outcome:
    """Solve ``lp`` and leave the best plan in its variables.

    A long solve shows a progress bar. Interrupt the kernel to stop early and keep the best plan.

    Args:
        time_limit: Seconds after which the best plan so far is returned.
        gap: Stop once the plan is proven within this share of the best possible. Objectives
            within 1e-6 of each other count as equal, so use units that keep them well above that.
        start: A known plan to improve on. HiGHS tries to fill in the variables left out.
        relax: Ignore integrality, which gives the linear relaxation.
        options: Further HiGHS options, by their HiGHS names.

    Raises:
        Infeasible: No plan satisfies the constraints.
        TimeoutError: Time ran out before any plan was found.

    >>> lp = pulp.LpProblem("pallets", pulp.LpMaximize)
    >>> x = lp.add_variable("x", 0, cat="Integer")
    >>> lp += 3 * x + 1
    >>> lp += 2 * x <= 9
    >>> outcome = solve(lp)
    >>> outcome.status, outcome.objective, outcome.bound, x.value()
    ('optimal', 13.0, 13.0, 4.0)
    """
    check_limits(time_limit, gap, seed)
    began = time.perf_counter()
    variables = lp.variables()
    column = {variable.name: j for j, variable in enumerate(variables)}
    if len(column) < len(variables):
        twice = next(v.name for j, v in enumerate(variables) if column[v.name] != j)
        raise DataError(f"Two variables are both called {twice!r}. Give each its own name.")
    whole = [] if relax else [j for j, v in enumerate(variables) if v.cat == pulp.LpInteger]

    highs = _load(lp, variables, column, whole)
    left = max(time_limit - (time.perf_counter() - began), 1e-3)
    ours = {"time_limit": left, "mip_rel_gap": float(gap), "random_seed": int(seed), "threads": 1}
    for name, value in {**ours, **(options or {})}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise DataError(f"HiGHS doesn't accept {value!r} for an option called {name!r}.")
    if known := {column[v.name]: x for v, x in (start or {}).items() if v.name in column}:
        highs.setSolution(len(known), list(known), list(known.values()))

    interrupted = _run(highs, time_limit)
    proven = _require_plan(highs, time_limit, interrupted)

    solution, info = highs.getSolution(), highs.getInfo()
    values = list(solution.col_value)
    for j in whole:
        values[j] = float(round(values[j]))
    for variable, value in zip(variables, values, strict=False):
        variable.varValue = value + 0.0  # never -0.0
    objective = info.objective_function_value
    if whole:
        bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else None
    else:
        bound = objective if proven else None
        for constraint, price in zip(lp.constraints(), solution.row_dual, strict=True):
            constraint.pi = price
    status: Status = "optimal" if proven else "feasible"
    return Outcome(status, objective, bound, time.perf_counter() - began, interrupted)


def _load(
    lp: pulp.LpProblem, variables: list[pulp.LpVariable], column: dict[str, int], whole: list[int]
) -> highspy.Highs:
    """Copy the problem into a silent HiGHS, in three calls rather than one for each row."""

    def lower(bound: float | None) -> float:
        return -math.inf if bound is None else bound

    def upper(bound: float | None) -> float:
        return math.inf if bound is None else bound

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    costs = [0.0] * len(variables)
    if lp.objective is not None:
        for variable, cost in lp.objective.items():
            costs[column[variable.name]] = cost
        highs.changeObjectiveOffset(lp.objective.constant)
    if lp.sense == pulp.LpMaximize:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    lows, ups = [lower(v.lowBound) for v in variables], [upper(v.upBound) for v in variables]
    if not variables:  # HiGHS ignores the rows and the constant of a model with no column
        costs, lows, ups = [0.0], [0.0], [0.0]
    loaded = [highs.addCols(len(costs), costs, lows, ups, 0, [], [], [])]
    if whole:
        highs.changeColsIntegrality(len(whole), whole, [highspy.HighsVarType.kInteger] * len(whole))

    rows = lp.constraints()
    starts: list[int] = []
    indices: list[int] = []
    entries: list[float] = []
    for row in rows:
        starts.append(len(indices))
        for variable, entry in row.items():
            indices.append(column[variable.name])
            entries.append(entry)
    lows, ups = [lower(row.getLb()) for row in rows], [upper(row.getUb()) for row in rows]
    loaded.append(highs.addRows(len(rows), lows, ups, len(indices), starts, indices, entries))
    if highspy.HighsStatus.kError in loaded or max(map(abs, costs)) >= 1e19:
        raise DataError(
            "HiGHS refused the model: a coefficient is too large. "
            "Measure in larger units, such as thousands."
        )
    return highs


def _run(highs: highspy.Highs, time_limit: float) -> bool:
    """Run HiGHS on a second thread, so that this one can draw the bar and hear an interrupt."""
    stop, finished = threading.Event(), threading.Event()
    note = "no plan yet"

    def poll(event: Any) -> None:
        if stop.is_set():
            event.interrupt()

    def watch(event: Any) -> None:
        nonlocal note
        now = event.data_out
        if math.isfinite(now.mip_gap):
            note = f"best {figure(now.mip_primal_bound)}, gap {now.mip_gap:.2%}"
        poll(event)

    def work() -> None:
        try:
            highs.run()
        finally:
            finished.set()

    highs.cbMipInterrupt.subscribe(watch)
    highs.cbSimplexInterrupt.subscribe(poll)
    highs.cbIpmInterrupt.subscribe(poll)
    worker = threading.Thread(target=work, daemon=True)
    began = time.perf_counter()
    with progress(time_limit, "Solving", bar_format=CLOCK_BAR) as bar:
        worker.start()
        while not finished.is_set():
            try:
                if not finished.wait(0.2):
                    bar.set_postfix_str(note, refresh=False)
                    bar.update(min(time.perf_counter() - began, time_limit) - bar.n)
            except KeyboardInterrupt:
                stop.set()
    worker.join()
    highs.clearCallbacks()
    return stop.is_set()


def _require_plan(highs: highspy.Highs, time_limit: float, interrupted: bool) -> bool:
    """Raise unless HiGHS holds a plan. Return whether that plan is proven optimal."""
    if highs.getModelStatus() == _HIGHS.kUnboundedOrInfeasible:
        highs.setOptionValue("presolve", "off")  # presolve alone can't tell which
        interrupted = _run(highs, time_limit)
    status = highs.getModelStatus()
    if status == _HIGHS.kInfeasible:
        raise Infeasible("No plan satisfies all the constraints at once.")
    if status in (_HIGHS.kUnbounded, _HIGHS.kUnboundedOrInfeasible):
        raise DataError("The objective can improve without end: a constraint or bound is missing.")
    if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        return bool(status == _HIGHS.kOptimal)
    if interrupted:
        raise KeyboardInterrupt("Stopped before any plan was found.")
    if status in (_HIGHS.kTimeLimit, _HIGHS.kSolutionLimit, _HIGHS.kIterationLimit):
        raise TimeoutError(
            f"No plan was found in {time_limit:.3g} s, though one may exist. Raise time_limit."
        )
    raise RuntimeError(f"HiGHS stopped with no plan: {highs.modelStatusToString(status)}.")


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """|objective - bound| / |objective|, or None where there is no bound."""
    if objective is None or bound is None:
        return None
    if math.isclose(objective, bound, rel_tol=1e-9, abs_tol=1e-6):
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else math.inf


def status_of(objective: float, bound: float | None, gap: float) -> Status:
    """The status that a plan has earned against a proven bound."""
    found = relative_gap(objective, bound)
    return "optimal" if found is not None and found <= gap + 1e-9 else "feasible"


def figure(value: float) -> str:
    """A number as people read it.

    >>> figure(47375.5), figure(12.0), figure(0.00123)
    ('47,375.50', '12', '0.00123')
    """
    if 0 < abs(value) < 0.1:
        return f"{value:.3g}"
    return f"{value:,.2f}".removesuffix(".00")


def summary(status: str, objective: float | None, bound: float | None, seconds: float) -> str:
    """One line on a solve: status, objective, bound, gap and time."""
    parts = [] if objective is None else [f"objective {figure(objective)}"]
    if bound is not None:
        parts.append(f"bound {figure(bound)}")
    if (gap := relative_gap(objective, bound)) is not None:
        parts.append(f"gap {gap:.2%}")
    return f"{status}: " + ", ".join([*parts, f"{seconds:.2f} s"])


def check_limits(time_limit: float, gap: float, seed: int) -> None:
    """Refuse limits that mean nothing."""
    if not (isinstance(time_limit, Real) and 0 < time_limit < math.inf):
        raise DataError(f"time_limit must be a positive number of seconds, not {time_limit!r}.")
    if not (isinstance(gap, Real) and 0 <= gap < 1):
        raise DataError(f"gap is a share from 0 to below 1, such as 0.01 for 1%, not {gap!r}.")
    if not (isinstance(seed, Integral) and 0 <= seed < 2**31):
        raise DataError(f"seed must be a whole number from 0 to {2**31 - 1}, not {seed!r}.")


def check_size(variables: float, advice: str) -> None:
    """Refuse a model that is too large, before any memory is spent on it."""
    if variables > MAX_VARIABLES:
        raise DataError(
            f"This model would have about {variables:,.0f} variables, and the limit is "
            f"{MAX_VARIABLES:,}: {advice.rstrip('.')}."
        )


def pick(method: str, methods: Mapping[str, T]) -> T:
    """The entry for ``method``, or an error that lists the choices."""
    if isinstance(method, str) and method in methods:
        return methods[method]
    close = get_close_matches(str(method), list(methods), n=1)
    guess = f" Did you mean {close[0]!r}?" if close else ""
    raise DataError(
        f"There is no method {method!r}. Choose from {', '.join(map(repr, methods))}.{guess}"
    )
