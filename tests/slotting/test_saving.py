"""Text, picture and file speak of one plan, and its saving adds up."""

import pandas as pd
import pulp
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from estiba import DataError, slotting
from estiba.core.status import number_text
from estiba.slotting import plots
from tests.slotting.brute import outcomes, restricted, zoned
from tests.slotting.reslotting import worked


@pytest.fixture(scope="module")
def result(small):
    return slotting.solve(small)


def written(result, path, *row):
    result.to_excel(path, *row)
    sheets = pd.read_excel(path, None, engine="calamine")
    return sheets, sheets["summary"].set_index("item")["value"]


def pairs(plan):
    return set(zip(plan["slot"], plan["product"], strict=True))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("choice", "row", "point"),
    [
        (None, 0, (69, 131, 6)),
        ("knee", 3, (83, 96, 4)),
        ("quickest", 5, (104, 86, 4)),
        ("smallest", 6, (105, 121, 3)),
        (2, 2, (77, 102, 6)),
    ],
)
def test_text_picture_and_file_show_one_plan(small, result, tmp_path, choice, row, point):
    today = slotting.solve(small, "random").plan(0)
    now = slotting.check(small, today)
    shown = result.against(today) if choice is None else result.select(choice).against(today)
    cost, time, area = point
    assert (shown.row, shown.cost, shown.saving) == pytest.approx((row, cost, now.cost - cost))
    assert f"row {row} of the front" in repr(shown)
    assert f"this plan saves {number_text(now.cost - cost)} " in repr(shown)
    title = plots.plan(shown).layout.title.text
    assert title.startswith(f"Row {row} of the front")
    assert f"cost {cost}, time {time} min, area {area}" in title

    sheets, summary = written(shown, tmp_path / "plan.xlsx")
    assert summary["plan"].startswith(f"row {row} of the front")
    assert summary["status"] == ("Pareto-optimal" if row else "optimal")
    assert summary["gap"] == pytest.approx(1 - 69 / cost)
    assert summary["today's cost"] - summary["objective"] == pytest.approx(shown.saving)
    saved = [shown.saving, now.time - time, now.area - area]
    assert list(summary[["saving", "time saved", "area saved"]]) == pytest.approx(saved)
    exported = sheets["front"].query("exported").filter(like="_saved")
    assert list(exported.iloc[0]) == pytest.approx(saved)
    assert slotting.check(small, tmp_path / "plan.xlsx").cost == cost
    assert pairs(worked(small, today, sheets["moves"])) == pairs(sheets["plan"])


def test_with_no_choice_and_no_comparison_the_knee_is_shown(result, tmp_path):
    _, summary = written(result, tmp_path / "plan.xlsx")
    assert "row 3 of the front (the knee): cost 83, time 96, area 4" in repr(result)
    assert summary["plan"] == "row 3 of the front (the knee)"
    assert [summary["objective"], result.objective] == pytest.approx([83, 69])


@pytest.mark.slow
@pytest.mark.parametrize("choice", [None, "cheapest", "smallest"])
def test_a_plan_saves_nothing_against_itself(result, tmp_path, choice):
    chosen = result if choice is None else result.select(choice)
    chosen.to_excel(tmp_path / "plan.xlsx")
    for itself in (chosen, chosen.plan(), {"plan": chosen.plan()}, tmp_path / "plan.xlsx"):
        compared = chosen.against(itself)
        assert compared.saving == 0
        assert "time is the same and its area is the same. It moves 0 of 6" in repr(compared)


def test_a_layout_with_an_unknown_name_or_a_missing_pallet_gives_no_saving(result):
    today = result.plan(0)
    with pytest.raises(DataError, match=r"row 0 and 1 more: .* no product 'drinkz'"):
        result.against(today.replace("drinks", "drinkz"))
    with pytest.raises(DataError, match="slots needed: product drinks needs 2 and is given 1"):
        result.against(today[1:])


def test_a_layout_that_breaks_a_limit_is_priced_and_listed(small, result, tmp_path):
    pinned = small.replace(pinned=pd.DataFrame({"product": ["tins"], "slot": "A1-1"}))
    compared = slotting.solve(pinned).against(result.plan(0))
    assert compared.saving == pytest.approx(69 - 80)
    assert "pinned: slot A1-1 must hold product tins" in repr(compared)
    sheets, _ = written(compared, tmp_path / "plan.xlsx")
    assert sheets["today's violations"]["rule"].tolist() == ["pinned"]
    assert sheets["moves"]["cost_saved"].sum() == pytest.approx(-11)

    doubled = result.plan(0).replace("C2-1", "A1-1")
    sheets, summary = written(result.against(doubled), tmp_path / "doubled.xlsx")
    assert (summary["saving"], "moves" in sheets) == (pytest.approx(-6), False)


def test_equally_good_slots_are_not_swapped():
    slots = pd.DataFrame({"slot": range(8), "x": 1, "y": [1] * 4 + [2] * 4, "level": 1})
    products = pd.DataFrame(
        {"product": list("abcdefgh"), "quantity": 1, "trips": [9] * 4 + [1] * 4}
    )
    result = slotting.solve(slotting.Problem(slots=slots, products=products))
    for order, moving in [("badcfehg", 0), ("badefchg", 2)]:
        today = pd.DataFrame({"slot": range(8), "product": list(order)})
        assert len(pairs(result.against(today).plan()) - pairs(today)) == moving


def test_a_plan_with_a_rule_of_ones_own_is_not_rearranged():
    slots = pd.DataFrame({"slot": [1, 2], "x": 1, "y": 1, "level": 1})
    products = pd.DataFrame({"product": ["a", "b"], "quantity": 1, "trips": 1})
    model = slotting.build(slotting.Problem(slots=slots, products=products))
    model.lp += model.x["a", 1] == 0
    today = pd.DataFrame({"slot": [1, 2], "product": ["a", "b"]})
    assert pairs(model.solve().against(today).plan()) == {(2, "a"), (1, "b")}


def test_a_chosen_objective_keeps_its_figures_in_the_workbook(small, tmp_path):
    model = slotting.build(small)
    model.lp.setObjective(model.time)
    model.lp.sense = pulp.LpMaximize
    result = model.solve()
    _, summary = written(result, tmp_path / "plan.xlsx")
    assert (summary["objective"], summary["plan's cost"]) == (result.goal.objective, result.cost)


def assert_rows_keep_their_scores(problem, result, today):
    compared = result.against(today)
    for row, claimed in result.front.iterrows():
        plan = compared.plan(row)
        report = slotting.check(problem, plan)
        assert report.ok
        assert [report.cost, report.time, report.area] == pytest.approx(list(claimed))
        assert len(pairs(plan) - pairs(today)) <= len(pairs(result.plan(row)) - pairs(today))


@pytest.mark.slow
@settings(max_examples=15)
@given(restricted(largest=1), st.sampled_from(["exact", "random", "coi"]), st.integers(0, 99))
def test_a_rearranged_plan_keeps_the_rules_and_its_score(problem, method, seed):
    assume(outcomes(problem))
    today = slotting.solve(problem.replace(allowed=None, pinned=None), "random", seed=seed).plan()
    assert_rows_keep_their_scores(problem, slotting.solve(problem, method), today)


@pytest.mark.slow
def test_so_does_a_larger_one():
    problem = zoned(slotting.generate(6, 5, 3, products=20), seed=3)
    today = slotting.solve(problem, "nearest").plan()
    assert_rows_keep_their_scores(problem, slotting.solve(problem, max_points=10), today)
