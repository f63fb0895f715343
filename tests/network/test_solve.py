import io
import math
import pickle
from importlib import import_module

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import DataError, Infeasible, network, solver
from estiba.network import result
from estiba.network.methods.arrays import arrays
from tests.network import public
from tests.network.instances import Oracle, example, frame, optimum, random_problem, tiny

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


@given(SEEDS)
@settings(max_examples=25, deadline=None)
def test_both_models_match_brute_force(seed):
    agrees_with_brute_force(random_problem(seed))


@given(SEEDS)
@settings(max_examples=12, deadline=None)
def test_both_models_match_brute_force_with_plant_capacities(seed):
    agrees_with_brute_force(random_problem(seed, capacities=True))


@given(SEEDS)
@settings(max_examples=15, deadline=None)
def test_lagrangian_brackets_the_optimum(seed):
    problem = random_problem(seed)
    best = Oracle(problem).best()
    try:
        found = network.solve(problem, "lagrangian")
    except Infeasible:
        assert best == math.inf
    except TimeoutError:
        assert problem.max_sites or problem.sites["max_area"].notna().any()
    else:
        assert found.bound - 1e-6 <= best <= found.objective + 1e-6
        assert (found.status == "optimal") == (found.gap <= 1e-4)


def test_lagrangian_closes_to_one_per_cent_with_and_without_tight_areas():
    problem = network.generate(sites=10, customers=60, products=4, periods=4)
    for case in (problem, problem.replace(sites=problem.sites.assign(max_area=650), max_sites=4)):
        assert network.solve(case, "lagrangian", gap=0.01).gap <= 0.01


def test_the_solver_finishes_what_the_prices_leave_open(monkeypatch):
    monkeypatch.setattr(import_module("estiba.network.solve"), "PRICES_FROM", 0)
    found = network.solve(example(), gap=0)
    assert (found.gap, found.objective) == (0, pytest.approx(optimum().objective))


@pytest.mark.skipif(not public.FOLDER.is_dir(), reason="the public instances are not here")
@pytest.mark.parametrize("name", public.OPTIMA)
def test_public_optima(name):
    found = network.solve(public.read(name), gap=0)
    assert (found.status, found.objective) == ("optimal", pytest.approx(public.OPTIMA[name]))


def test_the_tables_of_a_result_agree():
    found = optimum()
    by_leg = found.flows.groupby("leg")[["cost", "quantity"]].sum()
    assert by_leg["cost"].tolist() == pytest.approx(found.costs[["inbound", "outbound"]].sum())
    assert set(by_leg["quantity"]) == {example().demand["quantity"].sum()}
    assert found.usage.groupby("site")["idle"].min().tolist() == pytest.approx([0] * 3, abs=1e-9)
    for site, area, _, pallets, _ in found.sites.itertuples(index=False):
        assert found.peak_pallets(site)["pallets"].sum() == pytest.approx(pallets)
        assert network.storage_area(pallets) == pytest.approx(area)
        legs = found.flows_at(site).groupby("leg")["weight"].sum()
        assert legs["inbound"] == pytest.approx(legs["outbound"])
    with pytest.raises(DataError, match="The centres are Medellín"):
        found.flows_at("Cali")
    assert pickle.loads(pickle.dumps(found)).objective == found.objective


def test_a_full_plant_shares_the_work():
    problem = tiny(plants=frame("plant capacity", ("Mill", 30)), max_sites=1)
    flows = network.solve(problem).flows
    assert flows.loc[flows["origin"] == "Port", ["period", "quantity"]].values.tolist() == [[2, 10]]


def test_own_rules_survive_in_the_result():
    model = network.build(example())
    model.lp += model.serve["Medellín", "Santa Marta"] == 0
    model.lp += model.area["Ibagué"] >= 2000
    model.lp += model.open["Cúcuta"] == 1
    found = model.solve()
    assert found.assignment.set_index("customer").loc["Santa Marta", "site"] != "Medellín"
    areas = found.sites.set_index("site")["area"]
    assert areas["Ibagué"] == pytest.approx(2000) and areas["Cúcuta"] >= 500
    assert found.objective == pytest.approx(model.lp.objective.value())


