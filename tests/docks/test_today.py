"""The saving against today's plan, in each form that a warehouse might give it."""

import openpyxl
import pandas as pd
import pytest

from estiba import DataError, docks
from estiba.docks import today as pricing
from estiba.errors import DataNotice
from tests.docks.weeks import conflicts, every_plan, random_week, small, windows

WEEK = small([("first", "Mon", 30), ("first", "Tue", 10), ("large", "Mon", 50)])


@pytest.fixture(scope="module")
def best():
    return docks.solve(WEEK)


def doors(**door_of):
    return pd.DataFrame(door_of.items(), columns=["supplier", "door"])


def test_a_plan_saves_nothing_against_itself(tmp_path):
    result = docks.solve(docks.generate(40, 4, contamination=True, booked=0.3), gap=0.05)
    visits = result.timetable
    result.to_excel(tmp_path / "plan.xlsx")
    result.assignment.to_csv(tmp_path / "doors.csv", index=False)
    visits.to_csv(tmp_path / "gate.csv", index=False)
    visits.to_csv(tmp_path / "timetable.csv", index=False)
    forms = [
        result,
        {"assignment": result.assignment, "timetable": visits},
        {"timetable": visits.drop(columns="slots")},
        result.assignment,
        visits,
        visits[["day", "supplier", "door"]],
        *tmp_path.iterdir(),
    ]
    for form in forms:
        compared = result.against(form)
        assert (compared.saving, compared.today.violations) == (0, [])


def test_the_saving_adds_up_on_screen_and_in_the_workbook(best, tmp_path):
    compared = best.against(assignment=doors(first="A", large="C"))
    assert (compared.today.objective, compared.cost, compared.saving) == (190, 130, 60)
    for shown in (repr(compared), compared._repr_html_()):
        assert "190, this plan saves 60 (31.6%)" in shown
    compared.to_excel(tmp_path / "plan.xlsx")
    summary = pd.read_excel(tmp_path / "plan.xlsx", "summary", index_col=0, engine="openpyxl").value
    assert summary[["today's cost", "plan's cost", "saving"]].tolist() == [190, 130, 60]


def test_doors_edited_in_a_workbook_get_a_new_timetable(best, tmp_path):
    best.to_excel(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    book["assignment"]["B2"] = "C"
    book.save(tmp_path / "plan.xlsx")
    with pytest.warns(DataNotice, match="worked out again"):
        compared = best.against(tmp_path / "plan.xlsx")
    assert (compared.saving, compared.today.ok) == (40, True)


@pytest.mark.parametrize(
    ("today", "message"),
    [
        (doors(first="A", larg="B"), "row 1: the problem has no supplier 'larg'. Did you mean"),
        (doors(first="A", large="Z"), "row 1: the problem has no door 'Z'"),
        (doors(first="A"), "large has 0 doors"),
        (doors(first="A", large="B").assign(day="Mon"), "first on Tue needs one visit"),
        (doors(first="A", large="B").assign(day=["Mon", None]), "row 1: day is blank"),
        (doors(), "no rows"),
        (None, "no rows"),
    ],
)
def test_unknown_names_and_work_undone_give_no_saving(best, today, message):
    with pytest.raises(DataError, match=message):
        best.against(today)


def test_an_overfull_door_is_priced_and_listed(best):
    compared = best.against(doors(first="A", large="A"))
    assert compared.saving == -40
    assert compared.today.violations == ["closing: door A on Mon needs 8 slots, and has 6"]


@pytest.mark.parametrize("starts", [{}, {"start": 1}])
def test_a_supplier_that_changes_door_is_priced_visit_by_visit(best, starts):
    visits = pd.DataFrame(
        {"day": ["Mon", "Tue", "Mon"], "supplier": ["first", "first", "large"], "door": [*"BAA"]}
    ).assign(**starts)
    for assignment in ({}, {"assignment": doors(first="B", large="A")}):
        today = best.against(timetable=visits, **assignment).today
        assert (today.objective, today.broken) == (30 * 2 + 10 + 50, ["same door"])


def test_doors_break_a_rule_about_times_only_if_every_timetable_does(monkeypatch):
    problem = small(
        [("bread", "Mon", 30, "food"), ("soap", "Mon", 20, "bleach")],
        conflicts=conflicts(("food", "bleach")),
        windows=windows(("soap", None, 2, 2)),
    )
    today = doors(bread="A", soap="B")
    queued = docks.priority_timetable(problem, today)
    result = docks.solve(problem)
    assert result.against(assignment=today, timetable=queued).today.broken == ["window", "conflict"]
    assert result.against(today).today.ok
    result = docks.solve(problem.replace(windows=windows(("soap", None, 3, 3))))
    assert result.against(today).today.broken == ["conflict"]
    assert result.against(doors(bread="A", soap="A")).today.broken == ["window"]
    monkeypatch.setattr(pricing, "SECONDS", 1e-9)
    with pytest.warns(DataNotice, match="too few"):
        assert result.against(today).today.objective == 70


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 5])
def test_doors_are_found_workable_exactly_when_brute_force_finds_so(seed):
    problem = random_week(seed)
    routes = problem.distances.groupby("door").filter(lambda rows: len(rows) == 2).door.unique()
    problem = problem.replace(
        doors=problem.doors.assign(closed=~problem.doors.door.isin(routes[:2]))
    )
    suppliers = problem.deliveries.supplier.unique()
    choices = pd.MultiIndex.from_product([routes[:2]] * len(suppliers))
    plans = (pd.DataFrame({"supplier": suppliers, "door": choice}) for choice in choices)
    reports = [pricing.price(problem, plan, {}) for plan in plans]
    workable = sorted(report.objective for report in reports if report.ok)
    assert workable == pytest.approx(sorted(travel for travel, _ in every_plan(problem)))
