import _thread
import itertools
import math
import random
import threading

import highspy
import pulp
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estiba import DataError, Infeasible, solver
from estiba.core.elastic import must_give
from estiba.core.memory import check_size
from estiba.core.run import pick


def market_split(rows=5, columns=40):
    """Any choice is a plan, and proving the best one takes hours."""
    rng = random.Random(0)
    lp = pulp.LpProblem("split")
    x = [lp.add_variable(f"x{j}", cat="Binary") for j in range(columns)]
    misses = [lp.add_variable(f"miss{i}", 0) for i in range(rows)]
    start = dict.fromkeys(x, 0)
    for miss in misses:
        weights = [rng.randrange(100) for _ in x]
        lp += pulp.lpDot(weights, x) + miss == sum(weights) // 2
        start[miss] = sum(weights) // 2
    lp += pulp.lpSum(misses) + 1000
    return lp, start


@given(
    items=st.lists(st.tuples(st.integers(-9, 9), st.integers(1, 9)), min_size=1, max_size=6),
    room=st.integers(0, 20),
    constant=st.integers(-50, 50),
    maximise=st.booleans(),
)
def test_objective_and_bound_match_brute_force(items, room, constant, maximise):
    values, weights = zip(*items, strict=True)
    lp = pulp.LpProblem("knapsack", pulp.LpMaximize if maximise else pulp.LpMinimize)
    x = [lp.add_variable(f"x{j}", cat="Binary") for j in range(len(items))]
    lp += pulp.lpDot(values, x) + constant
    lp += pulp.lpDot(weights, x) <= room
    best = (max if maximise else min)(
        constant + sum(itertools.compress(values, picks))
        for picks in itertools.product((0, 1), repeat=len(items))
        if sum(itertools.compress(weights, picks)) <= room
    )
    outcome = solver.solve(lp, gap=0)
    assert (outcome.status, outcome.gap) == ("optimal", 0)
    assert (outcome.objective, outcome.bound) == pytest.approx((best, best))
    assert constant + sum(c * v.value() for c, v in zip(values, x, strict=True)) == best


def test_a_plan_cut_short_is_only_feasible():
    lp, start = market_split()
    outcome = solver.solve(lp, time_limit=0.2, start=start)
    assert outcome.status == "feasible"
    assert outcome.objective <= 1000 + sum(start.values())
    assert outcome.bound is None or outcome.bound < outcome.objective


def test_no_plan_in_time_is_a_timeout():
    lp, start = market_split()
    for variable, value in start.items():
        if value:
            variable.upBound = 0
    with pytest.raises(TimeoutError, match="Raise time_limit"):
        solver.solve(lp, time_limit=0.1)


def test_an_interrupt_keeps_the_best_plan(monkeypatch):
    run, pressed = highspy.Highs.run, []

    def press_stop(event):
        if event.data_out.mip_node_count > 10 and not pressed:
            pressed.append(True)
            _thread.interrupt_main()

    def run_until_stopped(highs):
        highs.cbMipInterrupt.subscribe(press_stop)
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", run_until_stopped)
    lp, start = market_split()
    outcome = solver.solve(lp, time_limit=600, start=start)
    assert (outcome.interrupted, outcome.status) == (True, "feasible")
    assert outcome.objective == pytest.approx(lp.objective.value(), abs=1e-3)
    assert 1000 - 1e-6 <= outcome.bound < outcome.objective


def test_relaxation_and_its_prices():
    lp = pulp.LpProblem("half", pulp.LpMaximize)
    x = lp.add_variable("x", 0, cat="Integer")
    lp += 3 * x
    lp += 2 * x <= 9, "room"
    assert solver.solve(lp, relax=True).objective == 13.5
    assert lp.get_constraint_by_name("room").pi == 1.5
    assert solver.solve(lp).objective == 12


def test_infeasible_unbounded_and_empty_models():
    lp = pulp.LpProblem("odd")
    assert solver.solve(lp).objective == 0
    x = lp.add_variable("x", cat="Integer")
    lp += x
    with pytest.raises(DataError, match="without end"):
        solver.solve(lp)
    lp += 2 * x == 1
    with pytest.raises(Infeasible):
        solver.solve(lp)


@pytest.mark.parametrize(
    "bad",
    [{"time_limit": 0}, {"time_limit": "9"}, {"gap": 5}, {"seed": 0.5}, {"options": {"nope": 1}}],
)
def test_senseless_limits_are_refused(bad):
    with pytest.raises(DataError, match=r"time_limit|gap|seed|nope"):
        solver.solve(pulp.LpProblem("any"), **bad)


def test_unknown_method_and_oversized_model():
    with pytest.raises(DataError, match="Did you mean 'tight'"):
        pick("tihgt", {"tight": 1, "published": 2})
    with pytest.raises(DataError, match=r"3,000,000 variables.*use less"):
        check_size(3e6, "use less")


def test_elastic_model_names_the_limits_and_leaves_the_original():
    lp = pulp.LpProblem("shelves")
    x, y = lp.add_variable("x", 0, cat="Integer"), lp.add_variable("y", 0)
    lp += x == 7, "need"
    lp += y >= 1
    lp += x <= 4, "first"
    lp += y <= 3, "second"
    assert must_give(lp, {"first": "A", "second": "B"}) == {"A": 3}
    assert must_give(lp, {"need": "N"}) == {"N": 3}
    assert must_give(lp, {"second": "B"}) == {}
    with pytest.raises(Infeasible):
        solver.solve(lp)


def test_a_linear_program_gives_prices_and_an_integer_one_leaves_none():
    lp = pulp.LpProblem("mix", pulp.LpMaximize)
    x, y = lp.add_variable("x", 0, cat="Integer"), lp.add_variable("y", 0)
    lp += 3e9 * x + 1e9 * y
    lp += 2e-6 * x + 1e-6 * y <= 9e-6
    lp += x + y >= 1
    solver.solve(lp, relax=True)
    room, least = lp.constraints()
    assert (room.pi, room.slack) == pytest.approx((1.5e15, 0))
    assert (least.pi, least.slack) == pytest.approx((0, -3.5))
    assert (x.dj, y.dj) == pytest.approx((0, -0.5e9))
    solver.solve(lp)
    assert all(left is None or math.isnan(left) for left in (room.pi, least.slack, y.dj))


def test_an_sos_set_is_refused():
    lp = pulp.LpProblem("either", pulp.LpMaximize)
    x, y = lp.add_variable("x", 0, 3), lp.add_variable("y", 0, 3)
    lp += 3 * x + 2 * y
    if hasattr(lp, "add_sos_group"):
        lp.add_sos_group(pulp._rustcore.SosKind.Sos1, "one", {x: 1, y: 2})
    else:
        lp.sos1["one"] = {x: 1, y: 2}
    with pytest.raises(DataError, match="SOS"):
        solver.solve(lp)


@pytest.mark.slow
def test_a_solver_that_overstays_is_left_behind_with_its_best_plan(monkeypatch):
    run, go = highspy.Highs.run, threading.Event()

    def stall(event):
        if event.data_out.mip_node_count > 10 and not go.is_set():
            _thread.interrupt_main()
            go.wait(60)

    def run_and_stall(highs):
        highs.cbMipInterrupt.subscribe(stall)
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", run_and_stall)
    lp, start = market_split()
    outcome = solver.solve(lp, time_limit=20, start=start)
    go.set()
    assert outcome.status == "feasible"
    assert outcome.objective == pytest.approx(lp.objective.value())
