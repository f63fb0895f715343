"""Why there is no plan, in slots, kilograms, zones and floor."""

from collections.abc import Iterable

import numpy as np

from estiba.core.report import counted
from estiba.core.status import number_text
from estiba.errors import Infeasible
from estiba.slotting.methods.arrays import Placed, Warehouse, area_of, slot_needs
from estiba.slotting.problem import Problem

_NAMES_SHOWN = 5


def require_room(problem: Problem, warehouse: Warehouse | None = None) -> None:
    """Raise ``Infeasible`` unless every pallet has a slot where it may stand.

    That is all that a plan needs.

    Args:
        problem: The tables and settings.
        warehouse: The same as arrays, if they have been made already.
    """
    warehouse = warehouse or Warehouse.of(problem)
    _require_slots(problem, warehouse)
    _require_pins(problem, warehouse)
    _require_zones(problem, warehouse)


def require_area(problem: Problem, warehouse: Warehouse, limit: float) -> None:
    """Raise ``Infeasible`` unless some box within the limit holds the stock."""
    across, along = warehouse.boxes()[0]
    least = area_of(across, along).item()
    if least <= limit:
        return
    tables = " and ".join(name for name in ("allowed", "pinned") if len(getattr(problem, name)))
    where = f", placed according to {tables}," if tables else ""
    raise Infeasible(
        f"The {warehouse.need.sum():,} pallets{where} take at least {number_text(least)} "
        f"{problem._area_unit} ({number_text(across)} × {number_text(along)}), "
        f"and max_area is {number_text(limit)}."
    )


def _require_slots(problem: Problem, warehouse: Warehouse) -> None:
    needed = int(warehouse.need.sum())
    exist = len(warehouse.slots)
    if needed <= exist:
        return
    needs = slot_needs(problem)
    cause = (
        f"The products need {needed:,} slots and only {exist:,} exist: {needed - exist:,} too few "
        f"at a slot_capacity of {problem.slot_capacity:,g}."
    )
    if needs["quantity"].sum() <= exist * problem.slot_capacity:
        cause += " The stock would fit if products could share a slot, but each is rounded up."
    largest = needs.nlargest(3, "slots")[["product", "slots"]].to_numpy(object)
    listed = ", ".join(f"{product} ({slots:,})" for product, slots in largest)
    raise Infeasible(f"{cause} The most slots go to {listed}.")


def _require_pins(problem: Problem, warehouse: Warehouse) -> None:
    zones = warehouse.zones
    pins = Placed.of(zones.pinned)
    for product in np.flatnonzero(warehouse.loose < 0).tolist():
        slots = pins.slots[pins.products == product].tolist()
        raise Infeasible(
            f"Product {warehouse.products[product]} is pinned to {counted(len(slots), 'slot')} "
            f"({_listed(warehouse.slots[slot] for slot in slots)}), and its stock fills "
            f"{warehouse.need[product]:,}. Remove rows from pinned, or raise its quantity."
        )
    outside = ~zones.permits[zones.of_product[pins.products], zones.of_slot[pins.slots]]
    for slot, product in zip(pins.slots[outside], pins.products[outside], strict=True):
        name = warehouse.products[product]
        own = problem.allowed.loc[problem.allowed["product"] == name, "zone"]
        raise Infeasible(
            f"Product {name} is pinned to slot {warehouse.slots[slot]}, which is not in a zone "
            f"where it is allowed ({_listed(own)}). Change pinned or allowed."
        )


def _require_zones(problem: Problem, warehouse: Warehouse) -> None:
    zones = warehouse.zones
    crowded = warehouse.quotas().crowded
    if crowded is None:
        return
    elsewhere = zones.permits[:, ~crowded].sum(axis=1)
    confined = (elsewhere[zones.of_product] == 0) & (warehouse.loose > 0)
    products = np.flatnonzero(confined)
    products = products[np.argsort(-warehouse.need[products], kind="stable")]
    slots = crowded[zones.of_slot]
    holders = zones.pinned[slots]
    taken = int(((holders >= 0) & ~confined[holders]).sum())
    needed = int(warehouse.need[products].sum())
    room = int(slots.sum()) - taken
    names = problem.slots.loc[slots, "zone"].unique()
    needs = (f"{warehouse.products[product]} ({warehouse.need[product]:,})" for product in products)
    raise Infeasible(
        f"The products that may stand only in zone {_listed(names, ' or ')} need "
        f"{counted(needed, 'slot')}, and have {room:,} there: {needed - room:,} too few. "
        + (f"Other products are pinned to {taken:,} more. " if taken else "")
        + f"The slots are needed by {_listed(needs)}."
    )


def _listed(names: Iterable[object], between: str = ", ") -> str:
    words = [str(name) for name in names]
    more = len(words) - _NAMES_SHOWN
    return between.join(words[:_NAMES_SHOWN] + ([f"{more:,} more"] if more > 0 else []))
