import numpy as np
import pytest

from estiba import drivein
from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.methods.bound import lower_bound
from tests.drivein import small


def bounds(problem):
    return [lower_bound(Schedule.of(problem), restricted) for restricted in (True, False)]


def test_the_fifo_bound_leaves_one_pallet_of_each_row_in_peace():
    for lanes, levels, depth in drivein.published("fifo").iloc[::4, :3].values.tolist():
        assert bounds(small.fifo(lanes, levels, depth)) == [lanes * levels * (depth - 1)] * 2


def test_an_early_leaver_on_the_top_level_spoils_the_floor_too():
    """Chains see two rows, and no lift. But only one place is not in the way of pallet 1."""
    problem = small.problem([(2, 2)], [(None, 3), (1, 5), (2, 4)], [("A", 2, 1)])
    assert bounds(problem) == [1, 0]
    assert small.brute_force(problem) == 1


def test_clearings_strengthen_the_bound_of_a_crowded_store():
    store = drivein.generate("store", lanes=24, levels=4, depth=6, occupancy=0.95, days=18)
    assert bounds(store) == [323, 241]


@pytest.mark.slow
def test_clearings_never_pass_the_optimum():
    rng, stronger = np.random.default_rng(0), 0
    stock = [("A", 2, 1), ("A", 1, 1), ("B", 1, 1)]
    for _ in range(25):
        stays = [(t, t + int(rng.integers(1, 9))) for t in sorted(rng.integers(0, 6, 3).tolist())]
        times = [(None, int(rng.integers(2, 9))) for _ in stock] + stays
        join = bool(rng.integers(2))
        problem = small.problem([(2, 2), (1, 2)], times, stock, put_back_with_arrival=join)
        only_blockers, any_lift = bounds(problem)
        assert only_blockers <= small.brute_force(problem)
        stronger += only_blockers > any_lift
    assert stronger >= 5


def test_stock_that_either_pallet_could_serve_is_not_counted():
    stock = small.problem([(1, 3)], [(None, None)] * 3, [("A", 1, k) for k in (1, 2, 3)])
    for products, least in (("xyx", 0), ("xyy", 2)):
        problem = stock.replace(
            pallets=stock.pallets.assign(product=list(products)),
            orders={"time": [1], "product": ["x"], "quantity": [1]},
        )
        assert bounds(problem) == [least, least]
