import pandas as pd
import pytest

from estiba import DataError, docks
from tests.docks.weeks import conflicts, small, windows

PROBLEM = small(
    [("bread", "Mon", 20, "food"), ("soap", "Mon", 15, "cleaning"), ("rice", "Mon", 10, "food")],
    conflicts=conflicts(("cleaning", "food")),
    windows=windows(("rice", None, 2, 4)),
)
GOOD = {"bread": ("A", 1, 2), "rice": ("A", 3, 1), "soap": ("B", 5, 2)}


def plan(**changes):
    rows = [("Mon", s, *visit) for s, visit in (GOOD | changes).items() if visit]
    timetable = pd.DataFrame(rows, columns=["day", "supplier", "door", "start", "slots"])
    return {"assignment": timetable[["supplier", "door"]], "timetable": timetable}


def rules(problem, plan):
    broken = set(docks.check(problem, plan).broken)
    assert broken <= set(docks.RULES)
    return broken


def test_a_good_plan_is_scored():
    report = docks.check(PROBLEM, **plan())
    assert report.ok
    assert report.objective == 20 + 10 + 2 * 15


@pytest.mark.parametrize(
    ("changes", "broken"),
    [
        ({"bread": ("A", 0, 2)}, {"opening"}),
        ({"soap": ("B", 6, 2)}, {"closing"}),
        ({"soap": ("B", 5, 1)}, {"length"}),
        ({"soap": ("B", 4, 3)}, {"length"}),
        ({"rice": ("A", 2, 1)}, {"overlap"}),
        ({"rice": ("C", 1, 1)}, {"window"}),
        ({"rice": ("A", 5, 1), "soap": ("C", 5, 2)}, {"window"}),
        ({"soap": ("B", 3, 2)}, {"conflict"}),
        ({"bread": ("C", 4, 2)}, {"conflict"}),
        ({"soap": ("B", 4, 2)}, set()),
        ({"soap": ("C", 1, 2)}, set()),
        ({"soap": None}, {"one door", "visit"}),
        ({"soap": ("Z", 5, 2)}, {"unknown name", "route"}),
        ({"ghost": ("C", 1, 1)}, {"unknown name", "visit"}),
    ],
)
def test_each_rule_of_the_timetable(changes, broken):
    assert rules(PROBLEM, plan(**changes)) == broken


@pytest.mark.parametrize(
    ("change", "broken"),
    [
        ({"max_volume": 29.9}, {"volume"}),
        ({"max_volume": 30}, set()),
        ({"max_suppliers": 1}, {"suppliers"}),
        ({"closed": [False, True, False]}, {"closed"}),
    ],
)
def test_each_limit_of_a_door(change, broken):
    assert rules(PROBLEM.replace(doors=PROBLEM.doors.assign(**change)), plan()) == broken


def test_the_two_tables_must_agree_and_list_everything_once():
    good = plan()
    assert rules(PROBLEM, good | {"assignment": plan(soap=("C", 5, 2))["assignment"]}) == {
        "one door"
    }
    assert rules(PROBLEM, good | {"assignment": pd.concat([good["assignment"]] * 2)}) == {
        "one door"
    }
    assert "visit" in rules(PROBLEM, good | {"timetable": pd.concat([good["timetable"]] * 2)})
    assert rules(PROBLEM, good | {"timetable": good["timetable"][:0]}) == {"visit"}
    with pytest.raises(DataError, match="timetable"):
        docks.check(PROBLEM, good["assignment"])


def test_a_supplier_at_two_doors_is_priced_by_its_visits():
    problem = small([("s", "Mon", 10), ("s", "Tue", 20)])
    result = docks.solve(problem)
    report = docks.check(problem, result, timetable=result.timetable.assign(door=["A", "C"]))
    assert (report.objective, report.broken) == (10 + 3 * 20, ["same door"])
