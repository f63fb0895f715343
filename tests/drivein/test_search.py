import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings

from estiba import DataError, drivein
from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.methods.bound import lower_bound
from estiba.drivein.methods.search import beam_search as search
from estiba.drivein.methods.shift import Shift
from estiba.drivein.result import conclude
from tests.drivein import small
from tests.drivein.small import brute_force, fifo, problems


def searcher(problem):
    return search.Search(Schedule.of(problem), search._Meter(np.inf), np.random.default_rng(0))


def replayed(problem, plan):
    schedule = Schedule.of(problem)
    moves = Shift(schedule).follow(plan.tolist())
    return conclude(problem, schedule, moves, method="", bound=None, gap=0, began=0).objective


@settings(max_examples=40)
@given(problems())
def test_search_proves_the_true_optimum(problem):
    result, optimum = drivein.solve(problem), brute_force(problem)
    assert (result.status, result.objective, result.bound) == ("optimal", optimum, optimum)
    assert lower_bound(Schedule.of(problem)) <= optimum


@given(problems())
def test_the_proof_alone_finds_the_optimum(problem):
    run = searcher(problem)
    run.cost, run.bound, run.stop = 99, 0, np.inf
    run._prove(50_000)
    assert run.cost == run.bound == replayed(problem, run.plan) == brute_force(problem)


@settings(max_examples=15)
@given(problems(most=30, shapes=([(1, 3), (2, 2), (1, 2), (2, 3), (1, 4)],)))
def test_the_parts_of_a_split_merge_into_one_plan(problem):
    split = search.Split(searcher(problem))
    assert split.improve(2e7) == replayed(problem, split.plan())


@pytest.mark.parametrize(
    ("levels", "depth", "optimum"),
    [(2, 2, 2), (2, 4, 6), (2, 6, 10), (3, 2, 3), (3, 4, 11), (4, 2, 4)],
)
def test_published_optima_on_one_lane(levels, depth, optimum):
    result = drivein.solve(fifo(1, levels, depth))
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.skipif(not small.KNOWN.exists(), reason="the authors' instances are not present")
def test_the_authors_random_optima_need_the_arrival_rule():
    dearer = 0
    for problem, optimum in small.known_optima():
        result = drivein.solve(problem)
        assert (result.status, result.objective) == ("optimal", optimum)
        dearer += drivein.solve(problem.replace(put_back_with_arrival=False)).objective > optimum
    assert dearer == 3


@pytest.mark.parametrize(("size", "most"), [((1, 3, 6), 19), ((2, 3, 6), 34), ((2, 4, 4), 29)])
def test_it_beats_table_5_and_claims_no_proof(size, most):
    result = drivein.solve(fifo(*size), effort=0.3)
    assert result.bound < result.objective <= most
    assert result.status == "feasible"


def test_the_fifo_bound_leaves_one_pallet_of_each_row_in_peace():
    for lanes, levels, depth in drivein.published("fifo").iloc[::4, :3].values.tolist():
        assert lower_bound(Schedule.of(fifo(lanes, levels, depth))) == lanes * levels * (depth - 1)


def test_a_seed_gives_one_plan_whatever_the_time_limit():
    problem = drivein.generate("store", lanes=8, occupancy=0.95)
    one, other = (drivein.solve(problem, effort=0.1, seed=3, time_limit=t) for t in (1e4, 1e5))
    assert one.status == "feasible"
    assert one.moves.equals(other.moves)


@pytest.mark.parametrize("method", ["search", "greedy"])
def test_with_no_time_there_is_still_a_plan(method):
    problem = fifo(5, 4, 6)
    assert drivein.check(problem, drivein.solve(problem, method=method, time_limit=1e-6)).ok


def test_an_interrupt_keeps_the_best_plan(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(search.Search, "_prove", interrupt)
    assert drivein.solve(fifo(2, 3, 6)).status == "feasible"


def test_a_horizon_much_longer_than_the_roll_outs():
    problem = drivein.generate("store", lanes=2, levels=3, depth=4, occupancy=0.9, days=120)
    run = searcher(problem)
    first = run.cost
    assert len(run.plan) > 1.5 * run.horizon
    run.improve(3e8)
    assert replayed(problem, run.plan) == run.cost < first


def test_a_wide_gap_stops_the_search_early():
    result = drivein.solve(fifo(2, 4, 6), gap=0.5)
    assert result.status == "optimal"
    assert 0 < result.gap <= 0.5


@pytest.mark.parametrize("method", ["search", "greedy", "ilp1", "ilp2"])
def test_nothing_happens(method):
    problem = small.problem([(1, 2)], [(None, None)], [("A", 1, 1)])
    result = drivein.solve(problem, method=method)
    assert (result.status, result.objective, len(result.moves)) == ("optimal", 0, 0)
    assert drivein.rolling(problem).layout().pallet.tolist() == [1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "gready"}, "Did you mean 'greedy'"),
        ({"alpha": 0.1}, "option of the method 'greedy'"),
        ({"effort": 0}, "effort must be a positive"),
        ({"method": "greedy", "alpha": 2}, "from 0 to 1"),
        ({"method": "greedy", "iterations": 0.5}, "whole number"),
        ({"method": "dedicated"}, "needs a product"),
        ({"time_limit": -1}, "time_limit"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(DataError, match=words):
        drivein.solve(fifo(1, 2, 2), **options)


def test_heavy_libraries_wait_until_they_are_needed():
    code = (
        "import contextlib, sys; from estiba import DataError, drivein\n"
        "with contextlib.suppress(DataError): drivein.solve(drivein.example(), 'ilp1')  # refused\n"
        "print({'numba', 'plotly', 'ipywidgets'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_any_effort_is_ended_by_the_time_limit():
    problem = drivein.generate("fifo", lanes=5, levels=4, depth=6)
    assert drivein.solve(problem, effort=1e300, time_limit=0.05).status == "feasible"


def test_an_interrupt_stops_a_rolling_horizon_and_not_just_one_of_its_plans(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(search.Search, "run", interrupt)
    with pytest.raises(KeyboardInterrupt):
        drivein.rolling(drivein.example())
