"""One run for every case: limits, method, deadline, interrupt, check and status.

A case supplies methods, which return a plan and a bound. It never times or judges them itself.
"""

import math
import warnings
from collections.abc import Callable, Collection, Container, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from time import perf_counter
from typing import Generic, TypeVar

import pulp

from estiba.core.clock import Clock, finishing
from estiba.core.highs_options import Options
from estiba.core.pulp_io import Start, TimedProblem, solve_lp
from estiba.core.result import Report, Result
from estiba.core.status import Outcome, status_of
from estiba.errors import DataError, DataNotice
from estiba.tables import Problem

Prepared = TypeVar("Prepared")  # a problem in the form that a case's methods share
CaseResult = TypeVar("CaseResult", bound=Result)
Plan = TypeVar("Plan")
Entry = TypeVar("Entry")


class Run(Clock):
    """What a method is given beside its data. A study makes its own with ``Run.start``."""

    def closed(self, objective: float, bound: float | None) -> bool:
        """Whether a plan is proven within the gap asked for, so that the method can stop."""
        if bound is None:
            return False
        return status_of(objective, min(bound, objective), self.gap) == "optimal"

    def problem(self, name: str) -> pulp.LpProblem:
        """An empty PuLP problem to minimise, which stops being built when the time is over."""
        return TimedProblem(name, self)

    def solve(
        self,
        lp: pulp.LpProblem,
        *,
        start: Start | None = None,
        relax: bool = False,
        options: Options | None = None,
        ignore: Collection[str] = (),
    ) -> Outcome:
        """Solve ``lp`` in the time left. The arguments are those of ``solve_lp``."""
        return solve_lp(lp, self, start=start, relax=relax, options=options, ignore=ignore)


@dataclass(frozen=True)
class Found(Generic[Plan]):
    """A method's answer.

    Attributes:
        plan: In whatever form the case's ``tabulate`` takes.
        bound: Proven: no plan costs less.
        method: The method that did the work, if the one asked for handed over to it.
    """

    plan: Plan
    bound: float | None = None
    method: str | None = None


@dataclass(frozen=True, kw_only=True)
class Case(Generic[Prepared, CaseResult]):
    """How to solve one case.

    Attributes:
        result: The case's class of result.
        methods: By name, ``method(prepared, run, **options)``, which returns ``Found``.
        prepare: From a problem to the form that its methods share. It raises ``Infeasible``
            where counting shows that there is no plan.
        tabulate: From that form and a plan to the fields that the case's result adds.
        check: The case's checker. Its score is the result's objective.
        whole: Objectives are whole numbers, so a bound is rounded up.
        unruly: The published methods whose plans are returned even if they break a rule.
    """

    result: Callable[..., CaseResult]
    methods: Mapping[str, Callable[..., Found]]
    prepare: Callable[..., Prepared]
    tabulate: Callable[..., Mapping[str, object]]
    check: Callable[..., Report]
    whole: bool = False
    unruly: Container[str] = ()

    def solve(
        self,
        problem: Problem,
        method: str,
        *,
        time_limit: float,
        gap: float,
        seed: int,
        **options: object,
    ) -> CaseResult:
        """Run a method within the limits, and return its plan, checked.

        Args:
            problem: The case's tables and settings.
            method: A key of ``methods``.
            time_limit: Seconds for everything, the checking included.
            gap: The share within which a plan counts as optimal.
            seed: For the methods that draw random numbers.
            options: Passed on to the method.
        """
        search = pick(method, self.methods)
        began = perf_counter()
        with Run.start(time_limit, gap, seed) as run:
            prepared = self.prepare(problem)
            # Tabulating and checking a plan take about as long as preparing for it did.
            spare = min(time_limit - run.left, run.left / 2)
            found = search(prepared, run.part(most=run.left - spare), **options)
        return self.conclude(problem, prepared, found, method=method, gap=gap, began=began)

    def conclude(
        self,
        problem: Problem,
        prepared: Prepared,
        found: Found,
        *,
        method: str,
        gap: float,
        began: float,
        check: Callable[..., Report] | None = None,
        waived: tuple[str, ...] = (),
    ) -> CaseResult:
        """Tabulate a plan, have the checker score it, and give it the status that it has earned.

        Args:
            problem: The case's tables and settings.
            prepared: What ``prepare`` made of them.
            found: The plan and its bound.
            method: The name to report, unless ``found`` gives another.
            gap: The share within which a plan counts as optimal.
            began: The ``perf_counter`` at the start of the solve.
            check: A checker to use in place of the case's own.
            waived: The rules that the plan may break.

        Raises:
            RuntimeError: The plan breaks another rule.
        """
        method = found.method or method
        with finishing():
            draft = self.result(
                problem=problem,
                method=method,
                status="feasible",
                objective=math.nan,
                bound=None,
                seconds=0,
                waived=waived,
                **self.tabulate(prepared, found.plan),
            )
            report = (check or self.check)(problem, draft)
        unexcused = report._waiving(waived)
        if method not in self.unruly:
            unexcused.require()
        result = replace(draft, objective=report.objective, violations=tuple(report.violations))
        result = self.judged(result, found.bound, gap)
        if not unexcused.ok:
            result = replace(result, status="feasible")
        return replace(result, seconds=perf_counter() - began)

    def judged(self, result: CaseResult, bound: float | None, gap: float) -> CaseResult:
        """The result with a bound, and the status that follows from it within ``gap``."""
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


def pick(method: str, methods: Mapping[str, Entry]) -> Entry:
    """The entry for ``method``.

    Raises:
        DataError: There is none. The message lists the choices.
    """
    if isinstance(method, str) and method in methods:
        return methods[method]
    close = get_close_matches(str(method), list(methods), n=1)
    guess = f" Did you mean {close[0]!r}?" if close else ""
    raise DataError(
        f"There is no method {method!r}. Choose from {', '.join(map(repr, methods))}.{guess}"
    )
