"""Plausible wrong answers to the drive-in exercises, and the claims that its prose makes."""

from itertools import combinations

import pandas as pd
import pulp
import pytest

from estiba import drivein, solver
from exercises import drivein as exercises
from tests.drivein.small import as_orders
from tests.notebooks.cells import run_until, worked

SMALL = [11, 9, 12, 8, 7, 10]


def changed(name, old="", new=""):
    return lambda: worked("drivein", name, old, new)


def longest_chain_first(leaves, rows):
    for _ in range(rows):
        subsets = (s for n in range(len(leaves), -1, -1) for s in combinations(leaves, n))
        chain = next(s for s in subsets if list(s) == sorted(s, reverse=True))
        leaves = [x for x in leaves if x not in chain]
    return len(leaves)


WRONG = {
    "read_rack": (lambda: "GJ", "lower levels"),
    "better_rule": (lambda: exercises.fewest_blocked, "miss least"),
    "heavy_pallet": (changed("keep_on_floor", "in heavy", "== heavy[0]"), "heavy pallet R"),
    "weak_rails": (changed("weak_rails", "<= limit", "<= 9999"), "kg"),
    "count_lifts": (changed("must_lift", "entry < offered", "entry > offered"), "last in, first"),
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
        ("read_rack", pd.Series(list("LKJIHG")), "Right"),
        ("read_rack", "G, H, I, J, K and L", "Right"),
        ("read_rack", 6, "letters"),
        ("better_rule", lambda place, leaves, behind: ..., "Not answered"),
        ("better_rule", lambda place, leaves, behind: None, "returns nothing"),
        ("heavy_pallet", lambda model, heavy: None, "Not answered"),
        ("worse_than_fifo", [7] * 6, "once"),
        ("shuttle_rack", lambda a, b: a.level == b.level and a.position < b.position, "Look again"),
        ("shuttle_rack", lambda a, b: a.level == b.level and a.position >= b.position, "Right"),
        ("shuttle_rack", lambda a, b: a.level == b.level and a.position == b.position + 1, "not b"),
        ("shuttle_rack", lambda a, b: ..., "Not answered"),
        ("shuttle_rack", 3, "the function itself"),
        ("worse_than_fifo", pd.Series([8, 7, 12, 10, 9, 11]), "Right"),
        ("count_lifts", lambda leaves, rows: ..., "Not answered"),
        ("count_lifts", lambda leaves, rows: max(len(leaves) - rows, 0), "last in, first out"),
        ("count_lifts", longest_chain_first, "longest chain first"),
        ("count_lifts", 2, "the function itself"),
        ("notice", 6, "less notice"),
        ("notice", ("4 days", 1), "does not give 1 "),
    ],
)
def test_other_answers(name, answer, words):
    assert words in repr(getattr(exercises, name).check(answer))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "answer", "words"),
    [
        ("better_rule", changed("tightest_fit"), "Right"),
        ("heavy_pallet", changed("keep_on_floor", "x == 0", "x <= 0"), "Right"),
        ("heavy_pallet", changed("keep_on_floor", "pallet in heavy and", ""), "forbids this valid"),
        ("heavy_pallet", changed("keep_on_floor", "> 1", "== 2"), "on level 3"),
        ("heavy_pallet", changed("keep_on_floor", "> 1", "> 1 and _ <= 3"), "after a lift"),
        ("weak_rails", changed("weak_rails"), "Right"),
        ("weak_rails", changed("weak_rails", "== 1", "<= 1"), "stay on the truck"),
        ("weak_rails", changed("weak_rails", "== 1", ">= 1"), "two places"),
        ("weak_rails", changed("weak_rails", "[front] <= 1", "[front] <= 2"), "your model"),
        ("weak_rails", changed("weak_rails", "<= full[m]", "<= 1"), "block an empty place"),
        ("weak_rails", changed("weak_rails", "m.level >=", "m.level =="), "your model"),
        ("weak_rails", changed("weak_rails", "m.lane == front.lane and", ""), "2 × 2 × 2"),
        ("weak_rails", changed("weak_rails", "[q] < leaves", "[q] <= leaves"), "scores this"),
        ("weak_rails", changed("weak_rails", " if place.level > 1", ""), "forbids this valid"),
        ("weak_rails", changed("weak_rails", "place.level > 1", "place.level == 2"), "level 3"),
        ("weak_rails", changed("weak_rails", "place[:2] == rails", "place.level > 1"), "2 × 2 × 2"),
    ],
)
def test_a_function_is_judged_on_unseen_racks(name, answer, words):
    assert words in repr(getattr(exercises, name).check(answer()))


