"""A class's folder that cd1e348 wrote opens with its marks."""

import shutil

import pytest

from estiba.marking.command import main
from tests.shared import ROOT

pytest.importorskip("nbgrader")
SAVED = ROOT / "tests" / "fixtures" / "class-1"


def test_it_opens_with_its_marks(tmp_path):
    folder = shutil.copytree(SAVED, tmp_path / "class")
    (tmp_path / "in").mkdir()
    source = SAVED / "docks" / "nbgrader" / "source" / "docks"
    assert main(["mark", str(source), str(tmp_path / "in"), str(folder), "--seconds=300"]) == 0
    grades = "docks/grades.csv"
    assert (folder / grades).read_bytes() == (SAVED / grades).read_bytes()
