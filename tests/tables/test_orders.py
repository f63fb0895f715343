"""read_orders and count_trips, which stand on the importer."""

import pandas as pd
import pytest

from estiba import DataError, DataNotice, docks, slotting

pytestmark = pytest.mark.filterwarnings("error")
EXPORT = """\
No. Pedido;Fecha entrega;Día;Proveedor;Zona;Vol. Embalaje;Vol. Recibido;Cantidad pedido;Vol. pallet
72515;13/5/2021;jueves;cp434;z7;0,94;3,77;4;2,00
67629;13/4/2021;martes;cp347;z6;0,69;51,25;74;10,57
67629;13/4/2021;martes;cp347;z6;0,69;51,25;74;10,57
67630;13/4/2021;martes;cp347;z6;0,69;51,25;74;10,57
67001;12/4/2021;lunes;cp434;z7;0,54;1,08;2;1,00
"""
STOCK = pd.DataFrame({"product": ["Café", 7, "salt"], "quantity": [900, 1500, 10]})


@pytest.fixture
def export(tmp_path):
    def write(text=EXPORT):
        (tmp_path / "ordenes.csv").write_text(text, encoding="cp1252")
        return tmp_path / "ordenes.csv"

    return write


def dated(*days):
    return "date,supplier,zone,volume\n" + "".join(f"{d}/2023,S{d[:2]}{d[3:]},Z,5\n" for d in days)


@pytest.mark.parametrize(("repeated", "volume"), [("drop", 102.5), ("keep", 153.75)])
def test_an_export_becomes_a_weeks_deliveries(export, repeated, volume):
    with pytest.warns(DataNotice) as caught:
        lines = docks.read_orders(export(), week="2021-04-17", repeated=repeated)
    unused, again = (str(notice.message) for notice in caught)
    assert "'Vol. Embalaje', 'Cantidad pedido', 'Vol. pallet' are not used" in unused
    assert all(words in again for words in ("1 repeated line", "51.25 m³", "order 67629"))
    expected = [["cp434", "Monday", "z7", 1.08], ["cp347", "Tuesday", "z6", volume]]
    assert lines.to_numpy().tolist() == expected
    assert len(docks.example().replace(deliveries=lines).deliveries) == 2


def test_dates_are_day_first_with_a_notice_and_goods_are_kept(export):
    text = "Fecha,Proveedor,Zona,Volumen,Mercancía,Paletizado\n3/4/2021,007,z1,2,sal,no\n"
    with pytest.warns(DataNotice, match="'3/4/2021' .* day first.* dayfirst=False"):
        lines = docks.read_orders(export(text))
    assert lines.to_numpy().tolist() == [["007", "Saturday", "z1", 2, "sal", False]]


def test_month_first_dates_are_read_on_request(export):
    path = export(dated("01/02", "01/03", "02/01"))
    assert docks.read_orders(path, week="2023-02-01", dayfirst=False).supplier.tolist() == ["S0201"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (EXPORT, {}, "span 2 weeks.*2021-04-12"),
        (EXPORT, {"week": "2020-01-01"}, "No order falls"),
        (EXPORT, {"week": 24}, "week must be a date"),
        (EXPORT, {"repeated": "sum"}, "'drop' or 'keep'"),
        (EXPORT.replace("jueves", "lunes"), {}, "weekday is not that of the date.*72515"),
        (EXPORT.replace("3,77", "-3,77"), {}, "row 2.*leave_out=.*returns"),
        (dated("01/12", "01/13"), {}, "try dayfirst=False"),
        (dated("01/02"), {"dayfirst": None}, "is ambiguous"),
    ],
)
def test_a_doubtful_export_is_refused(export, text, options, message):
    with pytest.raises(DataError, match=f"(?s){message}"):
        docks.read_orders(export(text), **options)


def test_orders_under_other_headers_and_without_their_returns(export):
    path = export("ETA,LIFNR,zone,m3\n2026-03-02,A,z,0.1\n2026-03-02,A,z,0.2\n2026-03-03,A,z,-1\n")
    columns = {"date": "ETA", "supplier": "LIFNR", "volume": "m3"}
    with pytest.warns(DataNotice, match=r"1 line\(s\) left out, as returns"):
        lines = docks.read_orders(path, columns=columns, leave_out=["returns"])
    assert lines.to_numpy().tolist() == [["A", "Monday", "z", 0.3]]


def test_orders_of_several_lines_are_pointed_to_tours():
    lines = pd.DataFrame({"order": [1, 1, 2], "product": ["Café", 7, "Café"]})
    with pytest.warns(DataNotice, match="1 of 2 orders .* overstated.* slotting.tours"):
        assert slotting.count_trips(lines, STOCK)["trips"].tolist() == [2, 1, 0]


def test_a_line_is_a_trip_in_any_spelling():
    lines = pd.DataFrame({"order": [1, 2, 3], "product": ["CAFE", "7", "CAFE"]})
    with pytest.warns(DataNotice, match="'CAFE' as 'Café'"):
        products = slotting.count_trips(lines, STOCK)
    assert products.to_dict("list") == {**STOCK.to_dict("list"), "trips": [2, 1, 0]}


@pytest.mark.parametrize("header", ["quantity", "Qty", "PCS"])
def test_a_large_line_takes_several_trips_and_an_empty_one_none(header):
    lines = pd.DataFrame({"product": ["Café", "Café", 7, 7], header: [81, 0, 500, None]})
    products = slotting.count_trips(lines, STOCK.assign(per_trip=[40, None, 40]))
    assert products["trips"].tolist() == [3, 2, 0]
    assert len(slotting.Problem(slots=slotting.rack(2, 2, 2), products=products).products) == 3


def test_a_quantity_under_an_unknown_header_is_noticed_and_can_be_named():
    lines, stock = pd.DataFrame({"sku": ["salt"], "Units": [500]}), STOCK.assign(per_trip=50)
    with pytest.warns(DataNotice) as caught:
        slotting.count_trips(lines, stock)
    assert "'Units' are not used" in str(caught[0].message)
    assert "per_trip has nothing to work on" in str(caught[1].message)
    named = slotting.count_trips(lines, stock, columns={"quantity": "Units"})
    assert named["trips"].tolist() == [0, 0, 10]


def test_lines_are_read_from_a_spanish_export(export):
    path = export("Pedido;Artículo;Cantidad\r\n1;Café;2,5\r\n2;Café;1,5\r\n")
    assert slotting.count_trips(path, STOCK)["trips"].tolist() == [2, 0, 0]


def test_lines_for_a_product_without_stock_are_dropped_only_on_request():
    lines = pd.DataFrame({"product": ["slat", "slat", "salt"]})
    with pytest.raises(DataError, match=r"'slat', on 2 of the lines.* Did you mean .salt."):
        slotting.count_trips(lines, STOCK)
    with pytest.warns(DataNotice, match=r"2 line\(s\) left out, as unknown"):
        assert slotting.count_trips(lines, STOCK, leave_out=["unknown"]).trips.tolist() == [0, 0, 1]
