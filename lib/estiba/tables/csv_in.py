"""The cells of a CSV file, in whatever encoding and with whatever separator."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path

import pandas as pd

from estiba.errors import DataError
from estiba.tables import limits
from estiba.tables.headers import recognised
from estiba.tables.schema import Table

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What the accents of another code page turn into when they are read as Windows-1252.
_GARBLED = re.compile(
    r"[\ufffd‡ƒ„‰ŠŒŽšœžŸˆ˜¤¦¨¯¸‚]|[A-Za-z][¡¢£¥]|[a-z][–—][a-z]|[À-ÿ]{4}|Ã[\u00a1-\u00bf]"
)
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\r?\n', re.IGNORECASE)


def csv_grid(path: Path, table: Table, encoding: str | None) -> tuple[pd.DataFrame, list[int]]:
    """Every cell as text, by row and column from 0, and the lengths of the first rows."""
    text = _decode(path.read_bytes(), path.name, encoding).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise DataError(f"{path.name} is not a text file. Save it as CSV, or as a workbook.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    separators = ",;\t|"
    if declared := _SEPARATOR_LINE.match(text):  # Excel hides this line, so it counts as no row
        separators, text = declared[1], text[declared.end() :]
    if not text.strip():
        return pd.DataFrame(), []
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
        return grid, lengths
    raise DataError(f"{path.name} cannot be read as CSV: its rows keep getting longer.")


def _sample(text: str, separator: str) -> list[list[str]]:
    lines = io.StringIO(text[:120_000])
    return list(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), 60))


def _fit(rows: list[list[str]], table: Table) -> tuple[int, bool, int]:
    """How well a separator splits the file: headers found, then rows of one length."""
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    headers = max((recognised(row[:50], table) for row in rows[:30]), default=0)
    return headers, bool(lengths), max(lengths.values(), default=0)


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
        raise DataError(
            f"{name}, row {text.count(chr(10), 0, start) + 1}: "
            f"{text[max(start - 12, 0) : start + 12]!r} is neither UTF-8 nor Windows-1252. Save "
            'the file as "CSV UTF-8", or read it with encoding=, such as encoding="mac_roman" '
            'for an old Mac or encoding="cp850" for MS-DOS.'
        )
    return text
