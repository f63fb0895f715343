import pandas as pd
import pytest

from estiba import DataError, crossdock
from tests.crossdock.small import TRUCKS


def scattering():
    """P comes by two doors, each nearest to its own location. Then Q needs one of the two."""
    return crossdock.Problem(
        locations=pd.DataFrame({"location": ["a", "b"], "kind": "storage", "capacity": 5}),
        products=pd.DataFrame({"product": ["P", "Q"], "move_cost": 1, "holding_cost": 0}),
        distances=pd.DataFrame({"door": ["i", "j"], "a": [1, 9], "b": [9, 1]}),
        arrivals=pd.DataFrame(
            [(1, "i", "P", 2), (2, "j", "P", 2), (3, "j", "Q", 1)], columns=TRUCKS
        ),
        departures=pd.DataFrame(columns=TRUCKS),
    )


def test_filling_open_locations_first_finds_a_plan_where_nearest_is_stuck():
    with pytest.raises(DataError, match=r"stuck in period 3.*open_first"):
        crossdock.solve(scattering(), "nearest")
    assert crossdock.solve(scattering(), "open_first").putaway.location.tolist() == [*"aab"]


@pytest.mark.parametrize("method", ["auto", "tight", "search", "rolling"])
def test_so_the_other_methods_have_one_at_once(method):
    assert crossdock.solve(scattering(), method, time_limit=1e-6).objective == 11


def test_nearest_shares_a_location_that_takes_two_products():
    problem = scattering()
    shared = problem.replace(locations=problem.locations.assign(max_products=2))
    assert crossdock.solve(shared, "nearest").putaway.location.tolist() == [*"abb"]
