"""What the notebooks say of the cells that take a reader's own files is true."""

import nbformat
import openpyxl
import pandas as pd
import pytest

from estiba import crossdock, drivein, network
from tests.shared import NOTEBOOKS

pytestmark = [pytest.mark.notebook, pytest.mark.filterwarnings("always")]


def code_of(name):
    cells = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4).cells
    return [cell.source for cell in cells if cell.cell_type == "code"]


def run():
    names = {"display": print}
    for cell in code_of("11_your_own_data"):
        exec(cell, names)
    return names


def test_the_story_holds_and_a_second_run_keeps_the_readers_work(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names, printed = run(), capsys.readouterr().out
    for phrase in (
        "'42.000' is ambiguous",
        "'BOGOTA' as 'Bogotá'",
        "4 faults",
        "'Vasos'",
        "150 m²",
    ):
        assert phrase in printed
    assert names["roaster"].demand.iloc[0].tolist() == ["enero", "Bogotá", "007", 42_000]
    lines = pd.read_csv(names["sales_file"], sep=";", encoding="cp1252")
    sent = lines.Boxes[(lines.Boxes > 0) & (lines.Item != "Vasos")]
    assert names["steps"][::3] == [lines.Boxes.sum(), sent.sum()]
    assert names["billed"].demand.quantity.sum() == sent.sum()
    assert "lacks 19 of its 28 days" in names["cut_short"].notices[0]
    assert not names["sales"].notices
    assert names["best"].saving == pytest.approx(names["today"].objective - names["best"].objective)
    assert names["today"].ok
    assert names["today"].objective > names["one_manager"].objective > names["best"].objective
    assert {"Bogotá", "Pereira"} <= set(names["best"].sites.site)
    assert not {"Bogotá", "Pereira"} <= set(names["one_manager"].sites.site)

    book = openpyxl.load_workbook(names["mine"])
    book["sites"]["B2"] = 1
    book.save(names["mine"])
    assert run()["problem"].sites.rent[0] == 1


@pytest.mark.parametrize(
    ("name", "case", "sheet", "column"),
    [
        ("02_crossdock_further", crossdock, "products", "move_cost"),
        ("04_network_further", network, "sites", "rent"),
        ("06_drivein_further", drivein, "rack", "depth"),
    ],
)
def test_a_case_plans_the_workbook_as_the_reader_left_it(
    name, case, sheet, column, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    imports, *cells = code_of(name)
    (cell,) = [cell for cell in cells if cell.startswith("workbook = ")]
    names = {"mine": case.example()}
    exec(imports, names)
    exec(cell, names)

    book = openpyxl.load_workbook(names["workbook"])
    book[sheet].cell(2, [head.value for head in book[sheet][1]].index(column) + 1).value *= 2
    book.save(names["workbook"])
    edited = names["workbook"].read_bytes()
    solved = []
    solve = case.solve
    monkeypatch.setattr(case, "solve", lambda p, *a, **k: solved.append(p) or solve(p, *a, **k))
    exec(cell, names)

    assert names["workbook"].read_bytes() == edited
    assert getattr(solved[0], sheet)[column][0] == 2 * getattr(case.example(), sheet)[column][0]
