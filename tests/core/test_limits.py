"""What is claimed under each HiGHS option, and the deadline of a model that is being built."""

import random

import pulp
import pytest

from estiba import DataError, DataNotice, solver
from estiba.core.run import Run


def knapsack(sense=pulp.LpMaximize):
    draw = random.Random(0)
    lp = pulp.LpProblem("pick", sense)
    x = [lp.add_variable(f"x{i}", cat="Binary") for i in range(30)]
    lp += pulp.lpSum(draw.randint(10, 99) * item for item in x)
    for _ in range(4):
        load = pulp.lpSum(draw.randint(10, 99) * item for item in x)
        lp += load <= 600 if sense == pulp.LpMaximize else load >= 600
    return lp


@pytest.fixture(scope="module")
def best():
    return solver.solve(knapsack(), gap=0).objective


def test_an_unsupported_option_gives_a_verified_plan_and_no_proof(best):
    lp = knapsack()
    with pytest.warns(DataNotice, match="'solve_relaxation'"):
        outcome = solver.solve(lp, options={"solve_relaxation": True})
    assert (outcome.status, outcome.bound) == ("feasible", None)
    assert outcome.objective <= best
    assert {variable.value() for variable in lp.variables()} <= {0, 1}


def test_a_cut_off_below_every_plan_proves_nothing():
    with pytest.warns(DataNotice, match="'objective_bound'"):
        outcome = solver.solve(knapsack(pulp.LpMinimize), options={"objective_bound": 1})
    assert (outcome.status, outcome.bound) == ("feasible", None)


def test_no_plan_under_an_unsupported_option_is_not_called_infeasible():
    lp = knapsack()
    lp += lp.objective >= 10_000
    with pytest.raises(DataError, match=r"'objective_bound'.*though one may exist"):
        solver.solve(lp, options={"objective_bound": 1})


@pytest.mark.parametrize(
    "options",
    [
        {"solver": "simplex"},
        {"solver": "ipm"},
        {"presolve": "off"},
        {"mip_rel_gap": 0.5},
        {"mip_abs_gap": 50},
        {"mip_max_nodes": 1},
        {"mip_max_improving_sols": 1},
        {"objective_target": 700},
        {"simplex_iteration_limit": 5},
    ],
    ids=str,
)
def test_a_supported_option_never_claims_too_much(options, best):
    assert set(options) <= set(solver.SUPPORTED_OPTIONS)
    outcome = solver.solve(knapsack(), options=options)
    assert outcome.objective <= best
    assert outcome.bound is None or outcome.bound >= best - 1e-6
    assert outcome.status == "feasible" or outcome.objective == best


def test_a_target_is_read_in_the_sense_of_the_objective():
    outcome = solver.solve(knapsack(), options={"objective_target": 779})
    assert outcome.objective >= 779
    assert repr(outcome).endswith("stopped by objective_target")


def test_the_limit_that_left_no_plan_is_named():
    with pytest.raises(TimeoutError, match="simplex_iteration_limit"):
        solver.solve(knapsack(), relax=True, options={"simplex_iteration_limit": 1})


def test_a_timed_problem_stops_taking_variables_and_rows():
    with Run.start(60) as run:
        lp = run.part(0).problem("late")
        x = lp.add_variable("x")
        with pytest.raises(TimeoutError):
            for i in range(1000):
                lp.add_variable(f"y_{i}")
        with pytest.raises(TimeoutError):
            for i in range(1000):
                lp += x >= i, f"row_{i}"


def test_a_timed_problem_solves_as_any_other_and_can_ignore_a_row():
    with Run.start(60) as run:
        lp = run.problem("early")
        x = lp.add_variable("x", 1)
        lp += 2 * x
        lp += x >= 3, "least"
        assert run.solve(lp).objective == 6
        assert run.solve(lp, ignore={"least"}).objective == 2
