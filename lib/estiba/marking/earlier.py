"""Start the ledger of a class that the first release of ``estiba-class`` marked without one."""

import csv
import hashlib
import json
from dataclasses import replace

import nbformat

from estiba.marking.classroom import SECONDS, Classroom, save
from estiba.marking.intake import Intake
from estiba.marking.ledger import Batch, Choice, Event, Reported, Setting
from estiba.marking.sheets import number
from estiba.marking.work import Handout

_RELEASE = "0.1.0"
_MOST_SECONDS = 3600


def adopt(room: Classroom) -> None:
    """Enter the class's hand-ins, marks and time limit. Every file stays where it is."""
    name = room.assignment.name
    released = room.folder / "nbgrader" / "release" / name / f"{name}.ipynb"
    if room.ledger.hand_ins or released.with_name("version.txt").exists() or not released.exists():
        return
    notebook = nbformat.read(released, as_version=4)
    room.keep_release("first", notebook)
    intake = Intake(room, Handout(notebook))
    grades = _grades(room)
    batch = Batch([])
    events: list[Event] = []
    for student in room.students:
        if not (path := room.folder / "received" / f"{student}.ipynb").exists():
            continue
        hand_in = intake.describe(
            len(batch.hand_ins) + 1, f"received/{path.name}", path.read_bytes()
        )
        hand_in = replace(hand_in, student=student, sure=True, account="")
        save(room.kept(hand_in), path.read_bytes())
        batch.hand_ins.append(hand_in)
        row = grades.get(student, {})
        marks = {part: number(row.get(part) or "") for part in (*room.assignment.points, "total")}
        if hand_in.kind == "foreign" and marks["total"]:
            events.append(Choice(hand_in.number, student))
        events.append(Reported(student, marks, [], hand_in.number, ""))
    if batch.hand_ins:
        room.ledger.add(batch, *events, Setting("seconds", str(_seconds(room))))


def _grades(room: Classroom) -> dict[str, dict[str, str]]:
    if not (path := room.folder / "grades.csv").exists():
        return {}
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        return {row.get("student", "").removeprefix("'"): row for row in csv.DictReader(file)}


def _seconds(room: Classroom) -> int:
    """The limit of the last run. It was kept only as part of each notebook's digest."""
    name = room.assignment.name
    root = room.folder / "nbgrader"
    files = [root / "source" / name / file.name for file in room.assignment.files]
    stamps = sorted(root.glob("autograded/*/*/digest.txt"), key=lambda path: path.stat().st_mtime)
    if not stamps or not all(file.exists() for file in files):
        return SECONDS
    submitted = root / "submitted" / stamps[-1].parent.parent.name / name / f"{name}.ipynb"
    cells = [cell.source for cell in nbformat.read(submitted, as_version=4).cells]
    rest = json.dumps([[file.read_text(encoding="utf-8") for file in files], cells])[1:]
    stamp = stamps[-1].read_text()
    for seconds in range(1, _MOST_SECONDS + 1):
        if hashlib.sha256(f'["{_RELEASE}", {seconds}, {rest}'.encode()).hexdigest() == stamp:
            return seconds
    return SECONDS
