import pulp
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estiba import DataError, Infeasible, slotting
from tests.slotting.brute import outcomes, problems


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
