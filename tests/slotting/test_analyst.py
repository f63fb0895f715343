import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import DataError, slotting

STOCK = pd.DataFrame({"product": ["Café", 7, "salt"], "quantity": [900, 1500, 10]})


def test_a_line_is_a_trip_in_any_spelling():
    lines = pd.DataFrame({"order": [1, 1, 2], "product": ["CAFE", "7", "CAFE"]})
    products = slotting.count_trips(lines, STOCK)
    assert products.to_dict("list") == {**STOCK.to_dict("list"), "trips": [2, 1, 0]}


def test_a_large_line_takes_several_trips_and_an_empty_one_none():
    lines = pd.DataFrame({"product": ["Café", "Café", 7, 7], "quantity": [81, 0, 500, None]})
    products = slotting.count_trips(lines, STOCK.assign(per_trip=[40, None, 40]))
    assert products["trips"].tolist() == [3, 2, 0]


def test_lines_are_read_from_a_spanish_export(tmp_path):
    text = "Pedido;Artículo;Cantidad\r\n1;café;2,5\r\n2;café;1,5\r\n"
    (tmp_path / "pedidos.csv").write_bytes(text.encode("cp1252"))
    assert slotting.count_trips(tmp_path / "pedidos.csv", STOCK)["trips"].tolist() == [2, 0, 0]


def test_lines_for_a_product_without_stock_are_not_dropped():
    with pytest.raises(DataError, match=r"'slat', on 2 of the lines. Did you mean .salt."):
        slotting.count_trips(pd.DataFrame({"product": ["slat", "slat", "salt"]}), STOCK)


@settings(max_examples=15)
@given(st.integers(0, 99), st.sampled_from([0.3, 0.9, 1.0]), st.sampled_from([2, 5, 9]))
def test_the_moves_can_be_worked_in_order_and_each_job_saves_what_it_says(seed, full, products):
    problem = slotting.generate(4, 4, 2, products=products, occupancy=full, seed=seed)
    today, plan = (slotting.solve(problem, m, seed=seed).plan(0) for m in ("random", "coi"))
    moves = slotting.moves(problem, today, plan)
    rack, goal = (dict(table.to_numpy()) for table in (today, plan))
    assert moves["from_slot"].count() == sum(goal.get(s) != p for s, p in rack.items())

    per_trip = slotting.slot_costs(problem).set_index("slot")["time"].to_dict()
    rate = slotting.slot_needs(problem).set_index("product")["trips_per_slot"].to_dict()
    before = slotting.check(problem, today)
    minutes = before.time
    for _, job in moves.groupby("job"):
        floor = []
        for move in job.itertuples():
            assert move.product == (
                floor.pop() if pd.isna(move.from_slot) else rack.pop(move.from_slot)
            )
            if pd.isna(move.to_slot):
                floor.append(move.product)
            else:
                assert move.to_slot not in rack
                rack[move.to_slot] = move.product
        minutes -= job["time_saved"].sum()
        assert floor == []
        assert minutes == pytest.approx(sum(rate[p] * per_trip[s] for s, p in rack.items()))
    assert rack == goal
    saved = before.cost - slotting.check(problem, plan).cost
    assert moves["cost_saved"].sum() == pytest.approx(saved)
    shares = moves["cost_saved"] / before.cost + moves["time_saved"] / before.time
    assert (shares.groupby(moves["job"]).mean().diff().dropna() < 1e-12).all()


def test_a_layout_already_in_place_needs_no_moves(small):
    plan = slotting.solve(small).plan(0)
    assert slotting.moves(small, plan, plan).empty


def test_a_layout_that_does_not_hold_the_stock_is_refused(small):
    plan = slotting.solve(small).plan(0)
    with pytest.raises(DataError, match=r"(?s)today is not a layout.*slots needed"):
        slotting.moves(small, plan[1:], plan)
