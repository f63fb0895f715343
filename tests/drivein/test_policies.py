"""The greedy, the baselines, the rolling horizon, and filling a rack by hand."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import DataError, drivein
from tests.drivein import small
from tests.drivein.small import fifo, problems

WEEK = drivein.example()


@settings(max_examples=8)
@given(problems(most=14), st.floats(0, 1))
def test_every_policy_gives_a_legal_plan_no_better_than_the_optimum(problem, alpha):
    problem = problem.replace(pallets=problem.pallets.assign(product=problem.pallets.pallet % 3))
    best = drivein.solve(problem)
    for result in (
        drivein.solve(problem, method="greedy", alpha=alpha, iterations=20),
        drivein.solve(problem, method="dedicated"),
        drivein.solve(problem, method="abc"),
        drivein.rolling(problem, look_ahead=9, freeze=3, error=2 * alpha, effort=0.01),
        drivein.rolling(problem, look_ahead=2, freeze=2, method="greedy", effort=0.01),
    ):
        assert drivein.check(problem, result, restricted=True).ok
        assert result.bound <= best.objective <= result.objective


def test_the_greedy_is_repeatable_and_gains_by_more_runs():
    one, same, more = (
        drivein.solve(fifo(2, 3, 4), method="greedy", alpha=0.5, iterations=n) for n in (1, 1, 500)
    )
    assert one.moves.equals(same.moves)
    assert more.objective < one.objective


def test_only_a_large_alpha_reaches_the_published_greedy_on_one_lane():
    low, high = (
        drivein.solve(fifo(1, 3, 4), method="greedy", alpha=alpha, iterations=20_000).objective
        for alpha in (0.1, 1)
    )
    assert (low, high) == (15, 11)


def test_calibration_finds_that_chance_costs():
    runs = drivein.calibrate(fifo(5, 4, 6), runs=20)
    assert runs.groupby("alpha").size().to_dict() == {n / 10: 20 for n in range(11)}
    means = runs.groupby("alpha").reshuffles.mean()
    assert means[0.1] < means[0.5] < means[1]


def test_dedicated_keeps_products_apart_until_it_cannot():
    problem = small.problem([(2, 2)] * 2, [(t, None) for t in range(6)])
    pallets = problem.pallets.assign(product=list("xyxyxz"))
    lanes = drivein.solve(problem.replace(pallets=pallets), method="dedicated").moves.lane
    assert "".join(lanes) == "ABABAB"


def test_abc_puts_the_fast_product_by_the_aisle():
    problem = small.problem([(1, 4), (1, 1)], [(1, 9), (2, None), (3, None), (4, None)])
    pallets = problem.pallets.assign(product=["fast", "slow", "slow", "slow"])
    assert (
        "".join(drivein.solve(problem.replace(pallets=pallets), method="abc").moves.lane) == "BAAAB"
    )


def test_the_example_week():
    best = drivein.solve(WEEK)
    assert best.status == "optimal"
    assert drivein.rolling(WEEK).objective == best.objective
    assert best.objective < drivein.rolling(WEEK, look_ahead=1).objective
    assert best.objective < drivein.solve(WEEK, method="abc").objective


def test_a_short_horizon_cannot_see_what_comes_later():
    pallets = WEEK.pallets
    late = pallets.leaves > "2017-01-20"
    other = WEEK.replace(pallets=pallets.assign(leaves=pallets.leaves.mask(late)))

    def first_days(problem, look_ahead):
        moves = drivein.rolling(problem, look_ahead=look_ahead).moves
        return moves[moves.time < "2017-01-19"]

    assert first_days(WEEK, 2).equals(first_days(other, 2))
    assert not first_days(WEEK, 6).equals(first_days(other, 6))


def test_wrong_forecasts_cost_and_are_repeatable():
    one, same = (drivein.rolling(WEEK, error=1.5, seed=1) for _ in range(2))
    assert one.moves.equals(same.moves)
    assert one.objective > one.bound


@pytest.mark.parametrize(
    "options", [{"freeze": 7}, {"look_ahead": 0}, {"error": -1}, {"method": "abc"}]
)
def test_bad_horizons(options):
    with pytest.raises(DataError):
        drivein.rolling(WEEK, **options)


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


def test_a_rolling_horizon_does_not_run_on_far_past_its_limit(monkeypatch):
    assert drivein.check(WEEK, drivein.rolling(WEEK, time_limit=1e-9)).ok
    monkeypatch.setattr("estiba.drivein.studies.rolling_horizon._GRACE", 0)
    with pytest.raises(TimeoutError, match=r"0 of 6 plans.*longer freeze"):
        drivein.rolling(WEEK, time_limit=1e-9)
