"""Partial credit, for an assignment's hidden tests.

Each function prints a line of feedback for each check, and returns the points earned. nbgrader
takes that number as the mark when it ends a test cell.
"""

import io
import json
import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from estiba.core.clock import Clock
from estiba.exercise import Exercise, Trial, Wrong, judge_model, number
from estiba.ui.judge import _Written

Plan = list[Any]
"""The keys of the binary variables that are 1."""
_Fault = Callable[..., str | None]
_Cost = Callable[..., float]
_UNSEEN = "unseen"  # the model allows too few plans to show whether it is right


def trial(data: object, plans: Iterable[Plan], fault: _Fault, cost: _Cost | None = None) -> Trial:
    """An instance for ``model`` that earns its points only if the whole model is right on it.

    Args:
        data: An instance.
        plans: The plans to try, valid and invalid, with a best one among them.
        fault: From the data and a plan to the rule that it breaks, or to None.
        cost: From the data and a plan to its cost. Without it, only the rules are judged.

    Returns:
        The trial.
    """
    return Trial(
        data=data,
        plans=[dict.fromkeys(plan, 1) for plan in plans],
        fault=lambda plan: fault(data, list(plan)),
        cost=(lambda plan: cost(data, list(plan))) if cost else None,
        about="an unseen instance",
    )


@dataclass(frozen=True, kw_only=True)
class _Alone(Trial):
    """A trial of one rule or, with no data ``without`` it, of the objective."""

    without: object = None


def rule(data: object, without: object, plans: Iterable[Plan], fault: _Fault) -> Trial:
    """An instance for ``model`` that earns a rule's points whatever else the model gets wrong.

    Args:
        data: An instance on which this rule alone forbids some of the plans.
        without: The same instance, changed so that the rule forbids none of them.
        plans: The plans to try.
        fault: From the data and a plan to the rule that it breaks, or to None.

    Returns:
        A trial in which a plan counts against the rule only if the model allows it ``without``.
    """
    return _Alone(**vars(trial(data, plans, fault)), without=without)


def objective(data: object, plans: Iterable[Plan], fault: _Fault, cost: _Cost) -> Trial:
    """An instance for ``model`` that earns the objective's points whatever rules are wrong.

    Args:
        data: An instance.
        plans: The plans to try.
        fault: From the data and a plan to the rule that it breaks, or to None.
        cost: From the data and a plan to its cost, which the model must minimise.

    Returns:
        A trial that asks for the right cost of each valid plan that the model allows.
    """
    return _Alone(**vars(trial(data, plans, fault, cost)))


def near(plans: Iterable[Plan]) -> list[Plan]:
    """The plans, and the first of them with each decision in turn added or taken away."""
    plans = list(plans)
    keys = dict.fromkeys(key for plan in plans for key in plan)
    return plans + [sorted(set(plans[0]) ^ {key}) for key in keys]


def model(write: Callable[..., object], checks: Iterable[tuple[str, float, list[Trial]]]) -> float:
    """Judge a function from data to a model. A check is a title, its points and its trials."""

    def judge(trials: list[Trial]) -> None:
        for one in trials:
            try:
                judge_model(write, [one])
            except Wrong as wrong:
                if why := _own_mistake(write, one, wrong):
                    raise type(wrong)(f"{why}\nData: {one.data}") from None

    return sum(_check(title, points, partial(judge, trials)) for title, points, trials in checks)


def _own_mistake(write: Callable[..., object], one: Trial, wrong: Wrong) -> str | None:
    """What a model that failed a trial gets wrong about the very thing that the trial is for."""
    if not isinstance(one, _Alone):
        return str(wrong)
    with Clock.start(60) as clock:
        written = _Written(write(deepcopy(one.data)), clock)
        if one.cost:
            why = _mispriced(written, one, one.cost)
        else:
            why = _misruled(written, _Written(write(deepcopy(one.without)), clock), one)
    if why == _UNSEEN:
        return str(wrong)
    return why and f"On {one.about}, your model {why}."


def _mispriced(written: _Written, one: Trial, cost: _Cost) -> str | None:
    if written.sign < 0:
        return _UNSEEN
    costs = set()
    for plan in one.plans:
        if not one.fault(plan) and (price := written.price(plan)) is not None:
            if not math.isclose(price, right := cost(plan), rel_tol=1e-5, abs_tol=1e-5):
                return f"scores this plan at {price:,.7g}, not {right:,.7g}: {one.show(plan)}"
            costs.add(right)
    return None if len(costs) > 1 else _UNSEEN


def _misruled(written: _Written, free: _Written, one: Trial) -> str | None:
    is_seen = False  # whether the rule itself has forbidden a plan
    for plan in one.plans:
        fault = one.fault(plan)
        is_allowed = written.price(plan) is not None
        if fault and is_allowed:
            return f"lets {fault}"
        if not is_allowed and not (fault and is_seen) and free.price(plan) is not None:
            if not fault:
                return f"forbids this valid plan: {one.show(plan)}"
            is_seen = True
    return None if is_seen else _UNSEEN


def prices(
    price: Callable[..., object],
    right: _Cost,
    checks: Iterable[tuple[str, float, object, list[Plan]]],
) -> float:
    """Judge a function that prices a plan. A check is a title, its points, data and plans."""

    def judge(data: object, plans: list[Plan]) -> None:
        for plan in plans:
            if (given := price(deepcopy(data), list(plan))) is None:
                raise Wrong("Your function returns nothing.")
            if abs(number(given) - (cost := right(data, plan))) > 0.501:
                raise Wrong(f"The plan {plan} comes to {cost:,.7g}, not {given}.\nData: {data}")

    return sum(
        _check(title, points, partial(judge, data, plans)) for title, points, data, plans in checks
    )


def numbers(answers: Mapping[str, object], each: float) -> float:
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
