"""The desk's controls. Each changes the case's ``Work``, and the screen is then drawn from that."""

import json
import shutil
import tempfile
import weakref
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType

import ipywidgets as w

from estiba.core.result import Result
from estiba.core.status import number_text
from estiba.errors import DataError
from estiba.tables import Problem
from estiba.tables.exports.importer import Importer
from estiba.tables.exports.opening import EXPORT_SUFFIXES
from estiba.tables.exports.report import Imported
from estiba.tables.profile import profiles
from estiba.tables.read.sheet import Options
from estiba.tables.write.template import write_template
from estiba.ui.controls import choice, slider
from estiba.ui.desk import listing, today
from estiba.ui.desk.mapping import WRAP, MappingForm, drop_down
from estiba.ui.desk.transfer import Download, Upload
from estiba.ui.desk.wording import HINTS, LABELS, note, notices, page, refusal
from estiba.ui.desk.work import Attempt, Role, Source, State, Work
from estiba.ui.panels import Panel
from estiba.ui.theme import BLUE, GREY
from estiba.ui.view import FigureView

_NO_FILES = "Nothing is uploaded yet, so Solve takes the example, whose data may be generated."
_NO_IMPORT = "The export can't be used yet. Its section above says why."
_NO_OTHERS = (
    "Now upload the other tables. The workbook offered above has your lines in it, and the "
    "example's rows in the other sheets: replace those."
)
_NO_TODAY = "Today's plan can't be compared until this is mended."
_STALE = "Nothing was solved: a file has changed, and can no longer be read. See above."


