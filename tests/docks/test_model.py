"""model.py, pasted and changed as a reader would."""

import inspect

import pandas as pd
import pulp
import pytest

from estiba import DataError, Infeasible, docks
from estiba.docks import model, plots
from estiba.errors import DataNotice
from tests.docks.weeks import conflicts, every_plan, random_week, small, windows

CALLS = {"closed": "closed_doors", "volume": "volume_limit", "suppliers": "supplier_limit"}
LIFTED = {"closed": {"closed": False}, "volume": {"max_volume": 1e6}}
LIFTED["suppliers"] = {"max_suppliers": 99}
PAIR = [("s", "Mon", 20), ("t", "Mon", 30)]


def pasted(*changes):
    source = inspect.getsource(model)
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert source.count(old) == 1
        source = source.replace(old, new)
    cell = {"__name__": "__main__"}
    exec(source, cell)
    return cell["formulate"]


def without(function):
    return pasted(f"    {function}(lp, data, x)\n", "")


def assert_optimum(problem, formulate, judged_as, waive=()):
    plans = list(every_plan(judged_as))
    if not plans:
        with pytest.raises(Infeasible):
            docks.build(problem, formulate=formulate).solve(gap=0, waive=waive)
        return
    result = docks.build(problem, formulate=formulate).solve(gap=0, waive=waive)
    assert (result.method, result.status) == ("own", "optimal")
    assert result.objective == pytest.approx(min(plans)[0])


@pytest.mark.slow
def test_a_pasted_copy_gives_the_optimum_of_the_example():
    ours = docks.solve(docks.example(), gap=1e-3)
    theirs = docks.build(docks.example(), formulate=pasted()).solve()
    assert theirs.status == "optimal"
    assert ours.bound <= theirs.objective <= ours.objective / (1 - 1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_pasted_copy_gives_the_optimum_of_brute_force(seed):
    problem = random_week(seed, all_day=seed > 5)
    assert_optimum(problem, pasted(), problem)
    assert_optimum(problem, without("slot_limit"), problem)


@pytest.mark.slow
@pytest.mark.parametrize("rule", CALLS)
@pytest.mark.parametrize("seed", range(4))
def test_a_deleted_family_gives_the_optimum_of_the_looser_week(rule, seed):
    problem = random_week(seed)
    tight = {"closed": problem.doors.index == 0, "volume": 25, "suppliers": 1}[rule]
    problem = problem.replace(doors=problem.doors.assign(**dict.fromkeys(LIFTED[rule], tight)))
    looser = problem.replace(doors=problem.doors.assign(**LIFTED[rule]))
    assert_optimum(problem, without(CALLS[rule]), looser, [rule])


@pytest.mark.parametrize(
    ("rule", "limit"),
    [
        ("closed", {"closed": True}),
        ("volume", {"max_volume": 5}),
        ("volume", {"max_volume": 50 - 1e-6}),
        ("suppliers", {"max_suppliers": 0}),
    ],
)
def test_a_waived_rule_may_be_broken_even_where_counting_refuses_the_week(rule, limit, tmp_path):
    problem = small(PAIR, doors=1)
    problem = problem.replace(doors=problem.doors.assign(**limit))
    with pytest.raises(Infeasible):
        docks.build(problem)
    built = docks.build(problem, formulate=without(CALLS[rule]))
    result = built.solve(waive=[rule])
    assert (result.objective, result.status) == (50, "optimal")
    assert result.door_use.travel.tolist() == [50]
    assert docks.check(problem, result).broken == [rule]
    result.to_excel(tmp_path / "plan.xlsx")
    assert pd.read_excel(tmp_path / "plan.xlsx", "violations", engine="openpyxl").rule.tolist() == [
        rule
    ]
    assert plots.plan(result).data and plots.door_use(result).data


def test_without_its_waiver_the_plan_is_withheld():
    built = docks.build(small(PAIR, max_suppliers=1), formulate=without("supplier_limit"))
    with pytest.raises(RuntimeError, match=r"waive=\['suppliers'\]"):
        built.solve()


@pytest.mark.parametrize("rule", ["length", "opening", "closing", "window", "overlap", "conflict"])
def test_the_rules_about_times_cannot_be_waived(rule):
    with pytest.raises(DataError, match=r"no variables for times.* instead"):
        docks.build(small(PAIR)).solve(waive=[rule])


def test_a_readers_model_still_gets_a_timetable():
    problem = small(
        [("bread", "Mon", 10, "food"), ("soap", "Mon", 20, "bleach")],
        conflicts=conflicts(("food", "bleach")),
        windows=windows(("bread", None, 3, 3), ("soap", None, 3, 3)),
    )
    result = docks.build(problem, formulate=without("slot_limit")).solve()
    assert result.assignment.door.tolist() == ["C", "A"]


def test_no_proof_rests_on_pairs_that_the_default_model_left_out():
    built = docks.build(small(PAIR, max_volume=[25, 99, 99]))
    with pytest.warns(DataNotice, match="no proof"):
        assert built.solve(waive=["volume"]).status == "feasible"


@pytest.mark.parametrize(
    ("old", "new"),
    [("    one_door(lp, data, x)\n", ""), ('name, cat="Binary"', "name, 0, 1")],
)
def test_doors_that_are_missing_or_split_are_no_plan(old, new):
    built = docks.build(small(PAIR, max_volume=40), formulate=pasted(old, new))
    with pytest.raises(RuntimeError, match="exactly one door"):
        built.solve()


@pytest.mark.parametrize("x", ["list(x)", "{(d, s): v for (s, d), v in x.items()}", "{1: 2}"])
def test_variables_under_other_keys_are_refused(x):
    with pytest.raises(DataError, match="Your formulate's x"):
        docks.build(small(PAIR), formulate=pasted('{"x": x}', f'{{"x": {x}}}'))


def test_a_readers_model_with_no_plan_is_not_blamed_on_the_data():
    stricter = pasted("<= data.max_suppliers[door]", "<= 0")
    with pytest.raises(Infeasible, match="Your model has no plan"):
        docks.build(small(PAIR, max_suppliers=2), formulate=stricter).solve()


def test_the_most_travel_is_proven_of_a_plan_that_has_it():
    built = docks.build(small([("s", "Mon", 40), ("t", "Mon", 30)]))
    built.lp.sense = pulp.LpMaximize
    result = built.solve(gap=0)
    assert (result.status, result.objective, result.cost) == ("optimal", 180, 180)
