"""Enter the files of a download in the ledger, and keep a copy of each."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from estiba.errors import DataError
from estiba.marking.assignment import digest
from estiba.marking.cells import Cell, data_in, named_owner, read_cells
from estiba.marking.classroom import Classroom, save
from estiba.marking.downloads import files_in
from estiba.marking.ledger import Batch, Choice, HandIn, Kind
from estiba.marking.senders import Senders, upload_of
from estiba.marking.versions import versions_of
from estiba.marking.work import Handout

_SAME_DATA = 0.8  # the share of its facts that edited data keeps. Two students share about half.
_NOT_MARKED = {"other": "Not a notebook", "foreign": "Not a handout of this assignment and class"}


class Intake:
    """Says what a file is, and whose."""

    def __init__(self, room: Classroom, handout: Handout) -> None:
        self._room = room
        self._handout = handout
        self._facts = {}
        for student, known in room.students.items():
            if (data := data_in(known.data)) and data.facts:
                self._facts[student] = data.facts
        accounts = {}
        for choice in room.ledger.choices:
            hand_in = room.ledger.hand_ins[choice.number]
            if choice.student and not hand_in.sure:
                accounts[hand_in.account] = choice.student
        self._senders = Senders(room.students, room.assignment.name, accounts)

    def describe(self, number: int, source: str, content: bytes) -> HandIn:
        """The entry that a file would get in the ledger."""
        cells = read_cells(content)
        kind, data_of = ("other", None) if cells is None else self._kind(cells)
        student, sure = self._senders.of(source, data_of)
        upload = upload_of(source)
        return HandIn(
            number=number,
            source=source,
            digest=digest(content),
            work=digest(content if cells is None else [(c.is_code, c.source) for c in cells]),
            kind=kind,
            student=student,
            sure=sure,
            account=upload.account if upload else "",
            data_of=data_of,
        )

    def _kind(self, cells: list[Cell]) -> tuple[Kind, str | None]:
        """What a notebook is, and whose data it holds. The assignments differ most in the data."""
        named = named_owner(cells)
        found = (data_in(cell.source) for cell in cells if cell.is_code)
        facts = next((data.facts for data in found if data), frozenset())
        shares = {student: len(own & facts) / len(own) for student, own in self._facts.items()}
        owner = max(shares, key=lambda student: (shares[student], student == named), default=None)
        if owner is None or shares[owner] < _SAME_DATA:
            if (named and facts) or not self._handout.is_most_of(cells):
                return "foreign", None
            owner = named if named in self._room.students else None
        return "blank" if self._handout.work(cells, "").is_blank else "work", owner


def take_in(room: Classroom, handout: Handout, download: Path) -> list[str]:
    """Record what is new in a download. Return a line for each file in it that is not marked."""
    intake = Intake(room, handout)
    known = room.ledger.hand_ins.values()
    by_place = {(hand_in.digest, hand_in.source): hand_in for hand_in in known}
    batch: list[HandIn] = []
    lines = []
    for path, content in files_in(download):
        source = f"{download.resolve().name}/{path}".encode(errors="replace").decode()
        hand_in = by_place.get((digest(content), source))
        if hand_in is None or not (hand_in.sure or _is_chosen(room, hand_in)):
            new = intake.describe(len(known) + len(batch) + 1, source, content)
            if new.kind == "other" and new.student is None:
                hint = " If it holds the submissions, name it in place of the folder."
                lines.append(f"Not a notebook: {source}." + hint * (path.suffix == ".zip"))
                continue
            hand_in = _seen_as(new, known)
            if hand_in.number == new.number:
                batch.append(hand_in)
        save(room.kept(hand_in), content)
        if hand_in.kind in _NOT_MARKED and not _is_chosen(room, hand_in):
            lines.append(f"{_NOT_MARKED[hand_in.kind]}: {source} (hand-in {hand_in.number}).")
    if batch:
        room.ledger.add(Batch(batch))
    return lines


def choose(room: Classroom, chosen: Iterable[str], ignored: Iterable[str]) -> None:
    """Record the instructor's choices, such as "7" or "7=ana", or none of them if one is wrong."""
    versions = versions_of(room.ledger)
    holders = {one.number: student for student in versions for one in versions[student].sent}
    choices = [Choice(_numbered(room, number).number, None) for number in ignored]
    for words in chosen:
        number, _, name = words.partition("=")
        hand_in = _numbered(room, number)
        student = room.student(name) if name else holders.get(hand_in.number) or hand_in.student
        if hand_in.kind == "other":
            raise DataError(f"Hand-in {number} is not a notebook. Give it marks by hand.")
        if student is None:
            raise DataError(f"Say whose hand-in {number} is: --choose {number}=STUDENT.")
        choices.append(Choice(hand_in.number, student))
    room.ledger.add(*choices)


def _numbered(room: Classroom, number: str) -> HandIn:
    if not (number.isdecimal() and int(number) in room.ledger.hand_ins):
        raise DataError(f"There is no hand-in {number!r}. Their numbers are in hand-ins.csv.")
    return room.ledger.hand_ins[int(number)]


def _seen_as(new: HandIn, known: Iterable[HandIn]) -> HandIn:
    """The entry that already says all that a new one would, or else the new one."""
    same = [old for old in known if old.digest == new.digest]
    senders = {old.student for old in same if old.sure}
    if senders and new.student == new.data_of not in senders and not new.account:
        # A student sent a classmate's handout, and out of its folder it bears the classmate's name.
        new = replace(new, sure=False)
    for old in same:
        same_upload = upload_of(old.source) == upload_of(new.source)
        if old.student == new.student and old.sure >= new.sure and (same_upload or not new.account):
            return old
    return new


def _is_chosen(room: Classroom, hand_in: HandIn) -> bool:
    return any(choice.number == hand_in.number for choice in room.ledger.choices)
