"""What the problems of all cases have in common."""

import html
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, NoReturn, Self

import numpy as np
import pandas as pd

from estiba.errors import DataError
from estiba.markup import as_text
from estiba.tables.declare.schema import Schema, Table
from estiba.tables.read import settings
from estiba.tables.read.files.sources import Files, read_sheets
from estiba.tables.read.frames import as_sheet
from estiba.tables.read.names import PANDAS_3, distinct, key, padded_twin, spread, suggestion, tidy
from estiba.tables.read.periods import period_key
from estiba.tables.read.sheet import PADDED, Findings, Options, Sheet, shown
from estiba.tables.read.validation import relate, understand
from estiba.tables.write.csv_out import as_texts
from estiba.tables.write.drafts import not_ours
from estiba.tables.write.saving import save
from estiba.tables.write.template import write_template
from estiba.tables.write.workbooks import Target, kind_of


class Problem:
    """The validated tables and settings of one case. It never changes: see ``replace``."""

    schema: ClassVar[Schema]
    _sheets: dict[str, Sheet]
    _settings: dict[str, Any]
    _told: Sequence[str] = ()

    def __init__(self, **given: Any) -> None:
        """Validate some tables and settings.

        Args:
            given: Each table as a DataFrame, and each setting, under its name.

        Raises:
            DataError: A required table is missing, or the data has faults.
        """
        self._assemble({}, {}, given, Findings())

    @classmethod
    def read(
        cls,
        path: str | PathLike[str],
        *,
        decimal: str | None = None,
        dayfirst: bool | None = None,
        encoding: str | None = None,
    ) -> Self:
        """Read a folder of CSV files, or a workbook with a sheet for each table.

        The keywords are needed only where a file is ambiguous, and the DataError then says so.

        Args:
            path: The folder or the workbook.
            decimal: The decimal mark, "." or ",".
            dayfirst: Whether 03/04/2021 is 3 April.
            encoding: That of the CSV files, such as "cp850".

        Returns:
            The problem, with every table validated.

        Raises:
            DataError: The files have faults. It lists them by sheet, row and column.
        """
        return cls._from_files(Files.at(path, cls.schema, Options(decimal, dayfirst, encoding)))

    @classmethod
    def _from_files(cls, files: Files) -> Self:
        findings = Findings()
        sheets, values = read_parts(files, cls.schema, findings, cls.schema.tables)
        problem = cls.__new__(cls)
        problem._assemble(sheets, values, {}, findings, from_file=True)
        return problem

    @classmethod
    def _of(
        cls, sheets: Mapping[str, Sheet], values: Mapping[str, Any], given: Mapping[str, Any]
    ) -> Self:
        """The problem of some tables that are understood, but not yet related to each other."""
        problem, findings = cls.__new__(cls), Findings()
        given = {name: value for name, value in given.items() if name not in sheets}
        problem._assemble(relate(sheets, cls.schema.tables, findings), values, given, findings)
        return problem

    def replace(self, **changes: Any) -> Self:
        """A copy with other tables or settings. This problem stays as it is.

        Args:
            changes: Each new table as a DataFrame, and each new setting, under its name.

        Returns:
            The new problem, validated as a whole.

        Raises:
            DataError: A name is no table or setting of the case, or the data has faults.
        """
        problem = type(self).__new__(type(self))
        problem._assemble(self._sheets, self._settings, changes, Findings(), told=self._told)
        return problem

    def write(self, path: str | PathLike[str]) -> None:
        """Save as a workbook if the path ends in .xlsx, and otherwise as a folder of CSV files.

        Args:
            path: The workbook or the folder.

        Raises:
            FileExistsError: It would replace something that ``write`` did not make.
        """
        save(path, self._frames(), self.schema)

    def write_template(self, path: Target) -> None:
        """Write a workbook to fill in, with units, notes, validation, and these rows as examples.

        Args:
            path: The workbook to write, or an open binary file.

        Raises:
            FileExistsError: The path holds other data, such as a template already filled in.
        """
        if isinstance(path, str | PathLike) and Path(path).expanduser().is_file():
            with suppress(DataError):
                if kind_of(path) == f"{self.schema.case} template" and self.read(path) == self:
                    return
            raise not_ours(Path(path), "holds other data")
        write_template(path, self._frames(), self.schema)

    def _frames(self) -> dict[str, pd.DataFrame]:
        frames = {
            table.name: frame
            for table in self.schema.tables
            if len(frame := self._sheets[table.name].frame) or not table.optional
        }
        return frames | {"settings": settings.as_table(self.schema, self._settings)}

    def _faults(self) -> Iterator[str]:
        """A case's own rules across rows and tables. Runs once every cell is valid."""
        return iter(())

    def _notices(self) -> Iterator[str]:
        """What a case has to say of valid data. ``replace`` does not say it again."""
        return iter(())

    def _assemble(
        self,
        sheets: Mapping[str, Sheet],
        values: Mapping[str, Any],
        given: Mapping[str, Any],
        findings: Findings,
        from_file: bool = False,
        told: Collection[str] = (),
    ) -> None:
        schema, sheets, values = self.schema, dict(sheets), dict(values)
        names = [item.name for item in schema.tables] + [item.name for item in schema.settings]
        for name in given:
            if name not in names:
                hint = suggestion(name, names) or f" It has {', '.join(names)}."
                findings.add(f"{shown(name)} is not a table or setting of {schema.case}.{hint}")
        changed = from_file
        for table in schema.tables:
            if table.name in given or (table.optional and table.name not in sheets):
                sheet = as_sheet(given.get(table.name), table)
                sheets[table.name] = understand(sheet, table, Options(), findings, sheets)
                changed = True
            elif table.name not in sheets and not from_file:
                findings.add(f"The table {table.name} is missing.")
        if changed:
            sheets = relate(sheets, schema.tables, findings)
        for column in schema.settings:
            if column.name in given:
                values[column.name] = settings.keyword(given[column.name], column, findings)
            elif column.name not in values:
                if column.default is None and not (column.optional or column.blank):
                    findings.add(f"The setting {column.name} is missing.")
                number = column.kind == "number" and column.default is not None
                values[column.name] = float(column.default) if number else column.default
        findings.stop_if_faulty()
        vars(self).update(
            _sheets=sheets, _settings={c.name: values[c.name] for c in schema.settings}
        )
        for text in self._faults():
            findings.add(text)
        findings.stop_if_faulty()
        vars(self).update(_told=list(self._notices()))
        findings.notices += [notice for notice in self._told if notice not in told]
        findings.settle()

    def __getattr__(self, name: str) -> Any:
        state = vars(self)
        if name in state.get("_sheets", ()):
            return self._sheets[name].frame.copy(deep=not PANDAS_3)
        if name in state.get("_settings", ()):
            return self._settings[name]
        return object.__getattribute__(self, name)

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError(f"A problem never changes. Use problem.replace({name}=...).")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._sheets, *self._settings]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem) or type(other) is not type(self):
            return NotImplemented
        return self._settings == other._settings and all(
            _same(sheet.frame, other._sheets[name].frame) for name, sheet in self._sheets.items()
        )

    def __hash__(self) -> int:
        sizes = (len(self._sheets[table.name].frame) for table in self.schema.tables)
        return hash((*sizes, *self._settings.values()))

    def __repr__(self) -> str:
        sizes = [f"{t.name}: {len(self._sheets[t.name].frame):,} rows" for t in self.schema.tables]
        values = [f"{name}={value!r}" for name, value in self._settings.items()]
        return f"<{self.schema.case} problem; {', '.join(sizes + values)}>"

    def _repr_html_(self) -> str:
        parts = [f"<b>{self.schema.case} problem</b>"]
        for table in self.schema.tables:
            frame = self._sheets[table.name].frame
            if len(frame) or not table.optional:
                rows = f"{len(frame):,} row{'s' * (len(frame) != 1)}"
                parts.append(
                    f"<details><summary><code>{table.name}</code> · {rows} · "
                    f"{html.escape(', '.join(frame.columns))}</summary>"
                    f"{frame.to_html(max_rows=10, index=False, na_rep='', border=0)}</details>"
                )
        parts.append(
            " · ".join(
                f"<code>{name}</code> = {html.escape(shown(value))}"
                for name, value in self._settings.items()
            )
        )
        return as_text("".join(parts))


