import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import DataError, drivein
from tests.drivein.small import fifo, problems

WEEK = drivein.example()


@pytest.mark.slow
@settings(max_examples=25)
@given(problems(), st.randoms(use_true_random=True))
def test_each_badly_placed_pallet_costs_one_reshuffle(problem, random):
    leaves = problem.pallets.set_index("pallet").leaves.fillna(float("inf"))
    forklift, bad = drivein.Forklift(problem), 0
    while forklift.waiting:
        pallet, place = random.choice(forklift.waiting), random.choice(forklift.places)
        bad += any(leaves[other] < leaves[pallet] for other in forklift.behind(place))
        forklift.put(pallet, place)
    report = drivein.check(problem, forklift.moves, restricted=True)
    assert report.ok
    assert report.objective == bad or (
        problem.pallets.arrives.isna().any() and report.objective > bad
    )


def test_the_forklift_refuses_what_cannot_be_done():
    forklift = drivein.Forklift(fifo(1, 2, 2))
    with pytest.raises(DataError, match="not waiting"):
        forklift.put(2, (1, 1, 1))
    with pytest.raises(DataError, match="cannot take a pallet now"):
        forklift.put(1, (1, 1, 2))
    assert isinstance(forklift.moves, pd.DataFrame)
    assert forklift.moves.empty


def test_a_copy_of_the_forklift_goes_its_own_way():
    forklift = drivein.Forklift(fifo(1, 1, 3))
    forklift.put(1, (1, 1, 1))
    twin = forklift.copy()
    while twin.waiting:
        twin.put(max(twin.waiting), twin.places[0])
    assert (twin.reshuffles, forklift.reshuffles, forklift.waiting) == (2, 0, [2])
    assert forklift.places == [(1, 1, 2)]
