"""Exports are taken as they are: many files, bad cells, other units, and stock that is there."""

import gzip

import pandas as pd
import pytest

from estiba import DataNotice, crossdock, docks, drivein, network, slotting
from estiba.exports import Importer
from tests.tables.exports.test_importer import fates, rows
from tests.tables.shop import Shop, shop
from tests.tables.spreadsheets import refusal

pytestmark = pytest.mark.filterwarnings("error")
HEAD = "period,site,product,quantity\n"


def demand(**options):
    return Importer(Shop, **{"demand": {}} | options)


def test_a_sheet_is_chosen_when_reading(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "export.xlsx") as book:
        for name, quantity in {"March": 3, "April": 4}.items():
            shop().demand[:1].assign(quantity=quantity).to_excel(book, sheet_name=name, index=False)
    assert "'March', 'April'" in refusal(demand().read, path)
    assert demand(sheet="March").read(path, sheet="April")["demand"].quantity.tolist() == [4]


def test_a_folder_or_a_list_is_one_export_in_any_order_of_columns(tmp_path):
    (tmp_path / "a.csv").write_text(HEAD + "T1,Cali,P1,1\n")
    (tmp_path / "b.csv.gz").write_bytes(
        gzip.compress(b"Quantity;Site;Product;Period\n2;Cali;P1;T1")
    )
    shop().demand[2:].to_excel(tmp_path / "c.xlsx", index=False)
    for export in (tmp_path, sorted(tmp_path.iterdir())):
        found = demand().read(export, into=shop())
        assert found.problem.demand.quantity.tolist() == [3, 0.5]
        assert found.lines("demand").index.tolist() == [
            ("a.csv", 2),
            ("b.csv.gz", 2),
            ("c.xlsx", 2),
        ]
    (tmp_path / "d.csv").write_text(HEAD + "T1,Cali,P2,1\nT1,Cali,P2,x\n")
    assert "d.csv, row 3, column quantity: 'x'" in refusal(demand().read, tmp_path)
    assert "is given 2 times" in refusal(demand().read, [tmp_path, tmp_path / "a.csv"])


def test_files_that_overlap_or_lack_a_column_are_noticed(tmp_path):
    assert "holds no CSV file" in refusal(demand().read, tmp_path)
    (tmp_path / "a.csv").write_text(HEAD + "T1,Cali,P1,1\n")
    (tmp_path / "b.csv").write_text(HEAD + "T1,Cali,P1,1\nT2,Cali,P1,1\n")
    with pytest.warns(DataNotice, match="b.csv, row 2 is also in an earlier file"):
        demand().read(tmp_path)
    assert demand(leave_out="repeats").read(tmp_path)["demand"].quantity.tolist() == [1, 1]
    (tmp_path / "b.csv").write_text("period,site,product\nT2,Cali,P1\n")
    with pytest.warns(DataNotice, match="b.csv has nothing under 'quantity'"):
        demand(leave_out="blanks").read(tmp_path)


@pytest.mark.parametrize(
    ("clock", "good"), [(None, "2026-03-02"), ("%Y%m%d", "20260302")], ids=["iso", "format"]
)
def test_unreadable_lines_are_left_out_on_request_and_accounted_for(clock, good):
    lines = {
        "period": [good, good, "soon", good],
        "site": ["Cali", "Cali", "Cali", "#N/A"],
        "product": "P1",
        "quantity": ["12", "weighed elsewhere", "5", "1"],
    }
    options = {"period": "day", "clock": clock}
    assert "'weighed elsewhere'" in refusal(demand(**options).read, lines) or clock
    assert "leave_out=['unreadable']" in refusal(demand(**options).read, lines)
    found = demand(leave_out="unreadable", **options).read(lines)
    assert fates(found) == {"used": (1, 12), "unreadable": (3, 6), "in the file": (4, 18)}


def test_an_unreadable_sign_is_no_line_for_another_table():
    lines = {"period": 1, "door": "a", "product": "tea", "quantity": ["2", "?", "-2"]}
    ways = {"arrivals": ">0", "departures": "<0"}
    mapping = {name: {"where": {"quantity": sign}} for name, sign in ways.items()}
    found = Importer(crossdock, leave_out="unreadable", **mapping).read(lines)
    assert found.lines("arrivals").fate.tolist() == ["used", "unreadable", "for another table"]


def test_a_pair_of_coordinates_fills_both_columns():
    importer = Importer(network, customers={"customer": "#", "lat": "At", "lon": "At"})
    pairs = ["4.711,-74.072", "(12.5, 77)", "4,6; -74,1", None]
    assert [row[1:] for row in rows(importer.read({"At": pairs})["customers"])] == [
        [4.711, -74.072],
        [12.5, 77],
        [4.6, -74.1],
        [None, None],
    ]
    assert "'4.7' is not a latitude and a longitude" in refusal(importer.read, {"At": ["4.7"]})


def test_rates_are_averaged_by_weight_on_request():
    lines = {"site": list("aabb"), "product": "P1", "rate": [1, 2, 4, 6], "Kg": [30, 10, 0, 0]}
    assert "weighted_by" in refusal(Importer(Shop, rates={}).read, lines)
    found = Importer(Shop, rates={"weighted_by": "Kg"}).read(lines)
    assert found["rates"].rate.tolist() == [1.25, 5]
    assert "no column for weighted_by" in refusal(demand, demand={"weighted_by": "Kg"})


