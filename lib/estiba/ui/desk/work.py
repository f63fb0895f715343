"""What the desk holds for one case: a list of sources, the problem that they make, and its plan.

A new source waits until it can be read together with the others. Until then, the problem and the
plan stay as they were. No widget is used here.
"""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from pathlib import Path
from types import ModuleType
from typing import Any

from estiba.core.result import Result
from estiba.errors import DataError, DataNotice
from estiba.tables import Problem, Schema
from estiba.tables.exports.importer import Importer
from estiba.tables.exports.report import Imported
from estiba.tables.read.aliases import meaning
from estiba.tables.read.files.sources import Files
from estiba.tables.read.settings import SETTINGS
from estiba.tables.read.sheet import Options
from estiba.tables.saved_plan import PlanFile

Choices = dict[str, Any]  # an importer's keywords, with the start and end of its reading


class Role(Enum):
    """What a source holds."""

    TABLES = auto()
    EXPORT = auto()
    TODAY = auto()


class State(Enum):
    """Whether a source is part of the problem, can't be yet, or gave way to a later one."""

    USED = auto()
    WAITING = auto()
    ASIDE = auto()


@dataclass(eq=False)
class Source:
    """A file or a folder that the reader gave.

    Attributes:
        typed: It is the reader's own file, which may change, and no uploaded copy.
        mapping: For an export, how to read it.
        holds: The tables in it.
        fault: Why it can't be opened, if it can't.
        stamp: The sizes and times of its files when it was last used.
    """

    role: Role
    name: str
    path: Path
    typed: bool = False
    mapping: Choices = field(default_factory=dict)
    state: State = State.WAITING
    holds: list[str] = field(default_factory=list)
    fault: str = ""
    stamp: Sequence[tuple[str, int, int]] = ()


@dataclass
class Attempt:
    """What came of some work: its error, if it failed, and its notices."""

    error: BaseException | None = None
    notices: list[str] = field(default_factory=list)

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Keep what a block raises or warns of. From a widget, it would show only in the log."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataNotice)
            try:
                yield
            except (Exception, KeyboardInterrupt) as error:
                self.error = error
        told = (str(item.message) for item in caught if issubclass(item.category, UserWarning))
        self.notices = list(dict.fromkeys([*self.notices, *told]))


@dataclass
class Reading(Attempt):
    """What came of reading some sources together.

    Attributes:
        givers: The source of each table.
    """

    sources: list[Source] = field(default_factory=list)
    givers: dict[str, Source] = field(default_factory=dict)
    export: Source | None = None
    importer: Importer | None = None
    imported: Imported | None = None
    problem: Problem | None = None


