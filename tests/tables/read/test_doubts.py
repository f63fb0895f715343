"""What the reader reorders, merges or takes on trust, it proves or says."""

import datetime as dt

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from estiba import DataNotice, crossdock, slotting, tables
from estiba.tables import Column, Table
from tests.tables.shop import shop
from tests.tables.spreadsheets import refusal

pytestmark = pytest.mark.filterwarnings("error")


def read(cells, kind="integer", **traits):
    table = Table("t", "", (Column("c", kind, "", **traits),))
    return tables.clean(pd.DataFrame({"c": cells}), table)["c"].tolist()


@pytest.mark.parametrize(
    "periods",
    [
        ["Mañana", "Tarde", "Noche"],
        ["Lunes noche", "Martes mañana", "Martes tarde"],
        ["11:00 AM", "12:00 PM", "1:00 PM"],
        ["Segunda", "Terça", "Quarta"],
        ["quinta-feira", "sexta-feira", "sábado"],
        ["Fevereiro", "Março", "Outubro", "Dezembro"],
        ["primera", "segunda", "tercera", "cuarta"],
    ],
)
def test_periods_keep_their_order_in_time(periods):
    assert tables.in_order(periods[::-1]) == tables.in_order(sorted(periods)) == periods


def test_an_alphabetical_order_that_a_plan_depends_on_is_noticed():
    trucks = {"door": "d", "product": "tea", "quantity": 1}
    with pytest.warns(DataNotice, match="alphabetical: 'blue', 'red'"):
        crossdock.Problem(
            locations={"location": ["L"], "kind": "storage", "capacity": 9},
            products={"product": ["tea"], "move_cost": 1, "holding_cost": 0},
            distances={"door": ["d"], "location": "L", "metres": 5},
            arrivals=trucks | {"period": ["red"]},
            departures=trucks | {"period": ["blue"]},
        )


def test_days_of_one_week_are_not_taken_for_years():
    with pytest.warns(DataNotice, match="read year first"):
        days = read(["26-03-13 08:00", "26-03-14 08:00"], "time")
    assert days == [pd.Timestamp(2026, 3, day, 8) for day in (13, 14)]
    assert [day.year for day in read(["31-12-24", "31-12-25"], "time")] == [2024, 2025]


def test_a_time_in_an_unknown_form_is_told_about_formats():
    assert "clock=" in refusal(read, ["2026 week 11"], "time")
    assert "needs its date" in refusal(read, ["07:15"], "time")


def test_two_currencies_are_noticed_and_one_in_two_spellings_is_not():
    assert read(["$ 9", "COP 21000"]) == [9, 21000]
    with pytest.warns(DataNotice, match="more than one currency"):
        read(["USD 9", "COP 21000"])


def test_labels_and_clock_times_are_read_where_a_column_allows_them():
    with pytest.warns(DataNotice, match="read 'A11' as 11"):
        assert read(["A11", "A07"], labelled=True) == [11, 7]
    assert "is not a number" in refusal(read, ["A11", "B11"], labelled=True)
    assert read(["9:30", dt.time(13), "24:00", 4], clock=True) == ["09:30", "13:00", "24:00", 4]


def test_an_old_column_under_a_new_name_is_kept_aside_if_it_holds_errors():
    table = Table("t", "", (Column("c", "id", "", optional=True, added=True),))
    with pytest.warns(DataNotice, match="some cells are no names"):
        assert list(tables.clean(pd.DataFrame({"c": ["a", "#N/A"]}), table)) == ["c (text)"]


def test_a_square_matrix_needs_the_names_of_its_rows():
    square = pd.DataFrame([[0, 4.5], [4.5, 0]], columns=["P1", "P2"])
    assert "its rows have no names" in refusal(shop, rates=square)


def test_a_name_that_ends_in_total_is_kept_without_proof():
    sites = pd.DataFrame({"site": ["Bogotá", "Cali", "Cali Total"], "rent": [1, 2, 9]})
    with pytest.warns(DataNotice, match="may mark totals"):
        assert len(shop(sites=sites).sites) == 3


def test_a_formula_that_nothing_calculated_is_no_zero(tmp_path):
    stock = pd.DataFrame({"product": ["Tea"], "quantity": ["=2+3"]})
    stock.to_excel(path := tmp_path / "stock.xlsx", index=False, engine="xlsxwriter")
    assert "UNCALCULATED" in refusal(slotting.count_trips, {"product": ["Tea"]}, path)


def test_a_zero_beside_calculated_formulas_is_a_zero(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "sums.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "c")
        sheet.write_formula(1, 0, "=1-1", value=0)
        sheet.write_formula(2, 0, "=1+1", value=2)
    assert tables.read_table(path, Table("t", "", (Column("c", "number", ""),))).c.tolist() == [
        0,
        2,
    ]


@pytest.mark.parametrize("code", ["00042", 42])
def test_a_code_that_excel_pads_matches_in_both_spellings(code, tmp_path):
    book = openpyxl.Workbook()
    for row in [("product", "quantity"), (42, 1), (51007, 1)]:
        book.active.append(row)
    book.active["A2"].number_format = book.active["A3"].number_format = "00000"
    book.save(path := tmp_path / "stock.xlsx")
    assert slotting.count_trips({"product": [code, code, 51007]}, path).trips.tolist() == [2, 1]


def test_cells_far_apart_keep_their_places(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in {3: ["c", "note"], 4: [1], 70_000: ["x"]}.items():
            sheet.write_row(row, 2, cells)
    table = Table("t", "", (Column("c", "number", ""),))
    assert "row 70001, column c: 'x'" in refusal(tables.read_table, path, table)
