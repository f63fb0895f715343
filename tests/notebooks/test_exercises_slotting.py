"""Right and wrong answers to the slotting exercises, and the claims that the prose makes."""

import math
from functools import partial

import nbformat
import numpy as np
import pandas as pd
import pulp
import pytest

from estiba import slotting
from exercises import slotting as exercises
from tests.shared import NOTEBOOKS


def sort(n, f, t, key=None, form=dict):
    pallets = [p for p in sorted(f, key=key or f.get, reverse=True) for _ in range(n[p])]
    return form(list(zip(sorted(t, key=t.get), pallets, strict=False)))


def ban(model, heavy, top, where="level > @top"):
    for slot in model.problem.slots.query(where)["slot"]:
        for product in heavy:
            model.lp += model.x[product, slot] == 0


def ban_by_bounds(model, heavy, top):
    high = set(model.problem.slots.query("level > @top")["slot"])
    for (product, slot), x in model.x.items():
        if product in heavy and slot in high:
            x.upBound = 0


def aisles(data, limit=True, link=True, rent=1, share=1):
    trips, cost, aisle = data["trips"], data["cost"], data["aisle"]
    lp = pulp.LpProblem("aisles", pulp.LpMinimize)
    x = {(p, s): lp.add_variable(f"x_{p}_{s}", cat="Binary") for p in trips for s in cost}
    y = {a: lp.add_variable(f"y_{a}", cat="Binary") for a in data["rent"]}
    for p in trips:
        lp += pulp.lpSum(x[p, s] for s in cost) == 1
    for s in cost:
        lp += pulp.lpSum(x[p, s] for p in trips) <= share
    for a, most in data["max_trips"].items():
        inside = [(p, s) for p, s in x if aisle[s] == a]
        if limit:
            lp += pulp.lpSum(trips[p] * x[p, s] for p, s in inside) <= most * y[a]
        if link:
            lp += pulp.lpSum(x[pair] for pair in inside) <= 100 * y[a]
    handling = pulp.lpSum(trips[p] * cost[s] * x[p, s] for p, s in x)
    lp.setObjective(handling + pulp.lpSum(rent * data["rent"][a] * y[a] for a in y))
    return lp, x


def limited(problem, budget, money=0.001):
    model = slotting.build(problem)
    model.lp += model.cost <= budget
    model.lp.setObjective(model.time + money * model.cost)
    return model.solve(gap=0)


def from_the_sort(problem, budget):
    result = slotting.solve(problem)
    return result.plan(result.front.query("cost <= @budget")["time"].idxmin())


def room(layer, scale=True, form=list):
    points = np.array(layer)
    gaps = abs(points[2:] - points[:-2]) / (np.ptp(points, axis=0) if scale else 1)
    return form([math.inf, *gaps.sum(axis=1), math.inf])


def apart_in_pairs(model, wet, dry, by="y"):
    for _, slots in model.problem.slots.groupby(by)["slot"]:
        for a in slots:
            for b in slots:
                model.lp += model.x[wet, a] + model.x[dry, b] <= 1


def wet_in_front(model, wet, dry):
    for slot, y in model.problem.slots[["slot", "y"]].to_numpy():
        model.lp += model.x[dry if y == 1 else wet, slot] == 0


def best_sellers(n, f, t):
    return sort(n, f, t, key=lambda p: n[p] * f[p])


def solved():
    return slotting.solve(slotting.example("small"), "coi").plan(0)


WRONG = {
    "quickest_plan": (lambda: best_sellers, "more trips per slot"),
    "least_rent": (lambda: 1186.6, "whole cost of handling"),
    "smallest_area": (lambda: 331, "no box in this rack"),
    "heavy_goods": (lambda: partial(ban, where="level > 1"), "forbids this valid plan"),
    "rented_aisles": (lambda: partial(aisles, link=False), "makes no trips, your model scores"),
    "within_budget": (lambda: partial(limited, money=0), "dominated"),
    "crowding": (lambda: partial(room, scale=False), "dollars to minutes"),
    "kept_apart": (lambda: wet_in_front, "forbids this valid plan"),
}
FUNCTIONS = sorted(set(WRONG) - {"least_rent", "smallest_area"})


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("quickest_plan", partial(sort, form=list)),
        ("quickest_plan", partial(sort, form=lambda pairs: pd.Series(dict(pairs)))),
        ("quickest_plan", partial(sort, form=partial(pd.DataFrame, columns=["slot", "product"]))),
        ("least_rent", "168 dollars"),
        ("least_rent", pd.Series([167.99])),
        ("smallest_area", "336"),
        ("smallest_area", np.array([336])),
        ("heavy_goods", ban),
        ("heavy_goods", ban_by_bounds),
        ("rented_aisles", aisles),
        ("within_budget", limited),
        ("crowding", partial(room, form=pd.Series)),
        ("crowding", partial(room, form=tuple)),
        ("kept_apart", apart_in_pairs),
    ],
)
def test_right_answers_in_other_forms(name, answer):
    verdict = getattr(exercises, name).check(answer)
    assert verdict.kind == "right", verdict


