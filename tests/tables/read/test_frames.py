"""Tables given in Python, from any library, and the notices that they earn."""

import datetime as dt

import pandas as pd
import pytest

from estiba import DataNotice, crossdock, docks, drivein
from tests.tables.shop import Shop, shop
from tests.tables.spreadsheets import refusal

pytestmark = pytest.mark.filterwarnings("error")
DAYS = [dt.datetime(2026, 3, day) for day in (1, 2, 5)]
PALLETS = {"pallet": ["a", "b"], "arrives": DAYS[:2], "leaves": [DAYS[2], None]}
RACK = {"lane": [1], "levels": [2], "depth": [2]}


@pytest.mark.parametrize("dtype", ["timestamp[ns][pyarrow]", "date32[pyarrow]"])
def test_arrow_dates_with_a_blank(dtype):
    pytest.importorskip("pyarrow")
    pallets = pd.DataFrame(PALLETS).convert_dtypes(dtype_backend="pyarrow")
    pallets = pallets.astype({"arrives": dtype, "leaves": dtype})
    assert drivein.Problem(rack=RACK, pallets=pallets) == drivein.Problem(
        rack=RACK, pallets=PALLETS
    )


@pytest.mark.parametrize(
    ("library", "maker"), [("polars", "DataFrame"), ("polars", "LazyFrame"), ("pyarrow", "table")]
)
def test_other_libraries_tables(library, maker):
    make = getattr(pytest.importorskip(library), maker)
    problem = drivein.Problem(rack=make(RACK), pallets=make(PALLETS))
    assert problem == drivein.Problem(rack=RACK, pallets=PALLETS)


def test_a_pandas_period_is_its_first_day():
    months = pd.PeriodIndex(["2026-01", "2026-01", "2026-02"], freq="M")
    problem = shop(demand=shop().demand.assign(period=months))
    assert problem.demand.period.tolist() == months.to_timestamp().tolist()


def test_ordered_categories_keep_their_order_even_in_a_file(tmp_path):
    shifts = ["morning", "afternoon", "night"]

    def trucks(door, periods):
        return {"period": periods, "door": door, "product": "rice", "quantity": 10}

    with pytest.warns(DataNotice, match="to keep their order"):
        problem = crossdock.Problem(
            locations={"location": ["L"], "kind": "storage", "capacity": 20},
            products={"product": ["rice"], "move_cost": 1, "holding_cost": 2},
            distances={"door": ["in", "out"], "location": "L", "metres": 0},
            arrivals=trucks("in", pd.Categorical(shifts[:2], shifts, ordered=True)),
            departures=trucks("out", pd.Categorical(shifts[1:], shifts, ordered=True)),
        )
    problem.write(tmp_path)
    assert crossdock.read(tmp_path).periods == ["1 · morning", "2 · afternoon", "3 · night"]
    assert crossdock.solve(problem).objective == 40
    assert "no place in the order" in refusal(problem.replace, departures=trucks("out", ["night"]))


def test_an_order_that_no_plan_depends_on_earns_a_notice():
    period = pd.Categorical(["T1", "T1", "T2"], ["T2", "T1"], ordered=True)
    with pytest.warns(DataNotice, match="put in the order 'T1', 'T2'"):
        assert shop(demand=shop().demand.assign(period=period)) == shop()


def numbered(rates):
    sites = {"site": [0, 1, 2], "rent": 1}
    return shop(sites=sites, demand=shop().demand.assign(site=1), rates=rates).rates.values.tolist()


def test_a_matrix_with_an_index_of_whole_numbers():
    rates = pd.DataFrame({"P1": [2, 1], "P2": [10, 20]}, index=[1, 2])
    assert 'rename_axis("site")' in refusal(numbered, rates)
    right = [[1, "P1", 2], [1, "P2", 10], [2, "P1", 1], [2, "P2", 20]]
    assert numbered(rates.rename_axis("site")) == numbered(rates.rename_axis("from")) == right
    assert numbered(rates.reset_index()) == right
    assert numbered(rates / 2) == [[site, product, rate / 2] for site, product, rate in right]
    with pytest.warns(DataNotice, match="The column was taken"):
        assert numbered(rates.reset_index(names="from")) == right


def test_unused_numbers_are_noticed_once(folder):
    sites = shop().sites.assign(floor=[10, 20], height=["4,5", None], owner="Ana")
    with pytest.warns(DataNotice, match="the numbers in 'floor', 'height' are not used") as caught:
        problem = shop(sites=sites)
    assert len(caught) == 1
    shop(sites=problem.replace(sites=problem.sites.assign(rent=2)).sites)
    with pytest.warns(DataNotice, match="the numbers in 'yard' are"):
        problem.replace(sites=problem.sites.assign(yard=1))
    problem.write(folder)
    with pytest.warns(DataNotice, match="sites.csv: the numbers in 'floor', 'height'"):
        assert Shop.read(folder) == problem


@pytest.mark.parametrize("twin", ["cp 1", "CP-1"])
def test_names_that_differ_only_by_a_gap_are_noticed(twin):
    week = docks.generate(5, 2)
    lines = week.deliveries.iloc[[0] * 4].assign(supplier=["cp1", twin, "1-11", "111"])
    with pytest.warns(DataNotice, match=f"supplier: '{twin}' and 'cp1' are taken as different"):
        assert week.replace(deliveries=lines).deliveries.supplier.nunique() == 4


def test_a_polars_enum_is_an_order():
    polars = pytest.importorskip("polars")
    demand = polars.DataFrame(shop().demand.to_dict("list"))
    with pytest.warns(DataNotice, match="put in the order"):
        shop(demand=demand.cast({"period": polars.Enum(["T2", "T1"])}))


def test_an_old_column_of_text_under_a_new_columns_name_is_kept_aside(folder):
    (folder / "sites.csv").write_text("site,rent,berths\nBogotá,1,large\nCali,2,\n", "utf-8")
    with pytest.warns(DataNotice, match="'berths.*' is not used, since it does not hold numbers"):
        problem = Shop.read(folder)
        problem.write(folder)
        assert Shop.read(folder) == problem
    assert problem.replace(sites=problem.sites).sites["berths (text)"][0] == "large"
    assert "'large' is not a number" in refusal(
        shop, sites=shop().sites.assign(berths=[1, "large"])
    )
