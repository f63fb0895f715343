"""Why is there no plan? Let the limits stretch, and see which of them must."""

from collections.abc import Hashable, Mapping
from typing import TypeVar

import pulp

from estiba import solver
from estiba.errors import Infeasible

Label = TypeVar("Label", bound=Hashable)


def must_give(
    lp: pulp.LpProblem, limits: Mapping[str, Label], *, time_limit: float = 10
) -> dict[Label, float]:
    """The least total stretch of some constraints that lets a plan exist.

    ``lp`` is left as it is. If time runs out, the stretch is enough but may not be the least.

    Args:
        limits: The name of each constraint that may stretch, with a label for it. Constraints
            that share a label have their amounts added.

    Returns:
        The labels that must give, each with its amount, largest first. Empty if stretching these
        constraints doesn't help, or if no answer is found in time.

    >>> lp = pulp.LpProblem("shelf")
    >>> x = lp.add_variable("x", 0)
    >>> lp += x >= 12, "demand"
    >>> lp += x <= 10, "room"
    >>> must_give(lp, {"room": "the shelf"})
    {'the shelf': 2.0}
    """
    elastic = pulp.LpProblem("elastic")
    twin = {
        v.name: elastic.add_variable(f"x{j}", _finite(v.lowBound), _finite(v.upBound), v.cat)
        for j, v in enumerate(lp.variables())
    }
    label_of = {_name(lp, name): label for name, label in limits.items()}
    stretches = []
    for i, row in enumerate(lp.constraints()):
        left = pulp.lpSum(entry * twin[v.name] for v, entry in row.items())
        give = 0
        if row.name in label_of:
            give = elastic.add_variable(f"give{i}", 0)
            stretches.append((label_of[row.name], give))
        if (low := _finite(row.getLb())) is not None:
            elastic += left + give >= low
        if (up := _finite(row.getUb())) is not None:
            elastic += left - give <= up
    elastic += pulp.lpSum(give for _, give in stretches)
    try:
        solver.solve(elastic, time_limit=time_limit)
    except (Infeasible, TimeoutError):
        return {}
    amounts: dict[Label, float] = {}
    for label, variable in stretches:
        if variable.value() > 1e-6:
            amounts[label] = round(amounts.get(label, 0.0) + variable.value(), 6)
    return dict(sorted(amounts.items(), key=lambda item: -item[1]))


def _name(lp: pulp.LpProblem, name: str) -> str:
    row = lp.get_constraint_by_name(name)
    if row is None:
        raise KeyError(f"The model has no constraint called {name!r}.")
    return str(row.name)


def _finite(bound: float | None) -> float | None:
    """PuLP 3 writes "no bound" as None, and PuLP 4 as infinity."""
    return None if bound is None or abs(bound) == float("inf") else bound
