"""Sliders to a figure."""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from html import escape

import ipywidgets as w
import plotly.graph_objects as go
from IPython.display import display

from estiba.core.progress import silence
from estiba.errors import DataError, Infeasible
from estiba.markup import as_text
from estiba.ui import theme
from estiba.ui.pages import UNSEEN, Plain, as_html, carry_library, plain
from estiba.ui.scripts import Script, module
from estiba.ui.view import FigureView

STILL = "application/vnd.estiba.still+json"  # what to store for a reader who has no kernel
WIDGET = "application/vnd.jupyter.widget-view+json"

Draw = Callable[..., go.Figure | tuple[go.Figure | None, str] | None]
Answer = tuple[Plain | None, str]

_REMEMBERED = 128  # answers that one panel keeps
_COMPARABLE = (int, float, str, tuple)  # positions that the browser holds in the same form
_REFUSALS = {
    Infeasible: "No plan exists at these settings.",
    TimeoutError: "Time ran out at these settings.",
    DataError: "These settings don't make a valid problem.",
}

# When a saved panel has lost its kernel, JupyterLab leaves only an error message in its place.
# This output is hidden until then, and hides that message.
_ORPHAN = """<style>
.jp-OutputArea-child:has(.estiba-orphan),
.jp-OutputArea-child:has(> .jupyter-widgets):has(+ * .estiba-orphan) {{ display: none }}
.jp-OutputArea-child:has(> .jupyter-widgets) + :has(.estiba-orphan) {{ display: flex }}
.jp-OutputArea-child:has(> .jupyter-widgets) + * .estiba-orphan {{ display: block !important }}
</style><div class="estiba-orphan" style="display:none">
<p><b>This is a still picture.</b> To use the panel, choose Run, then Run All Cells.</p>
{still}</div>"""


class Panel(w.VBox):
    """Live widgets, with a figure and a caption that stand in where there is no kernel.

    Args:
        children: The widgets, from top to bottom.
        figure: The figure to show in a saved or exported notebook.
        caption: The words to show there.
    """

    def __init__(
        self,
        children: Sequence[w.Widget],
        *,
        figure: go.Figure | Plain | None = None,
        caption: str = "",
    ) -> None:
        super().__init__(list(children))
        self.add_class("estiba-panel")
        self._first: Answer = (None if figure is None else plain(figure), caption)

    @property
    def still(self) -> dict[str, object]:
        """The figure and the caption that stand in where there is no kernel."""
        figure, caption = self._first
        return {"figure": figure, "caption": caption}

    def _repr_mimebundle_(self, **_kwargs: object) -> dict[str, object]:
        return {
            WIDGET: {"version_major": 2, "version_minor": 0, "model_id": self.model_id},
            STILL: self.still,
            "text/html": self._still_html(),
            "text/plain": self._words(),
        }

    def _ipython_display_(self, **_kwargs: object) -> None:
        carry_library()
        display(self._repr_mimebundle_(), raw=True)
        display({UNSEEN: {}, "text/html": _ORPHAN.format(still=self._still_html())}, raw=True)

    def _words(self) -> str:
        return self._first[1] or "Run this cell to use the panel."

    def _still_html(self) -> str:
        figure = self._first[0]
        words = as_text(f'<p style="white-space:pre-line">{escape(self._words())}</p>')
        return words + as_html(figure) if figure else words


class _Lag(Script):
    _esm = module("lag.js")


class Explorer(Panel):
    """The panel that ``explore`` returns.

    Args:
        draw: Makes the figure from the controls' values.
        controls: By the name of the argument of ``draw`` that each one gives.
    """

    def __init__(self, draw: Draw, controls: Mapping[str, w.Widget]) -> None:
        self.draw = draw
        self.controls = {name: getattr(box, "source", box) for name, box in controls.items()}
        self.message = w.HTML().add_class("estiba-message")
        self.view = FigureView()
        self._boxes = dict(controls)
        self._shown = w.Text("{}")
        self._remembered = lru_cache(_REMEMBERED)(lambda *_positions: self._answer())
        figure, caption = self._refresh()

        numbered = {str(i): control for i, control in enumerate(self.controls.values())}
        lag = _Lag(shown=self._shown, **numbered)
        lag.layout.display = "none"
        row = w.Box(list(controls.values()), layout={"flex_flow": "row wrap"})
        settings = " · ".join(
            f"{control.description}: {getattr(control, 'label', None) or _tidy(control.value)}"
            for control in self.controls.values()
        )
        super().__init__(
            [row, self.message, self.view, lag],
            figure=figure,
            caption=f"{settings}\n{caption}".strip(),
        )
        for control in self.controls.values():
            control.observe(lambda _change: self._refresh(), "value")

    def _answer(self, **values: object) -> Answer:
        """The figure and its caption for these values, and the controls' own for the rest."""
        values = {name: control.value for name, control in self.controls.items()} | values
        try:
            with silence():
                drawn = self.draw(**{name: _tidy(value) for name, value in values.items()})
        except tuple(_REFUSALS) as error:
            lead = next(words for kind, words in _REFUSALS.items() if isinstance(error, kind))
            return None, f"{lead} {error}"
        figure, caption = drawn if isinstance(drawn, tuple) else (drawn, "")
        return None if figure is None else plain(figure), caption

    def _refresh(self) -> Answer:
        self.view.add_class("estiba-stale")
        positions = [getattr(control, "index", control.value) for control in self.controls.values()]
        figure = None
        caption = "Stopped. Move a control to try again."
        try:
            figure, caption = self._remembered(*map(_tidy, positions))
        except Exception as error:
            caption = f"Your function failed at these settings. {type(error).__name__}: {error}"
            raise
        finally:  # whatever happened, the old figure no longer matches the controls
            self.view.show(figure)
            self._say(caption, theme.BLUE if figure else theme.RED)
            self.view.remove_class("estiba-stale")
            plain_ones = {i: at for i, at in enumerate(positions) if isinstance(at, _COMPARABLE)}
            self._shown.value = json.dumps(plain_ones)
        return figure, caption

    def _say(self, words: str, colour: str) -> None:
        edge = colour if words else "transparent"
        self.message.value = as_text(
            f'<div role="status" style="border-left:3px solid {edge};margin:6px 0;'
            'padding:2px 10px;line-height:1.5;min-height:1.5em;white-space:pre-line">'
            f"{escape(words)}</div>"
        )


def explore(draw: Draw, **controls: w.Widget) -> Explorer:
    """A panel that calls ``draw`` with the controls' values whenever you let go of one.

    While ``draw`` works, the old figure fades. Answers are remembered, and a setting with no plan
    gets a sentence instead of a figure.

    Args:
        draw: Returns a plotly figure, or a figure and a caption.
        controls: For each argument of ``draw``, a ``slider``, a ``choice`` or a ``player``.

    Returns:
        The panel. It shows when it is the last line of a cell.
    """
    return Explorer(draw, controls)


def _tidy(value: object) -> object:
    """A slider that steps by 0.1 says 0.3, not 0.30000000000000004."""
    return round(value, 10) if isinstance(value, float) else value
