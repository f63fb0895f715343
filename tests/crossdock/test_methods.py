import math
from importlib import import_module

import pandas as pd
import pulp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import DataError, Infeasible, crossdock, solver
from estiba.crossdock.methods.arrays import Terminal
from estiba.crossdock.methods.nearest import Stuck
from estiba.crossdock.methods.rolling import relax_and_fix as rolling
from estiba.crossdock.methods.rolling.lagrangian import bid
from tests.crossdock.small import brute_force, tiny


@settings(max_examples=16)
@given(st.integers(0, 10**6))
def test_every_method_against_brute_force(seed):
    problem = tiny(seed)
    best = brute_force(problem)
    if best is None:
        for method in ("tight", "published", "rolling"):
            with pytest.raises(Infeasible, match=r"period \d"):
                crossdock.solve(problem, method)
        return
    for method in ("tight", "published"):
        result = crossdock.solve(problem, method, gap=0)
        assert (result.status, result.objective) == ("optimal", pytest.approx(best))
        assert result.costs[["travel", "holding"]].sum().sum() == pytest.approx(best)
    assert bid(Terminal.of(problem), rounds=80, deadline=math.inf).bound <= best + 1e-6
    assert crossdock.solve(problem, "rolling").objective >= best - 1e-6
    try:
        rule = crossdock.solve(problem, "nearest")
    except Stuck:
        return
    assert rule.objective >= best - 1e-6
    assert (rule.status, rule.bound, rule.gap) == ("feasible", None, None)


def test_the_tiny_family_has_both_outcomes():
    solvable = [brute_force(tiny(seed)) is not None for seed in range(8)]
    assert set(solvable) == {True, False}


@pytest.mark.parametrize("changeover", ["same_period", "next_period"])
def test_rolling_beats_the_rule_and_brackets_the_optimum(changeover):
    problem = crossdock.generate(2, 5, 4, doors=1, seed=3).replace(changeover=changeover)
    rule, rolled, best = (
        crossdock.solve(problem, method, time_limit=600)
        for method in ("nearest", "rolling", "tight")
    )
    assert 0.85 * best.objective < rolled.bound <= best.objective + 1e-6
    assert best.bound <= rolled.objective < rule.objective


