"""Drop-downs that say which column of an export is which."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

import ipywidgets as w
import pandas as pd

from estiba.tables.declare.schema import AMOUNTS, Table
from estiba.tables.exports.importer import Importer
from estiba.tables.exports.lines import REASONS
from estiba.tables.exports.mapping import COPIES, ROW_NUMBER, SIGNS, Rule, as_list
from estiba.tables.exports.opening import open_export
from estiba.tables.read.aliases import meaning
from estiba.tables.read.names import distinct
from estiba.tables.read.sheet import Findings, Options
from estiba.tables.read.unused import holds_numbers

_MOST_VALUES = 50  # that a list offers, of one column
_PERIODS = ("15 min", "30 min", "hour", "8 hours", "day", "week", "month", "quarter")
_CLOCKS = ("seconds", "minutes", "hours", "days", "excel", "unix", "%Y%m%d")
_WRAP = {"flex_flow": "row wrap", "grid_gap": "0 12px"}


def _drop_down(label: str, options: Mapping[str, Any], value: Any = None) -> w.Dropdown:
    """A saved mapping may hold a value that is not on offer, and then it is added."""
    extra = [] if value in options.values() else [(str(value), value)]
    control = w.Dropdown(description=label, options=[*options.items(), *extra])
    control.index = [*options.values(), value].index(value)
    control.style.description_width, control.layout.width = "100px", "280px"
    return control


class TableForm(w.VBox):
    """One table to fill: a drop-down for each of its columns, and which lines it takes."""

    def __init__(
        self,
        tables: Mapping[str, Table],
        lines: pd.DataFrame,
        label: str,
        rule: Rule | None,
        changed: Callable[..., None],
    ) -> None:
        super().__init__(layout={"margin": "6px 0"})
        self.tables, self.lines, self.changed = tables, lines, changed
        self.headers = {header: header for header in lines}
        names = {"none": None} | {name: name for name in tables}
        self.table = _drop_down(label, names, rule and rule.table.name)
        self._show(rule)
        self.table.observe(self._table_picked, "value")

    def _table_picked(self, _change: Any) -> None:
        self._show(self.table.value and Rule(self.tables[self.table.value]))
        self.changed()

    def _show(self, rule: Rule | None) -> None:
        self.columns: dict[str, w.Dropdown] = {}
        self.children = [self.table]
        if rule is None:
            return
        rule, table = rule.fitted([*self.headers], "", Findings()), rule.table
        single = len(table.key) == 1
        for column in (*table.columns, *[COPIES] * (single or COPIES.name in rule.sources)):
            needed = not (column.optional or column.blank or column is COPIES)
            options: dict[str, Any] = {"choose…" if needed else "not given": None, **self.headers}
            options |= {"1 for each line": 1} if column.name in AMOUNTS else {}
            options |= {"the row's number": ROW_NUMBER} if table.key == (column.name,) else {}
            control = _drop_down(column.name, options, rule.sources.get(column.name))
            control.tooltip = column.about
            control.observe(self.changed, "value")
            self.columns[column.name] = control
        (header, values), *others = [*rule.where.items()] or [(None, [])]  # type: ignore[list-item]
        self.other_conditions = dict(others)
        self.where = _drop_down("only if", {"every line": None, **self.headers}, header)
        self.values = w.SelectMultiple(description="is", rows=3, layout={"width": "280px"})
        self._offer_values(values)
        self.where.observe(self._where_picked, "value")
        self.values.observe(self.changed, "value")
        columns = w.Box([*self.columns.values()], layout=_WRAP)
        self.children = [w.Box([self.table, self.where, self.values], layout=_WRAP), columns]

    def _where_picked(self, _change: Any) -> None:
        self._offer_values([])
        self.changed()

    def _offer_values(self, chosen: list[Any]) -> None:
        found: list[Any] = []
        if list(self.lines).count(self.where.value) == 1:
            cells = self.lines[self.where.value]
            values = [str(value) for value in distinct(cells)[1] if value is not None]
            found = [*SIGNS] * holds_numbers(cells) + values[:_MOST_VALUES]
        self.values.value = ()
        self.values.options = [(str(value), value) for value in dict.fromkeys([*chosen, *found])]
        self.values.value = chosen
        self.values.layout.display = "none" if self.where.value is None else None

    def mapping(self) -> dict[str, Any]:
        """The table's dict, as ``Importer`` takes it."""
        table = self.tables[self.table.value]
        guessed = {column.name for h in self.headers if (column := meaning(h, table.columns))}
        said = {n: c.value for n, c in self.columns.items() if c.value is not None or n in guessed}
        where = {self.where.value: list(self.values.value)} if self.values.value else {}
        where |= self.other_conditions
        return said | ({"where": where} if where else {})


