"""What ``build`` returns: a model that takes a reader's own rules, objective or formulation.

Some of our work holds only under our rules: cuts, variables that were left out, and the search for
a cause in the data. It stands aside once the reader has taken a rule away.
"""

import math
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from importlib import import_module
from time import perf_counter
from typing import ClassVar, Generic, TypeVar

import pulp

from estiba.core.elastic import blame_added, blame_families
from estiba.core.highs_options import Options
from estiba.core.pulp_io import Start
from estiba.core.result import OWN, Report
from estiba.core.rules import waivable
from estiba.core.run import Case, CaseResult, Found, Prepared, Run
from estiba.core.status import Outcome, status_of
from estiba.errors import DataError, DataNotice, Infeasible
from estiba.tables import Problem

Data = TypeVar("Data")
Formulate = Callable[[pulp.LpProblem, Data], Mapping[str, object]]

_Sides = tuple[float | None, float | None]
_Terms = tuple[float, dict[str, float]]


class Editable(Generic[Prepared, CaseResult]):
    """The base of each case's ``Model``.

    A case calls ``_formulate``, adds any cuts of its own, and calls ``_seal``. It supplies
    ``_plan``, and where it needs to, ``_optimise``, ``_settle`` and ``_blame_data``.

    Attributes:
        lp: The PuLP problem. Add your own rules to it.
        problem: The tables and settings that it was built from.
        data: What ``formulate`` was given.
    """

    lp: pulp.LpProblem
    problem: Problem
    data: object

    # With a changed objective, a result's `goal` and `cost` mean the same in every case. This says
    # which of the two its `objective`, `bound` and `status` speak of, as each case was released.
    _REPORTS_GOAL: ClassVar[bool] = True

    def solve(
        self,
        *,
        time_limit: float = 60,
        gap: float = 1e-4,
        seed: int = 0,
        waive: Iterable[str] = (),
    ) -> CaseResult:
        """Solve the model as it stands, with your changes, and check the plan.

        Args:
            time_limit: Seconds after which the best plan so far is returned.
            gap: Stop once the plan is proven within this share of the best possible.
            seed: For HiGHS's random choices.
            waive: Rules that the plan may break, by their names in the case's ``RULES``. Name
                those whose constraints you removed or loosened. It removes nothing itself.

        Returns:
            The case's usual result. If you changed the objective or its sense, its ``goal`` says
            what was proven about yours, and its ``cost`` is what the plan costs.

        Raises:
            Infeasible: The model has no plan. The message says what stands in the way.
            TimeoutError: Time ran out before any plan was found.
            RuntimeError: The plan breaks a rule that you didn't waive.
        """
        return self._solve(time_limit, gap, seed, waive)

    def __repr__(self) -> str:
        size = f"{self.lp.numVariables():,} variables, {self.lp.numConstraints():,} constraints"
        return f"<{self.problem.schema.case} model, {self._method}: {size}>"

    # What a case calls while it builds.

    def _formulate(
        self, problem: Problem, formulate: Formulate[Data], data: Data, needs: Collection[str]
    ) -> None:
        """Make ``lp`` with ``formulate``, and keep all that it returns as attributes.

        Args:
            problem: The tables and settings.
            formulate: The library's function or the reader's.
            data: Its second argument.
            needs: The names that it must return, for a plan to be read from them.
        """
        if not callable(formulate):
            raise DataError(
                "formulate must be a function of (lp, data), as in the case's model.py, "
                f"not {type(formulate).__name__}."
            )
        lp = pulp.LpProblem(problem.schema.case, pulp.LpMinimize)
        returned = formulate(lp, data)
        named = returned if isinstance(returned, Mapping) else {}
        if missing := [name for name in needs if name not in named]:
            example = ", ".join(f'"{name}": ...' for name in needs)
            raise DataError(
                f"Your formulate must end by returning its variables, as {{{example}}}. "
                f"The plan is read from them, and {missing[0]!r} is missing."
            )
        if lp.objective is None:
            raise DataError(
                "Your formulate gave lp no objective. Add to the lp that it is given, and don't "
                "make a new one."
            )
        for name, value in named.items():
            if name in ("lp", "problem", "data", "solve") or not _is_public(name):
                raise DataError(f"Your formulate returns {name!r}. Choose another name for it.")
            setattr(self, name, value)
        self.lp = lp
        self.problem = problem
        self.data = data

    def _seal(
        self,
        case: Case[Prepared, CaseResult],
        prepared: Prepared,
        method: str,
        *,
        cost: pulp.LpAffineExpression | None = None,
        check: Callable[..., Report] | None = None,
        cuts: Collection[str] = (),
        pruned: bool = False,
    ) -> None:
        """Note the model as it was built, so that the reader's changes can be told from it.

        Args:
            case: How to tabulate and check a plan.
            prepared: What the case's ``tabulate`` takes beside the plan.
            method: The name to report. ``OWN`` marks a reader's own formulation.
            cost: What the checker scores, if that is not the objective.
            check: A checker to use in place of the case's own.
            cuts: The names of inequalities that hold only under our rules.
            pruned: Variables were left out that could be of use under other rules.
        """
        self._case = case
        self._prepared = prepared
        self._method = method
        self._check = check
        self._cuts = frozenset(cuts)
        self._pruned = pruned
        self._cost = _terms(self.lp.objective if cost is None else cost)
        self._rows = _sides_of_rows(self.lp)
        self._loosened = method == OWN

    # What a case may supply.

    def _plan(self) -> object:
        """The plan in the variables' values, as the case's ``tabulate`` takes it."""
        raise NotImplementedError

    def _optimise(self, run: Run, start: Start | None) -> tuple[object, Outcome]:
        """Solve ``lp`` as it stands, and read its plan. Rows added here count as ours."""
        outcome = self._solve_lp(run, start=start)
        return self._plan(), outcome

    def _settle(self) -> None:
        """Give each loose variable the value that the plan implies, such as 0 to an idle switch.

        Our own objective keeps such variables exact. A reader's objective may gain from them,
        and that gain is then not reported.
        """

    def _blame_data(self, run: Run) -> None:
        """Raise ``Infeasible``, with the cause, if there is no plan even without added rules."""
        default = next(iter(self._case.methods.values()))
        default(self._prepared, run)

    # What a case may use while it solves.

    @property
    def _objective_changed(self) -> bool:
        """Whether ``lp`` now asks for something other than the least cost that it was built for."""
        return self.lp.sense != pulp.LpMinimize or _terms(self.lp.objective) != self._cost

    def _solve_lp(
        self, run: Run, *, start: Start | None = None, options: Options | None = None
    ) -> Outcome:
        """Solve ``lp``, without our cuts if the reader has taken a rule away."""
        ignore = self._cuts if self._loosened else ()
        return run.solve(self.lp, start=start, options=options, ignore=ignore)

    def _solve(
        self,
        time_limit: float,
        gap: float,
        seed: int,
        waive: Iterable[str] = (),
        start: Start | None = None,
    ) -> CaseResult:
        """The whole of ``solve``, for a case whose ``solve`` has other arguments or defaults."""
        began = perf_counter()
        rules = import_module(f"estiba.{self.problem.schema.case}").RULES
        waived = waivable(rules, waive)
        rows = _sides_of_rows(self.lp)
        intact = self._rows.items() <= rows.items()
        self._loosened = self._method == OWN or bool(waived) or not intact
        with Run.start(time_limit, gap, seed) as run:
            try:
                plan, outcome = self._optimise(run, start)
            except Infeasible:
                raise self._blame(run, added=rows.keys() - self._rows.keys()) from None
            finally:
                self._adopt_rows_beyond(rows)
        result = self._case.conclude(
            self.problem,
            self._prepared,
            Found(plan),
            method=self._method,
            gap=gap,
            began=began,
            check=self._check,
            waived=waived,
        )
        return self._with_proof(result, self._verified(outcome, gap, waived), gap)

    def _adopt_rows_beyond(self, before: Mapping[str | int, _Sides]) -> None:
        """Count the rows that the solve itself added as ours, so that the reader isn't blamed."""
        if self.lp.numConstraints() > len(before):
            now = _sides_of_rows(self.lp)
            self._rows |= {key: sides for key, sides in now.items() if key not in before}

    def _verified(self, outcome: Outcome, gap: float, waived: tuple[str, ...]) -> Outcome:
        """The outcome, less any claim that rests on a loose variable or on our pruning."""
        objective = outcome.objective
        bound = outcome.bound
        claimed = _value(self.lp.objective)
        self._settle()
        objective += _value(self.lp.objective) - claimed
        if self._pruned and waived:
            warnings.warn(
                "This model leaves out variables that only a waived rule could make useful, so "
                "its plan comes with no proof. For a model with all of them, give build a copy of "
                "model.py as formulate=.",
                DataNotice,
                stacklevel=4,
            )
            bound = None
        # `sense` is 1 to minimise and -1 to maximise. A bound beyond the plan proves nothing.
        beyond = bound is not None and self.lp.sense * (bound - objective) > 0
        if bound is not None and beyond:
            bound = objective if math.isclose(bound, objective, rel_tol=1e-6) else None
        status = status_of(objective, bound, gap)
        return replace(outcome, objective=objective, bound=bound, status=status)

    def _with_proof(self, result: CaseResult, outcome: Outcome, gap: float) -> CaseResult:
        """The result with what the solver proved: about its cost, or else about another goal."""
        cost = result.objective
        bound = outcome.bound
        if self._method == OWN:
            agrees = math.isclose(outcome.objective, cost, rel_tol=1e-6, abs_tol=1e-9)
            about_cost = agrees and not self._objective_changed
        else:
            # An added rule can make the model pay for something that the plan doesn't use.
            below = bound is None or bound <= cost or math.isclose(bound, cost, rel_tol=1e-6)
            about_cost = below and not self._objective_changed
        if about_cost:
            # A reader's own objective need not be a whole number, so its bound is not rounded up.
            case = replace(self._case, whole=False) if self._method == OWN else self._case
            return case.judged(result, bound, gap)
        result = replace(result, goal=outcome, _cost=cost)
        if self._REPORTS_GOAL:
            return replace(result, objective=outcome.objective, bound=bound, status=outcome.status)
        return result

    def _blame(self, run: Run, added: Collection[str | int]) -> Infeasible:
        """The error for a model with no plan. ``added`` are the keys of the reader's rows."""
        if self._loosened:
            return blame_families(self.lp, self._cuts, run.part(most=10))
        try:
            self._blame_data(run.part(0.5, gap=0.99))
        except Infeasible as cause:
            return cause
        except TimeoutError:
            return Infeasible(
                "The model has no plan, and time ran out before it was clear whether the data "
                "or the added rules are the cause. Raise time_limit."
            )
        rows = enumerate(self.lp.constraints())
        positions = [position for position, row in rows if (row.name or position) in added]
        return blame_added(self.lp, positions, run.part(most=10))


def _is_public(name: object) -> bool:
    return isinstance(name, str) and not name.startswith("_")


def _sides_of_rows(lp: pulp.LpProblem) -> dict[str | int, _Sides]:
    """The limits of each constraint, by its name, or by its position if it has no name."""
    rows = enumerate(lp.constraints())
    return {row.name or position: (row.getLb(), row.getUb()) for position, row in rows}


def _terms(expression: pulp.LpAffineExpression | None) -> _Terms:
    """An objective in a form that can be compared."""
    if expression is None:
        return 0, {}
    costs = {variable.name: cost for variable, cost in expression.items() if cost}
    return expression.constant, costs


def _value(expression: pulp.LpAffineExpression | None) -> float:
    """An objective at the variables' present values, without its constant."""
    if expression is None:
        return 0
    return math.fsum(cost * variable.varValue for variable, cost in expression.items())
