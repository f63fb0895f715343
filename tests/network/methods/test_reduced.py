"""The stages that a large network goes through, tried on small ones."""

import math
import signal

import pytest
from hypothesis import strategies as st

from estiba import Infeasible, network
from estiba.core.run import Run
from estiba.network.methods import reduced
from estiba.network.methods.lagrangian.search import Search
from tests.network import public
from tests.network.instances import (
    SOURCINGS,
    Oracle,
    example,
    optimum,
    tiny,
    varied_problem,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*(is unused|nothing to|are unused)")
SEEDS = st.integers(0, 10**6)


@pytest.fixture(autouse=True)
def always_search(monkeypatch):
    monkeypatch.setattr(reduced, "SEARCH_FROM", 0)


@pytest.mark.slow
@pytest.mark.parametrize("sourcing", SOURCINGS)
@pytest.mark.parametrize("seed", range(10))
def test_the_solver_finishes_what_the_search_leaves_open(seed, sourcing):
    problem = varied_problem(seed, sourcing, capacities=seed % 2)
    if (best := Oracle(problem).best()) == math.inf:
        with pytest.raises(Infeasible, match=r"\d"):
            network.solve(problem)
    else:
        found = network.solve(problem, gap=0)
        assert (found.status, found.objective) == ("optimal", pytest.approx(best))


def test_what_the_search_cannot_fit_gets_a_cause():
    with pytest.raises(Infeasible, match=r"North \(m²\) rose by 5"):
        network.solve(tiny(sites=tiny().sites.assign(max_area=[35, 12])))


def test_a_solver_out_of_time_leaves_the_searched_plan(monkeypatch):
    def out_of_time(run, *_, **__):
        raise run.no_plan()

    monkeypatch.setattr(Run, "solve", out_of_time)
    found = network.solve(example(), gap=0)
    assert (found.status, found.objective) == ("feasible", pytest.approx(optimum().objective))


def test_no_time_or_an_interrupt_still_gives_a_plan(monkeypatch):
    problem = network.generate(sites=10, customers=60, products=2, periods=3)
    assert network.solve(problem, time_limit=1e-6).gap < 0.05
    improve = Search.improve

    def interrupted(*given):
        signal.raise_signal(signal.SIGINT)
        improve(*given)

    monkeypatch.setattr(Search, "improve", interrupted)
    assert network.solve(public.kratica(30, 1), time_limit=600).status == "feasible"
