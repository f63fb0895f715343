import signal
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import DataError, DataNotice, drivein
from estiba.core.run import Run
from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.methods.bound import lower_bound
from estiba.drivein.methods.kernel.state import DONE
from estiba.drivein.methods.search.beam_search import Context, Search
from estiba.drivein.methods.search.decomposition import Split
from estiba.drivein.methods.shift import Shift
from estiba.drivein.result import moves_table
from tests.drivein import small
from tests.drivein.small import brute_force, fifo, problems


def searcher(problem, restricted=True):
    with Run.start(1e6) as run:
        return Search(Schedule.of(problem), Context(run, np.random.default_rng(0), restricted))


def replayed(problem, plan, restricted=True):
    schedule = Schedule.of(problem)
    moves = Shift(schedule).follow(plan[plan[:, 1] != DONE].tolist())
    report = drivein.check(problem, moves_table(problem, schedule, moves), restricted=restricted)
    assert report.ok
    return report.objective


@pytest.mark.slow
@settings(max_examples=40)
@given(small.any_problems(), st.booleans())
def test_search_proves_the_true_optimum(problem, restricted):
    result, optimum = (
        drivein.solve(problem, restricted=restricted),
        brute_force(problem, restricted),
    )
    assert (result.status, result.objective, result.bound) == ("optimal", optimum, optimum)
    assert lower_bound(Schedule.of(problem), restricted) <= optimum


@pytest.mark.slow
@settings(max_examples=20)
@given(problems(most=6), st.booleans())
def test_the_proof_alone_finds_the_optimum(problem, restricted):
    run = searcher(problem, restricted)
    run.cost, run.bound, run.stop = 99, 0, np.inf
    run.prove(50_000)
    optimum = brute_force(problem, restricted)
    assert run.cost == run.bound == replayed(problem, run.plan, restricted) == optimum


@pytest.mark.slow
@settings(max_examples=15)
@given(problems(most=30, shapes=([(1, 3), (2, 2), (1, 2), (2, 3), (1, 4)],)), st.booleans())
def test_the_parts_of_a_split_merge_into_one_plan(problem, restricted):
    split = Split(searcher(problem, restricted))
    assert split.improve(2e7) == replayed(problem, split.plan(), restricted)


@pytest.mark.parametrize(
    ("levels", "depth", "most"), [(3, 4, 10), (3, 6, 16), (4, 4, 13), (4, 6, 21)]
)
def test_restacking_matches_ilp2(levels, depth, most):
    problem = fifo(1, levels, depth)
    result = drivein.solve(problem, restricted=False, effort=0.1)
    assert result.objective <= most
    assert not drivein.check(problem, result, restricted=True).ok


def test_restacking_pays_in_a_crowded_store():
    problem = drivein.generate("store", lanes=6, depth=6, occupancy=0.95)
    only, free = (drivein.solve(problem, restricted=r, effort=0.1) for r in (True, False))
    assert free.objective < 0.9 * only.objective


@pytest.mark.parametrize(
    ("levels", "depth", "optimum"),
    [(2, 2, 2), (2, 4, 6), (2, 6, 10), (3, 2, 3), (3, 4, 11), (4, 2, 4)],
)
def test_published_optima_on_one_lane(levels, depth, optimum):
    result = drivein.solve(fifo(1, levels, depth))
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.slow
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
    monkeypatch.setattr(Search, "prove", lambda *_: signal.raise_signal(signal.SIGINT))
    assert drivein.solve(fifo(2, 3, 6), effort=1e6).status == "feasible"


def test_a_horizon_much_longer_than_the_roll_outs():
    problem = drivein.generate("store", lanes=2, levels=3, depth=4, occupancy=0.9, days=120)
    run = searcher(problem)
    first = run.cost
    assert len(run.plan) > 1.5 * run.horizon
    run.improve(3e8)
    assert replayed(problem, run.plan) == run.cost < first


@pytest.mark.parametrize("restricted", [True, False])
def test_tuning_on_tails_improves_a_plan_too_long_for_a_beam(restricted):
    problem = drivein.generate("store", lanes=3, depth=6, occupancy=0.95, days=20)
    run = searcher(problem, restricted)
    first, run.stop = run.cost, 40 * run.roll_out_work
    run._retune_tails()
    assert replayed(problem, run.plan, restricted) == run.cost < first


def test_a_wide_gap_stops_the_search_early():
    result = drivein.solve(fifo(2, 4, 6), gap=0.5)
    assert result.status == "optimal"
    assert 0 < result.gap <= 0.5


@pytest.mark.parametrize("method", ["search", "greedy", "ilp1", "ilp2"])
def test_nothing_happens(method):
    problem = small.problem([(1, 2)], [(None, None)], [("A", 1, 1)])
    with pytest.warns(DataNotice, match="Nothing leaves") as notices:
        result = drivein.solve(problem, method=method)
    assert (result.status, result.objective, len(result.moves), len(notices)) == (
        "optimal",
        0,
        0,
        1,
    )
    with pytest.warns(DataNotice, match="Nothing leaves"):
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
        ({"restricted": "no"}, "True or False"),
        ({"method": "ilp1", "restricted": False}, "the restricted program"),
        ({"time_limit": -1}, "time_limit"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(DataError, match=words):
        drivein.solve(fifo(1, 2, 2), **options)


@pytest.mark.slow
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
