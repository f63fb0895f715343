"""Right answers in several forms, plausible wrong ones and shortcuts, for the network's judges."""

import numpy as np
import pandas as pd
import pytest

from estiba import network
from exercises import network as exercises
from tests.network.instances import example, optimum
from tests.notebooks.cells import worked

CUSTOMERS = example().customers["customer"].tolist()
SOUTH = ["Bogotá", "Cali", "Medellín", "Ibagué", "Pereira"]
TWO = {customer: "Ibagué" if customer in SOUTH else "Bucaramanga" for customer in CUSTOMERS}


def changed(name, old="", new=""):
    return lambda: worked("network", name, old, new)


WRONG = {
    "size_a_centre": (lambda: 638.668 * 6, "six levels"),
    "two_centres": (lambda: TWO | {"Medellín": "Bucaramanga"}, "the same two sites"),
    "idle_rent": (lambda: optimum().costs["rent"].sum(), "whole rent"),
    "spread_the_risk": (changed("spread", "<= most *", "<= 3 *"), "serve 3 customers"),
    "weight_breaks": (changed("weight_breaks", "low * u[b]", "0"), "scores this plan"),
    "price_range": (lambda: (94_500, 136), "not its range"),
    "carriers_offer": (lambda: 23_000, "rates alone"),
    "losing_a_site": (lambda: optimum().costs["total"].iloc[-1], "adapt"),
    "dearer_fuel": (lambda: 0.926, "invert"),
    "one_lease": (changed("one_lease", "chances[w] *", "1 / len(needs) *"), "scores this plan"),
    "cover_everyone": (changed("cover", "<= reach", "<= 180"), "no open site within reach"),
}


def said(name, answer):
    return getattr(exercises, name).check(answer() if callable(answer) else answer)


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("size_a_centre", "639 m²"),
        ("size_a_centre", pd.Series([638.668])),
        ("two_centres", {c.replace("á", "a"): s.replace("é", "e") for c, s in TWO.items()}),
        ("two_centres", pd.Series(TWO)),
        ("two_centres", pd.DataFrame(TWO.items(), columns=["customer", "site"])),
        ("idle_rent", "83,5"),
        ("idle_rent", 83_500_000),
        ("price_range", np.array([-94_480, 107.4])),
        ("price_range", ["94,500", "108 m²"]),
        ("carriers_offer", 18_000),
        ("losing_a_site", "183.6 million"),
        ("dearer_fuel", 1.08),
        ("dearer_fuel", "8%"),
        ("spread_the_risk", changed("spread", " * model.open[s]", "")),
        ("weight_breaks", changed("weight_breaks")),
        ("one_lease", changed("one_lease")),
        ("cover_everyone", changed("cover")),
    ],
)
def test_a_right_answer_passes_in_any_form(name, answer):
    assert said(name, answer).kind == "right"


@pytest.mark.parametrize(
    ("name", "answer", "phrase"),
    [
        ("size_a_centre", 713.7, "two peaks"),
        ("two_centres", optimum, "opens 3 centres"),
        ("two_centres", {"Cali": "Cali"}, "none for Barranquilla"),
        ("two_centres", dict.fromkeys(CUSTOMERS, "Cali"), "a different pair"),
        ("price_range", (30_234, 107), "one pallet"),
        ("spread_the_risk", changed("spread", "most *", "(most - 1) *"), "forbids this valid"),
        ("spread_the_risk", changed("spread", "in sites:", "in sites[:1]:"), "lets South serve"),
        ("spread_the_risk", changed("spread", "<=", "=="), "forbids this valid"),
        ("weight_breaks", changed("weight_breaks", "(u) <= 1", "(u) <= 9"), "last band ends"),
        ("weight_breaks", changed("weight_breaks", "high * u", "1000 * u"), "last band ends"),
        ("weight_breaks", changed("weight_breaks", "high * u", "min(high, 99) * u"), "forbids"),
        ("weight_breaks", changed("weight_breaks", "low * u", "(low + 1) * u"), "scores this"),
        ("weight_breaks", changed("weight_breaks", "opening[s] * u[b] +", ""), "scores this"),
        ("weight_breaks", changed("weight_breaks", "== 1", "<= 1"), "nobody serve"),
        ("weight_breaks", changed("weight_breaks", "return lp, x", "pass"), "returns nothing"),
        ("one_lease", changed("one_lease", "- sublet * spare", ""), "sublet=7"),
        ("one_lease", changed("one_lease", "return lp, z", "return lp"), "the variable z"),
        ("cover_everyone", changed("cover", "<= reach", "< reach"), "reach of 150"),
        ("cover_everyone", changed("cover", ">= 1", "== 1"), "forbids this valid"),
    ],
)
def test_a_mistake_is_named(name, answer, phrase):
    verdict = said(name, answer)
    assert verdict.kind == "wrong" and phrase in verdict.message


@pytest.mark.parametrize(
    "name", ["spread_the_risk", "weight_breaks", "one_lease", "cover_everyone"]
)
def test_a_model_exercise_takes_no_result_and_waits_for_a_function_with_a_body(name):
    exercise = getattr(exercises, name)
    assert "the function itself" in exercise.check(optimum()).message
    assert exercise.check(lambda *data: ...).kind == "unanswered"


def test_a_solver_cannot_stand_in_for_the_rule():
    def shortcut(model, sites, customers, most):
        return network.solve(model.problem)

    assert "lets" in exercises.spread_the_risk.check(shortcut).message


def test_a_wrong_number_is_not_told_which_way_to_move():
    for name, low, high in (("dearer_fuel", 1.02, 1.3), ("carriers_offer", 9_000, 40_000)):
        assert said(name, low).message == said(name, high).message
