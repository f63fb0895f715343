"""check reads a plan from the workbook that to_excel wrote, as someone left it."""

from contextlib import nullcontext
from functools import cache
from importlib import import_module

import openpyxl
import pytest

from estiba import DataNotice, network, tables
from tests.shared import CASES, ROOT
from tests.tables.spreadsheets import refusal

pytestmark = pytest.mark.filterwarnings("error")
SHEETS = {
    "crossdock": "putaway",
    "network": "assignment",
    "drivein": "moves",
    "slotting": "plan",
    "docks": "timetable",
}


@cache
def solved(name):
    case = import_module(f"estiba.{name}")
    problem = case.read(ROOT / "tests" / "fixtures" / "format-1" / name)
    return case, problem, case.solve(problem)


def edit(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_a_saved_plan_passes_until_a_row_is_deleted(name, tmp_path):
    case, problem, result = solved(name)
    result.to_excel(path := tmp_path / "plan.xlsx")
    edit(path, lambda book: book.create_sheet("my notes"))
    report = case.check(problem, path)
    same = case.check(problem, result.plan(result.knee()) if name == "slotting" else result)
    assert report.ok
    assert report.objective == pytest.approx(same.objective)

    edit(path, lambda book: book[SHEETS[name]].delete_rows(2))
    with pytest.warns(DataNotice) if name == "network" else nullcontext():
        assert not case.check(problem, str(path)).ok


def test_moving_a_customer_sets_aside_the_old_flows_and_areas(tmp_path):
    _, problem, result = solved("network")
    result.to_excel(path := tmp_path / "plan.xlsx")
    moved = result.assignment.copy()
    moved.loc[0, "site"] = next(site for site in problem.sites.site if site != moved.site[0])
    edit(
        path, lambda book: book["assignment"].cell(2, list(moved).index("site") + 1, moved.site[0])
    )
    with pytest.warns(DataNotice, match="still describes the plan before"):
        report = network.check(problem, path)
    assert report.ok
    assert report.objective == pytest.approx(network.check(problem, moved).objective)
    assert report.objective > result.objective


def test_an_edit_that_cannot_count_is_noticed(tmp_path):
    case, problem, result = solved("drivein")
    result.to_excel(path := tmp_path / "plan.xlsx")
    edit(path, lambda book: book["driver"].delete_rows(2))
    with pytest.warns(DataNotice, match="changes to 'driver' do not count.* from 'moves'"):
        assert case.check(problem, path).ok


def test_a_fault_names_its_sheet_and_row(tmp_path):
    case, problem, result = solved("drivein")
    result.to_excel(path := tmp_path / "plan.xlsx")
    edit(path, lambda book: book["moves"].cell(3, list(result.moves).index("level") + 1, "top"))
    assert "sheet moves, row 3, column level: 'top'" in refusal(case.check, problem, path)
    assert "has no table assignment" in refusal(network.check, solved("network")[1], path)


def test_one_csv_file_and_a_table_over_two_sheets(tmp_path):
    _, problem, result = solved("network")
    result.assignment.to_csv(tmp_path / "today.csv", index=False)
    halves = {"flows": result.flows[:2], "flows 2": result.flows[2:]}
    tables.write_workbook(tmp_path / "long.xlsx", {"assignment": result.assignment, **halves})
    for name in ("today.csv", "long.xlsx"):
        report = network.check(problem, tmp_path / name)
        assert (report.ok, report.objective) == (True, pytest.approx(result.objective))
