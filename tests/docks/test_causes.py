import pandas as pd
import pytest

from estiba import DataError, Infeasible, docks
from estiba.docks.methods import arrays as week
from estiba.docks.methods import joint
from tests.docks.weeks import conflicts, small, windows

ONE = small([("s", "Mon", 20)], doors=2)
THREE = [(name, "Mon", 20) for name in "abc"]
TWO_ZONES = pd.concat([ONE.deliveries, ONE.deliveries.assign(zone="y")])
SPLIT = ONE.replace(deliveries=TWO_ZONES, distances=ONE.distances.assign(zone=["y", "z"]))


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (small([("s", "Mon", 61)]), "s's visit on Mon is longer than the day: it needs 7 slots"),
        (
            small([("s", "Mon", 50)], max_volume=[10, 45, 20]),
            "larger than any door.* 50 m³.* 45 m³",
        ),
        (
            small(THREE, doors=1, slots_per_day=5),
            "6 slots on Mon, and the one open door can give 5",
        ),
        (
            SPLIT.replace(doors=ONE.doors.assign(closed=[True, False])),
            "Zone y has no distance .* 20 forklift trips",
        ),
        (
            SPLIT,
            "no open door has a distance to all 2 of its zones",
        ),
        (small(THREE, doors=2, max_suppliers=1), "3 suppliers, and the 2 open doors can give 2"),
        (small(THREE, doors=2, max_volume=25), "60 m³ in the week.* 50"),
        (small(THREE, doors=2, slots_per_day=3), "1 more slots on Mon at door [AB]"),
        (small(THREE, doors=2, max_volume=35), "5 more m³ in the week at door [AB]"),
        (ONE.replace(doors=ONE.doors.assign(closed=True)), "None of the 2 doors is open"),
        (ONE.replace(windows=windows(("s", None, 6, 6))), "would end in slot 7"),
        (
            small(THREE, doors=2, windows=windows(*[(s, None, 2, 2) for s in "abc"])),
            "6 slots from 2 to 3 on Mon",
        ),
        (
            small(
                [("bread", "Mon", 10, "food"), ("soap", "Mon", 10, "cleaning")],
                doors=2,
                conflicts=conflicts(("food", "cleaning")),
                windows=windows(("bread", None, 3, 3), ("soap", None, 3, 3)),
            ),
            "no timetable.* on Mon, bread .* soap",
        ),
    ],
)
def test_the_cause_is_named(problem, cause):
    with pytest.raises(Infeasible, match=cause):
        docks.solve(problem)


def test_a_week_too_large_for_the_exact_model_still_names_its_limits(monkeypatch):
    monkeypatch.setattr(joint, "QUICK_PAIRS", 0)
    monkeypatch.setattr(joint, "EXACT_PAIRS", 0)
    problem = small(THREE, doors=3, slots_per_day=4)
    with pytest.raises(Infeasible, match="4 slots on Mon at door A"):
        docks.solve(problem.replace(distances=problem.distances[:1]))


def test_bad_input_is_refused(monkeypatch):
    with pytest.raises(DataError, match=r"latest_start.*before earliest_start, 4"):
        ONE.replace(windows=windows(("s", None, 4, 3)))
    with pytest.raises(DataError, match="nobody"):
        ONE.replace(windows=windows(("nobody", None, 1, 3)))
    with pytest.raises(DataError, match="nothing to plan"):
        small([("s", "Mon", 0)])
    with pytest.raises(DataError, match="two_phase"):
        docks.solve(ONE, "two-phase")
    monkeypatch.setattr(week, "MOST_CELLS", 1)
    with pytest.raises(DataError, match="the limit is 1"):
        docks.solve(ONE)
