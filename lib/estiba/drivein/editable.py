"""The integer program, for a reader to add rules to."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import pulp

from estiba.core.editable import Editable
from estiba.core.run import Run
from estiba.drivein.check import Blocks, check
from estiba.drivein.methods.arrays import Move
from estiba.drivein.methods.bound import lower_bound
from estiba.drivein.methods.steps import Steps, Variables
from estiba.drivein.model import drive_in, formulate
from estiba.drivein.problem import Problem
from estiba.drivein.result import Result
from estiba.drivein.solve import CASE


@dataclass(eq=False, repr=False)
class Model(Editable[Any, Result]):
    """The PuLP problem and its variables, keyed by pallet, step and (lane, level, position).

    Step 0 is the opening stock. Add constraints to ``lp``, then call ``solve``.

    Attributes:
        x: 1 if the pallet stands in the place after the step.
        y: 1 if it is lifted from there at the step.
        z: 1 if it is retrieved from there at the step.
    """

    problem: Problem
    lp: pulp.LpProblem
    x: Variables
    y: Variables
    z: Variables
    restricted: bool
    blocks: Blocks | None
    steps: Steps

    _REPORTS_GOAL = False

    def solve(
        self,
        *,
        time_limit: float = 60,
        gap: float = 1e-4,
        seed: int = 0,
        start: Result | None = None,
        waive: Iterable[str] = (),
    ) -> Result:
        """Solve with HiGHS and check the plan. ``start`` is an earlier result to improve on.

        The result's ``objective`` is always its reshuffles. If you change the model's objective
        or its sense, ``goal`` says what was proven about yours.
        """
        known = None if start is None else self.steps.values(self.x, start.moves)
        return self._solve(time_limit, gap, seed, waive, known)

    def _plan(self) -> list[Move]:
        return self.steps.moves(self.x, self.y, self.z)

    def _blame_data(self, run: Run) -> None:
        """The data is never at fault: ``build`` has refused a shortage or an overflow."""


def build(problem: Problem, *, restricted: bool = True, blocks: Blocks | None = None) -> Model:
    """Write the integer program: ILP1, or with ``restricted=False`` ILP2.

    Args:
        blocks: For another kind of rack, ``blocks(front, back)`` says whether a pallet in one
            place bars the way to another place of the same lane.
    """
    arrays = CASE.prepare(problem)
    steps = Steps(problem, arrays.schedule, blocks or drive_in)
    least = 0 if blocks else lower_bound(arrays.schedule, restricted)
    model = Model(problem, *formulate(steps, restricted, least), restricted, blocks, steps)
    judge = partial(check, restricted=restricted, blocks=blocks)
    model._seal(CASE, arrays, "ilp1" if restricted else "ilp2", check=judge)
    return model
