"""Sliders to a figure."""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from html import escape
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as w
import plotly.graph_objects as go
import traitlets
from plotly.basedatatypes import BaseFigure

from estiba.core.progress import silence
from estiba.errors import DataError, Infeasible
from estiba.markup import as_text
from estiba.ui import theme
from estiba.ui.export import as_html

PLOTLY = "application/vnd.plotly.v1+json"
STILL = "application/vnd.estiba.still+json"  # what to store for a reader who has no kernel

_REMEMBERED = 128  # answers that one panel keeps
_REFUSALS = {
    Infeasible: "No plan exists at these settings.",
    TimeoutError: "Time ran out at these settings.",
    DataError: "These settings don't make a valid problem.",
}


class FigureView(w.Output):
    """A place for one figure inside a panel. It keeps its height, so the page doesn't jump."""

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self.add_class("estiba-view")

    def show(self, figure: go.Figure | dict[str, Any] | None) -> None:
        """Replace the figure. None leaves the place empty."""
        if figure is None:
            self.outputs: tuple[dict[str, Any], ...] = ()
            self.layout.min_height = None
            return
        data = _plain(figure)
        self.layout.min_height = f"{data['layout'].get('height', 450) + 10}px"
        self.outputs = ({"output_type": "display_data", "data": {PLOTLY: data}, "metadata": {}},)


class Panel(w.VBox):
    """Live widgets, with a figure and a caption that stand in where there is no kernel."""

    def __init__(
        self,
        children: Sequence[w.Widget],
        *,
        figure: go.Figure | dict[str, Any] | None = None,
        caption: str = "",
    ) -> None:
        super().__init__([*children, _Steady(layout={"display": "none"})])
        self.add_class("estiba-panel")
        self.still: dict[str, Any] = {"figure": figure and _plain(figure), "caption": caption}

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        words = self.still["caption"] or "Run this cell to use the panel."
        html = as_text(f'<p style="white-space:pre-line">{escape(words)}</p>')
        if self.still["figure"]:
            html += as_html(self.still["figure"])
        kept = {"text/plain": words, "text/html": html, STILL: self.still}
        return super()._repr_mimebundle_(**kwargs) | kept


class _Steady(anywidget.AnyWidget):
    """Brings a panel's styles, and holds each figure on the screen until the next is drawn."""

    _esm = Path(__file__).with_name("panel.js").read_text(encoding="utf-8")
    _css = Path(__file__).with_name("panel.css").read_text(encoding="utf-8")


class _Lag(anywidget.AnyWidget):
    """Fades a panel's figure while a control is ahead of it.

    The browser does the comparing, so it works even when the kernel is busy with another cell.
    """

    _esm = """export default { render({ model, el }) {
        const compare = () =>
            el.classList.toggle("estiba-behind", model.get("asked") !== model.get("shown"));
        model.on("change:asked", compare);
        model.on("change:shown", compare);
    } }"""
    asked = traitlets.Any().tag(sync=True)
    shown = traitlets.Any().tag(sync=True)

    def __init__(self, control: w.Widget) -> None:
        self.source = control, "index" if control.has_trait("index") else "value"
        super().__init__(asked=getattr(*self.source), layout={"display": "none"})
        w.jsdlink(self.source, (self, "asked"))

    def catch_up(self) -> None:
        self.shown = getattr(*self.source)


class Explorer(Panel):
    """The panel that ``explore`` returns."""

    def __init__(self, draw: Callable[..., Any], controls: Mapping[str, w.Widget]) -> None:
        self.draw = draw
        self.controls = {name: getattr(c, "source", c) for name, c in controls.items()}
        self.message, self.view = w.HTML().add_class("estiba-message"), FigureView()
        self.lags = [_Lag(control) for control in self.controls.values()]
        self.answer = lru_cache(_REMEMBERED)(self._answer)
        figure, caption = self._refresh()
        settings = " · ".join(
            f"{c.description}: {getattr(c, 'label', None) or _tidy(c.value)}"
            for c in self.controls.values()
        )
        row = w.Box(list(controls.values()), layout={"flex_flow": "row wrap"})
        children = [row, self.message, self.view, *self.lags]
        super().__init__(children, figure=figure, caption=f"{settings}\n{caption}".strip())
        for control in self.controls.values():
            control.observe(self._moved, "value")

    def _answer(self, *positions: Any) -> tuple[dict[str, Any] | None, str]:
        """The figure and its caption. ``positions`` is there to key the cache."""
        try:
            with silence():
                drawn = self.draw(**{name: _tidy(c.value) for name, c in self.controls.items()})
        except tuple(_REFUSALS) as error:
            lead = next(words for kind, words in _REFUSALS.items() if isinstance(error, kind))
            return None, f"{lead} {error}"
        figure, caption = drawn if isinstance(drawn, tuple) else (drawn, "")
        return None if figure is None else _plain(figure), caption

    def _refresh(self) -> tuple[dict[str, Any] | None, str]:
        self.view.add_class("estiba-stale")
        positions = (getattr(c, "index", _tidy(c.value)) for c in self.controls.values())
        figure, caption = None, "Stopped. Move a control to try again."
        try:
            figure, caption = self.answer(*positions)
        except Exception as error:
            caption = f"Your function failed at these settings. {type(error).__name__}: {error}"
            raise
        finally:  # whatever happened, the old figure no longer matches the controls
            self.view.show(figure)
            self.view.remove_class("estiba-stale")
            for lag in self.lags:
                lag.catch_up()
            self._say(caption, theme.BLUE if figure else theme.RED)
        return figure, caption

    def _moved(self, _change: Any) -> None:
        self._refresh()

    def _say(self, words: str, colour: str) -> None:
        edge = colour if words else "transparent"
        self.message.value = as_text(
            f'<div role="status" style="border-left:3px solid {edge};margin:6px 0;'
            'padding:2px 10px;line-height:1.5;min-height:1.5em;white-space:pre-line">'
            f"{escape(words)}</div>"
        )


def explore(draw: Callable[..., Any], **controls: w.Widget) -> Explorer:
    """A panel that calls ``draw`` with the controls' values whenever you let go of one.

    ``draw`` returns a figure, or a figure and a caption. While it works the old figure fades,
    answers are remembered, and a setting with no plan gets a sentence instead of a figure.
    """
    return Explorer(draw, controls)


def _plain(figure: go.Figure | dict[str, Any]) -> dict[str, Any]:
    """A figure as the JSON that the browser draws."""
    if isinstance(figure, dict):
        return figure
    if not isinstance(figure, BaseFigure):
        kind = f"{type(figure).__module__.partition('.')[0]} {type(figure).__name__}"
        raise TypeError(f"A panel takes plotly figures, such as theme.figure makes, not a {kind}.")
    return {**json.loads(figure.to_json()), "config": {"displaylogo": False}}


def _tidy(value: Any) -> Any:
    """A slider that steps by 0.1 says 0.3, not 0.30000000000000004."""
    return round(value, 10) if isinstance(value, float) else value
