import pulp
import pytest

from estiba import Infeasible, docks
from tests.docks.weeks import conflicts, small, windows


def test_an_analysts_rule_and_cost_are_honoured():
    model = docks.build(small([("a b", "Mon", 10), ("a_b", "Mon", 20)]))
    model.lp += model.x["a b", "A"] + model.x["a_b", "A"] <= 1
    assert model.solve().assignment.door.tolist() == ["B", "A"]
    model.lp.setObjective(model.lp.objective + 4 * model.x["a b", "B"])
    assert model.solve().objective == 44
    model.lp += model.x["a b", "A"] + model.x["a_b", "A"] >= 2
    with pytest.raises(Infeasible, match="Constraints added: 2"):
        model.solve()


def test_an_analysts_rule_is_blamed_only_if_the_data_has_a_plan():
    for volumes, cause in (([30, 30, 20, 20], "rules added"), ([40, 40, 30], "can't be shared")):
        model = docks.build(small([(s, "Mon", v) for s, v in enumerate(volumes)], doors=2))
        model.lp += model.x[0, "A"] + model.x[0, "B"] <= 0
        with pytest.raises(Infeasible, match=cause):
            model.solve()


def test_a_rule_that_leaves_no_timetable_is_blamed_and_the_cuts_are_not():
    problem = small(
        [("bread", "Mon", 10, "food"), ("soap", "Mon", 10, "bleach")],
        conflicts=conflicts(("food", "bleach")),
        windows=windows(("bread", None, 3, 3), ("soap", None, 3, 3)),
    )
    model = docks.build(problem)
    model.lp += model.x["bread", "B"] >= 1
    with pytest.raises(Infeasible, match="Constraints added: 1"):
        model.solve()


def test_another_objective_is_reported_beside_the_travel():
    model = docks.build(small([("s", "Mon", 10), ("t", "Mon", 60)]))
    model.lp.sense = pulp.LpMaximize
    model.lp.setObjective(model.x["s", "C"] + 2 * model.x["t", "B"] + 4)
    result = model.solve(gap=0)
    assert (result.objective, result.bound, result.status) == (7, 7, "optimal")
    assert result.cost == 10 * 3 + 60 * 2
