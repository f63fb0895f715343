import signal

import pytest

from estiba import DataError, drivein
from estiba.drivein.methods.search.beam_search import Search
from tests.drivein import small

WEEK = drivein.example()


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


def test_a_rolling_horizon_does_not_run_on_far_past_its_limit(monkeypatch):
    monkeypatch.setattr("estiba.drivein.studies.rolling_horizon._GRACE", 1e6)
    assert drivein.check(WEEK, drivein.rolling(WEEK, time_limit=1e-9)).ok
    monkeypatch.setattr("estiba.drivein.studies.rolling_horizon._GRACE", 0)
    with pytest.raises(TimeoutError, match=r"0 of 6 plans.*longer freeze"):
        drivein.rolling(WEEK, time_limit=1e-9)


def test_an_interrupt_stops_the_horizon_and_not_just_one_of_its_plans(monkeypatch):
    monkeypatch.setattr(Search, "improve", lambda *_: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        drivein.rolling(WEEK)


@pytest.mark.parametrize("error", [0, 2])
def test_each_plan_chooses_the_pallets_for_the_orders(error):
    problem = small.ordered([(1, 4)], "x1 x1 x1 x1", [(t, "x", 1) for t in range(5, 9)])
    result = drivein.rolling(problem, look_ahead=3, error=error)
    assert (result.objective, result.moves.pallet.tolist()[4:]) == (0, [4, 3, 2, 1])
