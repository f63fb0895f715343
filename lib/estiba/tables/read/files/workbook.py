"""The cells of an xlsx, xls or ods workbook."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

import numpy as np
import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

from estiba.errors import DataError
from estiba.tables.read import limits
from estiba.tables.read.files.grid import Grid
from estiba.tables.read.files.scan import Errors, scan_ods, scan_xls, scan_xlsx, xlsx_parts

_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, ExpatError, SyntaxError, EOFError)


def is_workbook(path: Path) -> bool:
    """Go by the first bytes: many an export named .xls is text."""
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Workbook:
    """A workbook within the limits, whatever its name's ending claims."""

    def __init__(self, path: Path) -> None:
        self.path, self.parts = path, {}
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
                    errors = scan_xlsx(archive, self.parts[name], f"sheet {name}")
            sheet = self.book.get_sheet_by_name(name)
            merged, values = sheet.merged_cell_ranges or (), _values(sheet)
        del sheet
        if errors:
            lacking = np.maximum(np.max(list(errors), axis=0) + 1 - values.shape, 0)
            values = np.pad(values, [(0, more) for more in lacking], constant_values="")
            for place, error in errors.items():
                values[place] = error
        return Grid(pd.DataFrame(values, dtype=object, copy=False), merged=merged)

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


def _values(sheet: Any) -> np.ndarray:
    """The rectangle from A1 to the last filled cell, without holding a list for each row."""
    if sheet.end is None:
        return np.empty((0, 0), object)
    filled = np.fromiter(chain.from_iterable(sheet.iter_rows()), object).reshape(-1, sheet.width)
    values = np.full((sheet.end[0] + 1, sheet.end[1] + 1), "", object)
    values[-len(filled) :, -sheet.width :] = filled
    return values
