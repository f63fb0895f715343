"""From a PuLP problem to arrays, and from the solution back into its variables.

PuLP 3 and 4 disagree about statuses, signs, constants and warm starts, so neither does the solving.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from time import perf_counter

import numpy as np
import pulp
from scipy import sparse

from estiba.core.clock import Clock
from estiba.core.highs import Solution, optimise
from estiba.core.highs_options import OBJECTIVE_VALUES, Options, multiplied
from estiba.core.scaling import Program
from estiba.core.status import Outcome, status_of
from estiba.errors import DataError

Start = Mapping[pulp.LpVariable, float]


class TimedProblem(pulp.LpProblem):
    """A problem that keeps a deadline while it is built, so that a model need not know of one.

    Once the clock's time is over, adding to it soon raises ``TimeoutError``.
    """

    _STEPS_BETWEEN_LOOKS = 500

    def __init__(self, name: str, clock: Clock) -> None:
        super().__init__(name, pulp.LpMinimize)
        self._clock = clock
        self._steps = 0

    def add_variable(self, *arguments: object, **keywords: object) -> pulp.LpVariable:
        self._step(1)
        return super().add_variable(*arguments, **keywords)

    def addConstraint(self, constraint: pulp.LpConstraint, name: str | None = None) -> None:
        self._step(10)  # a row can take far longer to write than a variable
        super().addConstraint(constraint, name)

    def _step(self, size: int) -> None:
        self._steps += size
        if self._steps >= self._STEPS_BETWEEN_LOOKS:
            self._steps = 0
            self._clock.require_time()


def solve_lp(
    lp: pulp.LpProblem,
    clock: Clock,
    *,
    start: Start | None = None,
    relax: bool = False,
    options: Options | None = None,
    ignore: Collection[str] = (),
) -> Outcome:
    """Solve ``lp`` and leave the best plan in its variables.

    Args:
        lp: The problem.
        clock: The time, gap and seed to keep.
        start: A known plan to improve on.
        relax: Ignore integrality.
        options: Further HiGHS options.
        ignore: The names of constraints to leave out of this solve.

    Raises:
        Infeasible: No plan satisfies the constraints.
        TimeoutError: A limit was reached before any plan was found.
    """
    began = perf_counter()
    program = as_program(lp, clock, relax=relax, ignore=ignore)
    sign = _sign(lp)
    _clear_prices(lp)
    found = optimise(
        program,
        clock,
        start=_as_array(start, lp.variables()) if start else None,
        options=multiplied(options or {}, OBJECTIVE_VALUES, sign),
    )
    _store(found, lp, program)
    objective = sign * found.objective + 0.0  # never -0.0
    bound = None if found.bound is None else sign * found.bound + 0.0
    return Outcome(
        status=status_of(objective, bound, clock.gap),
        objective=objective,
        bound=bound,
        seconds=perf_counter() - began,
        interrupted=clock.interrupted,
        limit=found.limit,
    )


def as_program(
    lp: pulp.LpProblem, clock: Clock, *, relax: bool = False, ignore: Collection[str] = ()
) -> Program:
    """The problem as arrays, to be minimised. The arguments are those of ``solve_lp``.

    Raises:
        DataError: The problem holds something that arrays can't state.
    """
    _refuse_sos(lp)
    variables = lp.variables()
    rows = lp.constraints()
    column_of = _columns(variables)
    cost = np.zeros(len(variables) or 1)  # HiGHS ignores the rows of a model with no column
    offset = 0
    if lp.objective is not None:
        offset = lp.objective.constant
        for variable, entry in lp.objective.items():
            cost[column_of[variable.name]] = entry
    matrix = _matrix(rows, column_of, clock)
    if not (np.isfinite(cost).all() and np.isfinite(matrix.data).all()):
        raise DataError("A coefficient of the model is blank (NaN) or infinite.")
    row_low = _bounds([row.getLb() for row in rows], -math.inf)
    row_up = _bounds([row.getUb() for row in rows], math.inf)
    if ignore:
        ignored = [position for position, row in enumerate(rows) if row.name in ignore]
        row_low[ignored] = -math.inf
        row_up[ignored] = math.inf
    whole = [variable.cat == pulp.LpInteger and not relax for variable in variables]
    return Program(
        cost=_sign(lp) * cost,
        offset=_sign(lp) * offset,
        matrix=matrix,
        row_low=row_low,
        row_up=row_up,
        low=_bounds([variable.lowBound for variable in variables] or [0], -math.inf),
        up=_bounds([variable.upBound for variable in variables] or [0], math.inf),
        whole=np.array(whole or [False]),
    )


def _refuse_sos(lp: pulp.LpProblem) -> None:
    has_sos = lp.has_sos() if hasattr(lp, "has_sos") else lp.sos1 or lp.sos2
    if has_sos:
        raise DataError(
            "HiGHS can't take SOS sets. Give each member x a binary variable y, with x <= M * y "
            "and M the most that x can be, and limit the sum of the y."
        )


def _columns(variables: Sequence[pulp.LpVariable]) -> dict[str, int]:
    """Each variable's position, by its name."""
    column_of = {variable.name: column for column, variable in enumerate(variables)}
    if len(column_of) < len(variables):
        names = (variable.name for variable in variables)
        twice = next(name for column, name in enumerate(names) if column_of[name] != column)
        raise DataError(f"Two variables are both called {twice!r}. Give each its own name.")
    return column_of


