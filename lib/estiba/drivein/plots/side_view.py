"""The rack from the side, lane by lane, with each pallet coloured by its departure."""

import math
from collections.abc import Hashable, Iterable, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale, unlabel_rgb

from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.methods.bound import badly_placed
from estiba.drivein.problem import Place, Problem, clock, moment
from estiba.ui import theme

_SCALE = "Viridis_r"  # the workbook's own scale passes through grey, which here means "stays"
_EMPTY, _STAYS = "#F3F5F7", "#B9C1C9"
_WIDTH, _CELL = 720, 62  # pixels: for the whole rack, and the most for one place
_DRAWN, _NAMED_LANES = 20_000, 80  # the most places drawn, and the most lanes with a label


class SideView:
    """Where each place goes on the page. Lanes run left to right, with the aisle on their right."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        rack = problem.rack
        self.rack = rack[(rack.levels * rack.depth).cumsum() <= _DRAWN]
        area = int((self.rack.depth + 1) @ (self.rack.levels + 2))
        self.columns = max(int(self.rack.depth.max()) + 1, math.isqrt(int(2.5 * area)), 21)
        self.corner: dict[Hashable, tuple[int, int]] = {}
        lines: list[list[tuple[Hashable, int, int]]] = [[]]
        x = 0
        for lane, levels, depth in self.rack[["lane", "levels", "depth"]].values.tolist():
            if x + depth > self.columns:
                lines.append([])
                x = 0
            lines[-1].append((lane, x, levels))
            x += depth + 1
        self.rows = 0
        for line in reversed(lines):
            self.corner |= {lane: (x, self.rows) for lane, x, _ in line}
            self.rows += max(levels for _, _, levels in line) + 1
        self.columns = max(self.corner[n][0] + d for n, d in self.rack[["lane", "depth"]].values)
        self.cell = min(_CELL, _WIDTH / self.columns, 700 / self.rows)
        self.named = self.cell >= 44  # there is room for a pallet's name in its place

    def at(self, place: Place) -> tuple[int, int]:
        x, y = self.corner[place.lane]
        return x + place.position - 1, y + place.level - 1

    def figure(self, layout: pd.DataFrame, title: str, subtitle: str) -> go.Figure:
        """The empty places, the pallets of a layout, and a cross on those that must move."""
        if len(self.rack) < len(self.problem.rack):
            subtitle += f" Only the first {len(self.rack):,} lanes are drawn."
        fig = theme.figure(title, subtitle=subtitle, height=int(self.cell * self.rows) + 190)
        fig.update_layout(showlegend=True, legend_itemclick=False)
        self._axes(fig)
        pallets = self.problem.pallets.assign(due=clock(self.problem)[1]).set_index("pallet")
        drawn = layout[layout.lane.isin(self.rack.lane)]
        spots = {p: Place(*place) for p, *place in drawn.values.tolist()}
        facts = pallets.loc[list(spots)]

        back, front = np.full((2, self.rows, self.columns), np.nan)
        hover = np.full((self.rows, self.columns), "", dtype=object)
        for lane, levels, depth in self.rack[["lane", "levels", "depth"]].values.tolist():
            x, y = self.corner[lane]
            back[y : y + levels, x : x + depth] = 0
        for (name, place), leaves, due in zip(spots.items(), facts.leaves, facts.due, strict=True):
            x, y = self.at(place)
            back[y, x], front[y, x] = 1, due if due < math.inf else np.nan
            when = f"leaves at {moment(leaves)}" if due < math.inf else "stays"
            hover[y, x] = f"{theme.text(name)} {when}<br>{theme.text(place)}"
        gap = 3 if self.cell > 25 else 1 if self.cell > 5 else 0
        tiles = {"xgap": gap, "ygap": gap, "hoverongaps": False, "text": hover, "hoverinfo": "text"}
        greys = [(0, _EMPTY), (1, _STAYS)]
        fig.add_heatmap(z=back, zmin=0, zmax=1, colorscale=greys, showscale=False, **tiles)

        leaving = pallets[pallets.due < math.inf].sort_values("due")
        low, high = (leaving.due.min(), leaving.due.max()) if len(leaving) else (0, 1)
        high = max(high, low + 1e-6)
        if len(leaving):
            bar = self._colour_bar(leaving)
            fig.add_heatmap(z=front, zmin=low, zmax=high, colorscale=_SCALE, colorbar=bar, **tiles)
        if len(leaving) < len(pallets):
            marker = {"symbol": "square", "size": 12, "color": _STAYS}
            fig.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name="stays")
        if self.named and spots:
            self._labels(fig, spots, facts, (facts.due - low) / (high - low))
        self._crosses(fig, spots, facts.due.to_numpy())
        return fig

    def outline(self, fig: go.Figure, places: Iterable[Place], name: str, **line: object) -> None:
        corners = [(-0.47, -0.47), (0.47, -0.47), (0.47, 0.47), (-0.47, 0.47), (-0.47, -0.47)]
        xs: list[float | None] = []
        ys: list[float | None] = []
        for x, y in (self.at(place) for place in places if place.lane in self.corner):
            xs += [*(x + dx for dx, _ in corners), None]
            ys += [*(y + dy for _, dy in corners), None]
        if xs:
            line = {"width": 4 if self.cell > 25 else 2.5, **line}
            fig.add_scatter(x=xs, y=ys, mode="lines", line=line, name=name, hoverinfo="skip")

    def _axes(self, fig: go.Figure) -> None:
        plain = {"showgrid": False, "showline": False, "constrain": "domain", "tickvals": []}
        fig.update_xaxes(range=(-0.6, self.columns - 0.4), **plain)
        fig.update_yaxes(range=(-0.6, self.rows - 0.5), scaleanchor="x", **plain)
        fig.update_xaxes(
            title_text="position: 1 is the back, and the forklift enters from the right"
        )
        if len(self.rack) > _NAMED_LANES:
            return
        lanes = [
            (n, *self.corner[n], t, d) for n, t, d in self.rack[["lane", "levels", "depth"]].values
        ]
        word = "lane " if self.cell >= 30 else ""
        fig.add_scatter(
            x=[x + (depth - 1) / 2 for _, x, _, _, depth in lanes],
            y=[y + levels - 0.12 for _, _, y, levels, _ in lanes],
            text=[word + _short(name, int(self.cell * (d + 1) / 8)) for name, *_, d in lanes],
            mode="text",
            textfont_size=13 if self.cell >= 30 else 10,
            hoverinfo="skip",
            showlegend=False,
        )
        if self.cell >= 30:
            across = {x + k: k + 1 for _, x, y, _, depth in lanes if not y for k in range(depth)}
            up = {y + t: t + 1 for _, _, y, levels, _ in lanes for t in range(levels)}
            fig.update_xaxes(tickvals=list(across), ticktext=list(across.values()))
            fig.update_yaxes(tickvals=list(up), ticktext=list(up.values()), title_text="level")

    def _colour_bar(self, leaving: pd.DataFrame) -> dict[str, object]:
        marks = np.linspace(leaving.due.iloc[0], leaving.due.iloc[-1], 4)
        ticks = leaving.iloc[
            np.unique(np.searchsorted(leaving.due, marks).clip(0, len(leaving) - 1))
        ]
        words = [
            f"{time.day} {time:%b %H:%M}" if isinstance(time, pd.Timestamp) else moment(time)
            for time in ticks.leaves
        ]
        look = {"title": "leaves<br>&#160;", "thickness": 12, "outlinewidth": 0}
        return {"tickvals": ticks.due.tolist(), "ticktext": words, **look}

    def _labels(
        self, fig: go.Figure, spots: dict[Hashable, Place], facts: pd.DataFrame, shade: pd.Series
    ) -> None:
        words = [f"<b>{_short(name, int(self.cell / 9))}</b>" for name in spots]
        if facts.leaves.dtype.kind != "M":
            outs = ["stays" if pd.isna(t) else f"out {t:.4g}" for t in facts.leaves]
            words = [f"{word}<br>{out}" for word, out in zip(words, outs, strict=True)]
        ink = [theme.INK if s == math.inf or _is_light(s) else "white" for s in shade]
        x, y = zip(*map(self.at, spots.values()), strict=True)
        font = {"color": ink, "size": 12}
        fig.add_scatter(
            x=x, y=y, text=words, mode="text", textfont=font, hoverinfo="skip", showlegend=False
        )

    def _crosses(self, fig: go.Figure, spots: dict[Hashable, Place], due: np.ndarray) -> None:
        levels, depth = self.rack.levels.to_numpy(), self.rack.depth.to_numpy()
        floor = dict(zip(self.rack.lane, np.cumsum(levels) - levels, strict=True))
        places: Sequence[Place] = list(spots.values())
        stock = sorted((s.position, p, floor[s.lane] + s.level - 1) for p, s in enumerate(places))
        decisions = np.array(stock, dtype=np.int64).reshape(-1, 3)[:, 1:]
        now = Schedule.from_times(levels, depth, np.full(len(due), -np.inf), due, decisions)
        bad = np.array([self.at(places[p]) for p in np.flatnonzero(badly_placed(now)).tolist()])
        if len(bad):
            bad = bad + 0.3 * self.named
            edge = {"color": "white", "width": 1 if self.cell > 10 else 0}
            size = min(12, self.cell * 0.6)
            fig.add_scatter(
                x=bad[:, 0],
                y=bad[:, 1],
                mode="markers",
                marker={"symbol": "x", "size": size, "color": theme.RED, "line": edge},
                name="will have to be lifted",
                hoverinfo="skip",
            )


def _short(name: Hashable, letters: int) -> str:
    word = str(name)
    return theme.text(word if len(word) <= max(letters, 3) else "…" + word[-max(letters - 1, 2) :])


def _is_light(shade: float) -> bool:
    red, green, blue = unlabel_rgb(sample_colorscale(_SCALE, float(shade))[0])
    return bool(0.3 * red + 0.59 * green + 0.11 * blue > 135)
