"""Solve a PuLP problem with HiGHS, and say honestly what was proven."""

from collections.abc import Mapping

import pulp

from estiba.core.clock import Clock
from estiba.core.highs_options import SUPPORTED
from estiba.core.pulp_io import solve_lp
from estiba.core.status import Outcome, relative_gap

__all__ = ["SUPPORTED_OPTIONS", "Outcome", "relative_gap", "solve"]

SUPPORTED_OPTIONS = tuple(sorted(SUPPORTED))
"""The HiGHS options under which ``solve`` still gives a bound and a proof."""


def solve(
    lp: pulp.LpProblem,
    *,
    time_limit: float = 60,
    gap: float = 1e-4,
    seed: int = 0,
    start: Mapping[pulp.LpVariable, float] | None = None,
    relax: bool = False,
    options: Mapping[str, bool | int | float | str] | None = None,
) -> Outcome:
    """Solve ``lp`` and leave the best plan in its variables.

    The units don't matter, as the model is scaled first, and the values are checked against every
    constraint. A linear program also leaves each constraint's shadow price in ``pi`` and its
    right side minus its left in ``slack``, and each variable's reduced cost in ``dj``.

    A long solve shows a progress bar. Interrupt the kernel to stop early and keep the best plan.

    Args:
        lp: The problem, to minimise or to maximise.
        time_limit: Seconds after which the best plan so far is returned.
        gap: Stop once the plan is proven within this share of the best possible.
        seed: For HiGHS's random choices.
        start: A known plan to improve on. HiGHS tries to fill in the variables left out.
        relax: Ignore integrality, which gives the linear relaxation.
        options: Further HiGHS options, by their HiGHS names. With one that is not in
            ``SUPPORTED_OPTIONS`` you get a notice, and a verified plan with no bound.

    Returns:
        The status, the objective, the bound, and the limit that stopped the solve, if one did.

    Raises:
        Infeasible: No plan satisfies the constraints.
        TimeoutError: A limit was reached before any plan was found. The message names it.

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
