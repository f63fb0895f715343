"""A few lines on what some tables hold, for a reader to compare with what they know."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape

import numpy as np
import pandas as pd

from estiba.tables.declare.schema import AMOUNTS, Schema, Table
from estiba.tables.read.periods import in_order

_MOST_BARS = 60
_LARGEST = 3
_BLOCKS = "▁▂▃▄▅▆▇█"


@dataclass(frozen=True)
class Profile:
    """One table in brief.

    Attributes:
        facts: A sentence each on its size, its periods and its largest names.
        bars: The amount in each period, in order. Very many are summed into fewer.
    """

    facts: list[str]
    bars: pd.Series

    def as_text(self) -> str:
        """The facts, under a chart made of characters."""
        heights = np.ceil(self._shares() * len(_BLOCKS)).astype(int)
        chart = "".join((" " + _BLOCKS)[height] for height in heights)
        return "\n  ".join(filter(None, [self.facts[0], chart, *self.facts[1:]]))

    def as_html(self) -> str:
        """The facts, beside a chart whose bars give their figures under the pointer."""
        bars = "".join(
            f'<div title="{escape(str(label))}: {_number(amount)}" style="flex:1;max-width:36px;'
            f'background:#0072B2;height:{max(100 * share, 1):.0f}%"></div>'
            for (label, amount), share in zip(self.bars.items(), self._shares(), strict=True)
        )
        chart = (
            '<div aria-label="The amount in each period" role="img" style="display:flex;gap:1px;'
            f'align-items:flex-end;flex:0 0 200px;height:56px">{bars}</div>'
        )
        head, *rest = map(escape, self.facts)
        return (
            '<div style="display:flex;gap:16px;align-items:center;margin:8px 0;line-height:1.5">'
            f'<div style="flex:0 1 620px"><b>{head}</b><br>{"<br>".join(rest)}</div>'
            f"{chart if bars else ''}</div>"
        )

    def _shares(self) -> np.ndarray:
        amounts = self.bars.to_numpy(float)
        return amounts / (amounts.max(initial=0) or 1)


def profiles(frames: Mapping[str, pd.DataFrame], schema: Schema) -> list[Profile]:
    """A profile of each table that holds amounts or times."""
    found = (_profile(frames[t.name], t) for t in schema.tables if len(frames.get(t.name, ())))
    return [profile for profile in found if profile]


def _profile(frame: pd.DataFrame, table: Table) -> Profile | None:
    columns = [c for c in table.columns if c.name in frame and frame[c.name].notna().any()]
    amount = next((c for c in columns if c.name in AMOUNTS and not c.held), None)
    time = next((c for c in columns if c.kind in ("period", "time") and not c.optional), None)
    if not (amount or time):
        return None
    amounts = frame[amount.name].astype(float) if amount else pd.Series(1.0, frame.index)
    total = f", with {amount.name} {_number(amounts.sum())} in all" if amount else ""
    facts = [f"{table.name}: {len(frame):,} row{'s' * (len(frame) != 1)}{total}."]
    bars = pd.Series(dtype=float)
    if time:
        sums = amounts.groupby(frame[time.name], sort=False).sum()
        sums = sums.reindex(in_order(sums.index)) if time.kind == "period" else sums.sort_index()
        facts.append(_timeline(sums, time.kind))
        bars = _bars(sums, evenly=time.kind == "time")
    for column in columns:
        if column.kind == "id" and not (amount is None and column.name in table.key):
            sums = amounts.groupby(frame[column.name], sort=False).sum()
            if len(sums) > 1 and sums.sum() and (not column.optional or column.name == "product"):
                largest = sums.nlargest(_LARGEST) / sums.sum()
                shares = ", ".join(f"{name} ({share:.0%})" for name, share in largest.items())
                facts.append(f"By {column.name}, the largest of {len(sums):,}: {shares}.")
    return Profile(facts, bars)


def _timeline(sums: pd.Series, kind: str) -> str:
    if kind == "time":
        return f"From {moment(sums.index[0])} to {moment(sums.index[-1])}."
    if len(sums) == 1:
        return f"One period: {moment(sums.index[0])}."
    shown = sums.index if len(sums) <= 7 else [*sums.index[:3], "…", *sums.index[-2:]]
    return (
        f"{len(sums):,} periods, in this order: {', '.join(map(moment, shown))}. "
        f"Each has from {_number(sums.min())} to {_number(sums.max())}."
    )


def _bars(sums: pd.Series, evenly: bool) -> pd.Series:
    """At most ``_MOST_BARS`` sums: of equal spans of time if ``evenly``, or else of periods."""
    if len(sums) < 2:
        return pd.Series(dtype=float)
    if evenly:
        count = min(len(sums), _MOST_BARS // 2)
        passed = (sums.index - sums.index[0]) / (sums.index[-1] - sums.index[0])
        bar = np.minimum(np.asarray(passed * count).astype(int), count - 1)
    else:
        bar = np.arange(len(sums)) // -(-len(sums) // _MOST_BARS)
    labels = [""] * (bar[-1] + 1)
    for number, first in zip(*np.unique(bar, return_index=True), strict=True):
        labels[number] = moment(sums.index[first])
    return pd.Series(np.bincount(bar, sums.to_numpy(float)), labels)


def moment(value: object) -> str:
    """A period or a time, without a clock that says only midnight."""
    if isinstance(value, pd.Timestamp):
        return value.isoformat(" ", "minutes").removesuffix(" 00:00")
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
