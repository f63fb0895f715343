"""The paper's figures, and those that the notebooks and docs quote."""

import pytest

from estiba import Infeasible, crossdock

PAPER = crossdock.example()
PRINTED = {name: crossdock.published(name) for name in ("putaway", "picks")}


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "published"])
def test_the_optimum(method):
    result = crossdock.solve(PAPER, method)
    assert (result.status, result.objective) == ("optimal", 47375.5)
    assert list(result.costs[["travel", "holding"]].sum()) == pytest.approx([20235.5, 27140])


def test_the_printed_plan_costs_the_optimum_and_breaks_constraint_15():
    assert crossdock.check(PAPER, PRINTED).objective == pytest.approx(47375.5)
    strict = PAPER.replace(changeover="next_period")
    found = crossdock.check(strict, PRINTED).violations
    assert "changeover: location 2 in period 2 takes P1, straight after P2" in found
    for method in ("auto", "published"):
        with pytest.raises(Infeasible, match="runs out of locations in period 2"):
            crossdock.solve(strict, method)


@pytest.mark.slow
def test_tables_12_and_15_reproduce_but_for_one_entry():
    wrong = {}
    for row in crossdock.published("sensitivity").itertuples():
        column = {"travel": "move_cost", "holding": "holding_cost"}[row.cost]
        products = PAPER.products
        products[column] *= 1 + row.rise_percent / 100
        ours = crossdock.solve(PAPER.replace(products=products), gap=0).objective
        if ours != pytest.approx(row.objective, abs=0.01):
            wrong[row.cost, row.rise_percent] = (row.objective, ours)
    assert wrong == {("holding", 300): (129209.2, 128795.5)}


def test_capacities_rule_and_charging_per_pallet():
    assert PAPER.locations.capacity.sum() == 120
    assert crossdock.solve(PAPER, "nearest").objective == 51359.7
    assert crossdock.solve(PAPER.replace(charge="per_unit")).objective == 236187.7
