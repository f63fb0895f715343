"""A reader pastes model.py into a cell, changes it, and passes it to ``build``."""

import inspect
import io
import re

import pulp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import DataError, DataNotice, Infeasible, crossdock, solver
from estiba.crossdock import model as source
from estiba.crossdock import plots
from tests.crossdock.small import brute_force, tiny
from tests.notebooks.cells import run_until

PAPER = crossdock.example()


def pasted(*without):
    """The ``formulate`` of a copy of the file, with the lines of some rules deleted."""
    text = inspect.getsource(source)
    for rule in without:
        text, deleted = re.subn(rf'    add\(lp, "{rule.replace(" ", "_")}", .*\n', "", text)
        assert deleted == 1
    names = {}
    exec(text, names)
    return names["formulate"]


@pytest.mark.slow
def test_the_copy_gives_the_papers_optimum():
    result = crossdock.build(PAPER, formulate=pasted()).solve()
    assert (result.method, result.status, result.objective) == ("own", "optimal", 47375.5)


@pytest.mark.slow
@settings(max_examples=4, deadline=None)
@given(st.integers(0, 10**6), st.booleans())
def test_the_copy_against_brute_force(seed, shared):
    problem = tiny(seed, shared)
    model = crossdock.build(problem, formulate=pasted())
    if (best := brute_force(problem)) is None:
        with pytest.raises(Infeasible, match="Your model has no plan"):
            model.solve()
    else:
        assert model.solve(gap=0).objective == pytest.approx(best)


# Each with a terminal on which the rules cost something.
DELETIONS = [
    (["one product", "changeover"], 3, False),
    (["max products", "changeover"], 9, True),
    (["changeover"], 8, False),
    (["capacity"], 4, False),
    (["route"], 3, False),
    (["door"], 4, False),
    (["capacity", "one product", "changeover"], 15, False),
]


@pytest.mark.slow
@pytest.mark.parametrize(("rules", "seed", "shared"), DELETIONS, ids=str)
def test_deleting_a_rule_gives_the_optimum_of_the_looser_problem(rules, seed, shared):
    problem = tiny(seed, shared)
    model = crossdock.build(problem, formulate=pasted(*rules))
    result = model.solve(gap=0, waive=rules)
    assert (result.status, result.objective) == ("optimal", brute_force(problem, rules))
    assert any(line.startswith(rules[0]) for line in result.violations)
    with pytest.raises(RuntimeError, match=f"withheld(.|\n)*'{rules[0]}'"):
        model.solve(gap=0)
    result.to_excel(io.BytesIO())
    for figure in (plots.plan(result), *(plots.floor(result, t) for t in problem.periods)):
        assert figure.data


def test_every_rule_that_can_be_waived_has_its_line():
    for name, rule in crossdock.RULES.items():
        if not rule.fixed:
            assert callable(pasted(name))


def test_trucks_may_leave_short_once_loading_is_waived():
    problem = crossdock.generate(2, 4, 2)
    roomy = problem.locations.assign(capacity=500, kind="storage")
    model = crossdock.build(problem.replace(locations=roomy), formulate=pasted("loading"))
    model.lp += pulp.lpSum(model.picks.values()) == 0
    kept = model.solve(waive=["loading"]).inventory.query("period == 2")
    assert kept.quantity.sum() == problem.arrivals.quantity.sum()


@pytest.mark.slow
def test_counting_refuses_no_terminal_for_a_readers_model():
    cramped = PAPER.replace(locations=PAPER.locations.assign(capacity=[10, 10, 10, 30, 30]))
    with pytest.raises(Infeasible, match="runs out of locations"):
        crossdock.build(cramped)
    model = crossdock.build(cramped, formulate=pasted("capacity", "route"))
    assert model.solve(waive=["capacity", "route"], gap=0.5).violations


@pytest.mark.parametrize("rule", ["door", "capacity"])
def test_a_large_floor_draws_stock_where_there_is_no_room(rule):
    problem = crossdock.generate(9, 9, 1)
    places = problem.locations
    places.loc[0, "capacity"] = 0
    model = crossdock.build(
        problem.replace(locations=places), formulate=pasted(rule, "route", "one product")
    )
    place = 9 if rule == "door" else 1
    model.lp += pulp.lpSum(w for (_, at, _), w in model.inventory.items() if at == place) >= 1
    result = model.solve(waive=[rule, "route", "one product"], gap=0.9)
    assert plots.plan(result).data
    assert plots.floor(result).data


def test_a_reader_gets_the_limits_as_they_were_written():
    huge = PAPER.replace(locations=PAPER.locations.assign(capacity=10**6, max_products=50))
    data = crossdock.build(huge, formulate=pasted()).data
    assert (data.capacity[1], data.max_products[1]) == (10**6, 50)


def test_the_pruned_model_proves_nothing_once_a_rule_is_waived():
    with pytest.warns(DataNotice, match="leaves out variables"):
        assert crossdock.build(PAPER).solve(waive=["capacity"], gap=0.5).bound is None
    with pytest.raises(DataError, match="can't be waived"):
        crossdock.build(PAPER).solve(waive=["stock"])


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda picks: list(picks.values()), "not as list"),
        (lambda picks: dict.fromkeys(picks, 0), "holds int"),
        (lambda picks: {key[1:]: y for key, y in picks.items()}, "the problem has no"),
        (lambda picks: {(9, *key[1:]): y for key, y in picks.items()}, r"has no \(9, "),
    ],
)
def test_variables_that_hold_no_plan_are_refused(spoil, words):
    def mine(lp, data):
        variables = source.formulate(lp, data)
        return variables | {"picks": spoil(variables["picks"])}

    with pytest.raises(DataError, match=f"'picks' as a dictionary.*{words}"):
        crossdock.build(PAPER, formulate=mine)


def test_one_model_at_a_time():
    with pytest.raises(DataError, match="either method='published' or formulate"):
        crossdock.build(PAPER, "published", formulate=source.formulate)


@pytest.mark.slow
def test_the_model_of_the_class_agrees_with_the_librarys():
    names = run_until("01_crossdock", "ours")
    small = names["small"]
    assert solver.solve(names["ours"].lp).objective == crossdock.solve(small).objective == 570
    for capacity in ([12, 15, 30], [19, 10, 4]):  # loads must be split, and routes are limited
        changed = small.replace(locations=small.locations.assign(capacity=capacity))
        names["k"] = dict(zip(changed.locations.location, capacity, strict=True))
        theirs = names["new_model"]()
        for family in (
            "cost",
            "serve_trucks",
            "balance",
            "pay_for_routes",
            "assign",
            "one_product",
        ):
            names[family](theirs)
        assert solver.solve(theirs.lp).objective == crossdock.solve(changed).objective != 570
