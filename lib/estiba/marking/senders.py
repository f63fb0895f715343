"""Who sent a file. The platform's word comes first, then a folder, the file's name and its data."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath

from estiba.marking.classroom import Student
from estiba.tables.read.names import fold, word

_MOODLE = re.compile(r"(?P<name>.*?)_(?P<number>[0-9]+)_assignsubmission_.*")
_CANVAS = re.compile(r"(?P<name>[^_]*)_(LATE_)?(?P<number>[0-9]+)_(?P<file>[0-9]+)_.+")
_CANVAS_ANONYMOUS = re.compile(r"(LATE_)?anon_(?P<number>[A-Za-z0-9]+)_[0-9]+_.+")
_ANONYMOUS = ("", "participant", "participante")
_COPY = re.compile(r"^(copy of|copia de) |( ?\([0-9]+\)|[ _-]+(copy|copia) ?[0-9]*|-[0-9])$")
PLATFORMS = ("moodle", "canvas")


@dataclass(frozen=True)
class Upload:
    """What a platform writes into the path of a file.

    Attributes:
        number: The sender's number on the platform.
        file: Canvas's number for the file.
    """

    platform: str
    number: str
    name: str = ""
    file: str = ""

    @property
    def account(self) -> str:
        """The platform and the number, as the ledger has them."""
        return f"{self.platform} {self.number}"


def upload_of(source: str) -> Upload | None:
    """What Moodle or Canvas says in a path, if either made it."""
    parts = PurePosixPath(source).parts
    for part in parts:
        if found := _MOODLE.fullmatch(part):
            return Upload("moodle", found["number"], found["name"])
    if found := _CANVAS_ANONYMOUS.fullmatch(parts[-1]):
        return Upload("anonymous", found["number"])
    if found := _CANVAS.fullmatch(parts[-1]):
        return Upload("canvas", found["number"], found["name"], found["file"])
    return None


def spellings(name: str) -> set[str]:
    """A person's name down to its letters, with the surnames first or last."""
    words = [word(part) for part in name.replace(",", " ").split()]
    return {"".join(words[start:] + words[:start]) for start in range(len(words))} - {""}


class Senders:
    """The students of a class, by all that they are known by.

    Args:
        accounts: The student of each account that the instructor has given to one.
    """

    def __init__(
        self, students: Mapping[str, Student], assignment: str, accounts: Mapping[str, str]
    ) -> None:
        self._students = students
        self._prefix = f"{fold(assignment)}-"
        self._accounts: dict[str, str] = {}
        self._by_name: dict[str, set[str]] = defaultdict(set)
        self._by_key: dict[str, set[str]] = defaultdict(set)
        for student, known in students.items():
            for spelling in spellings(known.name):
                self._by_name[spelling].add(student)
            for kind, key in known.keys.items():
                if kind in PLATFORMS:
                    self._accounts[f"{kind} {key}"] = student
                else:
                    self._by_key[fold(key)].add(student)
        self._by_key.update({fold(student): {student} for student in students})
        self._given = accounts

    def of(self, source: str, data_of: str | None) -> tuple[str | None, bool]:
        """The sender of the file at this path, and whether that is sure.

        The path begins with the name of the download, which says nothing unless a platform made it.
        """
        path = PurePosixPath(source)
        student, sure = self._by_path(path, data_of)
        if not (upload := upload_of(source)):
            return student, sure
        if upload.account in self._given:
            return self._given[upload.account], True
        named = self._by_name.get(word(upload.name)) or self._by_key.get(fold(upload.name), set())
        # Moodle numbers groups too, and numbers the students anew for each assignment.
        holder = self._accounts.get(upload.account)
        if holder and (upload.platform == "canvas" or self._could_be(upload, holder, named)):
            return holder, True
        if upload.platform == "canvas":
            if any("canvas" in known.keys for known in self._students.values()):
                return None, False  # the roster has every number that Canvas gives to a student
            named = named or self._by_key.get(upload.number, set())
        if len(named) == 1:
            return next(iter(named)), True
        if student and self._could_be(upload, student, named):
            return student, False
        return None, False

    def _could_be(self, upload: Upload, student: str, named: set[str]) -> bool:
        """Whether the upload's name may be this student's. It is exactly that of the ``named``."""
        if named:
            return student in named
        name = word(upload.name)
        words = [word(part) for part in self._students[student].name.split()]
        shared = sum(part in name for part in words)
        is_nameless = upload.platform != "moodle" or name in _ANONYMOUS or not words
        return is_nameless or shared >= min(2, len(words))

    def _by_path(self, path: PurePosixPath, data_of: str | None) -> tuple[str | None, bool]:
        for folder in path.parts[1:-1]:
            if student := self._exactly(fold(folder)):
                return student, True
        if len(named := self._named_in("/".join(path.parts[1:-1]))) == 1:
            return named.pop(), True
        if student := self._exactly(fold(path.stem)):
            return student, True
        stem = fold(path.stem)
        while (shorter := _COPY.sub("", stem, count=1)) != stem:
            stem = shorter
            if student := self._exactly(stem):
                return student, True
        mentioned = self._mentioned(fold("/".join(path.parts[1:])))
        if len(mentioned) == 1:
            return next(iter(mentioned)), mentioned == {data_of}
        others = mentioned - {data_of}
        return (others.pop() if len(others) == 1 else data_of), False

    def _exactly(self, name: str) -> str | None:
        for plain in (name, name.removeprefix(self._prefix)):
            found = self._by_key.get(plain) or self._by_name.get(word(plain), set())
            if len(found) == 1:
                return next(iter(found))
        return None

    def _mentioned(self, path: str) -> set[str]:
        """The students whose identifier or full name is somewhere in a path."""
        found = self._named_in(path)
        for key, students in self._by_key.items():
            if len(key) > 2 and re.search(rf"(?<![^\W_]){re.escape(key)}(?![^\W_])", path):
                found |= students
        return found

    def _named_in(self, path: str) -> set[str]:
        """The students whose full name, which no classmate shares, is in a path as whole words."""
        words = re.findall(r"[^\W_]+", fold(path))
        runs = {"".join(words[a:b]) for b in range(len(words) + 1) for a in range(max(b - 6, 0), b)}
        bearers = [self._by_name[name] for name in runs & self._by_name.keys() if len(name) > 6]
        return {student for students in bearers if len(students) == 1 for student in students}
