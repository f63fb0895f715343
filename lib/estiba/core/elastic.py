"""Why is there no plan? Let the limits stretch, and see which of them must."""

import re
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import TypeVar

import numpy as np
import pulp
from scipy import sparse

from estiba.core.clock import Clock
from estiba.core.highs import optimise
from estiba.core.pulp_io import as_program
from estiba.core.scaling import Program
from estiba.core.status import number_text
from estiba.errors import Infeasible

Label = TypeVar("Label", bound=Hashable)


def must_give(
    lp: pulp.LpProblem,
    limits: Mapping[str, Label] | Mapping[int, Label],
    *,
    time_limit: float = 10,
    ignore: Collection[str] = (),
) -> dict[Label, float]:
    """The least total stretch of some constraints that lets a plan exist.

    ``lp`` is left as it is. If time runs out, the stretch is enough but may not be the least.

    Args:
        lp: A problem with no plan.
        limits: The name or position of each constraint that may stretch, with a label for it.
            Constraints that share a label have their amounts added.
        time_limit: Seconds to spend.
        ignore: The names of constraints to leave out.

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
    position_of = {row.name: position for position, row in enumerate(lp.constraints())}
    rows = [key if isinstance(key, int) else position_of[_name(lp, key)] for key in limits]
    try:
        with Clock.start(time_limit, 1e-4) as clock:
            program = as_program(lp, clock, ignore=ignore)
            x = optimise(_elastic(program, rows), clock).x[: len(program.cost)]
    except (Infeasible, TimeoutError):
        return {}
    left = program.matrix @ x
    stretch = np.maximum(program.row_low - left, left - program.row_up)
    noise = 1e-9 * (abs(program.matrix) @ np.maximum(np.abs(x), program.whole))
    amounts: dict[Label, float] = {}
    for row, label in zip(rows, limits.values(), strict=True):
        if stretch[row] > noise[row]:
            amounts[label] = float(f"{amounts.get(label, 0) + stretch[row]:.9g}")
    return dict(sorted(amounts.items(), key=lambda item: -item[1]))


def blame_added(lp: pulp.LpProblem, added: Sequence[int], clock: Clock) -> Infeasible:
    """The error for a model that had a plan until the constraints at the positions ``added``."""
    if not added:
        return Infeasible(
            "Your changes to the model leave no plan, though there is one without them. "
            "Look at the variables that you fixed or bounded."
        )
    rows = lp.constraints()
    labels = {
        position: repr(rows[position].name) if _is_named(rows[position]) else f"your rule {number}"
        for number, position in enumerate(added, 1)
    }
    return Infeasible(
        "The rules added to the model leave no plan, though there is one without them. "
        f"Constraints added: {len(added)}.{_nearest(must_give(lp, labels, time_limit=clock.left))}"
    )


def blame_families(lp: pulp.LpProblem, ignore: Collection[str], clock: Clock) -> Infeasible:
    """The error for a model whose rules are no longer ours, so that any constraint may be at fault.

    Constraints such as "need_0" and "need_1" are one family, "need". Those in ``ignore`` are not
    part of the model.
    """
    labels = {
        position: repr(_family(row.name)) if _is_named(row) else "the constraints with no name"
        for position, row in enumerate(lp.constraints())
    }
    amounts = must_give(lp, labels, time_limit=clock.left, ignore=ignore)
    return Infeasible(
        f"Your model has no plan.{_nearest(amounts)} To learn whether the data has a plan under "
        "the usual rules, and why not, call the case's solve on the same problem."
    )


def _elastic(program: Program, rows: Sequence[int]) -> Program:
    """The program with a column for each way in which a row can give, and only those costing."""
    each = sparse.eye_array(len(program.row_low), format="csc")
    can_fall_short = [row for row in rows if np.isfinite(program.row_low[row])]
    can_run_over = [row for row in rows if np.isfinite(program.row_up[row])]
    columns = [program.matrix, each[:, can_fall_short], -each[:, can_run_over]]
    new = len(can_fall_short) + len(can_run_over)
    return Program(
        cost=np.r_[np.zeros_like(program.cost), np.ones(new)],
        matrix=sparse.hstack(columns, format="csr"),
        row_low=program.row_low,
        row_up=program.row_up,
        low=np.r_[program.low, np.zeros(new)],
        up=np.r_[program.up, np.full(new, np.inf)],
        whole=np.r_[program.whole, np.zeros(new, bool)],
    )


def _nearest(amounts: Mapping[str, float]) -> str:
    """A sentence on what the nearest plan misses, to follow another, or nothing."""
    if not amounts:
        return ""
    misses = [f"{label} by {number_text(amount)}" for label, amount in amounts.items()]
    more = " and more" if len(misses) > 5 else ""
    return f" The nearest plan misses {', '.join(misses[:5])}{more}."


def _is_named(row: pulp.LpConstraint) -> bool:
    """Whether a person named the constraint. PuLP's own names start with _C."""
    return bool(row.name) and not row.name.startswith("_C")


def _family(name: str) -> str:
    return re.sub(r"(_\d+)+$", "", name)


def _name(lp: pulp.LpProblem, name: str) -> str:
    """A constraint's name as PuLP spells it."""
    row = lp.get_constraint_by_name(name)
    if row is None:
        raise KeyError(f"The model has no constraint called {name!r}.")
    return str(row.name)
