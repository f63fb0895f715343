import itertools

import numpy as np
import pandas as pd
import pulp
import pytest

from estiba.exercise import Trial, Wrong, exercise, judge_model, names, number, numbers


def trials():
    for room in (4, 5):
        weight = {"a": 2, "b": 3, "c": 4}

        def load(plan, weight=weight):
            return sum(weight[k] * v for k, v in plan.items())

        yield Trial(
            data={"weight": weight, "room": room},
            plans=[dict(zip("abc", p, strict=True)) for p in itertools.product((0, 1), repeat=3)],
            fault=lambda plan, room=room: "the truck overflow" if load(plan) > room else None,
            cost=load,
        )


@exercise("Truck", hints=["Add up."])
def truck(write):
    judge_model(write, trials(), maximise=True)
    return "It fits."


def model(*, room=None, cat="Binary", sense=pulp.LpMaximize, bonus=0, rule=None):
    def write(data):
        lp = pulp.LpProblem("truck", sense)
        x = {k: lp.add_variable(k, 0, 1, cat) for k in data["weight"]}
        load = pulp.lpSum(data["weight"].pop(k) * x[k] for k in x)
        lp += load + bonus
        lp += load <= (room or data["room"])
        if rule:
            lp += rule(x)
        return lp, x

    return write


@pytest.mark.parametrize(
    ("write", "kind", "words"),
    [
        (model(), "right", "It fits"),
        (model(room=5), "wrong", "lets the truck overflow"),
        (model(room=4), "wrong", "forbids this valid plan: a, b"),
        (model(rule=lambda x: x["a"] >= 2), "wrong", "forbids this valid plan: c"),
        (model(cat="Continuous", room=3.5), "wrong", "must be a whole number"),
        (model(sense=pulp.LpMinimize), "wrong", "should maximise"),
        (model(bonus=1), "wrong", "at 5, but it comes to 4"),
        (lambda data: (model()(data)[0], {"a": 1}), "wrong", "not their values"),
        (lambda data: model()(data)[0], "wrong", "Return two things"),
        (7, "wrong", "the function itself"),
        (lambda data: ..., "unanswered", "Replace each"),
    ],
)
def test_a_model_is_told_its_mistake(write, kind, words):
    verdict = truck.check(write)
    assert (verdict.kind, words in verdict.message) == (kind, True), verdict


@pytest.mark.skipif(pulp.__version__ < "4", reason="PuLP 3 takes these forms")
@pytest.mark.parametrize(
    ("rule", "cure"),
    [
        (lambda x: x["a"] == x["b"], "a - b == 0"),
        (lambda x: x["a"] + x["b"] <= np.int64(2), "int(...)"),
        (lambda x: x["a"] <= np.int64(2), "int(...)"),
        (lambda x: x["a"] + x["b"] == np.int64(2), "int(...)"),
        (lambda x: pulp.LpVariable("mine", 0, 1) <= x["a"], "add_variable"),
    ],
)
def test_a_form_that_pulp_4_refuses_gets_its_cure(rule, cure):
    verdict = truck.check(model(rule=rule))
    assert cure in verdict.message


@pytest.mark.parametrize(
    "answer", [5.5, np.float32(5.5), "5.5%", " 5,5 ", "5.5 m²", (5.5,), pd.Series([5.5], ["x"])]
)
def test_a_number_in_any_form(answer):
    assert number(answer) == 5.5


@pytest.mark.parametrize("answer", [True, np.True_, "five", "1.2.3", [1, 2], {}, float("nan")])
def test_what_is_no_number(answer):
    with pytest.raises(Wrong, match="single number"):
        number(answer)


def test_several_numbers_and_names():
    assert numbers(pd.Series([1, 2]), 2) == numbers(("1", 2.0)) == [1, 2]
    with pytest.raises(Wrong, match="3 numbers"):
        numbers(np.array([1, 2]), 3)
    assert names(pd.Series(["ibague", 2.0]), ["Ibagué", 2]) == ["Ibagué", 2]
    with pytest.raises(Wrong, match="not one of the names"):
        names("Lima", ["Ibagué"])
