"""A front to click on, with the chosen plan's rack below it."""

import math
from typing import Any

import ipywidgets as w
import plotly.graph_objects as go

from estiba.core.run import pick
from estiba.slotting.plots.fronts import PAIRS, front, front_3d
from estiba.slotting.plots.layouts import plan
from estiba.slotting.plots.maps import ACROSS
from estiba.slotting.result import Result
from estiba.ui import theme
from estiba.ui.panels import FigureView, Panel

# Both figures together fit the screen of a laptop.
FRONT_HEIGHT = {"pairs": 290, "3d": 325}
RACK_FRAME, RACK_ROW = 70, 190


def browse(result: Result, view: str = "pairs", *, title: str = "", note: str = "") -> Panel:
    """Draw the front so that a click on a point draws that plan's rack below it.

    Args:
        result: What ``solve`` gave.
        view: "pairs" for two objectives at a time, or "3d".
        title: A title in place of the front's own.
        note: Added to the subtitle, to say where the data comes from.

    Returns:
        A panel. Its ``row`` is the row last clicked, for ``result.select(panel.row)``.
    """
    still = pick(view, {"pairs": front, "3d": front_3d})(result, title=title, note=note)
    return _Browser(result, still, FRONT_HEIGHT[view])


class _Browser(Panel):
    def __init__(self, result: Result, still: go.Figure, height: int) -> None:
        self.result = result
        self.front, self.rack, self.words = go.FigureWidget(still), FigureView(), w.HTML()
        caption = "Run this cell, then click a point to see its rack."
        super().__init__([self.front, self.words, self.rack], figure=still, caption=caption)
        # A widget drawn off screen falls back on 700 pixels, and never grows.
        self.front.update_layout(hovermode="closest", width=840, height=height)
        self.front.update_layout(title_y=1 - 28 / height)
        if still.data[0].type == "scatter3d":  # leave room under the scene for its axis titles
            self.front.update_layout(margin={"t": 55, "b": 0}, scene_camera_center_z=-0.35)
        for points in self.front.select_traces({"name": "plans"}):
            points.on_click(self._clicked)
        self._show(result.row)

    def _clicked(self, _trace: Any, points: Any, _state: Any) -> None:
        # Every trace hears every click, and in 3D a click repeats while the button is down.
        if points.point_inds and points.point_inds[0] != self.row:
            self._show(points.point_inds[0])

    def _show(self, row: int) -> None:
        self.row = row
        point = self.result.front.iloc[row]
        with self.front.batch_update():
            for ring, (x, y) in zip(
                self.front.select_traces({"name": "ring"}), PAIRS, strict=False
            ):
                ring.x, ring.y = [point[x]], [point[y]]
        rack = plan(self.result, row)
        title = rack.layout.title.text.partition("<br>")[0]
        levels = len(rack.layout.annotations)  # each map has a heading
        height = RACK_FRAME + RACK_ROW * math.ceil(levels / ACROSS)
        self.rack.show(theme.style(rack, title, height=height, title_font_size=15))
        self.words.value = (
            f'<span role="status">Click a point to see its rack. This is row <b>{row}</b>.</span>'
        )
