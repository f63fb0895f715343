"""From a system's lines to tables, for every case."""

import datetime as dt
import gzip
from collections import Counter

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estiba import DataNotice, crossdock, docks, drivein, network, slotting
from estiba.exports import Importer
from estiba.tables.read import limits
from tests.tables.shop import Shop, shop
from tests.tables.spreadsheets import refusal, save

pytestmark = pytest.mark.filterwarnings("error")
DEMAND = {"period": "When", "site": "Depot", "product": "SKU", "quantity": "Qty"}
SALES = """\
Sales report

Invoice;When;Depot;SKU;Qty;Price
1;30/01/2026 09:15;Cali;P1;1.000,5;3
2;31/01/2026 23:59;Cali;P1;2;3
3;01/03/2026 00:00;Cali;P1;4;3
4;02/03/2026 10:00;Bogotá;P2;8;3
"""
LOG = {
    "Time": [10, 20, 3700, 3700, 7300],
    "Move": ["IN", "in", "Out", "Out", "Out"],
    "Door": ["a", "a", "b", "b", "b"],
    "Item": "tea",
    "Qty": [2, 3, 1, 1, 3],
}


@pytest.fixture
def file(tmp_path):
    def write(text=SALES):
        (tmp_path / "sales.csv").write_text(text, encoding="cp1252")
        return tmp_path / "sales.csv"

    return write


def monthly(**options):
    return Importer(Shop, **{"demand": DEMAND, "period": "month"} | options)


def rows(frame):
    return frame.astype(object).where(frame.notna(), None).to_numpy().tolist()


def fates(imported):
    return {fate: (lines, amount) for _, fate, lines, amount in rows(imported.report)}


def test_lines_are_summed_into_periods_and_accounted_for(file):
    found = monthly().read(file(), into=shop())
    january, march = pd.Timestamp("2026-01-01"), pd.Timestamp("2026-03-01")
    assert rows(found["demand"]) == [
        [january, "Cali", "P1", 1002.5],
        [march, "Cali", "P1", 4],
        [march, "Bogotá", "P2", 8],
    ]
    assert fates(found) == {"used": (4, 1014.5), "in the file": (4, 1014.5)}
    assert found.problem == shop().replace(**found)
    assert found.lines("demand").index.tolist() == [4, 5, 6, 7]
    for words in ("4 lines make 3 rows", "With no line: 1.", "not used: 'Invoice', 'Price'"):
        assert words in repr(found)


@pytest.mark.parametrize(
    ("reason", "line", "fault", "amount"),
    [
        ("returns", "5;02/03/2026 10:00;Cali;P1;-3;3", "row 8, column Qty: -3 is negative", -3),
        ("unknown", "5;02/03/2026 10:00;Cali;P11;3;3", "row 8, column SKU: 'P11', on 1 of", 3),
        ("blanks", "5;02/03/2026 10:00;;P1;3;3", "row 8, column Depot: the cell is blank", 3),
        ("totals", ";Total;;;1.014,5;", "row 8, column When: 'Total' marks a totals row", None),
    ],
)
def test_a_doubtful_line_is_refused_until_the_reader_leaves_it_out(
    file, reason, line, fault, amount
):
    path = file(SALES + line)
    message = refusal(monthly().read, path, shop())
    assert fault in message
    assert f"leave_out=['{reason}']" in message
    found = monthly(leave_out=reason).read(path, shop())
    assert found["demand"].quantity.sum() == 1014.5
    assert fates(found)[reason] == (1, amount)
    assert fates(found)["in the file"] == (5, 1014.5 + (amount or 0))


def test_zeros_and_repeats_count_unless_they_are_left_out(file):
    path = file(SALES + "5;02/03/2026 10:00;Cali;P2;0;3\n" + SALES.splitlines()[-1])
    kept = monthly().read(path)
    assert kept["demand"].quantity.tolist() == [1002.5, 4, 16, 0]
    assert "1 line(s) repeat" in repr(kept)
    left = monthly(leave_out=["zeros", "repeats"]).read(path)
    assert left["demand"].quantity.tolist() == [1002.5, 4, 8]


