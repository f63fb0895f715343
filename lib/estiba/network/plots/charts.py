"""Charts of a network: its bill, its periods, and where it flips."""

from itertools import groupby

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from estiba import tables
from estiba.core.report import counted
from estiba.errors import DataError
from estiba.network.plots.labels import (
    ROWS,
    money,
    money_unit,
    noted,
    short,
    site_colours,
    ticks,
)
from estiba.network.problem import Problem
from estiba.network.result import Result
from estiba.ui import theme

PANELS = 8


def costs(result: Result, *, title: str = "", note: str = "") -> go.Figure:
    """Each centre's bill, split into the two legs of freight, rent and fixed cost.

    Args:
        result: A solved network.
        title: Replaces the figure's own title.
        note: Is added to the subtitle.

    Returns:
        A plotly figure.
    """
    bills = result.costs.sort_values("total", ascending=False)
    freight = bills.filter(["inbound", "outbound", "direct"]).to_numpy().sum() / (
        result.objective or 1
    )
    unit, word = money_unit(bills["total"].max())
    shown = bills.head(ROWS)
    which = f"The {ROWS} dearest of {len(bills)} centres." if len(bills) > ROWS else ""
    fig = theme.figure(
        title or f"Freight is {freight:.0%} of a bill of {money(result.objective)}",
        subtitle=noted(result.problem, which, note),
        x=f"Cost over {counted(len(result.problem.periods), 'period')} ({word or 'money'})",
        height=200 + max(45 * min(len(shown), 6), 20 * len(shown)),
        barmode="stack",
        legend_traceorder="normal",
    )
    parts = {
        "inbound": ("Freight from plants", theme.SKY),
        "outbound": ("Freight to customers", theme.BLUE),
        "direct": ("Direct freight", theme.GREEN),
        "rent": ("Rent", theme.ORANGE),
        "fixed": ("Fixed cost", theme.GREY),
    }
    for part, (name, colour) in parts.items():
        if part in bills and bills[part].any():
            values = shown[part].to_numpy() / unit
            fig.add_bar(
                x=values,
                name=name,
                orientation="h",
                marker_color=colour,
                texttemplate="%{x:,.0f}",
                textposition="inside",
                textangle=0,
                insidetextanchor="middle",
            )
    return fig.update_yaxes(autorange="reversed", **ticks(shown["site"]))