def _matrix(
    rows: Sequence[pulp.LpConstraint], column_of: Mapping[str, int], clock: Clock
) -> sparse.csr_array:
    starts = [0]
    columns = []
    entries = []
    for count, row in enumerate(rows, 1):
        if count % 20_000 == 0:
            clock.require_time()
        for variable, entry in row.items():
            columns.append(column_of[variable.name])
            entries.append(entry)
        starts.append(len(columns))
    shape = (len(rows), len(column_of) or 1)
    return sparse.csr_array((entries, columns, starts), shape, dtype=float)


def _sign(lp: pulp.LpProblem) -> int:
    return -1 if lp.sense == pulp.LpMaximize else 1


def _bounds(given: list[float | None], absent: float) -> np.ndarray:
    bounds = np.array([absent if bound is None else bound for bound in given], dtype=float)
    if np.isnan(bounds).any():
        raise DataError("A limit in the model is blank (NaN).")
    return bounds


def _as_array(start: Start, variables: Sequence[pulp.LpVariable]) -> np.ndarray:
    """A known plan by column, with NaN where it gives no value."""
    by_name = {variable.name: value for variable, value in start.items()}
    return np.array([by_name.get(variable.name) for variable in variables] or [None], dtype=float)


def _clear_prices(lp: pulp.LpProblem) -> None:
    """Forget the prices of an earlier solve. PuLP 4 can't unset one, so there it becomes NaN."""
    rows = lp.constraints()
    for things, name in ((rows, "pi"), (rows, "slack"), (lp.variables(), "dj")):
        for thing in things:
            if getattr(thing, name) is not None:
                setattr(thing, name, math.nan)
                setattr(thing, name, None)


def _store(found: Solution, lp: pulp.LpProblem, program: Program) -> None:
    """Leave the values, and any prices, where PuLP's users look for them."""
    variables = lp.variables()
    _put(variables, "varValue", found.x)
    if found.duals is None or found.reduced_costs is None:
        return
    rows = lp.constraints()
    side = np.where(np.isfinite(program.row_up), program.row_up, program.row_low)
    _put(rows, "pi", _sign(lp) * found.duals)
    _put(rows, "slack", side - program.matrix @ found.x)
    _put(variables, "dj", _sign(lp) * found.reduced_costs)


def _put(things: Sequence[object], name: str, values: np.ndarray) -> None:
    for thing, value in zip(things, (values + 0.0).tolist(), strict=False):
        setattr(thing, name, value)
