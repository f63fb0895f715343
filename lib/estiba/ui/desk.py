"""From a reader's files to a plan in Excel, without code: upload, solve, download."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from importlib import import_module
from types import ModuleType
from typing import Any

import ipywidgets as w

from estiba.errors import DataError, DataNotice, Infeasible
from estiba.markup import as_text
from estiba.tables.exports.importer import Importer
from estiba.tables.exports.report import Imported
from estiba.tables.read.files.sources import SUFFIXES
from estiba.tables.write.template import write_template
from estiba.ui.controls import choice, slider
from estiba.ui.mapping import MappingForm
from estiba.ui.panels import FigureView, Panel
from estiba.ui.theme import BLUE, GREY, ORANGE, RED
from estiba.ui.transfer import Download, Upload

_REFUSALS = {
    DataError: "Something must be mended first.",
    Infeasible: "No plan can exist.",
    TimeoutError: "Time ran out before any plan was found.",
    OSError: "The files could not be opened.",
}


class Desk(Panel):
    """The panel that ``desk`` returns."""

    def __init__(self, cases: tuple[ModuleType, ...]) -> None:
        self.problem: Any = None
        self.result: Any = None
        self.case = choice("Case", {case.Problem.schema.case: case for case in cases})
        self.imported: Imported | None = None
        self.template, self.plan, self.mapping, self.started = (Download() for _ in range(4))
        self.upload, self.today = Upload("Upload your files"), Upload(_TODAY)
        self.export = Upload("Upload an export", accept=",".join([*SUFFIXES, ".gz"]))
        self.saved = Upload("Upload a saved mapping", accept=".json")
        self.sheet = w.Text(placeholder="its sheet, if it has several", continuous_update=False)
        self.form = MappingForm(self._read)
        self.account = w.HTML()
        self.path = w.Text(
            placeholder="or type a path",
            continuous_update=False,
            layout={"width": "260px"},
        )
        self.hints = {
            "decimal": choice(
                "decimal=", {"as the files show": None, "1,234.5": ".", "1.234,5": ","}
            ),
            "dayfirst": choice(
                "dayfirst=", {"as the files show": None, "day/month": True, "month/day": False}
            ),
            "encoding": choice(
                "encoding=",
                {"as the files show": None} | {e: e for e in ("cp1252", "mac_roman", "cp850")},
            ),
        }
        self.doubts = w.Accordion(
            [w.VBox([*self.hints.values()])], titles=["If a file is ambiguous"]
        )
        exports = [_row(self.export, self.sheet, self.saved), self.form, self.account]
        self.exports = w.Accordion(
            [w.VBox([*exports, _row(self.mapping, self.started)])],
            titles=["If your system exports lines: orders, sales, or a log of ins and outs"],
        )
        self.method = choice("Method", {"the default": None})
        self.seconds = slider("Time limit (s)", 10, 600, 10, 60)
        self.button = w.Button(description="Solve", button_style="primary")
        self.understood, self.outcome = w.HTML(), w.HTML()
        self.bar, self.view = w.Output(), FigureView()

        for control in (self.case, self.method, self.seconds):
            control.style.description_width, control.layout.width = "initial", "280px"

        def step(title: str, *widgets: w.Widget) -> w.Widget:
            return w.VBox(
                [w.HTML(f"<b>{title}</b>"), _row(*widgets)], layout={"margin": "8px 0 0 0"}
            )

        super().__init__(
            [
                step("1. Pick a case, and fill in its template", self.case, self.template),
                step("2. Upload one workbook, or all the CSV files", self.upload, self.path),
                self.exports,
                self.doubts,
                self.understood,
                step("3. Solve", self.method, self.seconds, self.today, self.button),
                self.bar,
                self.outcome,
                self.plan,
                self.view,
            ],
            caption="Run this cell to pick a case, download its template, upload your files, "
            "solve, and download the plan.",
        )
        self._case_picked()
        self.case.observe(self._case_picked, "value")
        self.upload.observe(self._uploaded, "value")
        self.path.observe(self._read, "value")
        for control in (self.export, self.sheet, *self.hints.values()):
            control.observe(self._read_anew, "value")
        self.saved.observe(self._mapping_uploaded, "value")
        for control in (self.method, self.seconds):
            control.observe(self._forget_plan, "value")
        self.today.observe(self._today_uploaded, "value")
        self.button.on_click(self._solve)

    def _case_picked(self, _change: Any = None) -> None:
        case = self.case.value
        self.example = case.example()
        self.template.offer(f"{self.case.label}-template.xlsx", self.example.write_template)
        methods = import_module(".solve", case.__name__).METHODS
        self.method.options = [("the default", None), *((name, name) for name in methods)]
        self.method.index = 0
        self.today.value = self.saved.value = ()
        self._mapping_uploaded()

    def _mapping_uploaded(self, _change: Any = None) -> None:
        self.form.clear()
        self._read()

    def _read_anew(self, _change: Any) -> None:
        self._read(refill=True)

    def _today_uploaded(self, _change: Any) -> None:
        self.today.label = f"Today: {_names(self.today)}" if self.today.value else _TODAY
        self._forget_plan()

    def _uploaded(self, _change: Any) -> None:
        if self.path.value:
            self.path.value = ""  # which reads the upload
        else:
            self._read()

    def _read(self, _change: Any = None, refill: bool = False) -> None:
        self.problem, self.imported, self.button.disabled = None, None, True
        self._forget_plan()
        hints = {name: control.value for name, control in self.hints.items()}
        typed = self.path.value.strip().strip('"')
        source = ", ".join(filter(None, [typed or _names(self.upload), _names(self.export)]))
        with _reporting(self.understood, "Reading…") as said, self.upload.saved() as uploaded:
            tables = typed or uploaded
            if self.export.value:
                self._import(tables, hints | {"sheet": self.sheet.value or None}, refill)
                self.problem = self.imported.problem if self.imported and tables else None
            else:
                self.problem = self.case.value.read(tables, **hints) if tables else self.example
            if self.problem is None:
                said.append(_note(_NO_OTHERS if self.imported else _NO_IMPORT, GREY))
            else:
                words = f"This is what was understood from {source}." if source else _NO_FILES
                said += [_note(words, BLUE), self.problem._repr_html_()]
        self.button.disabled = self.problem is None
        refusals = (self.understood.value + self.account.value) * (self.problem is None)
        if any(f"{name}=" in refusals for name in hints):
            self.doubts.selected_index = 0
        if "exports.Importer" in refusals:
            self.exports.selected_index = 0

    def _import(self, tables: Any, hints: dict[str, Any], refill: bool) -> None:
        """Read the export as the form says. The form keeps its choices for the next export."""
        case, name = self.case.value, self.case.label
        self.mapping.withdraw()
        self.started.withdraw()
        with _reporting(self.account, "Reading…") as said, self.export.saved() as export:
            assert export is not None
            if not self.form.forms:
                with self.saved.saved() as saved:
                    kept = Importer.load(case, saved) if saved else None
                self.form.fill(case, export, kept, hints)
            elif refill:
                self.form.fill(case, export, self.form.importer({}), hints)
            importer = self.form.importer(hints)
            self.imported = imported = importer.read(export, tables)
            said.append(imported._repr_html_())
            text = importer.to_json().encode()
            self.mapping.offer(f"{name}-mapping.json", lambda file: file.write(text))
            if not tables:
                frames, schema = self.example._frames() | dict(imported), case.Problem.schema
                self.started.offer(
                    f"{name}-lines.xlsx", lambda f: write_template(f, frames, schema)
                )

    def _forget_plan(self, _change: Any = None) -> None:
        self.result, self.outcome.value = None, ""
        self.plan.withdraw()
        self.view.show(None)

    def _solve(self, _button: Any) -> None:
        self._forget_plan()
        case, self.button.disabled = self.case.value, True
        method = {"method": self.method.value} if self.method.value else {}
        try:
            with self.bar, _reporting(self.outcome, "Solving…") as said:
                with self.today.saved() as today:
                    if today:  # so that a faulty file is refused before the wait
                        case.check(self.problem, today)
                    result = case.solve(self.problem, time_limit=self.seconds.value, **method)
                    self.result = result.against(today) if today else result
                said.append(self.result._repr_html_())
                self.plan.offer(f"{self.case.label}-plan.xlsx", self.result.to_excel)
                self.view.show(import_module(".plots", case.__name__).plan(self.result))
        finally:
            self.bar.outputs, self.button.disabled = (), False


_TODAY = "Upload today's plan"
_NO_IMPORT = "Solve waits until the export can be read."
_NO_OTHERS = (
    "Now upload the other tables. The workbook offered above has your lines in it, and the "
    "example's rows in the other sheets: replace those."
)
_NO_FILES = "Nothing is uploaded yet, so Solve takes the example, whose data may be generated."


def _row(*widgets: w.Widget) -> w.Box:
    return w.Box(widgets, layout={"flex_flow": "row wrap", "grid_gap": "0 12px"})


def _names(upload: Upload) -> str:
    return ", ".join(file["name"] for file in upload.value)


@contextmanager
def _reporting(place: w.HTML, busy: str) -> Iterator[list[str]]:
    """Show ``busy``, and then the HTML that the block adds, with its notices or its refusal."""
    place.value = _note(busy, GREY)
    said: list[str] = []
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", DataNotice)
        try:
            yield said
        except KeyboardInterrupt:
            said.append(_note("Stopped.", RED))
        except Exception as error:  # raised from a widget, it would show only in the log
            leads = (words for kind, words in _REFUSALS.items() if isinstance(error, kind))
            said.append(_note(f"{next(leads, f'{type(error).__name__}:')}\n{error}", RED))
    told = (str(n.message) for n in notices if issubclass(n.category, UserWarning))
    said += [_note(words, ORANGE) for words in dict.fromkeys(told)]
    place.value = as_text(f'<div class="jp-RenderedHTMLCommon">{"".join(said)}</div>')


def _note(words: str, colour: str) -> str:
    return (
        f'<div role="status" style="border-left:3px solid {colour};margin:6px 0;padding:2px 10px;'
        f'line-height:1.5;white-space:pre-line">{escape(words)}</div>'
    )


def desk(*cases: ModuleType) -> Desk:
    """A panel that takes a reader's files to a plan, for any of the given cases.

    What it last read and solved are its ``problem`` and ``result``, and ``imported`` is what it
    made of an export.
    """
    if not cases:
        raise DataError("Give at least one case, as in desk(network).")
    return Desk(cases)
