"""From a download of submissions to marks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from tqdm import tqdm

from estiba.errors import DataError
from estiba.marking import by_hand, earlier, feedback, reports, uploads
from estiba.marking.assignment import Assignment, digest
from estiba.marking.classroom import Classroom, opened
from estiba.marking.grader import Grader
from estiba.marking.intake import choose, take_in
from estiba.marking.results import Marker, Result
from estiba.marking.rosters import Roster, learn
from estiba.marking.runs import Run
from estiba.marking.versions import versions_of
from estiba.marking.work import Work


@dataclass(frozen=True)
class Options:
    """The options of ``estiba-class mark``, by their names there."""

    seconds: int | None = None
    again: bool = False
    choose: Sequence[str] = ()
    ignore: Sequence[str] = ()
    roster: Path | None = None
    column: str | None = None
    out_of: float | None = None


def mark(assignment: Assignment, download: Path, class_folder: Path, options: Options) -> list[str]:
    """Mark what is new or changed, and write the reports. Return lines for the instructor."""
    if not (class_folder / assignment.name / "students.json").exists():
        raise DataError(f"{assignment.name} has not been handed out in {class_folder}.")
    with opened(assignment, class_folder) as room:
        if room.folder.is_relative_to(download.resolve()):
            raise DataError(f"{download} holds the class's own files. Give submissions a folder.")
        by_hand.read(room)  # before the long part, in case it has a fault
        grader = Grader(assignment, room.folder)
        earlier.adopt(room)
        handout = room.handout(grader.release())
        lines = _take_roster(room, Roster.read(options.roster)) if options.roster else []
        lines += take_in(room, handout, download)
        choose(room, options.choose, options.ignore)
        for name in ("seconds", "column", "out_of"):
            room.ledger.set(name, getattr(options, name))

        versions = versions_of(room.ledger)
        marker = Marker(room, handout, versions)
        run = partial(_run, room, grader, options.again)
        students = tqdm(room.students, "Marking", unit="student", disable=None, leave=False)
        results = [marker.automatic(student, run) for student in students]
        lines += _mark_by_hand(room, grader, marker, results)

        reports.write(room, results, versions)
        feedback.write(room, results)
        sent = uploads.write(room, results, versions)
        return [
            *reports.record_changes(room, results),
            *(f"{result.student}: {line}" for result in results for line in result.attention),
            *lines,
            *reports.summary(room, results, versions),
            *sent,
        ]


def _take_roster(room: Classroom, roster: Roster) -> list[str]:
    students = roster.match(room.students)
    lines = []
    for person in roster.people:
        if person.row in students:
            learn(room.students[students[person.row]], person)
        elif person.name:
            lines.append(f"On the roster, but never given this assignment: {person.name}.")
    if not students and len(lines) == len(roster.people):
        raise DataError("No one on that roster was given this assignment.")
    room.save_students()
    roster.keep(room)
    return lines


def _run(room: Classroom, grader: Grader, again: bool, student: str, work: Work) -> Run:
    """Run a notebook, unless it has run before under this assignment, with enough time."""
    name = digest([room.assignment.version, [cell.source for cell in work.notebook.cells]])
    path = room.folder / "runs" / f"{name}.json"
    run = Run.load(path)
    if again or run is None or (run.was_stopped and run.seconds < room.seconds):
        right = room.assignment.worked(room.students[student].data)["answers"]
        # A limit that was lowered since is no reason to lose points.
        seconds = max(room.seconds, run.seconds if run else 0)
        run = grader.run(student, work.notebook, right, seconds)
        run.save(path)
    return run


def _mark_by_hand(
    room: Classroom, grader: Grader, marker: Marker, results: list[Result]
) -> list[str]:
    """Add the marks by hand as they are now: the instructor may have gone on meanwhile."""
    rows = by_hand.read(room)
    by_hand.record(room.ledger, rows, grader.entered())
    for result in results:
        marker.add_marks_by_hand(result)
    try:
        by_hand.write(room, rows, results)
    except PermissionError:
        return [f"{by_hand.FILE} was read, but could not be updated. Close it, and mark again."]
    return []
