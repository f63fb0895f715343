"""Bad input gets one error that says where everything is."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from estiba.core.memory import MAX_VARIABLES
from estiba.tables.read import limits
from tests.shared import ROOT
from tests.tables.shop import Shop, shop
from tests.tables.spreadsheets import refusal, save


def test_one_error_lists_every_fault_with_its_spreadsheet_row(tmp_path):
    path = save(
        tmp_path / "data.xlsx",
        {
            "Sitios": [
                ["Our sites"],
                [],
                ["sitio", "arriendo", "doors", "kind", "open"],
                ["Bogotá", None, 1.5, "colt"],
                [],
                ["Cali", -3, "many"],
                ["CALI", "inf", 1, "frío", "maybe"],
                ["Total", 5],
            ],
            "products": [["product"], ["P1"]],
            "demand": [["period", "site", "product", "quantiy"], [1, "Bogta", "P1", 1]],
            "settings": [["setting", "value"], ["level", 3], ["aisle", "wide"]],
        },
    )
    message = refusal(Shop.read, path)
    expected = [
        "sheet Sitios, row 4, column arriendo: the cell is blank.",
        "sheet Sitios, row 4, column doors: 1.5 is not a whole number.",
        "row 4, column kind: 'colt' is not one of 'dry', 'cold'. Did you mean 'cold'?",
        "row 6, column arriendo: -3 is negative.",
        "row 6, column doors: 'many' is not a number.",
        "row 7, column arriendo: 'inf' is not a finite number.",
        "row 7, column open: 'maybe' is not true or false.",
        "row 7, column sitio: site 'Cali' is a duplicate of row 6.",
        "row 8, column sitio: 'Total' marks a totals row.",
        "sheet demand: the column quantity is missing. Did you mean 'quantiy'?",
        "row 2, column site: 'Bogta' is not in the table sites. Did you mean 'Bogotá'?",
        "row 2, column setting: 'level' is not a setting of shop. Did you mean 'levels'?",
        "sheet settings, row 3, column value (aisle): 'wide' is not a number.",
    ]
    assert [fault for fault in expected if fault not in message] == []
    assert message.startswith(f"{len(expected)} faults")


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_rows_are_counted_from_the_top_of_the_sheet(tmp_path, suffix):
    sites = [[None], [None], [None, "site", "rent"], [None, "Cali", -1]]
    path = save(tmp_path / f"data{suffix}", {"sites": sites, "rates": []})
    assert "sheet sites, row 4, column rent: -1 is negative" in refusal(Shop.read, path)


def test_a_fault_in_every_row_does_not_hide_the_others():
    sites = pd.DataFrame({"site": range(1000), "rent": -1.0})
    message = refusal(shop, sites=sites, levels=0)
    assert "setting levels: 0 is below 1" in message
    assert message.endswith("and 995 more.")


def test_a_rule_of_the_case_names_the_spreadsheet_row_even_after_replace(folder):
    message = refusal(Shop.read(folder).replace, budget=10)
    assert message == "sites.csv, row 2, column rent (1250.5): is over the budget."


@pytest.mark.parametrize(
    ("rows", "faulty"),
    [
        ([("Bogotá", 1), ("Cali", 2), ("Total Valle", 3), ("Pasto", 0)], True),
        ([("Bogotá", 1), ("Subtotal", None), ("Cali", 2)], True),
        ([("Bogotá", 1), ("Cali", 2), ("TOTAL", 99)], True),
        ([("Bogotá", 1), ("Total", 7), ("Cali", 2), ("Total Gas", 5)], False),
    ],
)
def test_totals_are_told_from_names(rows, faulty):
    sites = pd.DataFrame(rows, columns=["site", "rent"])
    if faulty:
        assert "marks a totals row" in refusal(shop, sites=sites)
    else:
        assert len(shop(sites=sites).sites) == len(rows)


@pytest.mark.parametrize(
    ("changes", "phrase"),
    [
        ({"sites": "sites.csv"}, "must be a DataFrame, not str"),
        ({"sites": None}, "has no rows"),
        ({"sites": {"site": [1, 2], "rent": [1]}}, "is not a table"),
        ({"sites": pd.DataFrame([[1, 2, 3]], columns=["site", "rent", "Rent"])}, "both mean rent"),
        ({"products": {"product": [["P1"], "P2"]}}, "is not a name"),
        ({"products": {"product": ["P1", "P2", "a\0b"]}}, "control character"),
        ({"products": {"product": ["P1", "P2", "x" * 2000]}}, "longer than 1,000"),
        ({"products": {"product": ["P1", "P2", "#N/A"]}}, "formula's error"),
        ({"levels": True}, "is not a number"),
        ({"levels": [1, 2]}, "is not a number"),
        ({"levels": 10**400}, "finite"),
        ({"aisle": np.inf}, "finite"),
        ({"aisle": np.nan}, "setting aisle"),
        ({"aisle": 1e300}, "beyond"),
        ({"nivels": 3}, "Did you mean 'levels'"),
    ],
)
def test_nonsense_from_python(changes, phrase):
    assert phrase in refusal(shop, **changes)


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        (b"", "is empty"),
        (b"site,rent\n", "has no rows"),
        ("site,rent\n北京仓库,1".encode("gbk"), "encoding is ambiguous"),
        (b"Cali,8\n", "the column site is missing"),
        (b'site,rent\nCali,8\n"Pasto,9\n', "row 3: a quotation mark is never closed"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"abc" * 100, "sites.csv"),
        (b"<html><table></table></html>", "HTML"),
    ],
)
def test_a_file_that_is_no_table(folder, content, phrase):
    (folder / "sites.csv").write_bytes(content)
    assert phrase in refusal(Shop.read, folder)


def test_wrong_paths_and_arguments(folder):
    assert "Did you mean 'shop'" in refusal(Shop.read, folder.with_name("shoq"))
    assert "decimal must be" in refusal(Shop.read, folder, decimal=";")
    assert "not the name of an encoding" in refusal(Shop.read, folder, encoding="klingon")
    assert "the table demand is missing" in refusal(Shop.read, folder / "sites.csv")
    (folder / "sitios.csv").write_text("site,rent\nCali,1")
    assert "both the table sites" in refusal(Shop.read, folder)


@pytest.mark.parametrize(
    ("mark", "phrase"), [("estiba shop 2", "Upgrade"), ("estiba docks 1", "are for docks")]
)
def test_a_newer_format_or_another_case(folder, mark, phrase):
    (folder / "settings.csv").write_text(f"setting,value\nformat,{mark}\n")
    assert phrase in refusal(Shop.read, folder)


@pytest.mark.parametrize("name", ["shop", "shop.xlsx"])
@pytest.mark.parametrize("limit", ["FILE_BYTES", "ROWS", "CELLS"])
def test_each_limit_is_enforced_and_names_the_way_round(tmp_path, monkeypatch, name, limit):
    shop().write(tmp_path / name)
    monkeypatch.setattr(limits, limit, 3)
    message = refusal(Shop.read, tmp_path / name)
    assert "the limit is 3" in message
    assert "pass the DataFrame" in message


def test_unpacked_size(tmp_path, monkeypatch):
    shop().write(tmp_path / "shop.xlsx")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", (tmp_path / "shop.xlsx").stat().st_size)
    assert "bytes once unpacked" in refusal(Shop.read, tmp_path / "shop.xlsx")


def test_a_stray_cell_in_the_far_corner_is_refused_but_its_formatting_is_not(tmp_path):
    shop().write(path := tmp_path / "shop.xlsx")
    book = openpyxl.load_workbook(path)
    book["sites"]["XFD1048576"].number_format = "0.00"
    book.save(path)
    assert Shop.read(path) == shop()
    book["sites"]["XFD1048576"] = "x"
    book.save(path)
    assert "out to row 1,048,576 and column 16,384" in refusal(Shop.read, path)


def test_repeated_rows_of_an_ods_file_are_counted_before_they_are_laid_out(tmp_path):
    small = save(tmp_path / "small.ods", {"sites": [["site", "rent"]]})
    with zipfile.ZipFile(small) as old, zipfile.ZipFile(tmp_path / "big.ods", "w") as new:
        for name in old.namelist():
            row = b"<table:table-row"
            new.writestr(
                name, old.read(name).replace(row, row + b' table:number-rows-repeated="9000000"')
            )
    assert "9,000,000 rows" in refusal(Shop.read, tmp_path / "big.ods")


@pytest.mark.parametrize(
    "periods",
    [[1, 2, "n/a"], ["lunes", "martes", "miercolse"], ["2021-04-13", "2021-04-14", "15/4"]],
)
def test_a_slip_among_periods_is_not_one_more_period(periods):
    message = refusal(shop, demand={"period": periods, "site": "Cali", "P1": 1})
    assert message.startswith(f"demand, row 2, column period: {periods[2]!r} is not a")


def test_a_row_of_totals_in_a_matrix_is_one_fault():
    demand = {"period": ["T1", "Total"], "site": [None, None], "P1": [1, 1], "P2": [2, 2]}
    demand["site"][0] = "Cali"
    assert refusal(shop, demand=demand) == (
        "demand, row 1, column period: 'Total' marks a totals row. Delete it."
    )


def test_a_misspelt_name_in_a_matrix_is_one_fault(folder):
    (folder / "rates.csv").write_text("site,P1,P9\nCali,1,2\nBogta,3,4\n")
    assert refusal(Shop.read, folder).splitlines()[1:] == [
        "- rates.csv, row 3, column site: 'Bogta' is not in the table sites. Did you mean "
        "'Bogotá'?",
        "- rates.csv, column P9: 'P9' is not in the table products.",
    ]


def test_the_manual_states_the_limits_in_force():
    manual = (ROOT / "docs" / "your-data.md").read_text(encoding="utf-8")
    stated = [f"{size // 10**6} MB" for size in (limits.FILE_BYTES, limits.UNPACKED_BYTES)]
    stated += [f"{count:,}" for count in (limits.ROWS, limits.CELLS, limits.LONGEST_TEXT)]
    assert f"over {MAX_VARIABLES:,} variables" in manual
    assert all(f"| {limit} |" in manual for limit in [*stated, f"{limits.LARGEST_NUMBER:g}"])
