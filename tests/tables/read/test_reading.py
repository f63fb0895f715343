"""Files as people save them give the same problem as the clean ones."""

import datetime as dt

import openpyxl
import pandas as pd
import pytest

from estiba import DataNotice, tables
from tests.tables.shop import SITES, Shop, shop
from tests.tables.spreadsheets import refusal, rows_of, save

pytestmark = pytest.mark.filterwarnings("error")
CLEAN = "site,rent\nBogotá,1250.5\nCali,8\n"


def read(folder, **texts):
    options = {k: texts.pop(k) for k in ("decimal", "dayfirst", "encoding") if k in texts}
    for name, text in texts.items():
        (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return Shop.read(folder, **options)


def sheets(**changes):
    problem = shop()
    return {n: rows_of(getattr(problem, n)) for n in ("sites", "products", "demand")} | changes


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_endings(folder, encoding, ending):
    assert read(folder, sites=CLEAN.replace("\n", ending).encode(encoding)) == shop()


@pytest.mark.parametrize("encoding", ["mac_roman", "cp850"])
def test_another_code_page_is_refused_until_named(folder, encoding):
    products = "product\nP1\nP2\nCafé\n".encode(encoding)
    message = refusal(read, folder, products=products)
    assert "products.csv, row 4" in message
    assert f'encoding="{encoding}" for ' in message
    assert read(folder, encoding=encoding).products["product"].tolist()[-1] == "Café"


@pytest.mark.parametrize(
    "text",
    [
        "site;rent\nBogotá;1250,5\nCali;8",
        "site\trent\nBogotá\t1.250,50\nCali\t8,00\n",
        "site|rent\nBogotá|1 250,5\nCali|8\n",
        "sep=;\nsite;rent\nBogotá;$ 1.250,50;\nCali;COP 8;\n",
        'site, rent\n"Bogotá", "US$1,250.50"\n Cali ,8.0\n',
        "site;rent\nBogotá;1\u00a0250,50\u00a0€\nCali;800%\n",
        "site,rent\nBogotá,1.2505E+03\nCali,'8\n",
        "Sitios, 2024\nexported by, someone, today\n\n"
        ",SITIO,, Arriendo \n,Bogotá,,1250.5\n,,,\n,Cali,,8\n,,,",
        "```csv\nsite,rent\nBogotá,1250.5\nCali,8\n```\n",
        "Rent (money per m²),Site\n1250.5,Bogotá\n8,Cali\n",
        "site,rent,doors\nBogota\u0301,1250.5,\nCali\u200b,8,\n",
    ],
)
def test_layouts_and_numbers(folder, text):
    assert read(folder, sites=text) == shop()


@pytest.mark.parametrize(
    ("text", "number"),
    [("1'250.000,00", 1250000), ("1.250.000", 1250000), ("1,250,000", 1250000), ("0.125", 0.125),
     ("1250,125", 1250.125), (",5", 0.5), ("12,5 %", 0.125), ("S/ 12.5", 12.5), ("+3", 3)],
)  # fmt: skip
def test_a_number_that_speaks_for_itself(folder, text, number):
    assert read(folder, sites=f"site;rent\nBogotá;{text}\nCali;8").sites.rent[0] == number


@pytest.mark.parametrize("text", ["1.2.3", "12,34,56", "1 2", "12 kg", "--3", "$", "1e", "1_000"])
def test_what_only_resembles_a_number(folder, text):
    message = refusal(read, folder, sites=f"site;rent\nBogotá;{text}\nCali;8")
    assert message == f"sites.csv, row 2, column rent: {text!r} is not a number."


@pytest.mark.parametrize(("decimal", "rent"), [(".", 1.25), (",", 1250)])
def test_an_ambiguous_number_names_the_argument_that_settles_it(folder, decimal, rent):
    message = refusal(read, folder, sites="site;rent\nBogotá;1.250\nCali;8\n")
    assert "row 2, column rent: '1.250' is ambiguous" in message
    assert f'decimal="{decimal}"' in message
    assert read(folder, decimal=decimal).sites.rent[0] == rent


def test_the_rest_of_the_column_settles_a_number(folder):
    assert read(folder, sites="site;rent\nBogotá;1.250\nCali;8,5").sites.rent[0] == 1250
    assert read(folder, sites="site;rent\nBogotá;1.250\nCali;8.5").sites.rent[0] == 1.25
    assert "decimal mark" in refusal(read, folder, sites="site;rent\nBogotá;1,5\nCali;8.5")


def test_another_column_settles_a_number_with_a_notice(folder):
    with pytest.warns(DataNotice, match="'1.250' was read as 1250"):
        problem = read(folder, sites="site;rent;doors\nBogotá;2,5;1.250\nCali;8;2")
    assert problem.sites.doors.tolist() == [1250, 2]


def test_an_unquoted_decimal_comma_is_not_cut_short(folder):
    message = refusal(read, folder, sites="site,rent\nBogotá,1250,5\nCali,8\n")
    assert "row 2: '5' lies beyond the last header" in message


@pytest.mark.parametrize(
    "text",
    ["13/04/2021 08:30", "2021-04-13T08:30:00", "13-abr-21 8:30 a. m.", "04/13/2021 8:30 AM",
     "13.04.2021 08:30:00", "martes, 13 de abril de 2021 08:30", "Apr 13, 2021 08:30"],
)  # fmt: skip
def test_dates(folder, text):
    visits = read(folder, visits=f"arrives;note\n{text};x\n").visits
    assert visits.arrives[0] == pd.Timestamp("2021-04-13 08:30")


@pytest.mark.parametrize(("dayfirst", "month"), [(True, 4), (False, 3)])
def test_an_ambiguous_date_names_the_argument_that_settles_it(folder, dayfirst, month):
    message = refusal(read, folder, demand="period,site,P1\n03/04/2021,Cali,1\n")
    assert "row 2, column period: '03/04/2021' is ambiguous" in message
    assert f"dayfirst={dayfirst}" in message
    assert read(folder, dayfirst=dayfirst).demand.period[0].month == month


def test_the_rest_of_the_column_settles_a_date(folder):
    assert read(folder, visits="arrives\n03/04/2021\n13/04/2021").visits.arrives[0].month == 4
    assert "not a date" in refusal(read, folder, visits="arrives\n04/13/2021\n13/04/2021")
    assert "row 3" in refusal(read, folder, visits="arrives\n2021-02-28\n2021-02-30")
    assert "needs its date" in refusal(read, folder, visits="arrives\n08:30")


def test_time_zones_keep_their_intervals(folder):
    with pytest.warns(DataNotice, match="UTC"):
        problem = read(folder, visits="arrives\n2021-04-13 08:00-05:00\n2021-04-13T14:00Z")
    assert problem.visits.arrives.diff()[1] == pd.Timedelta(hours=1)


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_workbooks(tmp_path, suffix):
    cells = sheets(Parámetros=[["Ajuste", "Valor"], ["Niveles", "9"], ["night", "Sí"]])
    cells["SITIOS "] = [["Our sites"], [], *([None, *row] for row in cells.pop("sites"))]
    cells["visits"] = [["arrives"], [dt.datetime(2021, 4, 3)]]
    expected = shop(levels=9, night=True, visits={"arrives": ["2021-04-03"]})
    assert Shop.read(save(tmp_path / f"data{suffix}", cells)) == expected


def test_a_folder_can_mix_files_and_hold_other_things(folder):
    (folder / "sites.csv").unlink()
    save(folder / "Sitios.xlsx", {"Hoja1": sheets()["sites"], "Hoja2": []})
    (folder / "products.csv").rename(folder / "productos.xls")  # text, as many exports are
    for name in ("README.md", "~$Sitios.xlsx", "._demand.csv"):
        (folder / name).write_text("x")
    (folder / "published").mkdir()
    assert Shop.read(folder) == shop()


def test_what_is_not_read_is_mentioned(folder):
    with pytest.warns(DataNotice, match="ratez.csv is not a table.*Did you mean 'rates'"):
        read(folder, ratez="site,product,rate\n")
    (folder / "ratez.csv").unlink()
    with pytest.warns(DataNotice, match="'dors' is not used. Did you mean 'doors'"):
        problem = read(folder, sites="site,rent,dors\nBogotá,1,3\nCali,8,4\n")
    assert problem.sites.dors.tolist() == [3, 4]
    with pytest.warns(DataNotice, match="taken to be in money per m²"):
        read(folder, sites="site,rent (per ft²)\nBogotá,1\nCali,8\n")


def test_demand_with_a_column_for_each_product(folder):
    text = "Demanda\nDía;Sitio;P1;P2\nT1;Bogotá;10;2500\nT2;Cali;0,5;-\n"
    assert read(folder, demand=text) == shop()
    assert "row 4, column P1: 'x' is" in refusal(read, folder, demand=text.replace("0,5", "x"))
    assert "column of totals" in refusal(read, folder, demand=text.replace("P2", "Total"))


@pytest.mark.parametrize(
    "text",
    [
        "site,P1,P2\nBogotá,1,2\nCali,,4",
        "Rates per trip\n,P1,P2\nBogotá,1,2\nCali,,4",
        "product,Bogotá,Cali\nP1,1,\nP2,2,4",
        "product \\ site,Bogotá,Cali\nP1,1,\nP2,2,4",
        ",Bogotá,Cali\nP1,1,n/a\nP2,2,4",
    ],
)
def test_a_matrix_either_way_round(folder, text):
    rates = read(folder, rates=text).rates
    assert rates.values.tolist() == [["Bogotá", "P1", 1], ["Bogotá", "P2", 2], ["Cali", "P2", 4]]


def test_spellings_of_one_name_meet_with_a_notice(folder):
    text = "period,site,P1,P2\nT1,BOGOTA,10,\nt1,bogota ,,2500\nT2,Cali,0.5,\n"
    with pytest.warns(DataNotice) as notices:
        assert read(folder, demand=text) == shop()
    assert "read 'BOGOTA' as 'Bogotá', 'bogota' as 'Bogotá'" in str(notices[-1].message)


def test_where_no_table_lists_a_name_its_commonest_spelling_wins(folder):
    text = "period,site,P1,P2\nt1.,Cali,1,\nT1,Bogotá,2,3\n"
    with pytest.warns(DataNotice, match="read 't1.' as 'T1'"):
        assert set(read(folder, demand=text).demand.period) == {"T1"}


def test_identifiers_stay_as_typed(folder):
    names = ["007", "NA", "1E5", "7", "1.10", "1.1", "None", "'t Hoek"]
    problem = read(
        folder,
        products="\n".join(["product", *names]),
        demand="period,site,product,quantity\n1,Cali,7.0,1\n",
    )
    assert problem.products["product"].tolist() == names
    assert problem.demand[["period", "product"]].values.tolist() == [[1, "7"]]
    message = refusal(read, folder, products="product\n007\n")
    assert "7 is not in the table products. Did you mean '007'?" in message


def test_a_name_merged_down_a_column_belongs_to_each_row(tmp_path):
    book = openpyxl.load_workbook(save(tmp_path / "data.xlsx", sheets()))
    book["demand"].merge_cells("A2:A3")
    book["demand"].merge_cells("B2:B3")
    book.save(tmp_path / "data.xlsx")
    assert Shop.read(tmp_path / "data.xlsx") == shop()


@pytest.mark.parametrize(("cell", "seen"), [("#DIV/0!", "#DIV/0!"), ("=1+1", "#UNCALCULATED")])
def test_a_broken_formula_is_not_taken_for_a_missing_route(tmp_path, cell, seen):
    path = save(tmp_path / "data.xlsx", sheets(rates=[["site", "P1", "P2"], ["Cali", 1, cell]]))
    assert f"sheet rates, row 2, column P2: '{seen}" in refusal(Shop.read, path)


def test_one_table_from_a_file_of_any_name(tmp_path):
    (tmp_path / "export.txt").write_text(CLEAN, "utf-16")
    book = save(tmp_path / "book.xlsx", sheets())
    for path in (tmp_path / "export.txt", book):
        pd.testing.assert_frame_equal(tables.read_table(path, SITES), shop().sites)


@pytest.mark.parametrize(
    "ordered",
    [
        [f"T{n}" for n in range(1, 13)],
        [-1, 2, 2.5, 10],
        ["Lunes", "mar", "Wednesday", "SÁBADO", "domingo"],
        ["ene", "feb", "mar", "abr", "Aug", "dic"],
        ["nov-24", "dic-24", "ene-25"],
        ["Q4 2020", "Q1 2021"],
        ["12/2020", "01/2021"],
        ["week 1 Mon", "week 1 Fri", "week 2 Mon"],
        [pd.Timestamp("2020-12-31"), pd.Timestamp("2021-01-01")],
    ],
)
def test_periods_in_natural_order(ordered):
    assert tables.in_order(ordered[::-1] * 2) == ordered


def test_a_weekday_is_one_period_in_either_language(folder):
    with pytest.warns(DataNotice, match="'Monday' as 'lunes'"):
        problem = read(folder, demand="period,site,P1\nlunes,Cali,1\nMonday,Bogotá,2")
    assert set(problem.demand.period) == {"lunes"}


@pytest.mark.parametrize(
    "name", ["Plan - 2025 - {table}", "{number}. {table}", "0{number}_{table}"]
)
def test_tables_named_after_their_book_or_numbered(folder, name):
    for number, path in enumerate(sorted(folder.glob("*.csv")), 1):
        path.rename(path.with_stem(name.format(number=number, table=path.stem)))
    assert Shop.read(folder) == shop()


def test_a_prefixed_copy_beside_the_tables_is_not_one_of_them(folder):
    with pytest.warns(DataNotice, match="not read"):
        assert read(folder, **{"old - rates": "site,product,rate\nCali,P1,3"}) == shop()


def test_a_second_column_for_one_amount_is_noticed(folder):
    with pytest.warns(DataNotice, match="'Arriendo' is not used"):
        problem = read(folder, sites="site,Arriendo,rent\nBogotá,1,2\nCali,3,4")
    assert problem.sites.rent.tolist() == [2, 4]
