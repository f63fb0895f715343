"""Plausible wrong answers to the docks exercises, and the claims that the notebooks make."""

from functools import cache

import pytest

from estiba import Infeasible, docks
from exercises import docks as exercises


@cache
def plan():
    return docks.solve(docks.example(), gap=0.001)


WRONG = {
    "idle_slots": (
        lambda: (180 - (plan().timetable.door == "p20").sum(), plan()),
        "take many slots",
    ),
    "broken_door": (lambda: {"cola": "A", "rice": "A", "soap": "C", "tea": "A"}, "slot 9 of 8"),
    "count_doors": (lambda: {"volume": 5, "suppliers": 14, "slots": 4}, "busiest day"),
    "rivals": (plan, "still share door"),
    "by_hand": (
        lambda: {"bread": 1, "towels": 5, "bleach": 6, "rice": 1, "milk": 5},
        "conflict: bleach",
    ),
    "drive_back": (lambda: 3.1, "only the loaded way"),
}


def test_a_workable_but_longer_plan_is_not_enough():
    verdict = exercises.broken_door.check({"cola": "C", "rice": "A", "soap": "C", "tea": "A"})
    assert "less travel" in verdict.message


def saved(**limits):
    problem = docks.example()
    changed = problem.replace(doors=problem.doors.assign(**limits))
    return plan().objective - docks.solve(changed, gap=0.005).objective


def test_what_the_first_panel_says():
    assert abs(saved(max_volume=2400)) < 2
    assert saved(max_suppliers=60) == pytest.approx(55, abs=2)
    assert abs(saved(closed=[True] * 4 + [False] * 14)) < 1
    assert saved(max_suppliers=60, closed=[True] * 11 + [False] * 7) < 0
    with pytest.raises(Infeasible, match="slots on Monday"):
        saved(max_suppliers=60, closed=[True] * 12 + [False] * 6)


def test_growth_stops_at_one_suppliers_visit():
    problem = docks.example()
    lines = problem.deliveries
    assert docks.solve(
        problem.replace(deliveries=lines.assign(volume=1.4 * lines.volume)), "nearest"
    )
    with pytest.raises(Infeasible, match="cp257"):
        docks.solve(problem.replace(deliveries=lines.assign(volume=1.45 * lines.volume)))


@pytest.mark.parametrize("awkward", [{"loose": 0.5}, {"booked": 0.3}])
def test_awkward_suppliers_add_under_one_per_cent(awkward):
    assert docks.solve(docks.generate(**awkward), gap=0.01).objective < 1.01 * plan().objective


def test_the_like_for_like_saving():
    problem = docks.example()
    ends = problem, problem.replace(doors=problem.doors[::-1])
    rules = [docks.solve(end, "first_free") for end in ends]
    cost = [1 - docks.costs(plan()).total.sum() / docks.costs(r).total.sum() for r in rules]
    assert cost == pytest.approx([0.031, 0.012], abs=0.001)
    travel = [1 - plan().objective / rule.objective for rule in rules]
    assert travel == pytest.approx([0.23, 0.10], abs=0.01)
