import inspect
from itertools import product

import nbformat
import pandas as pd
import pulp
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from estiba import DataError, Infeasible, slotting, solver
from estiba.slotting import plots
from tests.shared import ROOT
from tests.slotting.brute import outcomes, problems, restricted


def pasted(without=None):
    """The formulate of a reader who pastes model.py into a cell, and deletes one line."""
    text = inspect.getsource(slotting.model)
    if without:
        line = f"    {without.replace(' ', '_')}(lp, data, x)\n"
        assert text.count(line) == 1
        text = text.replace(line, "")
    cell = {"__name__": "__main__"}
    exec(text, cell)
    return cell["formulate"]


def sharing(slots, count):
    return product(slots, repeat=count)


@pytest.mark.slow
@given(problems(), st.sampled_from([0, 0.5, 3]), st.sampled_from([None, 2, 4, 6]))
def test_the_model_matches_brute_force(problem, minute, limit):
    allowed = [c + minute * t for c, t, area in outcomes(problem) if area <= (limit or 9)]
    if not allowed:
        with pytest.raises(Infeasible, match=f"take at least .* max_area is {limit}"):
            slotting.build(problem, max_area=limit)
        return
    result = slotting.build(problem, time_weight=minute, max_area=limit).solve(gap=0)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(float(min(allowed)))
    assert result.front["area"].item() <= (limit or 9)


@pytest.mark.slow
@settings(max_examples=20)
@given(restricted(), st.sampled_from([None, "allowed", "pinned"]), st.sampled_from([None, 4]))
def test_a_pasted_model_less_a_rule_matches_brute_force(problem, rule, limit):
    looser = problem.replace(**{rule: None}) if rule else problem
    costs = [cost for cost, _, area in outcomes(looser) if area <= (limit or 9)]
    model = slotting.build(problem, max_area=limit, formulate=pasted(rule))
    if not costs:
        with pytest.raises(Infeasible, match="Your model has no plan"):
            model.solve(waive=rule)
        return
    result = model.solve(gap=0, waive=rule)
    assert (result.status, result.method) == ("optimal", "own")
    assert result.cost == pytest.approx(float(min(costs)))


@pytest.mark.slow
@settings(max_examples=8)
@given(problems(), st.sampled_from([None, 4]))
def test_pallets_may_share_a_slot_once_that_rule_is_gone(problem, limit):
    problem = problem.replace(products=problem.products.assign(quantity=1))
    costs = [cost for cost, _, area in outcomes(problem, sharing) if area <= (limit or 9)]
    model = slotting.build(problem, max_area=limit, formulate=pasted("one pallet per slot"))
    if not costs:
        with pytest.raises(Infeasible):
            model.solve()
        return
    assert model.solve(gap=0, waive="one pallet per slot").cost == pytest.approx(float(min(costs)))


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "cost"), [("one pallet per slot", 48), ("slots needed", 0)])
def test_a_plan_that_breaks_a_rule_needs_a_waiver(small, tmp_path, rule, cost):
    model = slotting.build(small, formulate=pasted(rule))
    with pytest.raises(RuntimeError, match="withheld"):
        model.solve()
    result = model.solve(waive=[rule]).against(slotting.solve(small))
    assert (result.cost, result.saving) == (cost, 69 - cost)
    assert f"You waived the rule '{rule}'" in repr(result)
    assert rule in plots.plan(result).layout.title.text
    result.to_excel(tmp_path / "plan.xlsx")
    listed = pd.read_excel(tmp_path / "plan.xlsx", "violations", engine="calamine")
    assert set(listed["rule"]) == {rule}


@pytest.mark.slow
def test_a_pasted_model_gives_the_optimum_of_the_example(company, company_front):
    result = slotting.build(company, formulate=pasted()).solve(gap=0)
    assert (result.status, result.cost) == ("optimal", pytest.approx(company_front.cost))


