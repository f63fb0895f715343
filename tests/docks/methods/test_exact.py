import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import Infeasible, docks
from estiba.docks.methods import insertion
from tests.docks.weeks import every_plan, random_week, small


def agrees_with_brute_force(problem):
    plans = list(every_plan(problem))
    for solve in (lambda: docks.solve(problem, gap=0), lambda: docks.build(problem).solve(gap=0)):
        if plans:
            result = solve()
            assert result.objective == pytest.approx(min(plans)[0])
            assert (result.status, result.gap) == ("optimal", 0)
        else:
            with pytest.raises(Infeasible, match=r"\d"):
                solve()


@pytest.mark.slow
@pytest.mark.parametrize("all_day", [False, True])
@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_the_optimum_is_that_of_brute_force(all_day, seed):
    agrees_with_brute_force(random_week(seed, all_day))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_the_exact_timetable_makes_up_for_a_board_that_gives_up(seed, monkeypatch):
    monkeypatch.setattr(insertion, "RESHUFFLES", 0)
    agrees_with_brute_force(random_week(seed, all_day=seed % 2))


def test_a_limit_holds_to_finer_than_the_solver_can_see():
    problem = small([("s", "Mon", 10), ("t", "Mon", 20)], doors=2, max_volume=30 - 1e-7)
    assert docks.build(problem).solve(gap=0).assignment.door.tolist() == ["B", "A"]
