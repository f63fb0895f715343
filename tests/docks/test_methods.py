import io
import pickle

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import DataError, Infeasible, docks
from estiba.docks.methods import exact
from estiba.docks.methods import insertion as board
from estiba.docks.methods.arrays import tabulate
from estiba.docks.methods.joint import relaxation
from estiba.docks.methods.joint import ruin_and_recreate as joint
from estiba.docks.methods.limits import all_limits
from estiba.errors import DataNotice
from tests.docks.weeks import conflicts, every_plan, random_week, small, windows


def agrees_with_brute_force(seed):
    problem = random_week(seed)
    plans = list(every_plan(problem))
    for solve in (lambda: docks.solve(problem, gap=0), lambda: docks.build(problem).solve(gap=0)):
        if plans:
            result = solve()
            assert result.objective == pytest.approx(min(plans)[0])
            assert (result.status, result.gap) == ("optimal", 0)
        else:
            with pytest.raises(Infeasible, match=r"\d"):
                solve()


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_the_optimum_is_that_of_brute_force(seed):
    agrees_with_brute_force(seed)


@pytest.mark.parametrize("seed", range(12))
def test_the_exact_timetable_makes_up_for_a_board_that_gives_up(seed, monkeypatch):
    monkeypatch.setattr(board, "RESHUFFLES", 0)
    agrees_with_brute_force(seed)


@pytest.mark.parametrize("seed", range(10))
def test_fewest_doors_and_savings_are_those_of_brute_force(seed):
    problem = random_week(seed)
    if not (plans := list(every_plan(problem))):
        with pytest.raises(Infeasible):
            docks.fewest_doors(problem)
        return
    fewest = docks.fewest_doors(problem)
    assert fewest.proven
    assert fewest.count == min(used for _, used in plans) == fewest.result.assignment.door.nunique()
    table = docks.door_savings(problem, gap=0)
    best = [min(travel for travel, used in plans if used <= count) for count in table.doors]
    assert table.doors.tolist() == list(range(fewest.count, (~problem.doors.closed).sum() + 1))
    assert table.travel.tolist() == pytest.approx(best)
    assert table.saving[1:].tolist() == pytest.approx(-np.diff(best))
    assert (table.used.map(len) <= table.doors).all()


def test_trips_round_up_by_zone_on_the_week_and_slots_by_day():
    lines = [
        ("s", "Mon", "z", 0.1),
        ("s", "Tue", "z", 2.7),
        ("s", "Wed", "z", 0.2),
        ("s", "Tue", "y", 7.4),
    ]
    problem = small([("s", "Mon", 1)], doors=1).replace(
        deliveries=pd.DataFrame(lines, columns=["supplier", "day", "zone", "volume"]),
        distances=pd.DataFrame({"door": "A", "zone": ["z", "y"], "metres": [200, 2000]}),
    )
    result = docks.solve(problem)
    assert result.objective == pytest.approx(3 * 1 + 8 * 10)
    assert result.timetable.slots.tolist() == [1, 2, 1]
    assert result.workload[["pallets", "travel"]].sum().tolist() == pytest.approx([11, 83])
    assert docks.solve(problem.replace(speed=6, trip_volume=2)).objective == pytest.approx(84)


def test_loose_cargo_takes_longer_and_makes_no_more_trips():
    problem = small([("s", "Mon", 25)])
    loose = problem.replace(deliveries=problem.deliveries.assign(palletised=False))
    assert docks.solve(loose).timetable.slots.tolist() == [5]
    assert docks.solve(loose).objective == docks.solve(problem).objective


def test_a_supplier_who_brings_nothing_needs_no_door():
    result = docks.solve(small([("s", "Mon", 5), ("idle", "Tue", 0)]))
    assert result.assignment.supplier.tolist() == ["s"]
    assert (result.grid("Tue") == "").all().all()


def test_a_closed_door_keeps_its_neighbours_apart():
    lines = [("bread", "Mon", 60, "food"), ("bleach", "Mon", 50, "cleaning")]
    problem = small(lines, conflicts=conflicts(("food", "cleaning")))
    closed = problem.replace(doors=problem.doors.assign(closed=[False, True, False]))
    assert docks.solve(closed).assignment.door.tolist() == ["A", "C"]


def test_a_days_own_window_overrides_the_general_one():
    booked = windows(("s", "Tue", 2, 2), ("s", None, 5, None))
    result = docks.solve(small([("s", "Mon", 20), ("s", "Tue", 20)], windows=booked))
    assert result.timetable.start.tolist() == [5, 2]


@pytest.mark.parametrize("seed", range(3))
def test_two_camps_always_fit_once_the_limits_hold(seed):
    week = tabulate(docks.generate(60, 4, seed=seed, contamination=True))
    limits, rng = all_limits(week), np.random.default_rng(seed)
    empty = board.Board(week, limits)
    tried = 0
    for s in rng.permutation(60):
        for d in rng.permutation(np.flatnonzero(limits.open_to(empty.room, s)))[:1]:
            assert empty.add(s, d)
            tried += 1
    assert tried > 50


def test_two_phase_overflows_and_says_so():
    problem = small([("rare", "Mon", 40), ("often", "Mon", 30), ("often", "Tue", 5)])
    thesis = docks.solve(problem, "two_phase")
    assert thesis.timetable.query("day == 'Mon'").supplier.tolist() == ["often", "rare"]
    assert docks.check(problem, thesis).violations == ["closing: door A on Mon runs to slot 7 of 6"]
    assert thesis.status == "feasible"
    assert "can't be worked" in repr(thesis) and "be worked" in thesis._repr_html_()
    assert thesis.grid("Mon").A.tolist() == ["often"] * 3 + ["rare"] * 4
    assert docks.solve(problem).objective == thesis.objective + 35
    assert docks.priority_timetable(problem, thesis.assignment).equals(thesis.timetable)
    with pytest.raises(DataError, match="often needs one of"):
        docks.priority_timetable(problem, thesis.assignment[:1])
    with pytest.raises(DataError, match="more than one row"):
        docks.priority_timetable(problem, pd.concat([thesis.assignment] * 2))


