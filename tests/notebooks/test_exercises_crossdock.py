"""Each judge meets right answers in several forms, plausible wrong ones, and the shortcut."""

from itertools import permutations, product

import numpy as np
import pandas as pd
import pulp
import pytest

from estiba import Infeasible, crossdock
from exercises import crossdock as exercises

PAPER = crossdock.example()


def the_rules_plan():
    rule = crossdock.solve(PAPER, "nearest")
    return PAPER, rule.putaway.to_numpy().tolist(), rule.picks.to_numpy().tolist()


def closing(family="putaway", when=lambda t, period: t == period, where=lambda a, at: a == at):
    def add_rule(model, location, period):
        for key, variable in getattr(model, family).items():
            if when(key[0], period) and where(key[-2], location):
                model.lp += variable == 0

    return add_rule


def apart(both_ways=True, family="assigned", every_pair=False):
    def add_rule(model, first, second, pairs):
        def has(t, a, p):
            found = getattr(model, family).items()
            return pulp.lpSum(v for key, v in found if (key[0], *key[-2:]) == (t, a, p))

        places = model.problem.locations.location
        for t, pair in product(
            model.problem.periods, permutations(places, 2) if every_pair else pairs
        ):
            for a, b in permutations(pair) if both_ways else [pair]:
                model.lp += has(t, a, first) + has(t, b, second) <= 1

    return add_rule


def shuttles(without="", big_m=None):
    def write(day):
        lp, keys = pulp.LpProblem("shuttles"), list(product(day["periods"], day["shops"]))
        ship = {k: lp.add_variable(f"x{i}", 0, cat="Integer") for i, k in enumerate(keys)}
        goes = {k: lp.add_variable(f"u{i}", cat="Binary") for i, k in enumerate(keys)}
        kept = {
            (t, s): pulp.lpSum(day["arrivals"].get((u, s), 0) - ship[u, s] for u in range(1, t + 1))
            for t, s in keys
        }
        holding = day["holding"] * (without != "holding")
        lp += pulp.lpSum(day["fare"][s] * goes[t, s] + holding * kept[t, s] for t, s in keys)
        for t, s in keys:
            rows = {
                "arrival": kept[t, s] >= 0,
                "truck": ship[t, s] <= (big_m or day["truck"]) * goes[t, s],
                "doors": pulp.lpSum(goes[t, shop] for shop in day["shops"]) <= day["doors"],
                "floor": pulp.lpSum(kept[t, shop] for shop in day["shops"]) <= day["floor"],
                "end": kept[day["periods"][-1], s] == 0,
            }
            for name, row in rows.items():
                if name != without:
                    lp += row
        return lp, ship

    return write


def one_load(capacity, loads, fares, prices):
    return min(0, *(fares[p] - prices[p] * min(loads[p], capacity) for p in loads))


def every_load(capacity, loads, fares, prices):
    return sum(min(0, fares[p] - prices[p] * min(loads[p], capacity)) for p in loads)


