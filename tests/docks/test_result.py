import io
import pickle

import openpyxl
import pytest

from estiba import DataError, docks
from tests.docks.weeks import (
    small,
)


def test_the_workbook_has_a_grid_for_each_day_and_keeps_names_as_text():
    problem = small([("=1+1", "a/b", 20), (7, "a?b", 5)], doors=1, opening_hour=8.5)
    result = pickle.loads(pickle.dumps(docks.solve(problem)))
    result.to_excel(buffer := io.BytesIO())
    book = openpyxl.load_workbook(buffer)
    assert {"1 a_b", "2 a_b", "assignment", "timetable"} <= set(book.sheetnames)
    rows = list(book["1 a_b"].values)
    assert rows[:3] == [("slot", "time", "A"), (1, "08:30", "=1+1"), (2, "08:50", "=1+1")]
    assert not rows[3][2]
    assert book["1 a_b"]["C2"].data_type == "s"
    with pytest.raises(DataError, match="no day 'Sunday'"):
        result.grid("Sunday")


def test_a_result_shows_its_saving_against_today():
    problem = small([("first", "Mon", 30), ("large", "Mon", 40)])
    assert docks.solve(problem).against(docks.solve(problem, "first_free")).saving == 10
