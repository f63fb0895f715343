import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import Infeasible, network
from estiba.core.run import Run
from estiba.network.methods.arrays import prepare
from estiba.network.methods.lagrangian.search import Search
from tests.network import public
from tests.network.instances import (
    SOURCINGS,
    Oracle,
    random_problem,
    tight,
    varied_problem,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*(is unused|nothing to|are unused)")
SEEDS = st.integers(0, 10**6)


@pytest.mark.slow
@pytest.mark.parametrize("sourcing", SOURCINGS)
@given(SEEDS)
@settings(max_examples=8, deadline=None)
def test_the_search_brackets_the_optimum(sourcing, seed):
    problem = varied_problem(seed, sourcing)
    best = Oracle(problem).best()
    try:
        found = network.solve(problem, "lagrangian")
    except Infeasible:
        assert best == math.inf
    except TimeoutError:
        assert best == math.inf or sourcing == "split"  # the search divides no order
    else:
        assert found.bound - 1e-6 <= best <= found.objective + 1e-6
        assert (found.status == "optimal") == (found.gap <= 1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_no_plan_costs_less_than_the_reduced_cost_of_a_route_that_it_uses(seed):
    problem = varied_problem(seed, "single") if seed % 2 else random_problem(seed)
    a, oracle = prepare(problem), Oracle(problem)
    plans = [(site_of, f + oracle.premises(areas)) for site_of, f, areas in oracle.plans()]
    if min((cost for _, cost in plans), default=math.inf) == math.inf:
        with pytest.raises(Infeasible):
            network.solve(problem)
        return
    search = Search(a, 0)
    with Run.start(600) as run:
        search.improve(run)
    least, sources = search.least_costs(), [*a.sites, None]
    for site_of, cost in plans:
        for j, customer in enumerate(a.customers):
            assert least[sources.index(site_of[customer]), j] <= cost + 1e-6


def test_lagrangian_closes_to_one_per_cent_with_and_without_tight_areas():
    problem = network.generate(sites=10, customers=60, products=4, periods=4)
    for case in (problem, problem.replace(sites=problem.sites.assign(max_area=650), max_sites=4)):
        assert network.solve(case, "lagrangian", gap=0.01).gap <= 0.01


def test_sites_that_are_98_per_cent_full_get_a_plan_without_the_solver():
    problem = tight(network.generate(sites=8, customers=80, products=5))
    found = network.solve(problem, "lagrangian", gap=0.1, time_limit=600)
    assert (len(found.sites), found.status) == (8, "optimal")


@pytest.mark.slow
@pytest.mark.skipif(not public.FOLDER.is_dir(), reason="the public instances are not here")
def test_a_hard_public_optimum_is_found():
    found = network.solve(public.read("kratica/mo1"), "lagrangian", time_limit=600)
    assert found.objective == pytest.approx(public.HARD["kratica/mo1"])
