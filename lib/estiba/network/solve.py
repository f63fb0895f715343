"""Which method runs."""

from estiba.core.run import Case
from estiba.network.causes import refuse_hopeless
from estiba.network.check import check
from estiba.network.methods.arrays import Arrays, arrays
from estiba.network.methods.lagrangian import lagrangian
from estiba.network.methods.published import published
from estiba.network.methods.reduced import reduced
from estiba.network.problem import Problem
from estiba.network.result import Result, tabulate

METHODS = {"reduced": reduced, "published": published, "lagrangian": lagrangian}


def _prepare(problem: Problem) -> Arrays:
    a = arrays(problem)
    refuse_hopeless(a)
    return a


CASE = Case(result=Result, methods=METHODS, prepare=_prepare, tabulate=tabulate, check=check)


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
        method: "reduced" is exact, and has no flow variables. "published" is the thesis's model,
            with all of them. "lagrangian" needs no solver: it gives a plan and a bound for very
            large networks, and takes no plant capacities. On a large network "reduced" runs it
            first, and gives the solver only the sites and routes that could still do better.
        time_limit: Seconds, after which the best network so far is returned.
        gap: Stop once the network is proven within this share of the best.

    >>> from estiba import network
    >>> network.solve(network.example()).sites[["site", "area"]].round(3)
              site      area
    0     Medellín   860.123
    1  Bucaramanga   906.328
    2       Ibagué  1177.989
    """
    return CASE.solve(problem, method, time_limit=time_limit, gap=gap, seed=seed)
