import pickle

import openpyxl
import pandas as pd
import pytest

from estiba import DataError, Infeasible, drivein
from tests.drivein import small

STAYS = (None, None)


@pytest.mark.parametrize(
    ("times", "stock", "words"),
    [
        ([(5, 3)], (), "pallet 1 leaves before it arrives, at 5"),
        ([(5, 5)], (), "at the moment it arrives"),
        ([STAYS], (), "needs a lane, level and position"),
        ([(1, 2)], [("A", 1, 1)], "only opening stock has a place"),
        ([STAYS], [("A", 3, 1)], "only 2 levels of 3"),
        ([STAYS], [("A", 1, 4)], "only 2 levels of 3"),
        ([STAYS], [("Z", 1, 1)], "Z"),
        ([STAYS], [("A", 2, 2)], "floats: lane A, level 2, position 1 is empty"),
        ([STAYS] * 2, [("A", 1, 1)] * 2, "overlaps: pallet 1 is at lane A, level 1, position 1"),
        ([STAYS] * 2, [("A", 1, 1), ("A", 1, 2)], "holds 2 pallets and level 2 holds 0"),
    ],
)
def test_faults_are_named(times, stock, words):
    with pytest.raises(DataError, match=words):
        small.problem([(2, 3)], times, stock)


def test_numbers_and_timestamps_do_not_mix():
    problem = small.problem([(1, 1)], [(1, 2)])
    with pytest.raises(DataError, match="both be numbers"):
        problem.replace(pallets=problem.pallets.assign(leaves=pd.Timestamp("2024-05-20")))


@pytest.mark.parametrize(
    "run", [drivein.solve, drivein.build, drivein.rolling, drivein.calibrate, drivein.Forklift]
)
def test_overflow_says_when_and_by_how_much(run):
    problem = small.problem([(1, 2)], [(1, 9), (2, 9), (3, 9), (4, 9)])
    words = "overflows at 3: 3 pallets for 2 places. The peak is 4 pallets, at 4. It needs 2 more"
    with pytest.raises(Infeasible, match=words):
        run(problem)


def test_a_pallet_may_take_the_place_of_one_that_leaves_at_that_time():
    assert drivein.solve(small.problem([(1, 1)], [(1, 2), (2, 3)])).objective == 0


def test_the_example_is_a_generated_week_with_the_published_totals():
    assert drivein.example() == drivein.generate("frunar", seed=0)
    for seed in (0, 1):
        problem = drivein.generate(seed=seed)
        pallets = problem.pallets
        assert problem.rack.value_counts(["levels", "depth"]).to_dict() == {(4, 6): 12, (4, 2): 12}
        assert (pallets.lane.count(), pallets.arrives.count(), pallets.leaves.count()) == (
            216,
            153,
            110,
        )
        assert set(pallets.arrives.dropna().dt.day) == set(range(16, 22))


def test_random_has_one_event_at_each_stage():
    pallets = drivein.generate("random", lanes=2, levels=2, depth=3, seed=4).pallets
    assert sorted([*pallets.arrives, *pallets.leaves]) == list(range(1, 25))


@pytest.mark.parametrize("occupancy", [0, 1])
@pytest.mark.parametrize("size", [1, 3])
def test_a_store_can_be_generated_at_the_extremes(occupancy, size):
    problem = drivein.generate("store", lanes=size, levels=size, depth=size, occupancy=occupancy)
    assert len(drivein.solve(problem, method="dedicated").layout()) == max(1, occupancy * size**3)


@pytest.mark.parametrize(
    "options", [{"kind": "lifo"}, {"lanes": 3}, {"kind": "fifo", "depth": 0}, {"seed": -1}]
)
def test_bad_requests_to_generate(options):
    with pytest.raises(DataError):
        drivein.generate(**options)


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_round_trip(tmp_path, name):
    problem = drivein.example()
    problem.write(tmp_path / name)
    assert drivein.read(tmp_path / name) == problem == pickle.loads(pickle.dumps(problem))


def test_the_published_tables():
    table = drivein.published("fifo")
    assert (len(table), table.greedy.sum(), round(table.greedy_seconds.sum())) == (45, 1648, 3813)
    assert (table.ilp1_gap_percent == 0).sum() == 7
    assert drivein.published("frunar").reshuffles.tolist() == [36, 16]
    with pytest.raises(DataError, match="Choose from"):
        drivein.published("5")


def test_names_come_back_as_given_and_stay_text_for_the_driver(tmp_path):
    rack = pd.DataFrame({"lane": ["<b>x</b>", 7], "levels": 1, "depth": [2, 1]})
    names = ["=1+1", 2, "007"]
    pallets = pd.DataFrame({"pallet": names, "arrives": [1, 2, 3], "leaves": [4, 5, None]})
    problem = drivein.Problem(rack=rack, pallets=pallets)
    for method in ("ilp2", "search"):
        result = drivein.solve(problem, method=method)
        assert set(result.moves.pallet) == set(names)
        assert set(result.moves.lane) == {"<b>x</b>", 7}
    result.to_excel(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book["driver"]["C2"].value.startswith("Store =1+1 in lane ")
    assert book["driver"].max_row == len(result.moves) + 1
    assert (book["moves"]["A2"].value, book["moves"]["A2"].data_type) == ("=1+1", "s")


def test_the_timeline_agrees_with_the_moves():
    result = drivein.solve(drivein.example(), method="abc")
    totals = result.timeline[["stored", "retrieved", "reshuffles"]].sum().tolist()
    assert totals == [153, 110, result.objective]
    assert result.moves.time.is_monotonic_increasing
    size = result.problem.rack.set_index("lane").eval("levels * depth")
    for row in result.timeline[::9].itertuples():
        layout = result.layout(int((result.moves.time <= row.time).sum()))
        lanes = layout.lane.unique()
        assert (len(layout), len(lanes), size[lanes].sum()) == row[-3:]


def test_a_store_too_large_to_generate_is_refused_before_any_work():
    with pytest.raises(DataError, match="lanes × levels × depth × days"):
        drivein.generate("store", lanes=10**6, levels=4, depth=6)