def usage(result: Result, *, title: str = "", note: str = "") -> go.Figure:
    """The floor that each centre uses in each period, and the floor that stands idle.

    Args:
        result: A solved network.
        title: Replaces the figure's own title.
        note: Is added to the subtitle.

    Returns:
        A plotly figure.

    Raises:
        DataError: No centre opens.
    """
    centres = result.sites.sort_values("area", ascending=False).head(PANELS).sort_index()
    if centres.empty:
        raise DataError("No centre opens, so there is no floor to draw: everything goes direct.")
    columns = min(len(centres), 4)
    capacity = tables.filled(result.problem, "sites").set_index("site")["capacity"]
    peak = result.usage.assign(weight=result.usage.get("weight")).groupby("site", sort=False)[
        "weight"
    ]
    full = {
        s: f"<br>sends up to {kg.max() / capacity[s]:.0%} of capacity"
        for s, kg in peak
        if capacity[s] > 0
    }
    rows = -(-len(centres) // columns)
    names = [
        f"{theme.text(short(s))} · {a:,.0f} m²{full.get(s, '')}"
        for s, a in zip(centres["site"], centres["area"], strict=True)
    ]
    fig = make_subplots(rows, columns, shared_yaxes="all", subplot_titles=names)
    colour, every = site_colours(result.problem, result.sites["site"]), result.usage
    for i, site in enumerate(centres["site"]):
        periods, cell = every[every["site"] == site], (i // columns + 1, i % columns + 1)
        for part, shade in (("used", colour[site]), ("idle", theme.PALE)):
            bar = go.Bar(y=periods[part].to_numpy(), name=part, marker_color=shade)
            fig.add_trace(bar, *cell)
    idle = every["idle"].sum() / ((every["idle"] + every["used"]).sum() or 1)
    key = "Coloured: in use. Grey: idle."
    if len(result.sites) > PANELS:
        key += f" The {PANELS} largest of {len(result.sites)} centres."
    fig.update_annotations(font_size=13).update_yaxes(title_text="Floor (m²)", col=1)
    fig.update_xaxes(**ticks(result.problem.periods, most=12), tickfont_size=11)
    theme.style(
        fig,
        title or f"On average, {idle:.0%} of the rented floor stands idle",
        subtitle=noted(result.problem, key, note),
        height=140 + 240 * rows,
        barmode="stack",
        showlegend=False,
    )
    return fig.update_layout(margin_t=fig.layout.margin.t + (36 if full else 20))


def flips(problem: Problem, table: pd.DataFrame, *, title: str = "", note: str = "") -> go.Figure:
    """Each customer's centre, along a range of rent or freight.

    Args:
        problem: The tables and settings.
        table: What `network.flips` gave for this problem.
        title: Replaces the figure's own title.
        note: Is added to the subtitle.

    Returns:
        A plotly figure.
    """
    vary = "rent" if "rent" in table else "freight"
    low, high = table["start"].iloc[0], table["end"].iloc[-1]
    centre_of = pd.DataFrame(table["assignment"].tolist(), dtype=object)
    customers = centre_of.columns.tolist()
    most = "" if problem.sourcing == "single" else " most"
    key = f"Each row is a customer, and shows the centre that serves it{most}."
    if len(customers) > ROWS:
        customers = (
            centre_of.nunique(dropna=False).sort_values(ascending=False).index[:ROWS].tolist()
        )
        key += f" The {ROWS} of {centre_of.shape[1]:,} customers that move most."
    today = table[(table["start"] <= 1) & (table["end"] >= 1)]
    point = f"From {low:g} to {high:g} times today's {vary}: {counted(len(table), 'best network')}"
    if len(today):
        start, end = today.iloc[0][["start", "end"]]
        point = f"Today's network stays best from {start:.2f} to {end:.2f} times today's {vary}"
    fig = theme.figure(
        title or point,
        subtitle=noted(problem, key, note),
        x=f"{vary.capitalize()} (× today's, logarithmic scale)",
        height=200 + 28 * len(customers),
        barmode="overlay",
        uniformtext={"minsize": 11, "mode": "hide"},
    )
    edges = np.log10([*table["start"], high])
    spells = [
        (site, row, edges[steps[0]], edges[steps[-1] + 1])
        for row, customer in enumerate(customers)
        for site, run in groupby(range(len(table)), centre_of[customer].tolist().__getitem__)
        if (steps := list(run))
    ]
    for site, colour in site_colours(problem, centre_of.to_numpy().ravel()).items():
        if own := [spell[1:] for spell in spells if spell[0] == site]:
            row, start, end = np.array(own).T
            name = theme.text(short(site))
            fig.add_bar(
                y=row,
                base=start,
                width=0.88,
                x=end - start,
                orientation="h",
                name=name,
                text=[name] * len(own),
                textposition="inside",
                insidetextanchor="middle",
                textangle=0,
                marker={"color": colour, "line": {"color": "white", "width": 1}},
                hovertext=[f"{10**a:.3f} to {10**b:.3f}" for _, a, b in own],
                hoverinfo="text+name",
            )
    if len(today):
        fig.add_vline(0, line={"color": theme.INK, "width": 2}, layer="below")
        fig.add_annotation(x=0, y=1, yref="paper", yshift=18, text="today", showarrow=False)
    marks = [m * 10.0**e for e in range(-6, 7) for m in (1, 2, 5) if low <= m * 10.0**e <= high]
    marks = marks if len(marks) > 2 else sorted({low, high, *marks})
    fig.update_xaxes(tickvals=np.log10(marks), ticktext=[f"{m:g}" for m in marks], showgrid=False)
    return fig.update_yaxes(autorange="reversed", showgrid=False, **ticks(customers))
