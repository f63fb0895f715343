"""NSGA-II on pymoo, with the operators of Ortiz Vásquez (2019), section 3.3.1.

A chromosome is a layout: a gene for each slot, rack after rack, that holds its product.
"""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.selection.tournament import TournamentSelection

from estiba.core.run import Found, Run
from estiba.errors import DataError
from estiba.slotting.methods.arrays import EMPTY, Placed, Warehouse
from estiba.slotting.methods.baselines import at_random
from estiba.slotting.methods.pareto import Front, efficient
from estiba.slotting.problem import require_whole

TOURNAMENT = 0.05  # of the population
MAX_GENES = 50_000_000  # population times slots; a generation needs about 60 bytes for each


class Slotting(Problem):
    """Scores a whole population at once."""

    def __init__(self, warehouse: Warehouse) -> None:
        super().__init__(n_var=len(warehouse.x), n_obj=3, vtype=int)
        self.warehouse = warehouse

    def _evaluate(self, layouts: np.ndarray, out: dict, *args: Any, **kwargs: Any) -> None:
        out["F"] = self.warehouse.score(layouts)


class RestoreStock(Repair):
    """After crossover, give every product the right number of slots again.

    The thesis says that it repairs, but not how. Surplus pallets leave from the far end, and
    missing ones fill the first gaps, which keeps a compact layout compact.
    """

    def _do(self, problem: Slotting, layouts: np.ndarray, **kwargs: Any) -> np.ndarray:
        need = problem.warehouse.need
        layouts = layouts.astype(np.int32)
        for layout in layouts:
            used = np.flatnonzero(layout != EMPTY)
            held = np.bincount(layout[used], minlength=len(need))
            by_product = used[np.argsort(layout[used], kind="stable")]
            nth = np.arange(len(used)) - np.repeat(held.cumsum() - held, held)
            layout[by_product[nth >= np.repeat(need, held)]] = EMPTY
            missing = np.repeat(np.arange(len(need)), (need - held).clip(min=0))
            layout[np.flatnonzero(layout == EMPTY)[: len(missing)]] = missing
        return layouts


class TwoSwaps(Mutation):
    """Swap two pallets of different products, then move one pallet to an empty slot."""

    def __init__(self, chance: float, rng: np.random.Generator) -> None:
        super().__init__()
        self.chance, self.rng = chance, rng

    def _do(self, problem: Slotting, layouts: np.ndarray, **kwargs: Any) -> np.ndarray:
        layouts = layouts.copy()
        for row in np.flatnonzero(self.rng.random(len(layouts)) < self.chance):
            layout = layouts[row]
            used = np.flatnonzero(layout != EMPTY)
            if len(used):  # a child of two sparse parents can be empty until it is repaired
                first = self.rng.choice(used)
                self._swap(layout, first, used[layout[used] != layout[first]])
                self._swap(layout, self.rng.choice(used), np.flatnonzero(layout == EMPTY))
        return layouts

    def _swap(self, layout: np.ndarray, gene: int, partners: np.ndarray) -> None:
        if len(partners):
            partner = self.rng.choice(partners)
            layout[gene], layout[partner] = layout[partner], layout[gene]


def tournament(population: Any, entrants: np.ndarray, **kwargs: Any) -> np.ndarray:
    """The winner of each row: the best rank, then the least crowded, then the first drawn."""
    rank, room = population.get("rank", "crowding")
    winner = np.lexsort((-room[entrants], rank[entrants]))[:, :1]
    return np.take_along_axis(entrants, winner, axis=1)


def nsga2(
    warehouse: Warehouse, run: Run, population: int, generations: int, mutation: float
) -> Found:
    """Evolve a front from one compact layout and many random ones."""
    _check_options(len(warehouse.x), population, generations, mutation)
    if warehouse.zones.restrict:
        raise DataError(
            "The thesis's genetic algorithm lets any product stand anywhere, so it can't keep the "
            'tables allowed and pinned. Use method="exact", or leave those tables out.'
        )
    rng = np.random.default_rng(run.seed)
    genes = np.lexsort((warehouse.level, warehouse.y, warehouse.x))
    racks = replace(
        warehouse,
        x=warehouse.x[genes],
        y=warehouse.y[genes],
        level=warehouse.level[genes],
        per_trip=warehouse.per_trip[genes],
    )
    compact = racks.layout(np.arange(len(genes)), np.sort(racks.pallets()))
    algorithm = NSGA2(
        pop_size=population,
        sampling=np.array([compact, *(at_random(racks, rng) for _ in range(population - 1))]),
        selection=TournamentSelection(tournament, pressure=max(2, round(TOURNAMENT * population))),
        crossover=TwoPointCrossover(prob=1.0),
        mutation=TwoSwaps(mutation, rng),
        repair=RestoreStock(),
        eliminate_duplicates=False,
    )
    # pymoo counts the starting population as a generation; here it is generation 0.
    algorithm.setup(Slotting(racks), termination=("n_gen", generations + 1), seed=run.seed)

    history: list[np.ndarray] = []
    took = 0.0  # a generation can't be stopped, so none starts that would end too late
    while algorithm.has_next() and (not history or run.left > took):
        left = run.left
        algorithm.next()
        best = algorithm.pop[efficient(algorithm.pop.get("F"))]
        history.append(np.insert(best.get("F"), 0, len(history), axis=1))
        took = left - run.left

    layouts = best.get("X").astype(np.int32)[:, np.argsort(genes)]
    plans = [Placed.of(layout) for layout in layouts]
    return Found(Front(best.get("F"), plans, history=np.vstack(history)))


def _check_options(slots: int, population: int, generations: int, mutation: float) -> None:
    require_whole(population=population, least=2)
    require_whole(generations=generations, least=0)
    if not (isinstance(mutation, Real) and 0 <= mutation <= 1):
        raise DataError(f"mutation is a probability from 0 to 1, not {mutation!r}.")
    if population * slots > MAX_GENES:
        raise DataError(
            f"A population of {population:,} on {slots:,} slots has {population * slots:,} genes, "
            f'and the limit is {MAX_GENES:,}: lower population, or use method="exact".'
        )
