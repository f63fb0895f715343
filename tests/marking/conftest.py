import pytest

from tests.marking.toy import Course, InProcess


@pytest.fixture
def no_kernel(monkeypatch):
    pytest.importorskip("nbgrader")
    monkeypatch.setattr(InProcess, "runs", [])
    for module in ("handouts", "marks"):
        monkeypatch.setattr(f"estiba.marking.{module}.Grader", InProcess)


@pytest.fixture
def course(no_kernel, tmp_path):
    """A class that has not been given the assignment yet."""
    return Course(tmp_path)


@pytest.fixture
def yard(course):
    """Ana, Beto and Carla have their handouts."""
    course.hand_out()
    return course
