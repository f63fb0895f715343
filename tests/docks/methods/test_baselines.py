import pandas as pd
import pytest

from estiba import DataError, docks
from tests.docks.weeks import small


def test_two_phase_overflows_and_says_so():
    problem = small([("rare", "Mon", 40), ("often", "Mon", 30), ("often", "Tue", 5)])
    thesis = docks.solve(problem, "two_phase")
    assert thesis.timetable.query("day == 'Mon'").supplier.tolist() == ["often", "rare"]
    assert docks.check(problem, thesis).violations == ["closing: door A on Mon runs to slot 7 of 6"]
    assert thesis.status == "feasible"
    assert "can't be worked" in repr(thesis) and "be worked" in thesis._repr_html_()
    assert thesis.grid("Mon").A.tolist() == ["often"] * 3 + ["rare"] * 4
    assert docks.solve(problem).objective == thesis.objective + 35
    assert docks.priority_timetable(problem, thesis.assignment).equals(thesis.timetable)
    with pytest.raises(DataError, match="often needs one of"):
        docks.priority_timetable(problem, thesis.assignment[:1])
    with pytest.raises(DataError, match="more than one row"):
        docks.priority_timetable(problem, pd.concat([thesis.assignment] * 2))


def test_rules_of_thumb_follow_their_own_order():
    problem = small([("first", "Mon", 30), ("large", "Mon", 40)])
    assert docks.solve(problem, "first_free").assignment.door.tolist() == ["A", "B"]
    assert docks.solve(problem, "nearest").assignment.door.tolist() == ["B", "A"]
    tight = small([(s, "Mon", v) for s, v in enumerate([20, 20, 40, 40])], doors=2)
    with pytest.raises(DataError, match="may still exist"):
        docks.solve(tight, "first_free")
    assert docks.solve(tight).status == "optimal"


def test_whoever_the_nearest_door_rule_leaves_out_chooses_first_next_time():
    problem = small([("large", "Mon", 40), ("fussy", "Mon", 30)], doors=2)
    problem = problem.replace(
        deliveries=problem.deliveries.assign(zone=["z", "y"]),
        distances=pd.concat([problem.distances, problem.distances[:1].assign(zone="y")]),
    )
    assert docks.solve(problem, "nearest").assignment.door.tolist() == ["B", "A"]
    with pytest.raises(DataError, match="may still exist"):
        docks.solve(small([(s, "Mon", 40) for s in "abc"], doors=2), "nearest")
