"""Where to put each pallet in a drive-in rack, so that the fewest are lifted to reach others.

The model keeps a picture of the rack after each step, and ties it to the picture before. A step is
one retrieval, or one truck of arrivals. Step 0 is the opening stock. Pallets are lifted only during
a retrieval, and go back within the same step.

    p     a pallet
    t     a step
    l, m  places: (lane, level, position), with level 1 the floor and position 1 the back
    B[l]  the places that a pallet in l blocks

    x[p, t, l]  1 if pallet p stands in place l after step t
    y[p, t, l]  1 if it is lifted from there at step t
    z[p, t, l]  1 if it is retrieved from there at step t

With ``restricted`` it allows the same plans as ILP1 of Revillot-Narváez, Pérez-Galarce and
Álvarez-Miranda, and without it the same as their ILP2. The relation B replaces ILP1's five families
of auxiliary variables. Numbers in brackets are those of the published equations.

To change the model, paste this file into a cell, edit it, and call
``drivein.build(problem, formulate=formulate).solve()``.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import product

import pulp
from pulp import lpSum

Pallet = Hashable
Place = tuple[Hashable, int, int]
Variables = dict[tuple[Pallet, int, Place], pulp.LpVariable]
Totals = dict[tuple[int, Place], pulp.LpAffineExpression]
Order = tuple[range, list[Pallet], int]


@dataclass(frozen=True)
class Data:
    """The rack and its trucks.

    Attributes:
        places: Every place in the rack. Each holds one pallet.
        behind: For each place l, the places B[l].
        behind_for_lifts: The same again, for the rule that nothing blocks a lifted pallet. The
            library leaves it empty where that follows from its other rules.
        opening: The place of each pallet of the opening stock.
        in_rack: For each step, the pallets that may be in the rack after it.
        arriving: For each step of arrivals, the pallets on its truck.
        leaving: For each step of retrieval, the pallets of which one is retrieved.
        early: For a retrieval, the pallets of the next truck, if one of them may go in with the
            lifted ones. That is the setting ``put_back_with_arrival``.
        orders: For each thing that a truck takes: the truck's steps, the pallets that would do,
            and the number of pallets.
        lots: Under rotation, each lot's share of an order, in the same form.
        restricted: Whether only blockers may be lifted.
    """

    places: list[Place]
    behind: dict[Place, list[Place]]
    behind_for_lifts: dict[Place, list[Place]]
    opening: dict[Pallet, Place]
    in_rack: dict[int, list[Pallet]]
    arriving: dict[int, list[Pallet]]
    leaving: dict[int, list[Pallet]]
    early: dict[int, list[Pallet]]
    orders: list[Order]
    lots: list[Order]
    restricted: bool


def formulate(lp: pulp.LpProblem, data: Data) -> dict[str, object]:
    """Add the variables, the objective and the constraints to ``lp``, and return x, y and z."""
    liftable = {t: data.in_rack[t - 1] for t in data.leaving}
    x, full = binaries(lp, "x", data.in_rack, data.places)
    y, lifted = binaries(lp, "y", liftable, data.places)
    z, retrieved = binaries(lp, "z", data.leaving, data.places)

    # Reshuffles (1): minimise Σ y[p, t, l]
    lp += lpSum(y.values())

    bring_in(lp, data, x)
    carry_over(lp, data, x, y, z)
    load_trucks(lp, data, z)
    oldest_lot_first(lp, data, z)
    one_to_a_place(lp, full)
    leave_no_gap(lp, data, full)
    keep_balance(lp, data, full)
    lift_blockers(lp, data, full, lifted, retrieved)
    if data.restricted:
        lift_nothing_else(lp, data, lifted, retrieved)
    return {"x": x, "y": y, "z": z}


def binaries(
    lp: pulp.LpProblem, letter: str, pallets: dict[int, list[Pallet]], places: list[Place]
) -> tuple[Variables, Totals]:
    """A variable v[p, t, l] for the pallets of each step, and the totals Σ_p v[p, t, l]."""
    keys = [(p, t, place) for t in pallets for p in pallets[t] for place in places]
    v = {key: lp.add_variable(f"{letter}{i}", 0, 1, cat="Integer") for i, key in enumerate(keys)}
    totals = {(t, at): lpSum(v[p, t, at] for p in pallets[t]) for t, at in product(pallets, places)}
    return v, totals


def add(lp: pulp.LpProblem, family: str, constraint: pulp.LpConstraint) -> None:
    """Name a constraint for its family. A family that you may waive has its rule's name."""
    lp.addConstraint(constraint, f"{family}_{lp.numConstraints()}")


def anywhere(v: Variables, data: Data, p: Pallet, t: int) -> pulp.LpAffineExpression:
    """Σ_l v[p, t, l]."""
    return lpSum(v.get((p, t, place), 0) for place in data.places)


