"""Figures of a network: its map, its bill, its months, and where it flips."""

from itertools import cycle, groupby
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from estiba import theme
from estiba.errors import DataError
from estiba.network.maps import HEIGHT, Map, Point, located
from estiba.network.problem import Problem
from estiba.network.result import Result

__all__ = ["candidates", "costs", "flips", "plan", "usage"]

# In this order the example's three centres get the three colours that differ most.
PALETTE = (theme.PINK, theme.SKY, theme.BLUE, theme.RED, theme.ORANGE, "#55606B", theme.GREEN)
LABELLED = 16  # more names than this would hide the map; hovering still shows them
ROWS = 30  # the most bars or nodes in a column
PANELS = 8


def candidates(problem: Problem) -> go.Figure:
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
        f"Which of {len(sites)} sites should carry {tonnes.sum():,.0f} tonnes "
        f"from {_count(len(makers), 'plant')} to {_count(len(buyers), 'customer')}?",
        subtitle=_noted(problem, "▲ plant   □ candidate site   ● customer"),
        height=HEIGHT,
    )
    everywhere = sites + buyers + makers
    left = Map(fig, everywhere, "Sites, with rent per m² a period", 0, 2)
    edge = {"color": theme.BLUE, "width": 2}
    left.markers(sites, 20, _safe(rents.index), symbol="square", color="white", line=edge)
    left.markers(makers, 13, _safe(plants), symbol="triangle-up", color=theme.INK)
    right = Map(fig, everywhere, f"Customers, over {_count(len(problem.periods), 'period')}", 1, 2)
    sizes = _sizes(tonnes, 22 if len(buyers) <= LABELLED else 12)
    right.markers(buyers, sizes, _safe(tonnes.index), color=theme.ORANGE)
    for site, rent in rents.items() if len(sites) <= LABELLED else ():
        left.label(site_at[site], [_short(site), f"{rent:,g}"], 20, bold=True)
    for (customer, load), size in zip(tonnes.items(), sizes, strict=True):
        if len(buyers) <= LABELLED:
            right.label(customer_at[customer], [_short(customer), f"{load:,.0f} t"], size, True)
    return fig


def plan(result: Result) -> go.Figure:
    """The network, with its flows and areas: on maps, or as a flow chart without coordinates."""
    problem, areas = result.problem, result.sites.set_index("site")["area"]
    routes = result.flows.groupby(["leg", "origin", "destination"], sort=False, as_index=False)
    legs = routes["weight"].sum()
    inbound, outbound = (legs[legs["leg"] == leg] for leg in ("inbound", "outbound"))
    title = (
        f"{_count(len(areas), 'centre')} with {areas.sum():,.0f} m² in all "
        f"{'serve' if len(areas) > 1 else 'serves'} {_count(len(result.assignment), 'customer')} "
        f"for {_money(result.objective)}"
    )
    at = {kind: located(problem, kind) for kind in ("plant", "site", "customer")}
    unplaced = set(result.assignment["customer"]) - set(at["customer"])
    if unplaced or set(areas.index) - set(at["site"]):
        return _flow_chart(result, inbound, outbound, title)

    key = "■ centre, sized by area   ▲ plant   ● customer.   Wider lines carry more tonnes."
    fig = theme.figure(title, subtitle=_noted(problem, key), height=HEIGHT)
    everywhere = [point for places in at.values() for point in places.values()]
    drawing = _Drawing(at, areas, _colours(problem, areas.index), legs["weight"].max() or 1)
    both = set(inbound["origin"]) <= set(at["plant"])
    if both:
        drawing.plants_to_centres(Map(fig, everywhere, "Plants to centres", 0, 2), inbound)
    served = dict(zip(result.assignment["customer"], result.assignment["site"], strict=True))
    right = Map(fig, everywhere, "Centres to customers", int(both), 1 + both)
    drawing.centres_to_customers(right, outbound, served)
    return fig


