import pandas as pd
import pytest

from estiba import DataError, crossdock
from tests.crossdock.small import MOVES

PAPER = crossdock.example()


def edited(table, where, **changes):
    """The printed plan, with one row changed."""
    plan = {name: crossdock.published(name) for name in ("putaway", "picks")}
    (row,) = plan[table].query(where).index
    for column, value in changes.items():
        plan[table].loc[row, column] = value
    return plan


FIRST = "period == 1 and location == 1"


@pytest.mark.parametrize(
    ("plan", "sentence"),
    [
        (edited("putaway", FIRST, quantity=10), "unloading: door In 1 has 11 of P1 to move"),
        (edited("picks", "period == 1 and location == 2", quantity=8), "loading: door Out 1 has 9"),
        (edited("putaway", FIRST, location=3), "one product: location 3 in period 1 has"),
        (edited("putaway", FIRST, location=5), "door: location 5 in period 1 keeps 11"),
        (edited("picks", "period == 1 and location == 2", location=1), "stock: location 1"),
        (
            edited("putaway", "period == 3 and location == 4", location=1),
            "route: the plan moves 27",
        ),
        (
            edited("putaway", "period == 2 and location == 2 and quantity == 18", location=1),
            "capacity: location 1 in period 2 keeps 29",
        ),
        (
            edited("putaway", FIRST, location=9),
            "unknown name: putaway, row 0: the problem has no location",
        ),
        (edited("putaway", FIRST, period=9), "row 0: the problem has no period"),
        (edited("putaway", FIRST, product="P9"), "row 0: the problem has no product 'P9'"),
        (edited("putaway", FIRST, door="In 9"), "row 0: the problem has no door 'In 9'"),
    ],
)
def test_each_rule_is_caught(plan, sentence):
    report = crossdock.check(PAPER, plan)
    assert not report.ok
    assert any(sentence in violation for violation in report.violations), report
    assert set(report.broken) <= set(crossdock.RULES)


def test_a_route_that_the_distances_lack_is_named_by_its_row():
    closed = PAPER.replace(distances=PAPER.distances.query("door != 'In 1' or location != 1"))
    report = crossdock.check(closed, edited("putaway", FIRST))
    assert report.violations[0].startswith("no route: putaway, row 0: distances has no route")
    assert set(report.broken) <= set(crossdock.RULES)


def test_a_shared_location_has_a_limit_on_products_on_room_and_on_changeovers():
    def faults(plan, **settings):
        shared = PAPER.replace(locations=PAPER.locations.assign(max_products=2), **settings)
        return " | ".join(crossdock.check(shared, plan).violations)

    plan = edited("putaway", FIRST, location=3)
    assert "product:" not in faults(plan)
    assert "capacity: location 3 in period 2 keeps" in faults(plan)
    plan["putaway"] = plan["putaway"].assign(location=3)
    assert "max products: location 3 in period 1 has" in faults(plan)
    rows = [(t, "In 1", 4, p, 1) for t, p in [(1, "P1"), (1, "P2"), (2, "P3")]]
    moves = pd.DataFrame(rows, columns=MOVES)
    crossing = {"putaway": moves, "picks": moves.assign(door="Out 1")}
    assert "changeover" not in faults(crossing)
    assert "takes P3, straight after P1" in faults(crossing, changeover="next_period")
    two = {name: table[1:] for name, table in crossing.items()}
    assert "changeover" not in faults(two, changeover="next_period")


def test_an_empty_plan_misses_every_load():
    nothing = pd.DataFrame(columns=MOVES)
    report = crossdock.check(PAPER, putaway=nothing, picks=nothing)
    assert len(report.violations) == len(PAPER.arrivals) + len(PAPER.departures)


def test_a_route_written_as_two_rows_is_paid_once():
    plan = edited("putaway", FIRST, quantity=5)
    plan["putaway"].loc[99] = [1, "In 1", 1, "P1", 6]
    report = crossdock.check(PAPER, **plan)
    assert report.ok
    assert report.objective == pytest.approx(47375.5)


def test_malformed_plans_are_errors():
    with pytest.raises(DataError, match="quantity"):
        crossdock.check(PAPER, edited("putaway", FIRST, quantity=-1))
    with pytest.raises(DataError, match="picks"):
        crossdock.check(PAPER, putaway=crossdock.published("putaway"))


def test_a_plan_may_spell_names_its_own_way():
    plan = {name: crossdock.published(name) for name in ("putaway", "picks")}
    plan["picks"] = plan["picks"].astype(str).assign(door=plan["picks"].door.str.upper())
    assert crossdock.check(PAPER, plan).ok
