"""Solve a PuLP problem with HiGHS, and say honestly what was proven."""

from collections.abc import Mapping
from typing import Any

import pulp

from estiba.core.clock import Clock
from estiba.core.pulp_io import solve_lp
from estiba.core.status import Outcome, relative_gap

__all__ = ["Outcome", "relative_gap", "solve"]


def solve(
    lp: pulp.LpProblem,
    *,
    time_limit: float = 60,
    gap: float = 1e-4,
    seed: int = 0,
    start: Mapping[pulp.LpVariable, float] | None = None,
    relax: bool = False,
    options: Mapping[str, Any] | None = None,
) -> Outcome:
    """Solve ``lp`` and leave the best plan in its variables.

    The units don't matter, as the model is scaled first, and the values are checked against every
    constraint. A linear program also leaves each constraint's shadow price in ``pi`` and its
    right side minus its left in ``slack``, and each variable's reduced cost in ``dj``.

    A long solve shows a progress bar. Interrupt the kernel to stop early and keep the best plan.

    Args:
        time_limit: Seconds after which the best plan so far is returned.
        gap: Stop once the plan is proven within this share of the best possible.
        start: A known plan to improve on. HiGHS tries to fill in the variables left out.
        relax: Ignore integrality, which gives the linear relaxation.
        options: Further HiGHS options, by their HiGHS names.

    Raises:
        Infeasible: No plan satisfies the constraints.
        TimeoutError: Time ran out before any plan was found.

    >>> lp = pulp.LpProblem("pallets", pulp.LpMaximize)
    >>> x = lp.add_variable("x", 0, cat="Integer")
    >>> lp += 3 * x + 1
    >>> lp += 2 * x <= 9
    >>> outcome = solve(lp)
    >>> outcome.status, outcome.objective, outcome.bound, x.value()
    ('optimal', 13.0, 13.0, 4.0)
    """
    with Clock.start(time_limit, gap, seed) as clock:
        return solve_lp(lp, clock, start=start, relax=relax, options=options)