@pytest.mark.parametrize(
    ("name", "answer", "words"),
    [
        ("quickest_plan", lambda n, f, t: sort(n, f, {s: -t[s] for s in t}), "quicker slot"),
        ("quickest_plan", lambda n, f, t: sort(dict.fromkeys(n, 1), f, t), "numbers of slots"),
        ("quickest_plan", lambda n, f, t: {"rice": "N"}, "must be a slot"),
        ("quickest_plan", lambda n, f, t: None, "returns nothing"),
        ("least_rent", -168, "wrong way round"),
        ("smallest_area", 340, "need not use all 20 bays"),
        ("heavy_goods", lambda model, heavy, top: ban(model, heavy[:1], top), "stand on level 3"),
        ("heavy_goods", partial(ban, where="level == @top + 1"), "stand on level 3"),
        ("rented_aisles", partial(aisles, limit=False), "trips into the north aisle"),
        ("rented_aisles", partial(aisles, share=2), "share slot"),
        ("rented_aisles", partial(aisles, rent=0), "scores this plan"),
        ("within_budget", from_the_sort, "a quicker plan is affordable"),
        ("within_budget", lambda problem, _: limited(problem, 999), "over the budget"),
        ("crowding", lambda layer: [0] * len(layer), "math.inf"),
        ("kept_apart", partial(apart_in_pairs, by="slot"), "share the row"),
    ],
)
def test_other_mistakes_get_their_own_advice(name, answer, words):
    verdict = getattr(exercises, name).check(answer)
    assert verdict.kind == "wrong" and words in verdict.message, verdict


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_solved_plan_is_no_answer_and_a_placeholder_is_no_mistake(name):
    exercise = getattr(exercises, name)
    assert "Give a function" in exercise.check(solved()).message
    assert exercise.check(lambda *_: ...).kind == "unanswered"


@pytest.mark.parametrize("name", ["least_rent", "smallest_area"])
def test_a_guess_learns_no_direction(name):
    low, high = (getattr(exercises, name).check(guess) for guess in (100, 450))
    assert low == high and low.kind == "wrong"


@pytest.mark.slow
def test_what_the_prose_says_of_the_methods_that_the_reader_builds():
    cells = nbformat.read(NOTEBOOKS / "08_slotting_further.ipynb", as_version=4).cells
    built = {}
    for cell in cells:
        if cell.cell_type == "code" and "jupyter" not in cell.metadata and "history" not in built:
            exec(cell.source, built)
    assert (len(built["prices"]), len(built["weighted"])) == (15, 6)
    assert built["missed"] == [(89, 94), (98, 88)]
    assert built["ranked"][2][0][0] < built["ranked"][0][-1][0]
    assert len(set(built["front"]) & set(map(built["score"], built["history"][-1]))) == 7


@pytest.mark.slow
def test_what_the_prose_says_of_the_company():
    company = slotting.example()
    result = slotting.solve(company)
    rules = ["random", "nearest", "coi"]
    random, nearest, coi = (slotting.solve(company, rule).front.iloc[0] for rule in rules)
    nearest, coi, knee = (1 - p / random for p in (nearest, coi, result.front.loc[result.knee()]))
    assert nearest["time"] > 0.7 * coi["time"]
    assert coi["time"] - knee["time"] == pytest.approx(0.01, abs=0.005)
    assert knee["cost"] / coi["cost"] == pytest.approx(1.5, abs=0.1)
    assert knee["area"] > coi["area"]

    def squeezed(limit):
        row = result.choose(cost=1, max_area=limit)
        top = result.plan(row).merge(company.slots).query("level == 5")["product"]
        return result.front.loc[row, "time"], set(top)

    times, tops = zip(*map(squeezed, [500, 440, 380, 340, 306]), strict=True)
    assert list(times) == sorted(times, reverse=True)
    assert (tops[0], tops[2], tops[4]) == (set(), {"tins"}, {"tins", "biscuits"})


@pytest.mark.slow
def test_what_the_prose_says_of_the_two_methods():
    company = slotting.example()
    evolved, by_rule = (slotting.solve(company, method) for method in ("nsga2", "coi"))
    assert evolved.front["area"].min() == 320
    published = slotting.published("fronts").query("trial == 'company'")["cost"]
    spans = [costs.max() / costs.min() - 1 for costs in (evolved.front["cost"], published)]
    assert spans[0] < spans[1] == pytest.approx(0.04, abs=0.005)
    assert len(evolved.history.query("generation == 0")) == 1
    assert slotting.hypervolume(company, evolved.front) < slotting.hypervolume(
        company, by_rule.front
    )
    whole = slotting.solve(company, max_points=None, time_limit=3600)
    assert whole.complete and round(len(whole.front), -3) == 11_000
