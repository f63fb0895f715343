"""Saving loses nothing: not an edit, not a permission."""

import os
import pathlib
import stat

import openpyxl
import pandas as pd
import pytest
from openpyxl.comments import Comment

from estiba import DataNotice
from estiba.tables import write_workbook
from tests.tables.shop import Shop, shop

pytestmark = pytest.mark.filterwarnings("error")
PLAN = {
    "plan": pd.DataFrame(
        {"door": ["A", 7], "cost": [1 / 3, None], "at": pd.Timestamp("2026-03-02"), "ok": True}
    ),
    "nothing": pd.DataFrame(columns=["door"]),
}
EDITS = {
    "a cell": lambda book: book["plan"].cell(2, 1, "mine"),
    "a header": lambda book: book["plan"].cell(1, 9, "checked by"),
    "a sheet": lambda book: book.create_sheet("agreed by phone"),
    "a comment": lambda book: setattr(book["plan"]["A2"], "comment", Comment("why?", "me")),
}


def edit(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)
    return path.read_bytes()


@pytest.mark.parametrize("change", EDITS.values(), ids=EDITS)
def test_each_edited_version_is_kept_and_an_untouched_one_is_not(tmp_path, change):
    path = tmp_path / "plan.xlsx"
    write_workbook(path, PLAN)
    for name in ("plan (edited).xlsx", "plan (edited 2).xlsx"):
        write_workbook(path, PLAN)
        edited = edit(path, change)
        with pytest.warns(DataNotice, match="had been edited") as caught:
            write_workbook(path, PLAN)
        assert name in str(caught[0].message)
        assert (tmp_path / name).read_bytes() == edited
    assert len(list(tmp_path.iterdir())) == 3


def test_edited_tables_are_kept_too(tmp_path):
    shop().write(path := tmp_path / "shop.xlsx")
    edit(path, lambda book: book["sites"].cell(2, 2, 99))
    with pytest.warns(DataNotice, match="had been edited"):
        shop().write(path)
    assert Shop.read(tmp_path / "shop (edited).xlsx").sites.rent[0] == 99


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such modes")
@pytest.mark.parametrize(("name", "file"), [("x.xlsx", "x.xlsx"), ("x", "x/sites.csv")])
def test_a_private_file_stays_private_and_a_read_only_one_stays(tmp_path, name, file):
    shop().write(tmp_path / name)
    (tmp_path / file).chmod(0o600)
    shop(levels=2).write(tmp_path / name)
    assert stat.S_IMODE((tmp_path / file).stat().st_mode) == 0o600
    (tmp_path / file).chmod(0o400)
    with pytest.raises(PermissionError, match="is read-only"):
        shop(levels=3).write(tmp_path / name)
    assert Shop.read(tmp_path / name).levels == 2


def test_a_workbook_that_excel_holds_gets_a_plain_message(tmp_path, monkeypatch):
    def locked(self, target):
        raise PermissionError(13, "Access is denied", str(self), None, str(target))

    write_workbook(path := tmp_path / "plan.xlsx", PLAN)
    edited = edit(path, EDITS["a cell"])
    monkeypatch.setattr(pathlib.Path, "replace", locked)
    with pytest.raises(PermissionError, match=r"plan.xlsx could not be replaced.*open in Excel"):
        write_workbook(path, PLAN)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [edited]
