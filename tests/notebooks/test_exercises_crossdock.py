import pytest

from estiba import crossdock
from exercises import crossdock as exercises

PAPER = crossdock.example()


def the_rules_plan():
    rule = crossdock.solve(PAPER, "nearest")
    return PAPER, rule.putaway.to_numpy().tolist(), rule.picks.to_numpy().tolist()


def closed_in(*periods):
    model = crossdock.build(PAPER)
    for (t, _, location, _), pallets in model.putaway.items():
        if t in periods and location == 4:
            model.lp += pallets == 0
    return model.solve()


WRONG = {
    "by_hand": (the_rules_plan, "a cheaper one exists"),
    "door_to_door": (lambda: 7, "number of routes"),
    "smallest_capacity": (lambda: 49 // 3, "closes with 49"),
    "repair": (lambda: closed_in(1, 3), "forbid more than was asked"),
    "room_to_rest": (lambda: 1, "runs out of locations"),
    "neighbours": (lambda: crossdock.solve(PAPER), "has P1 and location"),
}


def test_an_unchanged_model_is_told_what_still_happens():
    assert "still receives 27" in exercises.repair.check(crossdock.solve(PAPER)).message


def test_the_figures_quoted_in_the_prose():
    best, rule = crossdock.solve(PAPER), crossdock.solve(PAPER, "nearest")
    assert rule.costs.travel.sum() / best.costs.travel.sum() == pytest.approx(1.2, abs=0.01)
    forklift = PAPER.replace(charge="per_unit")
    printed = {name: crossdock.published(name) for name in ("putaway", "picks")}
    other = crossdock.solve(forklift)
    assert round(other.objective / best.objective) == 5
    assert round(crossdock.check(forklift, printed).objective / other.objective, 2) == 1.08
    assert round(crossdock.check(PAPER, other).objective / best.objective, 2) == 1.05
    rests = [
        not exercises._why_not(exercises._with_capacity(size).replace(changeover="next_period"))
        for size in (48, 49)
    ]
    assert rests == [False, True]
