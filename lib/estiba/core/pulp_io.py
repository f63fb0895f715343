"""From a PuLP problem to arrays, and from the solution back into its variables.

PuLP 3 and 4 disagree about statuses, signs, constants and warm starts, so neither does the solving.
"""

import math
from collections.abc import Mapping
from time import perf_counter
from typing import Any

import numpy as np
import pulp
from scipy import sparse

from estiba.core.clock import Clock
from estiba.core.highs import optimise
from estiba.core.scaling import Program
from estiba.core.status import Outcome, status_of
from estiba.errors import DataError

MAX_VARIABLES = 2_000_000  # about a minute in PuLP and several GB in HiGHS


def check_size(variables: float, advice: str) -> None:
    """Refuse a model that is too large, before any memory is spent on it."""
    if variables > MAX_VARIABLES:
        raise DataError(
            f"This model would have about {variables:,.0f} variables, and the limit is "
            f"{MAX_VARIABLES:,}: {advice.rstrip('.')}."
        )


def solve_lp(
    lp: pulp.LpProblem,
    clock: Clock,
    *,
    start: Mapping[pulp.LpVariable, float] | None = None,
    relax: bool = False,
    options: Mapping[str, Any] | None = None,
) -> Outcome:
    """Solve ``lp`` and leave the best plan in its variables. See ``estiba.solver.solve``."""
    began, variables, rows = perf_counter(), lp.variables(), lp.constraints()
    program, sign = as_program(lp, clock, relax=relax), _sign(lp)
    known = None
    if start:
        values = {variable.name: value for variable, value in start.items()}
        known = np.array([values.get(v.name) for v in variables] or [None], dtype=float)
    # PuLP 4 can't unset a price, so there a stale one becomes NaN.
    for things, name in ((rows, "pi"), (rows, "slack"), (variables, "dj")):
        for thing in things:
            if getattr(thing, name) is not None:
                setattr(thing, name, math.nan)
                setattr(thing, name, None)

    found = optimise(program, clock, start=known, options=options)
    _put(variables, "varValue", found.x)
    if found.duals is not None and found.reduced_costs is not None:
        side = np.where(np.isfinite(program.row_up), program.row_up, program.row_low)
        _put(rows, "pi", sign * found.duals)
        _put(rows, "slack", side - program.matrix @ found.x)
        _put(variables, "dj", sign * found.reduced_costs)
    objective = sign * found.objective + 0.0
    bound = None if found.bound is None else sign * found.bound + 0.0
    status = status_of(objective, bound, clock.gap)
    return Outcome(status, objective, bound, perf_counter() - began, clock.interrupted)


def as_program(lp: pulp.LpProblem, clock: Clock, *, relax: bool = False) -> Program:
    """The problem as arrays, to be minimised. What arrays can't state is refused."""
    if lp.has_sos() if hasattr(lp, "has_sos") else lp.sos1 or lp.sos2:
        raise DataError(
            "HiGHS can't take SOS sets. Give each member x a binary variable y, with x <= M * y "
            "and M the most that x can be, and limit the sum of the y."
        )
    variables, rows = lp.variables(), lp.constraints()
    column = {variable.name: j for j, variable in enumerate(variables)}
    if len(column) < len(variables):
        twice = next(v.name for j, v in enumerate(variables) if column[v.name] != j)
        raise DataError(f"Two variables are both called {twice!r}. Give each its own name.")
    cost = np.zeros(len(variables) or 1)  # HiGHS ignores the rows of a model with no column
    for variable, entry in lp.objective.items() if lp.objective is not None else ():
        cost[column[variable.name]] = entry
    starts, indices, entries = [0], [], []
    for i, row in enumerate(rows, 1):
        if i % 20_000 == 0:
            clock.require_time()
        for variable, entry in row.items():
            indices.append(column[variable.name])
            entries.append(entry)
        starts.append(len(indices))
    matrix = sparse.csr_array((entries, indices, starts), (len(rows), len(cost)), dtype=float)
    if not (np.isfinite(cost).all() and np.isfinite(matrix.data).all()):
        raise DataError("A coefficient of the model is blank (NaN) or infinite.")
    return Program(
        cost=_sign(lp) * cost,
        offset=_sign(lp) * (0 if lp.objective is None else lp.objective.constant),
        matrix=matrix,
        row_low=_bounds([row.getLb() for row in rows], -math.inf),
        row_up=_bounds([row.getUb() for row in rows], math.inf),
        low=_bounds([v.lowBound for v in variables] or [0], -math.inf),
        up=_bounds([v.upBound for v in variables] or [0], math.inf),
        whole=np.array([v.cat == pulp.LpInteger and not relax for v in variables] or [False]),
    )


def _sign(lp: pulp.LpProblem) -> int:
    return -1 if lp.sense == pulp.LpMaximize else 1


def _bounds(given: list[float | None], absent: float) -> np.ndarray:
    bounds = np.array([absent if bound is None else bound for bound in given], dtype=float)
    if np.isnan(bounds).any():
        raise DataError("A limit in the model is blank (NaN).")
    return bounds


def _put(things: list[Any], name: str, values: np.ndarray) -> None:
    for thing, value in zip(things, (values + 0.0).tolist(), strict=False):
        setattr(thing, name, value)
