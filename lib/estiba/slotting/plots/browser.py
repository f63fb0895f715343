"""A front to click on, with the chosen plan's rack below it."""

import math

import ipywidgets as w
import plotly.graph_objects as go

from estiba.core.run import pick
from estiba.slotting.plots.fronts import PAIRS, front, front_3d
from estiba.slotting.plots.layouts import plan
from estiba.slotting.plots.maps import ACROSS
from estiba.slotting.result import Result
from estiba.ui import theme
from estiba.ui.panels import Panel
from estiba.ui.view import FigureView

# Both figures together fit the screen of a laptop.
FRONT_HEIGHT = {"pairs": 290, "3d": 325}
RACK_FRAME = 70
RACK_ROW = 190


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
        self.front = FigureView()
        self.rack = FigureView()
        self.words = w.HTML()
        caption = "Run this cell, then click a point to see its rack."
        super().__init__([self.front, self.words, self.rack], figure=still, caption=caption)
        # With `uirevision`, moving the ring keeps the reader's zoom.
        self._points = still.update_layout(
            hovermode="closest", height=height, title_y=1 - 28 / height, uirevision="kept"
        )
        if still.data[0].type == "scatter3d":  # leave room under the scene for its axis titles
            self._points.update_layout(margin={"t": 55, "b": 0}, scene_camera_center_z=-0.35)
        self.front._on_click(self._clicked)
        self._show(result.row)

    def _clicked(self, trace: str | None, row: int) -> None:
        if trace == "plans":
            self._show(row)

    def _show(self, row: int) -> None:
        self.row = row
        point = self.result.front.iloc[row]
        rings = self._points.select_traces({"name": "ring"})
        for ring, (x, y) in zip(rings, PAIRS, strict=False):
            ring.update(x=[point[x]], y=[point[y]])
        self.front.show(self._points)
        rack = plan(self.result, row)
        title = rack.layout.title.text.partition("<br>")[0]
        levels = len(rack.layout.annotations)  # each map has a heading
        height = RACK_FRAME + RACK_ROW * math.ceil(levels / ACROSS)
        self.rack.show(theme.style(rack, title, height=height, title_font_size=15))
        self.words.value = (
            f'<span role="status">Click a point to see its rack. This is row <b>{row}</b>.</span>'
        )
