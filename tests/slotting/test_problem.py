import subprocess
import sys

import pandas as pd
import pytest

from estiba import DataError, DataNotice, Infeasible, slotting
from tests.shared import SHARED


@pytest.mark.parametrize(
    ("metric", "metres", "minutes"),
    [("chebyshev", 12, 4 / 10), ("manhattan", 12 + 10, 22 / 100 + 4 / 10)],
)
def test_a_trip_as_worked_by_hand(metric, metres, minutes):
    problem = slotting.Problem(
        slots=pd.DataFrame({"slot": ["s"], "x": [5], "y": [10], "level": [3]}),
        products=pd.DataFrame({"product": ["p"], "quantity": [1], "trips": [1]}),
        docks=pd.DataFrame({"dock": ["d"], "x": [1], "y": [0], "share": [1]}),
        **{"metric": metric, "pitch_x": 3, "pitch_y": 1, "pitch_level": 2, "fork_time": 1},
        **{"drive_speed": 100, "lift_speed": 10, "drive_cost": 1, "lift_cost": 5},
    )
    expected = [2 * (metres + 5 * 4), 1 + 2 * minutes, 50]
    assert slotting.solve(problem).front.iloc[0].tolist() == pytest.approx(expected)


def test_docks_count_by_their_shares(company):
    alone = [company.replace(docks=company.docks.iloc[[d]].assign(share=1)) for d in (0, 1)]
    first, second = (slotting.slot_costs(problem)["time"] for problem in alone)
    assert list(slotting.slot_costs(company)["time"]) == pytest.approx(0.6 * first + 0.4 * second)


def test_measured_times_replace_the_geometry_and_leave_the_costs(company):
    measured = slotting.slot_costs(company.replace(slots=company.slots.assign(time=2)))
    assert (measured["time"] == 2).all()
    assert measured["cost"].equals(slotting.slot_costs(company)["cost"])


def test_without_docks_trips_start_at_the_middle_of_the_front(small):
    problem = small.replace(slots=slotting.rack(9, 4, 1))
    assert slotting.solve(problem, "coi").plan(0)["slot"].str.startswith("05").sum() >= 2
    assert slotting.slot_costs(problem).nsmallest(1, "time")["slot"].item() == "05-01-1"


def test_slots_are_rounded_up_but_not_by_rounding_error(small):
    products = small.products.assign(quantity=[2.1, 2.11, 0], trips=[6, 6, 0])
    problem = small.replace(products=products, slot_capacity=0.7)
    needs = slotting.slot_needs(problem)
    assert needs["slots"].tolist() == [3, 4, 0]
    assert needs["trips_per_slot"].tolist() == [2, 1.5, 0]
    assert len(slotting.solve(problem).plan(0)) == 7


@pytest.mark.parametrize("method", ["exact", "nsga2", "milp", "random"])
def test_more_slots_needed_than_exist(small, method):
    with pytest.raises(Infeasible, match=r"need 13 slots and only 12 exist: 1 too few.*share"):
        slotting.solve(small.replace(slot_capacity=450), method)


def test_dock_shares_must_sum_to_one(company):
    with pytest.raises(DataError, match=r"must sum to 1, but 0.6 \+ 0.6 = 1.2"):
        company.replace(docks=company.docks.assign(share=0.6))
    thirds = pd.DataFrame({"dock": [1, 2, 3], "x": [1, 9, 17], "y": 0, "share": 0.333})
    assert len(company.replace(docks=thirds).docks) == 3


def test_half_measured_slots_and_trips_without_stock_are_refused_together(small):
    slots = small.slots.assign(time=small.slots["time"].mask(small.slots.index == 4))
    with pytest.raises(DataError, match=r"(?s)every slot or for none.*needs some stock"):
        small.replace(slots=slots, products=small.products.assign(quantity=[1, 0, 1]))


def test_a_problem_with_no_stock_is_refused(small):
    with pytest.raises(DataError, match="nothing to slot"):
        small.replace(products=small.products.assign(quantity=0, trips=0))


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_write_then_read(name, tmp_path):
    problem = slotting.generate(4, 3, 2).replace(metric="manhattan")
    problem.write(tmp_path / name)
    assert slotting.read(tmp_path / name) == problem


@pytest.mark.parametrize(("slots", "levels"), [(1, 5), (37, 1), (3100, 6)])
def test_a_rack_of_any_number_of_slots(slots, levels):
    grid = slotting.rack(slots=slots, levels=levels)
    assert len(grid) == grid["slot"].nunique() == slots
    assert not grid.duplicated(["x", "y", "level"]).any()
    assert grid["level"].max() <= levels and abs(grid["x"].max() - grid["y"].max()) <= 1


def test_generated_stock_has_the_size_asked_for_and_follows_the_seed():
    problem = slotting.generate(10, 10, 4, products=30, occupancy=0.5, seed=3)
    assert (len(problem.slots), len(problem.products)) == (400, 30)
    assert slotting.slot_needs(problem)["slots"].sum() == 200
    assert problem == slotting.generate(10, 10, 4, products=30, occupancy=0.5, seed=3)
    assert problem != slotting.generate(10, 10, 4, products=30, occupancy=0.5, seed=4)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: slotting.rack(3), "either x and y, or slots"),
        (lambda: slotting.rack(3, 0), "y must be a whole number"),
        (lambda: slotting.rack(slots=10**9), "the limit is"),
        (lambda: slotting.generate(occupancy=1.2), "occupancy"),
        (lambda: slotting.generate(2, 2, 1, products=9), "9 products need a slot each"),
        (lambda: slotting.example(9), "no example 9"),
    ],
)
def test_bad_sizes_are_named(call, words):
    with pytest.raises(DataError, match=words):
        call()


def test_the_published_fronts_are_the_thesis_rows():
    source = SHARED / "sources" / "slotting.txt"
    if not source.exists():
        pytest.skip("The text of the thesis is not beside the checkout.")
    text = source.read_text(encoding="utf-8").replace(",0", ".0")
    fronts = slotting.published("fronts")
    assert fronts["trial"].value_counts().to_dict() == {"company": 31, "6": 27}
    for row in fronts.itertuples():
        assert f" {row.individual}\t{row.cost}.0\t{row.time}.0\t{row.area}.0\n" in text


@pytest.mark.slow
def test_importing_the_case_leaves_the_heavy_libraries_alone():
    heavy = "{'plotly', 'ipywidgets', 'pymoo', 'numba'}"
    code = f"import sys, estiba.slotting; sys.exit(bool({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_floor_called_level_0_costs_the_same(tmp_path):
    usual = slotting.generate(3, 3, 3)
    with pytest.warns(DataNotice, match="level 0 is the floor"):
        lowered = usual.replace(slots=usual.slots.assign(level=usual.slots["level"] - 1))
    assert slotting.solve(lowered).front.equals(slotting.solve(usual).front)
    lowered.write(tmp_path / "problem.xlsx")
    with pytest.warns(DataNotice, match="level 0 is the floor"):
        assert slotting.read(tmp_path / "problem.xlsx") == lowered


def test_aisles_may_have_letters(small):
    lettered = small.slots.assign(x="A" + small.slots["x"].astype(str))
    with pytest.warns(DataNotice, match="A1"):
        assert small.replace(slots=lettered).slots["x"].equals(small.slots["x"])
