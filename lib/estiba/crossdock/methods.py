"""Choose a method, run it, and check its plan."""

import time
from contextlib import suppress
from dataclasses import dataclass

from estiba import solver
from estiba.crossdock import causes, model, printed
from estiba.crossdock.exact import LEAN, optimise, start_from
from estiba.crossdock.nearest import Stuck, nearest
from estiba.crossdock.problem import Problem
from estiba.crossdock.result import Result, checked
from estiba.crossdock.rolling import rolling
from estiba.crossdock.terminal import Plan, Terminal
from estiba.elastic import blame_added
from estiba.errors import Infeasible

METHODS = ("auto", "tight", "rolling", "published", "nearest")
SMALL = 2_000  # loads times locations, up to which "auto" solves the whole model at once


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
    terminal = _terminal(problem)
    if method == "auto":
        method = "tight" if _routes(terminal) <= SMALL else "rolling"

    if method == "nearest":
        plan = nearest(terminal)
        return checked(problem, terminal, plan, method=method, bound=None, gap=gap, began=began)
    start = None
    if method != "published":
        with suppress(Stuck):
            start = nearest(terminal)
    if method == "rolling":
        deadline = began + 0.93 * time_limit  # the rest is for the last piece and the check
        start, bound = rolling(terminal, start, deadline=deadline, gap=gap, seed=seed)
        if start:
            return checked(
                problem, terminal, start, method=method, bound=bound, gap=gap, began=began
            )
        if time.perf_counter() >= deadline:
            raise TimeoutError(f"No plan was found in {time_limit:.3g} s. Raise time_limit.")
        method = "tight"  # at a dead end, only the whole model can tell whether a plan exists
    try:
        return _build(problem, terminal, method)._solve(start, began, time_limit, gap, seed)
    except Infeasible:
        raise causes.explain(terminal) from None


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
            return self._solve(None, time.perf_counter(), time_limit, gap, seed)
        except Infeasible:
            solve(self.problem, time_limit=time_limit, gap=0.5)  # raises if the data is at fault
            raise blame_added(self.lp, self._built) from None

    def _solve(
        self, start: Plan | None, began: float, time_limit: float, gap: float, seed: int
    ) -> Result:
        plan, outcome = optimise(
            self,
            time_limit=max(began + time_limit - time.perf_counter(), 0.05),
            gap=gap,
            seed=seed,
            start=start and start_from(self, self._terminal, start),
            options=LEAN if self._method == "tight" else None,
        )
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
    return _build(problem, _terminal(problem), method)


def _build(problem: Problem, terminal: Terminal, method: str) -> Model:
    formulate = solver.pick(method, {"tight": model.formulate, "published": printed.formulate})
    cells = sum(map(bool, terminal.on_hand.values())) * len(terminal.storage)
    solver.check_size(2 * (_routes(terminal) + cells), 'use method="rolling"')
    parts = {name: part for name, part in vars(formulate(terminal)).items() if name[0] != "_"}
    return Model(**parts, problem=problem, _terminal=terminal, _method=method)


def _terminal(problem: Problem) -> Terminal:
    terminal = Terminal.of(problem)
    causes.rule_out(terminal)
    return terminal


def _routes(terminal: Terminal) -> int:
    return (len(terminal.arrivals) + len(terminal.departures)) * len(terminal.capacity)
