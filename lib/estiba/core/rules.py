"""The rules of a case, by the names that its checker gives to violations."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from html import escape

from estiba.errors import DataError
from estiba.markup import as_text
from estiba.tables.read.names import suggestion


@dataclass(frozen=True)
class Rule:
    """One thing that every plan must do.

    Attributes:
        says: The rule, as one sentence.
        limit: True if a plan that breaks it still does all the work, and so has a true cost.
            False if breaking it means that work is left undone, or that a name is unknown.
        fixed: Why the rule can't be waived, as a sentence. Empty if it can be.
    """

    says: str
    limit: bool = True
    fixed: str = ""


UNKNOWN_NAME = Rule(
    "The plan names only things that the problem has.",
    limit=False,
    fixed="The checker can't price something that the problem doesn't have.",
)


class Rules(Mapping[str, Rule]):
    """The rules of one case, by name. It prints as a list."""

    def __init__(self, rules: Mapping[str, Rule]) -> None:
        self._rules = dict(rules)

    def __getitem__(self, name: str) -> Rule:
        return self._rules[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rules)

    def __len__(self) -> int:
        return len(self._rules)

    def __repr__(self) -> str:
        return "\n".join(f"{name}: {_described(rule)}" for name, rule in self.items())

    def _repr_html_(self) -> str:
        items = (
            f"<li><code>{escape(name)}</code>: {escape(_described(rule))}</li>"
            for name, rule in self.items()
        )
        return as_text(f"<ul>{''.join(items)}</ul>")


def _described(rule: Rule) -> str:
    return f"{rule.says} It can't be waived." if rule.fixed else rule.says


def rule_of(violation: str) -> str:
    """The name of the rule that a violation is about.

    >>> rule_of("capacity: location 3 keeps 12, with room for 10")
    'capacity'
    """
    return violation.partition(": ")[0]


def waivable(rules: Rules, names: str | Iterable[str] | None) -> tuple[str, ...]:
    """The rules that a reader asks to waive, each once.

    Args:
        rules: All the rules of the case.
        names: One name, several, or None.

    Raises:
        DataError: A name is not among the rules, or its rule can't be waived.
    """
    if names is None:
        return ()
    asked = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in asked:
        if not isinstance(name, str) or name not in rules:
            choices = ", ".join(repr(other) for other, rule in rules.items() if not rule.fixed)
            raise DataError(
                f"There is no rule {name!r} to waive. Choose from {choices}."
                + suggestion(name, rules)
            )
        if rules[name].fixed:
            raise DataError(f"The rule {name!r} can't be waived. {rules[name].fixed}")
    return tuple(dict.fromkeys(asked))