class MappingForm(w.VBox):
    """Everything that an ``Importer`` is told. ``changed`` is called when the reader changes it."""

    def __init__(self, changed: Callable[[], None]) -> None:
        super().__init__()
        self._changed, self._quiet = changed, False
        self.forms: list[TableForm] = []
        self.children: Any = ()

    def changed(self, _change: Any = None) -> None:
        """Pass a reader's change on, but not those that filling the form makes."""
        if not self._quiet:
            with self._quietly():
                self._changed()

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        before, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = before

    def clear(self) -> None:
        """Show nothing, as when there is no export."""
        self.forms, self.children = [], ()

    def fill(
        self, case: ModuleType, export: Path, saved: Importer | None, hints: Mapping[str, Any]
    ) -> None:
        """Offer the export's headers, with a saved mapping's choices or else with guesses."""
        self.case = case
        tables = {table.name: table for table in case.Problem.schema.tables}
        self.rest = json.loads(saved.to_json()) if saved else {}
        self.rest.pop("format", None)
        named = [name for name in self.rest if name in tables]
        rules = [Rule.of(tables[n], one) for n in named for one in as_list(self.rest.pop(n))]
        looked_for = rules or [Rule(table) for table in reversed(tables.values())]
        options = Options(encoding=hints["encoding"] or self.rest.get("encoding"))
        sheet = hints["sheet"] or self.rest.get("sheet")
        lines = open_export(export, looked_for, sheet, options, Findings()).frame
        rules = rules or [_likeliest([*tables.values()], list(lines))]
        with self._quietly():
            self.forms = [
                TableForm(tables, lines, "and also" if n else "The lines are", rule, self.changed)
                for n, rule in enumerate([*rules, *[None] * (len(rules) < 2)])
            ]
        self._add_options()

    def _add_options(self) -> None:
        self.options = {
            name: _drop_down(label, {none: None} | {o: o for o in some}, self.rest.pop(name, None))
            for name, label, none, some in (
                ("period", "Sum by", "periods as they are", _PERIODS),
                ("clock", "Times are", "dates, or periods", _CLOCKS),
            )
        }
        left, subtract = self.rest.pop("leave_out", ()), self.rest.pop("subtract_returns", False)
        self.leave_out = {
            reason: w.Checkbox(reason in left, description=reason, tooltip=what)
            for reason, what in REASONS.items()
        }
        self.options["subtract_returns"] = w.Checkbox(subtract, description="Subtract returns")
        for box in (*self.leave_out.values(), self.options["subtract_returns"]):
            box.indent, box.layout.width = False, "auto"
        for control in (*self.options.values(), *self.leave_out.values()):
            control.observe(self.changed, "value")
        self.children = [
            *self.forms,
            w.Box([*self.options.values()], layout=_WRAP),
            w.Box([w.Label("Leave out:"), *self.leave_out.values()], layout=_WRAP),
        ]

    def importer(self, hints: Mapping[str, Any]) -> Importer:
        """The importer that the form describes."""
        tables: dict[str, list[Any]] = {}
        for form in self.forms:
            if form.table.value:
                tables.setdefault(form.table.value, []).append(form.mapping())
        said = self.rest | {name: value for name, value in hints.items() if value is not None}
        said |= {name: control.value for name, control in self.options.items()}
        said |= {name: rules if len(rules) > 1 else rules[0] for name, rules in tables.items()}
        left = [reason for reason, box in self.leave_out.items() if box.value]
        return Importer(self.case, leave_out=left, **said)


def _likeliest(tables: list[Table], headers: list[str]) -> Rule:
    """The table that an export most likely holds: one of amounts, with most columns in it."""

    def likeness(table: Table) -> tuple[bool, int]:
        moving = any(column.kind in ("period", "time") for column in table.columns)
        moving = moving or any(column.name == "trips" for column in table.columns)
        return moving, len(Rule(table).fitted(headers, "", Findings()).sources)

    return Rule(max(tables, key=likeness))
