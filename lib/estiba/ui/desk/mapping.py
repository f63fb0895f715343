"""Drop-downs that say which column of an export is which."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import ipywidgets as w
import pandas as pd

from estiba.errors import DataError
from estiba.tables.declare.schema import AMOUNTS, Column, Schema, Table
from estiba.tables.exports.lines import REASONS
from estiba.tables.exports.mapping import FACTOR, ROW_NUMBER, SIGNS, WEIGHTS, Rule, as_list, extras
from estiba.tables.exports.opening import files_of, open_export
from estiba.tables.read.aliases import meaning
from estiba.tables.read.files.workbook import Workbook, is_workbook
from estiba.tables.read.names import distinct, fold
from estiba.tables.read.sheet import Findings, Options
from estiba.tables.read.unused import holds_numbers
from estiba.ui.desk.wording import DATE_FORMAT, HINTS, LABELS
from estiba.ui.desk.work import Choices

WRAP = {"flex_flow": "row wrap", "grid_gap": "0 12px"}

_MOST_VALUES = 2000  # that a browser lists at once. A search finds the others
_PERIODS = ("15 min", "30 min", "hour", "8 hours", "day", "week", "month", "quarter", "year")
_CLOCKS = ("seconds", "minutes", "hours", "days", "excel", "unix")
_NARROW = {"style": {"description_width": "100px"}, "layout": {"width": "280px"}}

Changed = Callable[[object], None]


def drop_down(label: str, options: Mapping[str, object], value: object = None) -> w.Dropdown:
    """A saved mapping may hold a value that is not on offer, and then it is added."""
    extra = [] if value in options.values() else [(str(value), value)]
    control = w.Dropdown(description=label, options=[*options.items(), *extra], **_NARROW)
    control.index = [*options.values(), value].index(value)
    return control


def _text(label: str, example: str, value: object) -> w.Text:
    words = str(value or "")
    return w.Text(words, description=label, placeholder=example, continuous_update=False, **_NARROW)


class Filter(w.Box):
    """Which lines a table takes: those with some values in one column."""

    def __init__(self, lines: pd.DataFrame, rule: Rule, changed: Changed) -> None:
        self._lines = lines
        self._changed = changed
        self._others = dict(rule.where)
        header = next(iter(rule.where), None)
        self._chosen = self._others.pop(header) if header is not None else []
        self.where = drop_down("only if", {"every line": None} | {h: h for h in lines}, header)
        self.values = w.SelectMultiple(description="is", rows=5, **_NARROW)
        self.search = _text("search", "", "")
        super().__init__([self.where, self.values, self.search], layout=WRAP)
        self.values.observe(self._values_picked, "value")
        self._offer()
        self.where.observe(self._column_picked, "value")
        self.search.observe(self._offer, "value")

    def conditions(self) -> dict[str, list[object]]:
        """The mapping's ``where``."""
        return ({self.where.value: self._chosen} if self._chosen else {}) | self._others

    def _column_picked(self, change: object) -> None:
        self._chosen = []
        self.search.value = ""
        self._offer()
        self._changed(change)

    def _values_picked(self, change: object) -> None:
        self._chosen = list(self.values.value)
        self._changed(change)

    def _offer(self, _change: object = None) -> None:
        found: list[str] = []
        if list(self._lines).count(self.where.value) == 1:
            cells = self._lines[self.where.value]
            values = sorted({str(value) for value in distinct(cells)[1] if value is not None})
            found = [*SIGNS] * holds_numbers(cells) + values
        wanted = fold(self.search.value)
        shown = [value for value in found if wanted in fold(value)][:_MOST_VALUES]
        self.values.unobserve(self._values_picked, "value")
        self.values.value = ()
        self.values.options = [(str(v), v) for v in dict.fromkeys([*self._chosen, *shown])]
        self.values.value = self._chosen
        self.values.observe(self._values_picked, "value")
        self.values.layout.display = "none" if self.where.value is None else None
        self.search.placeholder = f"among {len(found):,} values"
        self.search.layout.display = None if len(found) > 20 else "none"


