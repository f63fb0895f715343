"""The terminal through time: what each location holds, and what the trucks bring and take."""

from collections import defaultdict
from math import ceil
from typing import Any

import numpy as np
import plotly.graph_objects as go

from estiba.core.status import number_text
from estiba.crossdock.plots.style import HEIGHT, colours, fullness, joined
from estiba.crossdock.problem import Problem
from estiba.crossdock.result import Result
from estiba.ui import theme


def plan(result: Result, *, title: str = "", note: str = "") -> go.Figure:
    """Occupancy over time: each location's products, or on a large terminal how full it is.

    Args:
        result: The plan to draw.
        title: Replaces the usual title.
        note: Goes under the title. Say there where the data is from.

    Returns:
        A plotly figure.
    """
    problem, colour = result.problem, colours(result.problem)
    column = {t: i for i, t in enumerate(problem.periods)}
    places = problem.locations
    used = len({*result.putaway.location, *result.inventory.location})
    title = (
        title
        or f"The plan uses {used} of {len(places)} locations and costs {number_text(result.cost)}"
    )
    detailed = colour and len(column) <= 40 and len(places) <= 30
    if not detailed and (places.kind == "storage").any():
        # A door location keeps stock only if its rule was waived.
        places = places[
            (places.kind == "storage") | places.location.isin(result.inventory.location)
        ]
    row_of = {a: i for i, a in enumerate(places.location)}
    reading = (
        "Solid: kept when the period closes. Outlined: only passing through"
        if detailed
        else "Each storage location's stock when the period closes"
    )
    fig = theme.figure(
        title,
        subtitle=joined(reading, note),
        x="Period",
        y="Location",
        height=int(np.clip(200 + len(places) * 40, 320, HEIGHT)),
        barmode="overlay",
        uniformtext={"minsize": 11, "mode": "hide"},
    )
    if detailed:
        _add_products(fig, result, column, row_of, colour)
    else:
        kept, stock = result.inventory, np.zeros((len(row_of), len(column)))
        cells = [row_of[a] for a in kept.location], [column[t] for t in kept.period]
        np.add.at(stock, tuple(np.array(cells, int)), kept.quantity.to_numpy(float))
        share = 100 * stock / np.maximum(places.capacity.to_numpy(float), 1)[:, None]
        # The smallest type keeps the figure small. Past a waived capacity, it needs more room.
        percent = np.ceil(share).astype("int8" if share.max() <= 100 else "float32")
        fig.add_trace(fullness(z=percent, hovertemplate="%{z}% full<extra></extra>"))
    names = [theme.text(r.location) + " (door)" * (r.kind == "door") for r in places.itertuples()]
    fig.update_xaxes(**_ticks(list(map(theme.text, column)), 14), range=[-0.5, len(column) - 0.5])
    return fig.update_yaxes(**_ticks(names, 16), range=[len(places) - 0.5, -0.5])


def _add_products(
    fig: go.Figure, result: Result, column: Any, row_of: Any, colour: dict[Any, str]
) -> None:
    kept = {(r.period, r.location, r.product): r.quantity for r in result.inventory.itertuples()}
    came: dict[Any, int] = defaultdict(int)
    for r in result.putaway.itertuples():
        came[r.period, r.location, r.product] += r.quantity
    sharing = defaultdict(list)
    for t, a, p in kept | came:
        sharing[t, a].append(p)
    roomy = len(column) <= 8 and len(row_of) <= 12
    for p in colour:
        # The legend copies the first bar's look, so those that are kept come first.
        if not (cells := [cell for cell in kept | came if cell[2] == p]):
            continue
        name, widths = theme.text(p), [0.94 / len(sharing[t, a]) for t, a, _ in cells]
        places = [sharing[t, a].index(p) for t, a, _ in cells]
        words = [
            f"{name}: {kept[c]} kept" if c in kept else f"{name}: {came[c]} pass" for c in cells
        ]
        fig.add_bar(
            orientation="h",
            base=np.array([column[t] - 0.47 for t, _, _ in cells]) + np.multiply(widths, places),
            x=widths,
            y=[row_of[a] for _, a, _ in cells],
            width=0.8,
            name=name,
            marker={
                "color": [
                    theme.tint(colour[p], 0.55) if cell in kept else "white" for cell in cells
                ],
                "line": {"color": colour[p], "width": 2 if roomy else 1},
            },
            text=words if roomy else None,
            textposition="inside",
            insidetextanchor="middle",
            textfont_color=theme.INK,
            hovertext=words,
            hoverinfo="text",
            showlegend=True,
        )


def trucks(problem: Problem, *, title: str = "", note: str = "") -> go.Figure:
    """Pallets in and out in each period, by product if there are few, and the stock they leave.

    Args:
        problem: The terminal and its trucks.
        title: Replaces the usual title.
        note: Goes under the title. Say there where the data is from.

    Returns:
        A plotly figure.
    """
    periods, colour = problem.periods, colours(problem)
    detailed, sides = bool(colour) and len(periods) <= 16, (problem.arrivals, problem.departures)

    def pallets(rows: Any) -> np.ndarray:
        total = rows.groupby("period", observed=True).quantity.sum().to_dict()
        return np.array([total.get(t, 0) for t in periods], int)

    came, went = map(pallets, sides)
    stock = problem.stock.quantity.sum() + np.cumsum(came - went)
    fig = theme.figure(
        title or f"The trucks fix the stock, which peaks at {stock.max():,.0f} pallets",
        subtitle=joined("Arrivals above the line, departures below", note),
        x="Period",
        y="Pallets",
        barmode="relative",
        bargap=0.45 if detailed else 0,
        height=520 if detailed else HEIGHT,
        uniformtext={"minsize": 10, "mode": "hide"},
    )
    if detailed:
        for p in colour:
            for sign, rows in zip((1, -1), sides, strict=True):
                amounts = pallets(rows[rows["product"] == p])
                fig.add_bar(
                    y=sign * amounts,
                    name=theme.text(p),
                    marker={"color": theme.tint(colour[p], 0.55), "line_color": "white"},
                    text=[f"{amount} {theme.text(p)}" if amount else "" for amount in amounts],
                    textposition="inside",
                    insidetextanchor="middle",
                    textfont_color=theme.INK,
                    hoverinfo="text",
                    showlegend=sign > 0,
                )
        fig.add_scatter(
            x=np.arange(len(periods)) + 0.4, y=stock, name="Closing stock", mode="markers+text",
            text=[f"{level:.0f}" for level in stock], textposition="top center",
            marker={"color": theme.INK, "symbol": "diamond", "size": 10},
        )  # fmt: skip
    else:
        fig.add_bar(y=came, name="Arrivals", marker={"color": theme.BLUE, "line_width": 0})
        fig.add_bar(y=-went, name="Departures", marker={"color": theme.ORANGE, "line_width": 0})
        fig.add_scatter(y=stock, name="Closing stock", mode="lines", line_color=theme.INK)
    fig.update_yaxes(zeroline=True, zerolinecolor=theme.INK)
    return fig.update_xaxes(**_ticks(list(map(theme.text, periods)), 16))


def _ticks(names: list[str], most: int) -> dict[str, Any]:
    every = ceil(len(names) / most)
    return {
        "tickvals": list(range(len(names)))[::every],
        "ticktext": names[::every],
        "showgrid": False,
    }
