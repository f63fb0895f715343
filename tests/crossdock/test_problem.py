"""Bad tables, and terminals with no plan."""

import pandas as pd
import pytest

from estiba import DataError, DataNotice, Infeasible, crossdock

PAPER = crossdock.example()


def stock(*rows):
    return pd.DataFrame(rows, columns=["location", "product", "quantity"])


def capacities(*sizes):
    return {"locations": PAPER.locations.assign(capacity=sizes)}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"stock": stock((4, "P1", 1))}, "keeps no stock"),
        ({"stock": stock((1, "P1", 21))}, "room for 20"),
        ({"stock": stock((1, "P1", 1), (1, "P2", 1))}, "already holds P1"),
        (
            {
                "stock": stock((1, "P1", 15), (1, "P2", 6)),
                "locations": PAPER.locations.assign(max_products=2),
            },
            "room for 20 in all",
        ),
        ({"locations": PAPER.locations.assign(max_products=0)}, "max_products"),
        ({"arrivals": PAPER.arrivals[:0], "departures": PAPER.departures[:0]}, "nothing to plan"),
        ({"arrivals": PAPER.arrivals.assign(period=PAPER.arrivals.period * 10**6)}, "limit is"),
        ({"arrivals": PAPER.arrivals.assign(door="Gate")}, "Gate"),
    ],
)
def test_bad_tables(change, words):
    with pytest.raises(DataError, match=words):
        PAPER.replace(**change)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            {"departures": PAPER.departures.replace({"quantity": {4: 60}})},
            "period 2 ships 60 of P1, but only 53 have arrived",
        ),
        (capacities(16, 16, 16, 30, 30), "period 2 closes with 49 .* hold 48"),
        (capacities(60, 0, 0, 30, 30), "runs out of locations in period 1"),
        (capacities(20, 20, 20, 5, 5), "runs out of locations in period 2"),
        ({"locations": PAPER.locations.assign(capacity=30, kind=["storage"] * 2 + ["door"] * 3)},
         r"period 1.* at least 3 .* there are 2"),
        ({"locations": PAPER.locations.assign(capacity=60, kind=["storage"] + ["door"] * 4,
                                              max_products=2)},
         r"period 1.* at least 3 .* there are 2, counting each max_products times"),
        ({"distances": PAPER.distances.query("door != 'In 2' or location == 1")},
         "Door In 2 must move 25 of P3 in period 1, .* can take 20"),
        ({"distances": PAPER.distances.query("door != 'In 1' or location == 4")},
         "period 1, with 56 pallets in and 29 out: the routes"),
    ],
)  # fmt: skip
def test_the_cause_is_named(change, cause):
    with pytest.raises(Infeasible, match=cause):
        crossdock.solve(PAPER.replace(**change))


def test_an_older_table_with_its_own_max_products_column_still_opens():
    with pytest.warns(DataNotice, match="max_products"):
        older = PAPER.replace(locations=PAPER.locations.assign(max_products="a few"))
    assert crossdock.solve(older, "nearest").objective == 51359.7


@pytest.mark.parametrize("method", ["tight", "search"])
def test_doors_that_share_no_location(method):
    apart = PAPER.replace(
        distances=PAPER.distances.query("door.str.startswith('In') == (location != 4)"),
        arrivals=PAPER.arrivals.query("period == 1 and product == 'P3'").assign(quantity=9),
        departures=PAPER.departures.query("period == 1 and product == 'P3'").assign(quantity=9),
    )
    with pytest.raises(Infeasible, match="the routes"):
        crossdock.solve(apart, method)
