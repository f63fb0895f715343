"""Units, order, names and idle limits leave the optimum as it is."""

from functools import cache

import pytest

from estiba import Infeasible, docks
from tests.docks.weeks import (
    every_plan,
    random_week,
    small,
)

SOLVERS = {
    "joint": lambda problem: docks.solve(problem, gap=0),
    "exact": lambda problem: docks.solve(problem, "exact", gap=0),
    "model": lambda problem: docks.build(problem).solve(gap=0),
}


def in_other_metres(p, k):
    return p.replace(distances=p.distances.assign(metres=p.distances.metres * k)), k


def at_another_speed(p, k):
    return p.replace(speed=p.speed * k), 1 / k


def in_other_volumes(p, k):
    return p.replace(
        deliveries=p.deliveries.assign(volume=p.deliveries.volume * k),
        doors=p.doors.assign(max_volume=p.doors.max_volume * k),
        slot_volume=p.slot_volume * k,
        trip_volume=p.trip_volume * k,
    ), 1


def reordered_and_renamed(p, _):
    def mixed(table):
        names = {
            c: table[c].map(lambda n: f"n{99 - n}") for c in ("supplier", "door") if c in table
        }
        return table.assign(**names).iloc[::-1]  # the doors' wall is seen from its other end

    names = ("doors", "distances", "deliveries", "windows", "conflicts")
    return p.replace(**{name: mixed(getattr(p, name)) for name in names}), 1


CHANGES = [
    *((c, k) for c in (in_other_metres, at_another_speed, in_other_volumes) for k in (1e-9, 1e9)),
    (reordered_and_renamed, 1),
]


@cache
def weeks():
    """Weeks with a plan, and their optima by brute force."""
    problems = (random_week(seed, all_day=seed % 2) for seed in range(6))
    found = [(p, min(plans)[0]) for p in problems if (plans := list(every_plan(p)))]
    assert len(found) >= 3
    return found[:3]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("change", "k"), CHANGES)
def test_the_optimum_stays_the_same(solver, change, k):
    for problem, best in weeks():
        changed, factor = change(problem, k)
        result = SOLVERS[solver](changed)
        assert (result.objective / factor, result.status) == (pytest.approx(best), "optimal")


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_limit_that_cannot_bind_changes_nothing(solver):
    for problem, _ in weeks():
        bare = problem.replace(doors=problem.doors[["door"]])
        huge = bare.replace(doors=bare.doors.assign(max_volume=1e15, max_suppliers=10**9))
        assert SOLVERS[solver](huge).objective == pytest.approx(SOLVERS[solver](bare).objective)


@pytest.mark.slow
@pytest.mark.parametrize(("change", "k"), CHANGES[:2] + CHANGES[4:6])
def test_a_real_week_keeps_its_bound(change, k):
    changed, factor = change(docks.example(contamination=True), k)
    result = docks.solve(changed, gap=0.002)
    assert (result.bound / factor, result.status) == (pytest.approx(3662.8, abs=0.1), "optimal")


@pytest.mark.parametrize("k", [1e-9, 1e9])
def test_the_checker_and_the_causes_see_a_full_door_in_any_unit(k):
    problem = small([("s", "Mon", 20), ("t", "Tue", 20)], doors=1, max_volume=40)
    plan = docks.solve(problem)
    tight, _ = in_other_volumes(problem.replace(doors=problem.doors.assign(max_volume=39)), k)
    assert docks.check(tight, plan).violations[0].startswith("volume")
    with pytest.raises(Infeasible, match="m³ in the week"):
        docks.solve(tight)
