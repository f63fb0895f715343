"""Look inside a zipped workbook before it is parsed.

The parser lays a sheet out as a full rectangle, so one stray cell in a far corner of a tiny file
would ask for more memory than there is. It also hands back a formula's error as a blank.
"""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.parsers import expat

from estiba.tables.read import limits

UNCALCULATED = "#UNCALCULATED (open and save the file in Excel)"

_CHUNK = 1 << 22
_FILLED = rb' r="%s([A-Z]{1,3})([0-9]+)"[^>]*(?<!/)>'
_ERROR = re.compile(rb'<(?:\w+:)?c ([^>]*t="e"[^>]*)>.*?v>(#[^<]*)<', re.DOTALL)
_NO_VALUE = re.compile(
    rb'<c ((?![^>]*t="str")[^>]*)><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def xlsx_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The member of the archive that holds each sheet."""
    targets = {
        link.get("Id"): link.get("Target", "")
        for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next((targets[v] for k, v in sheet.items() if k.endswith("}id")), "")
        parts[sheet.get("name", "")] = target[1:] if target[:1] == "/" else f"xl/{target}"
    return parts


def scan_xlsx(archive: zipfile.ZipFile, part: str, label: str) -> dict[tuple[int, int], str]:
    """Refuse a sheet past the limits. Return the errors of its formulas, by row and column."""
    filled, rows, columns = re.compile(_FILLED % b""), 0, 0
    errors = {}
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
        for cell, error in broken:
            if place := re.search(rb'\br="([A-Z]+)([0-9]+)"', cell):
                errors[int(place[2]) - 1, _column(place[1]) - 1] = error.decode()
    return errors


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


def scan_ods(archive: zipfile.ZipFile, label: str) -> None:
    """Refuse a workbook past the limits, where one element can stand for a million rows."""
    row = column = width = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, width
        if tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                width = max(width, column)
                limits.check_grid(label, row, width)
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag == "table:table":
            row = width = 0

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with archive.open("content.xml") as file:
        parser.ParseFile(file)
