"""The geometry of the floor diagram."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from estiba.crossdock.plots.style import HEIGHT, colours
from estiba.crossdock.problem import Problem
from estiba.ui import theme

_FEW = 6  # doors or locations in a column, up to which each route is drawn
_STORAGE, _BAYS = 3.7, 7.5  # where they stand on a small floor, which is 10 wide
GRID, _GRID_BAYS = (0.8, 8.3), 8.9  # and on a large one


class Layout:
    """Places for doors and locations, from the distances alone: the tables have no coordinates."""

    def __init__(self, problem: Problem) -> None:
        routes, places = problem.distances, problem.locations
        sides = [set(problem.arrivals.door), set(problem.departures.door)]
        doors = [[d for d in dict.fromkeys(routes.door) if d in side] for side in sides]
        self.storage = places.location[places.kind == "storage"].tolist()
        self.bays = places.location[places.kind == "door"].tolist()
        self.rows = max(len(self.storage), len(self.bays), *map(len, doors), 2)
        self.small = self.rows <= _FEW and bool(colours(problem))
        self.place = self._column(_BAYS if self.small else _GRID_BAYS, self.bays)
        self.doors = [self._column(0, doors[0]), self._column(10, doors[1])]
        if self.small:
            self.place |= self._column(_STORAGE, self.storage)

    def _column(self, x: float, names: list[Any]) -> dict[Any, tuple[float, float]]:
        pitch = 1.0 if self.small else self.rows / max(len(names), 1)
        return {name: (x, pitch * (i - (len(names) - 1) / 2)) for i, name in enumerate(names)}

    def figure(self, title: str, subtitle: str) -> go.Figure:
        height = int(np.clip(130 + self.rows * 110, 340, HEIGHT))
        fig = theme.figure(title, subtitle=subtitle, height=height, showlegend=not self.small)
        edge = self.rows / 2
        fig.add_shape(type="rect", x0=0, x1=10, y0=-edge, y1=edge, layer="below",
                      fillcolor="#F7F9FA" if self.small else "white",
                      line={"color": theme.GREY, "width": 1})  # fmt: skip
        middle = [_STORAGE, _BAYS] if self.small else [sum(GRID) / 2, _GRID_BAYS - 0.2]
        heads = ["Inbound", "Storage", "Door locations" * bool(self.bays), "Outbound"]
        fig.add_scatter(x=[0, *middle, 10], y=[-edge - 0.06 * self.rows] * 4, text=heads,
                        mode="text", textfont={"color": "#5B6670", "size": 12}, hoverinfo="skip",
                        showlegend=False)  # fmt: skip
        fig.update_xaxes(visible=False, range=[-0.7, 10.7])
        return fig.update_yaxes(visible=False, range=[edge * 1.02, -edge - 0.12 * self.rows])

    def lane(self, side: int, door: Any, location: Any) -> tuple[Any, ...]:
        """The same for routes that run straight along the same line."""
        if side == 0 and location in self.bays:
            return "from door", door
        if side == 1 and location not in self.bays:
            return "from storage", location
        return "alone", door, location

    def path(
        self, side: int, door: Any, location: Any, k: int, of: int
    ) -> tuple[np.ndarray, np.ndarray, int]:
        """The k-th route of a lane, and which of its points carries its label.

        Storage rows and door rows alternate, so a long route runs straight and turns at the end.
        """
        (_, y_door), (x, y), edge = (
            self.doors[side][door],
            self.place[location],
            self._half(location),
        )
        xs = np.linspace(0.45, x - edge, 41) if side == 0 else np.linspace(x + edge, 9.55, 41)
        straight, label = {
            "from door": (0.66, 14 + 6 * k),
            "from storage": (0.74, 3 + 5 * k),
            "alone": (0, 13 if side else 28),
        }[self.lane(side, door, location)[0]]
        bend = np.clip((np.linspace(0, 1, 41) - straight) / (1 - straight), 0, 1)
        start, end = (y, y_door) if side else (y_door, y)
        aside = 0.13 * (k - (of - 1) / 2)
        return xs, start + aside + (end - start) * bend**2 * (3 - 2 * bend), min(label, 40)

    def boxes(self, fig: go.Figure, contents: dict[Any, str], shades: dict[Any, str]) -> go.Figure:
        """Draw a small floor's doors and locations, on top of the routes."""
        items = [(a, xy, self._half(a), 0.1 + 0.055 * self.rows) for a, xy in self.place.items()]
        items += [(d, xy, 0.45, 0.2) for side in self.doors for d, xy in side.items()]
        traces, words = [], []
        for i, (name, (x, y), wide, tall) in enumerate(items):
            is_door = i >= len(self.place)
            edge = theme.INK if is_door else shades.get(name, theme.GREY)
            fill = theme.PALE if is_door else theme.tint(edge, 0.3) if name in shades else "white"
            traces.append(go.Scatter(
                x=[x - wide, x + wide, x + wide, x - wide, x - wide],
                y=[y - tall, y - tall, y + tall, y + tall, y - tall],
                mode="lines", fill="toself", fillcolor=fill, line={"color": edge, "width": 1.5},
                hoverinfo="skip",
            ))  # fmt: skip
            inside = "" if is_door else contents.get(name, "")
            words.append(f"<b>{theme.text(name)}</b>" + f"<br>{inside}" * bool(inside))
        xs, ys = zip(*(xy for _, xy, _, _ in items), strict=True)
        return fig.add_traces(
            [*traces, go.Scatter(x=xs, y=ys, text=words, mode="text", hoverinfo="skip")]
        )

    def _half(self, location: Any) -> float:
        return 0.55 if location in self.bays else 0.68