WRONG = {
    "by_hand": (the_rules_plan, "a cheaper one exists"),
    "without_a_rule": (lambda: 420, "Holding is paid too"),
    "door_to_door": (lambda: 7, "number of routes"),
    "smallest_capacity": (lambda: 49 // 3, "round up"),
    "repair": (lambda: closing("assigned"), "forbids this valid plan"),
    "shuttles": (lambda: shuttles("floor"), "lets the floor keep more"),
    "stop_early": (lambda: lambda best, bounds: 1 - max(bounds) / best, "which waiting node"),
    "stronger_cut": (lambda: lambda size, sizes: -(-size // max(sizes)), "valid, but"),
    "shared_bid": (lambda: one_load, "can do better"),
    "room_to_rest": (lambda: 4, "Must they be there"),
    "neighbours": (lambda: apart(both_ways=False), "lets flour be in"),
}


@pytest.mark.parametrize(
    ("name", "answer", "words"),
    [
        ("without_a_rule", 570, "with the rule"),
        ("door_to_door", 186, "twice"),
        ("smallest_capacity", 49, "share it"),
        ("repair", lambda model, location, period: None, "lets location A receive"),
        ("repair", closing(when=lambda t, period: t >= period), "forbids this valid plan"),
        ("repair", closing(when=lambda t, _: t == 2, where=lambda a, _: a == "A"), "location C"),
        ("repair", crossdock.solve(PAPER, "nearest"), "Hand in the function"),
        ("neighbours", apart(family="putaway_used"), "lets flour be in"),
        ("neighbours", apart(every_pair=True), "forbids this valid plan"),
        ("neighbours", crossdock.solve(PAPER, "nearest"), "Hand in the function"),
        ("shuttles", shuttles("doors"), "than there are doors"),
        ("shuttles", shuttles("arrival"), "before they arrive"),
        ("shuttles", shuttles("end"), "stay after the last period"),
        ("shuttles", shuttles("holding"), "scores this plan at"),
        ("shuttles", shuttles(big_m=100), "carry more than it can"),
        ("shuttles", shuttles(big_m=2), "forbids this valid plan"),
        ("stop_early", lambda best, bounds: 1 - min(bounds) / best, "No waiting node can beat"),
        ("stop_early", lambda best, bounds: best / min(bounds) - 1, "not by the bound"),
        ("stop_early", lambda best, bounds: max(0, 1 - min(bounds) / best), r"fails on (25, [])"),
        ("stronger_cut", lambda size, sizes: -(-size // min(sizes)), "cuts off a real plan"),
        ("shared_bid", every_load, "no choice reaches"),
        ("shared_bid", -17, "the function itself"),
    ],
)
def test_a_wrong_answer_is_told_its_mistake(name, answer, words):
    verdict = getattr(exercises, name).check(answer)
    assert (verdict.kind, words in verdict.message) == ("wrong", True), verdict


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("without_a_rule", "490 pesos"),
        ("door_to_door", pd.Series([93])),
        ("smallest_capacity", np.float64(17)),
        ("room_to_rest", (3,)),
        ("repair", closing("putaway_used")),
        ("neighbours", apart()),
        ("shuttles", shuttles()),
        ("stop_early", lambda best, bounds: np.max([0, *(1 - np.array(bounds) / best)])),
    ],
)
def test_a_right_answer_passes_in_another_form(name, answer):
    assert getattr(exercises, name).check(answer).kind == "right"


def test_a_plan_by_hand_may_be_a_table():
    best = crossdock.solve(PAPER)
    assert exercises.by_hand.check(PAPER, best.putaway, best.picks.to_numpy()).kind == "right"


@pytest.mark.parametrize(
    "name", ["repair", "shuttles", "stop_early", "stronger_cut", "shared_bid", "neighbours"]
)
def test_the_placeholder_is_not_yet_an_answer(name):
    assert getattr(exercises, name).check(lambda *_: ...).kind == "unanswered"


def test_a_number_that_is_off_is_not_told_which_way():
    for exercise, low, high in (
        (exercises.smallest_capacity, 9, 30),
        (exercises.room_to_rest, 1, 7),
    ):
        assert exercise.check(low).message == exercise.check(high).message


@pytest.mark.slow
def test_the_figures_quoted_in_the_prose():
    best, rule = crossdock.solve(PAPER), crossdock.solve(PAPER, "nearest")
    assert rule.costs.travel.sum() / best.costs.travel.sum() == pytest.approx(1.2, abs=0.01)
    better = crossdock.solve(PAPER, "best_fit").costs.travel.sum()
    assert better / best.costs.travel.sum() == pytest.approx(9 / 8, abs=0.01)
    kept = best.inventory.query("location == 2").set_index("period")["product"]
    assert (kept[1], kept[2]) == ("P2", "P1")
    forklift = PAPER.replace(charge="per_unit")
    printed = {name: crossdock.published(name) for name in ("putaway", "picks")}
    other = crossdock.solve(forklift)
    assert round(other.objective / best.objective) == 5
    assert round(crossdock.check(forklift, printed).objective / other.objective, 2) == 1.08
    assert 1.05 <= round(crossdock.check(PAPER, other).objective / best.objective, 2) <= 1.08

    def sized(pallets, **settings):
        places = PAPER.locations.assign(capacity=[pallets] * 3 + [30] * 2)
        return crossdock.solve(PAPER.replace(locations=places, **settings))

    sized(49, changeover="next_period")
    with pytest.raises(Infeasible):
        sized(48, changeover="next_period")
    by_route, by_pallet = (sized(30, charge=how).putaway for how in ("per_route", "per_unit"))
    assert by_route.location.isin([4, 5]).sum() < by_pallet.location.isin([4, 5]).sum()
    shared = crossdock.solve(PAPER.replace(locations=PAPER.locations.assign(max_products=2)))
    assert 0.9 < shared.costs.travel.sum() / best.costs.travel.sum() < 1
