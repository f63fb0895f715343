"""Why there is no plan, in slots, kilograms and floor."""

from estiba.core.status import number_text
from estiba.errors import Infeasible
from estiba.slotting.methods.arrays import Warehouse, area_of, slot_needs
from estiba.slotting.problem import Problem


def require_room(problem: Problem) -> None:
    """Raise unless the rack has a slot for every pallet, which is all that a plan needs."""
    needs = slot_needs(problem)
    needed, exist = int(needs["slots"].sum()), len(problem.slots)
    if needed <= exist:
        return
    cause = (
        f"The products need {needed:,} slots and only {exist:,} exist: {needed - exist:,} too few "
        f"at a slot_capacity of {problem.slot_capacity:,g}."
    )
    if needs["quantity"].sum() <= exist * problem.slot_capacity:
        cause += " The stock would fit if products could share a slot, but each is rounded up."
    largest = needs.nlargest(3, "slots")
    listed = ", ".join(f"{p} ({n:,})" for p, n in largest[["product", "slots"]].to_numpy(object))
    raise Infeasible(f"{cause} The most slots go to {listed}.")


def require_area(problem: Problem, warehouse: Warehouse, limit: float) -> None:
    """Raise unless some box within the limit holds the stock."""
    across, along = warehouse.boxes()[0]
    if (least := area_of(across, along)) > limit:
        raise Infeasible(
            f"The {warehouse.need.sum():,} pallets take at least {number_text(least)} "
            f"{problem._area_unit} ({number_text(across)} × {number_text(along)}), "
            f"and max_area is {number_text(limit)}."
        )
