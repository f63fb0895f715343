import moocore
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from pymoo.core.population import Population

from estiba import DataError, DataNotice, slotting
from estiba.slotting.methods import nsga2
from estiba.slotting.methods.arrays import EMPTY, Warehouse
from tests.slotting.brute import outcomes, points_of, problems


def brief(method):
    return {"population": 4, "generations": 3, "mutation": 1} if method == "nsga2" else {}


@pytest.mark.parametrize("method", ["random", "nearest", "abc", "coi", "coi_cost", "nsga2"])
@settings(max_examples=10)
@given(problem=problems())
def test_every_heuristic_gives_real_plans_and_claims_no_proof(method, problem):
    result = slotting.solve(problem, method, **brief(method))
    assert points_of(result) <= outcomes(problem)
    assert (result.status, result.bound, result.complete) == ("feasible", None, False)


def test_the_rules_rank_by_how_much_they_know(company, company_front):
    rules = ["random", "nearest", "abc", "coi"]
    times = [slotting.solve(company, rule).front["time"].item() for rule in rules]
    assert times == sorted(set(times), reverse=True)
    assert times[-1] == pytest.approx(company_front.front["time"].min())


def test_the_sort_by_cost_is_the_cheapest_plan(company, company_front):
    by_rule = slotting.solve(company, "coi_cost").front.iloc[0]
    assert by_rule.tolist() == pytest.approx(company_front.front.iloc[0].tolist())


def test_abc_keeps_its_classes_in_zones_and_mixes_within_them():
    trips = [50, 30, 9, 7, 3, 1]
    problem = slotting.Problem(
        slots=slotting.rack(1, 40, 1),
        products=pd.DataFrame({"product": list("abcdef"), "quantity": 5000, "trips": trips}),
    )
    order = "".join(slotting.solve(problem, "abc").plan(0)["product"])
    assert [set(order[start : start + 10]) for start in (0, 10, 20)] == [
        *map(set, ("ab", "cd", "ef"))
    ]
    assert order != "".join(sorted(order))


@pytest.mark.parametrize("method", ["random", "nearest", "abc", "nsga2"])
def test_the_seed_decides(method):
    problem = slotting.generate(5, 4, 3, products=8)
    fronts = [slotting.solve(problem, method, seed=s, **brief(method)).front for s in (1, 1, 2)]
    assert fronts[0].equals(fronts[1]) and not fronts[0].equals(fronts[2])


@pytest.mark.parametrize(("name", "area"), [(6, 360), ("company", 320)])
def test_the_compact_seed_has_the_thesis_smallest_area(name, area):
    problem = slotting.example(name)
    shuffled = problem.replace(slots=problem.slots.sample(frac=1, random_state=0))
    assert slotting.solve(shuffled, "nsga2", generations=0).front["area"].min() == area


def test_evolution_improves_and_stays_behind_the_exact_front(company, company_front):
    result = slotting.solve(company, "nsga2", population=40, generations=20)
    fronts = result.history.groupby("generation")
    volumes = [slotting.hypervolume(company, front) for _, front in fronts]
    assert len(volumes) == 21
    assert volumes[0] < volumes[-1] < slotting.hypervolume(company, company_front.front)
    assert volumes[-1] == slotting.hypervolume(company, result.front)
    assert moocore.is_nondominated(result.front.to_numpy(float)).all()


def test_mutation_swaps_two_products_and_moves_one_pallet(small):
    before = np.tile([0, 0, 0, 1, 1, 2, *[EMPTY] * 6], (400, 1))
    mutation = nsga2.TwoSwaps(0.2, np.random.default_rng(0))
    after = mutation._do(nsga2.Slotting(Warehouse.of(small)), before)
    changed = (after != before).sum(axis=1)
    assert set(changed) == {0, 3, 4} and 0.14 < (changed > 0).mean() < 0.26
    assert ((after[changed > 0, 6:] != EMPTY).sum(axis=1) == 1).all()
    assert (np.sort(after) == np.sort(before)).all()


def test_repair_drops_the_last_surplus_and_fills_the_first_gaps(small):
    child = np.array([[0, EMPTY, 0, 1, 0, 0, *[EMPTY] * 5, 0]])
    repaired = nsga2.RestoreStock()._do(nsga2.Slotting(Warehouse.of(small)), child)
    assert repaired.tolist() == [[0, 1, 0, 1, 0, 2, *[EMPTY] * 6]]


def test_the_tournament_prefers_rank_and_then_room():
    population = Population.new(rank=np.array([1, 0, 0]), crowding=np.array([np.inf, 0.1, 0.5]))
    assert nsga2.tournament(population, np.array([[0, 1], [1, 2]])).tolist() == [[1], [2]]


def test_the_time_limit_leaves_the_first_generation(small):
    result = slotting.solve(small, "nsga2", time_limit=1e-9)
    assert result.history["generation"].max() == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"method": "nsga"}, "Did you mean 'nsga2'"),
        ({"max_points": 0}, "max_points"),
        ({"time_limit": 0}, "time_limit"),
        ({"method": "nsga2", "population": 1}, "population"),
        ({"method": "nsga2", "population": 10**8}, "genes"),
        ({"method": "nsga2", "generations": 1.5}, "generations"),
        ({"method": "nsga2", "mutation": 20}, "mutation"),
    ],
)
def test_bad_options_are_named(small, arguments, words):
    with pytest.raises(DataError, match=words):
        slotting.solve(small, **arguments)


def test_an_option_for_another_method_gets_a_notice(small):
    with pytest.warns(DataNotice, match="'exact' has no use for generations"):
        slotting.solve(small, generations=5)
