"""The workbook in which the instructor marks written answers, and overrules any other mark."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import pandas as pd
import xlsxwriter

from estiba.errors import DataError
from estiba.marking.classroom import Classroom
from estiba.marking.ledger import NBGRADER, WORKBOOK, HandMark, Ledger
from estiba.marking.results import Part, Result
from estiba.marking.sheets import figure, number, read_rows
from estiba.tables import Table
from estiba.tables.read.names import fold, word
from estiba.tables.write.drafts import draft
from estiba.tables.write.workbooks import add_sheet

FILE = "by-hand.xlsx"
_TABLE = Table("marks", "Marks entered by hand.", ())
_WIDTHS = {
    "student": 14,
    "name": 22,
    "part": 10,
    "out_of": 8,
    "mark": 8,
    "comment": 36,
    "answer": 80,
    "right_numbers": 24,
    "question": 36,
    "checked": 9,
    "automatic": 10,
    "hand_in": 9,
}
_NUMBERS = ("out_of", "mark", "automatic", "hand_in")
_NEEDED = {"student", "part", "mark"}
_LONGEST = 16_000  # Excel holds 32,767 characters in a cell, and counts some of them twice
Row = dict[str, str]
Rows = dict[tuple[str, str], Row]


def read(room: Classroom) -> Rows | None:
    """The workbook's rows by student and part, without their blank cells. None if it is gone."""
    if not (path := room.folder / FILE).exists():
        return None
    lines = read_rows(path, _TABLE)
    top = next((n for n, line in enumerate(lines) if set(map(fold, line)) >= _NEEDED), None)
    if top is None:
        raise DataError(f"{FILE} must have the columns student, part and mark.")
    header = [
        fold(name) if fold(name) in _WIDTHS else name or f"column {place}"
        for place, name in enumerate(lines[top], 1)
    ]
    rows: Rows = {}
    for place, line in enumerate(lines[top + 1 :], top + 2):
        if not (row := {name: cell for name, cell in zip(header, line, strict=True) if cell}):
            continue
        try:
            _validate(room, row)
            earlier = rows.setdefault((row["student"], row["part"]), {})
            if any(earlier.get(n, row[n]) != row[n] for n in row.keys() & {"mark", "comment"}):
                raise DataError("An earlier row has another mark or comment for the same part.")
        except DataError as error:
            raise DataError(f"{FILE}, row {place}: {error}") from None
        earlier |= row
    return rows


def _validate(room: Classroom, row: Row) -> None:
    """Refuse a row that can't be used, and spell its student and part as we do."""
    points = room.assignment.points
    row["student"] = room.student(row.get("student", ""))
    typed = row.get("part", "")
    row["part"] = next((part for part in points if fold(part) == fold(typed)), "")
    if not row["part"]:
        raise DataError(f"There is no part {typed!r}: the parts are {', '.join(points)}.")
    if "mark" not in row:
        return
    if (mark := number(row["mark"])) is None:
        raise DataError(f"{row['mark']!r} is not a mark.")
    if mark > points[row["part"]]:
        raise DataError(f"{mark:g} is more than the {points[row['part']]:g} possible.")


def record(ledger: Ledger, rows: Rows | None, in_nbgrader: list[HandMark]) -> None:
    """Enter in the ledger what has changed in the workbook, and in nbgrader's gradebook."""
    checked = [key for key, row in (rows or {}).items() if word(row.get("checked", "no")) != "no"]
    _record(ledger, NBGRADER, in_nbgrader, checked)
    if rows is None:
        return
    marks = []
    for (student, part), row in rows.items():
        shown = int(row["hand_in"]) if row.get("hand_in", "").isdecimal() else None
        mark = number(row.get("mark", ""))
        about = shown if shown in ledger.hand_ins else None
        marks.append(HandMark(WORKBOOK, student, part, mark, row.get("comment", ""), about))
    _record(ledger, WORKBOOK, marks, checked)


def _record(
    ledger: Ledger, where: str, marks: list[HandMark], checked: Collection[tuple[str, str]]
) -> None:
    """Enter what has changed among all the marks of one place.

    A new or ``checked`` mark is about the hand-in that it names, or else the one last reported.
    """
    known = {
        (old.student, old.part): old for old in ledger.hand_marks.values() if old.where == where
    }
    gone = {key: replace(old, mark=None, comment="") for key, old in known.items()}
    events = []
    for key, new in (gone | {(mark.student, mark.part): mark for mark in marks}).items():
        old = known.get(key, HandMark(where, *key, None, "", None))
        about = old.hand_in
        if new.mark is not None and (new.mark != old.mark or key in checked):
            reported = ledger.reported.get(new.student)
            about = new.hand_in or (reported.hand_in if reported else None)
        if (event := replace(new, hand_in=about)) != old:
            events.append(event)
    ledger.add(*events)


def write(room: Classroom, rows: Rows | None, results: Iterable[Result]) -> None:
    """Give the workbook a row for each mark that is asked for or given, unless it has them."""
    before = rows or {}
    after = dict(before)
    for result in results:
        for part in result.parts:
            key = (result.student, part.name)
            given = room.ledger.hand_marks.get((WORKBOOK, *key))
            entered = {"mark": figure(given.mark), "comment": given.comment} if given else {}
            is_asked = part.question or (part.mark is None and result.is_marked)
            if is_asked or key in before or any(entered.values()):
                after[key] = before.get(key, {}) | entered | _row(result, part)
    if rows is None or _gist(after) != _gist(before):
        _save(room, after.values())


def _row(result: Result, part: Part) -> Row:
    right = result.run.right if result.run else {}
    lines = [
        line for line in part.text.split("\n") if part.written or not line.startswith("Data: ")
    ]
    answer = "\n".join(lines)
    if len(answer) > _LONGEST:
        answer = f"{answer[:_LONGEST]}\n(The rest is on the feedback page.)"
    return {
        "student": result.student,
        "name": result.name,
        "part": part.name,
        "out_of": figure(part.out_of),
        "answer": answer,
        "right_numbers": "\n".join(f"{name}: {value}" for name, value in right.items()),
        "question": part.question,
        "checked": "",
        "automatic": figure(part.automatic),
        "hand_in": str(result.hand_in.number) if result.hand_in else "",
    }


def _gist(rows: Rows) -> set[tuple[tuple[str, str], str, str]]:
    """What a spreadsheet is sure to keep of each cell."""
    return {
        (key, name, word(cell)) for key, row in rows.items() for name, cell in row.items() if cell
    }


def _save(room: Classroom, rows: Iterable[Row]) -> None:
    cells = [{n: number(c) if n in _NUMBERS else c for n, c in row.items()} for row in rows]
    columns = list(dict.fromkeys([*_WIDTHS, *(name for row in cells for name in row)]))
    frame = pd.DataFrame(cells, columns=columns, dtype=object)
    path = room.folder / FILE
    previous = path.with_stem("by-hand-previous") if path.exists() else None
    with draft(path, previous) as new, xlsxwriter.Workbook(new) as book:
        sheet = add_sheet(book, _TABLE.name, frame)
        as_text = book.add_format({"text_wrap": True, "valign": "top", "num_format": "@"})
        as_number = book.add_format({"valign": "top"})
        for place, (name, width) in enumerate(_WIDTHS.items()):
            sheet.set_column(place, place, width, as_number if name in _NUMBERS else as_text)
