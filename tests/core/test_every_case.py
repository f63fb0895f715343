"""What the shared run and the editable model promise, in all five cases."""

from importlib import import_module

import pandas as pd
import pulp
import pytest

from estiba import Infeasible
from tests.shared import CASES

SMALL = {
    "crossdock": {"products": 2, "locations": 4, "periods": 2},
    "network": {"plants": 1, "sites": 3, "customers": 4, "products": 2, "periods": 2},
    "drivein": {"kind": "fifo", "lanes": 1, "levels": 1, "depth": 3},
    "slotting": {"x": 2, "y": 2, "levels": 2, "products": 3},
    "docks": {"suppliers": 8, "doors": 3},
}


@pytest.fixture(params=CASES)
def small(request):
    case = import_module(f"estiba.{request.param}")
    return case, case.generate(**SMALL[request.param])


def test_a_constant_moves_the_goal_and_not_the_cost(small):
    case, problem = small
    plain, model = case.build(problem).solve(gap=0), case.build(problem)
    assert (plain.goal, plain.cost) == (None, plain.objective)
    model.lp.setObjective(model.lp.objective + 1000)
    result = model.solve(gap=0)
    assert result.cost == pytest.approx(plain.cost)
    assert (result.goal.objective, result.goal.bound) == pytest.approx([plain.cost + 1000] * 2)
    assert "For your objective, optimal" in repr(result)


def test_another_objective_is_maximised_and_the_plan_still_costed(small):
    case, problem = small
    model = case.build(problem)
    mine = model.lp.add_variable("mine", 0, 7)
    model.lp.setObjective(1 * mine)
    model.lp.sense = pulp.LpMaximize
    result = model.solve()
    assert (result.goal.status, result.goal.objective, result.goal.bound) == ("optimal", 7, 7)
    assert result.cost == pytest.approx(case.check(problem, result).objective)
    told = (result.status, result.objective, result.bound)
    assert told in [("optimal", 7, 7), ("feasible", result.cost, None)]


def test_an_impossible_rule_is_named(small):
    case, problem = small
    model = case.build(problem)
    model.lp += model.lp.add_variable("mine", 0, 1) >= 3, "too_much"
    with pytest.raises(Infeasible, match="misses 'too_much' by 2"):
        model.solve()


def test_the_saving_against_today_is_shown_and_written(small, tmp_path):
    case, problem = small
    best, model = case.build(problem).solve(gap=0), case.build(problem)
    model.lp.setObjective(0 * model.lp.add_variable("any", 0, 1))
    today = model.solve()
    result = best.against(today)
    assert result.saving == pytest.approx(today.cost - best.cost)
    assert "Against today's" in repr(result)
    result.to_excel(tmp_path / "plan.xlsx")
    summary = pd.read_excel(tmp_path / "plan.xlsx", "summary", index_col=0, engine="calamine")[
        "value"
    ]
    assert summary["saving"] == pytest.approx(result.saving)
