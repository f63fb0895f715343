"""What the prose of 11_your_own_data says of its cells is true."""

import nbformat
import openpyxl
import pytest

from tests.shared import NOTEBOOKS

pytestmark = [pytest.mark.notebook, pytest.mark.filterwarnings("always")]


def run():
    names = {}
    for cell in nbformat.read(NOTEBOOKS / "11_your_own_data.ipynb", as_version=4).cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    return names


def test_the_story_holds_and_a_second_run_keeps_the_readers_work(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names, printed = run(), capsys.readouterr().out
    for phrase in ("'42.000' is ambiguous", "'BOGOTA' as 'Bogotá'", "4 faults", "150 m²"):
        assert phrase in printed
    assert names["roaster"].demand.iloc[0].tolist() == ["enero", "Bogotá", "007", 42_000]
    assert names["today"].ok
    assert names["today"].objective > names["one_manager"].objective > names["best"].objective
    assert {"Bogotá", "Pereira"} <= set(names["best"].sites.site)
    assert not {"Bogotá", "Pereira"} <= set(names["one_manager"].sites.site)

    book = openpyxl.load_workbook(names["mine"])
    book["sites"]["B2"] = 1
    book.save(names["mine"])
    assert run()["problem"].sites.rent[0] == 1
