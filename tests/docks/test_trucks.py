"""Named trucks, and windows given as times of day."""

import pandas as pd
import pytest

from estiba import DataError, Infeasible, docks
from estiba.docks import plots
from estiba.errors import DataNotice
from estiba.exports import Importer
from tests.docks.weeks import every_plan, random_week, small, windows


def fleet(trucks, **more):
    problem = small([("Acme", "Mon", 30)], **more)
    lines = problem.deliveries.loc[[0] * len(trucks)].assign(truck=pd.array(trucks, dtype=object))
    return problem.replace(deliveries=lines)


@pytest.mark.parametrize(("trucks", "doors"), [(5, 1), (11, 2)])
def test_each_line_of_a_gate_log_can_be_a_visit(trucks, doors):
    site = small([("Acme", "Mon", 30)], doors=6, slots_per_day=30)
    arrivals = pd.date_range("2026-03-02 08:00", "2026-03-02 16:00", trucks)
    columns = {"supplier": "Carrier", "day": "Gate in", "zone": "=z", "volume": 30, "truck": "#"}
    importer = Importer(docks, deliveries=columns, period="day")
    log = pd.DataFrame({"Carrier": "Acme", "Gate in": arrivals})
    result = docks.solve(importer.read(log, into=site).problem)
    assert result.timetable.slots.tolist() == [3] * trucks
    assert result.timetable.truck.nunique() == trucks
    assert result.timetable.door.nunique() == doors


def test_trucks_with_no_names_are_one_visit_and_the_error_says_what_to_do():
    with pytest.raises(Infeasible, match="column truck"):
        docks.solve(small([("Acme", "Mon", 30 + extra) for extra in range(3)]))
    assert "truck" not in docks.solve(fleet([None])).timetable


@pytest.mark.parametrize("seed", range(4))
def test_trucks_are_planned_as_brute_force_plans_suppliers(seed):
    problem = random_week(seed)

    def as_trucks(table):
        return table.assign(truck=table.supplier, supplier="Acme")

    with pytest.warns(DataNotice, match="counts as one"):
        named = problem.replace(
            deliveries=as_trucks(problem.deliveries), windows=as_trucks(problem.windows)
        )
    if plans := list(every_plan(problem)):
        assert docks.solve(named, gap=0).objective == pytest.approx(min(plans)[0])
    else:
        with pytest.raises(Infeasible):
            docks.solve(named)


def test_trucks_survive_files_figures_and_every_method(tmp_path):
    problem = fleet([1, "<b>", None])
    problem.write(tmp_path / "week")
    assert docks.read(tmp_path / "week") == problem
    for method in ("two_phase", "nearest", "first_free", "joint"):
        result = docks.solve(problem, method)
    assert result.objective == 120
    assert {"Acme", "Acme (truck 1)", "Acme (truck <b>)"} < set(result.grid("Mon").stack())
    assert "<b>" not in "".join(plots.day(result, "Mon").data[0].hovertext)
    result.to_excel(tmp_path / "plan.xlsx")
    compared = result.against(tmp_path / "plan.xlsx")
    assert (compared.saving, compared.today.ok) == (0, True)
    assert len(docks.priority_timetable(problem, result.assignment)) == 3


def test_a_rule_of_ones_own_can_name_a_truck():
    model = docks.build(fleet(["T1", "T2"]))
    model.lp += model.x[("Acme", "T2"), "C"] >= 1
    assert model.solve().assignment.to_numpy().tolist() == [
        ["Acme", "T1", "A"],
        ["Acme", "T2", "C"],
    ]


def test_a_suppliers_door_today_holds_for_its_other_trucks():
    result = docks.solve(fleet(["T1", "T2", "T3"]))
    today = pd.DataFrame({"supplier": "Acme", "truck": [None, "T3"], "door": ["B", "C"]})
    assert result.against(today).today.objective == 60 + 60 + 90
    with pytest.raises(DataError, match=r"row 1: the problem has no Acme \(truck T9\)"):
        result.against(today.replace("T3", "T9"))


def test_a_plans_own_truck_column_means_nothing_to_a_week_without_trucks():
    result = docks.solve(small([("s", "Mon", 10)]))
    assert docks.check(result.problem, result, timetable=result.timetable.assign(truck="X")).ok


def test_a_trucks_own_window_overrides_its_suppliers():
    booked = windows(("Acme", None, 4, 4), ("Acme", None, 1, 1)).assign(truck=[None, "T2"])
    problem = fleet(["T1", "T2"]).replace(windows=booked)
    assert docks.solve(problem).timetable.set_index("truck").start.to_dict() == {"T2": 1, "T1": 4}
    with pytest.warns(DataNotice, match="match no visit"):
        problem.replace(windows=booked.replace("T2", "T9"))


NIGHT = {"opening_hour": 22, "slot_minutes": 60}


@pytest.mark.parametrize(
    ("earliest", "latest", "settings", "starts"),
    [
        ("08:20", "09:00", {}, [2, 3, 4]),
        ("8:10", "8:50", {}, [2, 3]),
        ("00:00", "08:00", {}, [1]),
        ("09:20", "24:00", {}, [5, 6]),
        (3, "09:00", {}, [3, 4]),
        (None, "08:20", {}, [1, 2]),
        ("23:00", "01:00", NIGHT, [2, 3, 4]),
        ("21:00", "22:00", NIGHT, [1]),
        ("02:00", "07:00", NIGHT, [5, 6]),
    ],
)
def test_a_window_in_times_of_day_holds_the_slots_that_start_in_it(
    earliest, latest, settings, starts
):
    problem = small([("s", "Mon", 10)], windows=windows(("s", None, earliest, latest)), **settings)
    result = docks.solve(problem)
    assert result.timetable.start.tolist() == starts[:1]
    tried = {start: result.timetable.assign(start=start) for start in range(1, 7)}
    kept = [start for start in tried if docks.check(problem, result, timetable=tried[start]).ok]
    assert kept == starts


@pytest.mark.parametrize("name", ["week", "week.xlsx"])
def test_times_of_day_stay_times_when_saved_or_when_the_slots_change(name, tmp_path):
    problem = small([("s", "Mon", 10)], windows=windows(("s", None, "09:00", "09:00")))
    problem.write(tmp_path / name)
    halves = docks.read(tmp_path / name).replace(slot_minutes=30)
    assert docks.solve(halves).timetable.start.tolist() == [3]


@pytest.mark.parametrize("window", [("08:10", "08:10"), ("09:00", "08:20"), (None, "07:00")])
def test_a_window_in_which_no_slot_starts_is_refused(window):
    with pytest.raises(DataError, match=r"latest_start.*no slot.*08:00 and every 20 minutes"):
        small([("s", "Mon", 10)], windows=windows(("s", None, *window)))


def test_an_older_table_whose_own_truck_column_holds_no_names_still_loads():
    problem = small([("s", "Mon", 10)])
    with pytest.warns(DataNotice, match="truck.* not used"):
        older = problem.replace(deliveries=problem.deliveries.assign(truck="#N/A"))
    assert "truck" not in docks.solve(older).timetable
