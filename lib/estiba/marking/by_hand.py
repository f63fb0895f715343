"""The workbook in which the instructor marks written answers, and overrules any other mark."""

from typing import Any

import pandas as pd
import xlsxwriter

from estiba.errors import DataError
from estiba.marking.classroom import Classroom
from estiba.marking.reports import Part
from estiba.marking.sheets import number, read_rows
from estiba.tables import Column, Table
from estiba.tables.write.workbooks import add_sheet

FILE = "by-hand.xlsx"
_TABLE = Table(
    "marks",
    "Marks entered by hand.",
    (
        Column("student", "text", "The student's identifier."),
        Column("name", "text", "The student's name.", optional=True),
        Column("part", "text", "A column of grades.csv."),
        Column("out_of", "number", "The most that the part can earn.", optional=True),
        Column("mark", "number", "The instructor's mark.", blank=True),
        Column("comment", "text", "Goes on the feedback page.", optional=True),
        Column("answer", "text", "What the student wrote.", optional=True),
        Column("right_numbers", "text", "The numbers for the student's data.", optional=True),
    ),
    key=("student", "part"),
    may_be_empty=True,
)
Rows = dict[tuple[str, str], dict[str, Any]]


def read(room: Classroom) -> Rows:
    """The workbook's rows by student and part, without their blank cells."""
    if not (path := room.folder / FILE).exists():
        return {}
    graded = [cell.metadata.get("nbgrader", {}) for cell in room.assignment.notebook.cells]
    out_of = {cell["grade_id"]: cell["points"] for cell in graded if cell.get("grade")}
    rows = {}
    header, *lines = read_rows(path, _TABLE)
    for line in filter(any, lines):
        row: dict[str, Any] = {name: cell for name, cell in zip(header, line, strict=True) if cell}
        student, part = row.get("student", ""), row.get("part", "")
        where = f"{FILE}, student {student}, part {part}"
        if student not in room.students:
            raise DataError(f"{where}: no such student was given this assignment.")
        if part not in out_of:
            raise DataError(f"{where}: the parts are {', '.join(out_of)}.")
        if "mark" in row and number(row["mark"]) is None:
            raise DataError(f"{where}: {row['mark']!r} is not a mark.")
        row |= {name: number(row[name]) for name in ("mark", "out_of") if name in row}
        if row.get("mark", 0) > out_of[part]:
            raise DataError(f"{where}: {row['mark']:g} is more than the {out_of[part]:g} possible.")
        rows[student, part] = row
    return rows


def apply(room: Classroom, rows: Rows, parts: dict[str, list[Part]]) -> list[tuple[str, str]]:
    """Give the parts their marks, and add new answers to the workbook. Return notes by student."""
    new, notes = {}, []
    for student, part in [(who, part) for who in parts for part in parts[who]]:
        row = rows.get((student, part.name), {})
        part.comment = row.get("comment", part.comment)
        part.mark = row.get("mark", part.mark)
        answer = part.text[:30_000]  # Excel holds little more in a cell
        if part.written and _letters(answer) != _letters(row.get("answer", "")):
            if "mark" in row:
                notes.append((student, f"The answer to {part.name} changed after it was marked."))
            expected = room.notebook("submitted", student).with_name("expected.json").read_text()
            new[student, part.name] = row | {
                "student": student,
                "name": room.students[student]["name"],
                "part": part.name,
                "out_of": part.out_of,
                "answer": answer,
                "right_numbers": expected.strip("{}").replace('"', "").replace(", ", "\n"),
            }
    if new or not (room.folder / FILE).exists():
        _write(room, rows | new)
    return notes


def _letters(text: str) -> str:
    """What a spreadsheet is sure to keep of a text."""
    return "".join(filter(str.isalnum, text))


def _write(room: Classroom, rows: Rows) -> None:
    frame, ours = pd.DataFrame(rows.values()), [column.name for column in _TABLE.columns]
    frame = frame.reindex(columns=[*ours, *frame.columns.difference(ours)])
    path, draft = room.folder / FILE, room.folder / f".{FILE}"
    with xlsxwriter.Workbook(draft) as book:
        sheet = add_sheet(book, _TABLE.name, frame)
        wrapped = book.add_format({"text_wrap": True, "valign": "top", "num_format": "@"})
        number = book.add_format({"valign": "top"})
        for position, width in enumerate((14, 22, 10, 8, 8, 36, 80, 24)):
            is_number = _TABLE.columns[position].kind == "number"
            sheet.set_column(position, position, width, number if is_number else wrapped)
    if path.exists():
        path.replace(path.with_stem("by-hand-previous"))
    draft.replace(path)
