import io

import pandas as pd
import pytest

from estiba import DataError, crossdock
from tests.crossdock.small import TRUCKS
from tests.crossdock.terminal import terminal
from tests.shared import ROOT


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
    with pytest.raises(DataError, match="'nearest' is stuck in period 3"):
        crossdock.solve(scattering(), "nearest")
    assert crossdock.solve(scattering(), "open_first").putaway.location.tolist() == [*"aab"]


@pytest.mark.parametrize("method", ["auto", "tight", "search", "rolling", "best_fit"])
def test_so_the_other_methods_have_one_at_once(method):
    assert crossdock.solve(scattering(), method, time_limit=1e-6).objective == 11


def test_nearest_shares_a_location_that_takes_two_products():
    problem = scattering()
    shared = problem.replace(locations=problem.locations.assign(max_products=2))
    assert crossdock.solve(shared, "nearest").putaway.location.tolist() == [*"abb"]


def floor(metres, arrivals, departures, **more):
    """Storage locations of five pallets, with their metres from the doors i, j and o."""
    return crossdock.Problem(
        locations=pd.DataFrame({"location": list(metres), "kind": "storage", "capacity": 5}),
        products=pd.DataFrame({"product": ["P"], "move_cost": 1, "holding_cost": 0}),
        distances=pd.DataFrame({"door": [*"ijo"], **metres}),
        arrivals=pd.DataFrame(arrivals, columns=TRUCKS),
        departures=pd.DataFrame(departures, columns=TRUCKS),
        **{"charge": "per_unit"} | more,
    )


def test_best_fit_loads_a_waiting_truck_from_arrivals_and_leaves_the_stock():
    problem = floor(
        {"a": [1, 9, 1], "b": [9, 1, 1]},
        [(1, "i", "P", 2), (2, "j", "P", 2)],
        [(2, "o", "P", 2)],
    )
    assert crossdock.solve(problem, "best_fit").picks.location.tolist() == ["b"]
    assert crossdock.solve(problem, "open_first").inventory.quantity.tolist() == [2, 2]


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_on_a_tie_best_fit_keeps_the_middle_of_the_floor_free(order):
    metres = {"a": [2, 1, 2], "b": [2, 7, 2]}
    problem = floor(
        {name: metres[name] for name in order},
        [(1, "i", "P", 5), (2, "j", "P", 5)],
        [(3, "o", "P", 10)],
    )
    assert crossdock.solve(problem, "best_fit").putaway.location.tolist() == ["b", "a"]


def test_best_fit_counts_what_a_location_costs_to_hold_in():
    chilled = pd.DataFrame({"product": ["P"], "location": "a", "cost": 2})
    trucks = [(1, "i", "P", 1)], [(5, "o", "P", 1)]
    problem = floor({"a": [1, 1, 1], "b": [3, 3, 3]}, *trucks, holding_costs=chilled)
    assert crossdock.solve(problem, "best_fit").objective == 6


def test_best_fit_raises_its_toll_until_there_is_room_and_says_which_it_chose():
    result = crossdock.solve(scattering(), "best_fit")
    assert result.toll == 2
    assert "adds 200% to the way out" in repr(result)
    result.to_excel(workbook := io.BytesIO())
    assert pd.read_excel(workbook, index_col="item", engine="openpyxl").value["toll"] == 2
    assert crossdock.solve(scattering(), time_limit=1e-6).toll is None


def test_best_fit_is_stuck_only_when_every_toll_is():
    strict = crossdock.example().replace(changeover="next_period")
    with pytest.raises(DataError, match="'best_fit' is stuck in period"):
        crossdock.solve(strict, "best_fit")


@pytest.mark.slow
@pytest.mark.parametrize(("rows", "most"), [(9, 842_000), (1, 811_700)])
def test_best_fit_on_the_real_terminal(rows, most):
    problem = terminal(ROOT / "data" / "real" / "terminal", rows)
    assert crossdock.solve(problem, "best_fit").objective <= most
