import pulp
import pytest
from hypothesis import given, settings

from estiba import DataError, Infeasible, drivein
from estiba.drivein.methods.ilp.solution import start_values
from tests.drivein import small
from tests.drivein.small import brute_force, fifo


def push_back(front, back):
    return front.level == back.level and front.position > back.position


@pytest.mark.slow
@settings(max_examples=14)
@given(small.any_problems(most=6))
def test_ilp1_against_brute_force(problem):
    result = drivein.build(problem).solve()
    assert (result.status, result.objective) == ("optimal", brute_force(problem))


@pytest.mark.slow
@settings(max_examples=15)
@given(small.any_problems(most=5))
def test_ilp2_against_brute_force(problem):
    result = drivein.build(problem, restricted=False).solve()
    assert (result.status, result.objective) == ("optimal", brute_force(problem, restricted=False))


@pytest.mark.slow
@settings(max_examples=15)
@given(small.any_problems())
def test_a_plan_of_the_search_is_a_solution_of_the_model(problem):
    model, plan = drivein.build(problem), drivein.solve(problem)
    for x, value in start_values(model.steps, model.x, plan.moves).items():
        model.lp.addConstraint(x == value)
    assert model.solve().objective == plan.objective


@pytest.mark.parametrize("method", ["ilp1", "ilp2"])
@pytest.mark.parametrize(
    ("levels", "depth", "optimum"), [(2, 2, 2), (2, 4, 6), (3, 2, 3), (4, 2, 4)]
)
def test_published_optima(method, levels, depth, optimum):
    result = drivein.solve(fifo(1, levels, depth), method=method)
    assert (result.method, result.status, result.objective) == (method, "optimal", optimum)


def test_one_lift_that_is_not_needed_saves_two():
    """Pallet 1 will be buried at the back of lane A, unless it moves to B when that falls free."""
    times = [(None, 5), (None, 1), (2, 7), (3, 6.5), (4, 6)]
    problem = small.problem([(1, 3), (1, 1)], times, [("A", 1, 1), ("B", 1, 1)])
    ilp1, ilp2 = (drivein.solve(problem, method=m) for m in ("ilp1", "ilp2"))
    assert (ilp1.objective, ilp2.objective) == (2, 1)
    assert not drivein.check(problem, ilp2, restricted=True).ok


def test_another_kind_of_rack():
    """With levels that do not block each other, a lane is as many one-level lanes."""
    times = [(1, 7), (2, 9), (3, 8), (4, 11), (5, 10), (6, 12)]
    problem = small.problem([(2, 3)], times)
    result = drivein.build(problem, blocks=push_back).solve()
    assert result.objective == brute_force(small.problem([(1, 3), (1, 3)], times))
    assert drivein.check(problem, result, blocks=push_back).ok
    assert drivein.build(problem, blocks=lambda *_: False).solve().objective == 0


def test_a_relation_need_only_name_neighbours():
    def neighbours(front, back):
        return front.position == back.position + 1

    problem = fifo(1, 1, 4)
    assert drivein.build(problem, blocks=neighbours).solve().objective == brute_force(problem)


def test_places_that_block_each_other_are_refused():
    with pytest.raises(DataError, match="could never be filled"):
        drivein.build(fifo(1, 2, 2), blocks=lambda *_: True)


def test_opening_stock_must_suit_the_other_kind_of_rack():
    problem = small.problem([(2, 1)], [(None, 1)], [("A", 2, 1)])
    with pytest.raises(DataError, match="shuts off lane A, level 1"):
        drivein.build(problem, blocks=lambda front, back: front.level > back.level)


def test_an_analysts_own_rule():
    model = drivein.build(fifo(1, 2, 2))
    model.lp += pulp.lpSum(x for (p, _, at), x in model.x.items() if p == 1 and at.level > 1) == 0
    moves = model.solve().moves
    assert set(moves[moves.pallet == 1].level) == {1}
    model.lp += pulp.lpSum(model.y.values()) <= 1
    with pytest.raises(Infeasible, match="rules added"):
        model.solve()


def test_another_objective_proves_nothing_about_reshuffles():
    model = drivein.build(fifo(1, 2, 2))
    model.lp.setObjective(pulp.lpSum(5 * y for y in model.y.values()))
    result = model.solve()
    assert (result.objective, result.bound, result.status) == (2, None, "feasible")
    assert (result.cost, result.goal.objective, result.goal.status) == (2, 10, "optimal")


def test_a_constant_changes_the_goal_and_not_the_cost():
    model = drivein.build(fifo(1, 2, 2))
    model.lp.setObjective(model.lp.objective + 1000)
    result = model.solve()
    assert (result.cost, result.goal.objective, result.goal.gap) == (2, 1002, 0)


def test_a_model_too_large_names_the_method_that_copes():
    with pytest.raises(DataError, match='method="search"'):
        drivein.solve(drivein.example(), method="ilp1")


def test_a_few_pallets_in_a_vast_lane_are_too_large_as_well():
    with pytest.raises(DataError, match=r'what blocks what.*method="search"'):
        drivein.build(small.problem([(30, 100)], [(1, 2)]))


def test_the_most_reshuffles_are_no_bound_on_the_fewest():
    model = drivein.build(fifo(1, 2, 2))
    model.lp.sense = pulp.LpMaximize
    result = model.solve()
    assert (result.bound, result.status) == (None, "feasible")
    assert result.goal.objective == result.goal.bound == result.cost > 2


def test_the_time_limit_ends_the_writing_of_a_model(monkeypatch):
    monkeypatch.delattr("estiba.core.run.Run.solve")
    result = drivein.solve(fifo(2, 3, 4), "ilp2", time_limit=1e-6)
    assert (result.method, result.status, result.bound) == ("ilp2", "feasible", 18)
