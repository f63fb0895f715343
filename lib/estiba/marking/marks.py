"""From a folder of submissions to marks."""

import hashlib
import json
import shutil
from pathlib import Path

from tqdm import tqdm

from estiba._version import __version__
from estiba.errors import DataError
from estiba.marking import by_hand, reports
from estiba.marking.assignment import Assignment
from estiba.marking.classroom import Classroom
from estiba.marking.submissions import collect, owner, read_cells, rebuild


def mark(
    assignment: Assignment, submissions: Path, class_folder: Path, seconds: int, again: bool = False
) -> list[str]:
    """Mark what is new or changed, and write the reports. Return lines for the instructor."""
    room = Classroom(assignment, class_folder)
    if not room.students:
        raise DataError(f"{assignment.name} has not been handed out in {class_folder}.")
    if not submissions.is_dir():
        raise DataError(f"{submissions} is not a folder. If it is an archive, unpack it first.")
    if room.folder.is_relative_to(submissions.resolve()):
        raise DataError(f"{submissions} holds the class's own files. Give submissions a folder.")
    entered = by_hand.read(room)  # before the long part, in case it has a fault
    room.release()
    files, strays = collect(submissions, room.students, assignment.name)
    (received := room.folder / "received").mkdir(exist_ok=True)
    notes, parts = {}, {}
    for student in tqdm(room.students, "Marking", unit="student", disable=None, leave=False):
        kept, found = received / f"{student}.ipynb", files.get(student, [])
        if len(found) > 1:
            listed = ", ".join(str(path.relative_to(submissions)) for path in found)
            notes[student] = [f"Not marked. Keep one of these files: {listed}."]
            continue
        if found and found[0].resolve() != kept:
            shutil.copyfile(found[0], kept)
        try:
            notes[student] = _grade(room, student, kept, seconds, again)
            parts[student] = reports.marks_of(room, student)
        except DataError as error:
            notes[student] = [f"Not marked. {error}"]
    for student, note in by_hand.apply(room, entered, parts):
        notes[student].append(note)
    return [
        *(f"{student}: {note}" for student in notes for note in notes[student]),
        *(f"Not marked, as no student's submission: {path}" for path in strays),
        *reports.write(room, parts, notes),
    ]


def _grade(room: Classroom, student: str, file: Path, seconds: int, again: bool) -> list[str]:
    """Run a submission, unless nothing has changed since its last run. Return notes on it."""
    if not file.exists():
        raise DataError("Nothing was handed in.")
    data, cells = room.students[student]["data"], read_cells(file)
    work, notes = rebuild(room.handout(data), cells or [])
    if cells is None:
        notes = ["The file is not a notebook."]
    elif owner(cells) not in (None, student):
        notes.append("The notebook holds another student's data. It was marked on the right data.")
    sources = [source.read_text(encoding="utf-8") for source in room.assignment.files]
    everything = json.dumps([__version__, seconds, sources, [cell.source for cell in work.cells]])
    digest = hashlib.sha256(everything.encode()).hexdigest()
    stamp = room.notebook("autograded", student).with_name("digest.txt")
    if again or not stamp.exists() or stamp.read_text() != digest:
        room.grade(student, work, data, seconds)
        stamp.write_text(digest)
    if reports.was_stopped(room, student):
        notes.append("A cell ran too long or ended Python, and was left out.")
    return notes
