"""Decide what becomes of each line of an export."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from estiba.tables.declare.schema import AMOUNTS, Column
from estiba.tables.exports.export import Export
from estiba.tables.exports.mapping import COPIES, FACTOR, Rule, headers_of
from estiba.tables.exports.timing import outside
from estiba.tables.read.dates import placeholders
from estiba.tables.read.doubts import doubt_times
from estiba.tables.read.names import distinct, key, suggestion, tidy
from estiba.tables.read.sheet import MOST_ALIKE, Origin, Sheet, shown
from estiba.tables.read.spelling import notice_lookalikes, respell

# What a reader may ask to leave out. Zeros and repeats are otherwise kept, and the rest refused.
REASONS = {
    "returns": "a negative amount",
    "zeros": "an amount of zero",
    "unknown": "a name that the other tables lack",
    "blanks": "a blank in a required column",
    "repeats": "the same as an earlier line",
    "totals": "a row of totals",
    "others": "for none of the tables",
    "unreadable": "a cell that cannot be read",
}
USED, ELSEWHERE, OUTSIDE = "used", "for another table", "outside start and end"
FATES = (USED, ELSEWHERE, OUTSIDE, *REASONS)


@dataclass
class Lines:
    """Every line of an export, as one rule sees it.

    Attributes:
        frame: The rule's columns. Amounts have the sign that they have in the file.
        fates: For each line, its position in ``FATES``.
        dates: The dates of the lines in use, before they were put into periods.
    """

    rule: Rule
    frame: pd.DataFrame
    origin: Origin
    fates: np.ndarray
    notes: list[str] = field(default_factory=list)
    dates: pd.Series = field(default_factory=lambda: pd.Series(dtype="datetime64[us]"))

    def having(self, *fates: str) -> np.ndarray:
        """A mask of the lines with any of these fates."""
        return np.isin(self.fates, [FATES.index(fate) for fate in fates])

    def sign(self, column: str) -> int:
        """-1 for an amount that the rule takes where it is negative, as the outs of a log."""
        return -1 if self.rule.where.get(self.rule.sources[column]) == ["<0"] else 1


def cancelled(names: pd.DataFrame, amounts: pd.Series) -> np.ndarray:
    """Which lines pair off: the same names, and the same amount with the opposite sign."""
    alike = [*(cells for _, cells in names.items()), amounts.abs()]
    signs = np.sign(amounts).fillna(0)
    turn = signs.groupby([*alike, signs], dropna=False, sort=False).cumcount()
    pairs = signs.groupby([*alike, turn], dropna=False, sort=False)
    return np.asarray(pairs.transform("size") == 2) & np.asarray(signs != 0)


@dataclass
class Sorter:
    """Sorts an export's lines into those that are used, and those left out for each reason.

    Attributes:
        known: For each table and column, the table that lists its names, and those names.
    """

    export: Export
    leave_out: Collection[str]
    subtract_returns: bool
    known: Mapping[tuple[str, str], tuple[str, list[Any]]]
    start: Any = None
    end: Any = None
    refused: set[str] = field(default_factory=set)
    _spellings: dict[str, dict[Hashable, Any]] = field(default_factory=dict)

    def sort(self) -> list[Lines]:
        """The lines for each rule. Faults go to the export's findings."""
        export, origin = self.export, self.export.sheet.origin
        faults = export.findings.cell_faults
        taken = [export.taken(rule) for rule in export.rules]
        frames = [
            pd.DataFrame({c.name: export.values(rule.sources[c.name], c) for c in rule.columns})
            for rule in export.rules
        ]
        if export.findings.cell_faults > faults:
            self.refused.add("unreadable")
        if export.findings.count:
            return []
        unread = list(map(export.unreadable, export.rules, taken))
        others = ~np.any(taken + unread, axis=0)
        if others.any() and "others" not in self.leave_out:
            header = next(header for rule in export.rules for header in rule.where)
            cells = export.sheet.frame[header]
            self._refuse_names("others", origin, header, cells, others, "is for none of the tables")
        found = []
        for rule, frame, mine, spared in zip(export.rules, frames, taken, unread, strict=True):
            headers = {
                name: " and ".join(headers_of(s)) or name for name, s in rule.sources.items()
            }
            numbers = [FATES.index(fate) for fate in ("unreadable", USED, "others")]
            fates = np.select([spared, mine, others], numbers, FATES.index(ELSEWHERE))
            found.append(Lines(rule, frame, Origin(origin.label, origin.rows, headers), fates))
            self._judge(found[-1])
        return found

    def _judge(self, lines: Lines) -> None:
        rule, frame = lines.rule, lines.frame
        times = [column for column in rule.columns if column.kind in ("period", "time")]
        names = [column for column in rule.columns if column.kind == "id"]
        for column in times * ("blanks" in self.leave_out):
            if frame[column.name].dtype.kind == "M":
                self._blank_placeholders(lines, column.name)
        if times:
            self._mark(lines, OUTSIDE, outside(frame[times[0].name], self.start, self.end))
        for column in rule.columns:
            if not (column.optional or column.blank):
                self._leave(lines, "blanks", column.name, frame[column.name].isna(), "is blank")
        for column in names:
            if headers_of(rule.sources[column.name]):
                self._respell(lines, column)
        self._repeats(lines)
        for name in rule.amounts:
            returns = frame[name] * lines.sign(name) < 0
            if not self.subtract_returns or name not in AMOUNTS:
                self._leave(lines, "returns", name, returns, "is negative")
            elif count := (returns & lines.having(USED)).sum():
                lines.notes.append(f"{count:,} returns are subtracted.")
        if "zeros" in self.leave_out and (read := self._amounts_read(rule)):
            self._mark(lines, "zeros", (frame[read] == 0).all(axis=1))
        for column in names:
            self._unknown(lines, column.name)
        if rule.factors:
            self._find_factors(lines)
        if self.subtract_returns:
            self._cancel(lines, [column.name for column in names])
        for column in times:
            self._examine_times(lines, column.name, first=column is times[0])
            frame[column.name] = self.export.timing.periods(
                frame[column.name], numbered=column.kind == "period"
            )
        if COPIES.name in frame:
            broken = (frame[COPIES.name] % 1 > 0) & lines.having(USED)
            self._refuse(lines, COPIES.name, broken, "is not a whole number")

    @staticmethod
    def _amounts_read(rule: Rule) -> list[str]:
        return [name for name in rule.amounts if name not in rule.counts]

    @staticmethod
    def _blank_placeholders(lines: Lines, name: str) -> None:
        blank = placeholders(lines.frame[name])
        if count := (blank & lines.having(USED)).sum():
            example = lines.frame[name][blank].iloc[0].date()
            lines.notes.append(f"{count:,} date(s) such as {example} are taken as blank.")
            lines.frame[name] = lines.frame[name].mask(blank)

    def _examine_times(self, lines: Lines, name: str, first: bool) -> None:
        times = lines.frame[name].where(lines.having(USED))
        cure = " To take it as blank, give leave_out=['blanks']."
        doubt_times(times, lines.origin, name, self.export.findings, cure)
        if first and times.dtype.kind == "M":
            lines.dates = times.dropna()

    def _find_factors(self, lines: Lines) -> None:
        products = lines.frame.get("product", pd.Series(None, lines.frame.index, object))
        codes, names = distinct(products)
        factors = np.array([lines.rule.factors.get(key(name), np.nan) for name in names])[codes]
        lines.frame[FACTOR.name] = factors
        lacking = np.isnan(factors) & lines.having(USED)
        self._refuse_names("", lines.origin, "product", products, lacking, "has no factor")

    def _cancel(self, lines: Lines, names: list[str]) -> None:
        """Where lines are counted, one that was reversed and its reversal count for nothing."""
        counts = [name for name in lines.rule.counts if name in AMOUNTS]
        if counts and (read := self._amounts_read(lines.rule)):
            amounts = lines.frame[read[0]].where(lines.having(USED))
            if (void := cancelled(lines.frame[names], amounts)).any():
                lines.frame.loc[void, counts] = 0
                lines.notes.append(
                    f"{void.sum():,} lines cancel each other, and add no {counts[0]}."
                )

    def _respell(self, lines: Lines, column: Column) -> None:
        _, listed = self.known.get((lines.rule.table.name, column.name), ("", []))
        spellings = self._spellings.setdefault(column.name, {key(name): name for name in listed})
        sheet = Sheet(lines.frame, lines.origin)
        if (respelt := respell(sheet, column, spellings, False, self.export.findings)) is not None:
            lines.frame[column.name] = respelt
        if not listed:
            notice_lookalikes(sheet, column, spellings, self.export.findings)

    def _repeats(self, lines: Lines) -> None:
        whole = dict(self.export.sheet.frame.items())
        for name in lines.frame:
            if lines.rule.sources[name] in whole:
                whole[lines.rule.sources[name]] = lines.frame[name]
        again = pd.DataFrame(whole, copy=False).duplicated().to_numpy() & lines.having(USED)
        if "repeats" in self.leave_out:
            self._mark(lines, "repeats", again)
        elif again.any():
            lines.notes.append(f"{again.sum():,} line(s) repeat an earlier one, and count again.")

    def _unknown(self, lines: Lines, name: str) -> None:
        if (lines.rule.table.name, name) not in self.known:
            return
        table, listed = self.known[lines.rule.table.name, name]
        cells, keys = lines.frame[name], set(map(key, listed))
        codes, names = pd.factorize(cells)
        unknown = np.array([*(key(name) not in keys for name in names.tolist()), False])[codes]
        if "unknown" not in self.leave_out:
            wrong, why = unknown & lines.having(USED), f"is not in the table {table}"
            self._refuse_names("unknown", lines.origin, name, cells, wrong, why, listed)
        self._mark(lines, "unknown", unknown)

    def _leave(self, lines: Lines, reason: str, column: str, wrong: Any, why: str) -> None:
        """Leave some lines out if that was asked for, and otherwise refuse them."""
        wrong = np.asarray(wrong) & lines.having(USED)
        if wrong.any() and reason not in self.leave_out:
            self.refused.add(reason)
            self._refuse(lines, column, wrong, why)
        self._mark(lines, reason, wrong)

    def _refuse(self, lines: Lines, column: str, wrong: Any, why: str) -> None:
        def fault(row: int) -> str:
            value = tidy(lines.frame[column].iloc[row])
            return f"{'the cell' if value is None else shown(value)} {why}."

        self.export.findings.cells(lines.origin, column, wrong, fault)

    def _refuse_names(
        self,
        reason: str,
        origin: Origin,
        column: str,
        cells: pd.Series,
        wrong: np.ndarray,
        why: str,
        listed: Collection[Any] = (),
    ) -> None:
        """One fault for each name, however many lines have it."""
        rows = np.flatnonzero(wrong)
        codes, names = pd.factorize(cells.iloc[rows], use_na_sentinel=False)
        self.refused |= {reason} if len(rows) else set()
        for code, name in enumerate(names[:MOST_ALIKE].tolist()):
            same = rows[codes == code]
            self.export.findings.add(
                f"{origin.at(same[0], column)}: {shown(name)}, on {len(same):,} of the lines, "
                f"{why}.{suggestion(name, listed)}"
            )
        self.export.findings.count += len(names[MOST_ALIKE:])

    @staticmethod
    def _mark(lines: Lines, fate: str, mask: Any) -> None:
        lines.fates[np.asarray(mask) & lines.having(USED)] = FATES.index(fate)
