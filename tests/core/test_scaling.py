"""The units of a model, and numbers that mean "no limit", don't change its answer."""

import itertools
import random

import pulp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import DataNotice, solver

powers = st.integers(-9, 9).map(lambda k: 10.0**k)


@pytest.mark.slow
@settings(max_examples=60)
@given(st.integers(0, 999), powers, powers, powers, st.sampled_from([1, 1e4, 1e9, 1e13]))
def test_a_fixed_charge_model_in_any_units(seed, money, amount, rows, big):
    draw = random.Random(seed)
    fixed, rate, room = ([draw.randint(1, 30) for _ in range(4)] for _ in range(3))
    need = draw.randint(1, sum(room))

    def cost(sites):
        left, total = need, 0
        for s in sorted(sites, key=rate.__getitem__):
            total += fixed[s] + rate[s] * min(left, room[s])
            left -= min(left, room[s])
        return total if left == 0 else float("inf")

    best = min(cost(s) for n in range(5) for s in itertools.combinations(range(4), n))
    lp = pulp.LpProblem("sites")
    x = [lp.add_variable(f"x{s}", 0) for s in range(4)]
    y = [lp.add_variable(f"y{s}", cat="Binary") for s in range(4)]
    lp += money * pulp.lpDot(fixed, y) + money / amount * pulp.lpDot(rate, x)
    lp += rows * pulp.lpSum(x) >= rows * need * amount
    lp += pulp.lpSum(x) <= 1e3 * big * amount
    for s in range(4):
        lp += x[s] <= room[s] * amount
        lp += x[s] <= 30 * big * amount * y[s]
    outcome = solver.solve(lp, gap=0)
    assert outcome.status == "optimal"
    assert (outcome.objective / money, outcome.bound / money) == pytest.approx((best, best))


def test_a_tiny_coefficient_is_honoured():
    lp = pulp.LpProblem("budget", pulp.LpMaximize)
    pesos = lp.add_variable("pesos", 0, 1e12)
    lp += pesos
    lp += 1e-9 * pesos <= 10
    assert solver.solve(lp).objective == pytest.approx(1e10)


def test_a_huge_cost_is_not_infinite():
    lp = pulp.LpProblem("dear")
    lp += 1e20 * lp.add_variable("x", 1)
    assert solver.solve(lp).objective == 1e20


def test_a_row_too_wide_to_trust_gets_no_proof():
    lp = pulp.LpProblem("wide", pulp.LpMaximize)
    x, y, z = (lp.add_variable(name, 0, 5, cat="Integer") for name in "xyz")
    lp += x + y + z
    lp += x + 1e11 * y - 1e11 * z <= 2
    with pytest.warns(DataNotice, match="range too widely"):
        outcome = solver.solve(lp)
    assert (outcome.status, outcome.bound) == ("feasible", None)
    assert x.value() + 1e11 * (y.value() - z.value()) <= 2


def test_small_totals_have_a_gap():
    assert solver.relative_gap(2e-9, 1e-9) == pytest.approx(0.5)
