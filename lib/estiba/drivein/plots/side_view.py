"""The rack from the side, lane by lane, with each pallet coloured by its departure."""

import math
from collections.abc import Hashable, Iterable, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale, unlabel_rgb

from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.methods.bound import badly_placed
from estiba.drivein.problem import Place, Problem, moment, on_call
from estiba.drivein.result import departures
from estiba.ui import theme

_SCALE = "Viridis_r"  # the workbook's own scale passes through grey, which here means "stays"
_EMPTY, _STAYS = "#F3F5F7", "#B9C1C9"
_WIDTH, _HEIGHT, _CELL = 760, 240, 62  # pixels: for the whole rack, and the most for one place
_WHOLE, _SAMPLE = 1100, 360  # places, with the gaps: the most drawn of a whole rack, and of a part


class SideView:
    """Where each place goes on the page. Lanes run left to right, with the aisle on their right.

    If not all the lanes can be read at once, those `first` in a list are drawn, for reason `why`.
    """

    def __init__(
        self, problem: Problem, moves: pd.DataFrame, first: Iterable[Hashable], why: str
    ) -> None:
        rack, self.pallets = problem.rack, _pallets(problem, moves)
        rank = rack.lane.map({lane: n for n, lane in enumerate(first)})
        rack = rack.loc[rank.sort_values(kind="stable").index]
        room = ((rack.depth + 1) * (rack.levels + 1)).cumsum()
        fits = room <= (_WHOLE if room.max() <= _WHOLE else _SAMPLE)
        self.rack = rack.head(max(1, fits.sum())).sort_index()
        self.which = f" The {len(self.rack)} lanes {why}, of {len(rack):,}." * (not fits.all())
        area = int((self.rack.depth + 1) @ (self.rack.levels + 2))
        self.columns = max(int(self.rack.depth.max()) + 1, math.isqrt(int(2.9 * area)), 21)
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
        self.cell = min(_CELL, _WIDTH / self.columns, max(_HEIGHT / self.rows, 8))
        self.named = self.cell >= 44  # there is room for a pallet's name in its place

    def at(self, place: Place) -> tuple[int, int]:
        x, y = self.corner[place.lane]
        return x + place.position - 1, y + place.level - 1

    def figure(self, layout: pd.DataFrame, title: str, subtitle: str) -> go.Figure:
        """The empty places, the pallets of a layout, and a cross on those that must move."""
        height = int(self.cell * self.rows) + 190
        fig = theme.figure(title, subtitle=subtitle.rstrip() + self.which, height=height)
        fig.update_layout(showlegend=True, legend_itemclick=False)
        self._axes(fig)
        pallets, drawn = self.pallets, layout[layout.lane.isin(self.rack.lane)]
        spots = {p: Place(*place) for p, *place in drawn.values.tolist()}
        facts = pallets.loc[list(spots)]

        back, front = np.full((2, self.rows, self.columns), np.nan)
        hover = np.full((self.rows, self.columns), "", dtype=object)
        for lane, levels, depth in self.rack[["lane", "levels", "depth"]].values.tolist():
            x, y = self.corner[lane]
            back[y : y + levels, x : x + depth] = 0
        for (name, place), (_, fact) in zip(spots.items(), facts.iterrows(), strict=True):
            x, y = self.at(place)
            back[y, x], front[y, x] = 1, fact.due if fact.due < math.inf else np.nan
            when = f"leaves at {moment(fact.leaves)}" if fact.due < math.inf else "stays"
            lines = [f"{name} {'may serve an order' if fact.open else when}", place]
            lines += [f"{k} {fact[k]}" for k in ("product", "lot") if pd.notna(fact.get(k))]
            hover[y, x] = "<br>".join(map(theme.text, lines))
        gap = 3 if self.cell > 25 else 1 if self.cell > 5 else 0
        tiles = {"xgap": gap, "ygap": gap, "hoverongaps": False, "text": hover, "hoverinfo": "text"}
        greys = [(0, _EMPTY), (1, _STAYS)]
        fig.add_heatmap(z=back, zmin=0, zmax=1, colorscale=greys, showscale=False, **tiles)

        leaving = pallets[pallets.due < math.inf].sort_values("due")
        low, high = (leaving.due.min(), leaving.due.max()) if len(leaving) else (0, 1)
        high = high if high > low else low + 1
        if len(leaving):
            bar = self._colour_bar(leaving)
            fig.add_heatmap(z=front, zmin=low, zmax=high, colorscale=_SCALE, colorbar=bar, **tiles)
        if len(leaving) < len(pallets):
            marker = {"symbol": "square", "size": 12, "color": _STAYS}
            name = "stays" + ", or may serve an order" * bool(pallets.open.any())
            fig.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name=name)
        if self.named and spots:
            self._labels(fig, spots, facts, (facts.due - low) / (high - low))
        self._crosses(fig, spots, facts)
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
        lanes = [
            (n, *self.corner[n], t, d) for n, t, d in self.rack[["lane", "levels", "depth"]].values
        ]
        word = "lane " if self.cell >= 30 else ""
        fig.add_scatter(
            x=[x + (depth - 1) / 2 for _, x, _, _, depth in lanes],
            y=[y + levels - 0.12 for _, _, y, levels, _ in lanes],
            text=[word + _short(name, int(self.cell * (d + 1) / 8)) for name, *_, d in lanes],
            name="lanes",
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
            outs = np.where(facts.open, "on call", outs).tolist()
            words = [f"{word}<br>{out}" for word, out in zip(words, outs, strict=True)]
        ink = [theme.INK if s == math.inf or _is_light(s) else "white" for s in shade]
        x, y = zip(*map(self.at, spots.values()), strict=True)
        font = {"color": ink, "size": 12}
        fig.add_scatter(
            x=x, y=y, text=words, mode="text", textfont=font, hoverinfo="skip", showlegend=False
        )

    def _crosses(self, fig: go.Figure, spots: dict[Hashable, Place], facts: pd.DataFrame) -> None:
        due = facts.due.to_numpy()
        levels, depth = self.rack.levels.to_numpy(), self.rack.depth.to_numpy()
        floor = dict(zip(self.rack.lane, np.cumsum(levels) - levels, strict=True))
        places: Sequence[Place] = list(spots.values())
        stock = sorted((s.position, p, floor[s.lane] + s.level - 1) for p, s in enumerate(places))
        decisions = np.array(stock, dtype=np.int64).reshape(-1, 3)[:, 1:]
        now = Schedule.from_times(levels, depth, np.full(len(due), -np.inf), due, decisions)
        certain = np.flatnonzero(badly_placed(now) & ~facts.open.to_numpy())
        bad = np.array([self.at(places[p]) for p in certain.tolist()])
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


def _pallets(problem: Problem, moves: pd.DataFrame) -> pd.DataFrame:
    """Each pallet's departure under some moves: `leaves`, and as a number `due`.

    It is `open` if it may yet serve an order that the moves have not served.
    """
    pallets, times = problem.pallets, departures(problem, moves)
    leaves, free = pallets.leaves, on_call(problem)
    if free.any() and len(times):
        served = pallets.pallet.map(times.groupby(moves.pallet, sort=False).first())
        leaves = served if leaves.isna().all() else leaves.fillna(served)
    due = (leaves - leaves.min()).dt.total_seconds() if leaves.dtype.kind == "M" else leaves
    unserved = leaves[free].count() < problem.orders.quantity.sum()
    return pallets.assign(
        leaves=leaves, due=due.astype(float).fillna(math.inf), open=free & leaves.isna() & unserved
    ).set_index("pallet")


def _short(name: Hashable, letters: int) -> str:
    word = str(name)
    return theme.text(word if len(word) <= max(letters, 3) else "…" + word[-max(letters - 1, 2) :])


def _is_light(shade: float) -> bool:
    red, green, blue = unlabel_rgb(sample_colorscale(_SCALE, float(shade))[0])
    return bool(0.3 * red + 0.59 * green + 0.11 * blue > 135)
