"""The importer: a mapping from a system's export to the tables of a case."""

import json
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any, Self

import numpy as np
import pandas as pd

from estiba.errors import DataError
from estiba.tables.declare.schema import AMOUNTS, Schema, Table
from estiba.tables.exports.beside import Beside, lacking
from estiba.tables.exports.doubts import doubts
from estiba.tables.exports.export import Export
from estiba.tables.exports.lines import FATES, REASONS, Lines, Sorter
from estiba.tables.exports.mapping import CONVERTED, Rule, as_list
from estiba.tables.exports.opening import open_export
from estiba.tables.exports.report import Imported, covered, described, timeline
from estiba.tables.exports.sums import summed, used
from estiba.tables.exports.timing import Timing
from estiba.tables.read.frames import as_sheet
from estiba.tables.read.names import suggestion
from estiba.tables.read.sheet import Findings, Options, Sheet, listed, shown
from estiba.tables.read.unused import holds_numbers
from estiba.tables.read.validation import understand
from estiba.tables.write.drafts import draft, not_ours

FORMAT = "estiba {} mapping 1"


class Importer:
    """Says which column of an export is which, and makes a case's tables of any such export.

    Each table to fill is a keyword, with a dict from its columns to the export's headers. A header
    that already means the column may be left out. In place of a header may stand a number or
    "=text" for every line, several headers to join, "#" for the row's number, or None for nothing.
    In the dict, ``"where": {header: values}`` takes only some lines, and ``"copies": header``
    makes several rows of a line. ``"factor"`` converts the amount's unit: it is a header, a number,
    or a dict by product. ``"weighted_by": header`` averages numbers such as rates, where the lines
    of one row differ. A list of dicts fills one table from several kinds of line.

    Args:
        case: The case's module, such as ``network``.
        period: The length of a period: "15 min", "8 hours", "day", "week", "month" and so on.
        clock: What times that are numbers count, as "seconds"; "excel" or "unix" if they are such
            dates; or their format, as "%Y%m%d".
        day_starts: The time of day from which dated periods are counted.
        leave_out: Any of "returns", "zeros", "unknown", "blanks", "repeats", "totals", "others"
            and "unreadable".
        subtract_returns: Add negative amounts to the rest.
        sheet: The one to read, in a workbook that has several.
        decimal: The export's decimal mark, "." or ",", if it does not show it.
        dayfirst: Whether 03/04/2021 is 3 April, if the export does not show it.
        encoding: That of a CSV file, such as "cp850", if it does not show it.
        tables: The mapping of each table to fill, under the table's name.

    Raises:
        DataError: The case has no such table or column, or an option has no such value.

    >>> from estiba import network
    >>> sales = {"Day": ["2026-03-02", "2026-03-30"], "To": "Cali", "SKU": "tea", "Qty": [5, 7]}
    >>> columns = {"period": "Day", "customer": "To", "quantity": "Qty"}
    >>> Importer(network, demand=columns, period="month").read(sales)["demand"]
          period customer product  quantity
    0 2026-03-01     Cali     tea      12.0
    """

    def __init__(
        self,
        case: Any,
        *,
        period: str | None = None,
        clock: str | None = None,
        day_starts: str = "00:00",
        leave_out: str | Iterable[str] = (),
        subtract_returns: bool = False,
        sheet: str | None = None,
        decimal: str | None = None,
        dayfirst: bool | None = None,
        encoding: str | None = None,
        **tables: Any,
    ) -> None:
        self._problem = getattr(case, "Problem", case)
        self._schema: Schema = getattr(self._problem, "schema", case)
        if not isinstance(self._schema, Schema):
            raise DataError(f"Give the case's module first, as in Importer(network), not {case!r}.")
        declared = {table.name: table for table in self._schema.tables}
        for name in tables.keys() - declared.keys():
            hint = suggestion(name, declared) or f" It has {', '.join(declared)}."
            raise DataError(f"{shown(name)} is not a table of {self._schema.case}.{hint}")
        self._rules = [Rule.of(declared[n], one) for n in tables for one in as_list(tables[n])]
        if not self._rules:
            raise DataError(f"Name a table to fill: any of {', '.join(declared)}.")
        self._timing = Timing(period, clock, day_starts)
        self._options = Options(decimal, dayfirst, encoding, local=period is not None)
        self._leave_out = [leave_out] if isinstance(leave_out, str) else list(leave_out)
        for reason in set(self._leave_out) - set(REASONS):
            raise DataError(f"leave_out takes {listed([*REASONS])}, not {shown(reason)}.")
        if subtract_returns and "returns" in self._leave_out:
            raise DataError("Returns can be left out or subtracted, but not both.")
        self._subtract, self._sheet = bool(subtract_returns), sheet
        said = vars(self._timing) | {"day_starts": None if day_starts == "00:00" else day_starts}
        said |= {"leave_out": self._leave_out or None, "subtract_returns": self._subtract or None}
        said |= {"sheet": sheet, "decimal": decimal, "dayfirst": dayfirst, "encoding": encoding}
        self._said = tables | {name: value for name, value in said.items() if value is not None}

    def read(
        self,
        export: Any,
        into: Any = None,
        *,
        start: Any = None,
        end: Any = None,
        sheet: str | None = None,
    ) -> Imported:
        """Make the tables, with a report that accounts for every line.

        Args:
            export: A CSV file, gzipped or not, a workbook or a DataFrame. Or a folder or a list
                of files, whose lines are read as one export.
            into: The other tables, as a problem, a path or a dict. They say which names are
                known, and ``problem`` of what is returned joins them with the new ones.
            start: Take only the lines from this time on.
            end: Take only the lines before this time.
            sheet: The one to read in each workbook, in place of the importer's own.

        Returns:
            The tables by name, with their report and profile.

        Raises:
            DataError: A column is not mapped, or some lines have faults and are not left out.
        """
        findings = Findings()
        cells = open_export(export, self._rules, sheet or self._sheet, self._options, findings)
        label = cells.origin.label
        if cells.frame.empty:
            raise DataError(f"{label} has no lines.")
        rules = [rule.fitted(list(cells.frame), label, findings) for rule in self._rules]
        targets = list({rule.table.name: rule.table for rule in rules}.values())
        beside = Beside.of(into, self._schema, rules, self._options, findings)
        for table in targets:
            for name in lacking(table, rules) * (table.name not in beside.sheets):
                findings.add(_ask_for(name, table, label, list(cells.frame)))
        timed = any(c.kind in ("period", "time") for rule in rules for c in rule.columns)
        if not timed and (self._timing.period or start is not None or end is not None):
            findings.notices.append("No column holds a time, so period, start and end do nothing.")
        findings.stop_if_faulty()

        source = self._without_totals(cells, rules, findings)
        sorter = Sorter(source, self._leave_out, self._subtract, beside.known(targets), start, end)
        lines = sorter.sort()
        findings.advise(self._advice(sorter.refused))
        findings.stop_if_faulty()

        sheets = {}
        notes = []
        for table in targets:
            parts = [part for part in lines if part.rule.table is table]
            frame = _table_of(parts, label, findings)
            notes.append(described(parts, len(frame)))
            made = as_sheet(beside.completed(frame, table), table)
            sheets[table.name] = understand(made, table, Options(), findings, loose=True)
        findings.stop_if_faulty()
        whole = {t.name: beside.with_stock(sheets[t.name], t, findings) for t in targets}
        span, words = timeline(lines, self._timing)
        notes += [words] * bool(span)
        unused = [h for h in cells.frame if not any(h in rule.headers for rule in rules)]
        notes += covered(lines)
        notes += [
            f"{name}: the problem also keeps {len(stock):,} row(s) of opening stock."
            for name, stock in beside.stock.items()
            if whole[name] is not sheets[name]
        ]
        notes += [f"Columns not used: {listed(unused, 30)}."] * bool(unused)
        findings.notices += doubts(lines, source.sheet, self._timing, self._leave_out)
        findings.settle()
        return Imported(
            {name: made.frame.copy() for name, made in sheets.items()},
            lines,
            len(cells.frame) - len(source.sheet.frame),
            lambda: self._problem._of(beside.sheets | whole, beside.values, beside.given),
            span,
            notes,
            [str(h) for h, column in cells.frame.items() if h in unused and holds_numbers(column)],
            findings.told(),
            self._schema,
        )

    def _without_totals(self, cells: Sheet, rules: list[Rule], findings: Findings) -> Export:
        """The export less its rows of totals, which are faults unless they may be left out."""
        spare = "unreadable" in self._leave_out
        source = Export(cells, rules, self._timing, self._options, findings, spare)
        allowed = "totals" in self._leave_out
        aside = Findings()
        totals = source.totals(aside if allowed else findings)
        findings.notices += aside.notices
        if totals is None:
            return source
        findings.advise(self._advice({"totals"}))
        return Export(cells.without(totals), rules, self._timing, self._options, findings, spare)

    def _advice(self, reasons: set[str]) -> str:
        if not (reasons := (reasons & set(REASONS)) - set(self._leave_out)):
            return ""
        wanted = [reason for reason in REASONS if reason in (*reasons, *self._leave_out)]
        other = " subtract_returns=True takes returns off the sums." * ("returns" in reasons)
        return f"To leave such lines out, give leave_out={wanted}.{other}"

    def to_json(self) -> str:
        """The mapping as the text that ``save`` writes."""
        whole = {"format": FORMAT.format(self._schema.case), **self._said}
        return json.dumps(whole, indent=2, ensure_ascii=False, default=_plain) + "\n"

    def save(self, path: str | PathLike[str]) -> None:
        """Keep the mapping for the next export, as JSON.

        Args:
            path: The file to write.

        Raises:
            FileExistsError: The path holds something other than a mapping for this case.
        """
        file = Path(path).expanduser()
        mark = FORMAT.format(self._schema.case).encode()
        if file.exists() and (file.is_dir() or mark not in (file.read_bytes() or mark)):
            raise not_ours(file)
        with draft(file) as new:
            new.write_text(self.to_json(), encoding="utf-8")

    @classmethod
    def load(cls, case: ModuleType, path: str | PathLike[str]) -> Self:
        """Read a mapping that ``save`` kept, or that the desk offered.

        Args:
            case: The module of the case that the mapping is for, such as ``network``.
            path: The JSON file.

        Returns:
            An importer equal to the one that was saved.

        Raises:
            DataError: The file is no mapping, or is one for another case.
        """
        file = Path(path).expanduser()
        try:
            said = json.loads(file.read_bytes())
            found = said.pop("format")
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise DataError(f"{file.name} is not a saved mapping ({error}).") from None
        if found != FORMAT.format(name := case.Problem.schema.case):
            raise DataError(f"{file.name} is an {found}, and {name} takes {FORMAT.format(name)}.")
        return cls(case, **said)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Importer) and self.to_json() == other.to_json()

    def __repr__(self) -> str:
        said = (f"    {name}={value!r}," for name, value in self._said.items())
        return "\n".join(["Importer(", f"    {self._schema.case},", *said, ")"])


