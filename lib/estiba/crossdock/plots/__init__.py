"""Pictures of a cross-dock and its plans."""

from collections import defaultdict
from math import ceil
from typing import Any

import numpy as np
import plotly.graph_objects as go

from estiba import solver
from estiba.crossdock.plots.geometry import Layout
from estiba.crossdock.problem import Problem
from estiba.crossdock.result import Result
from estiba.errors import DataError
from estiba.ui import theme

__all__ = ["floor", "plan", "terminal", "trucks"]


def terminal(problem: Problem, *, title: str = "", note: str = "") -> go.Figure:
    """The empty floor, as a diagram. ``note`` goes under the title: say where the data is from."""
    layout = Layout(problem)
    title = title or "Every pallet goes from an inbound door to a location, and on to a truck"
    fig = layout.figure(title, _joined("A diagram, not to scale", note))
    room = {row.location: f"up to {row.capacity}" for row in problem.locations.itertuples()}
    layout.boxes(fig, room, {})
    return fig


def floor(result: Result, period: Any = None, *, title: str = "", note: str = "") -> go.Figure:
    """The floor in one period (by default the first): each route used, and the closing stock."""
    problem = result.problem
    period = problem.periods[0] if period is None else period
    if period not in problem.periods:
        raise DataError(f"There is no period {period!r}. The first is {problem.periods[0]!r}.")
    layout, colour = Layout(problem), _colours(problem)
    putaway, picks, stock = (
        table[table.period == period] for table in (result.putaway, result.picks, result.inventory)
    )
    title = title or (
        f"Period {theme.text(period)}: {putaway.quantity.sum()} pallets in, {picks.quantity.sum()} "
        f"out, {stock.quantity.sum()} left in storage"
    )
    reading = (
        "Pallets on each route; the boxes show closing stock"
        if layout.small
        else "Colours are products; shaded boxes keep stock. Hover for the pallets"
    )
    fig = layout.figure(title, _joined(reading, note))
    largest = max(problem.locations.capacity.max(), 1)
    routes, labels = [], []
    for side, moves in enumerate((putaway, picks)):
        # Routes that share a stretch of floor run side by side, with their labels in a row.
        lanes = defaultdict(list)
        for row in moves.itertuples():
            lanes[layout.lane(side, row.door, row.location)].append(row)
        for bundle in lanes.values():
            for k, row in enumerate(bundle):
                x, y, at = layout.path(side, row.door, row.location, k, len(bundle))
                words = f"{row.quantity} {theme.text(row.product)}"
                width = 1 + (8 if layout.small else 3) * row.quantity / largest
                line = {"color": colour[row.product], "width": width}
                ends = [theme.text(row.door), f"location {theme.text(row.location)}"]
                hover = f"{words} from {ends[side]} to {ends[1 - side]}"
                routes.append(
                    go.Scatter(x=x, y=y, mode="lines", line=line, hovertext=hover, hoverinfo="text")
                )
                labels.append({"x": x[at], "y": y[at], "text": words, "bordercolor": line["color"]})
    fig.add_traces(routes)
    held = {row.location: f"{row.quantity} {theme.text(row.product)}" for row in stock.itertuples()}
    layout.boxes(fig, held, {row.location: colour[row.product] for row in stock.itertuples()})
    look = {"showarrow": False, "bgcolor": "white", "font": {"size": 11}, "borderpad": 1}
    return fig.update_layout(annotations=[label | look for label in labels if layout.small])


def plan(result: Result, *, title: str = "", note: str = "") -> go.Figure:
    """Occupancy over time: what each location receives or keeps in each period."""
    problem, colour = result.problem, _colours(result.problem)
    column = {t: i for i, t in enumerate(problem.periods)}
    places = list(problem.locations.itertuples())
    row_of = {place.location: i for i, place in enumerate(places)}
    kept = {(r.period, r.location, r.product): r.quantity for r in result.inventory.itertuples()}
    came: dict[Any, int] = defaultdict(int)
    for r in result.putaway.itertuples():
        came[r.period, r.location, r.product] += r.quantity

    roomy = len(column) <= 8 and len(places) <= 16
    used = len({a for _, a, _ in kept | came})
    cost = solver.figure(result.objective)
    fig = theme.figure(
        title or f"The plan uses {used} of {len(places)} locations and costs {cost}",
        subtitle=_joined(
            "Solid: kept when the period closes. Outlined: only passing through",
            note,
        ),
        x="Period",
        y="Location",
        height=int(np.clip(200 + len(places) * (40 if roomy else 10), 320, 820)),
        barmode="overlay",
        uniformtext={"minsize": 11, "mode": "hide"},
    )
    for p in dict.fromkeys(p for p in colour if any(cell[2] == p for cell in kept | came)):
        cells = [cell for cell in kept | came if cell[2] == p]
        cells.sort(key=lambda cell: cell not in kept)  # the legend copies the first bar's look
        name = theme.text(p)
        words = [
            f"{name}: {kept[c]} kept" if c in kept else f"{name}: {came[c]} pass" for c in cells
        ]
        fig.add_bar(
            orientation="h",
            base=[column[t] - 0.47 for t, _, _ in cells],
            x=[0.94] * len(cells),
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
            showlegend=len(colour) <= len(theme.COLOURS),
        )
    names = [theme.text(place.location) + " (door)" * (place.kind == "door") for place in places]
    fig.update_xaxes(**_ticks([theme.text(t) for t in column], 24), range=[-0.5, len(column) - 0.5])
    return fig.update_yaxes(**_ticks(names, 30), range=[len(places) - 0.5, -0.5])


def trucks(problem: Problem, *, title: str = "", note: str = "") -> go.Figure:
    """Pallets in and out in each period, by product, and the stock that they leave."""
    periods, colour = problem.periods, _colours(problem)
    came, went = (
        table.groupby(["period", "product"], sort=False).quantity.sum().to_dict()
        for table in (problem.arrivals, problem.departures)
    )
    change = [sum(came.get((t, p), 0) - went.get((t, p), 0) for p in colour) for t in periods]
    stock = problem.stock.quantity.sum() + np.cumsum(change)
    fig = theme.figure(
        title or f"The trucks fix the stock, which peaks at {stock.max():.0f} pallets",
        subtitle=_joined("Arrivals above the line, departures below", note),
        x="Period",
        y="Pallets",
        barmode="relative",
        bargap=0.45,
        height=540,
    )
    for p in colour:
        for sign, pallets in ((1, came), (-1, went)):
            amounts = [pallets.get((t, p), 0) for t in periods]
            fig.add_bar(
                y=[sign * amount for amount in amounts],
                name=theme.text(p),
                marker={
                    "color": theme.tint(colour[p], 0.55),
                    "line": {"color": "white", "width": 1},
                },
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
    fig.update_layout(uniformtext={"minsize": 10, "mode": "hide"})
    fig.update_yaxes(zeroline=True, zerolinecolor=theme.INK)
    return fig.update_xaxes(**_ticks([theme.text(t) for t in periods], 24))


def _colours(problem: Problem) -> dict[Any, str]:
    names = problem.products["product"]
    return {p: theme.COLOURS[i % len(theme.COLOURS)] for i, p in enumerate(names)}


def _ticks(names: list[str], most: int) -> dict[str, Any]:
    every = ceil(len(names) / most)
    return {
        "tickvals": list(range(len(names)))[::every],
        "ticktext": names[::every],
        "showgrid": False,
    }


def _joined(reading: str, note: str) -> str:
    return f"{reading}. {note}" if note else reading
