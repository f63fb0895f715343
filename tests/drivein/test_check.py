import pandas as pd
import pytest

from estiba import DataError, drivein
from tests.drivein import small

# One lane, two levels of two. Pallet 1 leaves at 4, between the arrivals of 3 and 4.
PROBLEM = small.problem([(2, 2)], [(1, 4), (2, None), (3, 7), (5, 6)])
START = "store 1 2 1, store 2 1 1, store 3 1 2, "
END = ", retrieve 4 2 2, retrieve 3 2 1"
GOOD = START + "lift 3 1 2, retrieve 1 2 1, put_back 3 2 1, store 4 2 2" + END
JOINED = START + "lift 3 1 2, retrieve 1 2 1, store 4 2 1, put_back 3 2 2"
JOINED += ", lift 3 2 2, retrieve 4 2 1, put_back 3 2 1, retrieve 3 2 1"


def moves(text):
    rows = [move.split() for move in text.split(", ")]
    rows = [(int(p), action, "A", int(level), int(k)) for action, p, level, k in rows]
    return pd.DataFrame(rows, columns=["pallet", "action", "lane", "level", "position"])


def rules(text, problem=PROBLEM, **options):
    return [v.split(":")[0] for v in drivein.check(problem, moves(text), **options).violations]


def test_a_good_plan_however_it_is_given():
    table = moves(GOOD)
    for report in (
        drivein.check(PROBLEM, table),
        drivein.check(PROBLEM, {"moves": table}),
        drivein.check(PROBLEM, moves=table, restricted=True),
    ):
        assert (report.ok, report.objective) == (True, 1)


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("store 9 1 1", "unknown name"),
        ("store 1 3 1", "unknown name"),
        ("store 1 1 0", "unknown name"),
        ("store 1 2 2", "gap"),
        ("store 1 1 1, store 2 1 2", "balance"),
        ("store 1 1 1, store 2 1 1", "occupied"),
        ("store 1 1 1, store 1 2 1", "stored twice"),
        ("store 2 1 1, store 1 2 1", "order"),
        (START + "retrieve 1 2 1", "blocked"),
        (START + "lift 2 1 1", "blocked"),
        (START + "lift 3 2 2", "wrong place"),
        (START + "retrieve 4 2 2", "wrong place"),
        (START + "put_back 3 2 2", "not lifted"),
        (START + "lift 3 1 2, put_back 3 2 2", "lift"),
        (START + "lift 3 1 2, retrieve 2 1 1", "stays"),
        (START + "lift 3 1 2, retrieve 1 2 1", "missing"),
        (GOOD.removesuffix(END), "missing"),
        ("store 1 1 1", "missing"),
        (JOINED, "aisle"),
    ],
)
def test_each_rule(text, rule):
    assert rules(text)[0] == rule
    assert set(rules(text)) <= set(drivein.RULES)


def test_a_place_that_breaks_two_rules_of_filling_reports_both():
    assert rules("store 1 1 2")[:2] == ["gap", "balance"]


def test_only_the_next_arrival_may_join_the_lifted():
    assert rules(JOINED, PROBLEM.replace(put_back_with_arrival=True)) == []
    problem = small.problem([(1, 4)], [(1, 3), (2, None), (4, None), (4, None)])
    text = "store 1 1 1, store 2 1 2, lift 2 1 2, retrieve 1 1 1, store 3 1 1, store 4 1 2"
    assert rules(text + ", put_back 2 1 3", problem.replace(put_back_with_arrival=True)) == [
        "aisle"
    ]


def test_lifted_pallets_go_back_between_two_pallets_of_a_truck():
    problem = small.problem([(1, 3)], [(1, 4), (2, 4), (3, None)])
    text = "store 1 1 1, store 2 1 2, store 3 1 3, lift 3 1 3, retrieve 2 1 2, retrieve 1 1 1"
    assert rules(text + ", put_back 3 1 1", problem) == ["aisle"]


def test_a_truck_is_served_in_any_order_and_the_outgoing_one_first():
    problem = small.problem([(1, 3)], [(1, 2), (1, 2), (2, None)])
    assert (
        rules("store 2 1 1, store 1 1 2, retrieve 1 1 2, retrieve 2 1 1, store 3 1 1", problem)
        == []
    )
    problem = small.problem([(2, 1)], [(1, 2), (2, None)])
    assert rules("store 1 1 1, store 2 2 1, retrieve 1 1 1", problem) == ["order"]


@pytest.mark.parametrize("lifts", ["lift 2 1 1, retrieve 1 2 1", "retrieve 1 2 1, lift 2 1 1"])
def test_other_pallets_may_move_during_a_retrieval_unless_restricted(lifts):
    text = f"{START}lift 3 1 2, {lifts}, put_back 2 1 1, put_back 3 2 1, store 4 2 2{END}"
    assert rules(text) == []
    assert rules(text, restricted=True) == ["restricted"]


def test_a_table_that_is_no_plan():
    with pytest.raises(DataError, match="fly"):
        drivein.check(PROBLEM, moves("fly 1 1 1"))
    with pytest.raises(DataError, match="position"):
        drivein.check(PROBLEM, moves(GOOD).drop(columns="position"))


def test_an_order_is_served_by_any_pallet_of_its_product():
    problem = small.ordered([(3, 1)], "x1 y1 x2", [(4, "x", 1)])
    start = "store 1 1 1, store 2 2 1, store 3 3 1"
    assert rules(start + ", retrieve 1 1 1", problem) == []
    assert rules(start + ", retrieve 3 3 1", problem) == []
    assert rules(start + ", retrieve 2 2 1", problem) == ["stays", "missing"]
    assert rules(start + ", retrieve 1 1 1, retrieve 3 3 1", problem) == ["stays"]
    assert rules("store 1 1 1, retrieve 1 1 1, store 2 2 1, store 3 3 1", problem) == ["order"]
    named = problem.replace(pallets=problem.pallets.assign(leaves=[5, None, None]))
    assert rules(start + ", retrieve 1 1 1", named) == ["missing"]


@pytest.mark.parametrize(
    ("taken", "broken"),
    [("1", False), ("3", True), ("12", False), ("13", True), ("312", False), ("412", True)],
)
def test_rotation_judges_the_whole_truck(taken, broken):
    order = [(5, "x", len(taken))]
    problem = small.ordered([(4, 1)], "x7 x7 x3 x5", order, rotation="oldest_lot")
    text = [f"store {p} {p} 1" for p in "1234"] + [f"retrieve {p} {p} 1" for p in taken]
    assert set(rules(", ".join(text), problem)) == ({"rotation"} if broken else set())
