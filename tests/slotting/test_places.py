"""Where a product may stand: the tables allowed and pinned."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy.optimize import linear_sum_assignment

from estiba import DataError, DataNotice, Infeasible, slotting
from estiba.slotting import plots
from estiba.slotting.methods import exact
from tests.slotting.brute import corners, outcomes, pareto, points_of, restricted, zoned

RULES_OF_THUMB = ["random", "nearest", "abc", "coi", "coi_cost"]


def placed(problem, allowed=(), pinned=()):
    """The problem with the zones low and high, by level."""
    slots = problem.slots
    return problem.replace(
        slots=slots.assign(zone=np.where(slots["level"] == 1, "low", "high")),
        allowed=pd.DataFrame(list(allowed), columns=["product", "zone"]),
        pinned=pd.DataFrame(list(pinned), columns=["product", "slot"]),
    )


@pytest.mark.slow
@settings(max_examples=25)
@given(restricted() | restricted(largest=2))
def test_every_method_agrees_with_brute_force(problem):
    every = outcomes(problem)
    if not every:
        with pytest.raises(Infeasible, match=r"pinned to|too few"):
            slotting.solve(problem)
        return
    result = slotting.solve(problem)
    assert corners(every) <= points_of(result) <= pareto(every)
    assert (result.status, result.complete) == ("optimal", True)
    assert slotting.solve(problem, "milp", gap=0).cost == pytest.approx(float(min(every)[0]))
    for rule in RULES_OF_THUMB:
        assert points_of(slotting.solve(problem, rule)) <= every


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "occupancy"), [(0, 0.6), (1, 0.9), (2, 1)])
def test_the_flow_matches_the_hungarian_method(seed, occupancy):
    generated = slotting.generate(5, 5, 4, products=45, occupancy=occupancy, seed=seed)
    problem = zoned(generated, seed, zones=5, pins=4)
    result = slotting.solve(problem, max_points=None)
    slots = slotting.slot_costs(problem).assign(zone=problem.slots["zone"])
    needs = slotting.slot_needs(problem)
    pallets = needs.loc[needs.index.repeat(needs["slots"])]
    zones = problem.allowed.groupby("product")["zone"].agg(list)
    may = np.array([slots["zone"].isin(zones.get(p, range(5))) for p in pallets["product"]])
    # A pinned slot gives a reward to its own product, so large that it is always taken.
    pin = slots["slot"].map(problem.pinned.set_index("slot")["product"]).to_numpy(object)
    reward = 1e4 * (pallets["product"].to_numpy(object)[:, np.newaxis] == pin)
    assert result.complete
    for minute in (0, 0.1, 0.5, 100):
        prices = np.outer(pallets["trips_per_slot"], slots["cost"] + minute * slots["time"])
        least = prices[linear_sum_assignment(np.where(may, prices - reward, np.inf))].sum()
        assert (result.front["cost"] + minute * result.front["time"]).min() == pytest.approx(least)
    for rule in RULES_OF_THUMB:
        assert slotting.solve(problem, rule).cost >= result.cost * (1 - 1e-9)
    assert pickle.loads(pickle.dumps(result)).plan(-1).equals(result.plan(-1))


def test_a_zone_column_alone_changes_nothing(small):
    slots = small.slots.assign(zone=["A", "B", None, 7] * 3)
    assert slotting.solve(small.replace(slots=slots)).front.equals(slotting.solve(small).front)


def test_an_old_zone_column_with_a_formulas_error_is_kept_aside(small):
    with pytest.warns(DataNotice, match="'zone' is not used"):
        problem = small.replace(slots=small.slots.assign(zone=["A", "#REF!"] * 6))
    assert slotting.solve(problem).cost == pytest.approx(69)


@pytest.mark.slow
def test_a_front_that_stops_early_says_what_is_proven(small, monkeypatch):
    problem = placed(small, allowed=[("tins", "high")])
    whole = slotting.solve(problem)
    assert "not complete" not in repr(whole)

    monkeypatch.setattr(exact, "FLOW_STEPS", 0)
    extremes = slotting.solve(problem)
    assert points_of(extremes) < points_of(whole)
    assert "Every plan is proven Pareto-optimal, but the front is not complete" in repr(extremes)

    def too_late(_):
        raise TimeoutError

    monkeypatch.setattr(exact.Search, "start", too_late)
    outline = slotting.solve(problem)
    assert (outline.status, outline.cost, outline.complete) == ("optimal", whole.cost, False)
    assert "The cheapest plan is proven. The front is not complete" in repr(outline)
    assert "proven" not in plots.front(outline).layout.title.text

    hurried = slotting.solve(problem, time_limit=1e-9)
    assert (hurried.method, hurried.status) == ("coi_cost", "feasible")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"pinned": [("tins", "A1-1"), ("tins", "A1-2")]},
            r"tins is pinned to 2 slots \(A1-1, A1-2\), and its stock fills 1",
        ),
        (
            {"allowed": [("tins", "low")], "pinned": [("tins", "A1-2")]},
            r"tins is pinned to slot A1-2, which is not in a zone where it is allowed \(low\)",
        ),
    ],
)
def test_a_pin_that_cannot_be_kept_is_named(small, tables, words):
    with pytest.raises(Infeasible, match=words):
        slotting.solve(placed(small, **tables))


def test_a_zone_that_is_too_small_is_named_with_its_products(small):
    problem = placed(
        small.replace(slot_capacity=700),
        allowed=[("drinks", "low"), ("biscuits", "low")],
        pinned=[("tins", "A1-1"), ("drinks", "B1-1")],
    )
    with pytest.raises(Infeasible) as refusal:
        slotting.solve(problem)
    assert str(refusal.value) == (
        "The products that may stand only in zone low need 7 slots, and have 5 there: 2 too few. "
        "Other products are pinned to 1 more. The slots are needed by biscuits (4), drinks (3)."
    )


def test_a_limit_on_area_must_hold_the_pins(small):
    with pytest.raises(Infeasible, match="according to pinned, take at least 6 rack cells"):
        slotting.build(placed(small, pinned=[("tins", "C2-1")]), max_area=4)


def test_the_genetic_algorithm_refuses_rules_that_it_cannot_keep(small):
    with pytest.raises(DataError, match="can't keep the tables allowed and pinned"):
        slotting.solve(placed(small, pinned=[("tins", "C2-1")]), "nsga2")


def test_a_misspelt_zone_is_refused(small):
    with pytest.raises(DataError, match=r"(?s)allowed.*lov"):
        placed(small, allowed=[("tins", "lov")])


@pytest.mark.parametrize("how", ["write", "write_template"])
def test_the_tables_survive_a_workbook(small, tmp_path, how):
    problem = placed(small, allowed=[("tins", "high")], pinned=[("drinks", "C2-1")])
    getattr(problem, how)(tmp_path / "problem.xlsx")
    assert slotting.read(tmp_path / "problem.xlsx") == problem
