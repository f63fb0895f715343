"""Small random problems, and every plan that they allow, in exact arithmetic."""

from fractions import Fraction
from itertools import permutations

import numpy as np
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


def outcomes(problem, arrangements=permutations):
    """The set of (cost, time, area) over all plans."""
    slots = problem.slots[["x", "y", "cost", "time", "slot"]].astype(int).to_numpy().tolist()
    traffic = []
    names = []
    for name, quantity, trips in problem.products[["product", "quantity", "trips"]].to_numpy():
        need = -(-int(quantity) // 1000)
        traffic += [Fraction(int(trips), need)] * need
        names += [name] * need
    keeps = keeps_places(problem)
    return {
        (
            sum(f * slot[2] for f, slot in zip(traffic, chosen, strict=True)),
            sum(f * slot[3] for f, slot in zip(traffic, chosen, strict=True)),
            max(slot[0] for slot in chosen) * max(slot[1] for slot in chosen),
        )
        for chosen in arrangements(slots, len(traffic))
        if keeps([(slot[4], name) for slot, name in zip(chosen, names, strict=True)])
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


@st.composite
def restricted(draw, largest=9):
    """A problem as above, in up to three zones, with random tables allowed and pinned."""
    problem = draw(problems(largest))
    slots = problem.slots
    zone = st.sampled_from(["a", "b", "c", None])
    slots["zone"] = ["a", *(draw(zone) for _ in slots.index[1:])]
    product = st.sampled_from(problem.products["product"].tolist())
    zones = st.sampled_from(sorted(set(slots["zone"].dropna())))
    allowed = draw(st.sets(st.tuples(product, zones), max_size=4))
    pinned = draw(st.dictionaries(st.sampled_from(slots["slot"].tolist()), product, max_size=2))
    return problem.replace(
        slots=slots,
        allowed=pd.DataFrame(sorted(allowed), columns=["product", "zone"]),
        pinned=pd.DataFrame(list(pinned.items()), columns=["slot", "product"]),
    )


def keeps_places(problem):
    """A function that tells whether (slot, product) pairs keep the tables allowed and pinned."""
    zone_of = dict(zip(problem.slots["slot"], problem.slots.get("zone", ()), strict=False))
    zones = problem.allowed.groupby("product")["zone"].agg(set).to_dict()
    pins = set(zip(problem.pinned["slot"], problem.pinned["product"], strict=True))

    def keeps(pairs):
        in_zones = all(zone_of[slot] in zones[p] for slot, p in pairs if p in zones)
        return in_zones and pins <= set(pairs)

    return keeps


def zoned(problem, seed, zones=3, pins=2):
    """A larger problem with random zones and pins, which some random layout keeps."""
    rng = np.random.default_rng(seed)
    slots = problem.slots.assign(zone=rng.integers(zones, size=len(problem.slots)))
    layout = slotting.solve(problem, "random", seed=seed + 1).plan(0).merge(slots)
    listed = problem.products["product"].sample(frac=0.7, random_state=seed)
    allowed = layout.loc[layout["product"].isin(listed), ["product", "zone"]].drop_duplicates()
    pinned = layout[["product", "slot"]].sample(pins, random_state=seed)
    return problem.replace(slots=slots, allowed=allowed, pinned=pinned)
