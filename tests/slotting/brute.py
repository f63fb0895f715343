"""Small random problems, and every plan that they allow, in exact arithmetic."""

from fractions import Fraction
from itertools import permutations

import pandas as pd
from hypothesis import strategies as st

from estiba import slotting


@st.composite
def problems(draw, largest=9):
    """Up to seven slots scattered on a small floor, with whole costs so that ties are common."""
    count = draw(st.integers(1, 7))
    slot = st.tuples(*[st.integers(1, 3)] * 2, *[st.integers(0, largest)] * 2)
    rows = draw(st.lists(slot, min_size=count, max_size=count))
    slots = pd.DataFrame(rows, columns=["x", "y", "cost", "time"]).assign(
        slot=range(count), level=1
    )
    needs = draw(st.lists(st.integers(1, 2), min_size=1, max_size=3))
    while sum(needs) > min(count, 4):
        needs = needs[1:] or [1]
    products = pd.DataFrame(
        {
            "product": [f"p{p}" for p in range(len(needs))],
            "quantity": [1000 * need - 1 for need in needs],
            "trips": [draw(st.integers(0, 9)) for _ in needs],
        }
    )
    return slotting.Problem(slots=slots, products=products)


def outcomes(problem):
    """The set of (cost, time, area) over all plans."""
    slots = problem.slots[["x", "y", "cost", "time"]].astype(int).to_numpy().tolist()
    traffic = []
    for quantity, trips in problem.products[["quantity", "trips"]].astype(int).to_numpy().tolist():
        need = -(-quantity // 1000)
        traffic += [Fraction(trips, need)] * need
    return {
        (
            sum(f * slot[2] for f, slot in zip(traffic, chosen, strict=True)),
            sum(f * slot[3] for f, slot in zip(traffic, chosen, strict=True)),
            max(slot[0] for slot in chosen) * max(slot[1] for slot in chosen),
        )
        for chosen in permutations(slots, len(traffic))
    }


def pareto(points):
    kept = []
    for point in sorted(points):
        if not any(other[1] <= point[1] and other[2] <= point[2] for other in kept):
            kept.append(point)
    return set(kept)


def corners(points):
    """For every area limit, the corners of the lower left hull, each at its least area."""
    efficient, found = pareto(points), set()
    for limit in {area for _, _, area in efficient}:
        hull = []
        for c in sorted(point for point in efficient if point[2] <= limit):
            if hull and c[1] >= hull[-1][1]:
                continue
            while len(hull) > 1:
                a, b = hull[-2:]
                if (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]):
                    break
                hull.pop()
            hull.append(c)
        found.update(hull)
    return found


def points_of(result):
    return {
        tuple(Fraction(value).limit_denominator(1000) for value in row)
        for row in result.front.to_numpy().tolist()
    }