@pytest.mark.parametrize("name", ["better_rule", "heavy_pallet", "weak_rails"])
def test_a_solved_plan_is_no_answer(name):
    plan = drivein.solve(exercises.six_pallets(SMALL))
    for shortcut in (plan, [plan.moves] * 5):
        assert "the function itself" in getattr(exercises, name).check(shortcut).message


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
    assert plan.status == "optimal"


@pytest.mark.parametrize("policy", ["abc", "dedicated"])
def test_the_policies_lift_no_pallet_twice_for_one_truck_and_still_lose(policy):
    week = drivein.example()
    lifts = drivein.solve(week, policy).moves.query("action == 'lift'")
    assert not lifts.duplicated(["time", "pallet"]).any()
    assert len(lifts) > drivein.solve(week).objective


@pytest.mark.parametrize("method", ["search", "abc", "dedicated"])
def test_the_week_needs_almost_no_reshuffles_if_any_pallet_of_a_product_will_do(method):
    week = drivein.example()
    orders = week.pallets.groupby(["leaves", "product"]).size().rename("quantity").reset_index()
    by_product = week.replace(
        pallets=week.pallets.assign(leaves=None), orders=orders.rename(columns={"leaves": "time"})
    )
    assert drivein.solve(by_product, method).objective <= 3


def test_six_days_of_poor_forecasts_beat_two_of_perfect_ones():
    week = drivein.example()
    poor = drivein.rolling(week, look_ahead=6, error=1.5)
    assert poor.objective < drivein.rolling(week, look_ahead=2).objective


@pytest.mark.slow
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


def test_two_chains_leave_out_two_of_the_eight_pallets():
    assert worked("drivein", "must_lift")([3, 8, 5, 7, 2, 4, 6, 1], 2) == 2


def test_a_beam_of_one_gains_nothing_and_a_beam_of_three_does():
    names = run_until("06_drivein_further", "beam_search")
    narrow, wide = (names["beam_search"](names["rack"], width)[0].reshuffles for width in (1, 3))
    assert wide < narrow == names["roll_out"](drivein.Forklift(names["rack"]))


def test_restacking_lifts_a_pallet_after_the_first_has_gone_and_none_twice():
    lane = drivein.generate("fifo", lanes=1, levels=4, depth=4)
    moves = drivein.solve(lane, restricted=False, effort=1 / 6).moves
    assert moves.action[(moves.action == "retrieve").argmax() + 1] == "lift"
    assert moves.query("action == 'lift'").pallet.is_unique


def test_if_any_pallet_will_do_the_week_needs_no_plan():
    assert drivein.solve(as_orders(drivein.example(), "any"), "dedicated").objective == 0


def test_best_fit_does_as_well_as_the_plan_on_the_week():
    week = drivein.example()
    assert drivein.solve(week, "best_fit").objective == drivein.solve(week).objective


@pytest.mark.slow
def test_breaking_ties_to_the_front_is_a_little_better_than_best_fit_in_roomy_racks():
    racks = [drivein.generate("random", lanes=4, levels=3, depth=4, seed=s) for s in range(50, 70)]
    front, tightest = (
        sum((exercises.drive(rack, rule).action == "lift").sum() for rack in racks)
        for rule in (worked("drivein", "front_first"), worked("drivein", "tightest_fit"))
    )
    assert tightest / 2 < front < tightest


@pytest.mark.slow
def test_the_model_of_the_class_agrees_with_the_librarys():
    names = run_until("05_drivein", "lift_the_blockers")
    for leaves in (SMALL, [7, 8, 9, 10, 11, 12], [12, 11, 10, 9, 8, 7]):
        departs = dict(zip("ABCDEF", leaves, strict=True))
        names["leaving"] = {t: p for p, t in departs.items()}
        names["in_store"] = {
            t: [p for p in departs if names["arrives"][p] <= t < departs[p]] for t in names["times"]
        }
        lp = pulp.LpProblem("rack", pulp.LpMinimize)
        x, y = names["decisions"](lp)
        names["one_place_each"](lp, x)
        names["fill_from_the_back"](lp, x)
        names["stay_unless_lifted"](lp, x, y)
        names["lift_the_blockers"](lp, x, y)
        lp += pulp.lpSum(y.values())
        ours = drivein.build(exercises.six_pallets(leaves)).solve()
        assert solver.solve(lp).objective == ours.objective
