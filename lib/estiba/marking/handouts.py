"""From a roster to a notebook for each student."""

import secrets
import tempfile
from pathlib import Path

import nbformat
from tqdm import tqdm

from estiba.errors import DataError
from estiba.marking import earlier, uploads
from estiba.marking.assignment import Assignment, is_test
from estiba.marking.cells import Cell, read_cells
from estiba.marking.classroom import Classroom, Student, opened, save
from estiba.marking.grader import Grader
from estiba.marking.rosters import Roster, learn
from estiba.marking.work import Handout
from estiba.tables.read.names import key


def hand_out(
    assignment: Assignment, roster_file: Path, class_folder: Path, seconds: int | None = None
) -> list[str]:
    """Write the handouts. Students who have data keep it. Return lines for the instructor."""
    roster = Roster.read(roster_file)
    lines = _try_out(assignment, seconds or Classroom(assignment, class_folder).seconds)
    with opened(assignment, class_folder) as room:
        grader = Grader(assignment, room.folder)
        earlier.adopt(room)
        handout = room.handout(grader.release())
        room.ledger.set("seconds", seconds)
        students = _enrol(room, roster, _secret(class_folder / "secret.txt"))
        files = {}
        for student in students:
            files[student] = room.folder / "handouts" / f"{assignment.name}-{student}.ipynb"
            notebook = handout.with_data(room.students[student].data)
            save(files[student], nbformat.writes(notebook) + "\n")
        folder = room.folder / "handouts"
        lines.append(f"The handouts are in {folder}. Send each student only their own.")
        return lines + uploads.write_handouts(room, files)


def _enrol(room: Classroom, roster: Roster, secret: str) -> list[str]:
    """Give data to those on the roster who have none. Return everyone's identifier."""
    students = roster.match(room.students)
    taken = set(map(key, room.students))
    for person in roster.people:
        if person.row not in students:
            students[person.row] = str(person.identifier)
            if key(person.identifier) in taken:
                raise DataError(
                    f"Row {person.row} of the roster: another student has the identifier "
                    f"{person.identifier!r}."
                )
            taken.add(key(person.identifier))
    for person in tqdm(roster.people, "Handing out", unit="student", disable=None, leave=False):
        student = students[person.row]
        if student not in room.students:
            room.students[student] = Student(room.assignment.variant(secret, student))
        learn(room.students[student], person)
    room.save_students()
    roster.keep(room)
    return list(students.values())


def _secret(path: Path) -> str:
    if not path.exists():
        path.touch(0o600)
        path.write_text(secrets.token_hex(16) + "\n", encoding="utf-8")
    if not (secret := path.read_text(encoding="utf-8-sig").strip()):
        raise DataError(f"{path} is empty. Write a secret in it, or delete it to get one.")
    return secret


def _try_out(assignment: Assignment, seconds: int) -> list[str]:
    """Require that the worked answers earn every point, and that a blank handout earns none.

    Return a warning for each self-check that the worked answers fail.
    """
    data = assignment.variant("", "worked")
    right = assignment.worked(data)["answers"]
    with tempfile.TemporaryDirectory() as scratch:
        grader = Grader(assignment, Path(scratch))
        handout = Handout(grader.release())
        for who, notebook, share in (
            ("The worked answers earn", assignment.notebook, 1),
            ("A blank handout earns", handout.with_data(data), 0),
        ):
            work = handout.work(_without_tests(notebook), data)
            run = grader.run("trial", work.notebook, right, seconds)
            for part, mark in run.marks.items():
                if abs(mark - share * assignment.points[part]) > 1e-6:
                    raise DataError(
                        f"{who} {mark:g} of {assignment.points[part]:g} for {part}, so nothing was "
                        f"handed out. A test must end with the points earned.\n{run.said[part]}"
                    )
    failed = [line for line in assignment.self_checks(data) if line.startswith("✗")]
    return [f"The worked answers fail a self-check: {line[1:].strip()}" for line in failed]


def _without_tests(notebook: nbformat.NotebookNode) -> list[Cell]:
    cells = [cell for cell in notebook.cells if not is_test(cell)]
    return read_cells(nbformat.writes(nbformat.NotebookNode(notebook, cells=cells)).encode()) or []
