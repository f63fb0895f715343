"""The assignment model of Tompkins et al., with one objective at a time.

    x[p, s] = 1 if product p is in slot s

    minimise    cost + time_weight × time
    where       cost = Σ f[p] c[s] x[p, s],   time = Σ f[p] t[s] x[p, s]
    subject to  Σ_s x[p, s] = n[p]      each product gets the slots it needs
                Σ_p x[p, s] ≤ 1         a slot holds at most one product

Here n[p] = ⌈quantity / slot_capacity⌉, f[p] = trips / n[p], and c[s] and t[s] are for one trip.

Area is a product of two maxima, which is not linear. A limit on it is a choice of one bounding
box b among the largest that keep the limit, and a slot can be used only inside the chosen box:

                Σ_b z[b] = 1,    Σ_p x[p, s] ≤ Σ_{b ∋ s} z[b]
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Real
from time import perf_counter

import numpy as np
import pulp

from estiba import solver
from estiba.core.elastic import blame_added
from estiba.errors import DataError, Infeasible
from estiba.slotting.causes import require_room
from estiba.slotting.check import check
from estiba.slotting.methods.arrays import EMPTY, Warehouse
from estiba.slotting.problem import Problem
from estiba.slotting.result import Result, area_limit, front_table


@dataclass(eq=False, repr=False)
class Model:
    """The PuLP problem and its parts. Add your own rules to ``lp``, then call ``solve``.

    Attributes:
        x: The binary variable for each (product, slot).
        cost, time: The two linear objectives, to put limits on or to minimise instead.
    """

    problem: Problem
    lp: pulp.LpProblem
    x: dict[tuple[Hashable, Hashable], pulp.LpVariable]
    cost: pulp.LpAffineExpression
    time: pulp.LpAffineExpression

    def __post_init__(self) -> None:
        self._rows_built = len(self.lp.constraints())

    def solve(self, *, time_limit: float = 60, gap: float = 1e-4, seed: int = 0) -> Result:
        """Solve the model as it now stands, and return a checked front of one plan."""
        began = perf_counter()
        products = self.problem.products["product"].tolist()
        try:
            outcome = solver.solve(self.lp, time_limit=time_limit, gap=gap, seed=seed)
        except Infeasible:
            raise blame_added(self.lp, self._rows_built) from None

        chosen = np.array([x.value() > 0.5 for x in self.x.values()]).reshape(len(products), -1)
        layouts = np.where(chosen.any(axis=0), chosen.argmax(axis=0), EMPTY)[np.newaxis]
        result = Result(
            problem=self.problem,
            method="milp",
            status=outcome.status,
            objective=outcome.objective,
            bound=outcome.bound,
            seconds=perf_counter() - began,
            front=front_table(Warehouse.of(self.problem).score(layouts)),
            _layouts=layouts,
        )
        check(self.problem, result).require()
        return result


def build(problem: Problem, *, time_weight: float = 0, max_area: float | None = None) -> Model:
    """The model that minimises cost + ``time_weight`` × time.

    Args:
        time_weight: What a minute is worth, in the money of the costs.
        max_area: The most rack cells that the plan may cover.
    """
    if not (isinstance(time_weight, Real) and 0 <= time_weight < math.inf):
        raise DataError(f"time_weight is what a minute is worth, 0 or more, not {time_weight!r}.")
    products, slots = problem.products["product"].tolist(), problem.slots["slot"].tolist()
    solver.check_size(len(products) * len(slots), 'use solve with method="exact"')
    require_room(problem)
    warehouse = Warehouse.of(problem)
    n, f = warehouse.need.tolist(), warehouse.rate.tolist()
    c, t = warehouse.per_trip.T.tolist()
    P, S = range(len(products)), range(len(slots))

    lp = pulp.LpProblem("slotting", pulp.LpMinimize)
    x = {(p, s): lp.add_variable(f"x_{p}_{s}", cat="Binary") for p in P for s in S}
    cost = pulp.lpSum(f[p] * c[s] * x[p, s] for p, s in x)
    time = pulp.lpSum(f[p] * t[s] * x[p, s] for p, s in x)
    lp += cost + float(time_weight) * time

    for p in P:
        lp += pulp.lpSum(x[p, s] for s in S) == n[p], f"need_{p}"

    usable = [1] * len(slots)
    if max_area is not None:
        boxes = _largest_boxes(warehouse, area_limit(max_area))
        z = [lp.add_variable(f"z_{b}", cat="Binary") for b in range(len(boxes))]
        lp += pulp.lpSum(z) == 1, "one_box"
        inside = (warehouse.x[:, None] <= boxes[:, 0]) & (warehouse.y[:, None] <= boxes[:, 1])
        usable = [pulp.lpSum(z[b] for b in np.flatnonzero(inside[s])) for s in S]
    for s in S:
        lp += pulp.lpSum(x[p, s] for p in P) <= usable[s], f"slot_{s}"

    by_name = {(products[p], slots[s]): variable for (p, s), variable in x.items()}
    return Model(problem, lp, by_name, cost, time)


def _largest_boxes(warehouse: Warehouse, max_area: float) -> np.ndarray:
    """The boxes that hold the stock, keep the limit, and lie inside no other that does."""
    import moocore

    boxes = warehouse.boxes()
    areas = boxes.prod(axis=1)
    if areas[0] > max_area:
        raise Infeasible(
            f"The {warehouse.need.sum():,} pallets take at least {areas[0]:,} rack cells "
            f"({boxes[0, 0]} × {boxes[0, 1]}), and max_area is {max_area:,g}."
        )
    boxes = boxes[areas <= max_area]
    return boxes[moocore.is_nondominated(boxes, maximise=True)]
