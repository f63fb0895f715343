"""The model, for an analyst's own rules, objective or formulation."""

from collections.abc import Iterable

import numpy as np

from estiba.core.editable import Editable, Formulate
from estiba.core.memory import check_size
from estiba.core.pulp_io import Start
from estiba.core.result import OWN
from estiba.core.rules import waivable
from estiba.core.run import Run
from estiba.core.status import Outcome
from estiba.docks import causes, model
from estiba.docks.check import RULES
from estiba.docks.methods.arrays import Plan, Week, driving, prepare
from estiba.docks.methods.bound import first_plan
from estiba.docks.methods.exact import proposals
from estiba.docks.methods.insertion import Board
from estiba.docks.methods.limits import all_limits
from estiba.docks.methods.master import Master, model_data
from estiba.docks.problem import Problem
from estiba.docks.result import Result
from estiba.docks.solve import CASE


class Model(Editable[Week, Result]):
    """The choice of doors as a PuLP problem. Add your own rules to ``lp``, then call ``solve``.

    The arguments are those of ``build``.

    Attributes:
        x: By (supplier, door), 1 if the supplier has that door. A named truck's key is
            ((supplier, truck), door). A pair with no route has no variable. Unless you gave
            ``formulate``, nor has a closed door, or one that is too small for the supplier.
    """

    x: model.Choices

    def __init__(self, problem: Problem, *, formulate: Formulate[model.Data] | None = None) -> None:
        week = prepare(problem)
        limits = all_limits(week)
        routes = np.isfinite(driving(week.trips, week.minutes))
        if formulate is None:
            causes.require_room(week, limits)
            pairs = np.isfinite(week.travel)
        else:
            causes.require_visits_to_fit(week)
            pairs = routes
        check_size(pairs.sum(), "use docks.solve, which needs no such model")
        chosen = model.formulate if formulate is None else formulate
        self._formulate(problem, chosen, model_data(week, pairs), needs=["x"])
        self._empty = Board(week, limits)
        self._master = Master(self._empty, self.lp, self.x)
        self._keep_volume = True
        method = "model" if formulate is None else OWN
        self._seal(CASE, week, method, pruned=bool((pairs != routes).any()))

    def solve(
        self, *, time_limit: float = 60, gap: float = 1e-3, seed: int = 0, waive: Iterable[str] = ()
    ) -> Result:
        """Solve ``lp`` as it now stands, and draw a timetable for its doors.

        Args:
            time_limit: Seconds after which the best plan so far is returned.
            gap: Stop once the plan is proven within this share of the best possible. The default
                is 0.1%, since on a real week a tighter proof takes the whole time limit.
            seed: For HiGHS's random choices.
            waive: Which of "closed", "volume" and "suppliers" the plan may break. Name those
                whose constraints you removed or loosened. The rules about times can't be waived,
                since the model has no variables for times.

        Returns:
            The checked plan. Its ``cost`` is the minutes of travel, whatever your objective.

        Raises:
            DataError: A rule in ``waive`` is unknown, or can't be waived.
            Infeasible: The model has no plan. The message says what stands in the way.
            TimeoutError: Time ran out before any doors with a timetable were found.
            RuntimeError: The plan breaks a rule that you didn't waive.
        """
        waived = waivable(RULES, waive)
        self._keep_volume = "volume" not in waived
        return super().solve(time_limit=time_limit, gap=gap, seed=seed, waive=waived)

    def _optimise(self, run: Run, start: Start | None) -> tuple[Plan, Outcome]:
        self._master.lp = self.lp  # the reader may have put a copy in its place
        known = self._plan_under_our_rules(run.part(0.5))
        rounds = proposals(self._master, self._empty, known, run, keep_volume=self._keep_volume)
        for outcome, _door, plan in rounds:
            if plan:
                return plan, outcome
        raise run.no_plan()

    def _plan_under_our_rules(self, run: Run) -> Plan | None:
        """A quick plan to start from, if there is one. It counts only if the model allows it."""
        if np.isinf(self._prepared.travel).all(axis=1).any():
            return None
        board, _relaxation = first_plan(self._empty, run)
        return board.plan() if (board.door >= 0).all() else None


def build(problem: Problem, *, formulate: Formulate[model.Data] | None = None) -> Model:
    """Make the model of model.py, for you to add to or to replace.

    Args:
        problem: The tables and settings.
        formulate: Your own copy of ``formulate`` from model.py, to use in place of ours. Its data
            has every supplier and door that a route joins, closed doors included.

    Returns:
        The model, not yet solved.

    Raises:
        Infeasible: The data alone shows that there is no plan. With your own ``formulate``, this
            happens only for a visit that is too long or too late for its day.
        DataError: The model would be too large, or your ``formulate`` doesn't return x.
    """
    return Model(problem, formulate=formulate)
