"""All that has happened to an assignment in a class, in a file that only grows."""

import json
import os
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

from estiba.errors import DataError

Kind = Literal["work", "blank", "foreign", "other"]
WORKBOOK = "workbook"
NBGRADER = "nbgrader"


@dataclass(frozen=True)
class HandIn:
    """One file that was handed in.

    Attributes:
        source: The folder or zip that it came from, and its path in there.
        digest: The fingerprint of its bytes.
        work: The fingerprint of its cells, which stays when a notebook is only run and saved.
        kind: A handout with work in it, a blank one, some other notebook, or no notebook.
        student: Who sent it, if anything says so.
        sure: Whether the platform or an identifier says so, and not only a hint such as the data.
        account: The sender on the platform, such as "moodle 731". Blank if there is none.
        data_of: The student whose data it holds.
    """

    number: int
    source: str
    digest: str
    work: str
    kind: Kind
    student: str | None
    sure: bool
    account: str
    data_of: str | None


@dataclass(frozen=True)
class Batch:
    """The hand-ins that were new in one run."""

    hand_ins: list[HandIn]


@dataclass(frozen=True)
class Choice:
    """The instructor's word that a hand-in counts for a student, or with None for nobody."""

    number: int
    student: str | None


@dataclass(frozen=True)
class HandMark:
    """A mark or a comment by the instructor.

    Attributes:
        where: Where it was entered: in the ``WORKBOOK``, or in ``NBGRADER``.
        hand_in: The number of the hand-in that it is about. None if there was none.
    """

    where: str
    student: str
    part: str
    mark: float | None
    comment: str
    hand_in: int | None


@dataclass(frozen=True)
class Reported:
    """A student's marks as a run gave them, and what they followed from.

    Attributes:
        marks: Each part's mark, and the "total".
        by_hand: The parts whose mark the instructor gave.
        version: The version of the assignment. Blank for marks from before the ledger.
    """

    student: str
    marks: dict[str, float | None]
    by_hand: list[str]
    hand_in: int | None
    version: str


@dataclass(frozen=True)
class Setting:
    """An option that holds for every later run, until it is given again."""

    name: str
    value: str


Event = Batch | Choice | HandMark | Reported | Setting
_EVENTS = {kind.__name__: kind for kind in (Batch, Choice, HandMark, Reported, Setting)}


class Ledger:
    """The events, one to a line of JSON, and the latest of each kind.

    Attributes:
        history: The batches and the choices, oldest first.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.history: list[Batch | Choice] = []
        self.hand_ins: dict[int, HandIn] = {}
        self.hand_marks: dict[tuple[str, str, str], HandMark] = {}
        self.reported: dict[str, Reported] = {}
        self.settings: dict[str, str] = {}
        content = path.read_bytes() if path.exists() else b""
        # A run that was cut off may have left half a line. It never took effect.
        self._size = content.rfind(b"\n") + 1
        for row, line in enumerate(content[: self._size].splitlines(), 1):
            try:
                self._note(_event(line))
            except (ValueError, LookupError, TypeError, AttributeError):
                raise DataError(
                    f"{path}, line {row}: it is damaged, or a later release of Estiba wrote it."
                ) from None

    def add(self, *events: Event) -> None:
        """Write the events to the disk, and take them into account."""
        if not events:
            return
        time = datetime.now().astimezone().isoformat(timespec="seconds")
        entries = [{"event": type(e).__name__, "time": time} | asdict(e) for e in events]
        with self.path.open("ab") as file:
            file.truncate(self._size)
            self._size += file.write("".join(json.dumps(e) + "\n" for e in entries).encode())
            file.flush()
            os.fsync(file.fileno())
        for event in events:
            self._note(event)

    def set(self, name: str, value: object) -> None:
        """Keep a setting for later runs. None leaves it as it is."""
        if value is not None and self.settings.get(name) != str(value):
            self.add(Setting(name, str(value)))

    @property
    def choices(self) -> list[Choice]:
        """The instructor's choices, oldest first."""
        return [event for event in self.history if isinstance(event, Choice)]

    def _note(self, event: Event) -> None:
        match event:
            case Batch():
                self.history.append(event)
                self.hand_ins |= {hand_in.number: hand_in for hand_in in event.hand_ins}
            case Choice():
                self.history.append(event)
            case HandMark():
                self.hand_marks[event.where, event.student, event.part] = event
            case Reported():
                self.reported[event.student] = event
            case Setting():
                self.settings[event.name] = event.value


def _event(line: bytes) -> Event:
    entry = json.loads(line)
    kind = _EVENTS[entry.pop("event")]
    del entry["time"]
    if kind is Batch:
        return Batch([HandIn(**fields) for fields in entry["hand_ins"]])
    return kind(**entry)
