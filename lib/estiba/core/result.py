"""What every case hands back: a result from ``solve``, and a report from ``check``."""

from dataclasses import dataclass, fields, replace
from html import escape
from importlib import import_module
from os import PathLike
from typing import IO, Any, Self

import pandas as pd

from estiba import tables
from estiba._version import __version__
from estiba.core.status import Outcome, Status, figure, relative_gap, summary
from estiba.markup import as_text

_ROWS_SHOWN = 6
_VIOLATIONS_SHOWN = 10


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """A checked plan, and what is known about how good it is. Each case adds its own tables.

    Attributes:
        status: "optimal" if proven best within the gap asked for, otherwise "feasible".
        bound: No plan can be better than this. None where no bound is known.
        seconds: Time taken to build, solve and check.
        goal: If you changed a model's objective, its value and what was proven about it.
        today: The checker's verdict on the plan given to ``against``.
    """

    problem: tables.Problem
    method: str
    status: Status
    objective: float
    bound: float | None
    seconds: float
    goal: Outcome | None = None
    today: "Report | None" = None
    _cost: float | None = None

    @property
    def cost(self) -> float:
        """The checker's score of the plan, whatever objective you gave the model."""
        return self.objective if self._cost is None else self._cost

    @property
    def saving(self) -> float | None:
        """How much less this plan costs than the one given to ``against``."""
        return None if self.today is None else self.today.objective - self.cost

    def against(self, today: Any = None, **own: Any) -> Self:
        """The same result, which now shows and writes its saving against today's practice.

        Give today's plan as the case's ``check`` takes it: as tables, as a workbook, or as the
        result of a rule of thumb.
        """
        case = import_module(f"estiba.{self.problem.schema.case}")
        return replace(self, today=case.check(self.problem, today, **own))

    @property
    def gap(self) -> float | None:
        """The distance from objective to bound, as a share of the objective."""
        return relative_gap(self.objective, self.bound)

    def to_excel(self, path: str | PathLike[str] | IO[bytes]) -> None:
        """Write a workbook: a summary, a sheet for each table, and the problem's settings."""
        facts = {
            "case": self.problem.schema.case,
            "method": self.method,
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            **self._beside(),
            "seconds": round(self.seconds, 3),
            "estiba version": __version__,
        }
        sheet = pd.DataFrame({"item": list(facts), "value": list(facts.values())})
        settings = tables.settings_table(self.problem)
        tables.write_workbook(path, {"summary": sheet, **self._sheets(), "settings": settings})

    def _beside(self) -> dict[str, Any]:
        """What a reader's own objective, and today's plan, add to the summary."""
        facts: dict[str, Any] = {}
        if goal := self.goal:
            facts["plan's cost"] = self.cost
            facts |= {f"your {k}": getattr(goal, k) for k in ("objective", "bound", "status")}
        if today := self.today:
            facts |= {"today's cost": today.objective, "saving": self.saving}
            if today.objective:
                facts["saving, %"] = 100 * (1 - self.cost / today.objective)
            if today.violations:
                facts["rules that today's plan breaks"] = len(today.violations)
        return facts

    def _notes(self) -> list[str]:
        """The same facts as sentences."""
        notes = []
        if goal := self.goal:
            yours = summary(goal.status, goal.objective, goal.bound, goal.seconds)
            notes.append(f"For your objective, {yours}. The plan costs {figure(self.cost)}.")
        if today := self.today:
            saved = today.objective - self.cost
            share = f" ({abs(saved) / today.objective:.1%})" if today.objective else ""
            verb = "saves" if saved >= 0 else "adds"
            against = f"Against today's {figure(today.objective)}"
            notes.append(f"{against}, this plan {verb} {figure(abs(saved))}{share}.")
            if today.violations:
                notes.append("Today's plan breaks some rules: see .today.")
        return notes

    def _tables(self) -> dict[str, pd.DataFrame]:
        found = {f.name: getattr(self, f.name) for f in fields(self) if f.name[0] != "_"}
        return {name: table for name, table in found.items() if isinstance(table, pd.DataFrame)}

    def _sheets(self) -> dict[str, pd.DataFrame]:
        return self._tables()

    def _headline(self) -> str:
        line = summary(self.status, self.objective, self.bound, self.seconds)
        return f"{line} (method {self.method})"

    def __repr__(self) -> str:
        sizes = (f"  .{name}: {len(table):,} rows" for name, table in self._tables().items())
        return "\n".join([self._headline(), *self._notes(), *sizes])

    def _repr_html_(self) -> str:
        status, _, rest = self._headline().partition(":")
        parts = [f"<p><b>{escape(status)}</b>:{escape(rest)}</p>"]
        parts += [f"<p>{escape(note, quote=False)}</p>" for note in self._notes()]
        for name, table in self._tables().items():
            head = table.head(_ROWS_SHOWN).to_html(
                index=False, border=0, float_format=figure, na_rep=""
            )
            more = f", the first {_ROWS_SHOWN} shown" if len(table) > _ROWS_SHOWN else ""
            parts.append(
                f"<details><summary><code>.{name}</code> {len(table):,} rows{more}</summary>"
                f"{head}</details>"
            )
        return as_text("".join(parts))


@dataclass(frozen=True, repr=False)
class Report:
    """A checker's verdict on a plan.

    Attributes:
        objective: The plan's score, recomputed from its tables.
        violations: One sentence for each broken rule, starting with the rule's name.
    """

    objective: float
    violations: list[str]

    @property
    def ok(self) -> bool:
        """True if the plan breaks no rule."""
        return not self.violations

    def require(self) -> None:
        """Stop a method from handing back a plan that breaks a rule."""
        if not self.ok:
            raise RuntimeError(
                f"The plan was withheld, because the checker rejects it. {self!r}\n"
                "If you removed or loosened a constraint, that is why."
            )

    def _lines(self) -> tuple[str, list[str]]:
        if self.ok:
            return f"The plan keeps every rule. Objective: {figure(self.objective)}.", []
        count = len(self.violations)
        shown = list(self.violations[:_VIOLATIONS_SHOWN])
        if count > len(shown):
            shown.append(f"... and {count - len(shown):,} more in .violations")
        return f"The plan has {count:,} violation{'s' * (count > 1)}:", shown

    def __repr__(self) -> str:
        head, shown = self._lines()
        return "\n- ".join([head, *shown])

    def _repr_html_(self) -> str:
        head, shown = self._lines()
        items = "".join(f"<li>{escape(line)}</li>" for line in shown)
        mark = "✓" if self.ok else "✗"
        return as_text(f"<p><b>{mark}</b> {head}</p>" + (f"<ul>{items}</ul>" if items else ""))
