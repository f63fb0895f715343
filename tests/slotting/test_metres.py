import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

from estiba import DataError, DataNotice, Infeasible, slotting
from estiba.slotting import plots
from tests.slotting.brute import corners, outcomes, pareto, problems

ONE = pd.DataFrame({"product": ["a"], "quantity": 1, "trips": 1})


def three(unit=1, **settings):
    x = np.array([8.5, 30.5, 56]) * unit
    slots = pd.DataFrame({"slot": list("ABC"), "x": x, "y": 40.5 * unit, "level": 1})
    return slotting.Problem(slots=slots, products=ONE, **settings)


def in_metres(problem, left=-731.2, front=4_000_000.3):
    def placed(table):
        return table.assign(x=left + 2.7 * table["x"], y=front + 1.4 * table["y"])

    slots = placed(problem.slots).assign(level=1.6 * (problem.slots["level"] - 1))
    return problem.replace(
        slots=slots, docks=placed(problem.docks), positions="metres", heights="metres"
    )


def test_a_trip_and_an_area_as_worked_by_hand():
    problem = three(positions="metres", metric="manhattan")
    floor = np.array([23.75, 1.75, 23.75]) + 1.4  # the dock is at x = 32.25, a bay in front
    assert list(slotting.slot_costs(problem)["time"]) == pytest.approx(0.6 + 2 * floor / 90)
    assert slotting.solve(problem).front["area"].tolist() == [34.58, 3.78]  # 24.7 and 2.7 by 1.4


@pytest.mark.parametrize("docks", [2, 0])
@pytest.mark.parametrize("method", ["exact", "milp", "nsga2", "coi"])
def test_a_grid_in_metres_from_any_origin_is_the_same_warehouse(method, docks):
    grid = slotting.generate(4, 3, 3, products=6, occupancy=0.5)
    grid = grid.replace(docks=grid.docks[:docks])
    options = {"population": 6, "generations": 2} if method == "nsga2" else {}
    counted, measured = (slotting.solve(p, method, **options) for p in (grid, in_metres(grid)))
    aim = "time" if method == "coi" else "cost"
    assert measured.front[aim].min() == pytest.approx(counted.front[aim].min())
    if method == "exact":
        assert np.allclose(measured.front, counted.front * [1, 1, 2.7 * 1.4])


@pytest.mark.slow
@settings(max_examples=20)
@given(problems())
def test_uneven_metres_against_brute_force(problem):
    slots = problem.slots.assign(x=problem.slots["x"] ** 2 + 0.5, y=problem.slots["y"] * 3 - 7.25)
    reach = {axis: slots[axis] - slots[axis].min() + 1 for axis in "xy"}
    every = outcomes(problem.replace(slots=slots.assign(**reach), positions="metres"))
    problem = problem.replace(slots=slots, positions="metres", pitch_x=1, pitch_y=1)
    found = set(slotting.solve(problem).front.round(6).itertuples(index=False, name=None))
    assert corners(every) <= found <= pareto(every)
    limit = min(area for *_, area in every)
    least = min(cost for cost, _, area in every if area == limit)
    assert slotting.build(problem, max_area=limit).solve().objective == pytest.approx(least)


def test_limits_and_figures_speak_of_square_metres(small):
    problem = in_metres(small)
    with pytest.raises(Infeasible, match=r"at least 11.34 m² \(8.10 × 1.40\)"):
        slotting.build(problem, max_area=11)
    result = slotting.solve(problem)
    assert result.front["area"][result.choose(cost=1, max_area=3 * 2.7 * 1.4)] == 11.34
    assert "m²" in plots.front(result).layout.xaxis2.title.text
    rack = plots.plan(result, 0)
    assert rack.layout.xaxis.title.text == "x (m)"
    assert sum(len(t.x) for t in rack.data if t.marker.coloraxis) == 6


def test_metres_are_saved_and_read_back(small, tmp_path):
    in_metres(small).write(tmp_path / "book.xlsx")
    assert slotting.read(tmp_path / "book.xlsx") == in_metres(small)


def test_counts_stay_whole_numbers(small):
    assert set(small.slots[["x", "y", "level"]].dtypes) == {np.dtype("int64")}
    with pytest.raises(DataError, match=r'(?s)column x \(8.5\).*positions="metres".*column y'):
        three()
    with pytest.raises(DataError, match='heights="metres"'):
        small.replace(slots=small.slots.assign(level=0.5))


def test_rack_numbers_that_look_like_coordinates_get_one_notice():
    with pytest.warns(DataNotice, match=r'x uses 3 of 1 to 560.*positions="metres"') as said:
        three(10).replace(fork_time=1)
    assert len(said) == 1


def test_millimetres_get_a_notice_and_ordinary_numbering_none(small):
    with pytest.warns(DataNotice, match="x spans 47,500 metres"):
        three(1000, positions="metres")
    odd = slotting.rack(30, 30, 1).assign(x=lambda slots: 2 * slots["x"] - 1)
    with warnings.catch_warnings(action="error"):
        assert len(small.replace(slots=odd).slots) == 900
