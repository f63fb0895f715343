"""Figures of a network: its map, its bill, its months, and where it flips."""

from itertools import groupby

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from estiba.errors import DataError
from estiba.network.plots.labels import (
    LABELLED,
    ROWS,
    counted,
    escaped,
    marker_sizes,
    money,
    money_unit,
    noted,
    short,
    site_colours,
    ticks,
)
from estiba.network.plots.maps import HEIGHT, Map, located
from estiba.network.plots.plan_view import Drawing, flow_chart
from estiba.network.problem import Problem
from estiba.network.result import Result
from estiba.ui import theme

__all__ = ["candidates", "costs", "flips", "plan", "usage"]

PANELS = 8


def candidates(problem: Problem, *, title: str = "", note: str = "") -> go.Figure:
    """The question on two maps: plants and candidate sites, and customers by tonnes bought."""
    plant_at, site_at, customer_at = (located(problem, k) for k in ("plant", "site", "customer"))
    weight = problem.demand["product"].map(problem.products.set_index("product")["weight"])
    bought = problem.demand.assign(tonnes=problem.demand["quantity"] * weight / 1000)
    tonnes = bought.groupby("customer", sort=False)["tonnes"].sum()
    rents, plants = problem.sites.set_index("site")["rent"], problem.supply["plant"].unique()
    try:
        sites, buyers = [site_at[s] for s in rents.index], [customer_at[c] for c in tonnes.index]
        makers = [plant_at[f] for f in plants]
    except KeyError as error:
        raise DataError(f"A map needs lat and lon for every place, and {error} has none.") from None

    fig = theme.figure(
        title
        or f"Which of {len(sites)} sites should carry {tonnes.sum():,.0f} tonnes "
        f"from {counted(len(makers), 'plant')} to {counted(len(buyers), 'customer')}?",
        subtitle=noted(problem, "▲ plant   □ candidate site   ● customer.", note),
        height=HEIGHT,
    )
    everywhere = sites + buyers + makers
    left = Map(fig, everywhere, "Sites, with rent per m² a period", 0, 2)
    edge = {"color": theme.BLUE, "width": 2}
    left.markers(sites, 17, escaped(rents.index), symbol="square", color="white", line=edge)
    left.markers(makers, 11, escaped(plants), symbol="triangle-up", color=theme.INK)
    right = Map(fig, everywhere, f"Customers, over {counted(len(problem.periods), 'period')}", 1, 2)
    sizes = marker_sizes(tonnes, 18 if len(buyers) <= LABELLED else 12)
    right.markers(buyers, sizes, escaped(tonnes.index), color=theme.ORANGE)
    for site, rent in rents.items() if len(sites) <= LABELLED else ():
        left.label(site_at[site], [short(site), f"{rent:,g}"], 17, bold=True)
    for (customer, load), size in zip(tonnes.items(), sizes, strict=True):
        if len(buyers) <= LABELLED:
            right.label(customer_at[customer], [short(customer), f"{load:,.0f} t"], size, True)
    return fig


def plan(result: Result, *, title: str = "", note: str = "") -> go.Figure:
    """The network, with its flows and areas: on maps, or as a flow chart without coordinates."""
    problem, areas = result.problem, result.sites.set_index("site")["area"]
    routes = result.flows.groupby(["leg", "origin", "destination"], sort=False, as_index=False)
    legs = routes["weight"].sum()
    inbound, outbound = (legs[legs["leg"] == leg] for leg in ("inbound", "outbound"))
    title = title or (
        f"{counted(len(areas), 'centre')} with {areas.sum():,.0f} m² in all "
        f"{'serve' if len(areas) > 1 else 'serves'} {counted(len(result.assignment), 'customer')} "
        f"for {money(result.objective)}"
    )
    at = {kind: located(problem, kind) for kind in ("plant", "site", "customer")}
    unplaced = set(result.assignment["customer"]) - set(at["customer"])
    if unplaced or set(areas.index) - set(at["site"]):
        return flow_chart(result, inbound, outbound, title, note)

    key = "■ centre, sized by area   ▲ plant   ● customer.   Wider lines carry more tonnes."
    fig = theme.figure(title, subtitle=noted(problem, key, note), height=HEIGHT)
    everywhere = [point for places in at.values() for point in places.values()]
    drawing = Drawing(at, areas, site_colours(problem, areas.index), legs["weight"].max() or 1)
    both = set(inbound["origin"]) <= set(at["plant"])
    if both:
        drawing.plants_to_centres(
            Map(fig, everywhere, "Plants to centres, with tonnes sent", 0, 2), inbound
        )
    served = dict(zip(result.assignment["customer"], result.assignment["site"], strict=True))
    right = Map(fig, everywhere, "Centres to customers", int(both), 1 + both)
    drawing.centres_to_customers(right, outbound, served)
    return fig


def costs(result: Result, *, title: str = "", note: str = "") -> go.Figure:
    """Each centre's bill, split into the two legs of freight, rent and fixed cost."""
    bills = result.costs.sort_values("total", ascending=False)
    freight = (bills["inbound"].sum() + bills["outbound"].sum()) / (result.objective or 1)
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
        "rent": ("Rent", theme.ORANGE),
        "fixed": ("Fixed cost", theme.GREY),
    }
    for part, (name, colour) in parts.items():
        if bills[part].any():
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
    """The floor that each centre uses in each period, and the floor that stands idle."""
    centres = result.sites.sort_values("area", ascending=False).head(PANELS).sort_index()
    columns = min(len(centres), 4)
    rows = -(-len(centres) // columns)
    names = [
        f"{theme.text(short(s))} · {a:,.0f} m²" for s, a in centres[["site", "area"]].to_numpy()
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
    return fig.update_layout(margin_t=fig.layout.margin.t + 20)


def flips(problem: Problem, table: pd.DataFrame, *, title: str = "", note: str = "") -> go.Figure:
    """Each customer's centre along the range of a `network.flips` table for this problem."""
    vary = "rent" if "rent" in table else "freight"
    low, high = table["start"].iloc[0], table["end"].iloc[-1]
    centre_of = pd.DataFrame(table["assignment"].tolist())
    customers = centre_of.columns.tolist()
    key = "Each row is a customer, and shows the centre that serves it."
    if len(customers) > ROWS:
        customers = centre_of.nunique().sort_values(ascending=False).index[:ROWS].tolist()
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
    for site, colour in site_colours(problem, centre_of.stack()).items():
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
