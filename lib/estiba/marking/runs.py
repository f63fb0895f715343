"""What came of running a notebook, and whether its lost points are the student's own doing."""

import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path

from estiba.marking.classroom import save
from estiba.marking.work import Work

STOPPED = "Stopped"
# Errors that say more about the computer that marks than about the work.
_MACHINE = re.compile(
    r"\b(NoPoints|(ModuleNotFound|Import|FileNotFound|Permission|OS|Memory|URL"
    r"|Connection|StdinNotImplemented|PulpSolver)Error): [^\n]*"
)


@dataclass(frozen=True)
class Run:
    """One run of a notebook.

    Attributes:
        marks: The points that each test gave.
        said: What each test printed.
        errors: The error of each other cell that had one, by the cell's code.
        right: The right numbers for the student's data.
        seconds: How long a cell was allowed to run.
    """

    marks: dict[str, float]
    said: dict[str, str]
    errors: dict[str, str]
    right: dict[str, float]
    seconds: int

    @classmethod
    def load(cls, path: Path) -> "Run | None":
        """The run that was saved there, if there is one."""
        return cls(**json.loads(path.read_bytes())) if path.exists() else None

    def save(self, path: Path) -> None:
        """Keep the run, so that the notebook need not be run again."""
        save(path, json.dumps(asdict(self), indent=1))

    @property
    def was_stopped(self) -> bool:
        """Whether a cell ran too long or ended Python."""
        return any(f"{STOPPED}: " in text for text in (*self.errors.values(), *self.said.values()))

    def doubt(self, work: Work, part: str) -> str:
        """Why a part may have lost points that it earns on the student's computer, if it may."""
        if work.is_blank:
            return ""
        for text in (*self.errors.values(), self.said[part]):
            if found := _MACHINE.search(text):
                return f"A cell could not finish here ({found[0][:200].rstrip(').')})."
        for source, error in self.errors.items():
            if not error.startswith(STOPPED) and (source in work.ran or source not in work.code):
                return f"A cell that ran for the student fails here ({error[:200]})."
        if self.said[part].startswith("NameError") and not self.errors:
            return f"The tests did not find the answer ({self.said[part][:200]})."
        return ""
