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
from estiba.tables.exports.clock import Clock
from estiba.tables.exports.lines import FATES, REASONS, USED, Lines
from estiba.tables.exports.mapping import ROW_NUMBER, headers_of
from estiba.tables.problem import Problem
from estiba.tables.read.names import tidy
from estiba.tables.read.sheet import Findings, listed


@dataclass(eq=False, repr=False)
class Imported(Mapping[str, pd.DataFrame]):
    """The tables made from an export, by name: ``problem.replace(**imported)`` takes them.

    Attributes:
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
        """Each line as it was read for a table, by its row in the file, with its ``fate``."""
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
        return "\n".join([self._shown().to_string(index=False), *self.notes])

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        return as_text(f"{self._shown().to_html(index=False, border=0)}<ul>{notes}</ul>")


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


def timeline(lines: Sequence[Lines], clock: Clock, findings: Findings) -> tuple[int, str]:
    """How many periods the lines were put into, from first to last, and a sentence about them."""
    columns = [
        part.frame[column.name][part.having(USED)].dropna()
        for part in lines
        for column in part.rule.columns
        if column.kind == "period"
    ]
    if not (columns := [cells for cells in columns if len(cells)]):
        return 0, ""
    periods = pd.concat(columns).drop_duplicates()
    if not clock.period:
        if periods.dtype.kind == "M" and (periods != periods.dt.normalize()).any():
            findings.notices.append(
                f"Each of {len(periods):,} times of day is a period of its own. To sum them, give "
                'a length, as in period="hour".'
            )
        return 0, ""
    span, first, last = clock.span(periods), tidy(periods.min()), tidy(periods.max())
    words = f"Periods: {span:,}, from {first} to {last}.".replace(" 00:00:00", "")
    return span, words + f" With no line: {span - len(periods):,}." * (span > len(periods))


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
