import pytest

from estiba import DataError, network
from estiba.core import memory
from tests.network.instances import (
    example,
    frame,
    tiny,
)


def test_refusals(monkeypatch):
    with pytest.raises(DataError, match="Did you mean 'reduced'"):
        network.solve(tiny(), "reduce")
    with pytest.raises(DataError, match="no plant capacities"):
        network.solve(tiny(plants=frame("plant capacity", ("Mill", 30))), "lagrangian")
    monkeypatch.setattr(memory, "MAX_VARIABLES", 50)
    with pytest.raises(DataError, match='method="reduced"'):
        network.solve(example(), "published")
    with pytest.raises(DataError, match='method="lagrangian"'):
        network.solve(example())


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tiny().scaled(rent="2"), "rent is '2'"),
        (lambda: tiny().with_sites(status="open"), "dict by site"),
        (lambda: network.storage_area(None), "pallets is None"),
        (lambda: network.generate(seed=-1), "seed"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(DataError, match=words):
        call()
