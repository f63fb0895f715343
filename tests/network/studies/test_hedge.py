from itertools import product

import numpy as np
import pytest

from estiba import DataError, Infeasible, network
from estiba.core.run import Run
from estiba.network.studies import scenarios
from tests.network.instances import (
    SOURCINGS,
    Oracle,
    frame,
    random_problem,
    tiny,
    varied_problem,
)


def shared_costs(problems, reassign):
    """Each scenario's cost, for every pair of assignments that one network can hold."""
    oracles = [Oracle(problem) for problem in problems]
    for (one, f, first), (other, g, second) in product(*(list(o.plans()) for o in oracles)):
        if reassign or one == other:
            areas = {s: max(first.get(s, 0), second.get(s, 0)) for s in first | second}
            yield np.array([f, g]) + oracles[0].premises(areas)


@pytest.mark.slow
@pytest.mark.parametrize("seed, reassign", [(2, True), (7, False), (14, True), (19, False)])
def test_hedge_matches_brute_force(seed, reassign):
    problem = random_problem(seed)
    demands = {"a": problem.demand, "b": random_problem(seed + 100).demand}
    problems = [problem.replace(demand=demand) for demand in demands.values()]
    costs = np.array(list(shared_costs(problems, reassign)))
    best = [Oracle(p).best() for p in problems]
    truth = {"expected_cost": costs @ [0.25, 0.75], "worst_regret": (costs - best).max(axis=1)}
    for minimise, values in truth.items():
        found = network.hedge(
            problem, demands, probabilities={"a": 1, "b": 3}, minimise=minimise, reassign=reassign
        )
        assert found.objective == pytest.approx(values.min(), abs=1e-3)
        assert found.regret["best"].tolist() == pytest.approx(best)
        for result in found.results.values():
            assert result.sites["area"].tolist() == pytest.approx(found.sites["area"].tolist())


def test_hedge_names_what_went_wrong():
    problem = tiny(sites=tiny().sites.assign(max_area=45))
    demands = {"calm": problem.demand, "boom": problem.scaled(demand=9).demand}
    with pytest.raises(Infeasible, match="In scenario 'boom'"):
        network.hedge(problem, demands)
    apart = tiny(outbound_rates=tiny().outbound_rates.iloc[[0, 3]], max_sites=1)
    with pytest.raises(Infeasible, match="max_sites rose by 1"):
        network.hedge(apart, {"Ana": apart.demand[:2], "Bea": apart.demand[2:]})
    for bad in ({"calm": 1}, {"calm": -1, "boom": 2}, {"calm": 0, "boom": 0}):
        with pytest.raises(DataError, match="probabilit"):
            network.hedge(problem, demands, probabilities=bad)


@pytest.mark.slow
@pytest.mark.parametrize("money", [1e-9, 1, 1e9])
@pytest.mark.parametrize("sourcing", SOURCINGS)
def test_one_scenario_twice_has_no_regret(sourcing, money):
    problem = varied_problem(4, sourcing)
    problem = problem.replace(sites=problem.sites.assign(fixed_cost=0, capacity=90, max_area=None))
    best, problem = Oracle(problem).best() * money, problem.scaled(rent=money, freight=money)
    twice = dict.fromkeys("ab", problem.demand)
    for minimise in ("expected_cost", "worst_regret"):
        found = network.hedge(problem, twice, minimise=minimise, reassign=False, gap=0)
        assert (found.regret["cost"] / best).tolist() == pytest.approx([1, 1])
        assert (found.status, found.gap) == ("optimal", 0)


@pytest.fixture(params=["building", "solving"])
def out_of_time(request, monkeypatch):
    """The joint model gets no time, though each scenario alone is solved."""
    solve = Run.solve

    def give_up(*_):
        raise TimeoutError("No plan was found.")

    def solve_all_but_the_hedge(run, lp, **options):
        return give_up() if lp.name == "hedge" else solve(run, lp, **options)

    if request.param == "building":
        monkeypatch.setattr(scenarios.JointModel, "__init__", give_up)
    else:
        monkeypatch.setattr(Run, "solve", solve_all_but_the_hedge)


@pytest.mark.filterwarnings("ignore:.*nothing to separate")
@pytest.mark.parametrize("sourcing", SOURCINGS)
def test_out_of_time_a_scenarios_own_network_is_returned_with_its_gap(out_of_time, sourcing):
    problem = tiny(plants=frame("plant capacity", ("Mill", 50)), max_sites=1, sourcing=sourcing)
    demands = {"only Ana": problem.demand[:2], "double": problem.scaled(demand=2).demand}
    found = network.hedge(problem, demands, reassign=False)
    assert found.sites.values.tolist() == [["North", 80]]
    assert found.regret["cost"].tolist() == pytest.approx([70 + 320, 420 + 40 + 320])
    assert (found.status, found.bound) == ("feasible", pytest.approx((170 + 780) / 2))
    worst = network.hedge(problem, demands, minimise="worst_regret")
    assert (worst.status, worst.objective, worst.bound) == ("feasible", pytest.approx(220), 0)


def test_out_of_time_a_network_that_breaks_a_limit_is_not_returned(out_of_time):
    apart = tiny(outbound_rates=tiny().outbound_rates.iloc[[0, 3]], max_sites=1)
    with pytest.raises(TimeoutError):
        network.hedge(apart, {"Ana": apart.demand[:2], "Bea": apart.demand[2:]})


@pytest.mark.parametrize("minimise", ["expected_cost", "worst_regret"])
def test_todays_network_is_priced_over_the_same_futures_as_the_hedge(minimise):
    calm = tiny().demand
    demands = {"calm": calm, "busy": calm.assign(quantity=calm["quantity"] * 3)}
    found = network.hedge(tiny(), demands, minimise=minimise)
    assert found.against(found).saving == 0

    today = frame("customer site", ("Ana", "North"), ("Bea", "South"))
    oracles = [Oracle(tiny(demand=demand)) for demand in demands.values()]
    wanted = dict(today.to_numpy())
    (calm_freight, _), (busy_freight, busy_areas) = (
        next((freight, areas) for plan, freight, areas in oracle.plans() if plan == wanted)
        for oracle in oracles
    )
    costs = np.array([calm_freight, busy_freight]) + oracles[0].premises(busy_areas)
    aim = costs.mean() if minimise == "expected_cost" else (costs - found.regret["best"]).max()
    assert found.against(today).saving == pytest.approx(aim - found.objective)
    with pytest.raises(DataError, match="no customer 'Bia'"):
        found.against(today.replace("Bea", "Bia"))
