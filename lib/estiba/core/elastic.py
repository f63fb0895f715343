"""Why is there no plan? Let the limits stretch, and see which of them must."""

from collections.abc import Hashable, Mapping
from typing import Any, TypeVar

import pulp

from estiba import solver
from estiba.errors import Infeasible

Label = TypeVar("Label", bound=Hashable)


def must_give(
    lp: pulp.LpProblem, limits: Mapping[Any, Label], *, time_limit: float = 10
) -> dict[Label, float]:
    """The least total stretch of some constraints that lets a plan exist.

    ``lp`` is left as it is. If time runs out, the stretch is enough but may not be the least.

    Args:
        limits: The name or position of each constraint that may stretch, with a label for it.
            Constraints that share a label have their amounts added.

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
    label_of = {_key(lp, key): label for key, label in limits.items()}
    stretches = []
    for i, row in enumerate(lp.constraints()):
        left = pulp.lpSum(entry * twin[v.name] for v, entry in row.items())
        give = 0
        if (key := i if i in label_of else row.name) in label_of:
            give = elastic.add_variable(f"give{i}", 0)
            stretches.append((label_of[key], give))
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


def blame_added(lp: pulp.LpProblem, built: int) -> Infeasible:
    """The error for a model that had a plan until constraints were added to its first ``built``."""
    rows = lp.constraints()
    added = {
        i: f"number {i - built + 1}"
        if (rows[i].name or "_C").startswith("_C")
        else repr(rows[i].name)
        for i in range(built, len(rows))
    }
    gives = [f"{which} by {solver.figure(by)}" for which, by in must_give(lp, added).items()]
    how = f" It would take stretching {', '.join(gives[:5])}{' and more' * (len(gives) > 5)}."
    return Infeasible(
        f"The rules added to the model leave no plan, though there is one without them. "
        f"Constraints added: {len(added)}.{how if gives else ''}"
    )


def _key(lp: pulp.LpProblem, name: str | int) -> str | int:
    if isinstance(name, int):
        return name
    row = lp.get_constraint_by_name(name)
    if row is None:
        raise KeyError(f"The model has no constraint called {name!r}.")
    return str(row.name)


def _finite(bound: float | None) -> float | None:
    """PuLP 3 writes "no bound" as None, and PuLP 4 as infinity."""
    return None if bound is None or abs(bound) == float("inf") else bound
