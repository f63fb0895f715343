"""The folder ``upload``: what a platform needs to give each student their handout and marks."""

import io
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from estiba.errors import DataError
from estiba.marking import feedback
from estiba.marking.classroom import Classroom, save
from estiba.marking.grade_files import Grades, grade_file
from estiba.marking.ledger import HandIn
from estiba.marking.results import Result
from estiba.marking.rosters import CANVAS, GRADEBOOK, WORKSHEET, Roster
from estiba.marking.sheets import as_csv
from estiba.marking.versions import Versions

_MOODLE_ZIP = "moodle-feedback.zip"
_CANVAS_ZIP = "canvas-feedback.zip"
_FILES = (f"{WORKSHEET}.csv", f"{GRADEBOOK}.csv", f"{CANVAS}.csv", _MOODLE_ZIP, _CANVAS_ZIP)
_MOST_IN_MOODLE = 100  # its gradebook refuses a file with a higher grade


def write_handouts(room: Classroom, files: Mapping[str, Path]) -> list[str]:
    """Zip the handouts of those whom Moodle has numbered. Return lines for the instructor."""
    entries = {
        _moodle_name(known.name, known.keys["moodle"], files[student].name): files[student]
        for student, known in room.students.items()
        if student in files and "moodle" in known.keys
    }
    if not entries:
        return []
    content = _zipped({name: path.read_bytes() for name, path in entries.items()})
    save(room.folder / "upload" / "moodle-handouts.zip", content)
    return ["Moodle can send them: upload/moodle-handouts.zip is a zip of feedback files."]


def write(
    room: Classroom, results: list[Result], versions: Mapping[str | None, Versions]
) -> list[str]:
    """Write the grades and feedback that are final. Return lines for the instructor."""
    final = {result.student: result for result in results if result.is_final}
    files: dict[str, bytes] = {}
    lines = []
    numbers = {}
    for student in final:
        if number := _moodle_number(room, student, versions[student]):
            numbers[student] = number
    for roster in Roster.kept_in(room) if final else []:
        name = f"{roster.kind}.csv"
        try:
            students = _students_by_row(room, roster, numbers)
            shares = {row: _share(final[who]) for row, who in students.items() if who in final}
            rows, about = grade_file(roster, _grades(room, roster, shares))
        except DataError as error:
            lines.append(f"upload/{name} was not written: {error}")
            continue
        files[name] = as_csv(rows)
        lines.append(f"upload/{name} has grades for {len(shares)} of {len(results)}, {about}.")
        if absent := [student for student in final if student not in students.values()]:
            lines.append(f"Its roster lacks {', '.join(absent)}. Give a newer one with --roster.")
    for name, entries in _feedback(room, final, numbers, versions).items():
        if entries:
            files[name] = _zipped(entries)
            lines.append(f"upload/{name} has feedback for {len(entries)} of {len(results)}.")
    for name in _FILES:
        if name in files:
            save(room.folder / "upload" / name, files[name])
        else:
            (room.folder / "upload" / name).unlink(missing_ok=True)
    return lines


def _share(result: Result) -> float:
    return (result.total or 0) / result.out_of


def _grades(room: Classroom, roster: Roster, shares: dict[int, float]) -> Grades:
    points = sum(room.assignment.points.values())
    usual = min(points, _MOST_IN_MOODLE) if roster.kind == GRADEBOOK else points
    out_of = float(room.ledger.settings.get("out_of", usual))
    return Grades(shares, room.assignment.name, room.ledger.settings.get("column"), out_of)


def _students_by_row(room: Classroom, roster: Roster, numbers: dict[str, str]) -> dict[int, str]:
    """Whom each row stands for. In an anonymous worksheet, only the hand-ins tell."""
    students = roster.match(room.students)
    for person in roster.people if roster.kind == WORKSHEET else []:
        if numbers.get(students.get(person.row, "")) not in (None, person.keys.get("moodle")):
            raise DataError("the worksheet is another assignment's. Give this one's with --roster.")
    by_number = {n: student for student, n in numbers.items() if student not in students.values()}
    for person in roster.people:
        if person.row not in students and person.keys.get("moodle") in by_number:
            students[person.row] = by_number[person.keys["moodle"]]
    return students


def _own(student: str, versions: Versions, platform: str) -> list[HandIn]:
    """What a student sent through a platform from their own account. The surest is last."""
    counted = [one for one in versions.latest if not one.sure]
    sure = [one for one in versions.sent if one.sure and one.student == student]
    return [one for one in counted + sure if one.account.startswith(platform)]


def _moodle_number(room: Classroom, student: str, versions: Versions) -> str | None:
    own = _own(student, versions, "moodle")
    listed = room.students[student].keys.get("moodle")
    return own[-1].account.split()[1] if own and (own[-1].sure or not listed) else listed


def _feedback(
    room: Classroom,
    final: dict[str, Result],
    numbers: dict[str, str],
    versions: Mapping[str | None, Versions],
) -> dict[str, dict[str, bytes]]:
    """The entries of each platform's zip. Canvas gives each the name of the file it answers."""
    title = room.assignment.name
    moodle = {}
    canvas = {}
    for student, result in final.items():
        if student in numbers:
            name = _moodle_name(result.name, numbers[student], "feedback.html")
            moodle[name] = feedback.page(title, result).encode()
        notebooks = [
            one for one in _own(student, versions[student], "canvas") if one.kind != "other"
        ]
        if notebooks:
            name = PurePosixPath(notebooks[-1].source).name
            canvas[name] = feedback.notebook(title, result).encode()
    return {_MOODLE_ZIP: moodle, _CANVAS_ZIP: canvas}


def _moodle_name(name: str, number: str, file: str) -> str:
    plain = " ".join(re.findall(r"[^\W_]+", name)) or "Participant"
    return f"{plain}_{number}_assignsubmission_file_{file}"


def _zipped(entries: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in entries.items():
            entry = zipfile.ZipInfo(name)  # with no date, so that the same files give the same zip
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
