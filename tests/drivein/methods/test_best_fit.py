import math

import pytest

from estiba import drivein
from estiba.drivein.methods.best_fit import TOLLS
from estiba.drivein.result import layout
from tests.drivein import small


def by_hand(problem, toll):
    """The rule as its two sentences state it, for pallets that all leave at different times."""
    due = dict(zip(problem.pallets.pallet, problem.pallets.leaves.rank() - 1, strict=True))
    depth = problem.rack.depth.max()
    forklift = drivein.Forklift(problem)

    def waste(place):
        first = min((due[p] for p in forklift.behind(place)), default=len(due))
        if first < due[pallet]:
            return math.inf, -first, -place.level
        stock = layout(problem, forklift.moves).query("lane == @place.lane")
        taken = 0
        for level in range(1, place.level + 1):
            deadline = min((due[p] for p in stock.pallet[stock.level >= level]), default=len(due))
            taken += max(deadline - due[pallet], 0) * (depth - place.position)
        return first - due[pallet] + toll * taken, 0, -place.level

    while forklift.waiting:
        pallet = max(forklift.waiting, key=due.get)
        forklift.put(pallet, min(forklift.places, key=waste))
    return forklift


@pytest.mark.slow
def test_a_foreman_who_follows_the_two_sentences_makes_the_same_moves():
    problem = drivein.generate("random", lanes=2, levels=2, depth=3, occupancy=1, seed=1)
    problem = problem.replace(
        pallets=problem.pallets.assign(arrives=range(12), leaves=problem.pallets.leaves + 12),
        put_back_with_arrival=False,
    )
    best = min((by_hand(problem, toll) for toll in TOLLS), key=lambda done: done.reshuffles)
    assert best.reshuffles > 0
    assert drivein.solve(problem, "best_fit").moves.equals(best.moves)


def test_the_crowded_store():
    store = drivein.generate("store", lanes=24, levels=4, depth=6, occupancy=0.95, days=18)
    assert drivein.solve(store, "best_fit").objective <= 1332


@pytest.mark.parametrize("restricted", [True, False])
@pytest.mark.parametrize("rotation", [None, "any", "oldest_lot"])
def test_the_search_starts_from_it(rotation, restricted):
    store = drivein.generate("store", lanes=6, depth=6, occupancy=0.95)
    store = small.as_orders(store, rotation) if rotation else store
    searched = drivein.solve(store, effort=1e-6, restricted=restricted)
    assert searched.objective <= drivein.solve(store, "best_fit").objective
