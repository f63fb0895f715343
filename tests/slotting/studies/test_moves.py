from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from estiba import DataError, DataNotice, slotting
from tests.slotting.brute import keeps_places, outcomes, problems, restricted, zoned
from tests.slotting.reslotting import best_steps, best_swaps, pick_face, worked

racks = st.builds(
    slotting.generate,
    *map(st.just, (4, 4, 3)),
    products=st.sampled_from([2, 9, 14]),
    occupancy=st.sampled_from([0.3, 0.95, 1.0]),
    seed=st.integers(0, 99),
) | st.integers(0, 99).map(lambda seed: pick_face(4, 4, 3, seed=seed)[0])


def at_random(problem):
    return slotting.solve(problem, "random").plan(0)


def by_slot(layout):
    return dict(layout.to_numpy())


@pytest.mark.slow
@settings(max_examples=25)
@given(racks, st.sampled_from([3, 5, 12, 99]))
def test_short_jobs_reach_the_plan(problem, longest):
    today, plan = at_random(problem), slotting.solve(problem, "coi").plan(0)
    moves = slotting.moves(problem, today, plan, max_job=longest)
    assert by_slot(worked(problem, today, moves)) == by_slot(plan)
    assert moves.groupby("job").size().max() <= longest
    if longest == 99:
        wrong = by_slot(today).items() - by_slot(plan).items()
        assert moves["from_slot"].count() == len(wrong)


@pytest.mark.slow
@settings(max_examples=10)
@given(racks, st.sampled_from([0, 2]))
def test_with_no_plan_and_no_budget_the_moves_reach_the_optimum_and_stop(problem, minute):
    today = at_random(problem)
    after = worked(problem, today, slotting.moves(problem, today, time_weight=minute))
    report, front = slotting.check(problem, after), slotting.solve(problem, max_points=None).front
    least = (front["cost"] + minute * front["time"]).min()
    assert report.cost + minute * report.time == pytest.approx(least)
    assert slotting.moves(problem, after, time_weight=minute).empty


def most_saved(problem, today, budget):
    """Try every placing of the pallets. Each that moves is a move, and so is each ring."""
    price = slotting.slot_costs(problem).set_index("slot")["cost"].to_dict()
    rate = slotting.slot_needs(problem).set_index("product")["trips_per_slot"].to_dict()
    held = by_slot(today)
    keeps = keeps_places(problem)
    best = 0
    for slots in permutations(price, len(held)):
        if not keeps(list(zip(slots, held.values(), strict=True))):
            continue
        target = {a: b for a, b in zip(held, slots, strict=True) if a != b}
        saved = sum(rate[held[a]] * (price[a] - price[b]) for a, b in target.items())
        moves = len(target)
        while target:
            start, at = target.popitem()
            while at in target:
                at = target.pop(at)
            moves += at == start
        best = max(best, saved * (moves <= budget))
    return best


@pytest.mark.slow
@settings(max_examples=40)
@given(problems(), st.integers(1, 4))
def test_a_budget_saves_what_brute_force_does(problem, budget):
    today = at_random(problem)
    moves = slotting.moves(problem, today, max_moves=budget)
    worked(problem, today, moves)
    assert len(moves) <= budget
    assert moves["cost_saved"].sum() == pytest.approx(most_saved(problem, today, budget))


@pytest.mark.slow
@pytest.mark.parametrize("longest", [5, 12])
def test_thirty_moves_in_a_full_pick_face_beat_the_ten_best_swaps(longest):
    problem, today = pick_face(10, 10, 3, seed=1)
    moves = slotting.moves(problem, today, max_moves=30, max_job=longest)
    worked(problem, today, moves)
    assert len(moves) <= 30 and moves.groupby("job").size().max() <= longest
    assert moves["cost_saved"].sum() > best_swaps(problem, today, 10)
    assert moves.equals(slotting.moves(problem, today, max_moves=30, max_job=longest))


@pytest.mark.slow
def test_the_search_saves_no_less_than_a_foreman():
    problem = slotting.generate(8, 8, 3, occupancy=0.85)
    today = at_random(problem)
    searched = slotting.moves(problem, today, max_moves=20)["cost_saved"].sum()
    assert best_steps(problem, today, 20, evict=False) < best_steps(problem, today, 20) <= searched


def test_a_long_ring_gives_its_large_savings_first_and_a_budget_cuts_between_jobs():
    problem, today = pick_face(10, 10, 3, seed=1)
    plan = slotting.solve(problem, max_points=1).plan(0)
    every, first = (slotting.moves(problem, today, plan, max_moves=n) for n in (None, 30))
    assert 19 <= len(first) <= 30 and first["cost_saved"].equals(every["cost_saved"][: len(first)])
    assert every["job"][len(first)] > first["job"].max()
    assert first["cost_saved"].sum() > 0.85 * best_swaps(problem, today, 10)
    assert len(every) < 1.5 * len(today)


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_do_not_change_the_moves(unit):
    problem, today = pick_face(4, 4, 3, seed=2)
    other = problem.replace(drive_cost=0.002 * unit, lift_cost=0.02 * unit)
    for budget in (8, None):
        ours, theirs = (slotting.moves(p, today, max_moves=budget) for p in (problem, other))
        assert len(ours) == len(theirs)
        assert theirs["cost_saved"].sum() / unit == pytest.approx(ours["cost_saved"].sum())