class TableForm(w.VBox):
    """One table to fill: a drop-down for each of its columns, and which lines it takes.

    Attributes:
        joined: For some columns, a second drop-down: the time after a date, or a town's region.
    """

    def __init__(
        self, schema: Schema, lines: pd.DataFrame, label: str, rule: Rule | None, changed: Changed
    ) -> None:
        super().__init__(layout={"margin": "6px 0"})
        self._tables = {table.name: table for table in schema.tables}
        self._lines = lines
        self._changed = changed
        self._headers = {header: header for header in lines}
        names = {"none": None} | {name: name for name in self._tables}
        self.table = drop_down(label, names, rule and rule.table.name)
        self._show(rule)
        self.table.observe(self._table_picked, "value")

    def mapping(self) -> Choices:
        """The table's dict, as ``Importer`` takes it."""
        table = self._tables[self.table.value]
        guessed = {column.name for h in self._headers if (column := meaning(h, table.columns))}
        said = {n: c.value for n, c in self.columns.items() if c.value is not None or n in guessed}
        for name, second in self.joined.items():
            if second.value and said.get(name) in self._headers:
                said[name] = [said[name], second.value]
        where = self.filter.conditions()
        return said | ({"where": where} if where else {})

    def _table_picked(self, change: object) -> None:
        name = self.table.value
        self._show(name and first_guess(self._tables[name], [*self._headers]))
        self._changed(change)

    def _show(self, rule: Rule | None) -> None:
        self.columns: dict[str, w.Dropdown] = {}
        self.joined: dict[str, w.Dropdown] = {}
        self.children = [self.table]
        if rule is None:
            return
        rule = rule.fitted([*self._headers], "", Findings())
        columns = (*rule.table.columns, *extras(rule.table))
        pairs = [w.Box(self._add_column(column, rule), layout=WRAP) for column in columns]
        for control in (*self.columns.values(), *self.joined.values()):
            control.observe(self._changed, "value")
        self.filter = Filter(self._lines, rule, self._changed)
        self.children = [self.table, w.Box(pairs, layout=WRAP), self.filter]

    def _add_column(self, column: Column, rule: Rule) -> list[w.Dropdown]:
        source = rule.sources.get(column.name)
        needed = column in rule.table.columns and not (column.optional or column.blank)
        nothing = "from your other files" if column.held else "choose…" if needed else "not given"
        options: dict[str, object] = {nothing: None, **self._headers}
        if column.name in AMOUNTS or column is WEIGHTS:
            options["1 for each line"] = 1
        if column.kind == "period":
            options["all in one period"] = 1
        if rule.table.key == (column.name,) or column.name == "truck":
            options["the row's number"] = ROW_NUMBER
        if column is FACTOR and rule.factors:
            source = options["by product, as saved"] = rule.factors
        timed = column.kind in ("period", "time")
        second = []
        if timed or column.domain == "place":
            pair = isinstance(source, tuple) and len(source) == 2
            source, other = source if source and pair else (source, None)
            label = "with its time" if timed else "with its region"
            second = [drop_down(label, {"no other column": None, **self._headers}, other)]
            self.joined[column.name] = second[0]
        label = LABELS[column.name] if column is WEIGHTS else column.name
        self.columns[column.name] = drop_down(label, options, source)
        self.columns[column.name].tooltip = column.about
        return [self.columns[column.name], *second]


