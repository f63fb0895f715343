"""A student's marks, which follow from the ledger, the run of their notebook and nothing else."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from estiba.errors import DataError
from estiba.marking.cells import read_cells
from estiba.marking.classroom import Classroom
from estiba.marking.ledger import NBGRADER, WORKBOOK, HandIn
from estiba.marking.runs import Run
from estiba.marking.versions import Versions
from estiba.marking.work import Handout, Work

_STOPPED = "A cell ran too long or ended Python, and was left out."


@dataclass
class Part:
    """One marked part of an assignment.

    Attributes:
        automatic: What the tests gave, or 0 for a written answer that is missing.
        by_hand: What the instructor gave.
        text: The written answer, or what the tests said.
        question: What the instructor must settle before the mark is final.
        in_doubt: Whether the mark is too unsure to be added to a total.
    """

    name: str
    written: bool
    out_of: float
    automatic: float | None = None
    by_hand: float | None = None
    text: str = ""
    comment: str = ""
    question: str = ""
    in_doubt: bool = False

    @property
    def mark(self) -> float | None:
        """The mark that counts. None while it waits for the instructor."""
        return self.automatic if self.by_hand is None else self.by_hand


@dataclass
class Result:
    """All that is reported about a student.

    Attributes:
        hand_in: The notebook that counts.
        notes: What the student is told too.
        remarks: What only the instructor is told.
        obstacle: Why the notebook, or notebooks, could not be marked.
    """

    student: str
    name: str
    parts: list[Part]
    hand_in: HandIn | None = None
    work: Work | None = None
    run: Run | None = None
    notes: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    obstacle: str = ""

    @property
    def is_marked(self) -> bool:
        """Whether any part has a mark."""
        return any(part.mark is not None for part in self.parts)

    @property
    def total(self) -> float | None:
        """The sum of the marks so far. None if we can't tell what the student earned."""
        if self.obstacle or not self.is_marked or any(part.in_doubt for part in self.parts):
            return None
        return round(sum(part.mark or 0 for part in self.parts), 2)

    @property
    def out_of(self) -> float:
        """The most that the assignment can earn."""
        return sum(part.out_of for part in self.parts)

    @property
    def is_final(self) -> bool:
        """Whether every part has a mark, and no question is open."""
        is_open = any(part.mark is None or part.question for part in self.parts)
        return self.total is not None and not is_open

    @property
    def attention(self) -> list[str]:
        """All that the instructor should know, apart from answers that wait for a mark."""
        asked: dict[str, list[str]] = {}
        for part in self.parts:
            if part.question:
                asked.setdefault(part.question, []).append(part.name)
        questions = [f"Check {', '.join(asked[why])} in by-hand.xlsx. {why}" for why in asked]
        return list(filter(None, [self.obstacle, *self.notes, *self.remarks, *questions]))


