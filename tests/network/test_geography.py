import math

import numpy as np
import pytest

from estiba import DataError, network
from tests.network.instances import (
    frame,
    tiny,
)


def test_rates_from_coordinates():
    pole = frame("site lat lon", ("pole", 90, 0))
    towns = frame("customer lat lon", ("equator", 0, 33), ("near", 89, -120))
    quarter = math.pi / 2 * 6371
    rates = network.rates_from_coordinates(pole, towns, base=10, per_km=2, detour=1.5)
    assert rates["rate"].tolist() == pytest.approx([10 + 3 * quarter, 10 + 3 * quarter / 90])
    short = network.rates_from_coordinates(pole, towns, per_km=1, max_km=500)
    assert short[["site", "customer"]].values.tolist() == [["pole", "near"]]
    with pytest.raises(DataError, match="near is at lat nan"):
        network.distances(pole, towns.assign(lat=[0, np.nan]))
    with pytest.raises(DataError, match="lat and lon"):
        network.distances(tiny().sites, towns)
