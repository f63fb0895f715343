"""What the shared run and the editable model promise, in all five cases."""

import inspect
from importlib import import_module

import pandas as pd
import pulp
import pytest

from estiba import DataError, Infeasible
from estiba.core.status import number_text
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


def summary_of(result, path):
    result.to_excel(path)
    return pd.read_excel(path, "summary", index_col=0, engine="calamine")["value"]


def test_todays_cost_less_the_plans_is_the_saving_on_screen_and_in_the_file(small, tmp_path):
    case, problem = small
    best, model = case.build(problem).solve(gap=0), case.build(problem)
    model.lp.setObjective(0 * model.lp.add_variable("any", 0, 1))
    result = best.against(model.solve())
    assert result.saving == pytest.approx(result.today.objective - best.cost)
    said = f"today's {number_text(result.today.objective)}, this plan saves "
    assert said + number_text(result.saving) in repr(result)
    summary = summary_of(result, tmp_path / "plan.xlsx")
    assert summary["saving"] == pytest.approx(result.saving)
    assert summary["today's cost"] - summary["plan's cost"] == pytest.approx(result.saving)
    assert case.check(problem, tmp_path / "plan.xlsx").objective == pytest.approx(result.cost)


def test_a_plan_saves_nothing_against_itself_or_its_workbook(small, tmp_path):
    case, problem = small
    result = case.solve(problem, time_limit=20)
    result.to_excel(tmp_path / "today.xlsx")
    for today in (result, tmp_path / "today.xlsx"):
        compared = result.against(today)
        assert (compared.saving, compared.today.violations) == (0, [])
        assert summary_of(compared, tmp_path / "plan.xlsx")["saving"] == 0


def pasted(case):
    """What a cell defines when a reader pastes the case's model.py into it."""
    names = {"__name__": "__main__"}
    exec(inspect.getsource(import_module(f"{case.__name__}.model")), names)
    return names


def test_a_pasted_copy_gives_the_librarys_optimum_and_workbook(small, tmp_path):
    case, problem = small
    ours = case.build(problem).solve(gap=0)
    copy = case.build(problem, formulate=pasted(case)["formulate"]).solve(gap=0)
    assert (copy.status, copy.method) == ("optimal", "own")
    assert copy.cost == pytest.approx(ours.cost)
    assert summary_of(copy, tmp_path / "plan.xlsx")["method"] == "own"


def test_a_waiver_is_shown_and_written_and_only_some_rules_take_one(small, tmp_path):
    case, problem = small
    model = case.build(problem, formulate=pasted(case)["formulate"])
    loose = next(name for name, rule in case.RULES.items() if not rule.fixed)
    result = model.solve(waive=[loose])
    assert f"You waived the rule {loose!r}" in repr(result)
    assert summary_of(result, tmp_path / "plan.xlsx")["rules waived"] == loose
    for name, rule in case.RULES.items():
        if rule.fixed:
            with pytest.raises(DataError, match="can't be waived"):
                model.solve(waive=[name])
    with pytest.raises(DataError, match="There is no rule 'gravity'"):
        model.solve(waive=["gravity"])
