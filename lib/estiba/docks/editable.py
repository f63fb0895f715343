"""The model, for an analyst's own rules and objective."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pulp

from estiba.core.editable import Editable
from estiba.core.pulp_io import check_size
from estiba.core.run import Run
from estiba.core.status import Outcome
from estiba.docks.methods.arrays import Plan, Week, tabulate
from estiba.docks.methods.bound import first_plan
from estiba.docks.methods.exact import proposals
from estiba.docks.methods.joint import empty_board
from estiba.docks.model import formulate
from estiba.docks.problem import Problem
from estiba.docks.result import Result
from estiba.docks.solve import CASE


class Model(Editable[Week, Result]):
    """The PuLP problem. Add your own rules to ``lp``, then call ``solve``.

    Attributes:
        x: By (supplier, door), 1 if the supplier has that door. A pair that is impossible, such
            as one with a closed door, has no variable.
    """

    x: dict[tuple[Any, Any], pulp.LpVariable]

    def __init__(self, problem: Problem) -> None:
        week = tabulate(problem)
        self._empty, pairs = empty_board(week), np.isfinite(week.travel)
        check_size(pairs.sum(), "use docks.solve, which needs no such model")
        self._model = model = formulate(week, self._empty.limits, pairs)
        self.problem, self.lp = problem, model.lp
        self.x = {(week.suppliers[s], week.doors[d]): x for (s, d), x in model.x.items()}
        self._seal(CASE, week, "model")

    def solve(
        self, *, time_limit: float = 60, gap: float = 1e-3, seed: int = 0, waive: Iterable[str] = ()
    ) -> Result:
        """Solve ``lp`` as it now stands, and return its plan with a checked timetable.

        The default gap is 0.1%, since on a real week a tighter proof takes the whole time limit.
        If you change the objective, ``result.cost`` is still the minutes of travel.
        """
        return super().solve(time_limit=time_limit, gap=gap, seed=seed, waive=waive)

    def _optimise(self, run: Run, start: Any) -> tuple[Plan, Outcome]:
        self._model.lp = self.lp
        board, _relaxation = first_plan(self._empty, run.part(0.5))
        start = board.plan() if (board.door >= 0).all() else None
        for outcome, _door, plan in proposals(self._model, self._empty, start, run):
            if plan:
                return plan, outcome
        raise run.no_plan()


def build(problem: Problem) -> Model:
    """The model, for you to add to.

    Raises:
        Infeasible: The data alone shows that there is no plan.
    """
    return Model(problem)
