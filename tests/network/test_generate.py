import pytest

from estiba import DataError, network
from tests.network.instances import (
    example,
)


@pytest.mark.parametrize(
    "pattern, low, high, zeros",
    [("thesis", 0, 1200, 0.5), ("uniform", 800, 1000, 0), ("replication", 200, 400, 0)],
)
def test_demand_follows_the_recipe(pattern, low, high, zeros):
    demand = network.random_demand(example(), pattern)
    quantity = demand["quantity"]
    assert len(demand) == 12 * 10 * 25 and set(demand["source"]) == {"generated"}
    assert low == quantity.min() and 0.99 * high <= quantity.max() <= high
    assert (quantity == 0).mean() == pytest.approx(zeros, abs=0.03)


def test_concentrated_demand_peaks_where_asked():
    demand = network.random_demand(example(), "concentrated", peaks=["T6", "T12"])
    assert set(demand.loc[demand["quantity"] > 400, "period"]) == {"T6", "T12"}
    with pytest.raises(DataError, match="'June'"):
        network.random_demand(example(), "concentrated", peaks=["June"])


def test_generate_is_seeded():
    small = {"sites": 3, "customers": 4, "products": 5, "periods": 2}
    assert network.generate(**small) == network.generate(**small)
    assert network.generate(**small) != network.generate(**small, seed=1)
    assert len(network.generate(**small).demand) == 40
    with pytest.raises(DataError, match="whole number"):
        network.generate(sites=2.5)


@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ({"customers": 10**5}, "periods × customers × products"),
        ({"sites": 10**6}, "sites × customers"),
    ],
)
def test_a_network_too_large_is_refused_before_any_work(sizes, words):
    with pytest.raises(DataError, match=words):
        network.generate(**sizes)
