"""Why is there no plan? Let the limits stretch, and see which of them must."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pulp
from scipy import sparse

from estiba.core.clock import Clock
from estiba.core.highs import optimise
from estiba.core.pulp_io import as_program
from estiba.core.scaling import Program
from estiba.core.status import figure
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
    if time_limit <= 0 or not limits:
        return {}
    position = {row.name: i for i, row in enumerate(lp.constraints())}
    rows = [key if isinstance(key, int) else position[_name(lp, key)] for key in limits]
    try:
        with Clock.start(time_limit, 1e-4) as clock:
            p = as_program(lp, clock)
            x = optimise(_elastic(p, rows), clock).x[: len(p.cost)]
    except (Infeasible, TimeoutError):
        return {}
    left = p.matrix @ x
    stretch = np.maximum(p.row_low - left, left - p.row_up)
    noise = 1e-9 * (abs(p.matrix) @ np.maximum(np.abs(x), p.whole))
    amounts: dict[Label, float] = {}
    for row, label in zip(rows, limits.values(), strict=True):
        if stretch[row] > noise[row]:
            amounts[label] = float(f"{amounts.get(label, 0) + stretch[row]:.9g}")
    return dict(sorted(amounts.items(), key=lambda item: -item[1]))


def _elastic(p: Program, rows: Sequence[int]) -> Program:
    """The program with a column for each way in which a row can give, and only those costing."""
    each = sparse.eye_array(len(p.row_low), format="csc")
    short, over = ([i for i in rows if np.isfinite(side[i])] for side in (p.row_low, p.row_up))
    new = len(short) + len(over)
    return Program(
        cost=np.r_[0 * p.cost, np.ones(new)],
        matrix=sparse.hstack([p.matrix, each[:, short], -each[:, over]], format="csr"),
        row_low=p.row_low,
        row_up=p.row_up,
        low=np.r_[p.low, np.zeros(new)],
        up=np.r_[p.up, np.full(new, np.inf)],
        whole=np.r_[p.whole, np.zeros(new, bool)],
    )


def blame_added(lp: pulp.LpProblem, added: Sequence[int], clock: Clock) -> Infeasible:
    """The error for a model that had a plan until the constraints at these positions came."""
    rows = lp.constraints()
    lead = "Your changes to the model leave no plan, though there is one without them."
    if not added:
        return Infeasible(f"{lead} Look at the variables that you fixed or bounded.")
    labels = {
        i: f"your rule {n}" if (rows[i].name or "_C").startswith("_C") else repr(rows[i].name)
        for n, i in enumerate(added, 1)
    }
    amounts = must_give(lp, labels, time_limit=clock.left)
    gives = [f"{which} by {figure(by)}" for which, by in amounts.items()]
    how = f" The nearest plan misses {', '.join(gives[:5])}{' and more' * (len(gives) > 5)}."
    return Infeasible(
        f"The rules added to the model leave no plan, though there is one without them. "
        f"Constraints added: {len(added)}.{how if gives else ''}"
    )


def _name(lp: pulp.LpProblem, name: str) -> str:
    row = lp.get_constraint_by_name(name)
    if row is None:
        raise KeyError(f"The model has no constraint called {name!r}.")
    return str(row.name)