def test_rolling_keeps_its_best_plan_when_interrupted(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(rolling, "_solve_again", interrupted)
    problem = crossdock.example()
    result = crossdock.solve(problem, "rolling", time_limit=600)
    assert result.objective < crossdock.solve(problem, "nearest").objective


def test_a_large_terminal_gets_the_rolling_method_and_a_plan_in_no_time():
    result = crossdock.solve(crossdock.generate(10, 25, 10, doors=3), time_limit=0.01)
    assert (result.method, result.status) == ("rolling", "feasible")
    assert 0 < result.bound < result.objective


def scaled(problem, times):
    tables = {name: getattr(problem, name) for name in ("arrivals", "departures", "stock")}
    return problem.replace(
        locations=problem.locations.assign(capacity=problem.locations.capacity * times),
        **{name: table.assign(quantity=table.quantity * times) for name, table in tables.items()},
    )


def test_the_bound_holds_for_loads_of_thousands():
    problem = scaled(crossdock.example(), 1000)
    bound = bid(Terminal.of(problem), rounds=30, deadline=math.inf).bound
    unpriced = bid(Terminal.of(problem), rounds=30, deadline=0).bound
    assert 27140 * 1000 < unpriced < bound <= 27140 * 1000 + 20235.5


def test_quantities_beyond_the_solver_are_refused():
    problem = scaled(crossdock.example(), 10**9)
    for method in ("auto", "published", "rolling"):
        with pytest.raises(DataError, match="larger units"):
            crossdock.solve(problem, method)
    assert crossdock.check(problem, crossdock.solve(problem, "nearest")).ok


@pytest.mark.filterwarnings("error")
def test_periods_may_be_dates():
    problem, day = crossdock.example(), {t: pd.Timestamp(2024, 1, t) for t in range(1, 5)}
    sides = {"arrivals": problem.arrivals, "departures": problem.departures}
    dated = problem.replace(
        **{name: t.assign(period=t.period.map(day)) for name, t in sides.items()}
    )
    result = crossdock.solve(dated, "nearest")
    assert result.costs.period.tolist() == list(day.values())
    assert result.objective == crossdock.solve(problem, "nearest").objective


def test_a_capacity_that_stands_for_no_limit():
    problem = crossdock.generate(2, 4, 2, doors=1)
    roomy, endless = (
        problem.replace(locations=problem.locations.assign(capacity=c)) for c in (60, 10**12)
    )
    best = crossdock.solve(roomy, gap=0).objective
    for method in ("tight", "published"):
        assert crossdock.solve(endless, method, gap=0).objective == pytest.approx(best)


def test_a_terminal_too_large_for_rolling_is_refused(monkeypatch):
    monkeypatch.setattr(import_module("estiba.crossdock.solve"), "MAX_CELLS", 50)
    with pytest.raises(DataError, match=r'limit is 50.*method="nearest"'):
        crossdock.solve(crossdock.example(), "rolling")
    assert crossdock.solve(crossdock.example(), "nearest").status == "feasible"


def test_a_few_loads_far_apart_in_time_are_a_large_terminal():
    problem = crossdock.example()
    late = pd.DataFrame([problem.arrivals.iloc[0]]).assign(period=2000, quantity=0)
    problem = problem.replace(
        arrivals=pd.concat([problem.arrivals.query("period == 1"), late]),
        departures=problem.departures[:0],
        locations=problem.locations.assign(kind="storage"),
    )
    assert crossdock.solve(problem, time_limit=0.01).method == "rolling"


def test_running_out_of_time_quotes_the_limit_given():
    with pytest.raises(TimeoutError, match="in 1e-06 s"):
        crossdock.solve(
            crossdock.example().replace(changeover="next_period"), "rolling", time_limit=1e-6
        )


def test_the_tight_relaxation_is_the_stronger():
    problem = crossdock.example()
    ours, theirs = (
        solver.solve(crossdock.build(problem, method).lp, relax=True).objective
        for method in ("tight", "published")
    )
    assert theirs < ours <= 47375.5


def test_an_added_rule_with_a_fractional_limit_still_gives_whole_pallets():
    model = crossdock.build(crossdock.example().replace(charge="per_unit"))
    model.lp += model.inventory[2, 2, "P1"] <= 12.5
    stock = model.solve().inventory.set_index(["period", "location"]).quantity
    assert stock[2, 2] == 12


def test_added_costs_count_and_impossible_rules_are_blamed():
    model = crossdock.build(crossdock.example())
    model.lp.setObjective(model.lp.objective + 10 * pulp.lpSum(model.inventory.values()))
    result = model.solve()
    assert result.status == "optimal"
    assert result.objective == pytest.approx(47375.5 + 10 * result.inventory.quantity.sum())
    model.lp += pulp.lpSum(model.putaway_used.values()) <= 3
    with pytest.raises(Infeasible, match=r"rules added.*stretching number 1 by 1"):
        model.solve()


@pytest.mark.parametrize("method", ["tight", "published", "rolling", "nearest"])
def test_a_day_with_nothing_to_move(method):
    problem = crossdock.example()
    idle = problem.replace(
        arrivals=problem.arrivals.assign(quantity=0), departures=problem.departures[:0]
    )
    result = crossdock.solve(idle, method)
    assert (result.objective, len(result.putaway)) == (0, 0)


def test_generated_terminals_repeat_and_have_the_size_asked_for():
    problem = crossdock.generate(5, 8, 4, seed=1)
    assert problem == crossdock.generate(5, 8, 4, seed=1) != crossdock.generate(5, 8, 4, seed=2)
    assert problem.arrivals["product"].nunique() == 5
    assert (len(problem.locations), problem.periods) == (8, [1, 2, 3, 4])
    with pytest.raises(DataError, match="locations must be"):
        crossdock.generate(locations=2)


def test_unknown_method():
    with pytest.raises(DataError, match="'nearest'"):
        crossdock.solve(crossdock.example(), "near")
