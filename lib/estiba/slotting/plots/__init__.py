"""Figures for slotting: the rack level by level, and the front of cost, time and area."""

from typing import Any

import ipywidgets as w
import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from estiba import solver, tables
from estiba.slotting.check import check
from estiba.slotting.methods.arrays import slot_costs, slot_needs
from estiba.slotting.plots.rack_view import level_maps
from estiba.slotting.problem import PLAN, Problem, rows_of
from estiba.slotting.result import Result
from estiba.ui import theme
from estiba.ui.panels import FigureView, Panel

__all__ = ["browse", "front", "front_3d", "layout", "plan", "slots"]

LABELS = {
    "cost": "Cost (money per period)",
    "time": "Time (minutes per period)",
    "area": "Area (rack cells)",
}
PAIRS = (("time", "cost"), ("area", "cost"), ("area", "time"))
_NAMED = (theme.BLUE, theme.ORANGE, theme.GREEN, theme.PINK, theme.SKY, theme.YELLOW)
_LEGEND_LETTERS = 24


def plan(result: Result, row: int | None = None, *, title: str = "", note: str = "") -> go.Figure:
    """The rack for one row of the front, by default the knee.

    Args:
        note: Added to the subtitle, to say where the data comes from.
    """
    which = "The knee of the front" if row is None else f"Row {row} of the front"
    chosen = result.plan(result.knee() if row is None else row)
    name = which if len(result.front) > 1 else "The plan"
    return layout(result.problem, chosen, name, title=title, note=note)


def layout(
    problem: Problem, plan: pd.DataFrame, name: str = "The plan", *, title: str = "", note: str = ""
) -> go.Figure:
    """Any table of slot and product, seen from above, with its score in the title.

    Up to six products get a colour each. With more, the colour is the slot's traffic.
    """
    plan = tables.clean(plan, PLAN).dropna(subset="product")
    report, needs = check(problem, plan), slot_needs(problem)
    slot = rows_of(plan["slot"], problem.slots["slot"])
    product = rows_of(plan["product"], needs["product"])
    held = np.full(len(problem.slots), -1)
    held[slot[slot >= 0]] = product[slot >= 0]

    names = np.array([*map(theme.text, needs["product"]), ""], dtype=object)
    short = np.array([*map(_short, needs["product"]), ""], dtype=object)
    rate = np.append(needs["trips_per_slot"], np.nan)
    cells = problem.slots[["x", "y", "level"]].assign(
        rate=rate[held],
        label=short[held],
        hover=problem.slots["slot"].map(theme.text) + "<br>" + names[held],
    )
    by_product = len(needs) <= len(_NAMED)
    if by_product:
        cells["value"], colours = np.where(held < 0, np.nan, held), _steps(len(needs))
    else:
        cells["value"], colours = _by_traffic(cells["rate"], needs["trips_per_slot"])

    used = cells[held >= 0]
    box = (used["x"].max(), used["y"].max()) if len(used) else None
    score = f"cost {_round(report.cost)}, time {_round(report.time)} min, area {report.area:,}"
    fig = level_maps(
        problem,
        cells.sort_values("rate", ascending=False),
        title or f"{theme.text(name)}: {score if report.ok else 'it breaks the rules; see check'}",
        f"The rack from above. Pale slots are empty. {note}",
        colours,
        box,
    )
    for p in np.argsort(-rate[:-1], kind="stable") if by_product else ():
        fig.add_scatter(
            x=[None],
            y=[None],
            mode="markers",
            marker={"symbol": "square", "size": 13, "color": _NAMED[p]},
            name=f"{short[p]} ({rate[p]:,.3g} trips a slot)",
            showlegend=True,
        )
    return fig


def slots(problem: Problem, measure: str = "cost", *, title: str = "", note: str = "") -> go.Figure:
    """What one trip to each slot takes: its "cost" or its "time"."""
    unit, point = solver.pick(
        measure,
        {
            "cost": ("money", "A trip costs {} to the cheapest slot and {} to the dearest"),
            "time": ("minutes", "A trip takes {} min to the quickest slot and {} to the slowest"),
        },
    )
    cells = slot_costs(problem)
    value = cells[measure]
    words = cells["slot"].map(theme.text) + "<br><b>" + value.map(solver.figure) + "</b>"
    return level_maps(
        problem,
        cells.assign(value=value, label=words, hover=words),
        title or point.format(solver.figure(value.min()), solver.figure(value.max())),
        f"The rack from above. Each trip is out and back. {note}",
        _scale(f"{unit}<br>per trip"),
    )


def front(result: Result, row: int | None = None, *, title: str = "", note: str = "") -> go.Figure:
    """The front, two objectives at a time. A ring marks ``row``, by default the knee."""
    table = result.front
    marked = table.iloc[[result.knee() if row is None else result._position(row)]]
    fig = make_subplots(1, len(PAIRS), horizontal_spacing=0.11, column_widths=[0.44, 0.28, 0.28])
    for column, (x, y) in enumerate(PAIRS, 1):
        fig.add_scatter(x=table[x], y=table[y], **_points(table, 6), row=1, col=column)
        fig.add_scatter(x=marked[x], y=marked[y], **_ring(16), row=1, col=column)
        fig.update_xaxes(title_text=LABELS[x], tickangle=0, nticks=5, col=column)
        fig.update_yaxes(title_text=LABELS[y], col=column)
    return _style_front(fig, result, title, note, 400)


