"""The assignment model, handed to HiGHS."""

from typing import cast

import numpy as np

from estiba.core.memory import check_size
from estiba.core.run import Found, Run
from estiba.slotting.methods.arrays import Placed, Warehouse
from estiba.slotting.methods.baselines import cube_per_order
from estiba.slotting.methods.pareto import Front
from estiba.slotting.model import Data, Slot, Variables, formulate


def data_of(
    warehouse: Warehouse, time_weight: float = 0, boxes: list[set[Slot]] | None = None
) -> Data:
    """What ``formulate`` takes, with every product and every slot.

    Raises:
        DataError: The model would be too large.
    """
    products = warehouse.products
    slots = warehouse.slots
    zones = warehouse.zones
    check_size(len(products) * len(slots), 'use solve with method="exact"')
    allowed = {
        product: {slots[slot] for slot in np.flatnonzero(permits[zones.of_slot]).tolist()}
        for product, permits in zip(products, zones.permits[zones.of_product], strict=True)
        if not permits.all()
    }
    pins = Placed.of(zones.pinned)
    return Data(
        products=list(products),
        slots=list(slots),
        need=dict(zip(products, warehouse.need.tolist(), strict=True)),
        trips=dict(zip(products, warehouse.rate.tolist(), strict=True)),
        cost=dict(zip(slots, warehouse.per_trip[:, 0].tolist(), strict=True)),
        time=dict(zip(slots, warehouse.per_trip[:, 1].tolist(), strict=True)),
        allowed=allowed,
        pinned={slots[slot]: products[product] for slot, product in zip(*pins, strict=True)},
        time_weight=time_weight,
        boxes=boxes or [],
    )


def solved(warehouse: Warehouse, x: Variables) -> Front:
    """The plan in the variables' values. A pair that has no variable has no pallet."""
    slot_row = {slot: row for row, slot in enumerate(warehouse.slots)}
    product_row = {product: row for row, product in enumerate(warehouse.products)}
    pallets = [
        (slot_row[slot], product_row[product])
        for (product, slot), variable in x.items()
        for _ in range(round(variable.value() or 0))
    ]
    slots, products = np.array(sorted(pallets), dtype=np.int64).reshape(-1, 2).T
    return Front.of(warehouse, Placed(slots, products))


def milp(warehouse: Warehouse, run: Run) -> Found:
    """The cheapest plan. If time runs out before there is any, the best rule of thumb stands in."""
    try:
        # A model that takes half the time to write could not be solved in the other half.
        writing = run.part(0.5)
        lp = writing.problem("slotting")
        x = cast(Variables, formulate(lp, data_of(warehouse))["x"])
        writing.require_time()
        bound = run.solve(lp).bound
    except TimeoutError:
        layout = cube_per_order(warehouse, np.random.default_rng(run.seed))
        return Found(Front.of(warehouse, Placed.of(layout)), method="coi")
    return Found(solved(warehouse, x), bound)
