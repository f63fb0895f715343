"""The assignment model of Tompkins et al., as Ortiz Vásquez (2019) uses it.

For a product p and a slot s:

    n[p]         the slots that p needs, ⌈quantity / slot_capacity⌉
    f[p]         the trips to each of them, trips / n[p]
    c[s], t[s]   the cost and the time of one trip to s
    x[p, s]      1 if p is in s
"""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence

import pulp

Numbers = Mapping[Hashable, float]
Variables = dict[tuple[Hashable, Hashable], pulp.LpVariable]


def assignment(
    n: Numbers,
    f: Numbers,
    c: Numbers,
    t: Numbers,
    time_weight: float = 0,
    tick: Callable[[], None] = lambda: None,
) -> tuple[pulp.LpProblem, Variables, pulp.LpAffineExpression, pulp.LpAffineExpression]:
    """The problem, x, the cost and the time. ``tick`` is called often, to keep a deadline."""
    lp, x = pulp.LpProblem("slotting", pulp.LpMinimize), {}
    cost, time = pulp.lpSum([]), pulp.lpSum([])

    for i, p in enumerate(n):
        tick()
        for j, s in enumerate(c):
            x[p, s] = lp.add_variable(f"x_{i}_{j}", cat="Binary")

        # Each product gets the slots that it needs:  Σ_s x[p, s] = n[p]
        lp += pulp.lpSum(x[p, s] for s in c) == n[p], f"need_{i}"

        # cost = Σ_p Σ_s f[p] c[s] x[p, s],  and time likewise
        cost += pulp.lpSum(f[p] * c[s] * x[p, s] for s in c)
        time += pulp.lpSum(f[p] * t[s] * x[p, s] for s in c)

    for j, s in enumerate(c):
        tick()
        # A slot holds at most one product:  Σ_p x[p, s] ≤ 1
        lp += pulp.lpSum(x[p, s] for p in n) <= 1, f"slot_{j}"

    # Minimise  cost + time_weight × time
    lp.setObjective(cost + time_weight * time if time_weight else cost.copy())
    return lp, x, cost, time


def limit_area(
    lp: pulp.LpProblem,
    x: Variables,
    products: Collection[Hashable],
    slots: Collection[Hashable],
    boxes: Sequence[Collection[Hashable]],
) -> None:
    """Keep the plan inside one of ``boxes``, each of which is a set of slots.

    Area is a product of two maxima, which is not linear. A limit on it is a choice among the
    largest boxes that keep the limit: z[b] is 1 if box b is chosen.
    """
    z = [lp.add_variable(f"z_{b}", cat="Binary") for b in range(len(boxes))]

    # One box is chosen:  Σ_b z[b] = 1
    lp += pulp.lpSum(z) == 1, "one_box"

    for j, s in enumerate(slots):
        # A slot is used only inside it:  Σ_p x[p, s] ≤ Σ_{b ∋ s} z[b]
        around = pulp.lpSum(z[b] for b, box in enumerate(boxes) if s in box)
        lp += pulp.lpSum(x[p, s] for p in products) - around <= 0, f"box_{j}"
