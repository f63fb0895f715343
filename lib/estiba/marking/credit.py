"""Partial credit, for an assignment's hidden tests.

Each function prints a line of feedback for each check, and returns the points earned. nbgrader
takes that number as the mark when it ends a test cell.
"""

import io
import json
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from copy import deepcopy
from functools import partial
from pathlib import Path
from typing import Any

from estiba.exercise import Exercise, Trial, Wrong, judge_model, number

Plan = list[Any]  # the keys of the binary variables that are 1


def trial(data: Any, plans: Iterable[Plan], fault: Callable[..., Any], cost: Any = None) -> Trial:
    """An instance for ``model``. ``fault`` and ``cost`` take the data and a plan."""
    return Trial(
        data=data,
        plans=[dict.fromkeys(plan, 1) for plan in plans],
        fault=lambda plan: fault(data, list(plan)),
        cost=cost and (lambda plan: cost(data, list(plan))),
        about="an unseen instance",
    )


def near(plans: Iterable[Plan]) -> list[Plan]:
    """The plans, and the first of them with each decision in turn added or taken away."""
    plans = list(plans)
    keys = dict.fromkeys(key for plan in plans for key in plan)
    return plans + [sorted(set(plans[0]) ^ {key}) for key in keys]


def model(write: Any, checks: Iterable[tuple[str, float, list[Trial]]]) -> float:
    """Judge a function from data to a model. A check is a title, its points and its trials."""

    def judge(trials: list[Trial]) -> None:
        for one in trials:
            try:
                judge_model(write, [one])
            except Wrong as wrong:
                raise type(wrong)(f"{wrong}\nData: {one.data}") from None

    return sum(_check(title, points, partial(judge, trials)) for title, points, trials in checks)


def prices(price: Any, right: Any, checks: Iterable[tuple[str, float, Any, list[Plan]]]) -> float:
    """Judge a function that prices a plan. A check is a title, its points, data and plans."""

    def judge(data: Any, plans: list[Plan]) -> None:
        for plan in plans:
            if (given := price(deepcopy(data), list(plan))) is None:
                raise Wrong("Your function returns nothing.")
            if abs(number(given) - (cost := right(data, plan))) > 0.501:
                raise Wrong(f"The plan {plan} comes to {cost:,.7g}, not {given}.\nData: {data}")

    return sum(_check(title, points, partial(judge, *case)) for title, points, *case in checks)


def numbers(answers: Any, each: float) -> float:
    """Compare a student's ``answers``, to the nearest unit, with the right ones for their data."""
    if not (path := Path("expected.json")).exists():
        print("This part is marked only by estiba-class, which knows the student's data.")
        return 0

    def judge(name: str, right: float) -> None:
        if answers.get(name) is None or answers[name] is ...:
            raise Wrong("There is no answer.")
        if abs((given := number(answers[name])) - right) > 0.501:
            raise Wrong(f"For your data it is {right:,.0f}, not {given:,.0f}.")

    expected = json.loads(path.read_text(encoding="utf-8"))
    checks = {f'answers["{name}"]': partial(judge, name, expected[name]) for name in expected}
    return sum(_check(title, each, check) for title, check in checks.items())


def _check(title: str, points: float, judge: Callable[[], None]) -> float:
    with redirect_stdout(io.StringIO()):
        verdict = Exercise(title, lambda run: run() or "", ()).check(judge)
    if verdict.kind == "right":
        print(f"✓ {points:g} of {points:g}. {title}.")
        return points
    why = "There is no answer." if verdict.kind == "unanswered" else verdict.message
    print(f"✗ 0 of {points:g}. {title}.", why[:1500], flush=True)
    return 0