def _table_of(parts: list[Lines], label: str, findings: Findings) -> pd.DataFrame:
    """The rows that some rules' lines make."""
    table = parts[0].rule.table
    frame = summed([used(part) for part in parts], table, label, findings)
    findings.stop_if_faulty()
    if frame.empty and not (table.optional or table.may_be_empty):
        fates = listed(sorted({FATES[fate] for part in parts for fate in set(part.fates)}))
        raise DataError(f"{label}: no line is left for {table.name}. They are {fates}.")
    if frame.empty:
        findings.notices.append(f"{label}: no line is left for {table.name}.")
    if any(part.rule.converts for part in parts):
        parts[0].notes.append("The table's amounts are the report's, times the factor.")
        for column in table.columns:
            if column.name in CONVERTED and column.name in frame and column.kind == "integer":
                exact = frame[column.name].round(9)
                frame[column.name] = np.ceil(exact)
                if added := (np.ceil(exact) - exact).sum():
                    parts[0].notes.append(f"Rounding each row up adds {added:,.6g} {column.unit}.")
    return frame


def _ask_for(name: str, table: Table, label: str, headers: list[str]) -> str:
    other = ", or 1 to count the lines" * (name in AMOUNTS)
    other += ', or "#" to number the lines' * (table.key == (name,))
    return (
        f"{label}: which column is {name}, for {table.name}? Give its header{other}. The headers "
        f"are {listed(headers, 30)}."
    )


def _plain(value: Any) -> Any:
    """What JSON has no form for: a set, an array, or one of numpy's numbers."""
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    if isinstance(value, pd.Series):
        return value.to_dict()
    if hasattr(value, "tolist"):
        return value.tolist()
    raise DataError(f"A mapping holds text and numbers, so {value!r} cannot be saved.")
