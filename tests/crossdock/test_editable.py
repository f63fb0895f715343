"""A reader's own rules and objective."""

import pandas as pd
import pulp
import pytest

from estiba import Infeasible, crossdock, solver
from estiba.crossdock.model import formulate
from tests.crossdock.small import brute_force, tiny

PAPER = crossdock.example()
SMALL = crossdock.generate(3, 4, 3, seed=1)
BUILDS = {"tight": {}, "published": {"method": "published"}, "own": {"formulate": formulate}}


def test_a_rule_with_a_fractional_limit_still_gives_whole_pallets():
    def solved(limit):
        model = crossdock.build(PAPER.replace(charge="per_unit"))
        model.lp += model.inventory[2, 2, "P1"] <= limit
        return model.solve(gap=0).objective

    assert solved(12.5) == solved(12) >= solved(20)


def test_added_costs_count_and_impossible_rules_are_blamed():
    model = crossdock.build(PAPER)
    model.lp.setObjective(model.lp.objective + 10 * pulp.lpSum(model.inventory.values()) + 7)
    result = model.solve()
    assert (result.status, result.cost) == ("optimal", 47375.5)
    assert result.objective == pytest.approx(47382.5 + 10 * result.inventory.quantity.sum())
    model.lp += pulp.lpSum(model.putaway_used.values()) <= 3
    with pytest.raises(Infeasible, match=r"rules added.*your rule 1 by 1"):
        model.solve()


@pytest.mark.parametrize("method", ["tight", "published"])
def test_a_new_objective_is_reported_beside_the_cost(method):
    model = crossdock.build(SMALL, method)
    model.lp.setObjective(pulp.lpSum(model.assigned.values()))
    result = model.solve()
    assert (result.status, result.objective, result.goal.bound) == ("optimal", 7, 7)
    assert result.cost == crossdock.check(SMALL, result).objective


def test_maximising_gives_a_bound_from_above():
    model = crossdock.build(SMALL.replace(charge="per_unit"))
    cheapest = model.solve().objective
    model.lp.sense = pulp.LpMaximize
    early, worst = model.solve(gap=0.9), model.solve(gap=0)
    assert cheapest < worst.cost == pytest.approx(worst.objective)
    assert early.objective <= worst.objective <= early.bound * (1 + 1e-9)


def two_locations(order):
    load = {"product": "p", "quantity": [1]}
    return crossdock.Problem(
        locations=pd.DataFrame({"location": order, "kind": "storage", "capacity": 5}),
        products=pd.DataFrame({"product": ["p"], "move_cost": 1, "holding_cost": 0}),
        distances=pd.DataFrame({"door": ["in", "out"], "near": 1, "far": 10}),
        arrivals=pd.DataFrame({"period": 1, "door": "in", **load}),
        departures=pd.DataFrame({"period": 2, "door": "out", **load}),
    )


@pytest.mark.parametrize("how", BUILDS.values(), ids=BUILDS)
@pytest.mark.parametrize("order", [["near", "far"], ["far", "near"]])
def test_the_dearest_plan_pays_for_no_idle_route(order, how):
    model = crossdock.build(two_locations(order), **how)
    model.lp.sense = pulp.LpMaximize
    for result in (model.solve(), model.solve()):
        assert (result.status, result.objective, result.cost) == ("optimal", 20, 20)
    model.lp.sense = pulp.LpMinimize
    assert model.solve().objective == 2


@pytest.mark.parametrize("how", BUILDS.values(), ids=BUILDS)
def test_a_location_counts_as_assigned_only_while_it_works(how):
    model = crossdock.build(two_locations(["near", "far"]), **how)
    model.lp.setObjective(-pulp.lpSum(model.assigned.values()))
    result = model.solve()
    assert (result.status, result.objective) == ("optimal", -1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3, 4, 5])
def test_the_dearest_plan_against_brute_force(seed):
    model = crossdock.build(problem := tiny(seed).replace(charge="per_route"))
    model.lp.sense = pulp.LpMaximize
    result = model.solve(gap=0)
    assert result.objective == pytest.approx(result.cost)
    assert (result.status, result.cost) == ("optimal", brute_force(problem, best=max))


def test_pruning_and_cuts_each_raise_the_relaxation_and_leave_the_optimum():
    tight = crossdock.build(SMALL)
    pruned = pulp.LpProblem("pruned")
    formulate(pruned, tight.data)
    theirs = crossdock.build(SMALL, "published").lp
    relaxed = [solver.solve(lp, relax=True).objective for lp in (theirs, pruned, tight.lp)]
    optimum = solver.solve(tight.lp, gap=0).objective
    assert relaxed[0] < relaxed[1] < relaxed[2] <= optimum
    assert solver.solve(pruned, gap=0).objective == pytest.approx(optimum)
