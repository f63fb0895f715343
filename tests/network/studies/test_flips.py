import pytest

from estiba import network
from tests.network.instances import (
    Oracle,
    frame,
    random_problem,
    tiny,
)


@pytest.mark.slow
@pytest.mark.parametrize("vary", ["rent", "freight"])
@pytest.mark.parametrize("seed", [2, 16])
def test_flips_trace_the_lowest_of_all_cost_lines(vary, seed):
    problem = random_problem(seed)
    table = network.flips(problem, vary, 0.02, 50)
    assert len(table) > 1
    assert [*table["start"], 50] == [0.02, *table["end"]]
    for row in table.to_dict("records"):
        for factor in (row["start"], row["end"]):
            best = Oracle(problem.scaled(**{vary: factor})).best()
            assert row["rest"] + factor * row[vary] == pytest.approx(best)


@pytest.mark.slow
@pytest.mark.parametrize("sourcing", ["single", "split"])
def test_dear_rent_flips_a_customer_to_direct_shipment(sourcing):
    problem = tiny(direct_rates=frame("plant customer rate", ("Mill", "Bea", 9)), sourcing=sourcing)
    table = network.flips(problem, "rent", 0.5, 20)
    assert table["assignment"].iloc[[0, -1]].tolist()[1] == {"Ana": "North", "Bea": None}
    for row in network.flips(problem, "freight", 0.05, 2).itertuples():
        best = Oracle(problem.scaled(freight=row.start)).best()
        assert row.rest + row.start * row.freight == pytest.approx(best)
