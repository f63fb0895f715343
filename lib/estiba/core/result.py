"""What every case hands back from ``solve``: a checked plan, on screen and as a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from html import escape
from importlib import import_module
from os import PathLike
from types import ModuleType
from typing import IO, Self

import pandas as pd

from estiba import tables
from estiba._version import __version__
from estiba.core.report import Report, counted, first_few, html_list
from estiba.core.rules import rule_of
from estiba.core.status import ROUNDING, Outcome, Status, number_text, relative_gap, summary
from estiba.errors import DataError
from estiba.markup import as_text

__all__ = ["OWN", "Report", "Result"]

OWN = "own"  # the method of a result that a reader's own ``formulate`` gave

_ROWS_SHOWN = 6
_VIOLATIONS_SHOWN = 5


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """A checked plan, and what is known about how good it is. Each case adds its own tables.

    Attributes:
        problem: The problem that was solved.
        method: The method that made the plan. It is "own" if you gave ``build`` your own model.
        status: "optimal" if proven best within the gap asked for, otherwise "feasible".
        objective: The figure that ``status`` and ``bound`` speak of. It is the plan's ``cost``,
            unless you changed the model's objective.
        bound: No plan can be better than this. None where no bound is known.
        seconds: Time taken to build, solve and check.
        goal: If you changed a model's objective, its value and what was proven about it.
        waived: The rules that you allowed the plan to break.
        violations: Each place where the plan breaks a rule. Empty unless you waived the rule, or
            asked for a published method that doesn't keep it.
        today: The checker's verdict on the plan given to ``against``.
    """

    problem: tables.Problem
    method: str
    status: Status
    objective: float
    bound: float | None
    seconds: float
    goal: Outcome | None = None
    waived: tuple[str, ...] = ()
    violations: tuple[str, ...] = ()
    today: Report | None = None
    _cost: float | None = None

    @property
    def cost(self) -> float:
        """The checker's score of the plan, whatever objective you gave the model."""
        return self.objective if self._cost is None else self._cost

    @property
    def gap(self) -> float | None:
        """The distance from objective to bound, as a share of the objective. None with no bound."""
        return relative_gap(self.objective, self.bound)

    @property
    def saving(self) -> float | None:
        """Today's cost less this plan's, after ``against``. Before it, None."""
        if self.today is None:
            return None
        saved = self.today.objective - self.cost
        return 0.0 if abs(saved) <= ROUNDING * abs(self.cost) else saved

    def against(self, today: object = None, **own: object) -> Self:
        """Compare this plan with what you do today.

        A plan that does all the work but breaks a limit is priced, and the rules that it breaks
        are listed. Rules that you waived for this plan are waived for today's too.

        Args:
            today: Today's plan as the case's ``check`` takes it: tables, the path of a workbook,
                or the result of a rule of thumb.
            own: Tables of today's plan, by name, in place of those in ``today``.

        Returns:
            The same result, which now shows and writes its saving.

        Raises:
            DataError: Today's plan names something that the problem lacks, or leaves work undone.
                Its cost would be too low, so there is no saving to give.
        """
        report = self._price_today(today, own)._waiving(self.waived)
        rules = self._case.RULES
        faults = [line for line in report.violations if not rules[rule_of(line)].limit]
        if faults:
            head = (
                "Today's plan names something unknown or leaves work undone, so it has no true "
                "cost to compare with:"
            )
            raise DataError("\n- ".join([head, *first_few(faults, 10)]))
        return replace(self, today=report)

    def to_excel(self, path: str | PathLike[str] | IO[bytes]) -> None:
        """Write a workbook: a summary, a sheet for each table, and the problem's settings.

        If this plan or today's breaks a rule, a further sheet lists each violation.

        Args:
            path: The file to write, or an open binary file.
        """
        facts = {
            "case": self.problem.schema.case,
            "method": self.method,
            **self._proof(),
            **self._beside(),
            "seconds": round(self.seconds, 3),
            "estiba version": __version__,
        }
        sheets = {"summary": pd.DataFrame({"item": list(facts), "value": list(facts.values())})}
        if self.violations:
            sheets["violations"] = _violations_table(self.violations)
        if self.today and self.today.violations:
            sheets["today's violations"] = _violations_table(self.today.violations)
        sheets |= self._sheets()
        sheets["settings"] = tables.settings_table(self.problem)
        tables.write_workbook(path, sheets)

    @property
    def _case(self) -> ModuleType:
        return import_module(f"estiba.{self.problem.schema.case}")

    def _price_today(self, today: object, own: dict[str, object]) -> Report:
        """The verdict on today's plan. A case adds here any freedom that its own plans have."""
        return self._case.check(self.problem, today, **own)

    def _proof(self) -> dict[str, object]:
        """The rows of the summary sheet that say how good the plan is."""
        return {
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
        }

    def _beside(self) -> dict[str, object]:
        """The rows that a reader's own objective, waivers and today's plan add to the summary."""
        facts: dict[str, object] = {}
        if self.goal or self.today:
            facts["plan's cost"] = self.cost
        if self.goal:
            facts["your objective"] = self.goal.objective
            facts["your bound"] = self.goal.bound
            facts["your status"] = self.goal.status
        if self.waived:
            facts["rules waived"] = ", ".join(self.waived)
        if self.violations:
            facts["violations"] = len(self.violations)
        if self.today and self.saving is not None:
            facts["today's cost"] = self.today.objective
            facts["saving"] = self.saving
            if self.today.objective:
                facts["saving, %"] = 100 * self.saving / self.today.objective
            if self.today.violations:
                facts["rules that today's plan breaks"] = ", ".join(self.today.broken)
        return facts

    def _notes(self) -> list[str]:
        """The same facts as sentences. A note's further lines are a list under its first."""
        notes = []
        if self.method == OWN:
            notes.append("The status and the bound speak of your own model, under its own rules.")
        if self.goal:
            notes.append(
                f"For your objective, {self.goal!r}. The plan costs {number_text(self.cost)}."
            )
        if self.waived or self.violations:
            notes.append(self._rules_note())
        if self.today and self.saving is not None:
            before = self.today.objective
            verb = "saves" if self.saving >= 0 else "adds"
            share = f" ({abs(self.saving) / before:.1%})" if before else ""
            notes.append(
                f"Against today's {number_text(before)}, this plan {verb} "
                f"{number_text(abs(self.saving))}{share}."
            )
        if self.today and self.today.violations:
            head = f"Today's plan is priced as it stands, but breaks {_quoted(self.today.broken)}:"
            shown = first_few(self.today.violations, _VIOLATIONS_SHOWN, " in .today.violations")
            notes.append("\n- ".join([head, *shown]))
        return notes

    def _rules_note(self) -> str:
        if not self.violations:
            return f"You waived {_quoted(self.waived)}, but the plan keeps every rule."
        count = counted(len(self.violations), "violation")
        if self.waived:
            head = f"You waived {_quoted(self.waived)}, and the plan has {count}:"
        else:
            head = f"✗ This plan can't be worked within the rules. It has {count}:"
        shown = first_few(self.violations, _VIOLATIONS_SHOWN, " in .violations")
        return "\n- ".join([head, *shown])

    def _tables(self) -> dict[str, pd.DataFrame]:
        """The plan's public tables, by name."""
        public = (field.name for field in fields(self) if not field.name.startswith("_"))
        values = {name: getattr(self, name) for name in public}
        return {name: value for name, value in values.items() if isinstance(value, pd.DataFrame)}

    def _sheets(self) -> dict[str, pd.DataFrame]:
        """The sheets of the workbook that hold the plan."""
        return self._tables()

    def _headline(self) -> str:
        line = summary(self.status, self.objective, self.bound, self.seconds)
        return f"{line} (method {self.method})"

    def __repr__(self) -> str:
        sizes = (
            f"  .{name}: {counted(len(table), 'row')}" for name, table in self._tables().items()
        )
        return "\n".join([self._headline(), *self._notes(), *sizes])

    def _repr_html_(self) -> str:
        status, _, rest = self._headline().partition(":")
        parts = [f"<p><b>{escape(status)}</b>:{escape(rest)}</p>"]
        for note in self._notes():
            sentence, *items = note.split("\n- ")
            parts.append(f"<p>{escape(sentence, quote=False)}</p>{html_list(items)}")
        parts += [_folded_table(name, table) for name, table in self._tables().items()]
        return as_text("".join(parts))


def _quoted(rules: Sequence[str]) -> str:
    """Such as: the rules 'capacity', 'area'."""
    return f"the rule{'s' if len(rules) > 1 else ''} {', '.join(map(repr, rules))}"


def _violations_table(violations: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame({"rule": map(rule_of, violations), "violation": violations})


def _folded_table(name: str, table: pd.DataFrame) -> str:
    """A table's first rows in HTML, folded under its name."""
    head = table.head(_ROWS_SHOWN)
    rows = head.to_html(index=False, border=0, float_format=number_text, na_rep="")
    more = f", the first {_ROWS_SHOWN} shown" if len(table) > _ROWS_SHOWN else ""
    return (
        f"<details><summary><code>.{name}</code> {counted(len(table), 'row')}{more}</summary>"
        f"{rows}</details>"
    )
