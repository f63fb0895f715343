"""A map on plain axes, over bundled outlines, so that it draws with no internet connection."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cache

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from estiba import tables
from estiba.files import data_folder
from estiba.network.problem import Problem
from estiba.ui import theme

Point = tuple[float, float]  # lon, lat

HEIGHT = 430  # with a panel's controls, this fits a screen of 1366 × 768
PIXELS = (440, 335)  # about what one map gets, in a figure of that height on a laptop
SEA, LAND, COAST = "#EAF3F9", "#FBFAF6", "#B9C2CA"
SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))


def located(problem: Problem, kind: str) -> dict[Hashable, Point]:
    """Where each plant, site or customer is. A namesake of another kind lends its coordinates."""
    places: dict[Hashable, Point] = {}
    for other in sorted(("site", "plant", "customer"), key=lambda name: name == kind):
        rows = tables.filled(problem, f"{other}s").dropna(subset=["lat", "lon"])
        places.update(zip(rows[other], zip(rows["lon"], rows["lat"], strict=True), strict=True))
    return places


class Map:
    """One of `count` maps side by side, all showing the same `points`."""

    def __init__(
        self, fig: go.Figure, points: Iterable[Point], heading: str, index: int = 0, count: int = 1
    ) -> None:
        self.fig = fig
        suffix = str(index + 1) if index else ""
        self.axes = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
        corners = np.array(list(points))
        low, high = corners.min(axis=0), corners.max(axis=0)
        middle, squeeze = (low + high) / 2, max(math.cos(math.radians(low[1] + high[1]) / 2), 0.2)
        span = np.maximum(high - low, 0.05) * (squeeze, 1) * (1.6, 1.16)
        self.scale = float((PIXELS / span).min()) * np.array([squeeze, 1])  # pixels a degree
        half = PIXELS / self.scale / 2
        self._taken: list[tuple[np.ndarray, np.ndarray, float]] = []  # middle, half size, weight

        bare: dict[str, object] = {
            "showgrid": False,
            "showticklabels": False,
            "showline": True,
            "mirror": True,
        }
        # Otherwise plotly keeps the scale by widening the view, and never narrows it again.
        bare["constrain"] = "domain"
        width = (1 + 0.015) / count
        across = {"domain": [index * width, min((index + 1) * width - 0.015, 1)]}
        ranges = np.array([middle - half, middle + half]).T.tolist()
        fig.layout[f"xaxis{suffix}"] = {
            **bare,
            **across,
            "range": ranges[0],
            "anchor": f"y{suffix}",
        }
        fig.layout[f"yaxis{suffix}"] = {
            **bare,
            "range": ranges[1],
            "anchor": f"x{suffix}",
            "scaleanchor": f"x{suffix}",
            "scaleratio": 1 / squeeze,
        }
        fig.layout.plot_bgcolor = SEA
        coast = _outlines_in(middle - 1.5 * half, middle + 1.5 * half)
        line = {"color": COAST, "width": 1}
        self._add(*coast.T, mode="lines", fill="toself", fillcolor=LAND, line=line)
        fig.add_annotation(
            text=f"<b>{heading}</b>",
            xref=f"x{suffix} domain",
            yref=f"y{suffix} domain",
            x=0,
            y=1,
            yanchor="bottom",
            showarrow=False,
        )

    def lines(self, routes: Iterable[tuple[Point, Point, float, str]], dash: str = "solid") -> None:
        """Draw (from, to, width in pixels, colour), with one trace for each width and colour."""
        groups: dict[tuple[float, str], list[Point]] = defaultdict(list)
        for start, end, width, colour in routes:
            groups[max(round(width * 2) / 2, 1), colour] += [start, end, (np.nan, np.nan)]
            if len(self._taken) < 1000:
                along = np.linspace(start, end, 12) * self.scale
                self._taken += [(point, np.array([3, 3]), 0.3) for point in along]
        for (width, colour), points in groups.items():
            line = {"width": width, "color": colour, "dash": dash}
            self._add(*np.array(points).T, mode="lines", line=line, opacity=0.65)

    def markers(
        self,
        points: Sequence[Point],
        sizes: float | Sequence[float] | np.ndarray,
        hover: Sequence[str],
        **marker: object,
    ) -> None:
        """Draw a marker at each point, with a size in pixels."""
        sizes = np.broadcast_to(sizes, len(points))
        marker = {"size": sizes, "opacity": 1, "line": {"color": "white", "width": 1}, **marker}
        lon, lat = np.reshape(points, (-1, 2)).T
        self._add(lon, lat, mode="markers", marker=marker, hovertext=list(hover), hoverinfo="text")
        for point, size in zip(points, sizes, strict=True):
            self._taken.append((point * self.scale, np.array([size, size]) / 2, 3))

    def label(
        self, point: Point, lines: Sequence[str], size: float = 10, bold: bool = False
    ) -> None:
        """Write beside a marker of this size, on the side where the text hides least."""
        half = np.array([3.2 * len(" ".join(lines)) + 3, 7])
        middles, halves, weights = map(np.array, zip(*self._taken, strict=True))
        here = point * self.scale

        def shift(side: tuple[int, int]) -> np.ndarray:
            return np.asarray(side * (half + size / 2 + (-1 if all(side) else 3)))

        def hidden(side: tuple[int, int]) -> float:
            overlap = halves + half - np.abs(middles - here - shift(side))
            overlap = np.clip(overlap, 0, 2 * np.minimum(halves, half))
            return float(overlap.prod(axis=1) @ weights)

        best = shift(min(SIDES, key=hidden))
        self._taken.append((here + best, half, 3))
        first, *rest = map(theme.text, lines)
        self.fig.add_annotation(
            text=" ".join([f"<b>{first}</b>", *rest]) if bold else " · ".join([first, *rest]),
            x=point[0],
            y=point[1],
            xref=self.axes["xaxis"],
            yref=self.axes["yaxis"],
            xshift=best[0],
            yshift=best[1],
            showarrow=False,
            font={"size": 12, "shadow": "0 0 3px white, 0 0 3px white, 0 0 3px white"},
        )

    def _add(self, lon: np.ndarray, lat: np.ndarray, **trace: object) -> None:
        trace = {"hoverinfo": "skip", "showlegend": False, **self.axes, **trace}
        self.fig.add_scatter(x=lon.astype("float32"), y=lat.astype("float32"), **trace)


@cache
def _outlines() -> list[np.ndarray]:
    points = pd.read_csv(data_folder("network") / "map" / "outlines.csv")
    starts = np.flatnonzero(points["outline"].diff().fillna(0))
    return np.split(points[["lon", "lat"]].to_numpy(), starts)


def _outlines_in(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The outlines that a box touches, as one list of points with a gap after each."""
    gap = np.full((1, 2), np.nan)
    seen = [ring for ring in _outlines() if ((ring.max(0) > low) & (ring.min(0) < high)).all()]
    return np.vstack([part for ring in seen for part in (ring, gap)] or [gap])
