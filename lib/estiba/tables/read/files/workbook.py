"""The cells of an xlsx, xls or ods workbook."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, count, islice
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

import numpy as np
import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

from estiba.errors import DataError
from estiba.tables.read import limits
from estiba.tables.read.files.grid import Grid
from estiba.tables.read.files.scan import (
    Errors,
    Habits,
    padded_cells,
    scan_ods,
    scan_xls,
    scan_xlsx,
    xlsx_parts,
)
from estiba.tables.read.names import tidy

_BLOCK = 100_000  # cells
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, ExpatError, SyntaxError, EOFError)


def is_workbook(path: Path) -> bool:
    """Go by the first bytes: many an export named .xls is text."""
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Workbook:
    """A workbook within the limits, whatever its name's ending claims."""

    def __init__(self, path: Path) -> None:
        self.path, self.parts = path, {}
        self.habits = Habits()
        self.errors: dict[str, Errors] = {}
        limits.check(path.name, path.stat().st_size, limits.FILE_BYTES, "bytes")
        with self._clear_errors():
            if zipfile.is_zipfile(path):
                with zipfile.ZipFile(path) as archive:
                    size = sum(member.file_size for member in archive.infolist())
                    limits.check(path.name, size, limits.UNPACKED_BYTES, "bytes once unpacked")
                    if "content.xml" in archive.namelist():
                        self.errors = scan_ods(archive, path.name)
                    elif parts := xlsx_parts(archive):
                        self.parts = parts
                        self.habits = Habits.of(archive)
                    elif path.suffix.lower() != ".xls":  # an xls file can end in a zipped theme
                        raise DataError(f"{path.name} is not an xlsx, xls or ods workbook.")
            with path.open("rb") as file:
                self.book = CalamineWorkbook.from_filelike(file)
            if not (self.parts or self.errors):
                self.errors = scan_xls(path)
        sheets = self.book.sheets_metadata
        self.names = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]

    def grid(self, name: str) -> Grid:
        """Every cell of one sheet, with "" for a blank."""
        errors = self.errors.get(name, {})
        with self._clear_errors():
            if name in self.parts:
                with zipfile.ZipFile(self.path) as archive:
                    errors = scan_xlsx(archive, self.parts[name], f"sheet {name}", self.habits)
            sheet = self.book.get_sheet_by_name(name)
            merged = sheet.merged_cell_ranges or ()
            blocks = list(_filled_blocks(sheet))
        del sheet  # the parser's rectangle is four times the size of ours
        values = _laid_out(blocks)
        padded = self._pad(values, name) if self.habits.widths else set()
        if errors:
            lacking = np.maximum(np.max(list(errors), axis=0) + 1 - values.shape, 0)
            values = np.pad(values, [(0, more) for more in lacking], constant_values="")
            for place, error in errors.items():
                values[place] = error
        return Grid(pd.DataFrame(values, dtype=object, copy=False), merged=merged, padded=padded)

    def _pad(self, values: np.ndarray, name: str) -> set[int]:
        """Turn each number that shows as 00042 into that text. Return the widths."""
        widths = set()
        with zipfile.ZipFile(self.path) as archive:
            for row, column, width in padded_cells(archive, self.parts[name], self.habits):
                inside = row < values.shape[0] and column < values.shape[1]
                if inside and type(number := tidy(values[row, column])) is int and number >= 0:
                    values[row, column] = str(number).zfill(width)
                    widths.add(width)
        return widths

    @contextmanager
    def _clear_errors(self) -> Iterator[None]:
        try:
            yield
        except PasswordError:
            raise DataError(f"{self.path.name} has a password. Save a copy without one.") from None
        except DataError:
            raise
        except (*_DAMAGE, KeyError, ValueError) as error:
            raise DataError(
                f"{self.path.name} is damaged, or has a password ({error}). Open it in a "
                "spreadsheet program and save it again."
            ) from None


def _filled_blocks(sheet: Any) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """A few rows at a time: the first one's number, the columns in use, and their cells."""
    if sheet.end is None:
        return
    rows = sheet.iter_rows()
    left = sheet.end[1] + 1 - sheet.width
    height = max(_BLOCK // sheet.width, 1)
    for top in count(0, height):
        cells = np.fromiter(chain.from_iterable(islice(rows, height)), object)
        if not len(cells):
            return
        cells = cells.reshape(-1, sheet.width)
        used = np.flatnonzero((cells != "").any(axis=0))
        if len(used):
            yield top, left + used, cells[:, used]


def _laid_out(blocks: list[tuple[int, np.ndarray, np.ndarray]]) -> np.ndarray:
    """The rectangle from A1 to the last block."""
    height = max((top + len(cells) for top, _, cells in blocks), default=0)
    width = max((columns[-1] + 1 for _, columns, _ in blocks), default=0)
    values = np.full((height, width), "", object)
    for top, columns, cells in blocks:
        values[top : top + len(cells), columns] = cells
    return values
