"""What is written reads back the same, runs no formula, and destroys nothing."""

import csv
import io
import tempfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from estiba import tables
from estiba.tables.read.names import key, tidy
from estiba.tables.write import saving, workbooks
from tests.tables.shop import Shop, shop
from tests.tables.spreadsheets import refusal, save

AWKWARD = ["=1+1", "+57", "-x", "@a", "'q", "<b>x</b>", "<r>x</r>", "{=1}", "http://a", "007", "NA",
           "1E5", "a,b;c", 'say "x"', "two\nlines", "_x0041_", "Ñandú", "TRUE", "8"]  # fmt: skip
NAMES = st.one_of(
    st.sampled_from(AWKWARD),
    st.text("'=-07.,; a\"é", max_size=4),
    st.integers(-9, 10**15),
    st.floats(0.001, 100),
).map(tidy)


def with_products(names, quantity=1.0):
    demand = {"period": 1, "site": "Cali", "product": pd.Series(names, dtype=object)}
    return shop(products={"product": demand["product"]}, demand=demand | {"quantity": quantity})


def contents(path):
    return {p: p.read_bytes() for p in path.rglob("*") if p.is_file()}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["shop", "shop.xlsx"])
@settings(max_examples=40, deadline=None)
@example(AWKWARD, 1.125)
@example(["7", "8"], 0.1 + 0.2)
@example([7, "A"], 1e-9)
@example(["'", 7], 1e15)
@given(
    st.lists(NAMES.filter(lambda n: n is not None), min_size=1, unique_by=key), st.floats(0, 1e15)
)
def test_round_trip_keeps_names_their_types_and_every_digit(name, names, quantity):
    with tempfile.TemporaryDirectory() as folder:
        with_products(names, quantity).write(Path(folder, name))
        back = Shop.read(Path(folder, name))
    assert [(type(n), n) for n in back.demand["product"].tolist()] == [(type(n), n) for n in names]
    assert set(back.demand.quantity) == {quantity}


@pytest.mark.parametrize("name", ["shop", "shop.xlsx"])
def test_round_trip_of_every_kind(tmp_path, name):
    problem = shop(
        sites=shop().sites.assign(doors=[None, 2], open=[False, None], kind=["frío", None]),
        visits={
            "arrives": pd.to_datetime(
                ["2021-04-03", "2021-04-03 08:30:15.000123"], format="ISO8601"
            ),
            "note": ["12", None],
            "=own": [1.125, None],
        },
        aisle=1.125,
        night=True,
        budget=2000,
    )
    problem.write(tmp_path / name)
    back = Shop.read(tmp_path / name)
    assert back == problem
    pd.testing.assert_frame_equal(back.sites, problem.sites)
    pd.testing.assert_frame_equal(back.visits, problem.visits)


def test_no_cell_is_a_formula(tmp_path):
    problem = with_products(AWKWARD)
    problem.write(tmp_path / "shop")
    with (tmp_path / "shop/products.csv").open(encoding="utf-8-sig") as file:
        assert not any(row[0][0] in "=+-@" for row in csv.reader(file))
    tables.write_workbook(buffer := io.BytesIO(), {"plan": pd.DataFrame({"=head": AWKWARD})})
    cells = openpyxl.load_workbook(buffer)["plan"]["A"]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}
    assert [cell.value for cell in cells[:8]] == ["=head", *AWKWARD[:7]]


def test_writing_again_replaces_our_tables_and_nothing_else(folder):
    shop(rates={"site": ["Cali"], "P1": [1]}).write(folder)
    (folder / "README.md").write_text("mine")
    shop(levels=2).write(folder)
    assert Shop.read(folder) == shop(levels=2)
    assert (folder / "README.md").read_text() == "mine"


def test_files_that_are_not_ours_stay(tmp_path):
    (tmp_path / "sites.csv").write_text("mine")
    theirs = save(tmp_path / "theirs.xlsx", {"sites": [["mine"]]})
    shop().write(ours := tmp_path / "ours.xlsx")
    shop().write(annotated := tmp_path / "annotated.xlsx")
    book = openpyxl.load_workbook(annotated)
    book.create_sheet("my sums")
    book.save(annotated)
    before = contents(tmp_path)
    for path in (tmp_path, theirs, annotated):
        with pytest.raises(FileExistsError):
            shop().write(path)
    for path in (theirs, ours):
        with pytest.raises(FileExistsError):
            tables.write_workbook(path, {"plan": shop().sites})
    assert contents(tmp_path) == before


