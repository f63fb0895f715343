"""The assignment model, open to rules of your own."""

import numpy as np
import pulp

from estiba.core.editable import Editable
from estiba.core.run import Run
from estiba.slotting.causes import require_area
from estiba.slotting.methods.arrays import Warehouse, area_of
from estiba.slotting.methods.milp import formulate, solved
from estiba.slotting.methods.pareto import Front
from estiba.slotting.model import Variables, limit_area
from estiba.slotting.problem import Problem, minute_price
from estiba.slotting.result import Result, area_limit
from estiba.slotting.solve import CASE


class Model(Editable[Warehouse, Result]):
    """The PuLP problem and its parts. Add your own rules to ``lp``, then call ``solve``.

    Attributes:
        x: The binary variable for each (product, slot).
        cost, time: The two linear objectives, to put limits on or to minimise instead.
    """

    problem: Problem
    lp: pulp.LpProblem
    x: Variables
    cost: pulp.LpAffineExpression
    time: pulp.LpAffineExpression

    def __init__(self, problem: Problem, time_weight: float, max_area: float | None) -> None:
        warehouse, limit = CASE.prepare(problem), area_limit(max_area)
        self.problem = problem
        self.lp, self.x, self.cost, self.time = formulate(warehouse, minute_price(time_weight))
        if limit < area_of(warehouse.x.max(), warehouse.y.max()):
            require_area(problem, warehouse, limit)
            boxes = _largest_boxes(warehouse, limit)
            limit_area(self.lp, self.x, warehouse.products, warehouse.slots, boxes)
        self._seal(CASE, warehouse, "milp", cost=self.cost)

    def _plan(self) -> Front:
        return solved(self._prepared, self.x)

    def _blame_data(self, run: Run) -> None:
        """Counting has already shown that the data has a plan."""


def build(problem: Problem, *, time_weight: float = 0, max_area: float | None = None) -> Model:
    """The model that minimises cost + ``time_weight`` × time.

    Args:
        time_weight: What a minute is worth, in the money of the costs.
        max_area: The most floor that the plan may cover: rack cells, or m² for slots in metres.
    """
    return Model(problem, time_weight, max_area)


def _largest_boxes(warehouse: Warehouse, limit: float) -> list[set]:
    """The slots of each box that holds the stock, keeps the limit, and lies inside no other."""
    import moocore

    boxes = warehouse.boxes()
    boxes = boxes[area_of(*boxes.T) <= limit]
    names = np.array(warehouse.slots, dtype=object)
    return [
        set(names[(warehouse.x <= x) & (warehouse.y <= y)])
        for x, y in boxes[moocore.is_nondominated(boxes, maximise=True)]
    ]
