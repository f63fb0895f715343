"""Write Excel workbooks in which text stays text."""

import datetime as dt
import math
import warnings
import zipfile
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree

import pandas as pd
import xlsxwriter

from estiba._version import __version__
from estiba.errors import DataError, DataNotice
from estiba.tables.read.names import distinct, tidy
from estiba.tables.write.drafts import draft, not_ours
from estiba.tables.write.edits import is_edited, name_for_edits
from estiba.tables.write.fingerprints import PROPERTY, fingerprint

Target = str | PathLike[str] | IO[bytes]
EXCEL_ROWS, EXCEL_COLUMNS, EXCEL_TEXT = 1_048_576, 16_384, 32_767


def write_workbook(target: Target, sheets: Mapping[str, pd.DataFrame]) -> None:
    """Write a sheet for each table, to a path or a binary buffer.

    A failed write leaves the old file whole. If someone has edited that file, it is kept under
    another name, which a DataNotice gives.

    Raises:
        FileExistsError: The path holds something other than an earlier workbook of this kind.
        PermissionError: The file is read-only, or open in Excel.
    """
    with workbook(target, "results") as book:
        for name, frame in sheets.items():
            add_sheet(book, name, frame)
            book.set_custom_property(PROPERTY.format(name), fingerprint(frame))


@contextmanager
def workbook(target: Target, kind: str) -> Iterator[Any]:
    """An xlsxwriter workbook that takes the target's place only once it is complete."""

    @contextmanager
    def opened(file: Any) -> Iterator[Any]:
        with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
            # Dated a second early, so that even an instant edit changes the time of modification.
            book.set_properties({"created": dt.datetime.now(dt.UTC) - dt.timedelta(seconds=1)})
            book.set_custom_property("Estiba", kind)
            book.set_custom_property("Estiba version", __version__)
            yield book

    if not isinstance(target, str | PathLike):
        with opened(target) as book:
            yield book
        return
    path = Path(target).expanduser()
    if path.suffix.lower() != ".xlsx":
        raise DataError(f"{path}: the name of a workbook must end in .xlsx.")
    kept = None
    if path.exists() and (path.is_dir() or path.stat().st_size):
        if kind_of(path) != kind:
            raise not_ours(path)
        if is_edited(path, properties(path)):
            kept = name_for_edits(path)
    with draft(path, kept) as new, opened(new) as book:
        yield book
    if kept:
        words = f"{path.name} had been edited, so that version is kept as {kept}."
        warnings.warn_explicit(words, DataNotice, "estiba", 0)


def kind_of(path: str | PathLike[str]) -> str | None:
    """What Estiba wrote this workbook as, or None if it did not write it."""
    return properties(path).get("Estiba")


def properties(path: str | PathLike[str]) -> dict[str, str]:
    """A workbook's custom properties. Any other file has none."""
    try:
        with (
            zipfile.ZipFile(Path(path).expanduser()) as archive,
            archive.open("docProps/custom.xml") as part,
        ):
            found = ElementTree.fromstring(part.read(1_000_000))
    except (OSError, KeyError, zipfile.BadZipFile, ElementTree.ParseError):
        return {}
    return {item.get("name", ""): "".join(item.itertext()).strip() for item in found}


def add_sheet(
    book: Any, name: str, frame: pd.DataFrame, text: Container[str] = (), faint: Container[str] = ()
) -> Any:
    """Add one table under a frozen header, and return its worksheet.

    Args:
        text: The columns in which Excel should keep whatever is typed as text.
        faint: The columns whose header is grey.
    """
    if len(frame) >= EXCEL_ROWS or frame.shape[1] > EXCEL_COLUMNS:
        raise DataError(
            f"{name} has {len(frame):,} rows and {frame.shape[1]:,} columns, and an Excel sheet "
            f"holds {EXCEL_ROWS - 1:,} and {EXCEL_COLUMNS:,}. Write CSV files instead."
        )
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
    grey = book.add_format(
        {"italic": True, "bottom": 1, "bg_color": "#F3F3F3", "font_color": "#666666"}
    )
    as_typed = book.add_format({"num_format": "@"})
    day = book.add_format({"num_format": "yyyy-mm-dd"})
    moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})

    def writer(value: Any) -> tuple[Any, ...] | None:
        if value is None:
            return None
        if isinstance(value, bool):
            return sheet.write_boolean, value
        if isinstance(value, pd.Timestamp) and value.year > 1900 and not value.microsecond % 1000:
            value = value.tz_localize(None)
            return sheet.write_datetime, value, day if value.time() == dt.time() else moment
        if isinstance(value, float) and math.isfinite(value):
            return sheet.write_number, _Exact(value)
        if isinstance(value, int) and abs(value) <= 2**53:
            return sheet.write_number, value
        if len(words := str(value)) > EXCEL_TEXT:
            raise DataError(f"{name}: a text is longer than the {EXCEL_TEXT:,} that Excel holds.")
        return _write_text(sheet, words)

    columns = []
    for position, header in enumerate(frame.columns):
        cells = frame.iloc[:, position]
        if cells.dtype == object:  # not by distinct value, to which True and 1 are the same
            writers = [writer(tidy(value)) for value in cells]
        else:
            codes, values = distinct(cells)
            known = [writer(value) for value in values]
            writers = [known[code] for code in codes.tolist()]
        columns.append(writers)
        widest = max(len(str(cell)) for cell in (header, *cells.iloc[:200]))
        sheet.set_column(
            position, position, min(max(widest + 3, 11), 60), as_typed if header in text else None
        )
        write, *arguments = _write_text(sheet, str(header))
        write(0, position, *arguments, grey if header in faint else bold)
    for row, cells in enumerate(zip(*columns, strict=True), 1):
        for position, cell in enumerate(cells):
            if cell:
                cell[0](row, position, *cell[1:])
    sheet.freeze_panes(1, 0)
    return sheet


def _write_text(sheet: Any, text: str) -> tuple[Any, ...]:
    if text.startswith("<r>") and text.endswith("</r>"):  # xlsxwriter would paste it in as XML
        return sheet.write_rich_string, text[:1], text[1:2], text[2:]
    return sheet.write_string, text


class _Exact(float):
    """xlsxwriter formats 16 digits, and a float needs up to 17 to read back the same."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self)
