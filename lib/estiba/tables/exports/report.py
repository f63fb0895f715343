"""What an import made, and the account of every line."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from estiba.errors import DataError
from estiba.markup import as_text
from estiba.tables.declare.schema import Schema
from estiba.tables.exports.lines import FATES, REASONS, USED, Lines
from estiba.tables.exports.mapping import ROW_NUMBER, headers_of
from estiba.tables.exports.timing import Timing
from estiba.tables.problem import Problem
from estiba.tables.profile import moment, profiles
from estiba.tables.read.names import tidy
from estiba.tables.read.sheet import Findings, listed


@dataclass(eq=False, repr=False)
class Imported(Mapping[str, pd.DataFrame]):
    """The tables made from an export, by name: ``problem.replace(**imported)`` takes them.

    Displayed, it gives the report and a profile of each table: its periods in order, the amount
    in each, and its largest names.

    Attributes:
        notices: What looks wrong. Each was also issued as a ``DataNotice``.
        notes: Which column was read as which, and what else there is to know.
        unused_numbers: The headers of the columns of numbers that were not used.
    """

    _tables: dict[str, pd.DataFrame]
    _lines: Sequence[Lines]
    _totals: int
    _assemble: Callable[[], Problem]
    _span: int
    notes: list[str]
    unused_numbers: list[str]
    notices: list[str]
    _schema: Schema

    __eq__, __hash__ = object.__eq__, object.__hash__  # a Mapping's would compare DataFrames

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self._tables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    @property
    def problem(self) -> Any:
        """The problem that these tables make with those given as ``into``."""
        return self._problem

    @cached_property
    def _problem(self) -> Problem:
        problem, findings = self._assemble(), Findings()
        if hasattr(problem, "periods") and (count := len(problem.periods)) < self._span:
            findings.notices.append(
                f"The export spans {self._span:,} periods, and the problem counts {count:,}: what "
                "is paid by the period is not paid for the rest, which have no line. To count one, "
                "give it a line with a quantity of 0."
            )
        findings.settle()
        return problem

    @property
    def report(self) -> pd.DataFrame:
        """For each table, the lines and the amount by fate. They add up to those in the file.

        The amount has the file's sign. It is that of the first column that is summed.
        """
        rows = []
        for lines in self._lines:
            rule = lines.rule
            name = min(rule.amounts, key=lambda n: not headers_of(rule.sources[n]), default=None)
            amounts = lines.frame[name] if name else pd.Series(np.nan, lines.frame.index)
            for fate in FATES:
                mask = lines.having(fate)
                count = mask.sum() + self._totals * (fate == "totals")
                if count or fate == USED:
                    rows.append((rule.table.name, fate, count, amounts[mask].sum(min_count=1)))
            whole = (len(amounts) + self._totals, amounts.sum(min_count=1))
            rows.append((rule.table.name, "in the file", *whole))
        return pd.DataFrame(rows, columns=["table", "fate", "lines", "amount"])

    def lines(self, table: str) -> pd.DataFrame:
        """Each line as it was read for a table, with its ``fate``.

        Args:
            table: The name of one of the imported tables.

        Returns:
            A row for each line, under its row number in the file. In an export of several files,
            the index has the file's name too.

        Raises:
            DataError: No such table was imported.
        """
        if table not in self:
            raise DataError(f"The tables imported are {', '.join(self)}, not {table!r}.")
        return pd.concat(
            lines.frame.assign(fate=np.array(FATES)[lines.fates]).set_axis(lines.origin.rows)
            for lines in self._lines
            if lines.rule.table.name == table
        )

    def _shown(self) -> pd.DataFrame:
        report = self.report
        words = {reason: f"left out, {reason}: {what}" for reason, what in REASONS.items()}
        return report.assign(
            table=report["table"].mask(report["table"].duplicated(), ""),
            fate=report["fate"].replace(words),
            lines=report["lines"].map("{:,}".format),
            amount=["" if np.isnan(amount) else f"{amount:,.12g}" for amount in report["amount"]],
        )

    def __repr__(self) -> str:
        brief = (profile.as_text() for profile in profiles(self, self._schema))
        doubts = (f"Look at this: {notice}" for notice in self.notices)
        return "\n".join([self._shown().to_string(index=False), *self.notes, *brief, *doubts])

    def _account_html(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        return f"{self._shown().to_html(index=False, border=0)}<ul>{notes}</ul>"

    def _repr_html_(self) -> str:
        brief = "".join(profile.as_html() for profile in profiles(self, self._schema))
        doubts = "".join(f"<p><b>Look at this:</b> {escape(words)}</p>" for words in self.notices)
        return as_text(self._account_html() + brief + doubts)


def notice_losses(imported: Imported, quiet: Collection[str] = ()) -> None:
    """Say what was left out or not used, on behalf of a function that shows no report."""
    findings = Findings()
    for table, fate, count, _ in imported.report.itertuples(index=False):
        if fate in REASONS and fate not in quiet:
            findings.notices.append(f"{table}: {count:,} line(s) left out, as {fate}.")
    if unused := imported.unused_numbers:
        findings.notices.append(
            f"{', '.join(imported)}: the numbers in {listed(unused, 100)} are not used. The "
            "argument columns= says which column is which."
        )
    findings.settle()


def timeline(lines: Sequence[Lines], timing: Timing) -> tuple[int, str]:
    """How many periods the lines were put into, from first to last, and a sentence about them."""
    columns = [
        part.frame[column.name][part.having(USED)].dropna()
        for part in lines
        for column in part.rule.columns
        if column.kind == "period"
    ]
    if not timing.period or not (columns := [cells for cells in columns if len(cells)]):
        return 0, ""
    periods = pd.concat(columns).drop_duplicates()
    span, first, last = timing.span(periods), tidy(periods.min()), tidy(periods.max())
    words = f"Periods: {span:,}, from {first} to {last}.".replace(" 00:00:00", "")
    return span, words + f" With no line: {span - len(periods):,}." * (span > len(periods))


def covered(lines: Sequence[Lines]) -> list[str]:
    """A sentence on the dates of the lines in use, if they have any."""
    if not (found := [part.dates for part in lines if len(part.dates)]):
        return []
    dates = pd.concat(found)
    days = dates.dt.normalize().nunique()
    return [
        f"The lines run from {moment(dates.min())} to {moment(dates.max())}, on {days:,} day(s)."
    ]


def described(parts: Sequence[Lines], rows: int) -> str:
    """In a sentence, how a table was made."""

    def source(given: Any) -> str:
        if headers := headers_of(given):
            return f"from {' and '.join(map(repr, headers))}"
        return (
            "from the row number" if given == ROW_NUMBER else f"always {given}".replace(" =", " ")
        )

    columns = (f"{c.name} {source(p.rule.sources[c.name])}" for p in parts for c in p.rule.columns)
    count = sum(int(part.having(USED).sum()) for part in parts)
    notes = (note for part in parts for note in part.notes)
    how = ", ".join(dict.fromkeys(columns))
    made = (
        f"{count:,} {'line makes' if count == 1 else 'lines make'} {rows:,} row{'s' * (rows != 1)}"
    )
    return " ".join([f"{parts[0].rule.table.name}: {made}, with {how}.", *notes])
