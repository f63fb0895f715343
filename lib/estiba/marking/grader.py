"""All that we ask of nbgrader: to release an assignment, to run a notebook, and its gradebook."""

import json
import logging
import os
import shutil
import sysconfig
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader.api import Comment, Grade, Gradebook
from nbgrader.converters import Autograde, BaseConverter, GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import Execute
from traitlets.config import Config

from estiba.errors import DataError
from estiba.marking.assignment import Assignment, cell_name, is_test
from estiba.marking.execution import ExecuteOrSkip
from estiba.marking.ledger import NBGRADER, HandMark
from estiba.marking.runs import Run


class Grader:
    """nbgrader's own course directory, which is ``nbgrader`` in the given folder."""

    def __init__(self, assignment: Assignment, folder: Path) -> None:
        # nbgrader runs `alembic` by name, which an environment that isn't activated hides.
        scripts = sysconfig.get_path("scripts")
        path = os.environ.get("PATH", os.defpath)
        if scripts not in path.split(os.pathsep):
            os.environ["PATH"] = os.pathsep.join([scripts, path])
        self._assignment = assignment
        self._root = folder / "nbgrader"
        self._log = folder / "nbgrader.log"
        if set("[*?") & set(str(self._root)):
            raise DataError(f"nbgrader can't work in {folder}: its path has [, * or ?.")

    def release(self) -> NotebookNode:
        """The notebook without its tests and worked answers, which nbgrader then knows."""
        released = self._notebook("release")
        stamp = released.with_name("version.txt")
        if not stamp.exists() or stamp.read_text() != self._assignment.version:
            self._require_the_same_cells()
            source = self._notebook("source").parent
            source.mkdir(parents=True, exist_ok=True)
            for file in self._assignment.files:
                shutil.copyfile(file, source / file.name)
            config = Config()
            config.ClearSolutions.code_stub = {"python": "...  # your code here"}
            config.ClearSolutions.text_stub = "*Double-click here, and write your answer.*"
            self._convert(GenerateAssignment, config)
            # nbgrader copies it beside the released notebook, where someone might hand it out.
            released.with_name("hidden.py").unlink()
            stamp.write_text(self._assignment.version)
        return nbformat.read(released, as_version=4)

    def run(self, student: str, work: NotebookNode, right: dict[str, float], seconds: int) -> Run:
        """Run a notebook and its tests. ``right`` holds the right numbers for its data."""
        path = self._notebook("submitted", student)
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(work, path)
        path.with_name("expected.json").write_text(json.dumps(right), encoding="utf-8")
        config = Config()
        config.Execute.timeout = seconds
        config.Autograde.permissions = 644
        config.Autograde.autograde_preprocessors = [
            ExecuteOrSkip if step is Execute else step
            for step in Autograde.autograde_preprocessors.default()
        ]
        self._convert(Autograde, config, student)
        name = self._assignment.name
        with self._gradebook() as gradebook:
            grades = gradebook.find_submission_notebook(name, name, student).grades
            scores = {grade.name: grade.auto_score for grade in grades}
        run = Run({}, {}, {}, right, seconds)
        for cell in nbformat.read(self._notebook("autograded", student), as_version=4).cells:
            if is_test(cell):
                part = str(cell_name(cell))
                run.marks[part] = scores[part]
                run.said[part] = "".join(out.get("text", "") for out in cell.outputs) + _error(cell)
            elif error := _error(cell):
                run.errors[cell.source] = error
        return run

    def entered(self) -> list[HandMark]:
        """The scores and comments that the instructor has entered in nbgrader's own pages."""
        with self._gradebook() as gradebook:
            grades = gradebook.db.query(Grade).filter(Grade.manual_score.isnot(None))
            marks = {(grade.student.id, grade.name): grade.manual_score for grade in grades}
            remarks = gradebook.db.query(Comment).filter(Comment.manual_comment.isnot(None))
            comments = {(one.student.id, one.name): one.manual_comment for one in remarks}
        keys = sorted(marks.keys() | comments.keys())
        return [HandMark(NBGRADER, *k, marks.get(k), comments.get(k, ""), None) for k in keys]

    def _require_the_same_cells(self) -> None:
        if not (self._root / "autograded").exists():
            return
        before = nbformat.read(self._notebook("source"), as_version=4).cells
        changed = set(map(cell_name, before)) ^ set(map(cell_name, self._assignment.notebook.cells))
        if names := sorted(filter(None, changed)):
            raise DataError(
                "Once work is marked, nbgrader lets no cell with an nbgrader ID be added or "
                f"removed. {self._assignment.files[0]} differs in: {', '.join(names)}."
            )

    def _notebook(self, step: str, student: str = ".") -> Path:
        name = self._assignment.name
        return self._root / step / student / name / f"{name}.ipynb"

    def _gradebook(self) -> Gradebook:
        return Gradebook(CourseDirectory(root=str(self._root)).db_url)

    def _convert(self, step: type[BaseConverter], config: Config, student: str = "*") -> None:
        name = self._assignment.name
        course = CourseDirectory(root=str(self._root), assignment_id=name, student_id=student)
        log = logging.Logger(name, logging.ERROR)
        log.addHandler(handler := logging.FileHandler(self._log, encoding="utf-8", delay=True))
        try:
            step(coursedir=course, config=config, force=True, log=log).start()
        except NbGraderException:
            lines = self._log.read_text(encoding="utf-8").splitlines() if self._log.exists() else []
            causes = [line for line in lines if "Error: " in line] or [f"see {self._log}"]
            raise DataError(f"nbgrader could not process the notebook ({causes[-1]}).") from None
        finally:
            handler.close()


def _error(cell: NotebookNode) -> str:
    """A cell's error without its traceback, which would show the hidden tests."""
    errors = [output for output in cell.get("outputs", []) if output.output_type == "error"]
    return "".join(f"{error.ename}: {error.evalue[:1000]}" for error in errors[:1])
