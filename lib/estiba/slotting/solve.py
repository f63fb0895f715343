"""One way in to every method."""

import warnings
from collections.abc import Callable
from dataclasses import replace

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


def _nsga2(
    warehouse: Warehouse, run: Run, population: int, generations: int, mutation: float
) -> Found:
    from estiba.slotting.methods.nsga2 import nsga2  # pymoo is slow to import

    return nsga2(warehouse, run, population, generations, mutation)


def prepare(problem: Problem) -> Warehouse:
    """The arrays that the methods share.

    Raises:
        Infeasible: Some pallet has no slot where it may stand.
    """
    warehouse = Warehouse.of(problem)
    require_room(problem, warehouse)
    return warehouse


METHODS: dict[str, Callable[..., Found]] = {
    "exact": exact,
    "nsga2": _nsga2,
    "milp": milp,
    **BASELINES,
}
"""The methods of ``solve``, by name. The first is the default."""

CASE = Case(result=Result, methods=METHODS, prepare=prepare, tabulate=tabulate, check=check)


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
        problem: The slots, the products and where they may stand.
        method: "exact" proves every plan Pareto-optimal. "nsga2" is the thesis's genetic
            algorithm. The rest give one plan. "milp" solves the assignment model for the least
            cost. The rules of thumb are "random", "nearest" (the nearest free slot), "abc", "coi"
            (the busiest pallets take the quickest slots) and "coi_cost" (they take the cheapest).
        time_limit: Seconds after which the search returns what it has.
        gap: For "milp", the share within which the cost must be proven.
        seed: For the methods that draw random numbers.
        max_points: For "exact", thin the front to this many well-spread points. The cheapest
            and the quickest plan within every area limit stay, even if that makes more. None asks
            for the complete front.
        population: For "nsga2", the plans in each generation. The defaults are the thesis's.
        generations: For "nsga2", how many generations to breed.
        mutation: For "nsga2", the probability that a child is mutated.

    Returns:
        The front, and the plan for each of its rows.

    Raises:
        Infeasible: Some pallet has no slot where it may stand. The message says why.
        DataError: An argument is invalid, or the problem is too large for the method.

    >>> from estiba import slotting
    >>> result = slotting.solve(slotting.example(), max_points=100)
    >>> result.status, int(result.front["area"].min())
    ('optimal', 306)
    """
    pick(method, METHODS)
    options: dict[str, dict[str, float | None]] = {
        "exact": {"max_points": max_points},
        "nsga2": {"population": population, "generations": generations, "mutation": mutation},
    }
    own = options.pop(method, {})
    defaults = solve.__kwdefaults__ or {}
    others = {name: value for rest in options.values() for name, value in rest.items()}
    if idle := [name for name, value in others.items() if value != defaults[name]]:
        words = f"The method {method!r} has no use for {', '.join(idle)}."
        warnings.warn(words, DataNotice, stacklevel=2)
    result = CASE.solve(problem, method, time_limit=time_limit, gap=gap, seed=seed, **own)
    return replace(result, _rearrange=True)
