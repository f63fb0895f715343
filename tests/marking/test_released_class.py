"""A class's folder that cd1e348 wrote opens with its marks."""

import shutil

import pytest

from estiba.marking.ledger import Ledger
from tests.marking.students import ASSIGNMENTS
from tests.marking.toy import Course
from tests.shared import ROOT

pytest.importorskip("nbgrader")
pytestmark = pytest.mark.slow
SAVED = ROOT / "tests" / "fixtures" / "class-1"


def test_it_opens_with_its_marks_and_keeps_them_under_todays_assignment(tmp_path):
    folder = shutil.copytree(SAVED, tmp_path / "class")
    for assignment in (SAVED / "docks/nbgrader/source/docks", ASSIGNMENTS / "docks"):
        course = Course(tmp_path, assignment, folder)
        said = course.mark()
        assert "Changed" not in said
        assert "New marks" not in said
        grades = "docks/grades.csv"
        assert (folder / grades).read_bytes() == (SAVED / grades).read_bytes()
    assert "Show the arithmetic." in course.page("007")
    assert Ledger(course.folder / "ledger.jsonl").settings["seconds"] == "300"
    shutil.copytree(SAVED / "docks/received", tmp_path / "again")
    course.mark("again")
    assert len(course.table("hand-ins.csv")) == 3