def front_3d(result: Result, *, title: str = "", note: str = "") -> go.Figure:
    """The front as a surface of points. Drag to turn it."""
    table = result.front
    fig = go.Figure(
        go.Scatter3d(x=table["time"], y=table["area"], z=table["cost"], **_points(table, 3.5))
    )
    scene: dict[str, Any] = {
        f"{axis}axis": {
            "title": {"text": LABELS[name], "font": {"size": 12}},
            "tickfont": {"size": 10},
            "gridcolor": theme.GREY,
            "nticks": 5,
        }
        for axis, name in zip("xyz", ("time", "area", "cost"), strict=True)
    }
    scene["camera"] = {"eye": {"x": 1.5, "y": 1.25, "z": 0.55}, "center": {"z": -0.17}}
    scene["aspectratio"] = {"x": 1.15, "y": 1.15, "z": 0.8}
    return _style_front(fig, result, title, note, 520).update_layout(scene=scene)


def browse(result: Result, view: str = "pairs", *, title: str = "", note: str = "") -> Panel:
    """The front, in "pairs" or in "3d". Click a point, and its rack is drawn below.

    The panel's ``row`` is the row last clicked, for ``result.plan(panel.row)``.
    """
    still = solver.pick(view, {"pairs": front, "3d": front_3d})(result, title=title, note=note)
    return _Browser(result, still, note)


class _Browser(Panel):
    def __init__(self, result: Result, still: go.Figure, note: str) -> None:
        self.result, self.note = result, note
        self.front, self.rack, self.words = go.FigureWidget(still), FigureView(), w.HTML()
        caption = "Run this cell, then click a point to see its rack."
        super().__init__([self.front, self.words, self.rack], figure=still, caption=caption)
        # A widget drawn off screen falls back on 700 pixels, and never grows.
        self.front.update_layout(hovermode="closest", width=840)
        for points in self.front.select_traces({"name": "plans"}):
            points.on_click(self._clicked)
        self._show(result.knee())

    def _clicked(self, _trace: Any, points: Any, _state: Any) -> None:
        # Every trace hears every click, and in 3D a click repeats while the button is down.
        if points.point_inds and points.point_inds[0] != self.row:
            self._show(points.point_inds[0])

    def _show(self, row: int) -> None:
        self.row = row
        point = self.result.front.iloc[row]
        with self.front.batch_update():
            for ring, (x, y) in zip(
                self.front.select_traces({"name": "ring"}), PAIRS, strict=False
            ):
                ring.x, ring.y = [point[x]], [point[y]]
        self.rack.show(plan(self.result, row, note=self.note))
        self.words.value = (
            f'<span role="status">Click a point to see its rack. This is row <b>{row}</b>.</span>'
        )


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
    table = result.front
    cheapest, smallest = table.iloc[0], table.iloc[result.choose(area=1)]
    least = table.loc[table["area"] == smallest["area"], "cost"].min()
    if len(table) == 1:
        point = "The front is a single plan"
    elif smallest["area"] < cheapest["area"] and cheapest["cost"] > 0:
        point = (
            f"Going from {cheapest['area']:,.0f} rack cells to {smallest['area']:,.0f} "
            f"raises the least cost by {least / cheapest['cost'] - 1:.1%}"
        )
    else:
        point = "Each plan gives up something that another has"
    proven = (result.method, result.status) == ("exact", "optimal")
    proof = "proven Pareto-optimal" if proven else f"found by {result.method}"
    subtitle = f"{len(table):,} plan{'s' * (len(table) > 1)}, {proof}. {note}"
    colours = _scale("Area<br>(cells)")
    return theme.style(
        fig, title or point, subtitle=subtitle, height=height, showlegend=False, coloraxis=colours
    )


def _scale(label: str, **bar: Any) -> dict[str, Any]:
    title = {"text": label, "font": {"size": 12}}
    return {"colorscale": theme.SCALE, "colorbar": {"title": title, "thickness": 12, **bar}}


def _steps(count: int) -> dict[str, Any]:
    """A colour scale with one flat step for each of the first ``count`` products."""
    steps = [[(p + edge) / count, _NAMED[p]] for p in range(count) for edge in (0, 1)]
    return {"colorscale": steps, "cmin": -0.5, "cmax": count - 0.5, "showscale": False}


def _by_traffic(rate: pd.Series, products: pd.Series) -> tuple[pd.Series, dict[str, Any]]:
    """Colour by log(1 + trips), or a few busy products would leave the rest all one shade."""
    ticks = [0, *(step * 10**power for power in range(9) for step in (1, 3))]
    labels = [f"{tick:,}" for tick in ticks]
    colours = _scale("trips<br>a slot", tickvals=np.log1p(ticks), ticktext=labels)
    return np.log1p(rate), {**colours, "cmin": 0, "cmax": np.log1p(max(products.max(), 1))}


def _short(name: object) -> str:
    words = str(name)
    return theme.text(
        words if len(words) <= _LEGEND_LETTERS else words[: _LEGEND_LETTERS - 1] + "…"
    )


def _round(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else solver.figure(value)
