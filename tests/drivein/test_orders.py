import pandas as pd
import pytest

from estiba import DataError, DataNotice, Infeasible, drivein
from estiba.drivein.solve import METHODS
from tests.drivein import mill, small

ONE_BY_ONE = [(t, "x", 1) for t in range(5, 9)]
FOUR = small.ordered([(1, 4)], "x1 x1 x2 x2", ONE_BY_ONE)


@pytest.mark.parametrize("method", METHODS)
def test_four_identical_pallets_need_no_reshuffle(method):
    result = drivein.solve(FOUR, method)
    assert (result.status, result.objective) == ("optimal", 0)
    assert result.moves.time.tolist() == list(range(1, 9))


@pytest.mark.parametrize("method", METHODS)
def test_rotation_digs_out_the_oldest_lot(method):
    result = drivein.solve(FOUR.replace(rotation="oldest_lot"), method)
    assert set(result.moves.query("action == 'retrieve'").pallet[:2]) == {1, 2}
    assert result.objective == (3 if method in ("search", "ilp1", "ilp2") else 4)


def test_the_forklift_serves_orders():
    forklift = drivein.Forklift(FOUR)
    while forklift.waiting:
        forklift.put(forklift.waiting[0], forklift.places[0])
    assert (drivein.check(FOUR, forklift.moves).ok, forklift.reshuffles) == (True, 0)


@pytest.mark.parametrize(
    "lots", [["L10", "L9"], [10, 9], pd.to_datetime(["2024-10-01", "2024-09-30"])]
)
def test_lots_of_the_opening_stock_go_by_name(lots):
    stock = small.problem([(2, 1)], [(None, None)] * 2, [("A", 1, 1), ("A", 2, 1)])
    problem = stock.replace(
        pallets=stock.pallets.assign(product="x", lot=lots),
        orders=FOUR.orders[:1],
        rotation="oldest_lot",
    )
    assert drivein.solve(problem).moves.pallet.tolist() == [2]


def test_an_order_cannot_take_what_has_not_come():
    problem = small.ordered([(1, 4)], "x1 x1 x1", [(2, "x", 1), (3, "x", 1), (3, "x", 1)])
    with pytest.raises(Infeasible, match="x at 3 ask for 2 pallets, and the rack then holds 1"):
        drivein.solve(problem)


def test_orders_make_room():
    assert drivein.solve(small.ordered([(1, 1)], "x1 x1", [(2, "x", 1)])).objective == 0
    with pytest.raises(Infeasible, match="overflows at 2"):
        drivein.solve(small.ordered([(1, 1)], "x1 x1", [(3, "x", 1)]))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"orders": FOUR.orders.assign(product="z")}, "z"),
        ({"orders": FOUR.orders.assign(quantity=0.5)}, "whole"),
        ({"orders": FOUR.orders.assign(time=pd.Timestamp("2024-05-20"))}, "all be numbers"),
        ({"pallets": FOUR.pallets.drop(columns="product")}, "product"),
        ({"pallets": FOUR.pallets.drop(columns="lot"), "rotation": "oldest_lot"}, "4 have none"),
        ({"rotation": "newest"}, "oldest_lot"),
    ],
)
def test_faults_are_named(change, words):
    with pytest.raises(DataError, match=words):
        FOUR.replace(**change)


def test_rotation_without_orders_is_noticed():
    with pytest.warns(DataNotice, match="no orders"):
        drivein.solve(small.fifo(1, 1, 2).replace(rotation="oldest_lot"))


@pytest.mark.parametrize("lots", [[1.5, None, 2.5, 3], ["a 1", "b", None, 7], [True, False] * 2])
def test_a_column_called_lot_may_hold_anything(lots):
    problem = small.fifo(1, 2, 2)
    assert drivein.solve(problem.replace(pallets=problem.pallets.assign(lot=lots))).objective == 2


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_round_trip(tmp_path, name):
    problem = FOUR.replace(rotation="oldest_lot")
    problem.write(tmp_path / name)
    assert drivein.read(tmp_path / name) == problem


@pytest.mark.slow
@pytest.mark.parametrize("rotation", ["any", "oldest_lot"])
def test_a_week_of_orders_beats_the_driver(rotation):
    week = small.as_orders(
        drivein.generate("store", lanes=6, depth=6, occupancy=0.95, days=9), rotation
    )
    driver = drivein.solve(week, "dedicated")
    result = drivein.solve(week, effort=0.3).against(driver)
    assert result.saving == driver.objective - result.objective > 0
    assert drivein.check(week, drivein.rolling(week, error=0.5, effort=0.02)).ok
    assert result.moves.time.is_monotonic_increasing


@pytest.mark.slow
@pytest.mark.skipif(not mill.FOLDER.exists(), reason="the mill's log is not present")
def test_the_first_days_of_the_mill():
    problem = mill.problem("oldest_lot", days=3)
    result = drivein.solve(problem, effort=0.01)
    assert (result.status, result.objective) == ("optimal", 0)
    assert result.timeline.retrieved.sum() == problem.orders.quantity.sum() > 1000
