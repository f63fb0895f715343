"""Read a roster as a platform exports it, and find its people among a class's students."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from estiba.errors import DataError
from estiba.marking.classroom import Classroom, Student, save
from estiba.marking.senders import PLATFORMS, spellings
from estiba.marking.sheets import read_rows
from estiba.tables import Column, Table
from estiba.tables.read.aliases import meaning
from estiba.tables.read.names import key, unmarked, word

WORKSHEET = "moodle-worksheet"
GRADEBOOK = "moodle-gradebook"
CANVAS = "canvas-gradebook"
# The headers of what a person is known by. The first that they have becomes their identifier.
_KEYS = {
    "student": (),
    "code": ("código", "matrícula", "student id", "student number", "id number", "número de id"),
    "sis": ("sis user id",),
    "id": ("identifier", "identificador"),
    "estudiante": (),
    "username": ("nombre de usuario", "usuario", "sis login id"),
    "email": ("email address", "dirección de correo", "correo", "correo electrónico"),
}
_LASTING = {"student", "code", "sis", "id", "canvas"}  # an email or a username may change
_NAMES = {
    "name": ("nombre", "nombre completo", "full name"),
    "first_name": ("nombres", "given name"),
    "last_name": ("apellidos", "apellido", "surname", "family name"),
}
_COLUMNS = [Column(n, "text", "", aliases=a, optional=True) for n, a in (_KEYS | _NAMES).items()]
_TABLE = Table("roster", "The students of a class.", tuple(_COLUMNS))
_MOODLE_KEYS = (
    "Email address",
    "Dirección de correo",
    "ID number",
    "Número de ID",
    "Username",
    "Nombre de usuario",
)
_PARTICIPANT = re.compile(r"Participante? ?([0-9]+)")
_NOBODY = {"", "pointspossible", "points", "date", "classaverage", "puntos", "fecha"}
_TEST_LOGIN = re.compile(r"[0-9a-f]{32,}")
_FILE_NAME = re.compile(r"\w[\w.@+' -]{0,99}(?<!\.)")


@dataclass(frozen=True)
class Person:
    """A row of a roster.

    Attributes:
        row: Its number, as a spreadsheet shows it.
        keys: What they alone are known by, such as {"email": ..., "canvas": "4101"}.
    """

    row: int
    cells: list[str]
    name: str
    keys: dict[str, str]

    @property
    def identifier(self) -> str | None:
        """The first of their keys that can be part of a file's name."""
        return next(filter(_FILE_NAME.fullmatch, self.keys.values()), None)


