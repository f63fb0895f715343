"""The parts of a Gantt chart, and the labels that every figure shares."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from estiba import tables
from estiba.docks.methods.arrays import clock
from estiba.docks.problem import Problem
from estiba.docks.result import Result, last_slot
from estiba.ui import theme

MOST_LABELS = 40  # along an axis


def coloured(result: Result, visits: pd.DataFrame) -> pd.DataFrame:
    """Visits with the goods that they carry, and a colour that a kind keeps from day to day."""
    lines = tables.filled(result.problem, "deliveries").dropna(subset="goods")
    lines = lines[lines.volume > 0]
    kinds = lines.goods.value_counts().index.tolist()
    colours = dict(zip(kinds, (c for c in theme.COLOURS[:-1] if c != theme.RED), strict=False))
    on_board: dict[tuple[Any, Any], dict[Any, None]] = {}
    for line in lines.itertuples():
        on_board.setdefault((line.supplier, line.day), {})[line.goods] = None
    looks = []
    for visit in zip(visits.supplier, visits.day, strict=True):
        goods = list(on_board.get(visit, ()))
        if len(goods) == 1 and goods[0] in colours:
            looks.append((short(goods[0]), colours[goods[0]], kinds.index(goods[0])))
        else:
            other = ("mixed or other", theme.GREY) if kinds else ("visit", theme.BLUE)
            looks.append((*other, len(kinds)))
    return visits.join(pd.DataFrame(looks, visits.index, ["goods", "colour", "order"]))


def draw(
    fig: go.Figure,
    problem: Problem,
    visits: pd.DataFrame,
    doors: pd.Index,
    cell: dict[str, int],
    named: bool,
) -> None:
    """One day's bars and its closing time, in one cell of the figure."""
    for (order, goods, colour), bars in visits.groupby(["order", "goods", "colour"]):
        times = [
            f"{theme.text(v.supplier)} at {theme.text(v.door)}<br>"
            f"{clock(problem, v.start - 1)} to {clock(problem, v.start - 1 + v.slots)}"
            for v in bars.itertuples()
        ]
        fig.add_bar(
            base=(bars.start - 1).tolist(),
            x=bars.slots.tolist(),
            y=doors.get_indexer(bars.door).tolist(),
            orientation="h",
            width=0.8,
            name=goods,
            legendrank=order + 1,
            marker={"color": colour, "line": {"color": "white", "width": 1}},
            text=[short(name) for name in bars.supplier] if named else None,
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            hovertext=times,
            hoverinfo="text+name",
            **cell,
        )
    closing, last = problem.slots_per_day, last_slot(problem, visits)
    fig.add_scatter(
        x=[closing, closing],
        y=[-0.6, len(doors) - 0.4],
        mode="lines",
        line={"color": theme.INK, "width": 1.5, "dash": "dot"},
        name="closing time",
        hoverinfo="skip",
        **cell,
    )
    if last > closing:
        late = doors.get_indexer(visits.door[visits.start + visits.slots - 1 > closing].unique())
        ends = (visits.start + visits.slots - 1).groupby(doors.get_indexer(visits.door)).max()
        fig.add_bar(
            base=closing,
            x=(ends[late] - closing).tolist(),
            y=late.tolist(),
            orientation="h",
            width=0.8,
            name="past closing",
            marker={"color": "rgba(0,0,0,0)", "line": {"color": theme.RED, "width": 2.5}},
            hoverinfo="skip",
            **cell,
        )


def axes(
    fig: go.Figure, problem: Problem, visits: pd.DataFrame, doors: pd.Index, ticks: int
) -> None:
    """About so many clock times along the bottom, and the doors down the side."""
    last = last_slot(problem, visits)
    hour = max(round(60 / problem.slot_minutes), 1) if last > ticks else 1
    marks = list(range(0, last + 1, hour * max(round(last / hour / ticks), 1)))
    if ticks < 10:  # side by side, a label at the edge would run into the next chart's first
        marks = [mark for mark in marks if mark < 0.92 * last]
    times = [clock(problem, mark) for mark in marks]
    fig.update_xaxes(range=[0, last * 1.015], tickvals=marks, ticktext=times, tickangle=0)
    fig.update_yaxes(**labels(doors), range=[len(doors) - 0.4, -0.6], showgrid=False)


def doors_in_play(result: Result) -> pd.Index:
    """From the first door in use to the last, so that neighbours are drawn as neighbours."""
    used = np.flatnonzero(result.door_use.suppliers)
    return pd.Index(result.door_use.door[used[0] : used[-1] + 1])


def labels(names: Sequence[Any] | pd.Index, letters: int = 16) -> dict[str, list[Any]]:
    """An axis's ticks for these names, thinned out if they are many."""
    shown = range(0, len(names), -(-len(names) // MOST_LABELS))
    return {"tickvals": list(shown), "ticktext": [short(names[i], letters) for i in shown]}


def short(name: Any, letters: int = 16) -> str:
    """A name cut to length, and safe to draw."""
    words = str(name)
    return theme.text(words if len(words) <= letters else words[: letters - 1] + "…")
