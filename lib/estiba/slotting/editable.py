"""The assignment model, open to rules of your own."""

import numpy as np
import pulp

from estiba.core.editable import Editable, Formulate
from estiba.core.result import OWN
from estiba.core.run import Run
from estiba.errors import DataError
from estiba.slotting import model
from estiba.slotting.causes import require_area
from estiba.slotting.methods.arrays import Warehouse, area_of
from estiba.slotting.methods.milp import data_of, solved
from estiba.slotting.methods.pareto import Front
from estiba.slotting.problem import Problem, minute_price
from estiba.slotting.result import Result, area_limit
from estiba.slotting.solve import CASE


class Model(Editable[Warehouse, Result]):
    """The PuLP problem and its parts. Add your own rules to ``lp``, then call ``solve``.

    Args:
        problem, time_weight, max_area, formulate: As in ``build``, which makes a model.

    Attributes:
        x: For each (product, slot), the binary variable that is 1 if the product is in the slot.
        cost: The handling cost, in money per period, to put a limit on or to minimise.
        time: The handling time, in minutes per period, for the same uses.
    """

    problem: Problem
    lp: pulp.LpProblem
    x: model.Variables
    cost: pulp.LpAffineExpression
    time: pulp.LpAffineExpression

    def __init__(
        self,
        problem: Problem,
        time_weight: float,
        max_area: float | None,
        formulate: Formulate[model.Data] | None = None,
    ) -> None:
        ours = formulate is None
        warehouse = CASE.prepare(problem) if ours else Warehouse.of(problem)
        limit = area_limit(max_area)
        boxes = []
        if limit < area_of(warehouse.x.max(), warehouse.y.max()):
            if ours:
                require_area(problem, warehouse, limit)
            boxes = _largest_boxes(warehouse, limit)
        data = data_of(warehouse, minute_price(time_weight), boxes)
        self._formulate(problem, model.formulate if formulate is None else formulate, data, ["x"])
        if ours:
            # The rows of a box count on one pallet per slot, so they prove nothing after a waiver.
            self._seal(CASE, warehouse, "milp", cost=self.cost, pruned=bool(boxes))
        else:
            _require_pairs(self.x, data)
            self._seal(CASE, warehouse, OWN)

    def _plan(self) -> Front:
        return solved(self._prepared, self.x)

    def _blame_data(self, run: Run) -> None:
        """Counting has already shown that the data has a plan."""


def build(
    problem: Problem,
    *,
    time_weight: float = 0,
    max_area: float | None = None,
    formulate: Formulate[model.Data] | None = None,
) -> Model:
    """The model that minimises cost + ``time_weight`` × time, for you to add rules to.

    Args:
        problem: The slots, the products and where they may stand.
        time_weight: What a minute is worth, in the money of the costs.
        max_area: The most floor that the plan may cover: rack cells, or m² for slots in metres.
        formulate: Your own version of the function in ``estiba/slotting/model.py``. It must
            return ``x``. Stock that doesn't fit under the usual rules is then not refused.

    Returns:
        A model. Its ``solve`` gives a result with one plan.

    Raises:
        Infeasible: The stock doesn't fit in the rack, in its zones, or in ``max_area``.
        DataError: Products times slots is more than 2 million.
    """
    return Model(problem, time_weight, max_area, formulate)


def _largest_boxes(warehouse: Warehouse, limit: float) -> list[set[model.Slot]]:
    """The slots of each box that keeps the limit and lies inside no other that does."""
    names = np.array(warehouse.slots, dtype=object)
    ys = np.unique(warehouse.y)
    boxes = []
    deepest = -np.inf
    for x in np.unique(warehouse.x)[::-1]:
        y = ys[area_of(x, ys) <= limit].max(initial=0)
        if y > deepest:
            deepest = y
            boxes.append(set(names[(warehouse.x <= x) & (warehouse.y <= y)]))
    return boxes


def _require_pairs(x: object, data: model.Data) -> None:
    """Refuse a reader's ``x`` if no plan could be read from it."""

    def is_known(key: object) -> bool:
        if not (isinstance(key, tuple) and len(key) == 2):
            return False
        return key[0] in data.need and key[1] in data.cost

    if not (isinstance(x, dict) and all(map(is_known, x))):
        raise DataError(
            "Your formulate must return x as a dict with a variable for each (product, slot), "
            "in that order, with the names in data.products and data.slots."
        )
