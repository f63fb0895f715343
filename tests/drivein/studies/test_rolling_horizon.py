import signal

import pytest

from estiba import DataError, drivein
from estiba.drivein.methods.search.beam_search import Search
from tests.drivein import mill, small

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


@pytest.mark.parametrize("method", ["search", "best_fit"])
def test_lots_that_leave_out_of_sight_are_kept_apart(method):
    orders = [(20, "x", 2), (30, "y", 2), (40, "x", 2)]
    problem = small.ordered([(1, 4)] * 3, "x1 y1 x1 y1 x2 x2", orders, rotation="oldest_lot")
    assert drivein.rolling(problem, look_ahead=2, method=method).objective == 0


def test_with_no_empty_lane_a_lot_goes_in_front_of_the_slower_product():
    orders = [(4.5, "x", 1), (20, "x", 1), (30, "z", 1), (40, "y", 1)]
    problem = small.ordered([(1, 3)] * 2, "x1 x1 y1 y1 z1", orders)
    stored = drivein.rolling(problem, look_ahead=1).moves.query("action == 'store'")
    assert "".join(stored.lane) == "AABBB"


@pytest.mark.slow
@pytest.mark.parametrize("rotation", [None, "any", "oldest_lot"])
@pytest.mark.parametrize("occupancy", [0.5, 0.9])
def test_with_one_day_in_sight_it_is_not_much_worse_than_dedicated_lanes(rotation, occupancy):
    store = drivein.generate("store", lanes=12, depth=6, occupancy=occupancy, days=10)
    store = small.as_orders(store, rotation) if rotation else store
    rolled = drivein.rolling(store, look_ahead=1, effort=0.01)
    assert rolled.objective <= 1.1 * drivein.solve(store, "dedicated").objective + 2


@pytest.mark.slow
@pytest.mark.skipif(not mill.FOLDER.exists(), reason="the mill's log is not present")
def test_the_first_days_of_the_mill_need_no_reshuffle():
    problem = mill.problem("oldest_lot", days=4)
    assert drivein.rolling(problem, look_ahead=1, time_limit=600).objective == 0