class MappingForm(w.VBox):
    """Everything that an ``Importer`` is told. ``changed`` is called when the reader changes it."""

    def __init__(self, changed: Callable[[], None]) -> None:
        super().__init__()
        self._changed = changed
        self.clear()

    def clear(self) -> None:
        """Show nothing, as when there is no export."""
        self.forms: list[TableForm] = []
        self.children: list[w.Widget] = []

    def fill(self, schema: Schema, export: Path, choices: Choices, hints: Options) -> None:
        """Offer the export's headers, with these choices or, if they name no table, guesses."""
        self._opened = (schema, export, hints)
        tables = {table.name: table for table in schema.tables}
        self._rules = {name: given for name, given in choices.items() if name in tables}
        rules = [Rule.of(tables[n], one) for n in self._rules for one in as_list(self._rules[n])]
        looked_for = rules or [Rule(table) for table in reversed(schema.tables)]
        options = Options(encoding=choices.get("encoding") or hints.encoding)
        self.forms = []
        sheets: list[str] = []
        with suppress(DataError, OSError):  # reading the export will say what is wrong with it
            first = files_of(export)[0]
            sheets = Workbook(first).names if is_workbook(first) else []
            sheet = choices.get("sheet") if sheets else None
            lines = open_export(export, looked_for, sheet, options, Findings()).frame
            rules = rules or [_likeliest(schema, list(lines))]
            self.forms = [
                TableForm(schema, lines, "and also" if n else "The lines are", rule, self._change)
                for n, rule in enumerate([*rules, *[None] * (len(rules) < 2)])
            ]
        self._add_options(choices, sheets)

    def choices(self) -> Choices:
        """What the form says. While the export can't be opened, its tables stay as they were."""
        tables: dict[str, list[Choices]] = {}
        for form in self.forms:
            if form.table.value:
                tables.setdefault(form.table.value, []).append(form.mapping())
        rules = {name: some if len(some) > 1 else some[0] for name, some in tables.items()}
        said = {name: control.value for name, control in self.options.items()}
        said["clock"] = self.date_format.value.strip() or said["clock"]
        said["leave_out"] = [reason for reason, box in self.leave_out.items() if box.value]
        said = {name: value for name, value in said.items() if value not in (None, "", [])}
        return (rules if self.forms else self._rules) | said

    def _change(self, _change: object) -> None:
        self._changed()

    def _reopen(self, _change: object) -> None:
        schema, export, hints = self._opened
        self.fill(schema, export, self.choices(), hints)
        self._changed()

    def _add_options(self, choices: Choices, sheets: list[str]) -> None:
        clock = choices.get("clock")
        spelt = "%" in str(clock)
        menus: dict[str, Mapping[str, object]] = {
            "sheet": {"choose…": None} | {name: name for name in sheets},
            "period": {"periods as they are": None} | {name: name for name in _PERIODS},
            "clock": {"dates, or periods": None} | {name: name for name in _CLOCKS},
            **{name: {"as the files show": None, **some} for name, some in HINTS.items()},
        }
        values = choices | {"clock": None if spelt else clock}
        values["sheet"] = values.get("sheet") if sheets else None
        self.options = {n: drop_down(LABELS[n], menu, values.get(n)) for n, menu in menus.items()}
        examples = {"day_starts": "00:00", "start": "2026-03-01", "end": "2026-06-01"}
        for name, example in examples.items():
            self.options[name] = _text(LABELS[name], f"such as {example}", choices.get(name))
        self.date_format = _text(DATE_FORMAT, "such as %Y%m%d", clock if spelt else "")
        left = as_list(choices.get("leave_out", ()))
        self.leave_out = {r: _tick(r, r in left, what) for r, what in REASONS.items()}
        subtract = bool(choices.get("subtract_returns"))
        self.options["subtract_returns"] = _tick(LABELS["subtract_returns"], subtract)
        for name, control in self.options.items():
            control.observe(
                self._reopen if name in ("sheet", "encoding") else self._change, "value"
            )
        for control in (self.date_format, *self.leave_out.values()):
            control.observe(self._change, "value")

        def row(*names: str) -> list[w.Widget]:
            return [self.options[name] for name in names]

        times = [*row("period", "start", "end", "clock"), self.date_format, *row("day_starts")]
        ticks = [w.Label(f"{LABELS['leave_out']}:"), *self.leave_out.values()]
        self.children = [
            *row("sheet") * (len(sheets) > 1 or bool(values["sheet"])),
            *self.forms,
            w.Box([*times, *row(*HINTS)], layout=WRAP),
            w.Box([*ticks, *row("subtract_returns")], layout=WRAP),
        ]


def _tick(label: str, value: bool, tip: str = "") -> w.Checkbox:
    box = w.Checkbox(value, description=label, indent=False, layout={"width": "auto"})
    box.tooltip = tip
    return box


def first_guess(table: Table, headers: list[str]) -> Rule:
    """A table's rule by the headers alone. Lines with no trips are picks, and hold no stock."""
    rule = Rule(table).fitted(headers, "", Findings())
    held = [column.name for column in table.columns if column.held]
    if held and "trips" not in rule.sources:
        return replace(rule, sources=rule.sources | dict.fromkeys(held) | {"trips": 1})
    return rule


def _likeliest(schema: Schema, headers: list[str]) -> Rule:
    """The table that an export most likely holds: one of amounts, with most columns in it."""

    def likeness(table: Table) -> tuple[bool, int]:
        moving = any(c.kind in ("period", "time") or c.name == "trips" for c in table.columns)
        return moving, len(Rule(table).fitted(headers, "", Findings()).sources)

    return first_guess(max(schema.tables, key=likeness), headers)
