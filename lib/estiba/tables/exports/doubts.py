"""What looks wrong in an export's lines, though every cell is valid."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pandas as pd

from estiba.tables.declare.schema import Column
from estiba.tables.exports.lines import USED, Lines
from estiba.tables.exports.mapping import headers_of
from estiba.tables.exports.timing import Timing
from estiba.tables.read.dates import placeholders
from estiba.tables.read.names import distinct, fold, key
from estiba.tables.read.sheet import FILE_AND_ROW, Sheet, listed, shown

# The words of a header that says where a place is.
_WHERE = (
    r"(?:^|[^a-z])(?:state|province|provincia|region|county|country|pais|estado|departamento"
    r"|depto|zip|postcode|postal|lat|latitude?|lon|lng|longitude?)(?:$|[^a-z])"
)
_LEAST_NAMES = 5  # on several lines each, to show that a column describes the name
_PART = 0.2  # of a period that may lack lines at the export's start or end


def doubts(
    lines: Sequence[Lines], sheet: Sheet, timing: Timing, left_out: Collection[str]
) -> Iterator[str]:
    """A sentence for each thing that the reader should look at before solving."""
    read = {header for part in lines for header in part.rule.headers}
    unused = sheet.frame.loc[:, [header not in read for header in sheet.frame]]
    periods = [(part, c) for part in lines for c in part.rule.columns if c.kind == "period"]
    dates = [part.dates for part, _ in periods if len(part.dates)]
    if dates:
        yield from _odd_periods(pd.concat(dates).drop_duplicates(), periods[0][1], timing)
    for part in lines:
        yield from _merged_trucks(part)
        for column in part.rule.columns:
            if not headers_of(part.rule.sources[column.name]):
                continue
            if column.domain == "place":
                yield from _namesakes(part, column, unused)
            if column.held:
                yield from _summed_stock(part, column)
    if "repeats" not in left_out:
        yield from _overlap(sheet)


def _odd_periods(dates: pd.Series, column: Column, timing: Timing) -> Iterator[str]:
    """Dates that were not summed into periods, or a period that the export covers only in part."""
    dates = dates[~placeholders(dates)]
    days = dates.dt.normalize().drop_duplicates().sort_values()
    if not timing.period:
        if (dates != dates.dt.normalize()).any():
            yield (
                f"Each of {len(dates):,} times of day is a period of its own. To sum them, give "
                'a length, as in period="hour".'
            )
        elif "month" in column.aliases and days.dt.to_period("M").duplicated().any():
            yield (
                f"Each of {len(days):,} dates is a period of its own, and pays a whole period's "
                'costs. If those are monthly, give period="month".'
            )
        return
    if len(days) < 2:
        return
    first, last = timing.periods(pd.Series([dates.min(), dates.max()]), numbered=False)
    pause = max(days.diff().max().days, 3)  # a weekend is no sign of missing lines
    ends = (
        (first, (days.iloc[0] - first).days, f"start on {days.iloc[0].date()}"),
        (last, (timing.end(last) - days.iloc[-1]).days - 1, f"end on {days.iloc[-1].date()}"),
    )
    for start, missing, words in ends:
        length = (timing.end(start) - start).days
        if missing > max(pause, _PART * length):
            yield (
                f"The period from {start.date()} is incomplete: the lines {words}, so it lacks "
                f"{missing} of its {length} days. It still counts as a whole period. To take "
                "whole periods only, give start= and end=."
            )


def _namesakes(lines: Lines, column: Column, unused: pd.DataFrame) -> Iterator[str]:
    """Places of one name that an unused column tells apart."""
    taken = lines.having(USED)
    names = lines.frame[column.name][taken].reset_index(drop=True)
    repeated = (names.value_counts() > 1).sum()
    says_where = pd.Series(map(fold, unused), dtype=object).str.contains(_WHERE)
    for (header, cells), locates in zip(unused.items(), says_where, strict=True):
        codes, values = distinct(cells[taken])
        keys = np.array([key(value) for value in values], object)
        kinds = pd.Series(keys[codes]).groupby(names, sort=False).nunique()
        split = kinds.index[kinds > 1].tolist()
        describes = repeated >= _LEAST_NAMES * len(split) and len(set(keys)) > max(
            len(kinds) / 2, 3
        )
        if split and (locates or describes):
            (own, *_) = headers_of(lines.rule.sources[column.name])
            yield (
                f"{lines.origin.column(column.name)}: the lines of {listed(split, 5)} differ in "
                f"{shown(header)}, but each name counts as one {column.name}. If they are "
                f"different places, join the columns {shown(own)} and {shown(header)}."
            )
            return


def _merged_trucks(lines: Lines) -> Iterator[str]:
    """Lines that came at different times of one day, in a table that makes one visit of them."""
    table = lines.rule.table
    if table.name != "deliveries" or "truck" in lines.frame or lines.dates.empty:
        return
    visits = lines.frame.loc[lines.dates.index]
    times = lines.dates.groupby([visits["supplier"], visits["day"]], sort=False).nunique()
    if times.max() > 1:
        yield (
            f"{table.name}: {shown(times.idxmax()[0])} comes at {times.max():,} different times on "
            "one day, and that counts as one visit. If they are different trucks, map a column "
            "to truck: the time itself will do."
        )


def _summed_stock(lines: Lines, column: Column) -> Iterator[str]:
    """Lines that are counted as movements, and whose quantities are also taken for the stock."""
    rule = lines.rule
    names = lines.frame.filter(rule.table.key)[lines.having(USED)]
    if rule.counts and names.duplicated().any():
        yield (
            f"{lines.origin.column(column.name)}: the sum of these lines is taken as the stock to "
            f"hold. If they are picks, map no column to {column.name}, and give the stock in the "
            f"table {rule.table.name}."
        )


def _overlap(sheet: Sheet) -> Iterator[str]:
    """Lines that are in two of the export's files, as when their dates overlap."""
    rows = sheet.origin.rows
    if rows.names != FILE_AND_ROW:
        return
    cells = sheet.frame.set_axis(range(sheet.frame.shape[1]), axis=1)
    again = cells.duplicated() & ~cells.assign(file=rows.get_level_values(0)).duplicated()
    if again.any():
        yield (
            f"{sheet.origin.at(int(again.argmax()))} is also in an earlier file, and "
            f"{again.sum():,} such line(s) count again. If the files overlap, give "
            "leave_out=['repeats']."
        )
