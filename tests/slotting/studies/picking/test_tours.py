"""Batching, bad input, the checker and the figures."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

from estiba import DataError, slotting
from estiba.slotting import plots
from estiba.slotting.studies.picking.check import rewalk
from tests.slotting.studies.picking.floors import brute_metres, in_order, lines_of, store

pytestmark = pytest.mark.slow

PROBLEM = store([0, 3, 6, 9], range(1, 10), [f"p{number}" for number in range(36)])
LAYOUT = in_order(PROBLEM)
LINES = lines_of(["p2", "p20"], ["p35", "p11", "p20"], ["p8"])


def tours(lines=LINES, layout=LAYOUT, **options):
    return slotting.tours(PROBLEM, layout, lines, **{"cross_aisles": [0, 10], **options})


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [items[:1], *rest]
        for place, batch in enumerate(rest):
            yield [*rest[:place], items[:1] + batch, *rest[place + 1 :]]


@pytest.mark.parametrize(("seed", "crossings"), list(product(range(3), [[0, 10], [0, 4.5, 10]])))
def test_the_search_finds_the_best_batches_of_a_few_orders(seed, crossings):
    draw = np.random.default_rng(seed)
    orders = [draw.choice(36, draw.integers(1, 4), replace=False).tolist() for _ in range(6)]
    places = list(zip(PROBLEM.slots["x"], PROBLEM.slots["y"], strict=True))
    least = min(
        sum(brute_metres([places[p] for p in batch], crossings, (0, 0)) for batch in batches)
        for parts in partitions(orders)
        for batches in [[[p for order in part for p in order] for part in parts]]
        if max(map(len, batches)) <= 5
    )
    lines = lines_of(*[[f"p{p}" for p in order] for order in orders])
    found = tours(lines, capacity=5, cross_aisles=crossings)
    assert found.metres == pytest.approx(least)
    assert "proves no optimum" in repr(found)


def test_orders_share_a_trolley_by_their_times_or_else_as_listed():
    def carried(lines):
        stops = tours(lines, capacity=4, batching="arrival").stops
        return [set(orders) for _, orders in stops.groupby("tour")["order"]]

    assert carried(LINES) == [{1}, {2, 3}]
    times = {1: "2011-03-02 09:00", 2: "2011-03-13 08:00", 3: "2011-03-01 17:00"}
    assert carried(LINES.assign(time=LINES["order"].map(times))) == [{1, 3}, {2}]


def test_a_search_with_no_time_still_gives_checked_tours():
    assert tours(capacity=4, time_limit=1e-6).metres == tours(capacity=4, batching="arrival").metres


def test_repeated_lines_are_one_stop_and_a_line_for_nothing_is_none():
    lines = lines_of(["p2", "p2", "p35", "p3"]).assign(quantity=[2, 0.5, 0, None])
    found = tours(lines, capacity=3.5)
    assert sorted(found.stops["product"]) == ["p2", "p3"]
    assert (found.metres, found.summary["units"].tolist()) == (8, [3.5])


def test_a_product_is_picked_from_its_slot_nearest_the_dock():
    layout = pd.DataFrame({"slot": ["9-1L", "3-4L", "0-9L"], "product": "p1"})
    assert tours(lines_of(["p1"]), layout).stops["slot"].tolist() == ["3-4L"]


def test_files_results_and_other_spellings_are_read(tmp_path):
    LINES.assign(product=LINES["product"].str.upper()).rename(
        columns={"order": "Pedido", "product": "SKU"}
    ).to_csv(tmp_path / "lines.csv", index=False)
    LAYOUT.to_csv(tmp_path / "layout.csv", index=False)
    assert tours(tmp_path / "lines.csv", tmp_path / "layout.csv").stops.equals(tours().stops)
    result = slotting.solve(PROBLEM, "coi")
    assert tours(layout=result).metres == tours(layout=result.plan(0)).metres
    tours().to_excel(tmp_path / "tours.xlsx")
    assert (
        pd.read_excel(tmp_path / "tours.xlsx", "summary", engine="openpyxl")["metres"].sum()
        == tours().metres
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"capacity": 2}, "Order 2 has 3 units, and the trolley's capacity is 2"),
        ({"capacity": 0}, "capacity is the units"),
        ({"capacity": "9"}, "capacity is the units"),
        ({"layout": LAYOUT.drop(20)}, "(?s)1 product with no slot.*p20, in order 1"),
        ({"layout": LAYOUT.replace("0-1L", "0-1X")}, "no slot .0-1X"),
        ({"layout": LAYOUT.replace("0-1L", "0-2L")}, "0-2L has more than one product"),
        ({"cross_aisles": [0, 8]}, "Slot 0-9L, at y = 9, is outside the cross-aisles"),
        ({"cross_aisles": [0]}, "two or more"),
        ({"cross_aisles": 10}, "two or more"),
        ({"cross_aisles": [0, np.nan]}, "two or more"),
        ({"routing": "sshape"}, "Did you mean 's_shape'"),
        ({"batching": "fifo"}, "search"),
        ({"time_limit": 0}, "time_limit"),
        ({"lines": LINES.drop(columns="order")}, "order"),
        ({"lines": LINES[:0]}, "no rows"),
        ({"lines": LINES.assign(quantity=0)}, "nothing to pick"),
        ({"lines": LINES.assign(quantity=-1)}, "quantity"),
        ({"lines": LINES.assign(time=[1, 1, 2, 2, 2, None])}, "order 3 has no time"),
    ],
)
def test_bad_input_is_explained(options, words):
    with pytest.raises(DataError, match=words):
        tours(**options)


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("every line once", lambda t: {"stops": t.stops[1:]}),
        ("every line once", lambda t: {"stops": pd.concat([t.stops, t.stops[-1:]])}),
        ("right slot", lambda t: {"stops": t.stops.replace("p2", "p3")}),
        ("whole orders", lambda t: {"stops": t.stops.assign(tour=[1, 2, 2, 2, 2, 3])}),
        ("capacity", lambda t: {"capacity": 2}),
        ("capacity", lambda t: {"stops": t.stops.assign(tour=1)}),
        ("dock", lambda t: {"path": t.path[1:]}),
        ("aisles", lambda t: {"path": t.path.assign(y=t.path["y"].replace(10, 9.5))}),
        ("aisles", lambda t: {"path": t.path.assign(x=t.path["x"].replace(6, 5))}),
        ("walking order", lambda t: {"stops": t.stops[::-1]}),
        ("length", lambda t: {"summary": t.summary.assign(metres=t.summary["metres"] - 0.1)}),
    ],
)
def test_the_checker_finds_each_fault(rule, change):
    good = tours(routing="s_shape")
    lines = LINES.assign(quantity=1)
    report = rewalk(good, LAYOUT, lines)
    assert (report.ok, report.objective) == (True, good.metres)
    assert rule in rewalk(replace(good, **change(good)), LAYOUT, lines).broken


def test_a_figure_draws_the_whole_tour_and_keeps_names_as_text():
    found = tours(LINES.replace({"order": {2: "<b>A"}}))
    fig = plots.tour(found, 2)
    drawn = 0
    for trace in fig.data[1:-2]:
        x, y = (np.array(axis, float).reshape(-1, 3) for axis in (trace.x, trace.y))
        metres = abs(x[:, 0] - x[:, 1]).sum() + abs(y[:, 0] - y[:, 1]).sum()
        drawn += metres * (2 if trace.line.width > 2 else 1)
    assert drawn == found.summary["metres"][1]
    assert all("&lt;b&gt;A" in words for words in fig.data[-2].hovertext)
    assert sorted(plots.picks(found).data[1].hovertext) == ["1 pick"] * 4 + ["2 picks"]
    with pytest.raises(DataError, match="from 1 to 3"):
        plots.tour(found, 0)
