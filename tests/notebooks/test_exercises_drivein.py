"""Plausible wrong answers to the drive-in exercises, and the claims that its prose makes."""

import pytest

from estiba import drivein
from exercises import drivein as exercises

SMALL = [11, 9, 12, 8, 7, 10]


def plans(rule):
    racks = (drivein.generate("random", lanes=4, levels=3, depth=4, seed=s) for s in range(5))
    return [exercises.drive(rack, rule) for rack in racks]


WRONG = {
    "read_rack": (lambda: "GJ", "lower levels"),
    "better_rule": (lambda: plans(exercises.fewest_blocked), "miss least"),
    "heavy_pallet": (lambda: drivein.solve(exercises.six_pallets(SMALL)), "still goes up"),
    "worse_than_fifo": (lambda: [12, 11, 10, 9, 8, 7], "makes 0 reshuffles, and FIFO makes 4"),
    "shuttle_rack": (lambda: lambda front, back: front.position > back.position, "its own cart"),
    "notice": (lambda: 2, "too short"),
}


@pytest.mark.parametrize(
    ("name", "answer", "words"),
    [
        ("read_rack", "EFGHIJKL", "no nearer"),
        ("read_rack", "DGHIJKL", "on the truck"),
        ("read_rack", ["g", "h", "i", "j", "k", "l"], "Right"),
        ("better_rule", [1, 2], "five plans"),
        ("worse_than_fifo", [7] * 6, "once"),
        ("shuttle_rack", lambda a, b: a.level == b.level and a.position < b.position, "Look again"),
        ("notice", 6, "less notice"),
    ],
)
def test_other_answers(name, answer, words):
    assert words in repr(getattr(exercises, name).check(answer))


def test_the_rules_of_thumb_fall_short_on_the_small_rack():
    small = exercises.six_pallets(SMALL)
    rules = (lambda place, *_: (place.position, -place.level), exercises.fewest_blocked)
    assert [drivein.check(small, exercises.drive(small, r)).objective for r in rules] == [3, 2]
    assert drivein.solve(small).objective == 1


def test_the_plan_for_the_week_lifts_only_opening_stock_and_each_pallet_once():
    week = drivein.example()
    plan = drivein.solve(week)
    lifted = plan.moves.query("action == 'lift'").pallet
    assert lifted.is_unique
    assert set(lifted) <= set(week.pallets.pallet[week.pallets.arrives.isna()])
    assert 2 * plan.objective < drivein.solve(week, method="abc").objective


def test_six_days_of_poor_forecasts_beat_two_of_perfect_ones():
    week = drivein.example()
    poor = drivein.rolling(week, look_ahead=6, error=1.5)
    assert poor.objective < drivein.rolling(week, look_ahead=2).objective


def test_depth_and_the_last_fifth_of_occupancy_are_what_cost():
    def plans(lanes, depth, occupancy):
        design = {"lanes": lanes, "depth": depth, "occupancy": occupancy}
        weeks = (drivein.generate("store", **design, seed=seed) for seed in range(5))
        return [drivein.solve(week, effort=0.25) for week in weeks]

    def at_the_bound(occupancy):
        return sum(plan.gap == 0 for plan in plans(8, 4, occupancy))

    assert at_the_bound(0.75) >= 3 > at_the_bound(0.95)
    deep, wide = (sum(plan.objective for plan in plans(*size, 0.7)) for size in ((8, 8), (16, 4)))
    assert deep > wide


def test_pure_chance_wins_on_one_lane_and_loses_on_five():
    for lanes, winner in ((1, 1), (5, 0.1)):
        runs = drivein.calibrate(drivein.generate("fifo", lanes=lanes), [0.1, 1])
        assert runs.groupby("alpha").reshuffles.min().idxmin() == winner
