"""The files of grades that Moodle and Canvas import, each made from the platform's own roster.

A student whose total is not final has no row, because a blank would erase their grade.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from estiba.errors import DataError
from estiba.marking.rosters import CANVAS, GRADEBOOK, WORKSHEET, Person, Roster
from estiba.marking.sheets import figure, number
from estiba.tables.read.names import word

_CANVAS_ASSIGNMENT = re.compile(r"(.+) \(([0-9]+)\)")
_CANVAS_IDENTITY = (
    "ID",
    "SIS User ID",
    "SIS Login ID",
    "Integration ID",
    "Root Account",
    "Section",
)
_ENGLISH = ("Grade", "Maximum grade", "Last modified (grade)")
_SPANISH = ("Calificación", "Calificación máxima", "Última modificación (calificación)")


@dataclass(frozen=True)
class Grades:
    """The final totals of a class.

    Attributes:
        shares: Each final total as a share of all the points, by the row of the roster.
        title: The name of the assignment.
        column: The header of its column in the platform's gradebook, if the instructor gave it.
        out_of: The top grade on the platform, for where the roster has none.
    """

    shares: Mapping[int, float]
    title: str
    column: str | None
    out_of: float

    def of(self, person: Person, out_of: float) -> str:
        """A person's grade on the platform's scale."""
        return figure(min(round(self.shares[person.row] * out_of, 2), out_of))


def grade_file(roster: Roster, grades: Grades) -> tuple[list[list[str]], str]:
    """The rows of the file, and a few words on what they hold."""
    people = [person for person in roster.people if person.row in grades.shares]
    writer = {WORKSHEET: _worksheet, GRADEBOOK: _gradebook, CANVAS: _canvas}[roster.kind]
    return writer(roster, people, grades)


def _worksheet(roster: Roster, people: list[Person], grades: Grades) -> tuple[list[list[str]], str]:
    """Moodle's three required columns. Without the column of comments, it leaves them alone."""
    identifier = roster.columns["moodle"]
    names = _SPANISH if word(roster.header[identifier]) == "identificador" else _ENGLISH
    grade, maximum, modified = (roster.place(name) for name in names)
    out_of = None if maximum is None else number(roster.people[0].cells[maximum])
    if grade is None or not out_of:
        raise DataError("the worksheet has no maximum grade. Set the assignment to use points.")
    header = [roster.header[identifier], roster.header[grade]]
    rows = [[*header, names[2] if modified is None else roster.header[modified]]]
    for person in people:
        time = "-" if modified is None else person.cells[modified]
        rows.append([person.cells[identifier], grades.of(person, out_of), time])
    return rows, f"out of {out_of:g}"


def _gradebook(roster: Roster, people: list[Person], grades: Grades) -> tuple[list[list[str]], str]:
    if (place := roster.moodle_key()) is None:
        raise DataError("the roster has no email, ID number or username for everyone.")
    rows = [[person.cells[place], grades.of(person, grades.out_of)] for person in people]
    header = [roster.header[place], grades.column or grades.title]
    return [header, *rows], f"out of {grades.out_of:g}, by {header[0]}"


def _canvas(roster: Roster, people: list[Person], grades: Grades) -> tuple[list[list[str]], str]:
    places = [place for place in map(roster.place, _CANVAS_IDENTITY) if place is not None]
    if (column := _canvas_column(roster, grades)) is None:
        title = grades.title
        out_of = grades.out_of
        where = f"a new column, {title}. For one that Canvas has, give --column TITLE"
    else:
        title = roster.header[column]
        points = [row[column] for row in roster.rows if "pointspossible" in map(word, row[:2])]
        out_of = (_canvas_number(points[0]) if points else None) or grades.out_of
        where = f"the column {title}"
    rows = [["Student", *(roster.header[place] for place in places), title]]
    if column is None:
        rows.append(["    Points Possible", *[""] * len(places), figure(out_of)])
    for person in people:
        name = ", ".join(person.cells[: places[0]])
        rows.append([name, *(person.cells[place] for place in places), grades.of(person, out_of)])
    return rows, f"out of {out_of:g}, in {where}"


def _canvas_column(roster: Roster, grades: Grades) -> int | None:
    """The column that the instructor named, or else the only one with the assignment's name."""
    matches = enumerate(map(_CANVAS_ASSIGNMENT.fullmatch, roster.header))
    titles = {place: found for place, found in matches if found}
    wanted = word(grades.column or grades.title)
    places = [p for p, found in titles.items() if wanted in map(word, (found[0], *found.groups()))]
    if not (places or grades.column):
        places = [place for place, found in titles.items() if wanted in word(found[1])]
    if len(places) > 1 or (grades.column and not places):
        listed = ", ".join(found[0] for found in titles.values())
        raise DataError(f"give --column with one of the gradebook's assignments: {listed}.")
    return places[0] if places else None


def _canvas_number(text: str) -> float | None:
    """Canvas writes two decimals, and may also group the thousands."""
    return number(re.sub(r"[.,\s](?=[0-9]{3}[.,])", "", text))
