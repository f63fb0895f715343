"""The front of cost, time and area."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from estiba.slotting.plots.maps import colour_scale
from estiba.slotting.result import Result
from estiba.ui import theme

PAIRS = (("time", "cost"), ("area", "cost"), ("area", "time"))


def front(result: Result, row: int | None = None, *, title: str = "", note: str = "") -> go.Figure:
    """Draw the front, two objectives at a time.

    Args:
        result: What ``solve`` gave.
        row: The plan to mark with a ring. By default, ``result.row``.
        title: A title in place of the figure's own.
        note: Added to the subtitle, to say where the data comes from.

    Returns:
        A figure of three charts.
    """
    table = result.front
    marked = table.iloc[[result._position(row)]]
    fig = make_subplots(1, len(PAIRS), horizontal_spacing=0.11, column_widths=[0.44, 0.28, 0.28])
    for column, (x, y) in enumerate(PAIRS, 1):
        fig.add_scatter(x=table[x], y=table[y], **_points(table, 6), row=1, col=column)
        fig.add_scatter(x=marked[x], y=marked[y], **_ring(16), row=1, col=column)
        fig.update_xaxes(title_text=_labels(result)[x], tickangle=0, nticks=5, col=column)
        fig.update_yaxes(title_text=_labels(result)[y], col=column)
    return _style_front(fig, result, title, note, 400)


def front_3d(result: Result, *, title: str = "", note: str = "") -> go.Figure:
    """Draw the front as a surface of points. Drag to turn it.

    Args:
        result: What ``solve`` gave.
        title: A title in place of the figure's own.
        note: Added to the subtitle, to say where the data comes from.

    Returns:
        A figure in three dimensions.
    """
    table = result.front
    fig = go.Figure(
        go.Scatter3d(x=table["time"], y=table["area"], z=table["cost"], **_points(table, 3.5))
    )
    scene: dict[str, Any] = {
        f"{axis}axis": {
            "title": {"text": _labels(result)[name], "font": {"size": 12}},
            "tickfont": {"size": 10},
            "gridcolor": theme.GREY,
            "nticks": 5,
        }
        for axis, name in zip("xyz", ("time", "area", "cost"), strict=True)
    }
    scene["camera"] = {"eye": {"x": 1.5, "y": 1.25, "z": 0.55}, "center": {"z": -0.17}}
    scene["aspectratio"] = {"x": 1.15, "y": 1.15, "z": 0.8}
    return _style_front(fig, result, title, note, 520).update_layout(scene=scene)


def _labels(result: Result) -> dict[str, str]:
    area = f"Area ({result.problem._area_unit})"
    return {"cost": "Cost (money per period)", "time": "Time (min per period)", "area": area}


def _points(table: pd.DataFrame, size: float) -> dict[str, Any]:
    return {
        "name": "plans",
        "mode": "markers",
        "marker": {"size": size, "color": table["area"], "coloraxis": "coloraxis"},
        "customdata": table.reset_index().to_numpy(np.float32),
        "hovertemplate": "row %{customdata[0]}<br>cost %{customdata[1]:,.5~r}<br>"
        "time %{customdata[2]:,.5~r} min<br>area %{customdata[3]:,}<extra></extra>",
    }


def _ring(size: float) -> dict[str, Any]:
    marker = {"symbol": "circle-open", "size": size, "color": theme.RED, "line": {"width": 3}}
    return {"name": "ring", "mode": "markers", "marker": marker, "hoverinfo": "skip"}


def _style_front(fig: go.Figure, result: Result, title: str, note: str, height: int) -> go.Figure:
    table, unit = result.front, result.problem._area_unit
    cheapest, smallest = table.iloc[0], table.iloc[result.choose(area=1)]
    least = table.loc[table["area"] == smallest["area"], "cost"].min()
    if len(table) == 1:
        point = "The front is a single plan"
    elif smallest["area"] < cheapest["area"] and cheapest["cost"] > 0:
        point = (
            f"Going from {cheapest['area']:,.0f} {unit} to {smallest['area']:,.0f} "
            f"raises the least cost by {least / cheapest['cost'] - 1:.1%}"
        )
    else:
        point = "Each plan gives up something that another has"
    proof = "proven Pareto-optimal" if result._proven else f"found by {result.method}"
    subtitle = f"{len(table):,} plan{'s' * (len(table) > 1)}, {proof}. {note}"
    colours = colour_scale(f"Area<br>({unit.split()[-1]})")
    return theme.style(
        fig, title or point, subtitle=subtitle, height=height, showlegend=False, coloraxis=colours
    )
