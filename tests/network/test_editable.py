import pulp
import pytest

from estiba import Infeasible, network
from tests.network.instances import (
    example,
    frame,
    tiny,
)


def test_own_rules_survive_in_the_result():
    model = network.build(example())
    model.lp += model.serve["Medellín", "Santa Marta"] == 0
    model.lp += model.area["Ibagué"] >= 2000
    model.lp += model.open["Cúcuta"] == 1
    found = model.solve()
    assert found.assignment.set_index("customer").loc["Santa Marta", "site"] != "Medellín"
    areas = found.sites.set_index("site")["area"]
    assert areas["Ibagué"] == pytest.approx(2000) and areas["Cúcuta"] >= 500
    assert found.objective == pytest.approx(model.lp.objective.value())


def test_floor_that_a_rule_asks_for_is_rented():
    model = network.build(example())
    model.lp += model.area["Cúcuta"] >= 100
    found = model.solve()
    assert found.sites.set_index("site").loc["Cúcuta", "area"] >= 500
    assert found.objective == pytest.approx(model.lp.objective.value())


@pytest.mark.slow
def test_an_area_raised_to_the_minimum_is_not_called_optimal():
    model = network.build(tiny(min_area=200), "published")
    model.lp += model.area["South"] == 1
    found = model.solve()
    assert found.gap > 0.1 and found.status == "feasible"


def test_another_objective_proves_nothing_about_cost():
    model = network.build(tiny())
    model.lp.setObjective(sum(model.open.values()))
    found = model.solve()
    assert (len(found.sites), found.status, found.bound) == (1, "feasible", None)


def test_added_rules_are_blamed_only_if_the_data_has_a_network():
    cramped = tiny(sites=tiny().sites.assign(max_area=[35, 20]))
    for problem, cause in ((tiny(), "rules added.*'none' by 1"), (cramped, "maximum area of")):
        model = network.build(problem)
        model.lp += sum(model.open.values()) <= 0, "none"
        with pytest.raises(Infeasible, match=cause):
            model.solve()


def test_maximising_and_a_constant_are_reported_beside_the_cost():
    model = network.build(tiny())
    model.lp.setObjective(model.lp.objective + 1000)
    found = model.solve()
    assert (found.goal.objective, found.goal.status, found.cost) == (1370, "optimal", 370)
    model.lp.setObjective(sum(model.open.values()))
    model.lp.sense = pulp.LpMaximize
    found = model.solve()
    assert (found.goal.objective, found.goal.bound, len(found.sites)) == (2, 2, 2)


def test_rules_reach_shares_direct_routes_and_flows():
    problem = tiny(
        direct_rates=frame("plant customer rate", ("Mill", "Ana", 99)),
        plants=frame("plant capacity", ("Mill", 1e12)),
        sourcing="split",
    )
    model = network.build(problem)
    model.lp += model.ship_direct["Mill", "Ana", "rice", 1] >= 5
    model.lp += model.direct["Ana", "rice", 2] == 1
    model.lp += model.serve["North", "Bea", "rice", 2] <= 0.5
    model.lp += model.ship["Port", "North", "rice", 1] >= 3
    sent = model.solve().flows.groupby(["origin", "destination"])["quantity"].sum()
    assert sent["Mill", "Ana"] == pytest.approx(15) and sent["Port", "North"] == pytest.approx(3)
    assert sent["South", "Bea"] >= 15