def test_flows_too_long_for_one_sheet_go_on_in_the_next(monkeypatch):
    monkeypatch.setattr(result, "SHEET_ROWS", 5)
    found, book = network.solve(tiny()), io.BytesIO()
    found.to_excel(book)
    sheets = pd.read_excel(book, sheet_name=None, engine="calamine")
    assert len(sheets["flows"]) + len(sheets["flows 2"]) == len(found.flows) > 5


def test_dates_serve_as_periods():
    demand = tiny().demand
    dates = pd.to_datetime([f"2026-0{month}-01" for month in demand["period"]])
    limited = tiny(demand=demand.assign(period=dates), plants=frame("plant capacity", ("Mill", 99)))
    assert network.solve(limited).objective == network.solve(tiny()).objective


def test_no_demand_still_gives_each_customer_a_centre():
    found = network.solve(tiny().scaled(demand=0))
    assert (found.objective, len(found.assignment), len(found.flows)) == (40, 2, 0)


def test_refusals(monkeypatch):
    with pytest.raises(DataError, match="Did you mean 'reduced'"):
        network.solve(tiny(), "reduce")
    with pytest.raises(DataError, match="no plant capacities"):
        network.solve(tiny(plants=frame("plant capacity", ("Mill", 30))), "lagrangian")
    monkeypatch.setattr(solver, "MAX_VARIABLES", 50)
    with pytest.raises(DataError, match='method="reduced"'):
        network.solve(example(), "published")
    with pytest.raises(DataError, match='method="lagrangian"'):
        network.solve(example())


def test_floor_that_a_rule_asks_for_is_rented():
    model = network.build(example())
    model.lp += model.area["Cúcuta"] >= 100
    found = model.solve()
    assert found.sites.set_index("site").loc["Cúcuta", "area"] >= 500
    assert found.objective == pytest.approx(model.lp.objective.value())


def test_an_area_raised_to_the_minimum_is_not_called_optimal():
    model = network.build(tiny(min_area=200), "published")
    model.lp += model.area["South"] == 1
    found = model.solve()
    assert found.gap > 0.1 and found.status == "feasible"


def test_another_objective_proves_nothing_about_cost():
    model = network.build(tiny())
    model.lp.setObjective(sum(model.open.values()))
    found = model.solve()
    assert (len(found.sites), found.status, found.bound) == (1, "feasible", None)


def test_added_rules_are_blamed_only_if_the_data_has_a_network():
    cramped = tiny(sites=tiny().sites.assign(max_area=[35, 20]))
    for problem, cause in ((tiny(), "rules added.*'none' by 1"), (cramped, "maximum area of")):
        model = network.build(problem)
        model.lp += sum(model.open.values()) <= 0, "none"
        with pytest.raises(Infeasible, match=cause):
            model.solve()


def test_sites_that_are_98_per_cent_full_get_a_plan_without_the_solver():
    problem = network.generate(sites=8, customers=80, products=5)
    peak = arrays(problem).floor.sum(axis=0).max()
    tight = problem.replace(sites=problem.sites.assign(max_area=peak / 0.98 / 8), min_area=0)
    found = network.solve(tight, "lagrangian", gap=0.5, time_limit=600)
    assert len(found.sites) == 8 and network.check(tight, found.assignment).ok


def test_a_solver_out_of_time_leaves_the_searched_plan_or_quotes_the_callers_limit(monkeypatch):
    def out_of_time(*_, **__):
        raise TimeoutError

    monkeypatch.setattr(solver, "solve", out_of_time)
    with pytest.raises(TimeoutError, match="in 77 s"):
        network.solve(example(), time_limit=77)
    monkeypatch.setattr(import_module("estiba.network.solve"), "PRICES_FROM", 0)
    assert network.solve(example(), gap=0).status == "feasible"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tiny().scaled(rent="2"), "rent is '2'"),
        (lambda: tiny().with_sites(status="open"), "dict by site"),
        (lambda: network.storage_area(None), "pallets is None"),
        (lambda: network.generate(seed=-1), "seed"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(DataError, match=words):
        call()
