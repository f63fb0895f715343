"""The integer program, for a reader to add rules to or to replace."""

from collections.abc import Iterable

from estiba.core.editable import Editable, Formulate
from estiba.core.result import OWN
from estiba.core.run import Run
from estiba.drivein.methods.arrays import Arrays, Move
from estiba.drivein.methods.bound import lower_bound
from estiba.drivein.methods.ilp import COUNTING_BOUND, add_counting_bound
from estiba.drivein.methods.ilp.blocking import require_filled
from estiba.drivein.methods.ilp.solution import read_moves, start_values
from estiba.drivein.methods.ilp.steps import Steps
from estiba.drivein.model import Data, Variables
from estiba.drivein.model import formulate as our_formulate
from estiba.drivein.problem import Blocks, Problem
from estiba.drivein.result import Result
from estiba.drivein.solve import case_for


class Model(Editable[Arrays, Result]):
    """The PuLP problem and its variables, which are keyed by (pallet, step, place).

    A step is one retrieval, or one truck of arrivals. Step 0 is the opening stock. Add constraints
    to ``lp``, then call ``solve``.

    Attributes:
        lp: The PuLP problem.
        problem: The tables and settings that it was built from.
        data: What ``formulate`` was given.
        x: 1 if the pallet stands in the place after the step.
        y: 1 if it is lifted from there at the step.
        z: 1 if it is retrieved from there at the step.
        restricted: Whether only blockers may be lifted.
        blocks: The blocking rule given to ``build``, or None for a drive-in rack.
        steps: Loop over it for each step's pallets: ``before``, ``after``, ``arriving``,
            ``leaving`` and ``early``.
    """

    problem: Problem
    data: Data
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
        """Solve the model as it stands, with your changes, and check the plan.

        Args:
            time_limit: Seconds after which the best plan so far is returned.
            gap: Stop once the plan is proven within this share of the best possible.
            seed: For HiGHS's random choices.
            start: An earlier result for the same problem, to improve on.
            waive: Rules that the plan may break, by their names in ``RULES``. Name those whose
                constraints you removed or loosened. It removes nothing itself.

        Returns:
            The checked plan. Its ``objective`` is always its reshuffles. If you changed the
            model's objective or its sense, its ``goal`` says what was proven about yours.

        Raises:
            Infeasible: The model has no plan. The message says what stands in the way.
            TimeoutError: Time ran out before any plan was found.
            RuntimeError: The plan breaks a rule that you didn't waive.
        """
        known = None if start is None else start_values(self.steps, self.x, start.moves)
        return self._solve(time_limit, gap, seed, waive, known)

    def _plan(self) -> list[Move]:
        return read_moves(self.steps, self.x, self.y, self.z)

    def _blame_data(self, run: Run) -> None:
        """The data is never at fault: ``build`` has refused a shortage or an overflow."""


def build(
    problem: Problem,
    *,
    restricted: bool = True,
    blocks: Blocks | None = None,
    formulate: Formulate[Data] | None = None,
) -> Model:
    """Write the integer program, for you to change and solve. It suits about a dozen pallets.

    Args:
        problem: The rack, its pallets and its orders.
        restricted: True lifts only blockers, as the published ILP1 does. False may lift any pallet
            during a retrieval, as ILP2 does.
        blocks: For another kind of rack, ``blocks(front, back)`` says whether a pallet in one
            place bars the way to another place of the same lane.
        formulate: Your own copy of the function in ``estiba/drivein/model.py``. It must return the
            variables x, y and z.

    Returns:
        The model, not yet solved.

    Raises:
        Infeasible: The rack overflows, or an order asks for more than it holds.
        DataError: The model would be too large, or no lane could be filled under ``blocks``.
    """
    ours = formulate is None
    case = case_for(restricted, blocks)
    arrays = case.prepare(problem)
    steps = Steps(*arrays, blocks, pruned=ours)
    if ours:
        require_filled(steps.opening.values(), steps.behind)

    model = Model()
    model._formulate(
        problem,
        our_formulate if formulate is None else formulate,
        steps.data(restricted),
        needs=("x", "y", "z"),
    )
    model.restricted = restricted
    model.blocks = blocks
    model.steps = steps
    if not ours:
        model._seal(case, arrays, OWN)
        return model

    if blocks is None:
        add_counting_bound(model.lp, model.y, lower_bound(arrays.schedule, restricted))
    method = "ilp1" if restricted else "ilp2"
    model._seal(case, arrays, method, cuts=[COUNTING_BOUND], pruned=steps.rotates)
    return model
