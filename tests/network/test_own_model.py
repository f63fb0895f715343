"""A reader's copy of model.py: unchanged, and with a family of constraints taken out."""

import inspect
import io
import math
import re

import pandas as pd
import pulp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import DataError, Infeasible, network
from estiba.network import model, plots
from tests.network.instances import (
    SOURCINGS,
    Oracle,
    example,
    frame,
    optimum,
    tiny,
    varied_problem,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*(is unused|nothing to|are unused)")


def pasted(old="", new=""):
    """The function formulate, from the text of model.py with one piece changed."""
    source = inspect.getsource(model)
    assert old in source
    cell = {"__name__": "__main__"}
    exec(source.replace(old, new), cell)
    return cell["formulate"]


def without(family):
    """The same, without the one line that adds a family of constraints."""
    (line,) = re.findall(rf'lp \+= .*"{family}(?:_{{.*)?"', inspect.getsource(model))
    return pasted(line, "pass")


def test_a_copy_gives_the_optimum_of_the_example():
    found = network.build(example(), formulate=pasted()).solve()
    assert (found.method, found.status) == ("own", "optimal")
    assert found.objective == pytest.approx(optimum().objective)
    assert found.assignment.equals(optimum().assignment)


@pytest.mark.slow
@pytest.mark.parametrize("sourcing", SOURCINGS)
@given(st.integers(0, 10**6), st.booleans())
@settings(max_examples=5, deadline=None)
def test_a_copy_matches_brute_force(sourcing, seed, capacities):
    problem = varied_problem(seed, sourcing, capacities)
    built = network.build(problem, formulate=pasted())
    if (best := Oracle(problem).best()) == math.inf:
        with pytest.raises(Infeasible, match="Your model has no plan"):
            built.solve()
    else:
        found = built.solve(gap=0)
        assert (found.status, found.objective) == ("optimal", pytest.approx(best))


# By family: its rule, and changes to tiny() under which it costs something or leaves no network.
LIMITS = {
    "min_area": ("min_area", {"min_area": 60}),
    "max_area": ("max_area", {"sites": tiny().sites.assign(max_area=15)}),
    "status": ("status", {"sites": tiny().sites.assign(status=["shut", "open"])}),
    "max_sites": ("max_sites", {"max_sites": 1}),
    "capacity_site": ("capacity", {"sites": tiny().sites.assign(capacity=20)}),
    "capacity_product": ("capacity", {"supply": tiny().supply.assign(capacity=5)}),
    "capacity_plant": ("capacity", {"plants": frame("plant capacity", ("Mill", 30))}),
}


@pytest.mark.parametrize("family", LIMITS)
def test_a_deleted_family_needs_a_waiver_and_gives_the_looser_optimum(family):
    rule, limit = LIMITS[family]
    looser = tiny().scaled(rent=0.1) if family == "max_sites" else tiny()
    built = network.build(looser.replace(**limit), formulate=without(family))
    with pytest.raises(RuntimeError, match=rf"waive=\['{rule}'\]"):
        built.solve()
    found = built.solve(waive=[rule], gap=0)
    assert (found.status, found.objective) == ("optimal", pytest.approx(Oracle(looser).best()))
    assert {violation.partition(":")[0] for violation in found.violations} == {rule}
    assert found.costs["total"].sum() == pytest.approx(found.objective)
    assert found.against(found).saving == 0


def draws_and_writes(found):
    for draw in (plots.plan, plots.costs, plots.usage):
        assert draw(found).data
    book = io.BytesIO()
    found.to_excel(book)
    return pd.read_excel(book, sheet_name=None, engine="calamine")


def test_without_the_rule_on_area_the_smallest_centre_is_rented():
    found = network.build(tiny(), formulate=without("area")).solve(waive=["area"])
    assert (found.objective, found.sites["area"].tolist()) == (210 + 2 * 2 * 10, [10])
    assert draws_and_writes(found)["violations"]["rule"].tolist() == ["area"]


def test_a_copy_may_divide_customers():
    problem = tiny(sites=tiny().sites.assign(capacity=25), demand=tiny().demand[1::2])
    divided = pasted('"Continuous" if data.divisible else "Integer"', '"Continuous"')
    found = network.build(problem, formulate=divided).solve(waive=["one centre"], gap=0)
    assert found.objective == pytest.approx(Oracle(problem.replace(sourcing="split")).best())
    assert "share" in draws_and_writes(found)["assignment"]
    assert found.against(found.assignment).saving == 0


def test_a_copy_may_leave_a_customer_unserved():
    def with_a_prize(lp, data):
        named = pasted("pulp.lpSum(offers) == 1", "pulp.lpSum(offers) <= 1")(lp, data)
        lp.setObjective(lp.objective - 180 * pulp.lpSum(named["serve"].values()))
        return named

    found = network.build(tiny(), formulate=with_a_prize).solve(waive=["demand"])
    assert found.assignment.values.tolist() == [["Ana", "North"]]
    assert (found.cost, found.goal.objective, found.goal.status) == (170, -10, "optimal")
    draws_and_writes(found)


def test_a_copy_that_serves_nobody_is_withheld():
    with pytest.raises(RuntimeError, match="no centre serves Ana"):
        network.build(tiny(), formulate=without("demand")).solve()


def test_a_copy_sees_limits_that_cannot_bind():
    problem = tiny(plants=frame("plant capacity", ("Mill", 99)))
    data = network.build(problem.with_sites(capacity={"North": 50}), formulate=pasted()).data
    assert (data.plant_capacity, data.site_capacity) == ({"Mill": 99}, {"North": 50})


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"serve": {("Ana", "North"): 1}}, r"must be \(site, customer\)"),
        ({"serve": {"North": {}}}, "'serve' with the key 'North'"),
        ({"open": {0: 1}}, "'open' with the key 0"),
        ({"area": [1, 2]}, "as a dict of variables, not list"),
        ({"ship": {("Mill", "North"): 1}}, "plant, destination, product, period"),
    ],
)
def test_variables_under_other_keys_are_refused(wrong, words):
    with pytest.raises(DataError, match=words):
        network.build(tiny(), formulate=lambda lp, data: model.formulate(lp, data) | wrong)


def test_the_published_model_takes_no_formulate():
    with pytest.raises(DataError, match="Leave out"):
        network.build(tiny(), "published", formulate=model.formulate)


def test_a_site_that_the_goal_counts_as_open_is_in_the_plan():
    built = network.build(tiny(min_area=0))
    built.lp += built.area["South"] == 0
    built.lp.setObjective(pulp.lpSum(built.open.values()))
    built.lp.sense = pulp.LpMaximize
    found = built.solve()
    assert found.goal.objective == len(found.sites) == 2