def read_parts(
    files: Files, schema: Schema, findings: Findings, tables: Sequence[Table]
) -> tuple[dict[str, Sheet], dict[str, Any]]:
    """Some of the tables in a folder or a workbook, each understood alone, and its settings."""
    raw = read_sheets(files, schema, findings, tables)
    options = files.options
    values = {}
    if "settings" in raw:
        values = settings.from_sheet(raw["settings"], schema, options, findings)
    sheets: dict[str, Sheet] = {}
    for table in tables:
        if table.name in raw:
            sheets[table.name] = understand(raw.pop(table.name), table, options, findings, sheets)
    return sheets, values


def _same(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Whether two tables would be saved alike."""
    one, other = one.dropna(axis=1, how="all"), other.dropna(axis=1, how="all")
    return list(one) == list(other) and all(
        one[name].equals(other[name]) or np.array_equal(as_texts(one[name]), as_texts(other[name]))
        for name in one
    )


def fault(problem: Problem, table: str, position: int, column: str, what: str) -> str:
    """Word a fault as validation does: sheet, spreadsheet row, column, value, and what is wrong."""
    sheet = problem._sheets[table]
    value = tidy(sheet.frame[column].iloc[position]) if column in sheet.frame else None
    quoted = "" if value is None else f" ({shown(value)})"
    return (
        f"{sheet.origin.at(position, column)}{quoted}: {what.rstrip('.')}{'.' * (what[-1:] != '?')}"
    )


def filled(problem: Problem, table: str) -> pd.DataFrame:
    """A table with every declared column: those left out are at their default, or blank."""
    frame: pd.DataFrame = getattr(problem, table)
    (declared,) = (item for item in problem.schema.tables if item.name == table)
    blanks = {"number": "float64", "time": "float64", "integer": "Int64", "flag": "boolean"}
    for column in declared.columns:
        if column.name not in frame:
            blank = column.default is None or column.kind == "number"
            dtype = blanks.get(column.kind, object) if blank else None
            value = np.nan if column.default is None else column.default
            frame[column.name] = pd.Series(value, index=frame.index, dtype=dtype)
    return frame


def respelt(frame: pd.DataFrame, table: Table, problem: Problem) -> pd.DataFrame:
    """A loose table with its names as the problem spells them in columns of the same name.

    A name that the problem lacks is left as it is.
    """
    for column in table.columns:
        if column.kind not in ("id", "period") or column.name not in frame or frame.empty:
            continue
        same = period_key if column.kind == "period" else key
        codes, names = distinct(frame[column.name])
        sources = (sheet.frame.get(column.name) for sheet in problem._sheets.values())
        known = {
            name
            for cells in sources
            if cells is not None
            for name in cells.dropna().unique().tolist()
        }
        if not known.issuperset(names):
            spelling = {
                padded_twin(same(name), width): name
                for sheet in problem._sheets.values()
                for width in sheet.frame.attrs.get(PADDED, ())
                for name in known
            }
            spelling |= {same(name): name for name in known}
            names = [name if name is None else spelling.get(same(name), name) for name in names]
            frame[column.name] = spread(codes, names)
    return frame


def settings_table(problem: Problem) -> pd.DataFrame:
    """The settings as a table of setting and value."""
    return pd.DataFrame(list(problem._settings.items()), columns=["setting", "value"], dtype=object)
