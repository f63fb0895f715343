"""Units, order, names and limits that can't bind leave the optimum as it is."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import slotting
from tests.slotting.brute import corners, outcomes, pareto, problems

units = st.sampled_from([1e-9, 1e-4, 1, 1e5, 1e9])


def restated(problem, money, minutes, weight, trips, seed):
    slots, products = (
        t.sample(frac=1, random_state=seed) for t in (problem.slots, problem.products)
    )
    return problem.replace(
        slots=slots.assign(
            slot=[f"s {i}" for i in range(len(slots))],
            cost=slots["cost"] * money,
            time=slots["time"] * minutes,
        ),
        products=products.assign(
            product=range(len(products)),
            quantity=products["quantity"] * weight,
            trips=products["trips"] * trips,
        ),
        slot_capacity=1000 * weight,
    )


def rounded(points):
    return {tuple(round(float(value), 6) for value in point) for point in points}


@pytest.mark.slow
@settings(max_examples=20)
@given(problems(), units, units, units, units, st.integers(0, 9))
def test_the_exact_front(problem, money, minutes, weight, trips, seed):
    result = slotting.solve(restated(problem, money, minutes, weight, trips, seed))
    found = rounded(result.front.to_numpy() / [money * trips, minutes * trips, 1])
    every = outcomes(problem)
    assert result.status == "optimal"
    assert rounded(corners(every)) <= found <= rounded(pareto(every))


@pytest.mark.slow
@settings(max_examples=20)
@given(problems(), units, units, units, st.integers(0, 9), st.sampled_from([None, 9, 1e10, np.inf]))
def test_the_model(problem, money, weight, trips, seed, idle):
    other = restated(problem, money, 1, weight, trips, seed)
    least = float(min(outcomes(problem))[0])
    for result in slotting.solve(other, "milp"), slotting.build(other, max_area=idle).solve():
        assert result.status == "optimal"
        assert result.objective / (money * trips) == pytest.approx(least)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_a_limit_on_time_in_any_unit(small, unit):
    model = slotting.build(restated(small, 1 / unit, unit, 1, 1, 0))
    model.lp += model.time <= 95 * unit
    assert model.solve().objective * unit == pytest.approx(89)


@pytest.mark.parametrize("method", ["nearest", "abc", "coi"])
def test_the_rules_of_thumb(small, method):
    plans = [
        slotting.solve(restated(small, unit, unit, 1, unit, 0), method).plan(0)
        for unit in (1, 1e-14)
    ]
    assert plans[0].equals(plans[1])
