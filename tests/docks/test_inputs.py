import pandas as pd
import pytest

from estiba import DataError, docks
from estiba.desk import desk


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
    assert panel.view._shown
