"""Find the tables in a folder or a workbook, and the header in each."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from estiba.errors import DataError
from estiba.tables import limits
from estiba.tables.csv_in import csv_grid
from estiba.tables.headers import meaning, recognised
from estiba.tables.names import suggestion, tidy, word
from estiba.tables.schema import Schema, Table
from estiba.tables.settings import SETTINGS
from estiba.tables.sheet import Findings, Options, Origin, Sheet, listed, shown
from estiba.tables.validation import clean_sheet
from estiba.tables.workbook_in import open_workbook, sheet_grid

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_NOTES = {"readme", "leeme", "notes", "notas", "instructions", "instrucciones"}
_HEADER_WITHIN = 30


@dataclass(frozen=True)
class _Source:
    """A file or a sheet that may hold a table."""

    name: str
    label: str
    load: Callable[[Table, Findings], Sheet]


def read_table(
    path: str | PathLike[str],
    table: Table,
    *,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read and validate one table: a CSV file, a workbook's only sheet, or the one of its name.

    The keywords are those of ``Problem.read``.
    """
    options, findings = Options(decimal, dayfirst, encoding), Findings()
    with ExitStack() as stack:
        sources = [
            s for s in _sources(path, (table,), options, stack) if word(s.name) not in _NOTES
        ]
        named = [source for source in sources if meaning(source.name, (table,))] or sources
        if len(named) != 1:
            found = listed([source.name for source in sources]) or "none"
            raise DataError(f"{path} must have one table called {table.name}, and has {found}.")
        sheet = named[0].load(table, findings)
    return clean_sheet(sheet, table, options, findings)


def read_sheets(
    path: str | PathLike[str], schema: Schema, options: Options, findings: Findings
) -> dict[str, Sheet]:
    """The cells of every table that the folder or workbook has."""
    tables = (*schema.tables, SETTINGS)
    found: dict[str, _Source] = {}
    sheets, others = {}, []
    with ExitStack() as stack:
        for source in _sources(path, tables, options, stack):
            table = meaning(source.name, tables)
            if table is None:
                others += [source] * (word(source.name) not in _NOTES)
            elif found.setdefault(table.name, source) is not source:
                findings.add(
                    f"{found[table.name].label} and {source.label} are both the table "
                    f"{table.name}. Remove one."
                )
            else:
                try:
                    sheets[table.name] = source.load(table, findings)
                except DataError as error:
                    findings.add(str(error))
    for table in tables:
        if table.name not in found and not table.optional:
            names = [source.name for source in others]
            hint = suggestion(table.name, names) or (f" It has {listed(names)}." if names else "")
            findings.add(f"{Path(path).name}: the table {table.name} is missing.{hint}")
    absent = [table.name for table in tables if table.name not in found]
    for source in others:
        hint = suggestion(source.name, absent)
        findings.notices.append(f"{source.label} is not a table of {schema.case}: not read.{hint}")
    return sheets


def table_files(folder: Path) -> list[Path]:
    """The files in a folder that could be tables, without hidden files and Excel's lock files."""
    return sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in SUFFIXES and path.is_file() and path.name[0] not in ".~"
    )


def _sources(
    target: str | PathLike[str], tables: tuple[Table, ...], options: Options, stack: ExitStack
) -> Iterator[_Source]:
    if not isinstance(target, str | PathLike):
        raise DataError(f"Give the path of a folder or a file, not a {type(target).__name__}.")
    path = Path(target).expanduser()
    if not path.exists():
        near = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
        raise DataError(f"There is no file or folder {path}.{suggestion(path.name, near)}")
    if path.is_dir():
        files = table_files(path)
        if len(files) == 1 and not meaning(files[0].stem, tables):
            yield from _sources(files[0], tables, options, stack)
            return
        for file in files:
            yield _Source(file.stem, file.name, partial(_load_file, file, options))
    elif _is_workbook(path):
        book = stack.enter_context(open_workbook(path))
        for name in book.sheet_names:
            yield _Source(name, f"sheet {name}", partial(_load_sheet, book, name, f"sheet {name}"))
    else:
        yield _Source(path.stem, path.name, partial(_load_file, path, options))


def _is_workbook(path: Path) -> bool:
    """Go by the first bytes: many an export named .xls is text."""
    limits.check(path.name, path.stat().st_size, limits.FILE_BYTES, "bytes")
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def _load_file(path: Path, options: Options, table: Table, findings: Findings) -> Sheet:
    if not _is_workbook(path):
        grid, lengths = csv_grid(path, table, options.encoding)
        return _under_header(grid, path.name, table, findings, lengths)
    with open_workbook(path) as book:
        names = [name for name in book.sheet_names if meaning(name, (table,))] or [
            name for name in book.sheet_names if not sheet_grid(book, name).empty
        ]
        if len(names) != 1:
            raise DataError(f"{path.name} must have one sheet, or one called {table.name}.")
        return _load_sheet(book, names[0], path.name, table, findings)


def _load_sheet(book: object, name: str, label: str, table: Table, findings: Findings) -> Sheet:
    return _under_header(sheet_grid(book, name), label, table, findings, None)


def _under_header(
    grid: pd.DataFrame, label: str, table: Table, findings: Findings, lengths: list[int] | None
) -> Sheet:
    """Drop the title and the empty rows and columns. ``lengths`` are those of a CSV's first rows."""
    used = np.zeros(grid.shape, bool)
    for position in grid:
        codes, values = pd.factorize(grid[position])
        filled = [not isinstance(value, str) or bool(value.strip()) for value in values.tolist()]
        used[:, position] = np.array([*filled, False])[codes]
    rows = np.flatnonzero(used.any(axis=1))
    if not len(rows):
        empty = pd.DataFrame(columns=[c.name for c in table.columns if not c.optional])
        return Sheet(empty, Origin(label, empty.index))
    top = _header_row(grid, used, rows[:_HEADER_WITHIN].tolist(), table)
    rows = rows[rows > top]
    origin = Origin(label, pd.Index(rows + 1))
    columns = np.flatnonzero(used[top:].any(axis=0))
    if lengths and top < len(lengths):
        beyond = used[rows, lengths[top] :]
        findings.cells(
            origin,
            "",
            beyond.any(axis=1),
            lambda row: (
                f"{shown(grid.iat[rows[row], lengths[top] + beyond[row].argmax()])} lies beyond "
                "the last header. Does a value hold the separator, without quotation marks?"
            ),
        )
        columns = columns[columns < lengths[top]]
    headers = [tidy(grid.iat[top, position]) for position in columns]
    if lengths is not None:
        headers = [header and header.removeprefix("'") for header in headers]
    named = [f"unnamed {p + 1}" if h is None else h for h, p in zip(headers, columns, strict=True)]
    frame = grid.iloc[rows, columns].set_axis(pd.Index(named, dtype=object), axis=1)
    return Sheet(frame, origin, untyped=lengths is not None)


def _header_row(grid: pd.DataFrame, used: np.ndarray, rows: list[int], table: Table) -> int:
    """The row that names most columns or, in a matrix, the first that spans the table."""
    counts = {row: int(used[row].sum()) for row in rows}
    scores = {row: recognised(grid.iloc[row, :100], table) for row in rows}
    best = max(rows, key=lambda row: scores[row])
    if scores[best] > 1 or (scores[best] and not table.matrix):
        return best
    widest = max(counts.values())
    return next(row for row in rows if counts[row] >= max(widest - 1, min(widest, 2)))