@pytest.mark.parametrize("factor", ["Per box", {"p1": 12, 7: 0.5}, pd.Series({"P1": 12, 7: 0.5})])
def test_units_are_converted_by_a_factor_that_a_saved_mapping_keeps(factor, tmp_path):
    lines = {"period": 1, "site": "Cali", "product": ["P1", "P1", 7], "quantity": [1, 2, 8]}
    Importer(network, demand={"customer": "site", "factor": factor}).save(tmp_path / "m.json")
    found = Importer.load(network, tmp_path / "m.json").read(lines | {"Per box": [12, 12, 0.5]})
    assert found["demand"].quantity.tolist() == [36, 4]
    assert fates(found)["in the file"] == (3, 11)


def test_a_factor_must_be_there_and_whole_pallets_are_rounded_up():
    lines = {"period": 1, "door": "a", "product": ["tea", "tea", "rice"], "quantity": [30, 20, 80]}
    by_product = {"tea": 1 / 40}
    found = refusal(Importer(crossdock, arrivals={"factor": by_product}).read, lines)
    assert "'rice', on 1 of the lines, has no factor" in found
    assert "above 0" in refusal(Importer, crossdock, arrivals={"factor": {"tea": 0}})
    found = Importer(crossdock, arrivals={"factor": 1 / 40}).read(lines)
    assert found["arrivals"].quantity.tolist() == [2, 2]
    assert "adds 0.75 pallets" in found.notes[0]


def test_a_reversed_line_makes_no_trip():
    lines = pd.DataFrame({"product": ["Tea"] * 4 + ["Rice"], "quantity": [900, -900, 90, -5, 900]})
    importer = Importer(Shop, demand={"period": 1, "site": "=Cali"}, subtract_returns=True)
    assert importer.read(lines)["demand"].quantity.tolist() == [85, 900]
    stock = pd.DataFrame({"product": ["Tea", "Rice"], "quantity": 90, "per_trip": 100})
    assert slotting.count_trips(lines, stock, subtract_returns=True).trips.tolist() == [2, 9]
    mapping = {"quantity": "quantity", "trips": 1}
    with pytest.warns(DataNotice, match="taken as the stock to hold"):
        found = Importer(slotting, products=mapping, subtract_returns=True).read(lines)
    assert rows(found["products"]) == [["Tea", 85, 2], ["Rice", 900, 1]]


def test_a_mapping_of_the_export_is_not_applied_unseen_to_the_other_files(tmp_path):
    shop().write(tmp_path)
    lines = {"period": ["T1"], "site": "Cali", "product": "P1", "quantity": "1.500"}
    (tmp_path / "sites.csv").write_text("site,rent\nCali,10.125\n")
    with pytest.warns(DataNotice, match="read like the export, with decimal=','.*'10.125'"):
        demand(decimal=",").read(lines, into=tmp_path)
    (tmp_path / "sites.csv").write_text("site,rent\nCali,10.125\nBogotá,2.5\n", encoding="utf-8")
    problem = demand(decimal=",").read(lines, into=tmp_path).problem
    assert (problem.sites.rent[0], problem.demand.quantity[0]) == (10.125, 1500)


def test_an_export_with_no_known_header_is_asked_about():
    assert "which column is period" in refusal(demand().read, {"A": [1]}, into=shop())


def test_a_carriers_trucks_are_visits_of_their_own_or_their_merging_is_noticed():
    log = {"Carrier": "Acme", "Gate in": pd.date_range("2026-03-02 08:00", periods=5, freq="h")}
    mapping = {"supplier": "Carrier", "day": "Gate in", "zone": "=Z", "volume": 30}
    with pytest.warns(DataNotice, match="'Acme' comes at 5 different times on one day"):
        Importer(docks, deliveries=mapping, period="day").read(log)
    doors = pd.DataFrame({"door": list("ABCDEF")})
    site = {"doors": doors, "distances": doors.assign(zone="Z", metres=20)}
    importer = Importer(docks, deliveries=mapping | {"truck": "Gate in"}, period="day")
    assert len(docks.solve(importer.read(log, site).problem).timetable) == 5


class TestOpeningStock:
    @pytest.fixture
    def site(self):
        pallets = {
            "pallet": ["old", 1, "last week's"],
            "arrives": [None, None, 1],
            "leaves": None,
            "product": "tea",
            "lane": ["A", "A", None],
            "level": [1, 1, None],
            "position": [1, 2, None],
        }
        return drivein.Problem(rack={"lane": ["A"], "levels": 1, "depth": 6}, pallets=pallets)

    @pytest.mark.parametrize("form", ["problem", "file", "dict"])
    def test_it_stays_under_the_imported_pallets(self, site, form, tmp_path):
        site.write(tmp_path)
        into = {
            "problem": site,
            "file": tmp_path,
            "dict": {"rack": site.rack, "pallets": site.pallets},
        }
        log = {"pallet": ["new", "OLD"], "arrives": [5, None], "leaves": [None, 7]}
        found = Importer(drivein, pallets={}).read(log, into=into[form])
        assert rows(found.problem.pallets[["pallet", "arrives", "leaves", "position"]]) == [
            ["old", None, 7, 1],
            [1, None, None, 2],
            ["new", 5, None, None],
        ]
        assert len(found["pallets"]) == 2
        assert "keeps 2 row(s) of opening stock" in repr(found)

    def test_a_numbered_line_does_not_take_its_place(self, site):
        with pytest.warns(DataNotice, match="also names in the opening stock"):
            found = Importer(drivein, pallets={"pallet": "#"}).read({"arrives": [3, 4]}, site)
        assert found.problem.pallets.pallet.tolist() == ["old", "1 (opening)", 0, 1]

    def test_a_count_of_the_stock_replaces_it(self, site):
        count = {"pallet": ["x"], "lane": "A", "level": 1, "position": 1}
        with pytest.warns(DataNotice, match="replaces the old"):
            found = Importer(drivein, pallets={}).read(count, site)
        assert found.problem.pallets.pallet.tolist() == ["x"]
