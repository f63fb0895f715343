"""A checker's verdict on a plan."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Self

from estiba.core.rules import rule_of
from estiba.core.status import number_text
from estiba.markup import as_text


@dataclass(frozen=True, repr=False)
class Report:
    """A checker's verdict on a plan.

    Attributes:
        objective: The plan's cost, worked out again from its tables, in the case's own unit.
        violations: A sentence for each place where the plan breaks a rule. Each starts with the
            rule's name, as the case's ``RULES`` lists it, and a colon.
    """

    objective: float
    violations: list[str]

    @property
    def ok(self) -> bool:
        """True if the plan breaks no rule."""
        return not self.violations

    @property
    def broken(self) -> list[str]:
        """The names of the rules that the plan breaks, each once."""
        return list(dict.fromkeys(map(rule_of, self.violations)))

    def require(self) -> None:
        """Stop a plan that breaks a rule from being handed back.

        Raises:
            RuntimeError: The plan breaks a rule. The message lists the violations.
        """
        if not self.ok:
            raise RuntimeError(
                f"The plan was withheld, because the checker rejects it. {self!r}\n"
                "If you removed or loosened a constraint on purpose, say so with "
                f"solve(waive={self.broken!r})."
            )

    def _waiving(self, rules: Collection[str]) -> Self:
        """The same verdict, without the violations of some rules."""
        kept = [line for line in self.violations if rule_of(line) not in rules]
        return replace(self, violations=kept)

    def _lines(self) -> tuple[str, list[str]]:
        """The verdict as a sentence, and the violations to list under it."""
        if self.ok:
            return f"The plan keeps every rule. Objective: {number_text(self.objective)}.", []
        count = counted(len(self.violations), "violation")
        return f"The plan has {count}:", first_few(self.violations, 10, " in .violations")

    def __repr__(self) -> str:
        head, shown = self._lines()
        return "\n- ".join([head, *shown])

    def _repr_html_(self) -> str:
        head, shown = self._lines()
        mark = "✓" if self.ok else "✗"
        return as_text(f"<p><b>{mark}</b> {head}</p>{html_list(shown)}")


def counted(count: int, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "rule"), counted(1200, "rule")
    ('1 rule', '1,200 rules')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_few(lines: Sequence[str], most: int, where: str = "") -> list[str]:
    """At most ``most`` lines, and then one that counts the rest and says ``where`` they are."""
    if len(lines) <= most:
        return list(lines)
    return [*lines[:most], f"... and {len(lines) - most:,} more{where}"]


def html_list(lines: Sequence[str]) -> str:
    """The lines as a bulleted list in HTML, or nothing if there are none."""
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f"<ul>{items}</ul>" if items else ""
