"""One assignment in a class's folder: its students, and nbgrader's own course directory."""

import json
import logging
import os
import shutil
import sysconfig
from copy import deepcopy
from pathlib import Path
from typing import Any

import nbformat
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import Execute
from traitlets.config import Config

from estiba.errors import DataError
from estiba.marking.assignment import DATA, Assignment, cell_name
from estiba.marking.execution import ExecuteOrSkip


class Classroom:
    """The files under ``<class folder>/<assignment>``."""

    def __init__(self, assignment: Assignment, class_folder: Path) -> None:
        # nbgrader runs `alembic` by name, which an environment that isn't activated hides.
        scripts, path = sysconfig.get_path("scripts"), os.environ.get("PATH", os.defpath)
        if scripts not in path.split(os.pathsep):
            os.environ["PATH"] = os.pathsep.join([scripts, path])
        self.assignment = assignment
        self.folder = class_folder.resolve() / assignment.name
        self._root = self.folder / "nbgrader"
        if set("[*?") & set(str(self._root)):
            raise DataError(f"nbgrader can't work in {self.folder}: its path has [, * or ?.")
        self._register = self.folder / "students.json"
        self.students: dict[str, dict[str, Any]] = {}
        if self._register.exists():
            self.students = json.loads(self._register.read_text(encoding="utf-8"))

    def save_students(self) -> None:
        """Keep each student's name and data: marking uses what was really handed out."""
        draft = self._register.with_suffix(".new")
        draft.write_text(json.dumps(self.students, indent=1), encoding="utf-8")
        draft.replace(self._register)

    def notebook(self, step: str, student: str = ".") -> Path:
        """Where the notebook is after one of nbgrader's steps, such as "autograded"."""
        name = self.assignment.name
        return self._root / step / student / name / f"{name}.ipynb"

    def gradebook(self) -> Gradebook:
        """nbgrader's database of marks."""
        return Gradebook(CourseDirectory(root=str(self._root)).db_url)

    def release(self) -> None:
        """Have nbgrader record the tests, and take them and the worked answers out."""
        source = self.notebook("source").parent
        source.mkdir(parents=True, exist_ok=True)
        for file in self.assignment.files:
            shutil.copyfile(file, source / file.name)
        config = Config()
        config.ClearSolutions.code_stub = {"python": "...  # your code here"}
        config.ClearSolutions.text_stub = "*Double-click here, and write your answer.*"
        self._convert(GenerateAssignment, config)
        # nbgrader copies it beside the released notebook, where someone might hand it out.
        self.notebook("release").with_name("hidden.py").unlink()

    def handout(self, data: str) -> nbformat.NotebookNode:
        """The released notebook, with one student's data."""
        notebook = nbformat.read(self.notebook("release"), as_version=4)
        cell = next(cell for cell in notebook.cells if cell_name(cell) == DATA)
        cell.source = data
        return notebook

    def grade(self, student: str, work: nbformat.NotebookNode, data: str, seconds: int) -> None:
        """Have nbgrader run a student's notebook, and record its marks."""
        work, path = deepcopy(work), self.notebook("submitted", student)
        for cell in work.cells:
            if cell_name(cell) == DATA:  # or nbgrader would put the source's data back
                del cell.metadata["nbgrader"]
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(work, path)
        expected = self.assignment.worked(data)["answers"]
        path.with_name("expected.json").write_text(json.dumps(expected), encoding="utf-8")
        config = Config()
        config.Execute.timeout = seconds
        config.Autograde.permissions = 644
        config.Autograde.autograde_preprocessors = [
            ExecuteOrSkip if step is Execute else step
            for step in Autograde.autograde_preprocessors.default()
        ]
        self._convert(Autograde, config, student)

    def _convert(self, step: Any, config: Config, student: str = "*") -> None:
        name = self.assignment.name
        course = CourseDirectory(root=str(self._root), assignment_id=name, student_id=student)
        log, path = logging.Logger(name, logging.ERROR), self.folder / "nbgrader.log"
        log.addHandler(handler := logging.FileHandler(path, encoding="utf-8", delay=True))
        try:
            step(coursedir=course, config=config, force=True, log=log).start()
        except NbGraderException:
            raise DataError(f"nbgrader could not process the notebook: see {path}.") from None
        finally:
            handler.close()
