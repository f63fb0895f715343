"""Slotting: put each product's pallets in rack slots, for the least cost of fetching them.

This is the assignment model of Tompkins et al., as Ortiz Vásquez (2019) uses it. Every trip
carries one pallet between a dock and a slot. To change the model, copy this file into a cell, edit
it, and call ``slotting.build(problem, formulate=formulate).solve()``.

For a product p, a slot s and a box b:

    n[p]         the slots that p needs, ⌈quantity / slot_capacity⌉
    f[p]         the trips to each of those slots, trips / n[p]
    c[s], t[s]   the cost and the time of one trip to s
    A[p]         the slots where p may stand
    w            what a minute is worth

    x[p, s]      decision: 1 if p is in s
    z[b]         decision: 1 if the plan stays inside box b, when area is limited
"""

from collections.abc import Hashable
from dataclasses import dataclass

import pulp

Product = Hashable
Slot = Hashable
Variables = dict[tuple[Product, Slot], pulp.LpVariable]


@dataclass(frozen=True)
class Data:
    """The numbers of one problem, by your own names for products and slots.

    Attributes:
        products: Every product.
        slots: Every slot.
        need: n[p], in slots.
        trips: f[p], in trips per period to each slot of the product.
        cost: c[s], in money per trip.
        time: t[s], in minutes per trip.
        allowed: A[p], for the products that may not stand everywhere.
        pinned: For each pinned slot, the product that it must hold.
        time_weight: w, in money per minute.
        boxes: The slots of each largest box that keeps ``max_area``. Empty if there is no limit.
    """

    products: list[Product]
    slots: list[Slot]
    need: dict[Product, int]
    trips: dict[Product, float]
    cost: dict[Slot, float]
    time: dict[Slot, float]
    allowed: dict[Product, set[Slot]]
    pinned: dict[Slot, Product]
    time_weight: float
    boxes: list[set[Slot]]


def formulate(lp: pulp.LpProblem, data: Data) -> dict[str, object]:
    """Add the variables, the objective and the constraints to an empty problem.

    Args:
        lp: The problem to fill.
        data: The numbers.

    Returns:
        The variables ``x``, from which the plan is read, and the sums ``cost`` and ``time``.
    """
    x = {
        (product, slot): lp.add_variable(f"x_{i}_{j}", cat="Binary")
        for i, product in enumerate(data.products)
        for j, slot in enumerate(data.slots)
    }

    # Minimise  cost + w × time
    cost = total(data, x, data.cost)
    time = total(data, x, data.time)
    lp.setObjective(cost + data.time_weight * time if data.time_weight else cost.copy())

    # To drop a rule, delete its line here, and name the rule in solve(waive=[...]).
    slots_needed(lp, data, x)
    one_pallet_per_slot(lp, data, x)
    allowed(lp, data, x)
    pinned(lp, data, x)
    inside_one_box(lp, data, x)

    return {"x": x, "cost": cost, "time": time}


def total(data: Data, x: Variables, per_trip: dict[Slot, float]) -> pulp.LpAffineExpression:
    """The cost, Σ_p Σ_s f[p] c[s] x[p, s], or the time, which has t[s] in place of c[s]."""
    return pulp.lpSum(
        data.trips[product] * per_trip[slot] * x[product, slot] for product, slot in x
    )


def slots_needed(lp: pulp.LpProblem, data: Data, x: Variables) -> None:
    """Each product gets the slots that it needs:  Σ_s x[p, s] = n[p]."""
    for i, product in enumerate(data.products):
        given = pulp.lpSum(x[product, slot] for slot in data.slots)
        lp += given == data.need[product], f"slots_needed_{i}"


def one_pallet_per_slot(lp: pulp.LpProblem, data: Data, x: Variables) -> None:
    """A slot holds at most one pallet:  Σ_p x[p, s] ≤ 1."""
    for j, slot in enumerate(data.slots):
        held = pulp.lpSum(x[product, slot] for product in data.products)
        lp += held <= 1, f"one_pallet_per_slot_{j}"


def allowed(lp: pulp.LpProblem, data: Data, x: Variables) -> None:
    """A product stays in its zones:  Σ_{s ∉ A[p]} x[p, s] = 0."""
    for i, (product, inside) in enumerate(data.allowed.items()):
        outside = [x[product, slot] for slot in data.slots if slot not in inside]
        if outside:
            lp += pulp.lpSum(outside) == 0, f"allowed_{i}"


def pinned(lp: pulp.LpProblem, data: Data, x: Variables) -> None:
    """A pinned slot s holds its product p:  x[p, s] = 1."""
    for j, (slot, product) in enumerate(data.pinned.items()):
        lp += x[product, slot] == 1, f"pinned_{j}"


def inside_one_box(lp: pulp.LpProblem, data: Data, x: Variables) -> None:
    """The plan keeps the limit on area, if there is one.

    Area is the largest x in use times the largest y, which is not linear. So the model chooses
    one of the largest boxes that keep the limit, and uses only the slots inside it.
    """
    if not data.boxes:
        return
    z = [lp.add_variable(f"z_{b}", cat="Binary") for b in range(len(data.boxes))]

    # One box is chosen:  Σ_b z[b] = 1
    lp += pulp.lpSum(z) == 1, "one_box"

    # A slot is used only inside it:  Σ_p x[p, s] ≤ M Σ_{b ∋ s} z[b]
    # M is the most that a slot can hold. While the rule of one pallet stands, that is 1.
    most = len(data.products) if lp.get_constraint_by_name("one_pallet_per_slot_0") is None else 1
    for j, slot in enumerate(data.slots):
        held = pulp.lpSum(x[product, slot] for product in data.products)
        chosen = pulp.lpSum(z[b] for b, box in enumerate(data.boxes) if slot in box)
        lp += held - most * chosen <= 0, f"box_{j}"
