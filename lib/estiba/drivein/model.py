"""The two integer programs: ILP1, which lifts only blockers, and ILP2, which may lift any pallet.

They allow the same plans as the published models, but say what blocks what as one relation between
places. That replaces ILP1's five families of auxiliary variables, and fits other kinds of rack.
Numbers in brackets are those of the published equations.

    p pallet    l, m place    B[l] the places that l blocks
    t step: one retrieval, or one truck of arrivals

    x[p, t, l]  1 if pallet p stands in place l after step t
    y[p, t, l]  1 if it is lifted from there at step t
    z[p, t, l]  1 if it is retrieved from there at step t
"""

from collections.abc import Hashable, Iterable
from itertools import product

import pulp
from pulp import lpSum

from estiba.drivein.methods.steps import Steps, Variables
from estiba.drivein.problem import Place


def drive_in(front: Place, back: Place) -> bool:
    """The forklift drives in along the floor, so it meets whatever is nearer and not higher."""
    return front.position > back.position and front.level <= back.level


def formulate(
    steps: Steps, restricted: bool, least: int = 0
) -> tuple[pulp.LpProblem, Variables, Variables, Variables]:
    """The program, with x, y and z. No plan is taken to need fewer than ``least`` reshuffles."""
    behind, places = steps.behind, list(steps.behind)
    lp = pulp.LpProblem("drivein", pulp.LpMinimize)

    def binaries(letter: str, pairs: Iterable[tuple[Hashable, int]]) -> Variables:
        keys = ((p, t, place) for p, t in pairs for place in places)
        return {k: lp.add_variable(f"{letter}{i}", 0, 1, cat="Integer") for i, k in enumerate(keys)}

    x = binaries("x", ((p, t) for t, step in enumerate(steps) for p in step.after))
    y = binaries("y", ((p, t) for t, step in enumerate(steps) if step.leaving for p in step.before))
    z = binaries("z", ((p, t) for t, step in enumerate(steps) for p in step.leaving))

    def of(v: Variables, p: Hashable, t: int) -> pulp.LpAffineExpression:  # Σ_l v[p, t, l]
        return lpSum(v.get((p, t, place), 0) for place in places)

    def at(v: Variables, t: int, place: Place) -> pulp.LpAffineExpression:  # Σ_p v[p, t, l]
        return lpSum(v.get((p, t, place), 0) for p in steps.pallets)

    def add(family: str, rule: pulp.LpConstraint) -> None:
        lp.addConstraint(rule, f"{family}_{lp.numConstraints()}")

    # Reshuffles (1): minimise Σ y[p, t, l]
    lp += lpSum(y.values())

    # Opening stock (22): x[p, 0, l] = 1 where p stands at the start
    for p, place in steps.opening.items():
        add("opening_stock", x[p, 0, place] == 1)

    # Orders: Σ z[p, t, l] = quantity, over a truck's steps and the pallets that may serve it
    for times, pallets, quantity in steps.orders:
        add("order", lpSum(of(z, p, t) for p in pallets for t in times) == quantity)

    for t, step in enumerate(steps):
        # Arrival (2): Σ_l x[p, t, l] = 1
        for p in step.arriving:
            add("arrival", of(x, p, t) == 1)

        # One pallet of the next truck may go in with the lifted ones: Σ x[p, t, l] ≤ 1
        if step.early:
            add("early", lpSum(of(x, p, t) for p in step.early) <= 1)

        # In store until retrieved (2, 3): Σ_l x[p, t, l] = Σ_l (x[p, t-1, l] - z[p, t, l])
        for p in step.before:
            if p not in step.arriving:
                add("in_store", of(x, p, t) + of(z, p, t) - of(x, p, t - 1) == 0)

        # One to a place (4): Σ_p x[p, t, l] ≤ 1
        # Filling (5, 6): Σ_p x[p, t, l] ≤ Σ_p x[p, t, m] for m in B[l]
        full = {place: at(x, t, place) for place in places if step.after}
        for place in full:
            add("one_to_a_place", full[place] <= 1)
            for back in behind[place]:
                add("filling", full[place] <= full[back])

        # What is not taken out stays put (20, 21): 0 ≤ x[p, t-1, l] - y - z ≤ x[p, t, l]
        for p, place in product(step.before, places):
            left = x[p, t - 1, place] - y.get((p, t, place), 0) - z.get((p, t, place), 0)
            add("stays_put", left <= x.get((p, t, place), 0))
            if step.leaving:
                add("was_there", left >= 0)
        if not step.leaving:
            continue

        # A truck takes one pallet at a time, in any order: Σ z[p, t, l] = 1
        retrieved = {place: at(z, t, place) for place in places}
        add("one_retrieval", lpSum(retrieved.values()) == 1)

        # With left[l] = Σ_p (x[p, t-1, l] - y - z), and in_the_way[l] = Σ z[p, t, m] over B[l]:
        lifted = {place: at(y, t, place) for place in places}
        for place in places:
            left = at(x, t - 1, place) - lifted[place] - retrieved[place]
            in_the_way = lpSum(retrieved[back] for back in behind[place])
            # Blockers are lifted (18, 25): left[l] + in_the_way[l] ≤ 1
            add("blockers", left + in_the_way <= 1)
            if restricted:  # and nothing else is (17, 19): Σ_p y[p, t, l] ≤ in_the_way[l]
                add("only_blockers", lifted[place] <= in_the_way)
            else:  # or so are the blockers of any lift (26, 27): left[l] + Σ_p y[p, t, m] ≤ 1
                for back in behind[place]:
                    add("blockers_of_lifts", left + lifted[back] <= 1)

    # The counting bound, which is far above the linear relaxation: Σ y[p, t, l] ≥ least
    if least:
        add("counting_bound", lpSum(y.values()) >= least)
    return lp, x, y, z
