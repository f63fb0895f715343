"""The candidate sites and the plan: on maps, or as a flow chart."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from estiba.core.report import counted
from estiba.errors import DataError
from estiba.network.plots.labels import (
    LABELLED,
    centre_widths,
    escaped,
    marker_sizes,
    money,
    noted,
    short,
    site_colours,
)
from estiba.network.plots.maps import HEIGHT, Map, Point, located
from estiba.network.problem import Problem
from estiba.network.result import Result, main_sources
from estiba.ui import theme


def candidates(problem: Problem, *, title: str = "", note: str = "") -> go.Figure:
    """The question on two maps: plants and candidate sites, and customers by tonnes bought.

    Args:
        problem: The tables and settings.
        title: Replaces the figure's own title.
        note: Is added to the subtitle.

    Returns:
        A plotly figure.

    Raises:
        DataError: A place has no lat and lon.
    """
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
    box = 17 if len(sites) <= LABELLED else 9
    left.markers(sites, box, escaped(rents.index), symbol="square", color="white", line=edge)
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
    """The network, with its flows and areas: on maps, or as a flow chart without coordinates.

    Args:
        result: A solved network.
        title: Replaces the figure's own title.
        note: Is added to the subtitle.

    Returns:
        A plotly figure.
    """
    problem, areas = result.problem, result.sites.set_index("site")["area"]
    routes = result.flows.groupby(["leg", "origin", "destination"], sort=False, as_index=False)
    legs = routes["weight"].sum()
    inbound, outbound, direct = (
        legs[legs["leg"] == leg] for leg in ("inbound", "outbound", "direct")
    )
    served = main_sources(result)
    title = title or (
        f"{counted(len(areas), 'centre')} with {areas.sum():,.0f} m² in all "
        f"{'serves' if len(areas) == 1 else 'serve'} {counted(len(served), 'customer')} "
        f"for {money(result.objective)}"
    )
    at = {kind: located(problem, kind) for kind in ("plant", "site", "customer")}
    shown = {"customer": served, "site": areas.index, "plant": direct["origin"]}
    if not served or any(set(names) - set(at[kind]) for kind, names in shown.items()):
        return flow_chart(result, inbound, outbound, direct, title, note)

    widths, to_scale = centre_widths(areas)
    sized = "sized by area" if to_scale else "sized against the largest"
    key = f"■ centre, {sized}   ▲ plant   ● customer.   Wider lines carry more tonnes."
    key += " Dotted: direct." * (len(direct) > 0)
    fig = theme.figure(title, subtitle=noted(problem, key, note), height=HEIGHT)
    everywhere = [point for places in at.values() for point in places.values()]
    colours = site_colours(problem, areas.index)
    drawing = Drawing(at, areas, widths, colours, legs["weight"].max() or 1)
    both = set(inbound["origin"]) <= set(at["plant"])
    if both:
        drawing.plants_to_centres(
            Map(fig, everywhere, "Plants to centres, with tonnes sent", 0, 2), inbound
        )
    right = Map(fig, everywhere, "Centres to customers", int(both), 1 + both)
    drawing.direct(right, direct)
    drawing.centres_to_customers(right, outbound, served)
    return fig


class Drawing:
    """What the two maps of a plan share: places, colours, sizes and one scale for the lines."""

    def __init__(
        self,
        at: dict[str, dict[Hashable, Point]],
        areas: pd.Series,
        widths: np.ndarray,
        colour: dict[Hashable, str],
        kg: float,
    ) -> None:
        self.plant = at["plant"]
        self.site = at["site"]
        self.customer = at["customer"]
        self.areas = areas
        self.colour = colour
        self.pixels_per_kg = 7 / kg
        self.size = dict(zip(areas.index, widths, strict=True))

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
            on.label(self.plant[f], [short(f), f"{tonnes:,.0f} t"], self.size.get(f, 13))
        for site, size in self.size.items() if len(sent) + len(self.size) <= LABELLED else ():
            if site not in sent.index:
                on.label(self.site[site], [short(site)], size)

    def direct(self, on: Map, flows: pd.DataFrame) -> None:
        ends = (
            (self.plant[f], self.customer[c], kg * self.pixels_per_kg, theme.INK)
            for _, f, c, kg in flows.itertuples(index=False)
        )
        on.lines(ends, dash="dot")
        if plants := list(flows["origin"].unique()):
            points = [self.plant[f] for f in plants]
            on.markers(points, 13, escaped(plants), symbol="triangle-up", color=theme.INK)

    def centres_to_customers(
        self, on: Map, flows: pd.DataFrame, served: dict[Hashable, Hashable]
    ) -> None:
        on.lines(
            (self.site[s], self.customer[c], kg * self.pixels_per_kg, self.colour[s])
            for _, s, c, kg in flows.itertuples(index=False)
        )
        few = len(served) <= LABELLED
        hover = [
            f"{theme.text(c)}, from {theme.text('plants' if s is None else s)}"
            for c, s in served.items()
        ]
        points = [self.customer[c] for c in served]
        colours = [self.colour[s] for s in served.values()]
        if not few:  # a crowd of customers would bury the centres
            on.markers(points, 6, hover, color=colours)
        self._centres(on)
        if few:
            on.markers(points, 11, hover, color=colours)
        for site, area in self.areas.items() if len(self.size) <= (LABELLED if few else 8) else ():
            on.label(self.site[site], [short(site), f"{area:,.0f} m²"], self.size[site], bold=True)
        for customer in served if few else ():
            if customer not in self.size:
                on.label(self.customer[customer], [short(customer)], 11)

    def _centres(self, on: Map) -> None:
        hover = [f"{theme.text(site)}: {area:,.0f} m²" for site, area in self.areas.items()]
        points, colours = [self.site[s] for s in self.size], [self.colour[s] for s in self.size]
        on.markers(points, list(self.size.values()), hover, symbol="square", color=colours)


def flow_chart(
    result: Result,
    inbound: pd.DataFrame,
    outbound: pd.DataFrame,
    direct: pd.DataFrame,
    title: str,
    note: str,
) -> go.Figure:
    """Plants, centres and customers in three columns. A long column shares its last node."""
    areas = result.sites.set_index("site")["area"]
    colour = site_colours(result.problem, areas.index)
    labels: list[str] = []
    colours: list[str] = []

    def column(flows: pd.DataFrame, end: str, kind: str) -> dict[Hashable, int]:
        names = flows.groupby(end, sort=False)["weight"].sum().sort_values(ascending=False).index
        node = {name: len(labels) + min(rank, LABELLED) for rank, name in enumerate(names)}
        for name in names[:LABELLED]:
            area = f" · {areas[name]:,.0f} m²" if kind == "centre" else ""
            labels.append(theme.text(short(name)) + area)
            colours.append(colour[name] if kind == "centre" else theme.GREY)
        if len(names) > LABELLED:
            labels.append(counted(len(names) - LABELLED, f"other {kind}"))
            colours.append(theme.GREY)
        return node

    plants = column(pd.concat([inbound, direct]), "origin", "plant")
    centres = column(outbound, "origin", "centre")
    customers = column(pd.concat([outbound, direct]), "destination", "customer")
    ends = [(plants[f], centres[s], kg) for _, f, s, kg in inbound.to_numpy() if s in centres]
    ends += [(centres[s], customers[c], kg) for _, s, c, kg in outbound.to_numpy()]
    ends += [(plants[f], customers[c], kg) for _, f, c, kg in direct.to_numpy()]
    links = pd.DataFrame(ends, columns=["source", "target", "kg"])
    links = links.groupby(["source", "target"], as_index=False).sum()
    skips = links["source"].isin(plants.values()) & links["target"].isin(customers.values())
    key = "Plants, centres and customers. Widths show tonnes." + " Green: direct." * bool(
        skips.any()
    )
    fig = theme.figure(
        title,
        subtitle=noted(result.problem, key, note),
        height=HEIGHT,
    )
    return fig.add_sankey(
        node={"label": labels, "color": colours, "pad": 14, "line": {"width": 0}},
        link={
            "source": links["source"],
            "target": links["target"],
            "value": links["kg"] / 1000,
            "color": np.where(skips, "rgba(0, 158, 115, 0.4)", "rgba(138, 148, 158, 0.3)").tolist(),
        },
        valuesuffix=" t",
    )
