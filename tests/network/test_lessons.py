"""The notebooks' own models, and what their prose says of settings that no cell prints."""

from itertools import combinations

import numpy as np
import pytest

from estiba import network, solver
from tests.network.instances import example, optimum
from tests.notebooks.cells import run_until


def areas(problem):
    return network.solve(problem).sites.set_index("site")["area"]


def test_dearer_rent_first_opens_a_centre_and_then_shuts_two():
    assert set(areas(example().scaled(rent=4)).index) == {*optimum().sites["site"], "Cúcuta"}
    assert len(areas(example().scaled(rent=16))) == 2
    doubled = network.solve(example().scaled(rent=2, freight=2))
    assert doubled.assignment.equals(optimum().assignment)


def test_what_opens_barranquilla():
    assert areas(example().replace(min_area=0))["Barranquilla"] == pytest.approx(100, abs=5)
    assert len(areas(example().replace(min_area=1500))) == 2
    for roomy in ({"levels": 4}, {"aisle_factor": 2.5}):
        assert "Barranquilla" in areas(example().replace(**roomy))
    for dense in ({"levels": 12}, {"aisle_factor": 1}):
        assert "Barranquilla" not in areas(example().replace(**dense))


def test_two_fifths_less_floor_saves_three_per_cent():
    tall = network.solve(example().replace(levels=9, aisle_factor=1.43))
    assert round(tall.sites["area"].sum() / optimum().sites["area"].sum(), 2) == 0.6
    assert round(tall.objective / optimum().objective, 2) == 0.97


def test_only_bogota_makes_p3():
    assert example().supply.query("product == 'P3'")["plant"].tolist() == ["Bogotá"]


@pytest.fixture(scope="module")
def the_class():
    return run_until("03_network", "bills")


@pytest.mark.slow
def test_the_models_of_the_class_agree_with_the_library(the_class):
    limited = example().replace(sites=example().sites.assign(max_area=1000))
    for (lp, _), problem in (
        (the_class["sized"](), example()),
        (the_class["sized"](levels=1), example().replace(levels=1)),
        (the_class["capacitated"](3125), limited),
    ):
        ours = network.solve(problem, gap=0).objective
        assert solver.solve(lp, gap=0).objective == pytest.approx(ours)


@pytest.mark.slow
def test_the_best_rule_gets_nearly_all_of_the_gain(the_class):
    bills = the_class["bills"]
    assert round(1 - bills["model"].iloc[0] / bills["naive rule"].iloc[0], 3) == 0.013
    assert (bills["best rule"] / bills["model"] - 1).round(3).tolist() == [0, 0, 0.004]
    assert bills["best rule"].iloc[:2].tolist() == pytest.approx(bills["model"].iloc[:2].tolist())


def test_without_racks_sizing_trades_medellin_for_cucuta():
    no_racks = example().replace(levels=1)
    together = network.solve(no_racks, gap=0)
    assert set(together.sites["site"]) == {"Barranquilla", "Bucaramanga", "Cúcuta", "Ibagué"}
    afterwards = network.check(no_racks, optimum().assignment).objective
    assert round(1 - together.objective / afterwards, 3) == 0.017
    rents = example().sites.set_index("site")["rent"]
    assert (rents.idxmax(), rents.idxmin()) == ("Medellín", "Cúcuta")


@pytest.fixture(scope="module")
def further():
    return run_until("04_network_further", "tight")


@pytest.mark.slow
def test_the_shadow_price_holds_over_its_range_and_no_further(further):
    floors, change = further["floors"], further["freight_with"]
    price = floors["Ibagué"].pi
    up, down = further["a"] * further["q"]["Medellín", "Ibagué"].value(), floors["Medellín"].slack

    def slope(extra):
        return change("Ibagué", extra + 1) - change("Ibagué", extra)

    assert [slope(-down + 1), slope(0), slope(up - 2)] == pytest.approx([price] * 3)
    assert slope(up + 1) == pytest.approx(0, abs=1e-3)
    assert 1.1 * price < slope(-down - 2) < 1.01 * price
    assert 4 < -price / further["rent"]["Ibagué"] < 5
    assert 7.5e6 < change("Ibagué", 0) - change("Ibagué", 400) < 8e6


@pytest.mark.slow
def test_a_route_comes_into_use_at_its_reduced_cost(further, monkeypatch):
    f, route = further["f"], ("Medellín", "Pereira")
    assert further["reduced_cost"] == pytest.approx(
        {r: q.dj for r, q in further["q"].items()}, abs=1e-3
    )
    assert round(further["reduced_cost"][route], -3) == 6_000
    assert round(f[route] - f["Ibagué", "Pereira"], -3) == 20_000
    break_even = f[route] - further["reduced_cost"][route]
    for rate, used in ((break_even + 1, False), (break_even - 1, True)):
        monkeypatch.setitem(f, route, rate)
        _, q = further["one_month"](further["demand_in"]("T11"), further["leases"])
        assert (q[route].value() > 1) == used


