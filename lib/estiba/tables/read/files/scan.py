"""Look inside a workbook for what the parser would not survive, or would not show.

The parser lays a sheet out as a full rectangle, so one stray cell in a far corner of a tiny file
would ask for more memory than there is. It also hands back a formula's error as a blank.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

from estiba.tables.read import limits
from estiba.tables.read.sheet import UNCALCULATED

Errors = dict[tuple[int, int], str]  # by row and column

_CHUNK = 1 << 22
_FILLED = rb' r="%s([A-Z]{1,3})([0-9]+)"[^>]*(?<!/)>'
_ERROR = re.compile(rb'<(?:\w+:)?c ([^>]*t="e"[^>]*)>.*?v>(#[^<]*)<', re.DOTALL)
_IN_ALL = "cells in all its sheets, from each one's first to its last"
_ODS_ERROR = re.compile(r"#[A-Z/0¡¿]+[!?]?|Err:[0-9]{3}")
_NO_VALUE = re.compile(
    rb'<c ((?![^>]*t="str")[^>]*)><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_RESULT = re.compile(rb"</f><v>(?!0?</v>)")  # proof that the sheet's formulas were calculated
_ZERO = re.compile(rb"<c ([^>]*)><f[^>]*(?:/>|>[^<]*</f>)<v>0</v></c>")


def xlsx_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The member of the archive that holds each sheet. An archive that is no xlsx has none."""
    members = {_plain(member): member for member in archive.namelist()}
    if "xl/workbook.xml" not in members:
        return {}
    links, book = (
        ElementTree.fromstring(archive.read(members[name]))
        for name in ("xl/_rels/workbook.xml.rels", "xl/workbook.xml")
    )
    targets = {link.get("Id"): _plain(link.get("Target", "")) for link in links}
    parts = {}
    for sheet in book.iterfind(".//{*}sheet"):
        target = next((targets[v] for k, v in sheet.items() if k.endswith("}id")), "")
        part = target[1:] if target[:1] == "/" else f"xl/{target}"
        parts[sheet.get("name", "")] = members.get(part, part)
    return parts


@dataclass(frozen=True)
class Habits:
    """What an xlsx workbook as a whole says about its cells.

    Attributes:
        uncalculated: It asks to be calculated when opened, so a formula's 0 only holds a place.
        widths: For each style that pads a number with zeros, the digits that it shows.
    """

    uncalculated: bool = False
    widths: dict[int, int] = field(default_factory=dict)

    @classmethod
    def of(cls, archive: zipfile.ZipFile) -> "Habits":
        members = {_plain(member): member for member in archive.namelist()}
        asks = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(members["xl/workbook.xml"]))
        if "xl/styles.xml" not in members:
            return cls(bool(asks))
        styles = ElementTree.fromstring(archive.read(members["xl/styles.xml"]))
        formats = {
            item.get("numFmtId"): len(code)
            for item in styles.iterfind("{*}numFmts/{*}numFmt")
            if re.fullmatch("000+", code := item.get("formatCode", ""))
        }
        used = (style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf"))
        return cls(bool(asks), {n: formats[form] for n, form in enumerate(used) if form in formats})


def padded_cells(
    archive: zipfile.ZipFile, part: str, habits: Habits
) -> Iterator[tuple[int, int, int]]:
    """The row, column and width of each cell whose style pads a number with zeros."""
    styles = b"|".join(b"%d" % style for style in habits.widths)
    cell = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bs="(%b)")[^>]*\br="([A-Z]+)([0-9]+)"' % styles)
    for chunk in _whole_rows(archive, part) if styles else ():
        for style, letters, row in cell.findall(chunk):
            yield int(row) - 1, _column(letters) - 1, habits.widths[int(style)]


def _plain(member: str) -> str:
    return member.replace("\\", "/").lower()


