"""What every case hands back: a result from ``solve``, and a report from ``check``."""

from dataclasses import dataclass, fields
from html import escape
from os import PathLike
from typing import IO

import pandas as pd

from estiba import solver, tables
from estiba._version import __version__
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
    """

    problem: tables.Problem
    method: str
    status: solver.Status
    objective: float
    bound: float | None
    seconds: float

    @property
    def gap(self) -> float | None:
        """The distance from objective to bound, as a share of the objective."""
        return solver.relative_gap(self.objective, self.bound)

    def to_excel(self, path: str | PathLike[str] | IO[bytes]) -> None:
        """Write a workbook: a summary, a sheet for each table, and the problem's settings."""
        facts = {
            "case": self.problem.schema.case,
            "method": self.method,
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "seconds": round(self.seconds, 3),
            "estiba version": __version__,
        }
        summary = pd.DataFrame({"item": list(facts), "value": list(facts.values())})
        settings = tables.settings_table(self.problem)
        tables.write_workbook(path, {"summary": summary, **self._sheets(), "settings": settings})

    def _tables(self) -> dict[str, pd.DataFrame]:
        found = {f.name: getattr(self, f.name) for f in fields(self) if f.name[0] != "_"}
        return {name: table for name, table in found.items() if isinstance(table, pd.DataFrame)}

    def _sheets(self) -> dict[str, pd.DataFrame]:
        return self._tables()

    def _headline(self) -> str:
        line = solver.summary(self.status, self.objective, self.bound, self.seconds)
        return f"{line} (method {self.method})"

    def __repr__(self) -> str:
        sizes = (f"  .{name}: {len(table):,} rows" for name, table in self._tables().items())
        return "\n".join([self._headline(), *sizes])

    def _repr_html_(self) -> str:
        status, _, rest = self._headline().partition(":")
        parts = [f"<p><b>{escape(status)}</b>:{escape(rest)}</p>"]
        for name, table in self._tables().items():
            head = table.head(_ROWS_SHOWN).to_html(
                index=False, border=0, float_format=solver.figure, na_rep=""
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
                "If you removed or loosened a constraint, that is why. If not, it is our fault."
            )

    def _lines(self) -> tuple[str, list[str]]:
        if self.ok:
            return f"The plan keeps every rule. Objective: {solver.figure(self.objective)}.", []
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
