"""A reader's own rules and objective."""

import pulp
import pytest

from estiba import Infeasible, crossdock, solver
from estiba.crossdock import model as mathematics
from estiba.crossdock.methods.terminal import Terminal

PAPER = crossdock.example()
SMALL = crossdock.generate(3, 4, 3, seed=1)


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


def test_the_cuts_raise_the_relaxation_and_leave_the_optimum(monkeypatch):
    def solved():
        lp = mathematics.formulate(Terminal.of(SMALL)).lp
        return solver.solve(lp, relax=True).objective, solver.solve(lp, gap=0).objective

    tight = solved()
    monkeypatch.setattr(mathematics, "CUTS", ())
    loose = solved()
    theirs = solver.solve(crossdock.build(SMALL, "published").lp, relax=True).objective
    assert theirs < loose[0] < tight[0] <= tight[1] == pytest.approx(loose[1])


def test_a_result_shows_its_saving_against_today():
    result = crossdock.solve(PAPER).against(crossdock.solve(PAPER, "nearest"))
    assert result.saving == pytest.approx(51359.7 - 47375.5)
