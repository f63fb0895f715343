"""A reader pastes model.py into a cell, and changes it."""

import inspect

import pulp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import DataError, drivein
from estiba.drivein import model, plots
from tests.drivein import small
from tests.drivein.small import brute_force, fifo


def pasted(*without):
    """The reader's formulate, less the lines that call some families."""
    text = inspect.getsource(model)
    for family in without:
        assert text.count(f"    {family}(lp") == 1
        text = text.replace(f"    {family}(lp", f"    pass  # {family}(lp")
    cell = {}
    exec(text, cell)
    return cell["formulate"]


@pytest.mark.slow
@settings(max_examples=10)
@given(small.any_problems(most=5), st.booleans())
def test_a_pasted_copy_gives_the_optimum(problem, restricted):
    result = drivein.build(problem, restricted=restricted, formulate=pasted()).solve()
    assert (result.method, result.status) == ("own", "optimal")
    assert result.objective == brute_force(problem, restricted)


def test_without_the_blocker_rule_the_optimum_is_below_the_counting_bound(tmp_path):
    problem = fifo(1, 2, 2)
    mine = drivein.build(problem, formulate=pasted("lift_blockers"))
    with pytest.raises(RuntimeError, match=r"waive=\['blocked'\]"):
        mine.solve()
    result = mine.solve(waive=["blocked"])
    assert (result.status, result.objective) == ("optimal", 1)
    assert brute_force(problem, reach_through=True) == 1 < drivein.solve(problem).bound
    assert result.against(result).saving == 0
    result.to_excel(tmp_path / "plan.xlsx")
    assert plots.plan(result).data


def test_our_cut_stands_aside_when_the_blocker_rows_of_a_built_model_are_loosened():
    built = drivein.build(fifo(1, 2, 2))
    for row in built.lp.constraints():
        if row.name.startswith("blocked_"):
            row.changeRHS(9)
    result = built.solve(waive="blocked")
    assert (result.status, result.objective) == ("optimal", 1)


@pytest.mark.slow
@settings(max_examples=8)
@given(small.problems(most=5))
def test_reaching_through_pallets_against_brute_force(problem):
    result = drivein.build(problem, formulate=pasted("lift_blockers")).solve(waive="blocked")
    assert (result.status, result.objective) == (
        "optimal",
        brute_force(problem, reach_through=True),
    )


def test_without_the_restriction_it_is_ilp2():
    times = [(None, 5), (None, 1), (2, 7), (3, 6.5), (4, 6)]
    problem = small.problem([(1, 3), (1, 1)], times, [("A", 1, 1), ("B", 1, 1)])
    mine = drivein.build(problem, formulate=pasted("lift_nothing_else"))
    result = mine.solve(waive="restricted")
    assert (result.status, result.objective) == ("optimal", brute_force(problem, restricted=False))
    assert result.objective < brute_force(problem)


def test_without_rotation_any_pallet_will_do():
    orders = [(t, "x", 1) for t in range(5, 9)]
    problem = small.ordered([(1, 4)], "x1 x1 x2 x2", orders, rotation="oldest_lot")
    assert drivein.build(problem, formulate=pasted()).solve().objective == 3
    mine = drivein.build(problem, formulate=pasted("oldest_lot_first"))
    with pytest.raises(RuntimeError, match="rotation"):
        mine.solve()
    result = mine.solve(waive="rotation")
    assert (result.status, result.objective) == ("optimal", 0)


@pytest.mark.parametrize(
    ("families", "rules", "optimum"),
    [
        (["keep_balance"], ["balance", "blocked"], 2),
        (["leave_no_gap", "keep_balance"], ["gap", "balance", "blocked"], 0),
    ],
)
def test_without_the_rules_of_filling(families, rules, optimum):
    result = drivein.build(fifo(1, 2, 2), formulate=pasted(*families)).solve(waive=rules)
    assert (result.status, result.objective) == ("optimal", optimum)


def test_a_rule_that_the_steps_are_built_on_cannot_be_waived():
    with pytest.raises(DataError, match="can't be waived"):
        drivein.build(fifo(1, 2, 2)).solve(waive="aisle")


def test_a_pallet_of_the_opening_stock_cannot_stand_in_two_places():
    problem = small.problem([(1, 3)], [(None, None), (1, 2)], [("A", 1, 1)])
    built = drivein.build(problem)
    built.lp.setObjective(-pulp.lpSum(x for (_, step, _), x in built.x.items() if step == 0))
    assert built.solve().goal.objective == -1
