"""One run for every case: limits, method, deadline, interrupt, check and status.

A case supplies methods, which return a plan and a bound. It never times or judges them itself.
"""

import math
import warnings
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from time import perf_counter
from typing import Any, Generic, TypeVar

import pulp

from estiba.core.clock import Clock, finishing
from estiba.core.pulp_io import solve_lp
from estiba.core.result import Report, Result
from estiba.core.status import Outcome, status_of
from estiba.errors import DataError, DataNotice

R = TypeVar("R", bound=Result)
T = TypeVar("T")


class Run(Clock):
    """What a method is given beside its data. A study makes its own with ``Run.start``."""

    def closed(self, objective: float, bound: float | None) -> bool:
        """Whether a plan is proven within the gap asked for, so that the method can stop."""
        return (
            bound is not None and status_of(objective, min(bound, objective), self.gap) == "optimal"
        )

    def solve(self, lp: pulp.LpProblem, **how: Any) -> Outcome:
        """Solve in the time left. It takes ``start``, ``relax`` and ``options``."""
        return solve_lp(lp, self, **how)


@dataclass(frozen=True)
class Found:
    """A method's answer.

    Attributes:
        plan: In whatever form the case's ``tabulate`` takes.
        bound: Proven: no plan costs less.
        method: The method that did the work, if the one asked for handed over to it.
    """

    plan: Any
    bound: float | None = None
    method: str | None = None


@dataclass(frozen=True, kw_only=True)
class Case(Generic[R]):
    """How to solve one case.

    Attributes:
        methods: By name, ``method(arrays, run, **options)``, which returns ``Found``.
        prepare: From a problem to the arrays that its methods share. It raises ``Infeasible``
            where counting shows that there is no plan.
        tabulate: From the arrays and a plan to the fields that the case's result adds.
        check: The case's checker. Its score is the result's objective.
        whole: Objectives are whole numbers, so a bound is rounded up.
        unruly: The published methods whose plans are returned even if they break a rule.
    """

    result: type[R]
    methods: Mapping[str, Callable[..., Found]]
    prepare: Callable[[Any], Any]
    tabulate: Callable[[Any, Any], Mapping[str, Any]]
    check: Callable[..., Report]
    whole: bool = False
    unruly: Container[str] = ()

    def solve(
        self, problem: Any, method: str, *, time_limit: float, gap: float, seed: int, **options: Any
    ) -> R:
        """Run a method within the limits, and return its plan, checked."""
        search, began = pick(method, self.methods), perf_counter()
        with Run.start(time_limit, gap, seed) as run:
            arrays = self.prepare(problem)
            # Tabulating and checking a plan take about as long as preparing for it did.
            spare = min(time_limit - run.left, run.left / 2)
            found = search(arrays, run.part(most=run.left - spare), **options)
        return self.conclude(problem, arrays, found, method=method, gap=gap, began=began)

    def conclude(
        self,
        problem: Any,
        arrays: Any,
        found: Found,
        *,
        method: str,
        gap: float,
        began: float,
        check: Callable[..., Report] | None = None,
    ) -> R:
        """Tabulate a plan, have the checker score it, and give it the status that it has earned."""
        method = found.method or method
        with finishing():
            draft = self.result(
                problem=problem,
                method=method,
                status="feasible",
                objective=math.nan,
                bound=None,
                seconds=0,
                **self.tabulate(arrays, found.plan),
            )
            report = (check or self.check)(problem, draft)
        if method not in self.unruly:
            report.require()
        result = self.judged(replace(draft, objective=report.objective), found.bound, gap)
        return replace(result, seconds=perf_counter() - began)

    def judged(self, result: R, bound: float | None, gap: float) -> R:
        """The result with a bound, and the status that follows from it."""
        cost = result.objective
        if bound is not None and not math.isfinite(bound):
            bound = None
        if bound is not None and self.whole:
            bound = math.ceil(bound - 1e-6)
        if bound is not None and bound > cost:
            bound = cost if math.isclose(bound, cost, rel_tol=1e-6) else None
            if bound is None:
                words = "The plan costs less than the method's bound, so it comes with no proof."
                warnings.warn(words, DataNotice, stacklevel=2)
        return replace(result, bound=bound, status=status_of(cost, bound, gap))


def pick(method: str, methods: Mapping[str, T]) -> T:
    """The entry for ``method``, or an error that lists the choices."""
    if isinstance(method, str) and method in methods:
        return methods[method]
    close = get_close_matches(str(method), list(methods), n=1)
    guess = f" Did you mean {close[0]!r}?" if close else ""
    raise DataError(
        f"There is no method {method!r}. Choose from {', '.join(map(repr, methods))}.{guess}"
    )