@pytest.mark.parametrize(("name", "step"), [("shop", "write_csv"), ("shop.xlsx", "add_sheet")])
def test_a_full_disk_leaves_the_old_copy_whole(tmp_path, monkeypatch, name, step):
    shop().write(tmp_path / name)
    before, real, calls = contents(tmp_path), getattr(saving, step), []

    def failing(*arguments):
        calls.append(real(*arguments))
        if len(calls) == 2:
            raise OSError("No space left")

    monkeypatch.setattr(saving, step, failing)
    with pytest.raises(OSError, match="No space"):
        with_products(["other"]).write(tmp_path / name)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("failing_move", range(8))
def test_a_locked_file_leaves_the_old_folder_whole(folder, monkeypatch, failing_move):
    before, real, moves = contents(folder), Path.replace, iter(range(100))

    def replace(source, destination):
        if next(moves) == failing_move:
            raise PermissionError("open in Excel")
        return real(source, destination)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(PermissionError):
        with_products(["other"]).write(folder)
    assert contents(folder) == before


def test_what_cannot_be_written_is_refused_and_not_cut_short(tmp_path, monkeypatch):
    assert ".xlsx" in refusal(shop().write, tmp_path / "shop.ods")
    assert ".xlsx" in refusal(tables.write_workbook, tmp_path / "plan.csv", {})
    long = pd.DataFrame({"note": ["x" * 40_000]})
    assert "longer than" in refusal(tables.write_workbook, tmp_path / "plan.xlsx", {"a": long})
    monkeypatch.setattr(workbooks, "EXCEL_ROWS", 3)
    assert "Write CSV files instead" in refusal(shop().write, tmp_path / "shop.xlsx")
    assert contents(tmp_path) == {}


@pytest.mark.filterwarnings("error")
def test_a_template_explains_itself_and_reads_as_its_example(tmp_path):
    shop().write_template(path := tmp_path / "template.xlsx")
    assert Shop.read(path) == shop()
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == [
        "read me",
        "sites",
        "products",
        "demand",
        "rates",
        "visits",
        "settings",
    ]
    assert [c.value for c in book["sites"][1]] == [
        "site",
        "rent (money per m²)",
        "kind",
        "doors",
        "open",
        "berths",
    ]
    rules = {str(rule.sqref): rule for rule in book["sites"].data_validations.dataValidation}
    assert rules["B1"].prompt == "Its rent."
    assert (rules["B2:B1048576"].type, rules["B2:B1048576"].formula1) == ("decimal", "0")
    assert rules["C2:C1048576"].formula1 == '"dry,cold"'
    assert book["sites"]["A2"].number_format == "@"
    lists = [rule.formula1 for rule in book["demand"].data_validations.dataValidation]
    assert "'sites'!$A$2:$A$1048576" in lists


def test_a_template_that_was_filled_in_is_never_replaced(tmp_path):
    shop().write_template(path := tmp_path / "template.xlsx")
    shop().write_template(path)
    book = openpyxl.load_workbook(path)
    book["sites"]["B2"] = 99
    book.save(path)
    with pytest.raises(FileExistsError):
        shop().write_template(path)
    assert Shop.read(path).sites.rent[0] == 99


@pytest.mark.parametrize("target", ["folder", "book.xlsx"])
def test_saved_files_are_drafted_and_left_with_ordinary_permissions(tmp_path, monkeypatch, target):
    (tmp_path / "plain").mkdir()
    (tmp_path / "plain" / "file").touch()
    modes, replace = set(), Path.replace

    def watched(draft, place):
        modes.add(draft.parent.stat().st_mode)  # which, on Windows, the file takes with it
        return replace(draft, place)

    monkeypatch.setattr(Path, "replace", watched)
    shop().write(tmp_path / target)
    assert modes == {(tmp_path / "plain").stat().st_mode}
    assert len({path.stat().st_mode for path in tmp_path.rglob("*") if path.is_file()}) == 1
