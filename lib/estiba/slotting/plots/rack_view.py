"""A rack from above, one small map for each level."""

import math
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from estiba.slotting.methods.arrays import docks_of
from estiba.slotting.problem import Problem
from estiba.ui import theme

ACROSS = 5  # maps in a row
MAX_LEVELS = 20
MAX_CELLS = 40_000  # past this a floor is drawn as dots, which cost nothing where it is bare
MAX_LABELS = 24  # past this many slots, their text shows only on hover


def level_maps(
    problem: Problem,
    cells: pd.DataFrame,
    title: str,
    subtitle: str,
    colours: dict[str, Any],
    box: tuple[int, int] | None = None,
) -> go.Figure:
    """Draw ``cells``: x, y, level, the value that sets the colour, a label and a hover text.

    Where slots share a place, the first is drawn. A blank value is an empty slot.
    """
    levels = np.unique(cells["level"])
    if len(levels) > MAX_LEVELS:
        subtitle += f" The lowest {MAX_LEVELS} of {len(levels):,} levels."
        levels = levels[:MAX_LEVELS]
    columns = min(len(levels), ACROSS)
    rows = math.ceil(len(levels) / columns)
    fig = make_subplots(
        rows,
        columns,
        shared_yaxes=True,
        subplot_titles=[f"Level {level}" for level in levels],
        horizontal_spacing=0.015,
        vertical_spacing=0.25 / rows,
    )
    fig.update_annotations(font_size=13)

    cells = cells.drop_duplicates(["x", "y", "level"])
    docks = docks_of(problem)
    if {"cost", "time"} <= set(problem.slots.dropna(axis=1)):
        docks = problem.docks  # with everything measured, no dock is assumed
    xs, ys = (range(cells[axis].min(), cells[axis].max() + 1) for axis in "xy")
    for number, level in enumerate(levels):
        traces = _floor(cells[cells["level"] == level], xs, ys, len(cells) <= MAX_LABELS)
        if box:
            traces.append(_outline(xs.start, ys.start, *box, legend=number == 0))
        if number == 0 and len(docks):
            traces.append(_docks(docks))
        row, column = divmod(number, columns)
        fig.add_traces(traces, rows=row + 1, cols=column + 1)

    fig.update_xaxes(_axis(xs, docks["x"]))
    fig.update_yaxes(_axis(ys, docks["y"]))
    fig.update_xaxes(title_text="x (rack)", row=rows)
    fig.update_yaxes(title_text="y (bay)", col=1)
    height = 195 + rows * (190 if columns > 3 else 230)
    return theme.style(fig, title, subtitle=subtitle, height=height, coloraxis=colours)


def _floor(cells: pd.DataFrame, xs: range, ys: range, labelled: bool) -> list[Any]:
    shared = {"hovertemplate": "%{hovertext}<extra></extra>", "showlegend": False}
    if len(xs) * len(ys) > MAX_CELLS:
        cells = cells.dropna(subset="value")
        marker = {"color": cells["value"], "coloraxis": "coloraxis", "symbol": "square", "size": 5}
        where = {"x": cells["x"], "y": cells["y"], "hovertext": cells["hover"]}
        return [go.Scatter(mode="markers", marker=marker, **where, **shared)]

    def grid(values: Any, blank: Any, dtype: Any) -> np.ndarray:
        floor = np.full((len(ys), len(xs)), blank, dtype=dtype)
        floor[cells["y"] - ys.start, cells["x"] - xs.start] = values
        return floor

    gap = 2 if labelled else 0
    place = {"x0": xs.start, "dx": 1, "y0": ys.start, "dy": 1, "xgap": gap, "ygap": gap}
    shelves = go.Heatmap(
        z=grid(0, np.nan, np.float32),
        colorscale=[theme.PALE, theme.PALE],
        showscale=False,
        hoverinfo="skip",
        **place,
    )
    stock = go.Heatmap(
        z=grid(cells["value"], np.nan, np.float32),
        coloraxis="coloraxis",
        hovertext=grid(cells["hover"], "", object),
        hoverongaps=False,
        **place,
        **shared,
    )
    if labelled:
        stock.update(
            text=grid(cells["label"], "", object), texttemplate="%{text}", textfont_size=12
        )
    return [shelves, stock]


def _outline(left: int, front: int, right: int, back: int, legend: bool) -> go.Scatter:
    return go.Scatter(
        x=[left - 0.5, right + 0.5, right + 0.5, left - 0.5, left - 0.5],
        y=[front - 0.5, front - 0.5, back + 0.5, back + 0.5, front - 0.5],
        mode="lines",
        line={"color": theme.INK, "width": 1.5, "dash": "dot"},
        name=f"area: {right} × {back}",
        legendgroup="area",
        legendrank=1001,
        showlegend=legend,
        hoverinfo="skip",
    )


def _docks(docks: pd.DataFrame) -> go.Scatter:
    return go.Scatter(
        x=docks["x"],
        y=docks["y"],
        mode="markers",
        marker={"symbol": "triangle-up", "size": 12, "color": theme.RED},
        cliponaxis=False,
        name="dock",
        legendrank=1002,
        showlegend=True,
        hovertext=[
            f"dock {theme.text(dock)}: {share:.0%} of trips"
            for dock, share in zip(docks["dock"], docks["share"], strict=True)
        ],
        hoverinfo="text",
    )


def _axis(cells: range, docks: pd.Series) -> dict[str, Any]:
    margin = 0.6 + len(cells) / 50
    steps = (step * 10**power for power in range(19) for step in (1, 2, 5))
    step = next(step for step in steps if len(cells) <= 4 * step)
    return {
        "range": [min([cells.start, *docks]) - margin, max([cells[-1], *docks]) + margin],
        "tickvals": list(cells[-cells.start % step :: step]),
        "ticks": "",
        "showgrid": False,
        "showline": False,
        "tickangle": 0,
    }
