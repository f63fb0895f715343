"""The two ways to draw a plan: on maps, and as a flow chart."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from estiba.network.plots.labels import (
    LABELLED,
    counted,
    marker_sizes,
    noted,
    short,
    site_colours,
)
from estiba.network.plots.maps import HEIGHT, Map, Point
from estiba.network.result import Result
from estiba.ui import theme


class Drawing:
    """What the two maps of a plan share: places, colours, sizes and one scale for the lines."""

    def __init__(
        self, at: dict[str, dict[Any, Point]], areas: pd.Series, colour: dict[Any, str], kg: float
    ) -> None:
        self.plant, self.site, self.customer = at["plant"], at["site"], at["customer"]
        self.areas, self.colour, self.pixels_per_kg = areas, colour, 7 / kg
        sizes = marker_sizes(areas, 24 if len(areas) <= 8 else 15)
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
            on.label(self.plant[f], [short(f), f"{tonnes:,.0f} t"], self.size.get(f, 13))
        for site, size in self.size.items() if len(sent) + len(self.size) <= LABELLED else ():
            if site not in sent.index:
                on.label(self.site[site], [short(site)], size)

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
            on.label(self.site[site], [short(site), f"{area:,.0f} m²"], self.size[site], bold=True)
        for customer in served if few else ():
            if customer not in self.size:
                on.label(self.customer[customer], [short(customer)], 11)

    def _centres(self, on: Map) -> None:
        hover = [f"{theme.text(site)}: {area:,.0f} m²" for site, area in self.areas.items()]
        points, colours = [self.site[s] for s in self.size], [self.colour[s] for s in self.size]
        on.markers(points, list(self.size.values()), hover, symbol="square", color=colours)


def flow_chart(
    result: Result, inbound: pd.DataFrame, outbound: pd.DataFrame, title: str, note: str
) -> go.Figure:
    """Plants, centres and customers in three columns. A long column shares its last node."""
    areas = result.sites.set_index("site")["area"]
    colour = site_colours(result.problem, areas.index)
    labels: list[str] = []
    colours: list[str] = []

    def column(flows: pd.DataFrame, end: str, kind: str) -> dict[Any, int]:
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

    plants = column(inbound, "origin", "plant")
    centres = column(outbound, "origin", "centre")
    customers = column(outbound, "destination", "customer")
    ends = [(plants[f], centres[s], kg) for _, f, s, kg in inbound.to_numpy() if s in centres]
    ends += [(centres[s], customers[c], kg) for _, s, c, kg in outbound.to_numpy()]
    links = pd.DataFrame(ends, columns=["source", "target", "kg"])
    links = links.groupby(["source", "target"], as_index=False).sum()
    fig = theme.figure(
        title,
        subtitle=noted(result.problem, "Plants, centres and customers. Widths show tonnes.", note),
        height=HEIGHT,
    )
    return fig.add_sankey(
        node={"label": labels, "color": colours, "pad": 14, "line": {"width": 0}},
        link={
            "source": links["source"],
            "target": links["target"],
            "value": links["kg"] / 1000,
            "color": "rgba(138, 148, 158, 0.3)",
        },
        valuesuffix=" t",
    )
