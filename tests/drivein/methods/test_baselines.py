import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import drivein
from tests.drivein import small

WEEK = drivein.example()


@pytest.mark.slow
@settings(max_examples=14)
@given(small.any_problems(most=12), st.floats(0, 1))
def test_every_policy_gives_a_legal_plan_and_a_true_bound(problem, alpha):
    if "product" not in problem.pallets:
        problem = problem.replace(
            pallets=problem.pallets.assign(product=problem.pallets.pallet % 3)
        )
    best = drivein.solve(problem, effort=0.1)
    for result in (
        drivein.solve(problem, method="greedy", alpha=alpha, iterations=20),
        drivein.solve(problem, method="dedicated"),
        drivein.solve(problem, method="abc"),
        drivein.solve(problem, method="best_fit"),
        drivein.rolling(problem, look_ahead=2, method="best_fit"),
        drivein.rolling(problem, look_ahead=9, freeze=3, error=2 * alpha, effort=0.01),
        drivein.rolling(problem, look_ahead=2, freeze=2, method="greedy", effort=0.01),
    ):
        assert drivein.check(problem, result, restricted=True).ok
        assert result.bound <= best.objective
        assert best.bound <= result.objective


def test_dedicated_keeps_products_apart_until_it_cannot():
    problem = small.problem([(2, 2)] * 2, [*((t, None) for t in range(5)), (5, 6)])
    pallets = problem.pallets.assign(product=list("xyxyxz"))
    lanes = drivein.solve(problem.replace(pallets=pallets), method="dedicated").moves.lane
    assert "".join(lanes) == "ABABABB"


def test_abc_puts_the_fast_product_by_the_aisle():
    problem = small.problem([(1, 4), (1, 1)], [(1, 9), (2, None), (3, None), (4, None)])
    pallets = problem.pallets.assign(product=["fast", "slow", "slow", "slow"])
    assert (
        "".join(drivein.solve(problem.replace(pallets=pallets), method="abc").moves.lane) == "BAAAB"
    )


@pytest.mark.parametrize("method", ["dedicated", "abc"])
@pytest.mark.parametrize("seed", range(3))
def test_no_pallet_is_lifted_twice_for_one_truck(method, seed):
    lifts = drivein.solve(drivein.generate(seed=seed), method).moves.query("action == 'lift'")
    assert len(lifts) > 50
    assert not lifts.duplicated(["pallet", "time"]).any()


def test_with_nowhere_else_to_go_a_pallet_is_lifted_again():
    problem = small.problem([(1, 3)], [(1, 4), (2, 4), (3, None)])
    problem = problem.replace(pallets=problem.pallets.assign(product="x"))
    assert drivein.solve(problem, "dedicated").objective == small.brute_force(problem) == 2


def test_under_rotation_dedicated_gives_each_lot_its_own_lane():
    problem = small.ordered([(1, 4), (1, 4)], "x1 x1 x2 x2", [(5, "x", 2)], rotation="oldest_lot")
    result = drivein.solve(problem, "dedicated")
    assert ("".join(result.moves.lane), result.objective) == ("AABBAA", 0)
