"""An assignment's source, and the variant of it that each student gets."""

import io
import random
import runpy
from contextlib import redirect_stdout
from pathlib import Path
from pprint import pformat
from typing import Any

import nbformat

from estiba.errors import DataError, Infeasible

DATA = "data"  # the nbgrader ID of the cell that holds a student's own data
NOT_RUN = "skip-execution"  # the tag of pictures and self-checks, which marking leaves out
OWNER = "# Generated data for student "
_DRAWS = 500


def cell_name(cell: Any) -> str | None:
    """The ID that nbgrader knows a cell by."""
    return cell.metadata.get("nbgrader", {}).get("grade_id")


def is_answer(cell: Any) -> bool:
    """Whether the student writes in this cell."""
    return cell.metadata.get("nbgrader", {}).get("solution", False)


def is_test(cell: Any) -> bool:
    """Whether running this cell gives a mark."""
    return cell.metadata.get("nbgrader", {}).get("grade", False) and not is_answer(cell)


class Assignment:
    """A folder with an nbgrader source notebook of the same name, and ``hidden.py``."""

    def __init__(self, folder: Path) -> None:
        self.name = folder.resolve().name
        self.files = [folder / f"{self.name}.ipynb", folder / "hidden.py"]
        if missing := [file.name for file in self.files if not file.is_file()]:
            raise DataError(f"{folder} is not an assignment: it has no {' or '.join(missing)}.")
        self.notebook = nbformat.read(self.files[0], as_version=4)
        if DATA not in map(cell_name, self.notebook.cells):
            raise DataError(f"{self.files[0]} has no cell with the nbgrader ID {DATA!r}.")
        self._hidden = runpy.run_path(str(self.files[1]))

    def worked(self, data: str) -> dict[str, Any]:
        """What the worked answers define, when ``data`` is the code of the data cell."""
        names: dict[str, Any] = {}
        for cell in self.notebook.cells:
            left_out = is_test(cell) or NOT_RUN in cell.metadata.get("tags", [])
            if cell.cell_type == "code" and not left_out:
                code = data if cell_name(cell) == DATA else cell.source
                with redirect_stdout(io.StringIO()):
                    exec(compile(code, f"{self.name}: {cell_name(cell)}", "exec"), names)
        return names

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
