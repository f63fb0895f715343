"""A large floor, as a grid of shaded locations: its routes are too many to draw."""

from collections import Counter, defaultdict
from itertools import groupby
from math import ceil, sqrt
from typing import Any

import numpy as np
import plotly.graph_objects as go

from estiba.crossdock.plots.geometry import GRID, Layout
from estiba.crossdock.plots.style import fullness, pallets
from estiba.crossdock.problem import Problem
from estiba.ui import theme


def draw_grid(
    fig: go.Figure,
    problem: Problem,
    layout: Layout,
    words: dict[Any, str],
    rows: Any = ((), (), ()),
) -> go.Figure:
    """Draw the locations with ``words``, and one period's put-away, pick and inventory ``rows``."""
    capacity = dict(zip(problem.locations.location, problem.locations.capacity, strict=True))
    hover = defaultdict(
        str, {a: f"<b>{theme.text(a)}</b>: {words.get(a, 'empty')}" for a in capacity}
    )
    by_door: list[Counter[Any]] = [Counter(), Counter()]
    full: dict[Any, float] = defaultdict(float)
    for side, way in enumerate(("from", "to")):
        for row in rows[side]:
            hover[row.location] += f"<br>{pallets(row)} {way} {theme.text(row.door)}"
            by_door[side][row.door] += row.quantity
    for row in rows[2]:
        full[row.location] += 100 * row.quantity / max(capacity[row.location], 1)

    aisles = _aisles(problem, layout)
    across = max(map(len, aisles), default=1)
    xs, ys = np.linspace(*GRID, across + 1), layout.rows * np.linspace(-0.49, 0.49, len(aisles) + 1)
    roomy = across <= 10 and len(aisles) <= 10

    def cells(value: Any, blank: Any) -> list[list[Any]]:
        return [[*map(value, aisle), *[blank] * (across - len(aisle))] for aisle in aisles]

    fig.add_trace(fullness(
        x=xs, y=ys, z=cells(full.__getitem__, None), xgap=1 + 4 * roomy, ygap=2 + 4 * roomy,
        text=cells(lambda a: words.get(a, "") * roomy, ""), texttemplate="%{text}",
        textfont_size=12, hovertext=cells(hover.get, ""), hoverinfo="text", showscale=any(rows),
    ))  # fmt: skip

    spots = {a: (x - 0.25, x + 0.25, y) for a, (x, y) in layout.place.items()}  # left, right, y
    for r, aisle in enumerate(aisles):
        spots |= {a: (xs[c], xs[c + 1], (ys[r] + ys[r + 1]) / 2) for c, a in enumerate(aisle)}
    marks = (("Receives", "circle", theme.GREEN, 0.1), ("Gives", "triangle-right", theme.RED, 0.9))
    for moves, (name, symbol, colour, along) in zip(rows, marks, strict=False):
        busy = [spots[row.location] for row in moves]
        fig.add_scatter(
            x=[left + along * (right - left) for left, right, _ in busy] or [np.nan],
            y=[y for _, _, y in busy] or [np.nan],
            name=name, mode="markers", hoverinfo="skip", showlegend=any(rows),
            marker={"symbol": symbol, "color": colour, "size": 11 if roomy else 8,
                    "line": {"color": "white", "width": 1}},
        )  # fmt: skip

    for side, doors in enumerate(layout.doors):
        moved = by_door[side]
        said = [f"{theme.text(d)}: {moved.get(d, 0)} pallets" for d in doors]
        _squares(fig, doors, said, moved, ("middle left", "middle right")[side])
    return _squares(fig, layout.place, [hover[a] for a in layout.place], (), None)


def _squares(
    fig: go.Figure, places: dict[Any, Any], hover: list[str], dark: Any, names_at: str | None
) -> go.Figure:
    few = len(places) < 12
    return fig.add_scatter(
        x=[x for x, _ in places.values()], y=[y for _, y in places.values()],
        mode="markers+text" if names_at and len(places) <= 24 else "markers",
        text=list(map(theme.text, places)), textposition=names_at, textfont_size=12 if few else 9,
        marker={"symbol": "square", "size": 14 if few else 8,
                "line": {"color": theme.INK, "width": 1},
                "color": [theme.INK if name in dark else "white" for name in places]},
        hovertext=hover, hoverinfo="text", showlegend=False,
    )  # fmt: skip


def _aisles(problem: Problem, layout: Layout) -> list[list[Any]]:
    """The storage in rows that run from the inbound wall to the outbound.

    Along such a row, on right-angled aisles, the way from a door on one wall to a door on the other
    stays the same, and so does the difference between two doors of one wall.
    """
    metres = {(r.door, r.location): r.metres for r in problem.distances.itertuples()}
    inbound, outbound = (list(side) or [None] for side in layout.doors)

    def row(a: Any) -> tuple[float, float]:
        first, last, out = (metres.get((d, a), 0) for d in (inbound[0], inbound[-1], outbound[0]))
        aside = round(first - last, 1)
        return aside, round(first + out, 1) * (-1 if aside < 0 else 1)

    ordered = sorted(layout.storage, key=row)
    rows = [list(group) for _, group in groupby(ordered, row)]
    if len(rows) > min(30, len(ordered) / 2) or max(map(len, rows), default=0) > 100:  # no grid
        across = ceil(sqrt(2 * len(ordered))) or 1
        rows = [ordered[i : i + across] for i in range(0, len(ordered), across)]
    return [sorted(group, key=lambda a: metres.get((inbound[0], a), 0)) for group in rows]
