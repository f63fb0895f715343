"""The floor from above: every route on a small one, and the stock on a large one."""

from collections import defaultdict
from typing import Any

import plotly.graph_objects as go

from estiba.crossdock.plots.geometry import Layout
from estiba.crossdock.plots.grid import draw_grid
from estiba.crossdock.plots.style import colours, joined, pallets
from estiba.crossdock.problem import Problem
from estiba.crossdock.result import Result
from estiba.errors import DataError
from estiba.ui import theme


def terminal(problem: Problem, *, title: str = "", note: str = "") -> go.Figure:
    """The empty floor, as a diagram, with each location's capacity in pallets.

    Args:
        problem: The terminal.
        title: Replaces the usual title.
        note: Goes under the title. Say there where the data is from.

    Returns:
        A plotly figure.
    """
    layout = Layout(problem)
    title = title or "Every pallet goes from an inbound door to a location, and on to a truck"
    fig = layout.figure(title, joined("A diagram, not to scale", note))
    room = {row.location: f"up to {row.capacity}" for row in problem.locations.itertuples()}
    return layout.boxes(fig, room, {}) if layout.small else draw_grid(fig, problem, layout, room)


def floor(result: Result, period: object = None, *, title: str = "", note: str = "") -> go.Figure:
    """The floor in one period: each route used, and the closing stock.

    A large floor shows how full each location is, and gives its routes on hover.

    Args:
        result: The plan to draw.
        period: One of ``result.problem.periods``. By default, the first.
        title: Replaces the usual title.
        note: Goes under the title. Say there where the data is from.

    Returns:
        A plotly figure.

    Raises:
        DataError: The problem has no such period.
    """
    problem = result.problem
    period = problem.periods[0] if period is None else period
    if period not in problem.periods:
        raise DataError(f"There is no period {period!r}. The first is {problem.periods[0]!r}.")
    layout, colour = Layout(problem), colours(problem)
    putaway, picks, stock = (
        list(table[table.period == period].itertuples())
        for table in (result.putaway, result.picks, result.inventory)
    )
    came, went, kept = (sum(row.quantity for row in rows) for rows in (putaway, picks, stock))
    title = title or (
        f"Period {theme.text(period)}: {came:,} pallets in, {went:,} out, {kept:,} left in storage"
    )
    held: dict[Any, list[Any]] = defaultdict(list)
    for row in stock:
        held[row.location].append(row)
    words = {a: " + ".join(map(pallets, rows)) for a, rows in held.items()}

    if layout.small:
        fig = layout.figure(
            title, joined("Pallets on each route; the boxes show closing stock", note)
        )
        _draw_routes(
            fig, layout, (putaway, picks), colour, max(problem.locations.capacity.max(), 1)
        )
        shade = {a: theme.INK if len(r) > 1 else colour[r[0].product] for a, r in held.items()}
        return layout.boxes(fig, words, shade)

    reading = "Closing stock; dark doors are in use. Hover for the routes"
    fig = layout.figure(title, joined(reading, note))
    return draw_grid(fig, problem, layout, words, (putaway, picks, stock))


def _draw_routes(
    fig: go.Figure, layout: Layout, sides: Any, colour: dict[Any, str], largest: int
) -> None:
    routes, labels = [], []
    for side, moves in enumerate(sides):
        # Routes that share a stretch of floor run side by side, with their labels in a row.
        lanes = defaultdict(list)
        for row in moves:
            lanes[layout.lane(side, row.door, row.location)].append(row)
        for bundle in lanes.values():
            for k, row in enumerate(bundle):
                x, y, at = layout.path(side, row.door, row.location, k, len(bundle))
                words = pallets(row)
                line = {"color": colour[row.product], "width": 1 + 8 * row.quantity / largest}
                ends = [theme.text(row.door), f"location {theme.text(row.location)}"]
                hover = f"{words} from {ends[side]} to {ends[1 - side]}"
                routes.append(
                    go.Scatter(x=x, y=y, mode="lines", line=line, hovertext=hover, hoverinfo="text")
                )
                labels.append({"x": x[at], "y": y[at], "text": words, "bordercolor": line["color"]})
    look = {"showarrow": False, "bgcolor": "white", "font": {"size": 11}, "borderpad": 1}
    fig.add_traces(routes).update_layout(annotations=[label | look for label in labels])
