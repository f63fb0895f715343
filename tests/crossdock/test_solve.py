from contextlib import suppress
from importlib import import_module

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import DataError, DataNotice, Infeasible, crossdock
from estiba.crossdock.methods.baselines.floor import Stuck
from tests.crossdock.small import brute_force, scaled, tiny

PAPER = crossdock.example()


@pytest.mark.slow
@pytest.mark.parametrize("shared", [False, True])
@settings(max_examples=12, deadline=None)
@given(st.integers(0, 10**6))
def test_every_method_against_brute_force(shared, seed):
    problem = tiny(seed, shared)
    best, exact = brute_force(problem), ["tight"] + ["published"] * (not shared)
    if best is None:
        for method in (*exact, "search"):
            with pytest.raises(Infeasible, match=r"period \d"):
                crossdock.solve(problem, method)
        return
    for method in exact:
        result = crossdock.solve(problem, method, gap=0)
        assert (result.status, result.objective) == ("optimal", pytest.approx(best))
        assert result.costs[["travel", "holding"]].sum().sum() == pytest.approx(best)
    found = crossdock.solve(problem, "search", time_limit=600)
    assert found.bound <= best + 1e-6 <= found.objective + 2e-6
    for method in ("nearest", "open_first", "best_fit"):
        with suppress(Stuck):
            rule = crossdock.solve(problem, method)
            assert rule.objective >= found.objective
            assert (rule.status, rule.bound, rule.gap) == ("feasible", None, None)


@pytest.mark.slow
@pytest.mark.parametrize("shared", [False, True])
def test_the_tiny_family_has_both_outcomes(shared):
    solvable = (brute_force(tiny(seed, shared)) is not None for seed in range(40))
    first = next(solvable)
    assert any(other != first for other in solvable)


def test_sharing_locations_saves_travel_and_the_published_model_refuses_it():
    shared = PAPER.replace(locations=PAPER.locations.assign(max_products=[3, 3, 3, None, 10**9]))
    result = crossdock.solve(shared, gap=0.01)
    assert result.objective < 47375.5
    assert any("one product" in fault for fault in crossdock.check(PAPER, result).violations)
    with pytest.raises(DataError, match="max_products"):
        crossdock.solve(shared, "published")


@pytest.mark.parametrize("method", ["auto", "tight", "search"])
def test_with_no_time_there_is_still_a_rules_plan_and_a_bound(method):
    problem = crossdock.generate(10, 25, 10, doors=3)
    result = crossdock.solve(problem, method, time_limit=1e-6)
    assert (result.method, result.status) == (method.replace("auto", "search"), "feasible")
    assert result.costs.holding.sum() < result.bound < result.objective


def test_quantities_beyond_the_solver_go_to_the_search():
    problem = scaled(PAPER, 10**6)
    for method in ("tight", "published"):
        with pytest.raises(DataError, match="larger units"):
            crossdock.solve(problem, method)
    assert crossdock.solve(problem, time_limit=1e-6).method == "search"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"holding_costs": pd.DataFrame({"product": ["P1"], "location": 8, "cost": 9})}, "door"),
        ({"changeover": "next_period"}, "only one product"),
    ],
)
def test_an_option_with_nothing_to_work_on_gives_one_notice(change, words):
    with pytest.warns(DataNotice, match=words) as heard:
        crossdock.solve(crossdock.generate(1, 8, 2).replace(**change), "nearest")
    assert len(heard) == 1


def test_a_terminal_too_large_for_the_search_gets_a_rules_plan(monkeypatch):
    monkeypatch.setattr(import_module("estiba.crossdock.solve"), "MAX_CELLS", 50)
    problem = crossdock.generate(10, 25, 10, doors=3)
    with pytest.raises(DataError, match=r'limit is 50.*method="best_fit"'):
        crossdock.solve(problem, "search")
    assert crossdock.solve(problem).method == "best_fit"


def test_a_few_loads_far_apart_in_time_are_a_large_terminal():
    problem = crossdock.example()
    late = pd.DataFrame([problem.arrivals.iloc[0]]).assign(period=2000, quantity=0)
    problem = problem.replace(
        arrivals=pd.concat([problem.arrivals.query("period == 1"), late]),
        departures=problem.departures[:0],
        locations=problem.locations.assign(kind="storage"),
    )
    assert crossdock.solve(problem, time_limit=0.01).method == "search"


def test_running_out_of_time_quotes_the_limit_given():
    with pytest.raises(TimeoutError, match="in 1e-06 s"):
        crossdock.solve(
            crossdock.example().replace(changeover="next_period"), "rolling", time_limit=1e-6
        )


@pytest.mark.parametrize(
    "method", ["tight", "published", "rolling", "nearest", "open_first", "best_fit"]
)
def test_a_day_with_nothing_to_move(method):
    problem = crossdock.example()
    idle = problem.replace(
        arrivals=problem.arrivals.assign(quantity=0), departures=problem.departures[:0]
    )
    result = crossdock.solve(idle, method)
    assert (result.objective, len(result.putaway)) == (0, 0)


def test_generated_terminals_repeat_and_have_the_size_asked_for():
    problem = crossdock.generate(5, 8, 4, seed=1)
    assert problem == crossdock.generate(5, 8, 4, seed=1) != crossdock.generate(5, 8, 4, seed=2)
    assert problem.arrivals["product"].nunique() == 5
    assert (len(problem.locations), problem.periods) == (8, [1, 2, 3, 4])
    with pytest.raises(DataError, match="locations must be"):
        crossdock.generate(locations=2)


@pytest.mark.parametrize("sizes", [(5, 8, 10**5), (5, 10**9, 4), (10**10, 8, 4)])
def test_an_impossible_size_is_refused_before_anything_is_generated(sizes):
    with pytest.raises(DataError, match=r"periods must be|rows"):
        crossdock.generate(*sizes)


def test_unknown_method():
    with pytest.raises(DataError, match="'nearest'"):
        crossdock.solve(crossdock.example(), "near")
