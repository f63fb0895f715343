"""Find the tables in a folder or a workbook, and the header in each."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from os import PathLike
from pathlib import Path

import pandas as pd

from estiba.errors import DataError
from estiba.tables.declare.schema import Schema, Table
from estiba.tables.read.aliases import meaning
from estiba.tables.read.files.grid import Grid, under_header
from estiba.tables.read.files.text import csv_grid
from estiba.tables.read.files.workbook import Workbook, is_workbook
from estiba.tables.read.names import suggestion, word
from estiba.tables.read.settings import SETTINGS
from estiba.tables.read.sheet import POINTER, Findings, Options, Sheet, listed
from estiba.tables.read.validation import finish, understand

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_NOTES = {"readme", "leeme", "notes", "notas", "instructions", "instrucciones"}
# Google Sheets saves a sheet as "Book - Sites.csv", and people number their sheets: "1. Sites".
_PREFIX = re.compile(r"^(?:.* - )?(?:[0-9]+[-.)_ ]*)?")


@dataclass(frozen=True)
class Source:
    """A file or a sheet that may hold a table."""

    name: str
    label: str
    grid: Callable[[Table], Grid]

    def load(self, table: Table, findings: Findings) -> Sheet:
        return under_header(self.grid(table), self.label, table, findings)


@dataclass(frozen=True)
class Files:
    """The files or sheets that may hold a problem's tables, and how to read them."""

    label: str
    sources: Sequence[Source]
    options: Options

    @classmethod
    def at(cls, path: str | PathLike[str], schema: Schema, options: Options) -> "Files":
        """Those of a folder, a workbook or one table's file."""
        tables = (*schema.tables, SETTINGS)
        place = _existing(path)
        sources = list(_sources(place, tables, options))
        if not any(meaning(source.name, schema.tables) for source in sources):
            bare = (replace(source, name=_PREFIX.sub("", source.name)) for source in sources)
            sources = [
                b if meaning(b.name, tables) else s for s, b in zip(sources, bare, strict=True)
            ]
        named = any(meaning(source.name, tables) for source in sources)
        if not named and place.is_file() and meaning(place.stem, tables):
            sources = [Source(place.stem, place.name, partial(_file_grid, place, options))]
        return cls(Path(path).name, sources, options)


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
    sheet = read_sheet(path, table, options, findings)
    return finish(understand(sheet, table, options, findings), table, findings)


def read_sheet(
    path: str | PathLike[str],
    table: Table,
    options: Options,
    findings: Findings,
    named: bool = False,
) -> Sheet:
    """The cells of a file that holds one table. If ``named``, a sheet must bear its name."""
    file = _existing(path)
    if file.is_dir():
        raise DataError(f"{file} is a folder. Name the file that holds {table.name}.")
    return under_header(_file_grid(file, options, table, named), file.name, table, findings)


def read_sheets(
    files: Files, schema: Schema, findings: Findings, wanted: Sequence[Table]
) -> dict[str, Sheet]:
    """The cells of the settings, and of the wanted tables that the folder or workbook has."""
    tables = (*schema.tables, SETTINGS)
    names = {table.name for table in (*wanted, SETTINGS)}
    found: dict[str, Source] = {}
    sheets, others = {}, []
    for source in files.sources:
        table = meaning(source.name, tables)
        if table is None:
            others += [source] * (word(source.name) not in _NOTES)
        elif found.setdefault(table.name, source) is not source:
            findings.add(
                f"{found[table.name].label} and {source.label} are both the table "
                f"{table.name}. Remove one."
            )
        elif table.name in names:
            try:
                sheets[table.name] = source.load(table, findings)
            except DataError as error:
                findings.add(str(error))
    for table in wanted:
        if table.name not in found and not table.optional:
            hint = suggestion(table.name, [source.name for source in others])
            findings.add(f"{files.label}: the table {table.name} is missing.{hint}")
            findings.advise(_what_was_found(files.sources, table))
            findings.advise(POINTER)
    absent = [table.name for table in tables if table.name not in found]
    for source in others:
        hint = suggestion(source.name, absent)
        findings.notices.append(f"{source.label} is not a table of {schema.case}: not read.{hint}")
    return sheets


def _what_was_found(sources: Sequence[Source], table: Table) -> str:
    """The files or sheets and, if there is just one, its columns."""
    words = f"Found: {listed([source.label for source in sources], 20) or 'no table at all'}"
    if len(sources) == 1:
        with suppress(DataError):
            frame = sources[0].load(replace(table, columns=()), Findings()).frame
            words += f", with {len(frame):,} rows under {listed(list(frame), 20)}"
    return f"{words}."


def sources_in(
    path: str | PathLike[str], tables: tuple[Table, ...], options: Options | None = None
) -> dict[str, Source]:
    """The sheets of a workbook, the files of a folder, or one file, by name."""
    found = _sources(_existing(path), tables, options or Options())
    return {source.name: source for source in found}


def table_files(folder: Path, suffixes: Sequence[str] = SUFFIXES) -> list[Path]:
    """The files in a folder that could be tables, without hidden files and Excel's lock files."""
    return sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in suffixes and path.is_file() and path.name[0] not in ".~"
    )


def _existing(target: str | PathLike[str]) -> Path:
    if not isinstance(target, str | PathLike):
        raise DataError(f"Give the path of a folder or a file, not a {type(target).__name__}.")
    path = Path(target).expanduser()
    if not path.exists():
        near = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
        raise DataError(f"There is no file or folder {path}.{suggestion(path.name, near)}")
    return path


def _sources(path: Path, tables: tuple[Table, ...], options: Options) -> Iterator[Source]:
    if path.is_dir():
        files = table_files(path)
        if len(files) == 1 and not meaning(files[0].stem, tables):
            yield from _sources(files[0], tables, options)
            return
    elif is_workbook(path):
        book = Workbook(path)
        for name in book.names:
            yield Source(name, f"sheet {name}", partial(_sheet_grid, book, name))
        return
    else:
        files = [path]
    for file in files:
        yield Source(file.stem, file.name, partial(_file_grid, file, options))


def _sheet_grid(book: Workbook, name: str, _table: Table) -> Grid:
    return book.grid(name)


def _file_grid(path: Path, options: Options, table: Table, by_name: bool = False) -> Grid:
    """A file that holds one table."""
    if not is_workbook(path):
        return csv_grid(path, table, options.encoding)
    book = Workbook(path)
    named = [name for name in book.names if meaning(name, (table,))]
    names = named or [name for name in book.names if word(name) not in _NOTES]
    grids = list(islice((g for g in map(book.grid, names) if named or not g.cells.empty), 2))
    if len(grids) != 1 or (by_name and not named):
        raise DataError(
            f"{path.name} must have {'one sheet, or ' * (not by_name)}one called {table.name}. "
            f"Its sheets are {listed(book.names, 20)}."
        )
    return grids[0]