def test_a_pasted_model_is_not_refused_by_counting(small):
    crowded = small.replace(slot_capacity=300)
    with pytest.raises(Infeasible, match="too few"):
        slotting.build(crowded)
    model = slotting.build(crowded, formulate=pasted("one pallet per slot"))
    assert len(model.solve(waive="one pallet per slot").plan()) == 19


def test_variables_by_slot_and_product_are_refused(small):
    def mine(lp, data):
        x = pasted()(lp, data)["x"]
        return {"x": {key[::-1]: variable for key, variable in x.items()}}

    with pytest.raises(DataError, match=r"\(product, slot\), in that order"):
        slotting.build(small, formulate=mine)


def test_the_model_of_the_class_agrees_with_the_library(small):
    cells = nbformat.read(ROOT / "notebooks" / "07_slotting.ipynb", 4).cells
    names = {"pulp": pulp, "solver": solver, "small": small, "needs": slotting.slot_needs(small)}
    for start in ("by_product", "lp = pulp.LpProblem"):
        (cell,) = (cell for cell in cells if cell.source.startswith(start))
        exec(cell.source, names)
    assert names["lp"].objective.value() == slotting.build(small).solve().cost == 69


@pytest.mark.slow
@settings(max_examples=10)
@given(problems(), st.sampled_from([None, 4]))
def test_the_dearest_plan_rests_on_no_loose_variable(problem, limit):
    costs = [cost for cost, _, area in outcomes(problem) if area <= (limit or 9)]
    assume(costs)
    model = slotting.build(problem, max_area=limit)
    model.lp.sense = pulp.LpMaximize
    result = model.solve(gap=0)
    assert result.status == "optimal"
    assert [result.objective, result.cost] == pytest.approx([float(max(costs))] * 2)


def test_the_milp_method_gives_the_cheapest_plan(small):
    result = slotting.solve(small, "milp")
    assert result.objective == slotting.check(small, result).objective == 69


def test_a_rule_of_ones_own_is_kept(small):
    model = slotting.build(small)
    model.lp += model.x["tins", "A1-1"] == 1
    result = model.solve()
    assert ("A1-1", "tins") in result.plan(0).itertuples(index=False)
    assert result.objective > 69


def test_rules_that_leave_no_plan_are_blamed(small):
    model = slotting.build(small)
    for slot in small.slots["slot"][1:]:
        model.lp += model.x["biscuits", slot] == 0
    with pytest.raises(Infeasible, match="rules added"):
        model.solve()


def test_equation_2_as_printed_has_no_solution_below_full_occupancy(small):
    model = slotting.build(small)
    for slot in small.slots["slot"]:
        model.lp += sum(model.x[p, slot] for p in small.products["product"]) == 1
    with pytest.raises(Infeasible):
        model.solve()


def test_names_never_collide_as_variables(small):
    products = small.products.assign(product=["a b", "a_b", "a[b]"])
    assert slotting.solve(small.replace(products=products), "milp").objective == 69


def test_a_model_too_large_is_refused_with_the_method_that_copes():
    with pytest.raises(DataError, match='method="exact"'):
        slotting.build(slotting.generate(products=1000))


@pytest.mark.parametrize("bad", [{"time_weight": -1}, {"max_area": "big"}])
def test_bad_arguments_are_named(small, bad):
    with pytest.raises(DataError, match=next(iter(bad))):
        slotting.build(small, **bad)


def test_any_objective_is_reported_beside_the_cost(small):
    model = slotting.build(small)
    model.lp.sense = pulp.LpMaximize
    model.lp.setObjective(model.time + 1000)
    result = model.solve()
    slowest = 7 * (10 + 9) + 5 * (8 + 7 + 7) + 2 * 6
    assert result.status == "optimal"
    assert (result.objective, result.bound) == pytest.approx((1000 + slowest,) * 2)
    assert result.cost == slotting.check(small, result.plan(0)).cost
    assert "The plan costs 175" in repr(result)


def test_with_no_time_to_write_the_model_a_rule_of_thumb_stands_in(small):
    result = slotting.solve(small, "milp", time_limit=1e-9)
    assert (result.method, result.status, result.front["time"].item()) == ("coi", "feasible", 86)
