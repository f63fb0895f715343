"""What looks wrong in a column of times, though every cell is valid."""

from typing import Any

import numpy as np
import pandas as pd

from estiba.tables.read.dates import compact_format, far_off, placeholders
from estiba.tables.read.sheet import Findings, Origin, shown


def doubt_times(
    values: Any, origin: Origin, column: str, findings: Findings, for_blanks: str = ""
) -> None:
    """Notice numbers that look like dates, and dates that lie far from the others.

    ``for_blanks`` ends the notice of a date that stands for a blank.
    """
    times = pd.Series(values, copy=False)
    if times.dtype.kind in "iuf":
        numbers = times.to_numpy(float, na_value=np.nan)
        if (form := compact_format(numbers)) and np.nanmin(numbers) < np.nanmax(numbers):
            first, last = np.nanmin(numbers), np.nanmax(numbers)
            findings.notices.append(
                f"{origin.column(column)}: {shown(first)} and {shown(last)} look like dates, but "
                f"count as numbers, {last - first:,.0f} apart. Write them as dates, or import "
                f'them with clock="{form}".'
            )
    if times.dtype.kind != "M":
        return
    for find, why, cure in (
        (placeholders, "is what a database writes for a blank", for_blanks),
        (far_off, "lies far from the other dates", ""),
    ):
        if len(rows := np.flatnonzero(find(times))):
            more = f" The same goes for {len(rows) - 1:,} more." * (len(rows) > 1)
            findings.notices.append(
                f"{origin.at(rows[0], column)}: {times.iloc[rows[0]].date()} {why}, and it counts "
                f"as a real date.{more}{cure}"
            )
