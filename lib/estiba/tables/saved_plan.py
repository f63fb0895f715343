"""Read a plan from a file: one that ``to_excel`` wrote and someone edited, or a reader's own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd

from estiba.errors import DataError
from estiba.tables.declare.schema import Table
from estiba.tables.read.aliases import meaning
from estiba.tables.read.files.sources import Source, sources_in
from estiba.tables.read.sheet import Findings, Options, listed
from estiba.tables.read.validation import understand
from estiba.tables.write.fingerprints import PROPERTY, fingerprint
from estiba.tables.write.workbooks import properties

_SEQUEL = re.compile(r" [0-9]+$")  # a table that outgrows a sheet goes on in "flows 2"


@dataclass(frozen=True)
class PlanFile(PathLike[str]):
    """The path of a plan, which carries through ``check`` what was said of how to read it."""

    path: Path
    options: Options

    def __fspath__(self) -> str:
        return str(self.path)


def read_plan(path: str | PathLike[str], tables: Sequence[Table]) -> dict[str, pd.DataFrame]:
    """The tables of a plan that a workbook, a folder or one table's file holds.

    Once a required sheet is edited, the optional ones that were not describe the old plan, and are
    left out. An edit to a sheet that is no table of the plan earns a notice.
    """
    options = path.options if isinstance(path, PlanFile) else Options()
    sources = sources_in(path, tuple(tables), options)
    findings = Findings()
    name = Path(path).name
    parts = {table.name: _parts(table, [*sources.values()]) for table in tables}
    if tables and len(sources) == 1 and not any(parts.values()):
        parts[tables[0].name] = list(sources.values())
    written = properties(path)
    edited = [
        source.name
        for source in sources.values()
        if (mark := written.get(PROPERTY.format(source.name))) and mark != _fingerprint(source)
    ]
    read = [source.name for found in parts.values() for source in found]
    if ignored := [sheet for sheet in edited if sheet not in read]:
        findings.notices.append(
            f"{name}: the changes to {listed(ignored)} do not count. The plan is read from "
            f"{listed(read)}."
        )
    changed = any(s.name in edited for t in tables if not t.optional for s in parts[t.name])
    found = {}
    for table in tables:
        names = [source.name for source in parts[table.name]]
        stale = all(PROPERTY.format(n) in written and n not in edited for n in names)
        if not names and not table.optional:
            findings.add(f"{name} has no table {table.name}. It has {listed([*sources], 20)}.")
        elif names and table.optional and changed and stale:
            findings.notices.append(
                f"{name}: {listed(names)} still describes the plan before it was edited, so it "
                "is worked out again."
            )
        elif names:
            sheets = (source.load(table, findings) for source in parts[table.name])
            sheets = (understand(s, table, options, findings, loose=True) for s in sheets)
            found[table.name] = pd.concat(s.frame.set_axis(s.origin.rows) for s in sheets)
    findings.settle()
    return found


def _parts(table: Table, sources: list[Source]) -> list[Source]:
    """The sheet of the table's own name, or else of another that means it, and its sequels."""
    named = [source.name for source in sources if meaning(source.name, (table,))]
    if table.name not in named and len(named) > 1:
        raise DataError(f"{listed(named)} are each the table {table.name}. Remove one.")
    first = [table.name] if table.name in named else named
    return [source for source in sources if _SEQUEL.sub("", source.name) in first]


def _fingerprint(source: Source) -> str:
    return fingerprint(source.grid(Table("", "", ())).cells[1:])
