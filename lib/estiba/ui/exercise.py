"""Exercises that say right or wrong and why, and give hints on request."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, Literal

from estiba.errors import DataError, Infeasible
from estiba.markup import as_text

Kind = Literal["right", "wrong", "unanswered", "hint"]
_LOOKS: dict[Kind, tuple[str, str]] = {
    "right": ("✓ Right.", "#009E73"),
    "wrong": ("✗ Not yet.", "#D55E00"),
    "unanswered": ("○ Not answered.", "#8A949E"),
    "hint": ("Hint.", "#0072B2"),
}
_PULP_4 = {
    r"^TypeError.*(A False object|Can only add LpC)": (
        "The model was given True or False, not a constraint. If you wrote a == b with two bare "
        "variables, write a - b == 0. If you compared with a number from a table, put int(...) or "
        "float(...) around it."
    ),
    r"^TypeError.*(Lp\w+.*(numpy|'int')|(numpy|'int').*Lp\w+|ufunc)": (
        "PuLP takes plain Python numbers. Put int(...) or float(...) around one from a table."
    ),
    r"LpVariable.*(__init__|dicts)": 'Make a variable with lp.add_variable("name", low, high).',
}


class Wrong(Exception):
    """Raised by a judge, with the reason."""


class Unanswered(Wrong):
    """Raised for a function that is still the placeholder."""


@dataclass(frozen=True, repr=False)
class Verdict:
    """What an exercise says back."""

    title: str
    kind: Kind
    message: str

    def __repr__(self) -> str:
        return f"{_LOOKS[self.kind][0]} {self.title}: {self.message}"

    def _repr_html_(self) -> str:
        lead, colour = _LOOKS[self.kind]
        return as_text(
            f'<div style="border-left:4px solid {colour};background:{colour}18;padding:8px 12px;'
            f'white-space:pre-line"><b>{lead}</b> {escape(self.message)}</div>'
        )


@dataclass
class Exercise:
    """A question with a judge. Make one with the ``exercise`` decorator."""

    title: str
    judge: Callable[..., str]
    hints: Sequence[str]
    _hints_given: int = 0

    def check(self, *answer: Any, **named: Any) -> Verdict:
        """Judge an answer. It never raises, so Run All goes on to the next cell."""
        if not (answer or named) or _blank([*answer, *named.values()]):
            ask = "Replace each ... with your answer and run the cell again. Stuck? Call .hint()."
            return Verdict(self.title, "unanswered", ask)
        try:
            return Verdict(self.title, "right", self.judge(*answer, **named))
        except Unanswered:
            return self.check()
        except (Wrong, DataError, TimeoutError) as error:
            return Verdict(self.title, "wrong", str(error))
        except Infeasible as error:
            return Verdict(self.title, "wrong", f"Your answer leaves no plan. {error}")
        except Exception as error:
            return Verdict(self.title, "wrong", _explained(error))

    def hint(self) -> Verdict:
        """The hints so far, and one more each time you ask."""
        self._hints_given = min(self._hints_given + 1, len(self.hints))
        lines = list(self.hints[: self._hints_given])
        more = self._hints_given < len(self.hints)
        lines.append("(Ask again for another.)" if more else "(There are no more hints.)")
        return Verdict(self.title, "hint", "\n".join(lines))


def exercise(title: str, *, hints: Sequence[str]) -> Callable[[Callable[..., str]], Exercise]:
    """Turn a judge into an exercise. The judge returns why it is right, or raises ``Wrong``.

    Args:
        title: The exercise's name, which its verdicts repeat.
        hints: In the order in which ``hint`` gives them.

    >>> from estiba.exercise import number
    >>> @exercise("Pallets", hints=["Round up."])
    ... def pallets(answer):
    ...     if number(answer) != 3:
    ...         raise Wrong("Two pallets hold only 80 boxes.")
    ...     return "The third is half empty."
    >>> pallets.check(2)
    ✗ Not yet. Pallets: Two pallets hold only 80 boxes.
    """
    return lambda judge: Exercise(title, judge, tuple(hints))


def _explained(error: Exception) -> str:
    """An error in an answer, with the cure if it is one of PuLP 4's."""
    said = f"{type(error).__name__}: {error}"
    for sign, cure in _PULP_4.items():
        if re.search(sign, said):
            return f"{cure} ({said})"
    return f"That isn't the kind of answer asked for ({said})."


def _blank(answer: Any) -> bool:
    """True if the placeholder is still there, at any depth."""
    if isinstance(answer, Mapping):
        return _blank([*answer, *answer.values()])
    if isinstance(answer, list | tuple | set):
        return any(_blank(part) for part in answer)
    return answer is ... or answer is None
