"""Tell the reader, once, of the columns that look as if they mattered and are not used."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from estiba.tables.declare.schema import Column, Table
from estiba.tables.read.aliases import meaning
from estiba.tables.read.columns import unfit_name
from estiba.tables.read.names import distinct, suggestion, tidy
from estiba.tables.read.numbers import readings
from estiba.tables.read.sheet import Findings, Sheet, listed, shown

TOLD = "estiba: known to be unused"  # in a DataFrame's attrs, which its copies inherit


def notice_unused(
    sheet: Sheet, table: Table, told: Collection[str], findings: Findings, numbers: bool
) -> list[str]:
    """Notice near misses, second columns for one amount and, if asked, any column of numbers.

    Returns:
        The columns that the reader now knows to be unused.
    """
    frame, label = sheet.frame, sheet.origin.label
    declared = [column.name for column in table.columns]
    absent = [n for c in table.columns if c.name not in frame for n in (c.name, *c.aliases)]
    known, plain = [], []
    for name in (name for name in frame if name not in declared):
        header = sheet.origin.headers[name]
        twin, unused = meaning(header, table.columns), f"{label}: the column {shown(header)} is not"
        if name in told:
            pass
        elif twin and twin.added and twin.name not in frame:
            why = "some cells are no names" if twin.kind == "id" else "it does not hold numbers"
            findings.notices.append(f"{unused} used, since {why}.")
        elif twin and twin.kind in ("number", "integer", "time"):  # a code by a name is no surprise
            findings.notices.append(f"{unused} used, since there is also one called {twin.name}.")
        elif hint := suggestion(header, absent, cutoff=0.8):
            findings.notices.append(f"{unused} used.{hint}")
        elif numbers and holds_numbers(frame[name]):
            plain.append(header)
        else:
            continue
        known.append(name)
    if plain:
        findings.notices.append(
            f"{label}: the numbers in {listed(plain, 100)} are not used. The columns that "
            f"{table.name} can have are {', '.join(declared)}."
        )
    return known


def holds_numbers(cells: pd.Series) -> bool:
    """Whether most of a column's first filled cells are numbers, however they are typed."""
    return _numbers_less_text(cells) > 0


def is_unfit(cells: pd.Series, column: Column) -> bool:
    """Whether the cells are mostly text where numbers belong, or hold what can be no name."""
    if column.kind == "id":
        return any(map(unfit_name, distinct(cells)[1]))
    return _numbers_less_text(cells) < 0


def _numbers_less_text(cells: pd.Series) -> int:
    filled = cells[cells.notna() & (cells.to_numpy(object, na_value="") != "")]
    both = readings([tidy(value) for value in filled.head(200).tolist()])
    numbers = ~np.isnan(both.point) | ~np.isnan(both.comma)
    return int(2 * numbers.sum() - (~both.blank).sum())
