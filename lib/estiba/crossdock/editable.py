"""The model for a reader to add rules to."""

from dataclasses import dataclass
from typing import Any

from estiba.core.editable import Editable
from estiba.core.run import Run, pick
from estiba.core.status import Outcome
from estiba.crossdock.methods import published, tight
from estiba.crossdock.methods.baselines.start import best_rule
from estiba.crossdock.methods.terminal import Plan, Terminal
from estiba.crossdock.model import Formulation
from estiba.crossdock.problem import Problem
from estiba.crossdock.result import Result
from estiba.crossdock.solve import CASE, prepare


@dataclass(repr=False, kw_only=True)
class Model(Editable[Terminal, Result], Formulation):
    """The PuLP problem, as ``lp``, and its variables, for you to add rules to."""

    problem: Problem

    def _optimise(self, run: Run, start: Any) -> tuple[Plan, Outcome]:
        how = {}
        if self._method == "tight":
            how = tight.settings(self, self._prepared, best_rule(self._prepared, run))
        return tight.optimise(self, run, **how)


def build(problem: Problem, method: str = "tight") -> Model:
    """The model, unsolved: ours ("tight") or the paper's ("published")."""
    formulate = pick(method, {"tight": tight.formulate, "published": published.formulate})
    terminal = prepare(problem)
    parts = formulate(terminal)
    model = Model(lp=parts.lp, problem=problem)
    vars(model).update(vars(parts))
    model._seal(CASE, terminal, method)
    return model