def test_returns_are_subtracted_on_request_but_never_below_zero(file):
    netting = monthly(subtract_returns=True)
    found = netting.read(file(SALES + "5;02/03/2026 10:00;Cali;P1;-3;3"))
    assert found["demand"].quantity.tolist() == [1002.5, 1, 8]
    message = refusal(netting.read, file(SALES + "5;02/03/2026 10:00;Cali;P1;-5;3"))
    assert "row 6: the lines summed with this one come to -1" in message
    whole = {"When": "2026-01-05", "Depot": "Cali", "SKU": "P1", "Qty": [0.3, -0.1, -0.2]}
    assert netting.read(whole)["demand"].quantity.tolist() == [0]


@pytest.mark.slow
@given(
    st.lists(
        st.tuples(
            st.integers(0, 99),
            st.sampled_from(["Cali", "Bogotá", None]),
            st.sampled_from(["P1", "P2", "P9"]),
            st.integers(-2, 4),
            st.sampled_from(["sale", "sale", "count"]),
        ),
        max_size=30,
    )
)
def test_the_tables_and_the_report_match_a_count_by_hand(lines):
    lines = [(0, "Cali", "P1", 1, "sale"), *lines]
    expected = Counter()
    for hour, site, product, quantity, sort in lines:
        if sort == "sale" and site and product != "P9" and quantity > 0 and hour < 90:
            expected[hour // 24, site, product] += quantity
    found = Importer(
        Shop,
        demand=DEMAND | {"where": {"Type": "sale"}},
        period="day",
        clock="hours",
        leave_out=["returns", "zeros", "unknown", "blanks", "others"],
    ).read(pd.DataFrame(lines, columns=[*DEMAND.values(), "Type"]), shop(), end=90)
    assert {tuple(row[:3]): row[3] for row in rows(found["demand"])} == expected
    report = fates(found)
    whole = report.pop("in the file")
    assert whole == (len(lines), sum(line[3] for line in lines))
    assert whole == tuple(map(sum, zip(*report.values(), strict=True)))
    assert report["used"][1] == expected.total()


@pytest.mark.parametrize(
    ("options", "when", "period"),
    [
        ({"period": "week"}, "2026-03-08 23:00", "2026-03-02"),
        ({"period": "15 min"}, "2026-03-08 23:29:59", "2026-03-08 23:15"),
        ({"period": "8h", "day_starts": "06:00"}, "2026-03-08 05:59", "2026-03-07 22:00"),
        ({"period": "quarter"}, "8 mar 2026", "2026-01-01"),
        ({"period": "1 day", "clock": "%Y%m%d"}, 20260308, "2026-03-08"),
        ({"period": "month"}, "2026-01-31T22:00-05:00", "2026-01-01"),
        ({"period": "hour", "clock": "excel"}, "46035,375", "2026-01-13 09:00"),
        ({"period": "day", "clock": "unix"}, 86_400 * 365 + 5, "1971-01-01"),
        ({"period": "hour", "clock": "s"}, 7200, 2),
        ({"period": "0.1 h", "clock": "hours"}, 0.3, 3),
    ],
)
def test_a_time_falls_in_its_period(options, when, period):
    line = {"When": [when], "Depot": "Cali", "SKU": "P1", "Qty": 1}
    (found,) = monthly(**options).read(line)["demand"].period
    assert found == (pd.Timestamp(period) if isinstance(period, str) else period)


def test_times_of_day_with_no_period_are_noticed(file):
    with pytest.warns(DataNotice, match="Each of 4 times of day is a period"):
        monthly(period=None).read(file())


def test_a_date_and_a_time_in_two_columns_of_a_named_sheet(tmp_path):
    lines = [["Day", "At", "SKU", "Qty"], [dt.date(2026, 3, 2), dt.time(9, 40), "P1", 5]]
    path = save(tmp_path / "x.xlsx", {"Summary": [["n"], [1]], "Data": lines})
    demand = DEMAND | {"period": ["Day", "At"], "site": "=Cali"}
    found = Importer(Shop, demand=demand, period="hour", sheet="Data").read(path)
    assert rows(found["demand"]) == [[pd.Timestamp("2026-03-02 09:00"), "Cali", "P1", 5]]
    untimed = {"Day": ["2026-03-02"], "At": None, "SKU": "P1", "Qty": 5}
    assert "is blank" in refusal(monthly(demand=demand).read, untimed)
    assert "Its sheets are 'Summary', 'Data'" in refusal(monthly(sheet="Datos").read, path)


def test_a_gzipped_file_is_read_within_the_limits(file, tmp_path, monkeypatch):
    packed, content = tmp_path / "sales.csv.gz", file(SALES + "\n" * 2000).read_bytes()
    packed.write_bytes(gzip.compress(content))
    assert monthly().read(packed)["demand"].equals(monthly().read(file())["demand"])
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    assert "the limit is 1,000" in refusal(monthly().read, packed)
    packed.write_bytes(gzip.compress(SALES.encode())[:-20])
    assert "is damaged" in refusal(monthly().read, packed)


def trucks(ins, outs, **options):
    columns = {"period": "Time", "product": "Item"}
    return Importer(
        crossdock,
        arrivals=columns | ins,
        departures=columns | outs,
        **{"period": "hour", "clock": "seconds"} | options,
    )


@pytest.mark.parametrize(
    ("changes", "ins", "outs"),
    [
        ({}, {"quantity": "Qty", "where": {"Move": "in"}},
         {"quantity": "Qty", "where": {"Move": ["out", "pick"]}}),
        ({"Qty": [2, 3, -1, -1, -3]}, {"quantity": "Qty", "where": {"Qty": ">0"}},
         {"quantity": "Qty", "where": {"Qty": "<0"}}),
        ({"In": [2, 3, None, 0, 0], "Out": [0, None, 1, 1, 3]},
         {"quantity": "In", "where": {"In": ">0"}}, {"quantity": "Out", "where": {"Out": ">0"}}),
    ],
    ids=["a column of types", "signed", "two columns"],
)  # fmt: skip
def test_a_log_of_ins_and_outs(changes, ins, outs):
    found = trucks(ins, outs).read(LOG | changes)
    assert rows(found["arrivals"]) == [[0, "a", "tea", 5]]
    assert rows(found["departures"]) == [[1, "b", "tea", 2], [2, "b", "tea", 3]]


def test_a_kind_of_line_that_no_table_takes_is_refused():
    ins, outs = ({"quantity": 1, "where": {"Move": way}} for way in ("in", "pick"))
    message = refusal(trucks(ins, outs).read, LOG)
    assert "row 2, column Move: 'Out', on 3 of the lines, is for none of the tables" in message
    with pytest.warns(DataNotice, match="no line is left for departures"):
        assert trucks(ins, outs, leave_out="others").read(LOG)["departures"].empty


def test_a_named_pallet_gets_one_row_from_its_in_and_its_out():
    log = {"SSCC": ["a", "b", "a"], "At": [1, 2, 5], "Way": ["in", "in", "out"], "sku": "tea"}
    importer = Importer(
        drivein,
        pallets=[
            {"pallet": "SSCC", "arrives": "At", "where": {"Way": "in"}},
            {"pallet": "SSCC", "leaves": "At", "where": {"Way": "out"}},
        ],
    )
    found = importer.read(log, into={"rack": {"lane": [1], "levels": 1, "depth": 2}})
    assert rows(found.problem.pallets) == [["a", 1, 5, "tea"], ["b", 2, None, "tea"]]
    assert "pallet 'a' has arrives 5 here, and 1" in refusal(importer.read, log | {"Way": "in"})


def test_a_log_by_product_becomes_pallets_and_orders():
    found = Importer(
        drivein,
        pallets={"pallet": "#", "arrives": "Time", "product": "Item", "copies": "Qty",
                 "where": {"Move": "in"}},
        orders={"product": "Item", "quantity": "Qty", "where": {"Move": "out"}},
    ).read(LOG, into={"rack": {"lane": [1], "levels": 2, "depth": 3}})  # fmt: skip
    assert found.problem.pallets.pallet.tolist() == ["0-1", "0-2", "1-1", "1-2", "1-3"]
    assert rows(found.problem.orders) == [[3700, "tea", 2], [7300, "tea", 3]]


def test_counted_lines_join_the_stock_list():
    picks = {"Item": ["b", "b", "a"], "Quantity": 5}
    stock = {"product": ["a", "b", "c"], "quantity": [10, 20, 30]}
    importer = Importer(slotting, products={"trips": 1})
    found = importer.read(picks, into={"products": stock, "slots": slotting.rack(2, 2, 1)})
    assert rows(found.problem.products) == [["a", 10, 1], ["b", 20, 2], ["c", 30, 0]]
    assert "which column is quantity" in refusal(importer.read, picks)
    assert "'z', on 1 of" in refusal(importer.read, {"Item": ["z"]}, found.problem)


def test_a_customer_with_no_rate_and_a_zone_with_no_route_are_unknown():
    problem = network.generate(plants=1, sites=2, customers=2, products=1, periods=1)
    lines = problem.demand.assign(customer=["nobody", problem.demand.customer[1]])
    message = refusal(Importer(network, demand={}).read, lines, problem)
    assert "'nobody', on 1 of the lines, is not in the table outbound_rates" in message
    week = docks.generate(5, 2)
    lines = pd.concat([week.deliveries, week.deliveries.head(1).assign(zone="attic")])
    assert Importer(docks, deliveries={}, leave_out="unknown").read(lines, week).problem == week


def test_a_month_with_no_line_and_so_no_rent_is_noticed():
    problem = network.generate(plants=1, sites=2, customers=2, products=1, periods=1)
    lines = problem.demand.assign(period=["2026-01-15", "2026-03-15"])
    found = Importer(network, demand={}, period="month").read(lines, problem)
    with pytest.warns(DataNotice, match="spans 3 periods, and the problem counts 2"):
        assert len(found.problem.periods) == 2


def test_the_other_tables_may_be_a_folder_that_lacks_the_imported_one(file, folder):
    (folder / "demand.csv").unlink()
    found = monthly().read(file(), into=folder)
    assert found.problem == shop(demand=found["demand"])
    assert "Did you mean 'products'" in refusal(monthly().read, file(), {"prodcts": {}})


def test_a_mapping_is_kept_for_the_next_file(tmp_path):
    ins, outs = ({"quantity": "Qty", "where": {"Move": way}} for way in ("in", "out"))
    importer, path = trucks(ins, outs, leave_out=["zeros"], dayfirst=False), tmp_path / "m.json"
    for _ in range(2):
        importer.save(path)
    again = Importer.load(crossdock, path)
    assert again == importer == eval(repr(importer))
    assert again.read(LOG)["arrivals"].equals(importer.read(LOG)["arrivals"])
    assert "takes estiba docks mapping" in refusal(Importer.load, docks, path)
    path.write_text("my notes")
    assert "not a saved mapping" in refusal(Importer.load, crossdock, path)
    with pytest.raises(FileExistsError):
        importer.save(path)


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ({"demnad": {}}, "Did you mean 'demand'"),
        ({"demand": {"sit": "Depot"}}, "Did you mean 'site'"),
        ({"demand": "Qty"}, "as a dict"),
        ({"demand": []}, "Name a table"),
        ({"demand": DEMAND | {"site": "Deport"}}, "no column 'Deport'. Did you mean 'Depot'"),
        ({"demand": DEMAND | {"quantity": None}}, "which column is quantity"),
        ({"demand": DEMAND | {"quantity": "SKU"}}, "row 4, column SKU: 'P1' is not a number"),
        ({"demand": DEMAND | {"period": "Invoice"}}, 'clock="seconds"'),
        ({"clock": "%Y%m"}, "does not fit the format"),
        ({"demand": DEMAND | {"period": "Depot"}}, "leave period= out"),
        ({"demand": DEMAND | {"copies": "Qty"}}, "takes no copies"),
        ({"demand": DEMAND | {"where": {"SKU": "P9"}}, "leave_out": "others"}, "no line is left"),
        ({"period": "fortnight"}, "period is a length"),
        ({"period": "0 h"}, "period is a length"),
        ({"day_starts": 6}, "06:00"),
        ({"leave_out": ["refunds"]}, "not 'refunds'"),
        ({"leave_out": ["returns"], "subtract_returns": True}, "not both"),
    ],
)
def test_a_wrong_mapping_says_what_to_change(file, options, phrase):
    assert phrase in refusal(lambda: monthly(**options).read(file()))


def test_the_report_keeps_text_as_text():
    page = monthly().read({"When": ["2026-01-01"], "Depot": 1, "SKU": 1, "Qty": 1, "<i>": 1})
    assert "<i>" not in page._repr_html_()
    assert "&lt;i&gt;" in page._repr_html_()
