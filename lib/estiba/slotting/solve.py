"""One way in to every method."""

import warnings
from collections.abc import Callable
from typing import Any

from estiba.core.run import Case, Found, Run, pick
from estiba.errors import DataNotice
from estiba.slotting.causes import require_room
from estiba.slotting.check import check
from estiba.slotting.methods.arrays import Warehouse
from estiba.slotting.methods.baselines import BASELINES
from estiba.slotting.methods.exact import exact
from estiba.slotting.methods.milp import milp
from estiba.slotting.problem import Problem
from estiba.slotting.result import Result, tabulate


def _nsga2(warehouse: Warehouse, run: Run, **options: Any) -> Found:
    from estiba.slotting.methods.nsga2 import nsga2  # pymoo is slow to import

    return nsga2(warehouse, run, **options)


def _prepare(problem: Problem) -> Warehouse:
    require_room(problem)
    return Warehouse.of(problem)


METHODS: dict[str, Callable[..., Found]] = {
    "exact": exact,
    "nsga2": _nsga2,
    "milp": milp,
    **BASELINES,
}
CASE = Case(result=Result, methods=METHODS, prepare=_prepare, tabulate=tabulate, check=check)


def solve(
    problem: Problem,
    method: str = "exact",
    *,
    time_limit: float = 60,
    gap: float = 1e-4,
    seed: int = 0,
    max_points: int | None = 1000,
    population: int = 100,
    generations: int = 100,
    mutation: float = 0.2,
) -> Result:
    """Find plans that trade handling cost, handling time and area. Every plan is checked.

    Args:
        method: "exact" sorts box by box, and proves every point Pareto-optimal. "nsga2" is the
            thesis's genetic algorithm. The rest give one plan: "milp" the cheapest, and the rules
            "random", "nearest" (nearest free slot), "abc" and "coi" (cube-per-order index).
        time_limit: Seconds after which the search returns what it has. "exact" is "feasible" if
            it hasn't the cheapest and the quickest plan for every area by then.
        gap: For "milp", the share within which the cost must be proven.
        seed: For the methods that draw random numbers.
        max_points: For "exact", thin the front to this many well-spread points. The cheapest
            and the quickest plan within every area limit stay, even if that makes more. None asks
            for every corner point.
        population, generations, mutation: For "nsga2". The defaults are the thesis's.

    Raises:
        Infeasible: The products need more slots than exist.

    >>> from estiba import slotting
    >>> result = slotting.solve(slotting.example(), max_points=100)
    >>> result.status, int(result.front["area"].min())
    ('optimal', 306)
    """
    pick(method, METHODS)
    options: dict[str, dict[str, Any]] = {
        "exact": {"max_points": max_points},
        "nsga2": {"population": population, "generations": generations, "mutation": mutation},
    }
    own, defaults = options.pop(method, {}), solve.__kwdefaults__ or {}
    if idle := [k for rest in options.values() for k, v in rest.items() if v != defaults[k]]:
        words = f"The method {method!r} has no use for {', '.join(idle)}."
        warnings.warn(words, DataNotice, stacklevel=2)
    return CASE.solve(problem, method, time_limit=time_limit, gap=gap, seed=seed, **own)
