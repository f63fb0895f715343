"""Choose a method, run it, and check its plan."""

import time
from contextlib import suppress
from dataclasses import dataclass

from estiba import solver
from estiba.core.elastic import blame_added
from estiba.crossdock import causes, model
from estiba.crossdock.methods import published as printed
from estiba.crossdock.methods.arrays import Plan, Terminal
from estiba.crossdock.methods.nearest import Stuck, nearest
from estiba.crossdock.methods.rolling.relax_and_fix import rolling
from estiba.crossdock.methods.tight import LEAN, optimise, start_from
from estiba.crossdock.problem import Problem
from estiba.crossdock.result import Result, checked
from estiba.errors import DataError, Infeasible

METHODS = ("auto", "tight", "rolling", "published", "nearest")
SMALL = 2_000  # loads times locations, up to which "auto" solves the whole model at once
FEW = 20_000  # and the most variables that it then accepts, since idle periods have some too
MAX_CELLS = 10_000_000  # about 1 GB of arrays for the bound of "rolling"
MAX_PALLETS = 10_000_000  # far beyond this, HiGHS can't tell one pallet from none


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float = 60,
    gap: float = 1e-4,
    seed: int = 0,
) -> Result:
    """Find the plan with the least travel and holding cost.

    Args:
        method: "tight" solves our formulation, and "published" the paper's. "rolling" goes period
            by period, for large terminals. "auto" is "tight" or "rolling", by size. "nearest" is
            the nearest-free-location rule, which raises ``DataError`` if it gets stuck.

    >>> from estiba.crossdock import example
    >>> result = solve(example())
    >>> result.status, result.objective
    ('optimal', 47375.5)
    """
    solver.pick(method, dict.fromkeys(METHODS))
    solver.check_limits(time_limit, gap, seed)
    began = time.perf_counter()
    terminal = _terminal(problem, method)
    if method == "auto":
        routes = (len(terminal.arrivals) + len(terminal.departures)) * len(terminal.capacity)
        method = "tight" if routes <= SMALL and terminal.variables <= FEW else "rolling"

    def finish(plan: Plan, bound: float | None = None) -> Result:
        return checked(problem, terminal, plan, method=method, bound=bound, gap=gap, began=began)

    if method == "nearest":
        return finish(nearest(terminal))
    if method == "rolling":
        deadline = began + 0.93 * time_limit  # the rest is for the last piece and the check
        plan, bound = rolling(terminal, _by_rule(terminal), deadline=deadline, gap=gap, seed=seed)
        if plan:
            return finish(plan, bound)
        if time.perf_counter() >= deadline:
            raise _out_of_time(time_limit)
        # At a dead end, only the whole model can tell whether a plan exists.
        advice = '"rolling" met a dead end and needs it, so plan fewer periods at a time'
        solver.check_size(terminal.variables, advice)
        method = "tight"
    try:
        return _build(problem, terminal, method)._solve(began, time_limit, gap, seed)
    except Infeasible:
        raise causes.explain(terminal, time_limit) from None


@dataclass(repr=False, kw_only=True)
class Model(model.Formulation):
    """The PuLP problem, as ``lp``, and its variables, for you to add rules to."""

    problem: Problem
    _terminal: Terminal
    _method: str

    def __post_init__(self) -> None:
        self._cost, self._built = self.lp.objective.copy(), self.lp.numConstraints()

    def solve(self, *, time_limit: float = 60, gap: float = 1e-4, seed: int = 0) -> Result:
        """Solve with your rules. Terms that you add to the objective count in the result's."""
        solver.check_limits(time_limit, gap, seed)
        try:
            return self._solve(time.perf_counter(), time_limit, gap, seed)
        except Infeasible:
            solve(self.problem, time_limit=time_limit, gap=0.5)  # raises if the data is at fault
            raise blame_added(self.lp, self._built) from None

    def _solve(self, began: float, time_limit: float, gap: float, seed: int) -> Result:
        tight = self._method == "tight"
        start = _by_rule(self._terminal) if tight else None
        try:
            plan, outcome = optimise(
                self,
                time_limit=max(began + time_limit - time.perf_counter(), 0.05),
                gap=gap,
                seed=seed,
                start=start and start_from(self, self._terminal, start),
                options=LEAN if tight else None,
            )
        except TimeoutError:
            raise _out_of_time(time_limit) from None
        return checked(
            self.problem,
            self._terminal,
            plan,
            method=self._method,
            bound=outcome.bound,
            gap=gap,
            began=began,
            extra=(self.lp.objective - self._cost).value(),
        )

    def __repr__(self) -> str:
        size = f"{self.lp.numVariables():,} variables, {self.lp.numConstraints():,} constraints"
        return f"<crossdock model, {self._method}: {size}>"


def build(problem: Problem, method: str = "tight") -> Model:
    """The model, unsolved: ours ("tight") or the paper's ("published")."""
    return _build(problem, _terminal(problem, method), method)


def _build(problem: Problem, terminal: Terminal, method: str) -> Model:
    formulate = solver.pick(method, {"tight": model.formulate, "published": printed.formulate})
    solver.check_size(terminal.variables, 'use method="rolling"')
    parts = {name: part for name, part in vars(formulate(terminal)).items() if name[0] != "_"}
    return Model(**parts, problem=problem, _terminal=terminal, _method=method)


def _terminal(problem: Problem, method: str) -> Terminal:
    """The data of the model, unless it is too large for the method or plainly has no plan."""
    if method != "nearest":
        _require_size(problem)
    terminal = Terminal.of(problem)
    causes.rule_out(terminal)
    return terminal


def _require_size(problem: Problem) -> None:
    """Refuse what no solver here can take, before any memory is spent on it."""
    sides = (problem.arrivals, problem.departures, problem.stock)
    moving = [table[table.quantity > 0] for table in sides]
    loads, products = (
        len(moving[0]) + len(moving[1]),
        len({p for m in moving for p in m["product"]}),
    )
    places, periods = len(problem.locations), len(problem.periods)
    if (cells := places * max(loads, periods * products)) > MAX_CELLS:
        raise DataError(
            f"{places:,} locations, {loads:,} loads, {products:,} products and {periods:,} periods "
            f"need tables of {cells:,} cells, and the limit is {MAX_CELLS:,}. "
            'Plan fewer periods at a time, or use method="nearest".'
        )
    if (most := max((q for table in moving for q in table.quantity), default=0)) > MAX_PALLETS:
        raise DataError(
            f"One quantity is {most:,}, and the solver is reliable up to {MAX_PALLETS:,}. "
            'Count in larger units, such as thousands, or use method="nearest".'
        )


def _by_rule(terminal: Terminal) -> Plan | None:
    with suppress(Stuck):
        return nearest(terminal)
    return None


def _out_of_time(time_limit: float) -> TimeoutError:
    return TimeoutError(
        f"No plan was found in {time_limit:.3g} s, though one may exist. Raise time_limit."
    )
