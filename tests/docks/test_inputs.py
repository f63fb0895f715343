import pandas as pd
import pytest

from estiba import DataError, docks
from estiba.desk import desk
from estiba.errors import DataNotice

EXPORT = """\
No. Pedido;Fecha entrega;Día;Proveedor;Zona;Vol. Embalaje;Vol. Recibido;Cantidad pedido;Vol. pallet
72515;13/5/2021;jueves;cp434;z7;0,94;3,77;4;2,00
67629;13/4/2021;martes;cp347;z6;0,69;51,25;74;10,57
67629;13/4/2021;martes;cp347;z6;0,69;51,25;74;10,57
67630;13/4/2021;martes;cp347;z6;0,69;51,25;74;10,57
67001;12/4/2021;lunes;cp434;z7;0,54;1,08;2;1,00
"""


@pytest.fixture
def export(tmp_path):
    def write(text=EXPORT):
        (tmp_path / "ordenes.csv").write_text(text, encoding="cp1252")
        return tmp_path / "ordenes.csv"

    return write


@pytest.mark.parametrize(("repeated", "volume"), [("drop", 102.5), ("keep", 153.75)])
def test_an_export_becomes_a_weeks_deliveries(export, repeated, volume):
    with pytest.warns(DataNotice, match="1 repeated line.* 51.25 m³.* order 67629"):
        lines = docks.read_orders(export(), week="2021-04-17", repeated=repeated)
    expected = [["cp434", "Monday", "z7", 1.08], ["cp347", "Tuesday", "z6", volume]]
    assert lines.to_numpy().tolist() == expected
    assert len(docks.solve(docks.example().replace(deliveries=lines)).timetable) == 2


def test_dates_are_day_first_and_goods_are_kept(export):
    text = "Fecha,Proveedor,Zona,Volumen,Mercancía,Paletizado\n3/4/2021,007,z1,2,sal,no\n"
    assert docks.read_orders(export(text)).to_numpy().tolist() == [
        ["007", "Saturday", "z1", 2, "sal", False]
    ]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (EXPORT, {}, "span 2 weeks.*2021-04-12"),
        (EXPORT, {"week": "2020-01-01"}, "No order falls"),
        (EXPORT, {"week": 24}, "week must be a date"),
        (EXPORT, {"repeated": "sum"}, "'drop' or 'keep'"),
        (EXPORT.replace("jueves", "lunes"), {}, "weekday is not that of the date.*72515"),
        (EXPORT.replace("3,77", "-3,77"), {}, "row 2"),
    ],
)
def test_a_doubtful_export_is_refused(export, text, options, message):
    with pytest.raises(DataError, match=f"(?s){message}"):
        docks.read_orders(export(text), **options)


def test_distances_from_coordinates():
    doors = pd.DataFrame({"puerta": [1], "x": [-3], "y": [0]})
    zones = pd.DataFrame({"zone": ["a", "b"], "x": [0, -3], "y": [4, -2]})
    assert docks.distances(doors, zones).metres.tolist() == [7, 2]
    assert docks.distances(doors, zones, "euclidean").metres.tolist() == [5, 2]
    with pytest.raises(DataError, match="manhattan"):
        docks.distances(doors, zones, "crow")
    with pytest.raises(DataError, match="y"):
        docks.distances(doors, zones.drop(columns="y"))


@pytest.mark.parametrize("name", ["week", "week.xlsx"])
def test_every_table_survives_saving(tmp_path, name):
    problem = docks.generate(30, 3, contamination=True, loose=0.5, booked=0.3)
    problem = problem.replace(doors=problem.doors.assign(max_volume=[None, 900, 900], closed=False))
    problem.write(tmp_path / name)
    assert docks.read(tmp_path / name) == problem


def test_the_application_solves_the_example_and_offers_its_timetable():
    panel = desk(docks)
    panel.method.value = "nearest"
    panel.button.click()
    assert len(panel.result.assignment) == 271
    assert "docks-plan.xlsx" in panel.plan.value
    assert panel.view.outputs