class Work:
    """One case's sources, problem and plan.

    Attributes:
        mapping: The choices for an export. They outlive it, to serve the next one.
        good: The reading that gave the problem. With no source in use, that is the example.
        failed: The latest reading, if it gave no problem.
        solved: The plan as ``solve`` gave it.
        result: The same plan, set against today's if that can be read.
        comparison: What came of reading today's plan.
    """

    def __init__(self, case: ModuleType) -> None:
        self.case = case
        self.schema: Schema = case.Problem.schema
        self.example: Problem = case.example()
        self.options = Options()
        self.sources: list[Source] = []
        self.mapping: Choices = {}
        self.good = Reading(problem=self.example)
        self.failed: Reading | None = None
        self.solved: Result | None = None
        self.result: Result | None = None
        self.solving = Attempt()
        self.comparison = Attempt()
        self.benchmark = ""

    @property
    def problem(self) -> Problem | None:
        """What Solve would solve. The example never stands in for files that can't be read."""
        waiting = self.having(Role.TABLES, Role.EXPORT, state=State.WAITING)
        return None if waiting and not self.good.sources else self.good.problem

    @property
    def export(self) -> Source | None:
        """The latest export, which the mapping is for."""
        return next(reversed(self.having(Role.EXPORT)), None)

    def having(self, *roles: Role, state: State | None = None) -> list[Source]:
        """The sources with any of some roles, oldest first."""
        return [s for s in self.sources if s.role in roles and state in (None, s.state)]

    def add(self, new: Sequence[Source]) -> None:
        """Read some sources with the rest. Each is to replace any earlier one of its name."""
        names = {(source.role, source.name) for source in new}
        self.sources = [
            source
            for source in self.sources
            if source not in new
            and (source.state is State.USED or (source.role, source.name) not in names)
        ]
        for source in new:
            source.state = State.WAITING
        self.sources += new
        if all(source.role is Role.TODAY for source in new):
            self.compare()
        else:
            self.read(new)

    def remap(self, mapping: Choices, export: Source | None = None) -> None:
        """Read an export, by default the latest, by these choices."""
        self.mapping = mapping
        if export := export or self.export:
            self.add([replace(export, mapping=mapping)])

    def remove(self, source: Source) -> None:
        """Do without a source. If the rest no longer make a problem, they wait for more."""
        self.sources.remove(source)
        if export := self.export:
            self.mapping = export.mapping
        if source in self.good.sources:
            self.good = Reading(problem=self.example)
            rest = self.having(Role.TABLES, Role.EXPORT, state=State.USED)
            if not self._accept(rest):
                for other in rest:
                    other.state = State.WAITING
        self.read()

    def take_misplaced(self, other: "Work") -> None:
        """Take the waiting files of another case, if they hold more of this case's tables."""
        waiting = other.having(Role.TABLES, state=State.WAITING)
        counts = dict.fromkeys(waiting, 0)
        for source in waiting:
            with suppress(DataError, OSError):
                counts[source] = len(self.tables_in(source.path))
        if sum(counts.values()) > sum(len(source.holds) for source in waiting):
            other.sources = [source for source in other.sources if source not in waiting]
            other.read()
            self.add(waiting)

    def is_stale(self) -> bool:
        """Whether a file at a typed path has changed since it was read."""
        return any(s.typed and s.stamp != _stamp(s.path) for s in self.good.sources)

    def read(self, new: Sequence[Source] = ()) -> None:
        """Make the problem of as many sources as can be read, and the latest first."""
        sources = self.having(Role.TABLES, Role.EXPORT)
        live = [source for source in sources if source.state is not State.ASIDE]
        for source in live:
            self._look_into(source)
        live = [s for s in live if s.state is State.USED or not s.fault]
        self.failed = None
        for winners in self._newer(live, new):
            if self._accept(winners):
                for source in set(live) - set(winners):
                    source.state = State.ASIDE
                break
        else:
            if not self._accept(live):
                failed = self.failed
                fewer = [s for s in live if s.state is State.USED or s in new]
                if fewer != live:
                    self._accept(fewer)
                self.failed = failed
        if self.solved and self.solved.problem != self.good.problem:
            self.forget_plan()
        self.compare()

    def tables_in(self, path: Path) -> list[str]:
        """The case's tables that a file or a folder holds, going by their names."""
        files = Files.at(path, self.schema, self.options)
        tables = (meaning(part.name, (*self.schema.tables, SETTINGS)) for part in files.sources)
        return [table.name for table in tables if table]

    def forget_plan(self) -> None:
        """Drop the plan, which no longer matches its inputs."""
        self.solved = None
        self.result = None
        self.solving = Attempt()
        self.benchmark = ""

    def choose(self, row: int) -> None:
        """Take another of the plans on slotting's front."""
        self.solved = self.solved and self.solved.select(row)  # type: ignore[attr-defined]
        self.compare()

    def compare(self) -> None:
        """Set the plan against the latest of today's plans that can be read."""
        self.result = self.solved
        self.comparison = Attempt()
        plans = self.having(Role.TODAY)
        for source in plans:
            source.state = State.WAITING
        while plans and self.solved:
            source = plans.pop()
            attempt = Attempt()
            with attempt.recording():
                self.result = self.solved.against(PlanFile(source.path, self.options))
            self.comparison.error = self.comparison.error or attempt.error
            self.comparison.notices += attempt.notices
            if not attempt.error:
                source.state = State.USED
                self.sources = [other for other in self.sources if other not in plans]
                return

    def _look_into(self, source: Source) -> None:
        if source.role is Role.EXPORT:
            source.holds = [t.name for t in self.schema.tables if t.name in source.mapping]
            return
        attempt = Attempt()
        source.holds = []
        with attempt.recording():
            source.holds = self.tables_in(source.path)
        nothing = "" if source.holds else f"It holds no table of {self.schema.case}."
        source.fault = str(attempt.error or nothing)

    def _newer(self, live: list[Source], new: Sequence[Source]) -> Iterator[list[Source]]:
        """The sources that are left if new tables oust all the others, or oust the export."""
        waiting = [s for s in live if s.role is Role.TABLES and s.state is State.WAITING]
        if any(source.role is Role.EXPORT for source in new):
            return
        required = {table.name for table in self.schema.tables if not table.optional}
        for batch in ([source for source in waiting if source in new], waiting):
            if batch != live and required <= {name for source in batch for name in source.holds}:
                if not any(s.role is Role.EXPORT for s in live[live.index(batch[-1]) :]):
                    yield batch
                return
        for export in (source for source in live if source is self.export):
            later = (name for source in live[live.index(export) + 1 :] for name in source.holds)
            if export.holds and set(export.holds) <= set(later):
                yield self._without_exports(live)

    @staticmethod
    def _without_exports(sources: list[Source]) -> list[Source]:
        return [source for source in sources if source.role is not Role.EXPORT]

    def _accept(self, sources: list[Source]) -> bool:
        """Read some sources. If they make a problem, it takes the place of the old one."""
        latest = {s.name if s.role is Role.TABLES else None: s for s in sources}
        reading = Reading(sources=[source for source in sources if source in latest.values()])
        stamps = [_stamp(source.path) for source in reading.sources]
        with reading.recording():
            self._read_together(reading)
        if reading.problem is None:
            self.failed = reading
            return False
        self.good = reading
        self.failed = None
        for source, stamp in zip(reading.sources, stamps, strict=True):
            source.state = State.USED
            source.stamp = stamp
        for source in reading.sources:
            older = self.sources[: self.sources.index(source)]
            self.sources = [s for s in self.sources if not (s in older and _replaces(source, s))]
        return True

    def _read_together(self, reading: Reading) -> None:
        files = self._files(reading)
        reading.export = next((s for s in reading.sources if s.role is Role.EXPORT), None)
        if reading.export is None:
            reading.problem = self.case.Problem._from_files(files) if files else self.example
            return
        hints = ("decimal", "dayfirst", "encoding")
        said = {name: getattr(self.options, name) for name in hints} | reading.export.mapping
        span = {name: said.pop(name, None) for name in ("start", "end")}
        if not reading.export.holds:
            raise DataError("Choose the table that the lines fill.")
        reading.importer = Importer(self.case, **said)
        reading.imported = reading.importer.read(reading.export.path, files, **span)
        if files:
            reading.problem = reading.imported.problem

    def _files(self, reading: Reading) -> Files | None:
        """Each table from the latest source that holds it."""
        sources = self._without_exports(reading.sources)
        reading.givers = {name: source for source in sources for name in source.holds}
        parts = []
        for source in sources:
            if source.fault:
                raise DataError(f"{source.name}: {source.fault}")
            for part in Files.at(source.path, self.schema, self.options).sources:
                table = meaning(part.name, (*self.schema.tables, SETTINGS))
                if table is None or reading.givers.get(table.name) is source:
                    parts.append(part)
        return Files("Your files", parts, self.options) if sources else None


def _replaces(new: Source, old: Source) -> bool:
    return new.role is old.role and (new.role is Role.EXPORT or new.name == old.name)


def _stamp(path: Path) -> list[tuple[str, int, int]]:
    try:
        files = sorted(path.iterdir()) if path.is_dir() else [path]
        return [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files]
    except OSError:
        return []
