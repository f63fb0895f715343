"""Which method runs."""

from estiba.core.run import Case
from estiba.network.causes import refuse_hopeless
from estiba.network.methods.arrays import Arrays, prepare
from estiba.network.methods.lagrangian import lagrangian
from estiba.network.methods.published import published
from estiba.network.methods.reduced import reduced
from estiba.network.problem import Problem
from estiba.network.result import Result, check_own
from estiba.network.tabulate import tabulate

METHODS = {"reduced": reduced, "published": published, "lagrangian": lagrangian}
"""The function behind each value of `method`. The first is the default."""


def _prepare_or_refuse(problem: Problem) -> Arrays:
    arrays = prepare(problem)
    refuse_hopeless(arrays)
    return arrays


CASE = Case(
    result=Result, methods=METHODS, prepare=_prepare_or_refuse, tabulate=tabulate, check=check_own
)


def solve(
    problem: Problem,
    method: str = "reduced",
    *,
    time_limit: float = 60,
    gap: float = 1e-4,
    seed: int = 0,
) -> Result:
    """Find the network with the least freight, rent and fixed costs.

    Args:
        problem: The tables and settings.
        method: "reduced" is exact, and has no flow variables. "published" is the thesis's model,
            with all of them. "lagrangian" needs no solver: it gives a plan and a bound for very
            large networks, and takes no plant capacities. On a large network "reduced" runs it
            first, and gives the solver only the sites and routes that could still do better.
        time_limit: Seconds, after which the best network so far is returned.
        gap: Stop once the network is proven within this share of the best.
        seed: For the random choices of the search and of the solver.

    Returns:
        The checked network, with its cost over all periods and a bound on any network's cost.

    Raises:
        Infeasible: No network keeps the rules. The message says what stands in the way.
        TimeoutError: Time ran out before any network was found.
        DataError: The problem is too large for the method, or has a rule that it can't take.

    >>> from estiba import network
    >>> network.solve(network.example()).sites[["site", "area"]].round(3)
              site      area
    0     Medellín   860.123
    1  Bucaramanga   906.328
    2       Ibagué  1177.989
    """
    return CASE.solve(problem, method, time_limit=time_limit, gap=gap, seed=seed)
