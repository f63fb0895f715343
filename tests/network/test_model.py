"""Both models against brute force, and against public optima."""

import math

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import Infeasible, network
from tests.network import public
from tests.network.instances import (
    SOURCINGS,
    Oracle,
    frame,
    random_problem,
    tiny,
    varied_problem,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*(is unused|nothing to|are unused)")
SEEDS = st.integers(0, 10**6)


def agrees_with_brute_force(problem):
    best = Oracle(problem).best()
    for method in ("reduced", "published"):
        if best == math.inf:
            with pytest.raises(Infeasible, match=r"\d"):
                network.solve(problem, method)
        else:
            found = network.solve(problem, method, gap=0)
            assert (found.status, found.objective) == ("optimal", pytest.approx(best))
            assert network.check(problem, found).objective == pytest.approx(best)


@pytest.mark.slow
@given(SEEDS)
@settings(max_examples=12, deadline=None)
def test_both_models_match_brute_force(seed):
    agrees_with_brute_force(random_problem(seed))


@pytest.mark.slow
@given(SEEDS)
@settings(max_examples=6, deadline=None)
def test_both_models_match_brute_force_with_plant_capacities(seed):
    agrees_with_brute_force(random_problem(seed, capacities=True))


@pytest.mark.slow
@pytest.mark.parametrize("sourcing", SOURCINGS)
@given(SEEDS, st.booleans())
@settings(max_examples=8, deadline=None)
def test_sourcing_site_capacities_and_direct_routes_match_brute_force(sourcing, seed, capacities):
    agrees_with_brute_force(varied_problem(seed, sourcing, capacities))


@pytest.mark.skipif(not public.FOLDER.is_dir(), reason="the public instances are not here")
@pytest.mark.parametrize("name", public.OPTIMA)
def test_public_optima(name):
    found = network.solve(public.read(name), gap=0)
    assert (found.status, found.objective) == ("optimal", pytest.approx(public.OPTIMA[name]))


def test_a_full_plant_shares_the_work():
    problem = tiny(plants=frame("plant capacity", ("Mill", 30)), max_sites=1)
    flows = network.solve(problem).flows
    assert flows.loc[flows["origin"] == "Port", ["period", "quantity"]].values.tolist() == [[2, 10]]


def test_dates_serve_as_periods():
    demand = tiny().demand
    dates = pd.to_datetime([f"2026-0{month}-01" for month in demand["period"]])
    limited = tiny(demand=demand.assign(period=dates), plants=frame("plant capacity", ("Mill", 99)))
    assert network.solve(limited).objective == network.solve(tiny()).objective


def test_no_demand_still_gives_each_customer_a_centre():
    found = network.solve(tiny().scaled(demand=0))
    assert (found.objective, len(found.assignment), len(found.flows)) == (40, 2, 0)


def two_sites(quantities, **limit):
    """Sites A and B of no rent, at 1 and 2 a kg from every customer."""
    return tiny(
        sites=frame("site rent", ("A", 0), ("B", 0)).assign(**limit),
        inbound_rates=frame("plant site rate", ("Mill", "A", 0), ("Mill", "B", 0)),
        outbound_rates=frame(
            "site customer rate", *[(s, c, 1 + (s == "B")) for s in "AB" for c in quantities]
        ),
        demand=frame(
            "period customer product quantity", *[(1, c, "rice", q) for c, q in quantities.items()]
        ),
    )


def test_a_site_keeps_its_capacity():
    found = network.solve(two_sites({"c": 100, "d": 100}, capacity=100))
    assert (found.objective, found.usage["weight"].tolist()) == (300, [100, 100])


def test_an_order_too_large_for_one_site_is_divided():
    problem = two_sites({"c": 150}, max_area=100)
    with pytest.raises(Infeasible, match='sourcing="split"'):
        network.solve(problem)
    found = network.solve(problem.replace(sourcing="split"))
    assert found.objective == pytest.approx(200)
    assert found.assignment["share"].tolist() == pytest.approx([2 / 3, 1 / 3])


@pytest.mark.parametrize("sourcing", SOURCINGS)
def test_with_cheap_direct_routes_no_centre_opens(sourcing):
    direct = frame("plant customer rate", ("Mill", "Ana", 1), ("Port", "Bea", 2))
    problem = tiny(direct_rates=direct, sourcing=sourcing)
    for case in (problem, problem.replace(sites=problem.sites.assign(status="shut"))):
        found = network.solve(case)
        assert (found.objective, len(found.sites), set(found.flows["leg"])) == (105, 0, {"direct"})
    assert network.solve(problem.scaled(freight=0.5)).costs["direct"].tolist() == [52.5]