class _Drawing:
    """What the two maps of a plan share: places, colours, sizes and one scale for the lines."""

    def __init__(
        self, at: dict[str, dict[Any, Point]], areas: pd.Series, colour: dict[Any, str], kg: float
    ) -> None:
        self.plant, self.site, self.customer = at["plant"], at["site"], at["customer"]
        self.areas, self.colour, self.pixels_per_kg = areas, colour, 9 / kg
        sizes = _sizes(areas, 30 if len(areas) <= 8 else 18)
        self.size = dict(zip(areas.index, sizes, strict=True))

    def plants_to_centres(self, on: Map, flows: pd.DataFrame) -> None:
        on.lines(
            (self.plant[f], self.site[s], kg * self.pixels_per_kg, self.colour[s])
            for _, f, s, kg in flows.itertuples(index=False)
        )
        self._centres(on)
        sent = flows.groupby("origin", sort=False)["weight"].sum() / 1000
        hover = [f"{theme.text(f)} sends {tonnes:,.0f} t" for f, tonnes in sent.items()]
        points = [self.plant[f] for f in sent.index]
        on.markers(points, 13, hover, symbol="triangle-up", color=theme.INK)
        for f, tonnes in sent.items() if len(sent) <= LABELLED else ():
            on.label(self.plant[f], [_short(f), f"sends {tonnes:,.0f} t"], self.size.get(f, 13))
        for site, size in self.size.items() if len(sent) + len(self.size) <= LABELLED else ():
            if site not in sent.index:
                on.label(self.site[site], [_short(site)], size)

    def centres_to_customers(self, on: Map, flows: pd.DataFrame, served: dict[Any, Any]) -> None:
        on.lines(
            (self.site[s], self.customer[c], kg * self.pixels_per_kg, self.colour[s])
            for _, s, c, kg in flows.itertuples(index=False)
        )
        few = len(served) <= LABELLED
        hover = [f"{theme.text(c)}, from {theme.text(s)}" for c, s in served.items()]
        points = [self.customer[c] for c in served]
        colours = [self.colour[s] for s in served.values()]
        if not few:  # a crowd of customers would bury the centres
            on.markers(points, 6, hover, color=colours)
        self._centres(on)
        if few:
            on.markers(points, 11, hover, color=colours)
        for site, area in self.areas.items() if len(self.size) <= (LABELLED if few else 8) else ():
            on.label(self.site[site], [_short(site), f"{area:,.0f} m²"], self.size[site], bold=True)
        for customer in served if few else ():
            if customer not in self.size:
                on.label(self.customer[customer], [_short(customer)], 11)

    def _centres(self, on: Map) -> None:
        hover = [f"{theme.text(site)}: {area:,.0f} m²" for site, area in self.areas.items()]
        points, colours = [self.site[s] for s in self.size], [self.colour[s] for s in self.size]
        on.markers(points, list(self.size.values()), hover, symbol="square", color=colours)


def _flow_chart(
    result: Result, inbound: pd.DataFrame, outbound: pd.DataFrame, title: str
) -> go.Figure:
    """Plants, centres and customers in three columns. A long column shares its last node."""
    areas = result.sites.set_index("site")["area"]
    colour = _colours(result.problem, areas.index)
    labels: list[str] = []
    colours: list[str] = []

    def column(flows: pd.DataFrame, end: str, kind: str) -> dict[Any, int]:
        names = flows.groupby(end, sort=False)["weight"].sum().sort_values(ascending=False).index
        node = {name: len(labels) + min(rank, ROWS) for rank, name in enumerate(names)}
        for name in names[:ROWS]:
            area = f" · {areas[name]:,.0f} m²" if kind == "centre" else ""
            labels.append(theme.text(_short(name)) + area)
            colours.append(colour[name] if kind == "centre" else theme.GREY)
        if len(names) > ROWS:
            labels.append(_count(len(names) - ROWS, f"other {kind}"))
            colours.append(theme.GREY)
        return node

    plants = column(inbound, "origin", "plant")
    centres = column(outbound, "origin", "centre")
    customers = column(outbound, "destination", "customer")
    ends = [(plants[f], centres[s], kg) for _, f, s, kg in inbound.to_numpy() if s in centres]
    ends += [(centres[s], customers[c], kg) for _, s, c, kg in outbound.to_numpy()]
    links = pd.DataFrame(ends, columns=["source", "target", "kg"])
    links = links.groupby(["source", "target"], as_index=False).sum()
    fig = theme.figure(
        title,
        subtitle=_noted(result.problem, "Plants, centres and customers. Widths show tonnes."),
        height=max(420, 130 + 22 * min(max(len(customers), len(centres), len(plants)), ROWS)),
    )
    return fig.add_sankey(
        node={"label": labels, "color": colours, "pad": 12, "line": {"width": 0}},
        link={
            "source": links["source"],
            "target": links["target"],
            "value": links["kg"] / 1000,
            "color": "rgba(138, 148, 158, 0.3)",
        },
        valuesuffix=" t",
    )


