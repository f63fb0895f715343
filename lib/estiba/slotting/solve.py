"""One way in to every method."""

from dataclasses import replace
from numbers import Real
from time import perf_counter

import numpy as np

from estiba import solver
from estiba.errors import DataError
from estiba.slotting.causes import require_room
from estiba.slotting.check import check
from estiba.slotting.methods.arrays import Warehouse
from estiba.slotting.methods.baselines import BASELINES
from estiba.slotting.methods.exact import exact
from estiba.slotting.methods.pareto import Found
from estiba.slotting.model import build
from estiba.slotting.problem import Problem, require_whole
from estiba.slotting.result import Result, front_table

METHODS = dict.fromkeys(["exact", "nsga2", "milp", *BASELINES])
MAX_GENES = 50_000_000  # population times slots; a generation needs about 60 bytes for each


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
    solver.pick(method, METHODS)
    solver.check_limits(time_limit, gap, seed)
    began = perf_counter()
    if method == "milp":
        result = build(problem).solve(time_limit=time_limit, gap=gap, seed=seed)
        return replace(result, seconds=perf_counter() - began)

    require_room(problem)
    warehouse = Warehouse.of(problem)
    if method == "exact":
        if max_points is not None:
            require_whole(max_points=max_points)
        found = exact(warehouse, time_limit - (perf_counter() - began), max_points)
    elif method == "nsga2":
        _check_evolution(len(problem.slots), population, generations, mutation)
        from estiba.slotting.methods.nsga2 import nsga2

        found = nsga2(warehouse, time_limit, seed, population, generations, mutation)
    else:
        layouts = BASELINES[method](warehouse, np.random.default_rng(seed))[np.newaxis]
        found = Found(warehouse.score(layouts), layouts)

    history = None
    if found.history is not None:
        history = front_table(found.history[:, 1:])
        history.insert(0, "generation", found.history[:, 0].astype("int64"))
    cheapest = float(found.points[0, 0])
    result = Result(
        problem=problem,
        method=method,
        status="optimal" if found.proven else "feasible",
        objective=cheapest,
        bound=cheapest if found.proven else None,
        seconds=0,
        front=front_table(found.points),
        complete=found.complete,
        history=history,
        _layouts=found.layouts,
    )
    check(problem, result).require()
    return replace(result, seconds=perf_counter() - began)


def _check_evolution(slots: int, population: int, generations: int, mutation: float) -> None:
    require_whole(population=population, least=2)
    require_whole(generations=generations, least=0)
    if not (isinstance(mutation, Real) and 0 <= mutation <= 1):
        raise DataError(f"mutation is a probability from 0 to 1, not {mutation!r}.")
    if population * slots > MAX_GENES:
        raise DataError(
            f"A population of {population:,} on {slots:,} slots has {population * slots:,} genes, "
            f'and the limit is {MAX_GENES:,}: lower population, or use method="exact".'
        )
