import itertools
import pickle
import signal
from signal import SIGINT

import moocore
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy.optimize import linear_sum_assignment

from estiba import DataError, slotting
from estiba.core.run import Run
from estiba.slotting import plots
from estiba.slotting.methods import exact
from tests.slotting.brute import corners, outcomes, pareto, points_of, problems


@pytest.mark.slow
@settings(max_examples=60)
@given(problems() | problems(largest=2))
def test_the_front_has_every_corner_and_nothing_dominated(problem):
    result = slotting.solve(problem)
    every = outcomes(problem)
    assert corners(every) <= points_of(result) <= pareto(every)
    assert len(points_of(result)) == len(result.front)
    assert (result.status, result.complete, result.gap) == ("optimal", True, 0)
    assert result.objective == pytest.approx(float(min(every)[0]))


@pytest.mark.parametrize("metric", ["chebyshev", "manhattan"])
def test_any_weight_and_area_limit_matches_the_hungarian_method(metric):
    problem = slotting.generate(6, 5, 3, products=9, occupancy=0.4, seed=2).replace(metric=metric)
    front = slotting.solve(problem, max_points=None).front
    slots, needs = slotting.slot_costs(problem), slotting.slot_needs(problem)
    traffic = np.repeat(needs["trips_per_slot"].to_numpy(), needs["slots"])
    for minute in (0, 0.05, 0.2, 0.5, 1, 3, 1000):
        best = {}
        for x, y in itertools.product(range(1, 7), range(1, 6)):
            box = slots[(slots["x"] <= x) & (slots["y"] <= y)]
            if len(box) >= len(traffic):
                prices = np.outer(traffic, box["cost"] + minute * box["time"])
                best[x, y] = prices[linear_sum_assignment(prices)].sum()
        for limit in {x * y for x, y in best}:
            ours = (front["cost"] + minute * front["time"])[front["area"] <= limit].min()
            truth = min(value for (x, y), value in best.items() if x * y <= limit)
            assert ours == pytest.approx(truth, rel=1e-9)


def test_a_thinned_front_is_a_spread_subset_that_keeps_the_extremes_of_every_area():
    problem = slotting.generate(8, 6, 4, products=12, occupancy=0.6)
    whole, thin = (slotting.solve(problem, max_points=count) for count in (None, 60))
    assert whole.complete and not thin.complete
    assert len(whole.front) > 300 and len(thin.front) == 60
    assert moocore.is_nondominated(thin.front.to_numpy(float)).all()
    assert len(thin.front.round(6).merge(whole.front.round(6))) == 60
    for limit in whole.front["area"].unique():
        ends = [r.front[r.front["area"] <= limit].min().tolist() for r in (whole, thin)]
        assert ends[1] == pytest.approx(ends[0])
    volumes = [slotting.hypervolume(problem, r.front) for r in (whole, thin)]
    assert volumes[0] > volumes[1] > 0.98 * volumes[0]


@pytest.mark.parametrize(
    ("name", "area"),
    [
        *[("0a", 500), ("0b", 500), (1, 450), (2, 450), (3, 400), (4, 400)],
        *[(5, 350), (6, 350), (7, 300), (8, 300), ("company", 306)],
    ],
)
def test_the_smallest_area_of_each_published_trial(name, area):
    assert slotting.solve(slotting.example(name), max_points=1).front["area"].min() == area


def test_the_small_example_has_two_efficient_plans_that_are_not_corners(small):
    found = points_of(slotting.solve(small))
    assert len(found) == 8 and not found & {(89, 94, 4), (98, 88, 4)}
    for cost, time in [(89, 94), (98, 88)]:
        model = slotting.build(small)
        model.lp += model.time <= time
        assert model.solve().objective == pytest.approx(cost)


@pytest.mark.parametrize("metric", ["chebyshev", "manhattan"])
def test_cost_and_time_conflict_under_the_assumptions(company, metric):
    front = slotting.solve(company.replace(metric=metric), max_points=1).front
    cheapest, quickest = front.iloc[0], front.loc[front["time"].idxmin()]
    assert quickest["cost"] > 1.04 * cheapest["cost"]
    assert cheapest["time"] > 1.02 * quickest["time"]


def test_a_pickled_result_rebuilds_the_same_plans(company_front):
    copy = pickle.loads(pickle.dumps(company_front))
    pd.testing.assert_frame_equal(copy.plan(77), company_front.plan(77))


def test_a_search_cut_short_returns_proven_points_and_says_it_is_incomplete(small, monkeypatch):
    whole = points_of(slotting.solve(small))

    start = exact.Search.start
    monkeypatch.setattr(exact.Search, "start", lambda s: (start(s), signal.raise_signal(SIGINT)))
    result = slotting.solve(small)
    assert points_of(result) < whole and not result.complete


def test_coordinates_that_are_not_a_grid_are_refused_before_the_search(small):
    line = np.arange(1, 4001)
    slots = pd.DataFrame({"slot": line, "x": line, "y": line, "level": 1})
    with pytest.raises(DataError, match=r"4,000 values of x.*coi"):
        slotting.solve(small.replace(slots=slots))


@pytest.mark.parametrize("boxes", [0, 3])
def test_no_time_for_every_area_still_gives_the_three_best_values(small, monkeypatch, boxes):
    best = slotting.solve(small).front.min().tolist()
    left = itertools.chain([60] * (boxes + 2), itertools.repeat(0))
    monkeypatch.setattr(Run, "left", property(lambda _: next(left)))
    result = slotting.solve(small)
    assert (result.status, result.complete, result.bound) == ("feasible", False, None)
    assert result.front.min().tolist() == pytest.approx(best)
    assert "proven" not in plots.front(result).layout.title.text


def test_a_price_that_would_drown_the_others_is_refused(small):
    def blocked(price):
        return small.replace(slots=small.slots.assign(cost=[*small.slots["cost"][:-1], price]))

    assert slotting.solve(blocked(999_999)).objective == pytest.approx(69)
    with pytest.raises(DataError, match=r"cost of 1e\+13.*leave it out"):
        slotting.solve(blocked(1e13))
