from dataclasses import replace

import pandas as pd
import pytest

from estiba import DataError, slotting

GOOD = {
    **dict.fromkeys(["A1-1", "A2-1"], "drinks"),
    **dict.fromkeys(["B1-1", "B2-1", "C1-1"], "biscuits"),
    "C2-1": "tins",
}


def table(pairs):
    return pd.DataFrame(list(pairs), columns=["slot", "product"])


def test_a_good_plan_is_scored_as_by_hand(small):
    report = slotting.check(small, table(GOOD.items()))
    assert report.ok
    assert report.objective == report.cost == 7 * (1 + 2) + 5 * (2 + 3 + 3) + 2 * 4
    assert (report.time, report.area) == (7 * (1 + 3) + 5 * (4 + 6 + 7) + 2 * 9, 6)
    assert "Cost 69, time 131, area 6" in repr(report)


@pytest.mark.parametrize(
    ("last", "words"),
    [
        ([], "slots needed: product tins needs 1 and is given 0"),
        ([("C2-1", "tins"), ("C2-2", "tins")], "slots needed: product tins needs 1 and is given 2"),
        ([("A1-1", "tins")], "one pallet per slot: slot A1-1 is given 2 pallets"),
        (
            [("C2-1", "tins"), ("Z9", "tins")],
            "unknown name: plan, row 6: the problem has no slot 'Z9'",
        ),
        (
            [("C2-1", "tins"), ("C2-2", "tea")],
            "unknown name: plan, row 6: the problem has no product 'tea'",
        ),
    ],
)
def test_each_rule_can_be_broken_alone(small, last, words):
    report = slotting.check(small, table([*list(GOOD.items())[:-1], *last]))
    (violation,) = report.violations
    assert violation.startswith(words)
    assert report.broken[0] in slotting.RULES


def test_the_rules_on_places_can_be_broken_alone(small):
    problem = small.replace(
        slots=small.slots.assign(zone=["dry", "cold"] * 6),
        allowed=pd.DataFrame({"product": ["tins"], "zone": "cold"}),
        pinned=pd.DataFrame({"product": ["drinks"], "slot": "A1-2"}),
    )
    report = slotting.check(problem, table(GOOD.items()))
    assert report.violations == [
        "allowed: product tins is in slot C2-1, outside its zones",
        "pinned: slot A1-2 must hold product drinks",
    ]
    assert set(report.broken) <= set(slotting.RULES)


def test_a_result_with_a_slot_that_the_problem_lacks_is_told_so(small):
    result = slotting.solve(small, "coi")
    assert "unknown name" in slotting.check(small.replace(slots=small.slots[1:]), result).broken


def test_other_spellings_and_empty_slots_are_understood(small):
    rows = [(slot.lower(), product.upper()) for slot, product in GOOD.items()]
    report = slotting.check(small, table([("C2-2", None), *rows]))
    assert report.ok and report.cost == 69


def test_a_front_that_misstates_a_plan_is_caught(small):
    result = slotting.solve(small)
    front = result.front.copy()
    front.loc[3, "time"] -= 1
    (line,) = slotting.check(small, replace(result, front=front)).violations
    assert line.startswith("front:") and "row 3" in line


def test_a_result_can_be_judged_against_another_problem(small):
    result = slotting.solve(small)
    busier = small.products.assign(trips=2 * small.products["trips"])[::-1]
    assert slotting.check(small.replace(products=busier), result).cost == 2 * 69
    assert not slotting.check(small.replace(slot_capacity=500), result).ok


def test_something_that_is_not_a_plan_is_refused(small):
    with pytest.raises(DataError, match="product"):
        slotting.check(small, pd.DataFrame({"slot": ["A1-1"]}))
