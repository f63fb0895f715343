"""Layouts for tours: against brute force, within a budget, within zones, and on later orders."""

from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from estiba import DataError, Infeasible, slotting
from tests.slotting.studies.picking.floors import brute_metres, in_order, lines_of, store

pytestmark = pytest.mark.slow

ENDS = [0, 7]
PROBLEM = store([0, 3, 6, 9], range(1, 7), range(20))
TODAY = in_order(PROBLEM)


def families(seed, count=40):
    """Orders that each keep to one of four families of products."""
    draw = np.random.default_rng(seed)
    return lines_of(*(draw.integers(4) + 4 * draw.choice(5, 3, False) for _ in range(count)))


def fit(problem=PROBLEM, lines=None, **options):
    lines = families(0) if lines is None else lines
    return slotting.for_tours(problem, lines, **{"cross_aisles": ENDS, **options})


def walked(layout, problem=PROBLEM, lines=None, **options):
    lines = families(0) if lines is None else lines
    options = {"cross_aisles": ENDS, "batching": "arrival", **options}
    return slotting.tours(problem, layout, lines, **options).metres


def after_each_job(today, moves):
    """Work the moves, and give the layout after each job."""
    held = dict(zip(today["slot"], today["product"], strict=True))
    for _, job in moves.groupby("job"):
        for move in job.itertuples():
            assert pd.isna(move.from_slot) or held.pop(move.from_slot) == move.product
            if pd.notna(move.to_slot):
                assert move.to_slot not in held
                held[move.to_slot] = move.product
        yield pd.DataFrame(held.items(), columns=["slot", "product"])


def pairs(layout):
    return set(zip(layout["slot"], layout["product"], strict=True))


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_best_layout_of_a_tiny_floor(seed):
    problem = store([0, 4, 8], [1, 6], range(5))
    draw = np.random.default_rng(seed)
    orders = [draw.choice(5, draw.integers(1, 4), False) for _ in range(8)]
    tour = cache(lambda places: brute_metres(places, ENDS, (0, 0)))
    least = min(
        sum(tour(frozenset(places[product] for product in order)) for order in orders)
        for places in permutations(zip(problem.slots["x"], problem.slots["y"], strict=True), 5)
    )
    found = fit(problem, lines_of(*orders), seed=seed)
    assert found.metres == least
    assert (found.moves, found.unseen_saving) == (None, None)
    assert "Expect less on later orders" in repr(found)


@pytest.mark.parametrize(
    "options",
    [{"routing": "s_shape"}, {"capacity": 6}, {"cross_aisles": [0, 2.5, 4.5, 7]}],
    ids=str,
)
def test_its_metres_are_those_of_tours_and_no_more_than_the_rules(options):
    found = fit(time_limit=1, **options)
    assert slotting.check(PROBLEM, found.layout).ok
    assert found.metres == walked(found, **options) < walked(TODAY, **options)


@pytest.mark.parametrize("budget", [0, 1, 3, 10, None])
def test_the_moves_can_be_worked_and_save_what_they_say(budget):
    found = fit(today=TODAY, max_moves=budget)
    assert budget is None or len(found.moves) <= budget
    assert budget == 0 or found.metres < walked(TODAY)
    assert (found.moves.groupby("job").size() <= 12).all()
    layouts = [TODAY, *after_each_job(TODAY, found.moves)]
    assert pairs(layouts[-1]) == pairs(found.layout)
    saved = found.moves.groupby("job")["metres_saved"].sum()
    assert (-np.diff([walked(layout) for layout in layouts])).tolist() == saved.tolist()


def test_one_move_is_the_best_that_there_is():
    lines = families(1, count=12)
    places = dict(enumerate(zip(PROBLEM.slots["x"], PROBLEM.slots["y"], strict=True)))
    least = min(
        sum(
            brute_metres([places[free if p == moved else p] for p in order], ENDS, (0, 0))
            for _, order in lines.groupby("order")["product"]
        )
        for moved in range(20)
        for free in range(20, 24)
    )
    assert fit(lines=lines, today=TODAY, max_moves=1).metres == least


def zoned():
    slots = PROBLEM.slots.assign(zone=np.where(PROBLEM.slots["x"] == 9, "cold", "dry"))
    allowed = pd.DataFrame({"product": [0, 1, 2], "zone": ["cold", "cold", "dry"]})
    pinned = pd.DataFrame({"product": [7], "slot": ["0-1L"]})
    return PROBLEM.replace(slots=slots, allowed=allowed, pinned=pinned)


@pytest.mark.parametrize(
    "options", [{}, {"today": TODAY}, {"today": TODAY, "max_moves": 9}], ids=len
)
def test_it_keeps_allowed_and_pinned_and_mends_a_today_that_does_not(options):
    found = fit(zoned(), **options)
    assert slotting.check(zoned(), found.layout).ok
    if options:
        assert len(found.moves) <= options.get("max_moves", 30)
        assert pairs([*after_each_job(TODAY, found.moves)][-1]) == pairs(found.layout)


def test_a_product_with_several_slots_needs_only_one_good_one():
    problem = PROBLEM.replace(products=PROBLEM.products.assign(quantity=[4000] + [1] * 19))
    lines = lines_of([0], [0], [0], [1], [1], [2])
    found = fit(problem, lines)
    assert found.metres == found.savings["before"].item() == 3 * 2 + 2 * 4 + 6
    today = slotting.solve(problem, "random").plan(0)
    few = fit(problem, lines, today=today, max_moves=6)
    assert pairs([*after_each_job(today, few.moves)][-1]) == pairs(few.layout)
    assert few.moves["metres_saved"].sum() == walked(today, problem, lines) - few.metres


def test_the_saving_that_leads_is_on_orders_that_the_fit_did_not_see():
    # Demand moves to the products that today's layout favours, so the trial layout must lose.
    lines = lines_of(*[[14, 15, 16, 17]] * 30, *[[0, 1]] * 10)
    found = fit(lines=lines.assign(time=lines["order"])[::-1], today=TODAY)
    unseen, fitted = found.savings.itertuples()
    assert (unseen.orders, unseen.before, fitted.orders) == (10, 10 * 4, 40)
    assert found.unseen_saving < 0 < fitted.saving
    assert repr(found).startswith("On later orders, a trial layout adds")
    assert fit(lines=lines.assign(time=1)).unseen_saving is None


def test_a_seed_gives_one_layout_and_its_workbook_reads_back(tmp_path):
    found = fit(today=TODAY, max_moves=5, seed=3)
    assert found.layout.equals(fit(today=TODAY, max_moves=5, seed=3).layout)
    found.to_excel(tmp_path / "plan.xlsx")
    assert walked(tmp_path / "plan.xlsx") == found.metres


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"max_moves": 3}, "give today"),
        ({"today": TODAY, "max_moves": -1}, "max_moves must be"),
        ({"today": TODAY[1:]}, "today is not a layout"),
        ({"lines": lines_of([1, 99])}, "(?s)no slot.*99, in order 1"),
        ({"capacity": 2}, "has 3 units"),
        ({"problem": zoned(), "today": TODAY, "max_moves": 1}, "Raise max_moves"),
    ],
)
def test_bad_input_is_explained(options, words):
    with pytest.raises(DataError, match=words):
        fit(**options)


def test_too_much_stock_is_infeasible():
    with pytest.raises(Infeasible):
        fit(PROBLEM.replace(products=PROBLEM.products.assign(quantity=2000)))
