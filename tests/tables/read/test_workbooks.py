"""Workbooks from programs other than Excel, and what a failing read points to."""

import zipfile

import pytest

from estiba.tables.read import limits
from tests.tables.shop import Shop, shop
from tests.tables.spreadsheets import refusal, save

pytestmark = pytest.mark.filterwarnings("error")
RATES = [["site", "P1", "P2"], ["Bogotá", 1, 2], ["Cali", 3, 999]]


def rezip(path, name=str, content=bytes):
    with zipfile.ZipFile(path) as old:
        parts = {part: old.read(part) for part in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for part, data in parts.items():
            new.writestr(name(part), content(data))


@pytest.mark.parametrize(("old", "new"), [("/", "\\"), ("/sheet", "/Sheet")])
def test_parts_with_backslashes_or_capitals(tmp_path, old, new):
    shop().write(path := tmp_path / "shop.xlsx")
    rezip(path, name=lambda part: part.replace(old, new))
    assert Shop.read(path) == shop()


@pytest.mark.parametrize("error", ["#DIV/0!", "Err:502"])
def test_a_formulas_error_in_ods_is_no_missing_route(folder, error):
    path = save(folder / "rates.ods", {"rates": RATES})

    def spoil(data):
        start = data.rfind(b"<table:table-cell", 0, data.find(b"999"))
        end = data.find(b"</table:table-cell>", start)
        cell = (
            '<table:table-cell table:formula="of:=1/0" office:value-type="string" '
            f'office:string-value=""><text:p>{error}</text:p>'
        )
        return data[:start] + cell.encode() + data[end:] if b'value="999"' in data else data

    rezip(path, content=spoil)
    assert f"rates.ods, row 3, column P2: '{error}'" in refusal(Shop.read, folder)


def test_a_formulas_error_in_xls_is_no_missing_route(folder):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("rates", cell_overwrite_ok=True)
    for r, row in enumerate(RATES):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    sheet.row(2).set_cell_error(2, "#DIV/0!")
    book.save(folder / "rates.xls")
    assert "rates.xls, row 3, column P2: '#DIV/0!'" in refusal(Shop.read, folder)


def test_an_export_is_described_and_sent_to_the_importer(tmp_path):
    (path := tmp_path / "sales.csv").write_text("Invoice,SKU,Qty\n1,tea,5\n2,tea,6\n")
    message = refusal(Shop.read, path)
    assert "Found: 'sales.csv', with 2 rows under 'Invoice', 'SKU', 'Qty'." in message
    assert message.count("exports.Importer") == message.count("write_template") == 1


def test_lines_that_repeat_a_key_are_sent_to_the_importer():
    assert "exports.Importer" in refusal(shop, demand=shop().demand.iloc[[0, 0]])


@pytest.mark.parametrize("suffix", ["ods", "xls"])
def test_formats_that_are_parsed_whole_have_a_limit_on_all_sheets(suffix, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ODS_AND_XLS_CELLS", 5)
    save(path := tmp_path / f"book.{suffix}", {name: [[1, 2], [3, 4]] for name in "ab"})
    assert "cells in all its sheets" in refusal(Shop.read, path)
