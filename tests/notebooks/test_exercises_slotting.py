"""Plausible wrong answers to the slotting exercises, and the claims that its prose makes."""

import pandas as pd
import pytest

from estiba import slotting
from exercises import slotting as exercises


def plan(drinks, biscuits, tins):
    products = ["drinks"] * 2 + ["biscuits"] * 3 + ["tins"]
    return pd.DataFrame({"slot": f"{drinks} {biscuits} {tins}".split(), "product": products})


WRONG = {
    "quickest_plan": (lambda: plan("A2-2 B1-1", "A1-1 A1-2 A2-1", "B1-2"), "most trips per slot"),
    "least_rent": (lambda: 1186.6, "whole cost of handling"),
    "smallest_area": (lambda: 331, "no box in this rack"),
    "heavy_goods": (lambda: plan("A1-1 A1-2", "A2-1 A2-2 B1-1", "B1-2"), "still drinks on level 2"),
    "within_budget": (
        lambda: plan("A1-1 A2-1", "A1-2 A2-2 B1-1", "B2-1"),
        "can buy a quicker plan",
    ),
    "kept_apart": (lambda: plan("A1-1 A2-1", "B1-1 B2-1 C1-1", "C2-1"), "holds both"),
}


@pytest.mark.parametrize(
    ("name", "answer", "words"),
    [
        ("quickest_plan", plan("A1-1 A2-1", "B1-1 B2-1 C1-1", "C2-1"), "level 2 as well"),
        ("quickest_plan", plan("A1-1 A1-1", "B1-1 B2-1 C1-1", "C2-1"), "one pallet per slot"),
        ("quickest_plan", 86, "The answer is a plan"),
        ("least_rent", 100, "too low"),
        ("smallest_area", 330, "can't hold"),
        ("smallest_area", 340, "need not use all 20 bays"),
        ("heavy_goods", plan("A1-1 A2-1", "B1-1 B2-1 C1-1", "C2-1"), "may still go upstairs"),
        ("within_budget", plan("A1-1 A1-2", "A2-1 A2-2 B1-1", "B1-2"), "over the budget"),
        ("kept_apart", plan("A2-1 B2-1", "A1-1 B1-1 C1-1", "C2-1"), "which row is for drinks"),
    ],
)
def test_other_mistakes_get_their_own_advice(name, answer, words):
    verdict = getattr(exercises, name).check(answer)
    assert verdict.kind == "wrong" and words in verdict.message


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


def test_what_the_prose_says_of_the_two_methods():
    company = slotting.example()
    evolved, by_rule = (slotting.solve(company, method) for method in ("nsga2", "coi"))
    assert evolved.front["area"].min() == 320
    assert len(evolved.history.query("generation == 0")) == 1
    assert slotting.hypervolume(company, evolved.front) < slotting.hypervolume(
        company, by_rule.front
    )
    whole = slotting.solve(company, max_points=None, time_limit=3600)
    assert whole.complete and round(len(whole.front), -3) == 11_000
