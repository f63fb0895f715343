"""A class's folder that a release wrote opens with its marks."""

import shutil

import pytest

from estiba.marking.ledger import Ledger
from tests.marking.students import ASSIGNMENTS
from tests.marking.toy import Course
from tests.shared import ROOT

pytest.importorskip("nbgrader")
SAVED = ROOT / "tests" / "fixtures" / "class-1"


def test_a_class_with_a_ledger_opens_with_its_marks_choices_and_questions(no_kernel, tmp_path):
    saved = SAVED.with_name("class-2")
    course = Course(tmp_path, saved / "source/yard", shutil.copytree(saved, tmp_path / "class"))
    assert "Changed" not in course.mark()
    assert list(course.grades().values()) == ["97.5", "75", "", ""]
    assert "The work changed" in course.grades("note")["jrios@example.edu"]
    for name in ("hand-ins.csv", "upload/moodle-worksheet.csv"):
        assert (course.folder / name).read_bytes() == (saved / "yard" / name).read_bytes()


@pytest.mark.slow
def test_a_class_with_no_ledger_keeps_its_marks_even_under_todays_assignment(tmp_path):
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