class Desk(Panel):
    """The panel that ``desk`` returns. Each case keeps its own files and plan."""

    def __init__(self, cases: tuple[ModuleType, ...]) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix="estiba-"))
        weakref.finalize(self, shutil.rmtree, self._scratch, ignore_errors=True)
        self._works: dict[ModuleType, Work] = {}
        self._busy = False
        self._drawn: dict[str, object] = {}
        self._make_controls(cases)
        super().__init__(
            self._laid_out(),
            caption="Run this cell to pick a case, download its template, upload your files, "
            "solve, and download the plan.",
        )
        self._do(self._pick_case)
        self._connect()

    @property
    def problem(self) -> Problem | None:
        """What Solve takes: the tables in use, or None while they can't be read."""
        return self._work.problem

    @property
    def result(self) -> Result | None:
        """The plan on the screen, set against today's if that was uploaded."""
        return self._work.result

    @property
    def imported(self) -> Imported | None:
        """What was made of the export, if it can be read."""
        work = self._work
        return (work.failed and work.failed.imported) or work.good.imported

    def _make_controls(self, cases: tuple[ModuleType, ...]) -> None:
        self.case = choice("Case", {case.Problem.schema.case: case for case in cases})
        self.template = Download()
        self.upload = Upload("Upload your files")
        self.path = w.Text(placeholder="or type a path", continuous_update=False)
        self.export = Upload("Upload an export", accept=",".join(EXPORT_SUFFIXES))
        self.saved = Upload("Upload a saved mapping", accept=".json")
        self.form = MappingForm(partial(self._do, self._remap))
        self.account = w.HTML()
        self.mapping = Download()
        self.started = Download()
        self.hints = {
            name: drop_down(LABELS[name], {"as the files show": None, **options})
            for name, options in HINTS.items()
        }
        self.sources = listing.SourceList(self._pressed)
        self.understood = w.HTML()
        self.today = Upload("Upload today's plan")
        self.today_template = Download()
        self.todays = listing.SourceList(self._pressed)
        self.compared = w.HTML()
        self.method = choice(LABELS["method"], {"the default": None})
        self.seconds = slider(LABELS["time_limit"], 10, 600, 10, 60)
        self.button = w.Button(description="Solve", button_style="primary")
        self.bar = w.Output()
        self.outcome = w.HTML()
        self.row = choice("Plan", {})
        self.plan = Download()
        self.view = FigureView()
        for control in (self.case, self.method, self.seconds, self.row):
            control.style.description_width = "initial"
            control.layout.width = "430px" if control is self.row else "280px"

    def _connect(self) -> None:
        actions = {
            self.case: self._pick_case,
            self.upload: self._add_tables,
            self.path: self._add_path,
            self.export: self._add_export,
            self.saved: self._load_mapping,
            self.today: self._add_today,
            self.row: self._pick_row,
            **dict.fromkeys(self.hints.values(), self._apply_hints),
            **dict.fromkeys([self.method, self.seconds], self._forget_plan),
        }
        for control, action in actions.items():
            control.observe(partial(self._do, action), "value")
        self.button.on_click(partial(self._do, self._solve))

    def _laid_out(self) -> list[w.Widget]:
        exports = [_row(self.export, self.saved), self.form, self.account]
        self.exports = _folded(
            "If your system exports lines: orders, sales, or a log of ins and outs",
            w.VBox([*exports, _row(self.mapping, self.started)]),
        )
        self.doubts = _folded("If a file is ambiguous", _row(*self.hints.values()))
        return [
            _step("1. Pick a case, and fill in its template", self.case, self.template),
            _step("2. Upload one workbook, or a CSV file for each table", self.upload, self.path),
            self.exports,
            self.doubts,
            self.sources,
            self.understood,
            _step("3. To see the saving, add today's plan", self.today, self.today_template),
            self.todays,
            self.compared,
            _step("4. Solve", self.method, self.seconds, self.button),
            # Notebook 6 can't make an Output, and would then show none of the desk.
            *([self.bar] if not w.__version__.startswith("7.") else []),
            self.outcome,
            _row(self.row, self.plan),
            self.view,
        ]

    # What the reader does.

    def _do(self, action: Callable[[], None], _change: object = None) -> None:
        """Carry out a reader's action, but not those that the desk's own changes set off."""
        if self._busy:
            return
        self._busy = True
        self.button.disabled = True
        attempt = Attempt()
        try:
            with attempt.recording():
                action()
            self._draw(attempt)
            self._delete_unused_files()
        finally:
            self._busy = False
            self.button.disabled = self.problem is None

    def _pick_case(self) -> None:
        case = self.case.value
        before = getattr(self, "_work", None)
        if case not in self._works:
            self._works[case] = Work(case)
        self._work = work = self._works[case]
        self.template.offer(f"{self.case.label}-template.xlsx", work.example.write_template)
        self.method.options = [("the default", None), *((n, n) for n in today.methods(case))]
        self.method.index = 0
        if work.options != self._options():
            self._apply_hints()
        if before:
            work.take_misplaced(before)
        self._fill_form()

    def _options(self) -> Options:
        return Options(**{name: control.value for name, control in self.hints.items()})

    def _apply_hints(self) -> None:
        self._work.options = self._options()
        self._fill_form()
        self._work.read()

    def _add_tables(self) -> None:
        files = sorted(self._received(self.upload).iterdir())
        self._work.add([Source(Role.TABLES, file.name, file) for file in files])

    def _add_path(self) -> None:
        typed = self.path.value.strip().strip('"')
        self.path.value = ""
        if typed:
            self._work.add([Source(Role.TABLES, typed, Path(typed).expanduser(), typed=True)])

    def _add_export(self) -> None:
        self._open(_as_one(Role.EXPORT, self._received(self.export)))

    def _add_today(self) -> None:
        self._work.add([_as_one(Role.TODAY, self._received(self.today))])

    def _open(self, export: Source) -> None:
        work = self._work
        self.exports.selected_index = 0
        self.form.fill(work.schema, export.path, work.mapping, work.options)
        work.remap(self.form.choices(), export)

    def _remap(self) -> None:
        self._work.remap(self.form.choices())

    def _load_mapping(self) -> None:
        work = self._work
        file, *others = self._received(self.saved).iterdir()
        if others:
            raise DataError("Upload one mapping at a time.")
        work.mapping = json.loads(Importer.load(work.case, file).to_json())
        del work.mapping["format"]
        if work.export:
            self._open(work.export)

    def _fill_form(self) -> None:
        work = self._work
        if work.export:
            self.form.fill(work.schema, work.export.path, work.mapping, work.options)
        else:
            self.form.clear()

    def _pressed(self, words: str, source: Source) -> None:
        def act() -> None:
            if words in (listing.REMOVE, listing.AS_EXPORT):
                self._work.remove(source)
            elif source.state is State.USED:
                self._work.read()
            else:
                self._work.add([source])
            if words == listing.AS_EXPORT:
                self._open(replace(source, role=Role.EXPORT, fault=""))
            elif source.role is Role.EXPORT:
                self._fill_form()

        if source in self._work.sources:  # a second click may come after the first has acted
            self._do(act)

    def _received(self, upload: Upload) -> Path:
        """A new folder with the files that were just uploaded."""
        self.understood.value = page(note("Reading…", GREY))
        folder = Path(tempfile.mkdtemp(dir=self._scratch), "upload")
        upload.move_to(folder)
        return folder

    def _delete_unused_files(self) -> None:
        paths = [source.path for work in self._works.values() for source in work.sources]
        for folder in self._scratch.iterdir():
            if not any(path.is_relative_to(folder) for path in paths):
                shutil.rmtree(folder, ignore_errors=True)

    def _forget_plan(self) -> None:
        self._work.forget_plan()

    def _pick_row(self) -> None:
        self._work.choose(self.row.value)

    def _solve(self) -> None:
        work = self._work
        if work.is_stale():
            work.read()
        work.solving = Attempt()
        self.outcome.value = page(note("Solving…", GREY))
        method = {"method": self.method.value} if self.method.value else {}
        with self.bar, work.solving.recording():
            if work.is_stale():
                raise DataError(_STALE)
            solved = work.case.solve(work.problem, time_limit=self.seconds.value, **method)
            work.solved = solved
            work.benchmark = today.against_the_rule(work.case, solved, self.seconds.value)
        self.bar.outputs = ()
        work.compare()

    # What the reader sees.

    def _draw(self, action: Attempt) -> None:
        work = self._work
        self.sources.show(work, Role.TABLES, Role.EXPORT)
        self.todays.show(work, Role.TODAY)
        self._draw_export()
        self.understood.value = page(refusal(action.error), *self._understanding())
        compared = work.comparison
        self.compared.value = page(refusal(compared.error, _NO_TODAY), notices(compared))
        if self._is_new("problem", work.good.problem) and work.good.problem:
            self.today_template.withdraw()
            with suppress(DataError):  # more rows than Excel holds
                write = partial(today.write_template, work.good.problem)
                self.today_template.offer(f"{self.case.label}-today.xlsx", write)
        self._draw_plan()
        said = self.understood.value + self.compared.value
        if any(f"Choose “{LABELS[name]}" in said.replace("choose", "Choose") for name in HINTS):
            self.doubts.selected_index = 0

    def _is_new(self, name: str, shown: object) -> bool:
        """Whether something that is slow to draw has changed since it was last drawn."""
        before = self._drawn.get(name, self)
        self._drawn[name] = shown
        return before is not shown

    def _understanding(self) -> Iterator[str]:
        work = self._work
        failed = work.failed
        if failed and failed.export and not failed.imported:
            yield note(_NO_IMPORT, GREY)
        elif failed:
            yield refusal(failed.error) or note(_NO_OTHERS, GREY)
            yield notices(failed)
        if work.problem is None:
            return
        names = ", ".join(source.name for source in work.good.sources)
        words = f"This is what was understood from {names}." if names else _NO_FILES
        if failed and names:
            words = f"Until then, Solve takes what was understood from {names}."
        yield note(words, BLUE)
        if names:
            yield from (brief.as_html() for brief in profiles(work.problem._frames(), work.schema))
        yield notices(work.good)
        yield work.problem._repr_html_()

    def _draw_export(self) -> None:
        work = self._work
        reading = work.failed if work.failed and work.failed.export else work.good
        if not reading.imported:
            kept = work.mapping and not work.export
            waiting = note("The mapping is kept for the next export.", GREY) if kept else ""
            self.account.value = page(refusal(reading.error) or waiting)
            if reading.error and self._is_new("refusal", reading):
                self.exports.selected_index = 0
        elif reading.problem:
            self.account.value = page(reading.imported._account_html())
        else:
            brief = (profile.as_html() for profile in profiles(reading.imported, work.schema))
            self.account.value = page(reading.imported._account_html(), *brief)
        if not self._is_new("imported", reading.imported):
            return
        self.mapping.withdraw()
        self.started.withdraw()
        if reading.imported and reading.importer:
            name = self.case.label
            text = reading.importer.to_json().encode()
            self.mapping.offer(f"{name}-mapping.json", lambda file: file.write(text))
            if not reading.givers:
                frames = work.example._frames() | dict(reading.imported)
                with suppress(DataError):  # more rows than Excel holds
                    write = partial(write_template, frames=frames, schema=work.schema)
                    self.started.offer(f"{name}-lines.xlsx", write)

    def _draw_plan(self) -> None:
        work = self._work
        result = work.result
        drawing = Attempt()
        if self._is_new("result", result):
            self._offer_rows(result)
            self.plan.withdraw()
            self.view.show(None)
            with drawing.recording():
                self._offer_plan(result)
        self.outcome.value = page(
            refusal(work.solving.error),
            result._repr_html_() if result else "",
            note(work.benchmark, BLUE) if work.benchmark else "",
            notices(work.solving),
            refusal(drawing.error, "The plan could not be written or drawn."),
        )

    def _offer_rows(self, result: Result | None) -> None:
        """List the plans of a front, if the result is one."""
        front = getattr(result, "front", None)
        several = front is not None and len(front) > 1
        self.row.layout.display = None if several else "none"
        if front is not None and several:
            plans = enumerate(front.to_dict("records"))
            self.row.options = [(f"{row}: {_figures(plan)}", row) for row, plan in plans]
            self.row.index = result.row  # type: ignore[union-attr]

    def _offer_plan(self, result: Result | None) -> None:
        if result is None:
            return
        self.plan.offer(f"{self.case.label}-plan.xlsx", result.to_excel)
        self.view.show(import_module(".plots", self._work.case.__name__).plan(result))


