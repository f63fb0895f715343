"""A place for a figure that changes."""

import gzip
import json
from collections.abc import Callable
from functools import cache
from pathlib import Path

import ipywidgets as w
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from estiba.ui.pages import Plain, plain
from estiba.ui.scripts import Script, module


class FigureView(w.Box):
    """A place for one figure inside a panel. It keeps its height, so the page doesn't jump.

    Args:
        traits: Passed on to ``ipywidgets.Box``, such as ``layout``.
    """

    def __init__(self, **traits: object) -> None:
        super().__init__(**traits)
        self._figure = w.Text()
        self._clicked = w.Text()
        self.children = [_Drawing(figure=self._figure, clicked=self._clicked, library=_library())]
        self.add_class("estiba-view")

    def show(self, figure: go.Figure | Plain | None) -> None:
        """Replace the figure.

        Args:
            figure: A plotly figure, or None to leave the place empty.
        """
        if figure is None:
            self._figure.value = ""
            self.layout.min_height = None
            return
        drawn = plain(figure)
        self.layout.min_height = f"{drawn['layout'].get('height', 450)}px"
        self._figure.value = json.dumps(drawn, separators=(",", ":"))

    @property
    def _shown(self) -> Plain | None:
        """The figure that the browser was last sent."""
        return json.loads(self._figure.value or "null")

    def _on_click(self, react: Callable[[str | None, int], object]) -> None:
        """Call ``react`` with a trace's name and a point's number, when another one is clicked."""
        self._clicked.observe(lambda change: react(*json.loads(change.new)), "value")


class _Drawing(Script):
    _esm = module("figure.js")
    _css = Path(__file__).with_name("panel.css").read_text(encoding="utf-8")


def _library() -> w.Widget:
    """One widget that holds plotly.js for every view, so that figures draw offline."""
    if _packed_library().comm is None:  # the reader has closed all widgets
        _packed_library.cache_clear()
    return _packed_library()


@cache
def _packed_library() -> w.Widget:
    return w.Image(value=gzip.compress(get_plotlyjs().encode(), compresslevel=1))
