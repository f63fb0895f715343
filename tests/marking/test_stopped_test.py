"""A student's function may end Python only when a test calls it."""

import csv

import nbformat
import pytest

pytest.importorskip("nbgrader")

from estiba.marking.command import main
from tests.marking.students import ASSIGNMENTS, cell, changed, solved

pytestmark = pytest.mark.slow


def test_a_model_that_ends_python_in_a_test_costs_no_other_part(tmp_path):
    docks = ASSIGNMENTS / "docks"
    folder = tmp_path / "class"
    (roster := tmp_path / "roster.csv").write_text("student\nana")
    assert main(["hand-out", str(docks), str(roster), str(folder)]) == 0
    work = solved(folder, "ana", "docks")
    model = cell(work, "build-model")
    model.source = changed(model.source, "return lp, x", "import os; os._exit(1)")
    nbformat.write(work, tmp_path / "ana.ipynb")
    assert main(["mark", str(docks), str(tmp_path / "ana.ipynb"), str(folder)]) == 0
    with (folder / "docks" / "grades.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert (row["cost"], row["model"]) == ("15", "0")
