"""Judge a student's model against brute force, and say what it wrongly allows or forbids."""

import math
import random
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pulp

from estiba.core.clock import Clock
from estiba.core.highs import optimise
from estiba.core.pulp_io import as_program
from estiba.core.status import number_text
from estiba.errors import Infeasible
from estiba.tables import Problem
from estiba.ui.exercise import Unanswered, Wrong

Plan = Mapping[Any, float]
_PROBES = 24  # valid plans, and as many invalid ones, that a model is held to on each instance


def _listed(plan: Plan) -> str:
    """A plan in words, for the verdict."""
    used = [f"{key}" + (f" = {number_text(v)}" if v != 1 else "") for key, v in plan.items() if v]
    return ", ".join(used) or "everything at 0"


@dataclass(frozen=True, kw_only=True)
class Trial:
    """A small instance to try a model on. A plan is a dict from a variable's key to its value.

    Attributes:
        data: What the student's function is given.
        plans: Plans valid and invalid, with a best one among them. A key left out is 0. The model
            must allow each valid one, so list none that a right model might rule out.
        fault: None for a valid plan, or else words that follow "Your model lets", such as
            "two products share location B".
        cost: A valid plan's objective. Without it, only the rules are judged.
        about: The instance in a few words, to follow "On".
        show: A plan in words.
    """

    data: Any
    plans: Iterable[Plan]
    fault: Callable[[Plan], str | None]
    cost: Callable[[Plan], float] | None = None
    about: str = "a small instance that you haven't seen"
    show: Callable[[Plan], str] = _listed


def judge_model(
    write: Callable[[Any], Any], trials: Iterable[Trial], *, maximise: bool = False
) -> None:
    """Raise ``Wrong``, with the reason, unless the model that ``write`` makes passes each trial.

    Args:
        write: ``write(data)`` returns a PuLP problem and a dict of its decision variables, by the
            keys that plans use. The model may have any other variables beside them.
        trials: The instances to try it on, in order.
        maximise: Whether the right model maximises its objective.
    """
    if not callable(write):
        raise Wrong("Give the function itself, without brackets, so that it can meet other data.")
    for trial in trials:
        made = write(trial.data if isinstance(trial.data, Problem) else deepcopy(trial.data))
        with Clock.start(60) as clock:
            if reason := _first_mistake(_Written(made, clock), trial, -1 if maximise else 1):
                raise Wrong(f"On {trial.about}, your model {reason}.")


class _Written:
    """A student's model, as arrays in which the decisions can be held at a plan."""

    def __init__(self, made: Any, clock: Clock) -> None:
        if made is None or made is ... or (isinstance(made, tuple) and any(p is ... for p in made)):
            raise Unanswered("Your function returns no model yet.")
        lp, x = made if isinstance(made, tuple | list) and len(made) == 2 else (None, {})
        if not (isinstance(lp, pulp.LpProblem) and hasattr(x, "items")):
            raise Wrong("Return two things: the PuLP problem, and the dict of decision variables.")
        self.x = dict(x.items())
        if not all(isinstance(variable, pulp.LpVariable) for variable in self.x.values()):
            raise Wrong("The dict must hold the model's variables themselves, not their values.")
        used = {variable.name for variable in lp.variables()}
        for variable in self.x.values():
            if variable.name not in used:  # PuLP gives a column only to what a row mentions
                lp += variable <= 1e9
        self.sign = -1 if lp.sense == pulp.LpMaximize else 1
        self.program, self.clock = as_program(lp, clock), clock
        column = {variable.name: j for j, variable in enumerate(lp.variables())}
        self.columns = [column[variable.name] for variable in self.x.values()]

    def best(self) -> tuple[Plan, float] | None:
        """The model's own best plan and its objective, or None if it has none."""
        try:
            found = optimise(self.program, self.clock)
        except Infeasible:
            return None
        values = [round(value, 6) for value in found.x[self.columns].tolist()]
        plan = {
            k: int(v) if v.is_integer() else v for k, v in zip(self.x, values, strict=True) if v
        }
        return plan, self.sign * found.objective

    def price(self, plan: Plan) -> float | None:
        """The model's objective for a plan, or None if it forbids the plan."""
        p, values = self.program, np.array([plan.get(key, 0) for key in self.x], dtype=float)
        low, up = p.low.copy(), p.up.copy()
        np.maximum.at(low, self.columns, values)
        np.minimum.at(up, self.columns, values)
        if (low > up).any() or any(value and key not in self.x for key, value in plan.items()):
            return None
        try:
            return self.sign * optimise(replace(p, low=low, up=up), self.clock).objective
        except Infeasible:
            return None


def _first_mistake(model: _Written, trial: Trial, sign: int) -> str | None:
    plans = list(trial.plans)
    keys = dict.fromkeys(key for plan in plans for key in plan)
    if keys and not keys.keys() & model.x.keys():
        return f"has no variable under a key such as {next(iter(keys))!r}"
    if trial.cost and model.sign != sign:
        return "maximises, and should minimise" if sign > 0 else "minimises, and should maximise"
    faults = [trial.fault(plan) for plan in plans]
    valid = [plan for plan, fault in zip(plans, faults, strict=True) if not fault]
    cost = trial.cost or (lambda _: 0)
    valid.sort(key=lambda plan: sign * cost(plan))

    if own := model.best():
        plan, objective = own
        whole = all(value == int(value) for listed in plans for value in listed.values())
        if whole and (parts := [key for key, value in plan.items() if value != int(value)]):
            return (
                f"sets {parts[0]!r} to {number_text(plan[parts[0]])}, which must be a whole number"
            )
        if fault := trial.fault(plan):
            return f"lets {fault}"
        if trial.cost and not _same(objective, cost(plan)):
            return _mispriced(trial, plan, objective, cost(plan))

    draw = random.Random(0)
    for plan in valid[:1] + draw.sample(valid[1:], min(_PROBES, len(valid[1:]))):
        if (price := model.price(plan)) is None:
            return f"forbids this valid plan: {trial.show(plan)}"
        if trial.cost and not _same(price, cost(plan)):
            return _mispriced(trial, plan, price, cost(plan))
    invalid = [(fault, plan) for plan, fault in zip(plans, faults, strict=True) if fault]
    draw.shuffle(invalid)
    for fault, plan in list(dict(invalid).items())[:_PROBES] + invalid[:_PROBES]:
        if model.price(plan) is not None:
            return f"lets {fault}"
    return None


def _same(price: float, cost: float) -> bool:
    return math.isclose(price, cost, rel_tol=1e-5, abs_tol=1e-5)


def _mispriced(trial: Trial, plan: Plan, price: float, cost: float) -> str:
    return f"scores this plan at {price:,.7g}, but it comes to {cost:,.7g}: {trial.show(plan)}"
