"""Routes against brute force, and the rules against their textbook formulas."""

import numpy as np
import pandas as pd
import pytest

from estiba import slotting
from tests.slotting.studies.picking.floors import brute_metres, in_order, lines_of, retail, store

pytestmark = pytest.mark.slow

XS = [0, 2, 7, 9.5, 20]
DOCKS = [(0, 0), (-4, -3), (8, 0), (7, 12), (25, 14), (3, 6), (9.5, 5)]


def walked(crossings, dock, routing, most=6, count=25):
    """Random orders on uneven aisles, some of whose slots stand on a cross-aisle."""
    problem = store(XS, range(13), range(65), dock)
    draw = np.random.default_rng(len(crossings))
    orders = [draw.choice(65, draw.integers(1, most + 1), replace=False) for _ in range(count)]
    lines = lines_of(*orders)
    found = slotting.tours(
        problem, in_order(problem), lines, cross_aisles=crossings, routing=routing
    )
    places = list(zip(problem.slots["x"], problem.slots["y"], strict=True))
    return found, [[places[product] for product in order] for order in orders]


@pytest.mark.parametrize("dock", DOCKS)
@pytest.mark.parametrize(
    "crossings",
    [[0, 12], [-1, 13.5], [0, 5, 12], [0, 3.5, 8, 12], [0, 2, 5, 9, 12], [0, 2, 4, 7, 9, 11, 12]],
    ids=str,
)
def test_the_optimal_route_is_as_short_as_brute_force(crossings, dock):
    found, orders = walked(crossings, dock, "optimal")
    shortest = [brute_metres(places, crossings, dock) for places in orders]
    assert found.summary["metres"].tolist() == pytest.approx(shortest)
    assert found.summary["shortest"].all()


def by_formula(routing, places, length):
    aisles = [sorted(y for x, y in places if x == at) for at in sorted({x for x, _ in places})]
    if routing == "return" or len(aisles) == 1:
        along = sum(2 * ys[-1] for ys in aisles)
    elif routing == "s_shape":
        along = length * (len(aisles) // 2 * 2) + 2 * aisles[-1][-1] * (len(aisles) % 2)
    else:
        along = 2 * length + sum(
            2 * (length - np.diff([0, *ys, length]).max()) for ys in aisles[1:-1]
        )
    return along + 2 * (max(x for x, _ in places) - min(x for x, _ in places))


@pytest.mark.parametrize("routing", ["s_shape", "return", "largest_gap"])
@pytest.mark.parametrize("dock", [(0, 0), (25, 0), (8, 0), (7, 12), (-1, 12)])
def test_a_rule_walks_what_its_formula_says_from_any_side(routing, dock):
    found, orders = walked([0, 12], dock, routing, most=14, count=80)
    expected = []
    for places in orders:
        left, right = min(places)[0], max(places)[0]
        side = 1 if dock[0] - left <= right - dock[0] else -1
        turned = [(side * x, abs(y - dock[1])) for x, y in places]
        outside = max(left - dock[0], dock[0] - right, 0)
        expected.append(by_formula(routing, turned, 12) + 2 * outside)
    assert found.summary["metres"].tolist() == pytest.approx(expected)
    assert not found.summary["shortest"].any()


@pytest.mark.parametrize("dock", DOCKS)
@pytest.mark.parametrize("crossings", [[0, 12], [0, 5, 12]], ids=str)
def test_no_rule_beats_the_optimal_route_on_long_orders(crossings, dock):
    best = walked(crossings, dock, "optimal", most=40)[0].summary["metres"]
    for routing in ("s_shape", "return", "largest_gap"):
        rule = walked(crossings, dock, routing, most=40)[0]
        assert (rule.summary["metres"] >= best - 1e-9).all()
        assert ("rule for one block" in repr(rule)) == (len(crossings) > 2)


def test_with_many_cross_aisles_long_routes_are_not_called_shortest():
    many, orders = walked([0, 2, 4, 6, 8, 10, 12], (0, 0), "optimal", most=25)
    assert many.summary["shortest"].tolist() == [len(places) <= 12 for places in orders]
    assert "not proven" in repr(many)
    layout = in_order(many.problem)
    three = slotting.tours(many.problem, layout, many.stops, cross_aisles=[0, 6, 12])
    assert (many.summary["metres"] <= three.summary["metres"] + 1e-9).all()


def test_racks_are_a_pitch_apart_and_an_aisle_serves_both_its_sides():
    slots = slotting.rack(4, 5, 2)
    problem = slotting.example("small").replace(slots=slots, pitch_x=2, pitch_y=1.5)
    at = slots.set_index(["x", "y", "level"])["slot"]
    layout = pd.DataFrame({"slot": [at[1, 4, 1], at[2, 2, 2]], "product": ["tins", "drinks"]})
    lines = lines_of(["tins", "drinks"])
    paired = problem.replace(slots=slots.assign(aisle=(slots["x"] + 1) // 2))
    metres = [
        slotting.tours(p, layout, lines, cross_aisles=[0, 6]).metres for p in (problem, paired)
    ]
    assert metres == pytest.approx([2 * 1.5 * 2 + 12 * 1.5, 2 * 1 * 2 + 8 * 1.5])


def test_the_retail_orders_in_order_of_stock_code():
    problem, march, april = retail()
    assert len(problem.products) == 2741
    found = [
        slotting.tours(problem, in_order(problem), m, cross_aisles=[0, 76]) for m in (march, april)
    ]
    assert [len(month.summary) for month in found] == [1517, 1307]
    assert [round(month.metres / 1000) for month in found] == [753, 637]
