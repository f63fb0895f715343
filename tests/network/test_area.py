import pytest

from estiba import DataError, network


def test_the_area_calculator():
    assert network.aisle_factor(rack=4.8, published=True) == pytest.approx(1.4286, abs=1e-4)
    assert network.aisle_factor(rack=4.8) == 1.75
    with pytest.raises(DataError, match="levels is 0"):
        network.storage_area(10, levels=0)