def _figures(plan: Mapping[Hashable, float]) -> str:
    return ", ".join(f"{name} {number_text(value)}" for name, value in plan.items())


def _row(*widgets: w.Widget) -> w.Box:
    return w.Box(widgets, layout=WRAP)


def _step(title: str, *widgets: w.Widget) -> w.VBox:
    return w.VBox([w.HTML(f"<b>{title}</b>"), _row(*widgets)], layout={"margin": "8px 0 0 0"})


def _folded(title: str, content: w.Widget) -> w.Accordion:
    section = w.Accordion([content], selected_index=None)
    section.set_title(0, title)
    return section


def _as_one(role: Role, folder: Path) -> Source:
    """One source of all the files in a folder."""
    first, *others = sorted(folder.iterdir())
    if others:
        return Source(role, f"{first.name} and {len(others):,} more", folder)
    return Source(role, first.name, first)


def desk(*cases: ModuleType) -> Desk:
    """A panel that takes a reader's files to a plan in Excel, without code.

    Args:
        cases: The modules of the cases to offer, such as ``network``.

    Returns:
        The panel. Its ``problem`` is what it has read, its ``result`` is the plan, and its
        ``imported`` is what it made of an export.

    Raises:
        DataError: No case is given.
    """
    if not cases:
        raise DataError("Give at least one case, as in desk(network).")
    return Desk(cases)
