import openpyxl
import pandas as pd
import pytest

from estiba import DataError, docks
from estiba.errors import DataNotice
from tests.docks.weeks import conflicts, small, windows


def test_trips_round_up_by_zone_on_the_week_and_slots_by_day():
    lines = [
        ("s", "Mon", "z", 0.1),
        ("s", "Tue", "z", 2.7),
        ("s", "Wed", "z", 0.2),
        ("s", "Tue", "y", 7.4),
    ]
    problem = small([("s", "Mon", 1)], doors=1).replace(
        deliveries=pd.DataFrame(lines, columns=["supplier", "day", "zone", "volume"]),
        distances=pd.DataFrame({"door": "A", "zone": ["z", "y"], "metres": [200, 2000]}),
    )
    result = docks.solve(problem)
    assert result.objective == pytest.approx(3 * 1 + 8 * 10)
    assert result.timetable.slots.tolist() == [1, 2, 1]
    assert result.workload[["pallets", "travel"]].sum().tolist() == pytest.approx([11, 83])
    assert docks.solve(problem.replace(speed=6, trip_volume=2)).objective == pytest.approx(84)


def test_loose_cargo_takes_longer_and_makes_no_more_trips():
    problem = small([("s", "Mon", 25)])
    loose = problem.replace(deliveries=problem.deliveries.assign(palletised=False))
    assert docks.solve(loose).timetable.slots.tolist() == [5]
    assert docks.solve(loose).objective == docks.solve(problem).objective


def test_a_supplier_who_brings_nothing_needs_no_door():
    result = docks.solve(small([("s", "Mon", 5), ("idle", "Tue", 0)]))
    assert result.assignment.supplier.tolist() == ["s"]
    assert (result.grid("Tue") == "").all().all()


def test_a_closed_door_keeps_its_neighbours_apart():
    lines = [("bread", "Mon", 60, "food"), ("bleach", "Mon", 50, "cleaning")]
    problem = small(lines, conflicts=conflicts(("food", "cleaning")))
    closed = problem.replace(doors=problem.doors.assign(closed=[False, True, False]))
    assert docks.solve(closed).assignment.door.tolist() == ["A", "C"]


def test_a_days_own_window_overrides_the_general_one():
    booked = windows(("s", "Tue", 2, 2), ("s", None, 5, None))
    result = docks.solve(small([("s", "Mon", 20), ("s", "Tue", 20)], windows=booked))
    assert result.timetable.start.tolist() == [5, 2]


def test_conflicts_that_look_like_slips_get_a_notice():
    problem = small([("bread", "Mon", 10, "food"), ("soap", "Mon", 10, "bleach")])
    with pytest.warns(DataNotice, match="did you mean 'bleach'"):
        docks.solve(problem.replace(conflicts=conflicts(("food", "blech"))))
    problem = problem.replace(conflicts=conflicts(("food", "bleach")))
    with pytest.warns(DataNotice, match="no delivery says"):
        docks.solve(problem.replace(deliveries=problem.deliveries.drop(columns="goods")))


def test_two_times_on_one_date_are_not_two_days():
    early, late = pd.Timestamp("2021-06-14 08:00"), pd.Timestamp("2021-06-14 10:00")
    with pytest.raises(DataError, match="leave out the time of day"):
        small([("s", early, 60), ("t", late, 60)], doors=1)


def test_days_may_be_dates():
    monday = pd.Timestamp("2021-06-14")
    problem = small([("s", monday, 20)], windows=windows(("s", monday, 3, 3)))
    assert docks.solve(problem).grid("2021-06-14").A.tolist() == ["", "", "s", "s", "", ""]


def test_a_door_needs_only_a_name(tmp_path):
    problem = small([("s", "Mon", 20), ("t", "Tue", 20)]).replace(doors={"door": list("ABC")})
    problem.write(tmp_path / "week")
    assert docks.solve(docks.read(tmp_path / "week")).assignment.door.tolist() == ["A", "A"]
    one_each = problem.replace(doors=problem.doors.assign(max_suppliers=1))
    assert docks.solve(one_each).objective == 60


def test_lines_add_up_and_an_exact_repeat_is_reported():
    assert docks.solve(small([("s", "Mon", 14), ("s", "Mon", 15)])).timetable.slots.tolist() == [3]
    with pytest.warns(DataNotice, match="1 line.* one of s.s. They are all counted"):
        result = docks.solve(small([("s", "Mon", 15)] * 2))
    assert (result.objective, result.timetable.slots.tolist()) == (30, [3])


@pytest.mark.parametrize(
    ("option", "notice"),
    [
        ({"loose_factor": 3}, "loose_factor changes nothing"),
        ({"windows": windows(("s", "Tue", 1, 2))}, "1 row.* match no visit"),
    ],
)
def test_an_option_with_nothing_to_work_on_gives_one_notice(option, notice):
    with pytest.warns(DataNotice, match=notice) as said:
        docks.solve(small([("s", "Mon", 10), ("t", "Tue", 10)], **option).replace(speed=6))
    assert len(said) == 1


def test_an_unknown_zone_is_a_fault_with_its_sheet_and_row(tmp_path):
    problem = small([("s", "Mon", 10), ("t", "Mon", 10), ("idle", "Mon", 0)])
    problem.write(tmp_path / "week.xlsx")
    book = openpyxl.load_workbook(tmp_path / "week.xlsx")
    column = [cell.value for cell in book["deliveries"][1]].index("zone") + 1
    for row in (2, 3, 4):
        book["deliveries"].cell(row, column, "attic")
    book.save(tmp_path / "week.xlsx")
    with pytest.raises(DataError, match=r"(?s)2 faults.*deliveries.*row 3.*attic.* distances"):
        docks.read(tmp_path / "week.xlsx")
