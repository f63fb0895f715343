"""A rack from above, one small map for each level."""

import math
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from estiba.core.status import number_text
from estiba.slotting.methods.arrays import corner, docks_of
from estiba.slotting.problem import Problem
from estiba.ui import theme

ACROSS = 5  # maps in a row
MAX_LEVELS = 20
MAX_CELLS = 40_000  # past this a floor is drawn as dots, which cost nothing where it is bare
MAX_LABELS = 24  # past this many slots, their text shows only on hover
_HOVER = {"hovertemplate": "%{hovertext}<extra></extra>", "showlegend": False}


def colour_scale(label: str, **bar: Any) -> dict[str, Any]:
    """A colour scale on which dark means more."""
    title = {"text": label, "font": {"size": 12}}
    return {"colorscale": theme.SCALE, "colorbar": {"title": title, "thickness": 12, **bar}}


def level_maps(
    problem: Problem,
    cells: pd.DataFrame,
    title: str,
    subtitle: str,
    colours: dict[str, Any],
    box: tuple[float, float] | None = None,
) -> go.Figure:
    """Draw ``cells``: x, y, level, the value that sets the colour, a label and a hover text.

    Where slots share a place, the first is drawn. A blank value is an empty slot.
    """
    if problem.heights == "metres":
        stacks = cells.groupby(["x", "y"])["level"]
        cells = cells.assign(level=stacks.rank(method="dense").astype(int))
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
    in_metres, (left, front) = problem.positions == "metres", corner(problem)
    half_x, half_y = (problem.pitch_x / 2, problem.pitch_y / 2) if in_metres else (0.5, 0.5)
    xs, ys = (range(int(cells[axis].min()), int(cells[axis].max()) + 1) for axis in "xy")
    dot = np.clip(750 / columns / cells[["x", "y"]].nunique().max(), 3, 14)
    for number, level in enumerate(levels):
        floor = cells[cells["level"] == level]
        if in_metres or len(xs) * len(ys) > MAX_CELLS:
            traces = _dots(floor, dot)
        else:
            traces = _grid(floor, xs, ys, len(cells) <= MAX_LABELS)
        if box:
            across = cells["x"].min() - half_x, box[0] + half_x
            along = cells["y"].min() - half_y, box[1] + half_y
            size = f"{number_text(box[0] - left)} × {number_text(box[1] - front)}{' m' * in_metres}"
            traces.append(_outline(*across, *along, size, legend=number == 0))
        if number == 0 and len(docks):
            traces.append(_docks(docks))
        row, column = divmod(number, columns)
        fig.add_traces(traces, rows=row + 1, cols=column + 1)

    fig.update_xaxes(_axis(cells["x"], docks["x"], half_x))
    fig.update_yaxes(_axis(cells["y"], docks["y"], half_y))
    fig.update_xaxes(title_text="x (m)" if in_metres else "x (rack)", row=rows)
    fig.update_yaxes(title_text="y (m)" if in_metres else "y (bay)", col=1)
    height = 195 + rows * (190 if columns > 3 else 230)
    return theme.style(fig, title, subtitle=subtitle, height=height, coloraxis=colours)


def _dots(cells: pd.DataFrame, size: float) -> list[Any]:
    empty = cells["value"].isna()
    return [
        go.Scatter(
            x=part["x"],
            y=part["y"],
            hovertext=part["hover"],
            mode="markers",
            marker={"symbol": "square", "size": size, **colour},
            **_HOVER,
        )
        for part, colour in [
            (cells[empty], {"color": theme.PALE}),
            (cells[~empty], {"color": cells["value"][~empty], "coloraxis": "coloraxis"}),
        ]
    ]


def _grid(cells: pd.DataFrame, xs: range, ys: range, labelled: bool) -> list[Any]:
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
        **_HOVER,
    )
    if labelled:
        stock.update(
            text=grid(cells["label"], "", object), texttemplate="%{text}", textfont_size=12
        )
    return [shelves, stock]


def _outline(
    left: float, right: float, front: float, back: float, size: str, legend: bool
) -> go.Scatter:
    return go.Scatter(
        x=[left, right, right, left, left],
        y=[front, front, back, back, front],
        mode="lines",
        line={"color": theme.INK, "width": 1.5, "dash": "dot"},
        name=f"area: {size}",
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


def _axis(cells: pd.Series, docks: pd.Series, half: float) -> dict[str, Any]:
    low, high = cells.min(), cells.max()
    span = high - low + 1
    margin = 1.2 * half + span / 50
    steps = (step * 10**power for power in range(19) for step in (1, 2, 5))
    step = next(step for step in steps if span <= 4 * step)
    return {
        "range": [min([low, *docks]) - margin, max([high, *docks]) + margin],
        "tickvals": list(range(math.ceil(low / step) * step, math.floor(high) + 1, step)),
        "ticks": "",
        "showgrid": False,
        "showline": False,
        "tickangle": 0,
    }
