import pandas as pd
import pytest

from estiba import Infeasible, docks
from estiba.docks import plots
from tests.docks.weeks import ALL_DAY, conflicts, small, windows

NIGHT = windows(("late", None, 6, 6), ("early", None, 1, 1))
MONDAY = pd.Timestamp("2021-06-14")


def two_trucks(first, second, **more):
    lines = [("late", first, 30, "food"), ("early", second, 10, "bleach")]
    return small(lines, **{"windows": NIGHT, **ALL_DAY, **more})


def test_a_visit_runs_into_the_next_day_only_where_the_site_never_closes():
    problem = small([("late", 1, 30)], windows=NIGHT[:1], **ALL_DAY)
    assert docks.solve(problem).timetable[["start", "slots"]].to_numpy().tolist() == [[6, 3]]
    with pytest.raises(Infeasible, match="would end in slot 8"):
        docks.solve(problem.replace(slot_minutes=239))


@pytest.mark.parametrize(
    ("days", "door"),
    [
        (("Mon", "martes"), "B"),
        (("Mon", "Wed"), "A"),
        ((1, 2), "B"),
        ((1, 3), "A"),
        ((MONDAY, MONDAY + pd.Timedelta(days=1)), "B"),
        ((MONDAY, MONDAY + pd.Timedelta(days=2)), "A"),
        (("D1", "D2"), "B"),
    ],
)
def test_the_door_stays_taken_into_the_next_day_and_no_later_one(days, door):
    assert docks.solve(two_trucks(*days)).assignment.door.tolist() == ["A", door]


def test_conflicts_hold_across_midnight():
    result = docks.solve(two_trucks(1, 2, conflicts=conflicts(("food", "bleach"))))
    assert result.assignment.door.tolist() == ["A", "C"]


@pytest.mark.parametrize(
    ("late", "early", "broken"),
    [
        (("A", 6), ("A", 3), set()),
        (("A", 6), ("A", 2), {"overlap"}),
        (("A", 6), ("B", 2), {"conflict"}),
        (("B", 6), ("A", 1), {"conflict"}),
        (("A", 4), ("A", 1), set()),
        (("A", 7), ("C", 1), {"closing"}),
    ],
)
def test_the_checker_follows_a_visit_into_the_next_day(late, early, broken):
    problem = two_trucks(1, 2, windows=None, conflicts=conflicts(("food", "bleach")))
    rows = [(1, "late", *late, 3), (2, "early", *early, 1)]
    plan = pd.DataFrame(rows, columns=["day", "supplier", "door", "start", "slots"])
    report = docks.check(problem, assignment=plan[["supplier", "door"]], timetable=plan)
    assert {violation.split(":")[0] for violation in report.violations} == broken


def test_the_next_days_grid_and_chart_show_the_truck_that_is_still_there():
    result = docks.solve(two_trucks(1, 2))
    assert result.grid(2).A.tolist() == ["late", "late", "", "", "", ""]
    assert result.door_use.peak_slots.tolist() == [2, 1, 0]
    for figure in (plots.day(result, 2), plots.plan(result)):
        assert (-1,) in [trace.base for trace in figure.data if trace.type == "bar"]
        assert "closing" not in str(figure.to_dict())


def test_the_causes_speak_of_both_days():
    with pytest.raises(Infeasible, match="slots from 1 to 1 on Tue"):
        docks.solve(two_trucks("Mon", "Tue", doors=1))
    with pytest.raises(Infeasible, match="on Mon and Tue, late"):
        docks.solve(two_trucks("Mon", "Tue", doors=2, conflicts=conflicts(("food", "bleach"))))
    with pytest.raises(Infeasible, match="longer than the day"):
        docks.solve(small([("s", 1, 70)], **ALL_DAY))
