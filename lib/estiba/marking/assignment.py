"""An assignment's source, and the variant of it that each student gets."""

import hashlib
import io
import json
import random
import runpy
from contextlib import redirect_stdout, suppress
from pathlib import Path
from pprint import pformat
from typing import Any

import nbformat
from nbformat import NotebookNode

from estiba.errors import DataError, Infeasible

DATA = "data"  # the nbgrader ID of the cell that holds a student's own data
NOT_RUN = "skip-execution"  # the tag of pictures and self-checks, which marking leaves out
OWNER = "# Generated data for student "
_DRAWS = 500


def cell_name(cell: NotebookNode) -> str | None:
    """The ID that nbgrader knows a cell by."""
    return cell.metadata.get("nbgrader", {}).get("grade_id")


def is_answer(cell: NotebookNode) -> bool:
    """Whether the student writes in this cell."""
    return cell.metadata.get("nbgrader", {}).get("solution", False)


def is_test(cell: NotebookNode) -> bool:
    """Whether running this cell gives a mark."""
    return cell.metadata.get("nbgrader", {}).get("grade", False) and not is_answer(cell)


def is_written(cell: NotebookNode) -> bool:
    """Whether the instructor marks this cell."""
    return cell.metadata.get("nbgrader", {}).get("grade", False) and is_answer(cell)


def is_shown(cell: NotebookNode) -> bool:
    """Whether this cell is a picture or a self-check, which no mark depends on."""
    return NOT_RUN in cell.metadata.get("tags", [])


def digest(value: object) -> str:
    """A short fingerprint of a file's bytes, or of anything that JSON can hold."""
    content = value if isinstance(value, bytes) else json.dumps(value, sort_keys=True).encode()
    return hashlib.sha256(content).hexdigest()[:20]


class Assignment:
    """A folder with an nbgrader source notebook of the same name, and ``hidden.py``.

    Attributes:
        points: The most that each part can earn, with the written parts last.
        written: The parts that the instructor marks.
        version: Changes when a cell or ``hidden.py`` does, but not when the notebook is only run.
    """

    def __init__(self, folder: Path) -> None:
        self.name = folder.resolve().name
        self.files = [folder / f"{self.name}.ipynb", folder / "hidden.py"]
        if missing := [file.name for file in self.files if not file.is_file()]:
            raise DataError(f"{folder} is not an assignment: it has no {' or '.join(missing)}.")
        self.notebook = nbformat.read(self.files[0], as_version=4)
        cells = self.notebook.cells
        if DATA not in map(cell_name, cells):
            raise DataError(f"{self.files[0]} has no cell with the nbgrader ID {DATA!r}.")
        self._hidden = runpy.run_path(str(self.files[1]))
        graded = [*filter(is_test, cells), *filter(is_written, cells)]
        self.points = {str(cell_name(cell)): cell.metadata.nbgrader.points for cell in graded}
        self.written = [str(cell_name(cell)) for cell in filter(is_written, cells)]
        roles = [(cell_name(cell), cell.source, is_answer(cell), is_shown(cell)) for cell in cells]
        self.version = digest([roles, self.points, self.files[1].read_text(encoding="utf-8")])

    def worked(self, data: str) -> dict[str, Any]:
        """What the worked answers define, when ``data`` is the code of the data cell."""
        names: dict[str, Any] = {}
        for cell in self.notebook.cells:
            if cell.cell_type == "code" and not (is_test(cell) or is_shown(cell)):
                code = data if cell_name(cell) == DATA else cell.source
                with redirect_stdout(io.StringIO()):
                    exec(compile(code, f"{self.name}: {cell_name(cell)}", "exec"), names)
        return names

    def self_checks(self, data: str) -> list[str]:
        """The lines that the pictures and self-checks print for the worked answers."""
        names = self.worked(data)
        with redirect_stdout(io.StringIO()) as printed:
            for cell in filter(is_shown, self.notebook.cells):
                with suppress(Exception):  # no mark depends on them, and they may need IPython
                    exec(cell.source, dict(names))
        return printed.getvalue().splitlines()

    def variant(self, secret: str, student: str) -> str:
        """The code of a student's data cell: their first draw that is solvable and fair."""
        rng = random.Random(f"{secret}\n{self.name}\n{student}")  # seeded with its SHA-512
        for _ in range(_DRAWS):
            drawn = pformat(self._hidden["generate"](rng), width=90, sort_dicts=False, compact=True)
            data = f"{OWNER}{student}\ndata = " + drawn.replace("\n", "\n       ")
            try:
                if self._hidden["fair"](self.worked(data)["answers"]):
                    return data
            except Infeasible:
                continue
        raise DataError(f"{self.files[1]}: none of {_DRAWS} draws is solvable and fair.")
