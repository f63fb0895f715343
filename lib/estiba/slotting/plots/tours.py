"""A picker's floor from above: one tour, and where the picks are."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from estiba.core.report import counted
from estiba.errors import DataError
from estiba.slotting.plots.maps import colour_scale
from estiba.slotting.problem import rows_of
from estiba.slotting.studies.picking.floor import Floor, floor_of
from estiba.slotting.studies.picking.result import Tours
from estiba.ui import theme

MOST_NUMBERED = 30  # with more stops than this, their numbers show only on hover


def tour(tours: Tours, number: int = 1, *, title: str = "", note: str = "") -> go.Figure:
    """One tour, drawn on the aisles, with its stops numbered in walking order.

    Args:
        tours: A result of ``slotting.tours``.
        number: The tour, counted from 1 as in ``tours.stops``.
        title: In place of the title that gives the tour's length.
        note: Added to the subtitle, to say where the data comes from.

    Returns:
        A plotly figure, in metres.

    Raises:
        DataError: There is no such tour.
    """
    if number not in range(1, len(tours.summary) + 1):
        raise DataError(f"There is no tour {number!r}. Choose from 1 to {len(tours.summary):,}.")
    floor = floor_of(tours.problem, tours.cross_aisles)
    lines = tours.stops[tours.stops["tour"] == number]
    words = [
        f"{theme.text(line.product)} from {theme.text(line.slot)}, order {theme.text(line.order)}"
        for line in lines.itertuples()
    ]
    points = floor.point[rows_of(lines["slot"], tours.problem.slots["slot"])]
    stops = pd.Series(words).groupby(points, sort=False).agg("<br>".join)
    metres = tours.summary["metres"].iloc[int(number) - 1]
    fig = _aisles(
        floor,
        title or f"Tour {number} walks {metres:,.0f} m for {counted(len(lines), 'line')}",
        f"The floor from above. A thick line is walked twice. {note}",
    )

    for twice, (x, y) in _stretches(tours.path[tours.path["tour"] == number]).items():
        line = {"color": theme.BLUE, "width": 5 if twice else 2}
        fig.add_scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip")
    numbered = len(stops) <= MOST_NUMBERED
    fig.add_scatter(
        x=floor.x[stops.index],
        y=floor.y[stops.index],
        mode="markers+text" if numbered else "markers",
        marker={"size": 17 if numbered else 7, "color": theme.ORANGE},
        text=[str(turn) for turn in range(1, len(stops) + 1)],
        textfont={"size": 11, "color": theme.INK},
        hovertext=stops,
        hovertemplate="Stop %{text}<br>%{hovertext}<extra></extra>",
    )
    return _with_dock(fig, floor)


def picks(tours: Tours, *, title: str = "", note: str = "") -> go.Figure:
    """The floor, shaded by the lines picked at each place of an aisle.

    Args:
        tours: A result of ``slotting.tours``.
        title: In place of the title that gives the tours' length.
        note: Added to the subtitle, to say where the data comes from.

    Returns:
        A plotly figure, in metres. Both sides of an aisle and all levels count as one place.
    """
    floor = floor_of(tours.problem, tours.cross_aisles)
    points = floor.point[rows_of(tours.stops["slot"], tours.problem.slots["slot"])]
    count = np.bincount(points)
    used = np.flatnonzero(count)
    lines = counted(len(points), "line")
    fig = _aisles(
        floor,
        title or f"With the picks here, {lines} take {tours.metres:,.0f} m",
        f"The floor from above. Pale places have no picks. {note}",
    )
    # The colour follows the logarithm, or a few busy places would leave the rest all one shade.
    ticks = [step * 10**power for power in range(9) for step in (1, 3)]
    colours = colour_scale("picks", tickvals=np.log(ticks), ticktext=[f"{t:,}" for t in ticks])
    size = {
        "size": np.clip(300 / len(np.unique(floor.x)), 2, 14),
        "line": {
            "width": np.clip(300 / len(np.unique(floor.y)), 1, 10),
            "color": np.log(count[used]),
            "coloraxis": "coloraxis",
        },
    }
    fig.add_scatter(
        x=floor.x[used],
        y=floor.y[used],
        mode="markers",
        marker={
            "symbol": "line-ew",
            "color": np.log(count[used]),
            "coloraxis": "coloraxis",
            **size,
        },
        hovertext=[counted(picked, "pick") for picked in count[used].tolist()],
        hoverinfo="text",
    )
    fig.update_layout(coloraxis={**colours, "cmin": 0, "cmax": np.log(max(count.max(), 3))})
    return _with_dock(fig, floor)


def _aisles(floor: Floor, title: str, subtitle: str) -> go.Figure:
    fig = theme.figure(title, subtitle=subtitle, x="x (m)", y="y (m)", height=400, showlegend=False)
    aisles = np.unique(floor.x)
    ends = [min(aisles[0], floor.dock_x), max(aisles[-1], floor.dock_x)]
    ways = [([x, x], [floor.crossings[0], floor.crossings[-1]]) for x in aisles]
    ways += [(ends, [y, y]) for y in floor.crossings]
    fig.add_scatter(
        x=[x for xs, _ in ways for x in (*xs, None)],
        y=[y for _, ys in ways for y in (*ys, None)],
        mode="lines",
        line={"color": theme.PALE, "width": np.clip(300 / len(aisles), 1, 12)},
        hoverinfo="skip",
    )
    return fig.update_xaxes(showgrid=False).update_yaxes(showgrid=False)


def _with_dock(fig: go.Figure, floor: Floor) -> go.Figure:
    return fig.add_scatter(
        x=[floor.dock_x],
        y=[floor.dock_y],
        mode="markers+text",
        marker={"symbol": "triangle-up", "size": 14, "color": theme.RED},
        text=["dock"],
        textposition="middle left",
        cliponaxis=False,
        hoverinfo="skip",
    )


def _stretches(path: pd.DataFrame) -> dict[bool, tuple[list[float | None], list[float | None]]]:
    """The x and y of the lines to draw, for what is walked once and for what is walked again."""
    xs = np.unique(path["x"])
    ys = np.unique(path["y"])
    corners = np.column_stack([np.searchsorted(xs, path["x"]), np.searchsorted(ys, path["y"])])
    walks: Counter[tuple[int, int, int, int]] = Counter()
    for ends in pairwise(corners.tolist()):
        (left, low), (right, high) = sorted(ends)
        walks.update((i, low, i + 1, low) for i in range(left, right))
        walks.update((left, j, left, j + 1) for j in range(low, high))
    drawn: dict[bool, tuple[list[float | None], list[float | None]]] = {}
    for (left, low, right, high), times in walks.items():
        x, y = drawn.setdefault(times > 1, ([], []))
        x += [xs[left], xs[right], None]
        y += [ys[low], ys[high], None]
    return drawn