class Roster:
    """The people in a sheet.

    Attributes:
        columns: The place of each key and name that the header has.
        kind: The grade file that can be made from it. Blank if there is none.
    """

    def __init__(self, rows: list[list[str]], label: str) -> None:
        self.rows = rows
        top = max(range(min(len(rows), 30)), key=lambda row: len(_columns(rows[row])))
        self.header = rows[top]
        self.columns = _columns(self.header)
        if not self.columns.keys() & _KEYS.keys():
            raise DataError(
                f"{label} has no column that identifies a student. Call one student, ID number, "
                f"username or email. Its columns are: {', '.join(filter(None, self.header))}."
            )
        body = dict(enumerate(rows[top + 1 :], top + 2))
        self.kind = self._recognise(list(body.values()))
        people = [self._person(row, cells) for row, cells in body.items()]
        self.people = [person for person in people if not self._is_extra(person)]
        if not self.people:
            raise DataError(f"{label} lists no students.")
        _drop_shared_keys(self.people, label)

    @classmethod
    def read(cls, path: Path) -> "Roster":
        """The roster in a CSV file or a workbook."""
        return cls(read_rows(path, _TABLE), path.name)

    @classmethod
    def kept_in(cls, room: Classroom) -> list["Roster"]:
        """The newest roster of each kind that the class was given."""
        paths = sorted(room.folder.glob("rosters/*.json"))
        return [cls(json.loads(path.read_bytes()), path.name) for path in paths]

    def keep(self, room: Classroom) -> None:
        """Keep a platform's roster, from which its grade file is made."""
        if self.kind:
            save(room.folder / "rosters" / f"{self.kind}.json", json.dumps(self.rows))

    def place(self, *headers: str) -> int | None:
        """The place of the first of these headers that the roster has."""
        words = list(map(word, self.header))
        return next((words.index(word(name)) for name in headers if word(name) in words), None)

    def moodle_key(self) -> int | None:
        """The place of a column by which Moodle's gradebook can tell everyone apart."""
        for place in map(self.place, _MOODLE_KEYS):
            if place is not None and all(p.cells[place] in p.keys.values() for p in self.people):
                return place
        return None

    def match(self, students: Mapping[str, Student]) -> dict[int, str]:
        """The student of each row that has one, by the row's number."""
        by_key = {(kind, key(k)): s for s in students for kind, k in students[s].keys.items()}
        identifiers = {key(student): student for student in students}
        found: dict[int, str] = {}
        for person in self.people:
            for kind, value in person.keys.items():
                student = by_key.get((kind, key(value)))
                if student is None and kind not in PLATFORMS:
                    student = identifiers.get(key(value))
                if student is None or student in found.values():
                    continue
                # Moodle's numbers hold for one assignment, so they alone prove little.
                kinds = set(_KEYS) if kind == "moodle" else _LASTING
                if kind in ("student", "canvas") or not _differ(person, students[student], kinds):
                    found[person.row] = student
                    break
        people = [person for person in self.people if person.row not in found]
        names = {s: spellings(students[s].name) for s in students if s not in found.values()}
        for person in people:
            named = [student for student in names if word(person.name) in names[student]]
            if len(named) == 1 and not _differ(person, students[named[0]], _LASTING):
                namesakes = [other for other in people if word(other.name) in names[named[0]]]
                if len(namesakes) == 1:
                    found[person.row] = named[0]
        return found

    def _recognise(self, body: list[list[str]]) -> str:
        """The kind of the roster, whose own meanings of columns then hold."""
        words = list(map(word, self.header))
        if "section" in words and (
            words[:2] == ["student", "id"] or words[:3] == ["lastname", "firstname", "id"]
        ):
            self.columns["canvas"] = self.columns.pop("id")
            if "student" in self.columns:
                self.columns["name"] = self.columns.pop("student")
            return CANVAS
        place = self.columns.get("id")
        if place is not None and all(_PARTICIPANT.fullmatch(r[place]) for r in body if any(r)):
            self.columns["moodle"] = self.columns.pop("id")
            return WORKSHEET
        is_moodles = words[:2] in (["firstname", "lastname"], ["nombre", "apellidos"])
        return GRADEBOOK if is_moodles and self.place(*_MOODLE_KEYS) is not None else ""

    def _person(self, row: int, cells: list[str]) -> Person:
        said = {kind: unmarked(cells[at]) for kind, at in self.columns.items() if cells[at]}
        name = said.get("name") or said.get("first_name", "")
        if not f" {name}".endswith(f" {said.get('last_name', '')}"):
            name = f"{name} {said.get('last_name', '')}".strip()
        if self.kind == CANVAS:
            name = " ".join(reversed(name.split(", ", 1)))
        if "moodle" in said:
            said["moodle"] = _PARTICIPANT.sub(r"\1", said["moodle"])
        keys = {kind: said[kind] for kind in (*_KEYS, *PLATFORMS) if kind in said}
        return Person(row, cells, name, keys)

    def _is_extra(self, person: Person) -> bool:
        """Whether a row holds points or dates, or Canvas's test student."""
        if self.kind == CANVAS and person.keys:
            is_hash = _TEST_LOGIN.fullmatch(person.keys.get("username", ""))
            return person.name == "Test Student" or bool(is_hash and "sis" not in person.keys)
        return not person.keys and word(person.name) in _NOBODY


def learn(student: Student, person: Person) -> None:
    """Give a student the name and the keys of their row."""
    student.name = person.name or student.name
    student.keys |= person.keys


def _columns(header: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for place, cell in enumerate(header):
        if cell and (column := meaning(cell, _COLUMNS)):
            columns.setdefault(column.name, place)
    return columns


def _differ(person: Person, student: Student, kinds: set[str]) -> bool:
    """Whether the two have different keys of any of these kinds."""
    both = kinds & person.keys.keys() & student.keys.keys()
    return any(key(person.keys[kind]) != key(student.keys[kind]) for kind in both)


def _drop_shared_keys(people: list[Person], label: str) -> None:
    """Leave each person the keys that no one else has, and refuse a row that has none."""
    counts = Counter((kind, key(k)) for person in people for kind, k in person.keys.items())
    for person in people:
        where = f"{label}, row {person.row}"
        if not person.keys:
            raise DataError(f"{where}: {person.name} has no identifier.")
        for kind, value in list(person.keys.items()):
            if counts[kind, key(value)] > 1:
                del person.keys[kind]
                if kind == "student" or not person.keys:
                    raise DataError(f"{where}: {value!r} is on more than one row.")
        if person.identifier is None:
            raise DataError(
                f"{where}: {next(iter(person.keys.values()))!r} can't be part of a file's name. An "
                "identifier begins with a letter or a digit, and may hold spaces and . @ + - _ '"
            )
