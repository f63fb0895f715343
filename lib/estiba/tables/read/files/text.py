"""The cells of a CSV file, in whatever encoding and with whatever separator."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from estiba.errors import DataError
from estiba.tables.declare.schema import Table
from estiba.tables.read import limits
from estiba.tables.read.aliases import recognised
from estiba.tables.read.files.grid import HEADER_WITHIN, Grid

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What the accents of another code page turn into when they are read as Windows-1252.
_GARBLED = re.compile(
    r"[\ufffd‡ƒ„‰ŠŒŽšœžŸˆ˜¤¦¨¯¸‚]"
    r"|[A-Za-z][¡¢£¥]|[a-z][–—’][a-rt-z]|[^\x00-\x7f\xa0]{3}|Ã[\u00a1-\u00bf]"
)
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\r?\n', re.IGNORECASE)


def csv_grid(path: Path, table: Table, encoding: str | None) -> Grid:
    """Every cell as text."""
    limits.check(path.name, path.stat().st_size, limits.FILE_BYTES, "bytes")
    text = _decode(_content(path), path.name, encoding).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise DataError(f"{path.name} is not a text file. Save it as CSV, or as a workbook.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text[:200].lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "<table")):
        raise DataError(f"{path.name} is HTML or XML inside. Open it in Excel and save it as xlsx.")
    if text.startswith("```"):  # pasted with its code fence, which becomes an empty row
        text = re.sub(r"(?m)^```\w*$", "", text)
    separators = ",;\t|"
    if declared := _SEPARATOR_LINE.match(text):  # Excel hides this line, so it counts as no row
        separators, text = declared[1], text[declared.end() :]
    if not text.strip():
        raise DataError(f"{path.name} is empty: it has not even a header.")
    samples = {separator: _sample(text, separator) for separator in separators}
    separator = max(samples, key=lambda separator: _fit(samples[separator], table))
    lengths = [len(row) for row in samples[separator]]
    width, lines = max(lengths, default=1), text.count("\n")
    data = text.encode()
    del text
    for _ in range(20):
        limits.check_grid(path.name, lines, width)
        try:
            grid = pd.read_csv(
                io.BytesIO(data),
                sep=separator,
                names=range(width),
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except pd.errors.ParserError as error:
            if longer := re.search(r"saw (\d+)", str(error)):
                width = int(longer[1])
                continue
            row = re.search(r"starting at row (\d+)", str(error))
            where = f", row {int(row[1]) + 1}: a quotation mark is never closed" if row else ""
            raise DataError(f"{path.name}{where or f' cannot be read as CSV ({error})'}.") from None
        return Grid(grid, lengths)
    raise DataError(f"{path.name} cannot be read as CSV: its rows keep getting longer.")


def _content(path: Path) -> bytes:
    """The bytes of a file, gzipped or not. They are counted before they are held."""
    with path.open("rb") as plain:
        packed = plain.peek(2)[:2] == b"\x1f\x8b"
        file: Any = gzip.GzipFile(fileobj=plain) if packed else plain
        lines = 0
        try:
            for chunk in iter(lambda: file.read(1 << 20), b""):
                lines += chunk.count(b"\n")
                limits.check(path.name, file.tell(), limits.FILE_BYTES, "bytes or more, unpacked")
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise DataError(f"{path.name} is damaged ({error}).") from None
        limits.check(path.name, lines, limits.ROWS, "rows")
        file.seek(0)
        return file.read()


def _sample(text: str, separator: str) -> list[list[str]]:
    lines = io.StringIO(text[:120_000])
    return list(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), 200))


def _fit(rows: list[list[str]], table: Table) -> tuple[int, bool, int]:
    """How well a separator splits the file: headers found, then rows of one length."""
    lengths = Counter(len(row) for row in rows if any(row))
    first = [row for row in rows if any(row)][:HEADER_WITHIN] or [[]]
    headers, length = max((recognised(row[:50], table), len(row)) for row in first)
    if not headers:
        length = max(lengths, key=lambda n: (n > 1, lengths[n]), default=0)
    return headers, length > 1, lengths[length]


def _decode(data: bytes, name: str, encoding: str | None) -> str:
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    head = data[:1000]
    if not marked and head.count(0) > len(head) // 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(marked or encoding or "utf-8")
    except LookupError:
        raise DataError(f"encoding={encoding!r} is not the name of an encoding.") from None
    except UnicodeError as error:
        if marked or encoding:
            raise DataError(f"{name} is not valid {marked or encoding} ({error}).") from None
    text = data.decode("cp1252", errors="replace")
    if garbled := _GARBLED.search(text):
        start = garbled.start()
        around = data[max(start - 12, 0) : start + 12]
        options = " or ".join(
            f'encoding="{codec}" for {around.decode(codec, errors="replace")!r}'
            for codec in ("cp1252", "mac_roman", "cp850")
        )
        row = len(data[: start + 1].splitlines())
        raise DataError(
            f'{name}, row {row}: the encoding is ambiguous. Save the file as "CSV UTF-8", or '
            f"read it with {options}."
        )
    return text
