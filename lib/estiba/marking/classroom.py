"""One assignment in a class's folder: its students, its ledger and the files that it keeps."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path

import nbformat

from estiba.errors import DataError
from estiba.marking.assignment import Assignment
from estiba.marking.ledger import HandIn, Ledger
from estiba.marking.work import Handout
from estiba.tables.read.names import key, suggestion
from estiba.tables.write.drafts import draft

SECONDS = 30


@dataclass
class Student:
    """Someone who was given the assignment.

    Attributes:
        data: The code of their data cell. Marking uses what was really handed out.
        keys: What the rosters have known them by, such as {"email": ..., "canvas": "4101"}.
    """

    data: str
    name: str = ""
    keys: dict[str, str] = field(default_factory=dict)


class Classroom:
    """The files under ``<class folder>/<assignment>``."""

    def __init__(self, assignment: Assignment, class_folder: Path) -> None:
        self.assignment = assignment
        self.folder = class_folder.resolve() / assignment.name
        self.ledger = Ledger(self.folder / "ledger.jsonl")
        self.students: dict[str, Student] = {}
        if (register := self.folder / "students.json").exists():
            for student, known in json.loads(register.read_bytes()).items():
                self.students[student] = Student(
                    known["data"], known["name"], known.get("keys", {})
                )

    @property
    def seconds(self) -> int:
        """How long a cell may run."""
        return int(self.ledger.settings.get("seconds", SECONDS))

    def student(self, typed: str) -> str:
        """The identifier that the instructor means, whatever its capitals and accents."""
        for student in self.students:
            if key(student) == key(typed):
                return student
        hint = suggestion(typed, self.students)
        raise DataError(f"No student {typed!r} was given this assignment.{hint}")

    def save_students(self) -> None:
        """Write down each student's name, keys and data."""
        students = {student: asdict(known) for student, known in self.students.items()}
        save(self.folder / "students.json", json.dumps(students, indent=1))

    def kept(self, hand_in: HandIn) -> Path:
        """Where the copy of a hand-in is."""
        suffix = Path(hand_in.source).suffix if hand_in.kind == "other" else ".ipynb"
        plain = suffix.isascii() and suffix[1:].isalnum() and len(suffix) < 9
        return self.folder / "received" / (hand_in.digest + suffix * plain)

    def keep_release(self, name: str, notebook: nbformat.NotebookNode) -> None:
        """Keep a version of the handout, so that its text is never taken for a student's."""
        save(self.folder / "releases" / f"{name}.ipynb", nbformat.writes(notebook))

    def handout(self, notebook: nbformat.NotebookNode) -> Handout:
        """Today's handout, which also knows the text of every earlier one."""
        if not (self.folder / "releases" / f"{self.assignment.version}.ipynb").exists():
            self.keep_release(self.assignment.version, notebook)
        paths = sorted(self.folder.glob("releases/*.ipynb"))
        return Handout(notebook, [nbformat.read(path, as_version=4) for path in paths])


@contextmanager
def opened(assignment: Assignment, class_folder: Path) -> Iterator[Classroom]:
    """The classroom, which no other run may change meanwhile."""
    folder = class_folder / assignment.name
    folder.mkdir(parents=True, exist_ok=True)
    # SQLite's lock works on every system, and ends with the process however that ends.
    with closing(sqlite3.connect(folder / ".lock", timeout=0)) as lock:
        try:
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            raise DataError(f"Another estiba-class is at work in {folder}. Let it end.") from None
        yield Classroom(assignment, class_folder)


def save(path: Path, content: str | bytes) -> None:
    """Write a file whole, or leave the old one as it is."""
    content = content.encode(errors="replace") if isinstance(content, str) else content
    if not path.exists() or path.read_bytes() != content:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft(path) as new:
            new.write_bytes(content)
