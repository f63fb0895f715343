"""Flips, scenarios, generated data, coordinates and the area calculator."""

import math
from itertools import product

import numpy as np
import pytest

from estiba import DataError, Infeasible, network
from tests.network.instances import Oracle, example, frame, random_problem, tiny


@pytest.mark.parametrize("vary", ["rent", "freight"])
@pytest.mark.parametrize("seed", [2, 16])
def test_flips_trace_the_lowest_of_all_cost_lines(vary, seed):
    problem = random_problem(seed)
    table = network.flips(problem, vary, 0.02, 50)
    assert len(table) > 1
    assert [*table["start"], 50] == [0.02, *table["end"]]
    for row in table.to_dict("records"):
        for factor in (row["start"], row["end"]):
            best = Oracle(problem.scaled(**{vary: factor})).best()
            assert row["rest"] + factor * row[vary] == pytest.approx(best)


def shared_costs(problems, reassign):
    """Each scenario's cost, for every pair of assignments that one network can hold."""
    oracles = [Oracle(problem) for problem in problems]
    for (one, f, first), (other, g, second) in product(*(list(o.plans()) for o in oracles)):
        if reassign or one == other:
            areas = {s: max(first.get(s, 0), second.get(s, 0)) for s in first | second}
            yield np.array([f, g]) + oracles[0].premises(areas)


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


@pytest.mark.parametrize(
    "pattern, low, high, zeros",
    [("thesis", 0, 1200, 0.5), ("uniform", 800, 1000, 0), ("replication", 200, 400, 0)],
)
def test_demand_follows_the_recipe(pattern, low, high, zeros):
    demand = network.random_demand(example(), pattern)
    quantity = demand["quantity"]
    assert len(demand) == 12 * 10 * 25 and set(demand["source"]) == {"generated"}
    assert low == quantity.min() and 0.99 * high <= quantity.max() <= high
    assert (quantity == 0).mean() == pytest.approx(zeros, abs=0.03)


def test_concentrated_demand_peaks_where_asked():
    demand = network.random_demand(example(), "concentrated", peaks=["T6", "T12"])
    assert set(demand.loc[demand["quantity"] > 400, "period"]) == {"T6", "T12"}
    with pytest.raises(DataError, match="'June'"):
        network.random_demand(example(), "concentrated", peaks=["June"])


def test_generate_is_seeded():
    small = {"sites": 3, "customers": 4, "products": 5, "periods": 2}
    assert network.generate(**small) == network.generate(**small)
    assert network.generate(**small) != network.generate(**small, seed=1)
    assert len(network.generate(**small).demand) == 40
    with pytest.raises(DataError, match="whole number"):
        network.generate(sites=2.5)


def test_rates_from_coordinates():
    pole = frame("site lat lon", ("pole", 90, 0))
    towns = frame("customer lat lon", ("equator", 0, 33), ("near", 89, -120))
    quarter = math.pi / 2 * 6371
    rates = network.rates_from_coordinates(pole, towns, base=10, per_km=2, detour=1.5)
    assert rates["rate"].tolist() == pytest.approx([10 + 3 * quarter, 10 + 3 * quarter / 90])
    short = network.rates_from_coordinates(pole, towns, per_km=1, max_km=500)
    assert short[["site", "customer"]].values.tolist() == [["pole", "near"]]
    with pytest.raises(DataError, match="near is at lat nan"):
        network.distances(pole, towns.assign(lat=[0, np.nan]))
    with pytest.raises(DataError, match="lat and lon"):
        network.distances(tiny().sites, towns)


def test_the_area_calculator():
    assert network.aisle_factor(rack=4.8, published=True) == pytest.approx(1.4286, abs=1e-4)
    assert network.aisle_factor(rack=4.8) == 1.75
    with pytest.raises(DataError, match="levels is 0"):
        network.storage_area(10, levels=0)
