import signal
import subprocess
import sys

import numpy as np
import pytest

from estiba import docks
from estiba.core import growing
from estiba.core.run import Run
from estiba.docks.methods import bound, insertion, joint
from estiba.docks.methods.arrays import prepare
from estiba.docks.methods.joint.annealing import anneal
from estiba.docks.result import tabulate
from tests.docks.weeks import booked_week, every_plan, random_week, small


@pytest.mark.parametrize("seed", range(3))
def test_two_camps_always_fit_once_the_limits_hold(seed):
    week = prepare(docks.generate(60, 4, seed=seed, contamination=True))
    empty, rng = joint.empty_board(week), np.random.default_rng(seed)
    limits = empty.limits
    tried = 0
    for s in rng.permutation(60):
        for d in rng.permutation(np.flatnonzero(limits.open_to(empty.room, s)))[:1]:
            assert empty.add(s, d)
            tried += 1
    assert tried > 50


@pytest.mark.slow
def test_a_week_with_every_rule_gets_a_checked_plan():
    problem = docks.generate(contamination=True, loose=0.2, booked=0.2)
    result = docks.solve(problem, gap=0.01)
    assert docks.check(problem, result).ok
    assert result.gap <= 0.01
    assert result.timetable.equals(docks.solve(problem, gap=0.01).timetable)


def test_estimated_tolls_lead_to_the_same_bound(monkeypatch):
    problem = docks.generate(90, 6, contamination=True)
    plain = docks.solve(problem, gap=0.5)
    monkeypatch.setattr(bound, "LARGE", 0)
    assert docks.solve(problem, gap=0.5).bound == pytest.approx(plain.bound)


def test_no_time_gives_a_plan_if_the_rule_of_thumb_has_one(monkeypatch):
    monkeypatch.setattr(insertion, "GRACE", 60)
    assert docks.solve(docks.example(), time_limit=1e-9).status == "feasible"
    volumes = [30, 30, 20, 20, 20, 20]  # largest first fills 3 + 3, and then two 2s are left over
    tight = small([(s, "Mon", v) for s, v in enumerate(volumes)], doors=2, slots_per_day=7)
    with pytest.raises(TimeoutError, match="may exist"):
        docks.solve(tight, time_limit=1e-9)


def test_an_interrupt_keeps_the_best_plan(monkeypatch):
    monkeypatch.setattr(bound.Relaxation, "solve", lambda *_: signal.raise_signal(signal.SIGINT))
    assert docks.solve(docks.example(), "exact", gap=0).status == "feasible"


@pytest.mark.slow
def test_a_booked_week_that_defeats_the_first_plan_is_planned():
    problem = booked_week(1, doors=12)
    with Run.start(600) as run:
        assert (joint.empty_board(prepare(problem)).fill(run).door < 0).any()
    assert docks.solve(problem, gap=0.05, time_limit=600).status == "optimal"


@pytest.mark.slow
@pytest.mark.parametrize("all_day", [False, True])
def test_annealing_alone_keeps_every_rule_and_finds_the_optimum(all_day):
    solved = 0
    for problem in (random_week(seed, all_day) for seed in range(10)):
        if plans := list(every_plan(problem)):
            week, best = prepare(problem), min(plans)[0]
            with Run.start(600) as run:
                *_, plan = anneal(joint.empty_board(week), 0, 1, run)
            made = tabulate(week, plan)
            report = docks.check(
                problem, {name: made[name] for name in ("assignment", "timetable")}
            )
            assert (report.violations, report.objective) == ([], pytest.approx(best))
            solved += 1
    assert solved >= 4


def test_the_weekly_model_can_be_annealed_too(monkeypatch):
    monkeypatch.setattr(joint, "QUICK_PAIRS", 0)
    monkeypatch.setattr(joint, "_prove", lambda *_: None)
    lines = [(s, "Mon", v) for s, v in enumerate([30, 30, 20, 20, 20, 20])]
    result = docks.solve(small(lines, doors=2, max_volume=70), "two_phase")
    assert result.door_use.volume.tolist() == [70, 70]


def test_a_relaxation_that_overruns_leaves_the_rule_of_thumbs_plan(monkeypatch):
    def overrun(_program, clock):
        signal.raise_signal(signal.SIGINT)
        raise clock.no_plan()

    monkeypatch.setattr(growing.GrowingProgram, "solve", overrun)
    problem = small([("first", "Mon", 30), ("large", "Mon", 40)])
    assert docks.solve(problem).objective == 100


@pytest.mark.slow
def test_a_readers_own_solve_on_two_threads_leaves_the_bound_as_it_was():
    program = """
import highspy
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.setOptionValue("threads", 2)
highs.maximize(highs.addIntegral(ub=4))
from estiba import docks
print(docks.solve(docks.example(), gap=0.05).bound)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert float(done.stdout) == pytest.approx(docks.solve(docks.example(), gap=0.05).bound)
