"""Open an export: one file, several that make one, or a table given in Python."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from estiba.errors import DataError
from estiba.tables.declare.schema import Column, Table
from estiba.tables.exports.mapping import Rule
from estiba.tables.read import limits
from estiba.tables.read.files.sources import SUFFIXES, read_sheet, table_files
from estiba.tables.read.frames import as_sheet
from estiba.tables.read.names import word
from estiba.tables.read.sheet import FILE_AND_ROW, Findings, Options, Origin, Sheet, listed

EXPORT_SUFFIXES = (*SUFFIXES, ".gz")


def open_export(
    source: object, rules: Sequence[Rule], sheet: str | None, options: Options, findings: Findings
) -> Sheet:
    """The export's cells, under headers that are text."""
    named = [Column(header, "id", "") for rule in rules for header in rule.headers]
    declared = [column for rule in rules for column in rule.table.columns]
    first = rules[0].table
    table = Table(sheet or first.name, "", (*named, *declared), aliases=first.aliases * (not sheet))
    files = files_of(source)
    parts = [read_sheet(file, table, options, findings, named=bool(sheet)) for file in files]
    if len(parts) > 1:
        found = _joined(parts, findings)
    else:
        found = parts[0] if parts else as_sheet(source, replace(table, name="lines"))
    frame = found.frame.set_axis([str(header) for header in found.frame], axis=1)
    return replace(found, frame=frame.reset_index(drop=True))


def files_of(source: object) -> list[Path]:
    """The files that a path, a folder or a list of them names. A table names none."""
    given: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
    if not all(isinstance(path, str | PathLike) for path in given):
        return []
    files = []
    for path in (Path(path).expanduser() for path in given):
        found = table_files(path, EXPORT_SUFFIXES) if path.is_dir() else [path]
        if not found:
            raise DataError(f"The folder {path} holds no CSV file and no workbook.")
        files += found
    for file, count in Counter(file.resolve() for file in files).items():
        if count > 1:
            raise DataError(f"{file.name} is given {count} times, so its lines would count again.")
    return files


def _joined(parts: Sequence[Sheet], findings: Findings) -> Sheet:
    """The files' lines one after another, with their columns matched by header."""
    label = f"{parts[0].origin.label} and {len(parts) - 1:,} more"
    limits.check(label, sum(len(part.frame) for part in parts), limits.ROWS, "rows")
    spelling: dict[str, str] = {}
    frames = []
    for part in parts:
        seen: Counter[str] = Counter()
        places = []
        for header in map(str, part.frame):
            seen[word(header)] += 1
            places.append(f"{word(header)} {seen[word(header)]}")
            spelling.setdefault(places[-1], header)
        frames.append(part.frame.set_axis(places, axis=1).set_axis(part.origin.rows))
    for part, frame in zip(parts, frames, strict=True):
        if frame.empty:
            findings.notices.append(f"{part.origin.label} has no lines.")
        elif absent := [header for place, header in spelling.items() if place not in frame]:
            findings.notices.append(
                f"{part.origin.label} has nothing under {listed(absent)}, as another file has."
            )
    whole = pd.concat(
        [frame.reindex(columns=list(spelling), fill_value="").astype(object) for frame in frames],
        keys=[part.origin.label for part in parts],
        names=FILE_AND_ROW,
    )
    whole = whole.set_axis(list(spelling.values()), axis=1)
    return Sheet(whole, Origin(label, whole.index), all(part.untyped for part in parts))
