"""From a roster to a notebook for each student."""

import re
import secrets
import tempfile
from pathlib import Path

import nbformat
from tqdm import tqdm

from estiba.errors import DataError
from estiba.marking.assignment import Assignment, is_test
from estiba.marking.classroom import Classroom
from estiba.marking.reports import marks_of
from estiba.marking.submissions import rebuild
from estiba.tables import Column, Table, read_table

_ID = ("estudiante", "código", "matrícula", "id", "student id", "id number", "username")
STUDENT = Column("student", "id", "The student's identifier.", aliases=_ID)
_NAMES = {
    "name": ("nombre", "nombre completo", "full name"),
    "first_name": ("nombres", "given name"),
    "last_name": ("apellidos", "apellido", "surname", "family name"),
}
ROSTER = Table(
    "roster",
    "The students of a class.",
    (STUDENT, *(Column(n, "text", "A name.", aliases=a, optional=True) for n, a in _NAMES.items())),
    key=("student",),
)
_FILE_NAME = re.compile(r"\w[\w.@+ -]{0,99}(?<!\.)")


def hand_out(assignment: Assignment, roster: Path, class_folder: Path, seconds: int) -> Path:
    """Write the handouts, and return their folder. Students who have data already keep it."""
    rows = read_table(roster, ROSTER).to_dict("records")
    if bad := [row["student"] for row in rows if not _FILE_NAME.fullmatch(str(row["student"]))]:
        raise DataError(
            f"{roster.name}: {bad[0]!r} can't be part of a file's name. An identifier begins with "
            "a letter or a digit, and may also hold spaces and . @ + - _"
        )
    room = Classroom(assignment, class_folder)
    _require_full_marks(assignment, seconds)
    room.release()
    secret, folder = _secret(class_folder / "secret.txt"), room.folder / "handouts"
    folder.mkdir(exist_ok=True)
    for row in tqdm(rows, "Handing out", unit="student", disable=None, leave=False):
        student = str(row["student"])
        if student not in room.students:
            room.students[student] = {"data": assignment.variant(secret, student)}
        name = " ".join(row[part] for part in _NAMES if isinstance(row.get(part), str))
        room.students[student] |= {"student": row["student"], "name": name}
        room.save_students()
        handout = room.handout(room.students[student]["data"])
        nbformat.write(handout, folder / f"{assignment.name}-{student}.ipynb")
    return folder


def _secret(path: Path) -> str:
    if not path.exists():
        path.touch(0o600)
        path.write_text(secrets.token_hex(16) + "\n", encoding="utf-8")
    if not (secret := path.read_text(encoding="utf-8-sig").strip()):
        raise DataError(f"{path} is empty. Write a secret in it, or delete it to get one.")
    return secret


def _require_full_marks(assignment: Assignment, seconds: int) -> None:
    """Mark the worked answers as if a student had handed them in."""
    with tempfile.TemporaryDirectory() as scratch:
        room = Classroom(assignment, Path(scratch))
        room.release()
        data = assignment.variant("", "worked")
        cells = [cell for cell in assignment.notebook.cells if not is_test(cell)]
        room.grade("worked", rebuild(room.handout(data), cells)[0], data, seconds)
        for part in marks_of(room, "worked"):
            if not part.written and part.mark != part.out_of:
                raise DataError(
                    f"The worked answers earn {part.mark:g} of {part.out_of:g} for {part.name}, so "
                    f"nothing was handed out.\n{part.text}"
                )