@pytest.mark.slow
@settings(max_examples=8)
@given(restricted(), st.integers(1, 4))
def test_a_budget_within_zones_saves_what_brute_force_does(problem, budget):
    assume(outcomes(problem))
    today = at_random(problem)
    moves = slotting.moves(problem, today, max_moves=budget)
    worked(problem, today, moves)
    assert moves["cost_saved"].sum() == pytest.approx(most_saved(problem, today, budget))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:One job takes")
@settings(max_examples=8)
@given(racks, st.integers(0, 99), st.sampled_from([3, 12]), st.booleans())
def test_moves_keep_and_mend_the_zones_and_the_pins(anywhere, seed, longest, broken):
    problem = zoned(anywhere, seed)
    today = at_random(anywhere if broken else problem)
    moves = slotting.moves(problem, today, max_job=longest)
    after = worked(problem, today, moves)
    least = slotting.solve(problem, max_points=1).cost
    assert slotting.check(problem, after).cost == pytest.approx(least)
    assert slotting.moves(problem, after).empty
    unpinned = keeps_places(problem.replace(pinned=None))
    stops = moves.dropna(subset="to_slot")
    assert unpinned(list(zip(stops["to_slot"], stops["product"], strict=True)))


@pytest.mark.slow
def test_a_budget_mends_the_rules_first_and_says_what_is_left():
    anywhere = slotting.generate(10, 10, 3, products=40)
    today = at_random(anywhere)
    quietest = slotting.slot_needs(anywhere).query("slots >= 4").nsmallest(1, "trips_per_slot")
    name = quietest["product"].item()
    empty = anywhere.slots.loc[~anywhere.slots["slot"].isin(today["slot"]), "slot"]
    problem = anywhere.replace(pinned=pd.DataFrame({"slot": empty[-4:], "product": name}))
    moves = slotting.moves(problem, today, max_moves=10)
    worked(problem, today, moves)
    assert len(moves) == 10
    with pytest.warns(DataNotice, match="still not kept in 1 slot"):
        assert set(slotting.moves(problem, today, max_moves=3)["product"]) == {name}


def test_a_ring_with_no_slot_to_stop_over_in_stays_whole():
    slots = slotting.rack(1, 3, 1).assign(slot=[0, 1, 2], zone=[0, 1, 2])
    problem = slotting.Problem(
        slots=slots,
        products=pd.DataFrame({"product": list("abc"), "quantity": 1, "trips": 1}),
        allowed=pd.DataFrame({"product": list("aabbcc"), "zone": [0, 1, 1, 2, 2, 0]}),
    )
    today = pd.DataFrame({"slot": [0, 1, 2], "product": list("abc")})
    with pytest.warns(DataNotice, match="One job takes 4 moves"):
        moves = slotting.moves(problem, today, today.assign(slot=[1, 2, 0]), max_job=3)
    assert by_slot(worked(problem, today, moves)) == {1: "a", 2: "b", 0: "c"}


def test_stock_with_no_trips_is_left_where_it_is():
    products = pd.DataFrame({"product": ["busy", "dead"], "quantity": 1, "trips": [5, 0]})
    problem = slotting.Problem(slots=slotting.rack(1, 6, 1), products=products)
    today = pd.DataFrame({"slot": ["01-02-1", "01-06-1"], "product": ["busy", "dead"]})
    assert slotting.moves(problem, today)["product"].tolist() == ["busy"]


def test_layouts_are_read_from_files(small, tmp_path):
    today = at_random(small)
    today.to_csv(tmp_path / "today.csv", index=False)
    assert slotting.moves(small, tmp_path / "today.csv").equals(slotting.moves(small, today))


def test_a_layout_already_in_place_needs_no_moves(small):
    plan = slotting.solve(small).plan(0)
    assert slotting.moves(small, plan, plan).empty


def test_a_budget_too_small_for_the_first_job_gets_a_notice(small):
    plan = pd.DataFrame({"slot": small.slots["slot"][:6], "product": list("bbbddt")})
    plan["product"] = plan["product"].map({"b": "biscuits", "d": "drinks", "t": "tins"})
    swapped = plan.assign(product=plan["product"].to_numpy()[[5, 1, 2, 3, 4, 0]])
    with pytest.warns(DataNotice, match="takes 3 moves, so none fits"):
        assert slotting.moves(small, swapped, plan, max_moves=2).empty


def test_a_layout_that_does_not_hold_the_stock_is_refused(small):
    plan = slotting.solve(small).plan(0)
    with pytest.raises(DataError, match=r"(?s)today is not a layout.*slots needed"):
        slotting.moves(small, plan[1:], plan)


@pytest.mark.parametrize(
    "bad", [{"max_moves": -1}, {"max_moves": 2.5}, {"max_job": 2}, {"time_weight": np.nan}]
)
def test_bad_arguments_are_named(small, bad):
    with pytest.raises(DataError, match=next(iter(bad))):
        slotting.moves(small, at_random(small), **bad)
