"""What ``build`` returns: a model that takes a reader's own rules and objective."""

import math
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import Any, ClassVar, Generic

import pulp

from estiba.core.elastic import blame_added
from estiba.core.run import Case, Found, R, Run
from estiba.core.status import Outcome
from estiba.errors import Infeasible


class Editable(Generic[R]):
    """The base of each case's ``Model``, which calls ``_seal`` once its constraints are written.

    A case supplies ``_plan``, and where it needs to ``_optimise`` and ``_blame_data``.
    """

    lp: pulp.LpProblem
    problem: Any

    # With a changed objective, a result's `goal` and `cost` mean the same in every case. This says
    # which of the two its `objective`, `bound` and `status` speak of, as each case was released.
    _REPORTS_GOAL: ClassVar[bool] = True

    def _seal(
        self,
        case: Case[R],
        arrays: Any,
        method: str,
        *,
        cost: pulp.LpAffineExpression | None = None,
        check: Callable[..., Any] | None = None,
    ) -> None:
        """Note the model as built. ``cost`` is what the checker scores, if not the objective."""
        self._case, self._arrays, self._method, self._check = case, arrays, method, check
        self._rows = {row.name or i for i, row in enumerate(self.lp.constraints())}
        self._cost = _terms(self.lp.objective if cost is None else cost)

    def _plan(self) -> Any:
        """The plan in the variables' values, as the case's ``tabulate`` takes it."""
        raise NotImplementedError

    def _optimise(self, run: Run, **how: Any) -> tuple[Any, Outcome]:
        """Solve ``lp`` as it stands, and read its plan."""
        outcome = run.solve(self.lp, **how)
        return self._plan(), outcome

    def _blame_data(self, run: Run) -> None:
        """Raise ``Infeasible``, with the cause, if there is no plan even without added rules."""
        default = next(iter(self._case.methods.values()))
        default(self._arrays, run)

    def solve(self, *, time_limit: float = 60, gap: float = 1e-4, seed: int = 0) -> R:
        """Solve the model as it stands, with your rules, and check the plan.

        If you change the objective or its sense, the result's ``goal`` says what was proven about
        yours, and its ``cost`` is what the plan costs.
        """
        return self._solve(time_limit, gap, seed)

    def _solve(self, time_limit: float, gap: float, seed: int, **how: Any) -> R:
        began = perf_counter()
        with Run.start(time_limit, gap, seed) as run:
            try:
                plan, outcome = self._optimise(run, **how)
            except Infeasible:
                raise self._blame(run) from None
        result = self._case.conclude(
            self.problem,
            self._arrays,
            Found(plan),
            method=self._method,
            gap=gap,
            began=began,
            check=self._check,
        )
        cost, bound = result.objective, outcome.bound
        same = self.lp.sense == pulp.LpMinimize and _terms(self.lp.objective) == self._cost
        # A rule can also make the model pay for something that the plan doesn't use.
        if same and (bound is None or bound <= cost or math.isclose(bound, cost, rel_tol=1e-6)):
            return self._case.judged(result, bound, gap)
        result = replace(result, goal=outcome, _cost=cost)
        if self._REPORTS_GOAL:
            return replace(result, objective=outcome.objective, bound=bound, status=outcome.status)
        return result

    def _blame(self, run: Run) -> Infeasible:
        try:
            self._blame_data(run.part(0.5, gap=0.99))
        except Infeasible as cause:
            return cause
        except TimeoutError:
            return Infeasible(
                "The model has no plan, and time ran out before it was clear whether the data "
                "or the added rules are the cause. Raise time_limit."
            )
        rows = self.lp.constraints()
        added = [i for i, row in enumerate(rows) if (row.name or i) not in self._rows]
        return blame_added(self.lp, added, run.part(most=10))

    def __repr__(self) -> str:
        size = f"{self.lp.numVariables():,} variables, {self.lp.numConstraints():,} constraints"
        return f"<{self.problem.schema.case} model, {self._method}: {size}>"


def _terms(expression: pulp.LpAffineExpression | None) -> tuple[float, dict[str, float]]:
    """An objective in a form that can be compared."""
    if expression is None:
        return 0, {}
    return expression.constant, {v.name: cost for v, cost in expression.items() if cost}
