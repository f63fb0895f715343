"""The assignment model, handed to HiGHS."""

from collections.abc import Callable
from typing import Any

import numpy as np

from estiba.core.pulp_io import check_size
from estiba.core.run import Found, Run
from estiba.slotting.methods.arrays import EMPTY, Warehouse
from estiba.slotting.methods.baselines import cube_per_order
from estiba.slotting.methods.pareto import Front
from estiba.slotting.model import Variables, assignment


def formulate(
    warehouse: Warehouse, time_weight: float = 0, tick: Callable[[], None] = lambda: None
) -> tuple[Any, ...]:
    """What ``assignment`` returns, for a warehouse."""
    products, slots = warehouse.products, warehouse.slots
    check_size(len(products) * len(slots), 'use solve with method="exact"')
    n, f = (dict(zip(products, v.tolist(), strict=True)) for v in (warehouse.need, warehouse.rate))
    c, t = (dict(zip(slots, v.tolist(), strict=True)) for v in warehouse.per_trip.T)
    return assignment(n, f, c, t, time_weight, tick)


def solved(warehouse: Warehouse, x: Variables) -> Front:
    """The plan in the variables' values."""
    values = [[x[p, s].value() for s in warehouse.slots] for p in warehouse.products]
    chosen = np.array(values) > 0.5
    return Front.of(warehouse, np.where(chosen.any(axis=0), chosen.argmax(axis=0), EMPTY))


def milp(warehouse: Warehouse, run: Run) -> Found:
    """The cheapest plan. If time runs out before there is any, the best rule of thumb stands in."""
    try:
        # A model that takes half the time to write could not be solved in the other half.
        lp, x, *_ = formulate(warehouse, tick=run.part(0.5).require_time)
        bound = run.solve(lp).bound
    except TimeoutError:
        layout = cube_per_order(warehouse, np.random.default_rng(run.seed))
        return Found(Front.of(warehouse, layout), method="coi")
    return Found(solved(warehouse, x), bound)
