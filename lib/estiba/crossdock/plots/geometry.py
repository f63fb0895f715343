"""The geometry of the floor diagram."""

from itertools import groupby
from math import ceil
from typing import Any

import numpy as np
import plotly.graph_objects as go

from estiba.crossdock.problem import Problem
from estiba.ui import theme

_ROWS = 11  # storage locations in one column of the floor
_WIDE, _TALL = 0.85, 0.36  # half a box, at most: the floor is 10 wide, and its rows are 1 apart


class Layout:
    """Places for doors and locations, from the distances alone: the tables have no coordinates."""

    def __init__(self, problem: Problem) -> None:
        order = list(dict.fromkeys(problem.distances.door))
        sides = [set(problem.arrivals.door), set(problem.departures.door)]
        doors = [[d for d in order if d in side] for side in sides]
        metres = {(r.door, r.location): r.metres for r in problem.distances.itertuples()}
        kind = dict(zip(problem.locations.location, problem.locations.kind, strict=True))
        storage = [a for a in kind if kind[a] == "storage"]
        self.bays = [a for a in kind if kind[a] == "door"]

        def depth(a: Any) -> float:
            """How much further a location is from the inbound doors than from the outbound."""
            to_in, to_out = (
                np.mean([metres[d, a] for d in side if (d, a) in metres] or 0) for side in doors
            )
            return round(float(to_in - to_out), 1)

        columns = _columns({a: depth(a) for a in storage})
        self.rows = max(*map(len, columns), len(self.bays), *map(len, doors), 2)
        self.small = len(columns) == 1 and self.rows <= 7
        self.half = min(_WIDE, 1.7 / len(columns))
        self.place: dict[Any, tuple[float, float]] = {}
        for c, group in enumerate(columns):
            x = 3.7 if len(columns) == 1 else 1.5 + 5.2 * (c + 0.5) / len(columns)
            self.place |= dict(zip(group, self._column(x, len(group)), strict=True))
        self.place |= dict(zip(self.bays, self._column(7.5, len(self.bays)), strict=True))
        self.doors = [
            dict(zip(names, self._column(x, len(names)), strict=True))
            for x, names in zip((0, 10), doors, strict=True)
        ]

    def _column(self, x: float, count: int) -> list[tuple[float, float]]:
        pitch = 1.0 if self.small or 0 < x < 7 else min(2.0, self.rows / max(count, 1))
        return [(x, pitch * (i - (count - 1) / 2)) for i in range(count)]

    def figure(self, title: str, subtitle: str) -> go.Figure:
        height = int(np.clip(130 + self.rows * (110 if self.small else 60), 340, 760))
        fig = theme.figure(title, subtitle=subtitle, height=height, showlegend=False)
        edge = self.rows / 2
        fig.add_shape(type="rect", x0=0, x1=10, y0=-edge, y1=edge, layer="below",
                      fillcolor="#F7F9FA", line={"color": theme.GREY, "width": 1})  # fmt: skip
        heads = {
            0: "Inbound",
            4.1 - 0.4 * self.small: "Storage",
            7.5: "Door locations",
            10: "Outbound",
        }
        fig.add_scatter(x=list(heads), y=[-edge - 0.06 * self.rows] * 4, text=list(heads.values()),
                        mode="text", textfont_color="#5B6670", hoverinfo="skip")  # fmt: skip
        fig.update_xaxes(visible=False, range=[-0.7, 10.7])
        return fig.update_yaxes(visible=False, range=[edge + 0.05, -edge - 0.12 * self.rows])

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

    def boxes(self, fig: go.Figure, contents: dict[Any, str], colours: dict[Any, str]) -> None:
        """Draw the doors and locations, on top of the routes."""
        items = [(a, xy, self._half(a), _TALL * 0.8) for a, xy in self.place.items()]
        items += [(d, xy, 0.45, 0.2) for side in self.doors for d, xy in side.items()]
        traces, words, hovers = [], [], []
        for i, (name, (x, y), wide, tall) in enumerate(items):
            is_door = i >= len(self.place)
            edge = theme.INK if is_door else colours.get(name, theme.GREY)
            fill = theme.PALE if is_door else theme.tint(edge, 0.3) if name in colours else "white"
            traces.append(go.Scatter(
                x=[x - wide, x + wide, x + wide, x - wide, x - wide],
                y=[y - tall, y - tall, y + tall, y + tall, y - tall],
                mode="lines", fill="toself", fillcolor=fill, line={"color": edge, "width": 1.5},
                hoverinfo="skip",
            ))  # fmt: skip
            inside = "" if is_door else contents.get(name, "")
            hovers.append(inside)
            words.append(
                f"<b>{theme.text(name)}</b>" + f"<br>{inside}" * bool(inside and self.small)
            )
        xs, ys = zip(*(xy for _, xy, _, _ in items), strict=True)
        size = 13 if self.small else 10
        names = go.Scatter(x=xs, y=ys, text=words, mode="text", textfont_size=size)
        names.update(hovertext=hovers, hoverinfo=["text" if held else "skip" for held in hovers])
        fig.add_traces([*traces, names])

    def _half(self, location: Any) -> float:
        return 0.55 if location in self.bays else self.half * 0.8


def _columns(depth: dict[Any, float]) -> list[list[Any]]:
    """Storage from the inbound wall to the outbound: as a grid if the depths make one."""
    if len(depth) <= 7:
        return [list(depth)]
    ordered = sorted(depth, key=depth.__getitem__)
    grid = [list(group) for _, group in groupby(ordered, depth.__getitem__)]
    if len(grid) <= len(depth) / 2 and max(map(len, grid)) <= 2 * _ROWS:
        return grid
    rows = ceil(len(depth) / ceil(len(depth) / _ROWS))
    return [ordered[i : i + rows] for i in range(0, len(ordered), rows)]