def test_rules_of_thumb_follow_their_own_order():
    problem = small([("first", "Mon", 30), ("large", "Mon", 40)])
    assert docks.solve(problem, "first_free").assignment.door.tolist() == ["A", "B"]
    assert docks.solve(problem, "nearest").assignment.door.tolist() == ["B", "A"]
    tight = small([(s, "Mon", v) for s, v in enumerate([20, 20, 40, 40])], doors=2)
    with pytest.raises(DataError, match="may still exist"):
        docks.solve(tight, "first_free")
    assert docks.solve(tight).status == "optimal"


def test_an_analysts_rule_and_cost_are_honoured():
    model = docks.build(small([("a b", "Mon", 10), ("a_b", "Mon", 20)]))
    model.lp += model.x["a b", "A"] + model.x["a_b", "A"] <= 1
    assert model.solve().assignment.door.tolist() == ["B", "A"]
    model.lp.setObjective(model.lp.objective + 4 * model.x["a b", "B"])
    assert model.solve().objective == 44
    model.lp += model.x["a b", "A"] + model.x["a_b", "A"] >= 2
    with pytest.raises(Infeasible, match="Constraints added: 2"):
        model.solve()


def test_an_analysts_rule_is_blamed_only_if_the_data_has_a_plan(monkeypatch):
    monkeypatch.setattr(exact, "first_plan", lambda empty, _: (empty, None))  # no plan to go by
    for volumes, cause in (([30, 30, 20, 20], "rules added"), ([40, 40, 30], "can't be shared")):
        model = docks.build(small([(s, "Mon", v) for s, v in enumerate(volumes)], doors=2))
        model.lp += model.x[0, "A"] + model.x[0, "B"] <= 0
        with pytest.raises(Infeasible, match=cause) as error:
            model.solve()
        assert "own constraints" not in str(error.value)


def test_conflicts_that_look_like_slips_get_a_notice():
    problem = small([("bread", "Mon", 10, "food"), ("soap", "Mon", 10, "bleach")])
    with pytest.warns(DataNotice, match="did you mean 'bleach'"):
        docks.solve(problem.replace(conflicts=conflicts(("food", "blech"))))
    problem = problem.replace(conflicts=conflicts(("food", "bleach")))
    with pytest.warns(DataNotice, match="no delivery says"):
        docks.solve(problem.replace(deliveries=problem.deliveries.drop(columns="goods")))


def test_two_times_on_one_date_are_not_two_days():
    early, late = pd.Timestamp("2021-06-14 08:00"), pd.Timestamp("2021-06-14 10:00")
    with pytest.raises(DataError, match="leave out the time of day"):
        small([("s", early, 60), ("t", late, 60)], doors=1)


def test_a_week_with_every_rule_gets_a_checked_plan():
    problem = docks.generate(contamination=True, loose=0.2, booked=0.2)
    result = docks.solve(problem, gap=0.01)
    assert docks.check(problem, result).ok
    assert result.gap <= 0.01
    assert result.timetable.equals(docks.solve(problem, gap=0.01).timetable)


def test_estimated_tolls_lead_to_the_same_bound(monkeypatch):
    problem = docks.generate(90, 6, contamination=True)
    plain = docks.solve(problem, gap=0.5)
    monkeypatch.setattr(relaxation, "LARGE", 0)
    assert docks.solve(problem, gap=0.5).bound == pytest.approx(plain.bound)


def test_an_interrupt_keeps_the_best_plan(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(joint, "_ruin", interrupt)
    assert docks.solve(docks.example(), "exact", gap=0).status == "feasible"


def test_no_time_gives_a_plan_if_the_rule_of_thumb_has_one():
    assert docks.solve(docks.example(), time_limit=1e-9).status == "feasible"
    volumes = [30, 30, 20, 20, 20, 20]  # largest first fills 3 + 3, and then two 2s are left over
    tight = small([(s, "Mon", v) for s, v in enumerate(volumes)], doors=2, slots_per_day=7)
    with pytest.raises(TimeoutError, match="may exist"):
        docks.solve(tight, time_limit=1e-9)


def test_the_workbook_has_a_grid_for_each_day_and_keeps_names_as_text():
    problem = small([("=1+1", "a/b", 20), (7, "a?b", 5)], doors=1, opening_hour=8.5)
    result = pickle.loads(pickle.dumps(docks.solve(problem)))
    result.to_excel(buffer := io.BytesIO())
    book = openpyxl.load_workbook(buffer)
    assert {"1 a_b", "2 a_b", "assignment", "timetable"} <= set(book.sheetnames)
    rows = list(book["1 a_b"].values)
    assert rows[:3] == [("slot", "time", "A"), (1, "08:30", "=1+1"), (2, "08:50", "=1+1")]
    assert not rows[3][2]
    assert book["1 a_b"]["C2"].data_type == "s"
    with pytest.raises(DataError, match="no day 'Sunday'"):
        result.grid("Sunday")


def test_days_may_be_dates():
    monday = pd.Timestamp("2021-06-14")
    problem = small([("s", monday, 20)], windows=windows(("s", monday, 3, 3)))
    assert docks.solve(problem).grid("2021-06-14").A.tolist() == ["", "", "s", "s", "", ""]