class Marker:
    """Works out each student's result."""

    def __init__(
        self, room: Classroom, handout: Handout, versions: Mapping[str | None, Versions]
    ) -> None:
        self._room = room
        self._handout = handout
        self._versions = versions

    def automatic(self, student: str, run: Callable[[str, Work], Run]) -> Result:
        """The result before any mark by hand. ``run`` runs a student's work."""
        assignment = self._room.assignment
        versions = self._versions[student]
        parts = [Part(name, name in assignment.written, n) for name, n in assignment.points.items()]
        result = Result(student, self._room.students[student].name, parts, versions.counted)
        result.remarks = self._remarks(student)
        if result.hand_in is None:
            result.obstacle = _obstacle(versions)
            return result
        try:
            result.work = self._work(student, result.hand_in)
            result.run = run(student, result.work)
        except DataError as error:
            result.obstacle = f"Not marked. {error}"
            return result
        if result.hand_in.data_of in (None, student):
            result.notes += result.work.notes
        else:
            result.notes.append(
                "The notebook holds another student's data. It was marked on the right data."
            )
        if result.run.was_stopped:
            result.notes.append(_STOPPED)
        for part in parts:
            if part.written:
                _read(part, result.work, versions.beside)
            else:
                _test(part, result.work, result.run)
        return result

    def add_marks_by_hand(self, result: Result) -> None:
        """Let the instructor's marks count, and ask about each whose work has changed since."""
        marks = self._room.ledger.hand_marks
        for part in result.parts:
            keys = [(where, result.student, part.name) for where in (NBGRADER, WORKBOOK)]
            for given in filter(None, map(marks.get, keys)):
                part.comment = given.comment or part.comment
                if given.mark is not None:
                    part.by_hand = given.mark
                    part.in_doubt = False
                    part.question = self._outdated(result, part, given.hand_in)
        if all(part.by_hand is not None for part in result.parts) or (
            result.is_marked and not self._versions[result.student].latest
        ):
            result.obstacle = ""  # the work came on paper, or in some file that we can't run

    def _work(self, student: str, hand_in: HandIn) -> Work:
        path = self._room.kept(hand_in)
        cells = read_cells(path.read_bytes()) if path.exists() else None
        if cells is None:
            raise DataError(f"{path} is missing or damaged. Mark {hand_in.source} again.")
        return self._handout.work(cells, self._room.students[student].data)

    def _outdated(self, result: Result, part: Part, number: int | None) -> str:
        """Why a mark that was given to the hand-in of this number may no longer be right."""
        latest = self._versions[result.student].latest
        if number == (result.hand_in.number if result.hand_in else None):
            return ""
        if number is None and all(hand_in.kind == "blank" for hand_in in latest):
            return ""
        if number is not None and result.work:
            before = self._room.kept(self._room.ledger.hand_ins[number])
            cells = read_cells(before.read_bytes()) if before.exists() else None
            marked = self._handout.work(cells or [], self._room.students[result.student].data)
            if _answer(marked, part) == _answer(result.work, part):
                return ""
        return "The work changed after it was marked: change the mark, or fill in checked."

    def _remarks(self, student: str) -> list[str]:
        remarks = []
        for hand_in in self._versions[student].aside:
            why = "it is blank" if hand_in.kind == "blank" else "someone else may have sent it"
            remarks.append(
                f"{_named(hand_in)} does not count, because {why}. "
                f"If it should, give --choose {hand_in.number}."
            )
        for sender, versions in self._versions.items():
            for hand_in in versions.sent:
                if sender is None or hand_in.data_of in (None, sender):
                    continue
                if sender == student:
                    remarks.append(f"{_named(hand_in)} holds the data of {hand_in.data_of}.")
                elif hand_in.data_of == student:
                    remarks.append(f"{sender} handed in a notebook with this student's data.")
        return list(dict.fromkeys(remarks))


def _read(part: Part, work: Work, beside: list[HandIn]) -> None:
    part.text = work.written[part.name]
    if not part.text:
        part.automatic = 0
        if beside:
            files = ", ".join(hand_in.source for hand_in in beside)
            part.question = f"The notebook has no answer, but it may be in {files}."


def _test(part: Part, work: Work, run: Run) -> None:
    part.automatic = run.marks[part.name]
    part.text = run.said[part.name]
    if part.automatic >= part.out_of:
        return
    if doubt := run.doubt(work, part.name):
        part.in_doubt = True
        part.question = f"{doubt} Enter the mark, or mend the cause and give --again."
    elif run.was_stopped:
        part.question = "The cell may have cost points. Enter the mark, or allow more --seconds."


def _answer(work: Work, part: Part) -> list[str]:
    return work.written[part.name].split() if part.written else work.code


def _obstacle(versions: Versions) -> str:
    if versions.latest:
        files = "; ".join(f"{hand_in.number} is {hand_in.source}" for hand_in in versions.latest)
        return f"Not marked. Say which hand-in counts, with --choose NUMBER: {files}."
    if not versions.sent:
        return "Not marked. Nothing was handed in."
    last = max(versions.sent, key=lambda hand_in: (hand_in.kind != "other", hand_in.number))
    if last.kind == "other":
        return f"Not marked. {_named(last)} is not a notebook. You can give it marks by hand."
    return (
        f"Not marked. {_named(last)} is not a handout of this assignment and class. "
        f"To run it even so, give --choose {last.number}."
    )


def _named(hand_in: HandIn) -> str:
    return f"Hand-in {hand_in.number} ({hand_in.source})"