def bring_in(lp: pulp.LpProblem, data: Data, x: Variables) -> None:
    # Opening stock (22): x[p, 0, l] = 1 where p stands at the start, and Σ_l x[p, 0, l] = 1
    for p, place in data.opening.items():
        add(lp, "opening_stock", x[p, 0, place] == 1)
        add(lp, "opening_stock", anywhere(x, data, p, 0) == 1)

    # Each arrival gets a place (2): Σ_l x[p, t, l] = 1
    for t, pallets in data.arriving.items():
        for p in pallets:
            add(lp, "arrival", anywhere(x, data, p, t) == 1)

    # One pallet of the next truck may go in with the lifted ones: Σ_p Σ_l x[p, t, l] ≤ 1
    for t, pallets in data.early.items():
        add(lp, "early", lpSum(anywhere(x, data, p, t) for p in pallets) <= 1)


def carry_over(lp: pulp.LpProblem, data: Data, x: Variables, y: Variables, z: Variables) -> None:
    for t in range(1, len(data.in_rack)):
        for p in data.in_rack[t - 1]:
            # In store until retrieved (2, 3): Σ_l (x[p, t, l] + z[p, t, l]) = Σ_l x[p, t-1, l]
            if p not in data.arriving.get(t, ()):
                now = anywhere(x, data, p, t) + anywhere(z, data, p, t)
                add(lp, "in_store", now - anywhere(x, data, p, t - 1) == 0)

            # What is not taken out stays put (20, 21): 0 ≤ x[p, t-1, l] - y - z ≤ x[p, t, l]
            for place in data.places:
                left = x[p, t - 1, place] - y.get((p, t, place), 0) - z.get((p, t, place), 0)
                add(lp, "stays_put", left <= x.get((p, t, place), 0))
                if t in data.leaving:
                    add(lp, "was_there", left >= 0)


def load_trucks(lp: pulp.LpProblem, data: Data, z: Variables) -> None:
    # A truck takes one pallet at a time, in any order: Σ_p Σ_l z[p, t, l] = 1
    for t, pallets in data.leaving.items():
        add(lp, "one_retrieval", lpSum(anywhere(z, data, p, t) for p in pallets) == 1)

    # It gets what it asks for: Σ z[p, t, l] = quantity, over its steps and the pallets that do
    for steps, pallets, quantity in data.orders:
        taken = lpSum(anywhere(z, data, p, t) for p, t in product(pallets, steps))
        add(lp, "load", taken == quantity)


def oldest_lot_first(lp: pulp.LpProblem, data: Data, z: Variables) -> None:
    # Each lot gives its share: Σ z[p, t, l] = quantity, over the truck's steps and the lot
    for steps, pallets, quantity in data.lots:
        taken = lpSum(anywhere(z, data, p, t) for p, t in product(pallets, steps))
        add(lp, "rotation", taken == quantity)


def one_to_a_place(lp: pulp.LpProblem, full: Totals) -> None:
    # (4): full[t, l] ≤ 1
    for pallets in filter(len, full.values()):
        add(lp, "occupied", pallets <= 1)


# The next two rules also keep the way clear to every empty place. Without either, a plan may put a
# pallet in behind another, so waive "blocked" as well.
def leave_no_gap(lp: pulp.LpProblem, data: Data, full: Totals) -> None:
    # A level fills from the back (5): full[t, l] ≤ full[t, m], for m in B[l] on the same level
    for t, place in full:
        for back in data.behind[place]:
            if data.in_rack[t] and back[1] == place[1]:
                add(lp, "gap", full[t, place] <= full[t, back])


def keep_balance(lp: pulp.LpProblem, data: Data, full: Totals) -> None:
    # No level shuts off another (6): full[t, l] ≤ full[t, m], for m in B[l] on another level
    for t, place in full:
        for back in data.behind[place]:
            if data.in_rack[t] and back[1] != place[1]:
                add(lp, "balance", full[t, place] <= full[t, back])


def lift_blockers(
    lp: pulp.LpProblem, data: Data, full: Totals, lifted: Totals, retrieved: Totals
) -> None:
    for t, place in retrieved:
        left = full[t - 1, place] - lifted[t, place] - retrieved[t, place]

        # Nothing is left in the way of a retrieval (18, 25): left + Σ_B[l] retrieved[t, m] ≤ 1
        in_the_way = lpSum(retrieved[t, back] for back in data.behind[place])
        add(lp, "blocked", left + in_the_way <= 1)

        # Nor in the way of a lift (26, 27): left + lifted[t, m] ≤ 1, for m in B[l]
        for back in data.behind_for_lifts.get(place, []):
            add(lp, "blocked", left + lifted[t, back] <= 1)


def lift_nothing_else(lp: pulp.LpProblem, data: Data, lifted: Totals, retrieved: Totals) -> None:
    # Only blockers are lifted (17, 19): lifted[t, l] ≤ Σ_B[l] retrieved[t, m]
    for t, place in retrieved:
        in_the_way = lpSum(retrieved[t, back] for back in data.behind[place])
        add(lp, "restricted", lifted[t, place] <= in_the_way)
