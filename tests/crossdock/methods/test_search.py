import signal

import pytest

from estiba import DataError, crossdock
from estiba.crossdock.methods.search import annealing

pytestmark = pytest.mark.slow
MEDIUM = crossdock.generate(5, 8, 4, seed=3)


@pytest.mark.parametrize(
    "change",
    [{}, {"charge": "per_unit"}, {"locations": MEDIUM.locations.assign(max_products=2)}],
    ids=["per route", "per unit", "shared"],
)
def test_it_beats_the_rules_and_comes_near_the_optimum(change):
    problem = MEDIUM.replace(**change)
    rule, found, best = (
        crossdock.solve(problem, method, time_limit=600)
        for method in ("nearest", "search", "tight")
    )
    assert 0.85 * best.objective < found.bound <= best.objective
    assert best.bound <= found.objective < min(rule.objective, 1.01 * best.objective)


def test_it_finds_a_plan_by_itself_where_both_rules_are_stuck():
    paper = crossdock.example()
    places = paper.locations.assign(capacity=[49, 20, 20, 30, 30])
    problem = paper.replace(locations=places, changeover="next_period")
    for rule in ("nearest", "open_first"):
        with pytest.raises(DataError, match="stuck"):
            crossdock.solve(problem, rule)
    assert crossdock.solve(problem, "search", time_limit=600).method == "search"


def test_a_seed_repeats_under_either_name():
    one, other = (crossdock.solve(MEDIUM, name, time_limit=600) for name in ("search", "rolling"))
    assert one.putaway.equals(other.putaway)
    assert (one.bound, other.method) == (other.bound, "rolling")


def test_an_interrupt_keeps_the_best_plan(monkeypatch):
    anneal, calls = annealing.anneal, []

    def interrupted(*args):
        anneal(*args)
        calls.append(args)
        if len(calls) == 5:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(annealing, "anneal", interrupted)
    result = crossdock.solve(MEDIUM, "search", time_limit=600)
    assert len(calls) == 5
    assert result.bound < result.objective < crossdock.solve(MEDIUM, "nearest").objective