def costs(result: Result) -> go.Figure:
    """Each centre's bill, split into the two legs of freight, rent and fixed cost."""
    bills = result.costs.sort_values("total", ascending=False)
    freight = (bills["inbound"].sum() + bills["outbound"].sum()) / (result.objective or 1)
    unit, word = _unit(bills["total"].max())
    shown = bills.head(ROWS)
    which = f"The {ROWS} dearest of {len(bills)} centres." if len(bills) > ROWS else ""
    fig = theme.figure(
        f"Freight is {freight:.0%} of a bill of {_money(result.objective)}",
        subtitle=_noted(result.problem, which),
        x=f"Cost over {_count(len(result.problem.periods), 'period')} ({word or 'money'})",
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
    return fig.update_yaxes(autorange="reversed", **_ticks(shown["site"]))


def usage(result: Result) -> go.Figure:
    """The floor that each centre uses in each period, and the floor that stands idle."""
    centres = result.sites.sort_values("area", ascending=False).head(PANELS).sort_index()
    columns = min(len(centres), 4)
    rows = -(-len(centres) // columns)
    names = [
        f"{theme.text(_short(s))} · {a:,.0f} m²" for s, a in centres[["site", "area"]].to_numpy()
    ]
    fig = make_subplots(rows, columns, shared_yaxes="all", subplot_titles=names)
    colour, every = _colours(result.problem, result.sites["site"]), result.usage
    for i, site in enumerate(centres["site"]):
        periods, cell = every[every["site"] == site], (i // columns + 1, i % columns + 1)
        for part, shade in (("used", colour[site]), ("idle", theme.PALE)):
            bar = go.Bar(y=periods[part].to_numpy(), name=part, marker_color=shade)
            fig.add_trace(bar, *cell)
    idle = every["idle"].sum() / ((every["idle"] + every["used"]).sum() or 1)
    note = "Coloured: in use. Grey: idle."
    if len(result.sites) > PANELS:
        note += f" The {PANELS} largest of {len(result.sites)} centres."
    fig.update_annotations(font_size=13).update_yaxes(title_text="Floor (m²)", col=1)
    fig.update_xaxes(**_ticks(result.problem.periods, most=12), tickfont_size=11)
    theme.style(
        fig,
        f"On average, {idle:.0%} of the rented floor stands idle",
        subtitle=_noted(result.problem, note),
        height=140 + 240 * rows,
        barmode="stack",
        showlegend=False,
    )
    return fig.update_layout(margin_t=fig.layout.margin.t + 20)


def flips(problem: Problem, table: pd.DataFrame) -> go.Figure:
    """Each customer's centre along the range of a `network.flips` table for this problem."""
    vary = "rent" if "rent" in table else "freight"
    low, high = table["start"].iloc[0], table["end"].iloc[-1]
    centre_of = pd.DataFrame(table["assignment"].tolist())
    customers = centre_of.columns.tolist()
    note = "Each row is a customer, and shows the centre that serves it."
    if len(customers) > ROWS:
        customers = centre_of.nunique().sort_values(ascending=False).index[:ROWS].tolist()
        note += f" The {ROWS} of {centre_of.shape[1]:,} customers that move most."
    today = table[(table["start"] <= 1) & (table["end"] >= 1)]
    title = f"From {low:g} to {high:g} times today's {vary}: {_count(len(table), 'best network')}"
    if len(today):
        start, end = today.iloc[0][["start", "end"]]
        title = f"Today's network stays best from {start:.2f} to {end:.2f} times today's {vary}"
    fig = theme.figure(
        title,
        subtitle=_noted(problem, note),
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
    for site, colour in _colours(problem, centre_of.stack()).items():
        if own := [spell[1:] for spell in spells if spell[0] == site]:
            row, start, end = np.array(own).T
            name = theme.text(_short(site))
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
    return fig.update_yaxes(autorange="reversed", showgrid=False, **_ticks(customers))


def _colours(problem: Problem, used: Any) -> dict[Any, str]:
    """Each of a few sites keeps its colour. Of many, those used take turns, south to north."""
    sites = problem.sites
    if len(sites) > len(PALETTE):
        sites = sites[sites["site"].isin(used)]
        sites = sites.sort_values("lat") if "lat" in sites else sites
    return dict(zip(sites["site"], cycle(PALETTE), strict=False))


def _noted(problem: Problem, words: str) -> str:
    """A subtitle, which owns up to generated demand."""
    generated = problem.demand.get("source", pd.Series()).eq("generated")
    if not generated.any():
        return words
    return f"{'Generated' if generated.all() else 'Partly generated'} demand. {words}"


def _sizes(values: pd.Series, largest: float) -> np.ndarray:
    """Marker widths in pixels, so that areas on the page follow the values."""
    return np.maximum(largest * np.sqrt(values.to_numpy() / (values.max() or 1)), 5)


def _ticks(names: Any, most: int = ROWS) -> dict[str, Any]:
    """An axis of positions with names on them, since plotly would read "007" as a number."""
    step = -(-len(names) // most)
    labels = _safe(_short(str(name).removesuffix(" 00:00:00")) for name in names)
    return {"tickvals": list(range(len(labels)))[::step], "ticktext": labels[::step]}


def _safe(names: Any) -> list[str]:
    return [theme.text(name) for name in names]


def _short(name: Any) -> str:
    return str(name) if len(str(name)) <= 24 else f"{str(name)[:23]}…"


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def _unit(amount: float) -> tuple[float, str]:
    return (1e6, "millions") if amount >= 1e8 else (1e3, "thousands") if amount >= 1e5 else (1, "")


def _money(amount: float) -> str:
    return f"{amount / 1e6:,.0f} million" if amount >= 1e8 else f"{amount:,.0f}"