@pytest.mark.slow
def test_no_nearby_lease_beats_the_two_stage_plan_on_its_own_scenarios(further):
    scenarios = further["sample"][:4]
    areas, promised = further["sign"](scenarios)

    def cost(areas):
        return further["monthly_costs"](areas, scenarios).mean()

    assert cost(areas) == pytest.approx(promised, rel=5e-4)  # areas are rounded to the m²
    for site, area in areas.items():
        shut = {other: size for other, size in areas.items() if other != site}
        for other in (shut, shut | {site: area + 50}, shut | {site: max(area - 50, 500)}):
            assert cost(other) >= promised * (1 - 1e-4)


@pytest.mark.slow
def test_planning_for_the_mean_loses_four_per_cent_on_fresh_months(further):
    extra, costs = further["extra"], further["costs"]
    assert further["mean_promise"] < further["promise"]
    assert round(extra["For the mean"].mean() / costs["Two-stage"].mean(), 2) == 0.04
    assert 0 < extra["For the published peak"].mean() < extra["For the mean"].mean() / 2
    assert (extra.mean() >= 2 * extra.sem()).all()


@pytest.mark.slow
def test_a_margin_gains_three_quarters_of_that(further):
    mean, margin, two_stage = further["on_average"].values()
    for rule in (margin, further["costs"]["For the published peak"].mean()):
        assert (mean - rule) / (mean - two_stage) == pytest.approx(0.75, abs=0.05)
        assert round(rule / two_stage - 1, 2) == 0.01


@pytest.mark.slow
def test_ibague_stays_open_at_any_rent_but_its_size_changes(further):
    ranges = further["ranges"]
    for assignment in ranges["assignment"]:
        assert {assignment[city] for city in ("Cali", "Pereira", "Ibagué")} == {"Ibagué"}
    area = ranges["areas"].map(lambda areas: round(areas["Ibagué"]))
    same = ranges[area == 1178]
    assert (round(same["start"].min(), 1), round(same["end"].max())) == (0.2, 7)
    assert area[same.index.min() : same.index.max() + 1].nunique() == 1
    assert area.max() == 1741
    assert ranges["assignment"].iloc[-1]["Medellín"] == "Ibagué"


@pytest.mark.slow
def test_crowded_aisles_are_worth_as_much_as_smaller_pallets(further):
    tight = further["tight"]
    smaller = network.solve(example().replace(pallet_area=1.2 / 1.1), gap=0)
    assert (tight.status, tight.cost) == ("optimal", pytest.approx(smaller.cost, rel=1e-4))
    assert round(1 - tight.cost / optimum().cost, 3) == 0.007


@pytest.mark.slow
def test_the_first_ten_scenarios_bring_most_of_the_gain(further):
    def losses(count):
        plans = (further["sign"](further["draw_scenarios"](count, seed))[0] for seed in range(5))
        costs = [further["monthly_costs"](areas, further["fresh"]).mean() for areas in plans]
        return np.array(costs) - further["costs"]["Two-stage"].mean()

    mean_loses = further["extra"]["For the mean"].mean()
    assert losses(1).max() > 2 * mean_loses
    assert losses(10).mean() < mean_loses / 4
    assert np.ptp(losses(20)) < 0.01 * further["promise"]


@pytest.fixture(scope="module")
def classics():
    return run_until("appendix/network_classics", "locate")


@pytest.mark.parametrize("aim", ["p-median", "p-centre", "covering"])
@pytest.mark.parametrize(("n", "reach"), [(1, 200), (2, 50), (3, 150), (4, 100), (7, 500)])
def test_the_classical_models_match_brute_force(classics, aim, n, reach):
    d, w = classics["d"], classics["w"]

    def score(opened):
        km, tonnes = np.array([min(d[s, c] for s in opened) for c in w]), list(w.values())
        scores = {"p-median": km @ tonnes, "p-centre": km.max(), "covering": (km > reach) @ tonnes}
        return scores[aim]

    chosen = classics["locate"](aim, n, reach)
    assert len(chosen) == n
    assert score(chosen) == pytest.approx(min(map(score, combinations(classics["sites"], n))))


def test_where_a_single_centre_goes(classics):
    locate = classics["locate"]
    assert locate("p-median", 1, 200) == ["Medellín"]
    assert locate("p-centre", 1, 200) == ["Bucaramanga"]
    assert locate("covering", 1, 200)[0] in ("Bogotá", "Cali", "Ibagué")
