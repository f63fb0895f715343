"""Read nbgrader's marks, and write the table of grades and each student's feedback page."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import nbformat
import pandas as pd

from estiba.marking.assignment import cell_name, is_answer, is_test
from estiba.marking.classroom import Classroom
from estiba.marking.execution import STOPPED
from estiba.tables.write.csv_out import write_csv


@dataclass
class Part:
    """One marked part of a submission.

    Attributes:
        mark: None while a written answer waits for the instructor.
        text: The written answer, or what the tests said.
    """

    name: str
    written: bool
    mark: float | None
    out_of: float
    text: str
    comment: str = ""


def marks_of(room: Classroom, student: str) -> list[Part]:
    """The parts of a submission that nbgrader has run."""
    name, parts = room.assignment.name, []
    with room.gradebook() as gradebook:
        submission = gradebook.find_submission_notebook(name, name, student)
        grades = {grade.name: grade for grade in submission.grades}
        comments = {comment.name: comment.comment or "" for comment in submission.comments}
        for cell in _cells(room, student):
            if grade := grades.get(cell_name(cell)):
                mark = grade.auto_score if grade.manual_score is None else grade.manual_score
                if written := is_answer(cell):
                    text = "" if grade.auto_score == 0 else cell.source
                else:
                    text = "".join(output.get("text", "") for output in cell.outputs) + _error(cell)
                comment = comments.get(grade.name, "")
                parts.append(Part(grade.name, written, mark, grade.max_score, text, comment))
    return sorted(parts, key=lambda part: part.written)


def was_stopped(room: Classroom, student: str) -> bool:
    """Whether any cell had to be stopped."""
    code = [cell for cell in _cells(room, student) if cell.cell_type == "code"]
    return any(_error(cell).startswith(STOPPED) for cell in code)


def write(room: Classroom, parts: dict[str, list[Part]], notes: dict[str, list[str]]) -> list[str]:
    """Write grades.csv and the feedback pages. Return a summary."""
    template = Path(__file__).with_name("feedback.html").read_text(encoding="utf-8")
    page = jinja2.Template(template, autoescape=True)
    (folder := room.folder / "feedback").mkdir(exist_ok=True)
    rows, waiting = [], 0
    for student, known in room.students.items():
        row, path = {key: known[key] for key in ("student", "name")}, folder / f"{student}.html"
        own = parts.get(student, [])
        unmarked = [part.name for part in own if part.mark is None]
        waiting += len(unmarked)
        if own:
            row |= {part.name: part.mark for part in own}
            row["total"] = round(sum(part.mark or 0 for part in own), 2)
            row["out_of"] = sum(part.out_of for part in own)
            cells = _cells(room, student)
            code = [(cell.source, _error(cell)) for cell in cells if _worth_showing(cell)]
            about = {"title": room.assignment.name, "notes": notes[student], "unmarked": unmarked}
            path.write_text(page.render(row=row, parts=own, code=code, **about), encoding="utf-8")
        else:
            path.unlink(missing_ok=True)
        pending = [f"The total lacks {name}, which is not marked yet." for name in unmarked]
        rows.append(row | {"note": " ".join(notes[student] + pending)})
    table = pd.DataFrame(rows, dtype=object)
    table["note"] = table.pop("note")
    write_csv(room.folder / "grades.csv", table, set(table) - {"student", "name", "note"})
    return [
        f"Marked {len(parts)} of {len(rows)} students. See grades.csv and feedback/ in "
        f"{room.folder}.",
        *[f"Written answers to mark in by-hand.xlsx: {waiting}. Then mark again."] * bool(waiting),
    ]


def _cells(room: Classroom, student: str) -> list[Any]:
    return nbformat.read(room.notebook("autograded", student), as_version=4).cells


def _error(cell: Any) -> str:
    """A cell's error without its traceback, which would show the hidden tests."""
    errors = [output for output in cell.outputs if output.output_type == "error"]
    return "".join(f"{error.ename}: {error.evalue[:1000]}" for error in errors[:1])


def _worth_showing(cell: Any) -> bool:
    is_code = cell.cell_type == "code" and not is_test(cell)
    return is_code and (is_answer(cell) or bool(_error(cell)))