def scan_xlsx(archive: zipfile.ZipFile, part: str, label: str, habits: Habits) -> Errors:
    """Refuse a sheet past the limits. Return the errors of its formulas, by row and column."""
    filled, rows, columns = re.compile(_FILLED % b""), 0, 0
    errors: Errors = {}
    zeros: list[bytes] = []
    calculated = not habits.uncalculated
    for chunk in _whole_rows(archive, part):
        # Rows come in order, and only a column not met before can widen the sheet.
        met = b"(?![A-%c][0-9])" % (64 + min(columns, 26)) if columns else b""
        letters = {found[0] for found in re.findall(_FILLED % met, chunk)}
        columns = max([columns, *map(_column, letters)])
        if last := filled.findall(chunk[-2000:]) or filled.findall(chunk):
            rows = max(rows, int(last[-1][1]))
        limits.check_grid(label, rows, columns)
        broken = _ERROR.findall(chunk) if b't="e"' in chunk else []
        if b"<f" in chunk:
            broken += [(cell, UNCALCULATED.encode()) for cell in _NO_VALUE.findall(chunk)]
            calculated = calculated or bool(_RESULT.search(chunk))
            zeros += [] if calculated else _ZERO.findall(chunk)
        errors |= _by_place(broken)
    return errors if calculated else errors | _by_place((z, UNCALCULATED.encode()) for z in zeros)


def _by_place(cells: Iterable[tuple[bytes, bytes]]) -> Errors:
    return {
        (int(place[2]) - 1, _column(place[1]) - 1): error.decode()
        for cell, error in cells
        if (place := re.search(rb'\br="([A-Z]+)([0-9]+)"', cell))
    }


def _whole_rows(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    with archive.open(part) as file:
        rest = b""
        while chunk := file.read(_CHUNK):
            end = chunk.rfind(b"row>") + 4 if b"row>" in chunk else len(chunk)
            yield rest + chunk[:end]
            rest = chunk[end:]
        yield rest


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def scan_ods(archive: zipfile.ZipFile, label: str) -> dict[str, Errors]:
    """Refuse a workbook past the limits, where one element can stand for a million rows.

    Returns:
        The errors of the formulas in each sheet.
    """
    row = column = width = above = 0
    spans: list[int] = []  # the cells of each sheet
    errors: dict[str, Errors] = {}
    formula: list[tuple[int, int]] = []  # the places of the formula whose text comes next

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, width, above
        if tag.endswith("table-cell"):
            left, column = column, column + int(attributes.get("table:number-columns-repeated", 1))
            formula.clear()
            if "office:value-type" in attributes or "table:formula" in attributes:
                width = max(width, column)
                limits.check_grid(label, row, width)
                spans[-1] = row * width
                limits.check(label, sum(spans), limits.ODS_AND_XLS_CELLS, _IN_ALL)
            if "table:formula" in attributes:
                formula.extend(product(range(above, row), range(left, column)))
                if "office:value-type" not in attributes:
                    record(UNCALCULATED)
        elif tag == "table:table-row":
            above, row, column = row, row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag == "table:table":
            row = width = 0
            spans.append(0)
            errors[attributes.get("table:name", "")] = {}

    def text(words: str) -> None:
        if formula and _ODS_ERROR.fullmatch(words):
            record(words)

    def record(error: str) -> None:
        next(reversed(errors.values())).update(dict.fromkeys(formula, error))

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler, parser.buffer_text = start, text, True
    with archive.open("content.xml") as file:
        parser.ParseFile(file)
    return errors


def scan_xls(path: Path) -> dict[str, Errors]:
    """The errors of the formulas in each sheet of a workbook in Excel's old format."""
    import xlrd

    try:
        book = xlrd.open_workbook(path, logfile=io.StringIO(), ragged_rows=True)
    except Exception as error:  # xlrd has no one class for a damaged file
        raise EOFError(error) from None
    limits.check(
        path.name, sum(s.nrows * s.ncols for s in book.sheets()), limits.ODS_AND_XLS_CELLS, _IN_ALL
    )
    return {
        sheet.name: {
            (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#VALUE!")
            for row in range(sheet.nrows)
            for column, sort in enumerate(sheet.row_types(row))
            if sort == xlrd.XL_CELL_ERROR
        }
        for sheet in book.sheets()
    }
