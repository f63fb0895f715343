"""Make one row of the lines that share a table's key."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from estiba.tables.declare.schema import AMOUNTS, Table
from estiba.tables.exports.lines import USED, Lines
from estiba.tables.exports.mapping import CONVERTED, COPIES, FACTOR, WEIGHTS, averaged
from estiba.tables.read import limits
from estiba.tables.read.names import tidy
from estiba.tables.read.sheet import Findings, Origin, shown


def used(lines: Lines) -> pd.DataFrame:
    """The lines that a table takes, by their row in the file, with outs as positive amounts."""
    amounts = {name: lines.frame[name] * lines.sign(name) for name in lines.rule.amounts}
    frame = lines.frame.assign(**amounts).set_axis(lines.origin.rows)[lines.having(USED)]
    if FACTOR.name in frame:
        factor = frame.pop(FACTOR.name).to_numpy()
        frame = frame.assign(**{name: frame[name] * factor for name in CONVERTED if name in frame})
    if COPIES.name not in frame:
        return frame
    copies = frame.pop(COPIES.name).to_numpy()
    limits.check(lines.rule.table.name, int(copies.sum()), limits.ROWS, "rows")
    line = np.repeat(np.arange(len(frame)), copies.astype(int))
    frame, numbers = frame.iloc[line], pd.Series(line).groupby(line).cumcount() + 1
    return frame.assign(
        **{
            name: [f"{own}-{number}" for own, number in zip(frame[name], numbers, strict=True)]
            for name in lines.rule.table.key[:1]
        }
    )


def summed(
    parts: Sequence[pd.DataFrame], table: Table, label: str, findings: Findings
) -> pd.DataFrame:
    """A row for each key, indexed by its first line.

    Amounts add up. The rest must agree, but for numbers that have weights to be averaged by.
    """
    lines = pd.concat([part for part in parts if len(part)] or parts[:1])
    weights = lines.pop(WEIGHTS.name).fillna(1).to_numpy() if WEIGHTS.name in lines else None
    amounts = [name for name in lines if name in AMOUNTS]
    names = [name for name in lines if name in (table.key or lines) and name not in amounts]
    rows, lines = lines.index, lines.reset_index(drop=True)
    group = lines.groupby(names, dropna=False, sort=False).ngroup().to_numpy()
    first = np.unique(group, return_index=True)[1]
    found = lines[names].iloc[first].reset_index(drop=True)
    for name in lines.columns.drop(names):
        cells = lines[name].groupby(group)
        if name in amounts:
            total, size = cells.sum(min_count=1), lines[name].abs().groupby(group).sum()
            found[name] = total.mask(total.abs() < 1e-12 * size, 0)  # a sale returned in parts
            findings.cells(
                Origin(label, rows[first]),
                "",
                found[name] < 0,
                lambda row, total=total: (  # type: ignore[misc]
                    f"the lines summed with this one come to {total[row]:.15g}: more was returned "
                    "than sent. Take longer periods, or leave the returns out."
                ),
            )
        elif weights is not None and name in averaged(table):
            weight = (lines[name].notna() * weights).groupby(group).sum()
            mean = (lines[name] * weights).groupby(group).sum() / weight
            found[name] = mean.where(weight > 0, cells.mean())
        else:
            found[name] = cells.first()
            faults = findings.count
            _find_conflicts(
                lines[[*names, name]], found[name], group, Origin(label, rows), findings
            )
            if findings.count > faults and name in averaged(table):
                findings.advise("To average such lines, name a column as weighted_by.")
    return found[[c.name for c in table.columns if c.name in found]].set_axis(rows[first])


def _find_conflicts(
    lines: pd.DataFrame, agreed: pd.Series, group: np.ndarray, origin: Origin, findings: Findings
) -> None:
    *names, name = lines.columns
    cells, agreed = lines[name], agreed.take(group).reset_index(drop=True)

    def why(row: int) -> str:
        whose = ", ".join(f"{other} {shown(tidy(lines[other][row]))}" for other in names)
        return (
            f"{whose} has {name} {shown(tidy(cells[row]))} here, and {shown(tidy(agreed[row]))} "
            "on an earlier line."
        )

    findings.cells(origin, "", (cells.notna() & (cells != agreed)).to_numpy(bool, na_value=0), why)
