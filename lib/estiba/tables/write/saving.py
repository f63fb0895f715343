"""Save a problem's tables: all or nothing, and never over someone else's files."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import pandas as pd

from estiba.errors import DataError
from estiba.tables.declare.schema import Schema
from estiba.tables.read.aliases import meaning
from estiba.tables.read.files.sources import SUFFIXES, table_files
from estiba.tables.read.files.workbook import Workbook
from estiba.tables.read.settings import FORMAT, SETTINGS
from estiba.tables.write.csv_out import write_csv
from estiba.tables.write.drafts import inherit, move, not_ours, require_writable, scratch
from estiba.tables.write.workbooks import add_sheet, workbook


def save(target: str | PathLike[str], frames: Mapping[str, pd.DataFrame], schema: Schema) -> None:
    """Write a workbook or a folder, as the path's ending says."""
    path = Path(target).expanduser()
    if path.suffix.lower() == ".xlsx":
        _save_workbook(path, frames, schema)
    elif path.suffix.lower() in SUFFIXES:
        raise DataError(f"{path}: Estiba writes a folder of CSV files, or a workbook in .xlsx.")
    else:
        _save_folder(path, frames, schema)


def _save_workbook(path: Path, frames: Mapping[str, pd.DataFrame], schema: Schema) -> None:
    with workbook(path, f"{schema.case} tables") as book:
        if path.exists() and path.stat().st_size:
            for name in Workbook(path).names:
                if not meaning(name, (*schema.tables, SETTINGS)):
                    raise not_ours(path, f"has a sheet {name!r} that would be lost")
        for name, frame in frames.items():
            add_sheet(book, name, frame)


def _save_folder(folder: Path, frames: Mapping[str, pd.DataFrame], schema: Schema) -> None:
    if folder.exists() and not folder.is_dir():
        raise not_ours(folder, "is a file")
    folder.mkdir(parents=True, exist_ok=True)
    tables = (*schema.tables, SETTINGS)
    old = [path for path in table_files(folder) if meaning(path.stem, tables)]
    ours = {f"{table.name}.csv" for table in tables} if _case(folder) == schema.case else set()
    for path in old:
        if path.name not in ours:
            raise not_ours(path)
        require_writable(path)
    numbers = {"settings": {"value"}} | {
        table.name: {c.name for c in table.columns if c.kind in ("number", "integer", "time")}
        for table in schema.tables
    }
    with scratch(folder) as drafts:
        for name, frame in frames.items():
            write_csv(drafts / f"{name}.csv", frame, numbers[name])
            inherit(drafts / f"{name}.csv", folder / f"{name}.csv")
        moves = [(path, drafts / f"{path.name}.old") for path in old]
        moves += [(drafts / f"{name}.csv", folder / f"{name}.csv") for name in frames]
        done = []
        try:
            for source, destination in moves:
                move(source, destination, folder / source.name)
                done.append((source, destination))
        except BaseException:  # a file open in Excel, or an interrupt: put everything back
            for source, destination in reversed(done):
                destination.replace(source)
            raise


def _case(folder: Path) -> str | None:
    """The case whose problem was saved in this folder, if any was."""
    path = folder / "settings.csv"
    if not path.is_file():
        return None
    with path.open("rb") as file:
        found = FORMAT.search(file.read(100_000).replace(b"\0", b"").decode("latin-1"))
    return found[1] if found else None
