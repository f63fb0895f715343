"""The thesis's application in a real browser: load a week, solve, view it, download the grid."""

import nbformat
import openpyxl
import pytest

from tests.browser.test_own_data import download, upload
from tests.docks.weeks import small

pytestmark = pytest.mark.browser

CELL = """from estiba import docks
from estiba.desk import desk
desk(docks)"""


def test_from_a_week_to_its_timetable(lab, tmp_path):
    written = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    written.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(written, lab.root / "notebooks" / "application.ipynb")
    small([("rice", "Mon", 60), ("soap", "Mon", 20)]).write(tmp_path / "week.xlsx")

    with lab.open("application.ipynb") as notebook:
        notebook.run_all()
        page, (panel,) = notebook.page, notebook.panels()
        upload(page, panel, tmp_path / "week.xlsx")
        panel.get_by_text("understood from week.xlsx").wait_for()
        panel.get_by_role("button", name="Solve").click()
        panel.locator(".gtitle", has_text="2 visits at 2 doors").wait_for()
        book = openpyxl.load_workbook(download(page, panel, "docks-plan.xlsx", tmp_path))
        assert list(book["1 Mon"].values)[:2] == [
            ("slot", "time", "A", "B", "C"),
            (1, "08:00", "rice", "soap", None),
        ]
        assert notebook.refused == []
