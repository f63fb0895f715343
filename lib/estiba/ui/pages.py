"""How a figure reaches the page, in any notebook program and in an exported file.

JupyterLab and VS Code draw plotly's own format. Colab, Notebook 6 and an export to HTML don't. So
each figure comes both ways, and an empty output in one cell carries plotly.js for all the HTML.

plotly's renderers could do some of this, but importing them takes over a second.
"""

import json
import os
import sys
import uuid
from collections.abc import Mapping
from dataclasses import dataclass

import plotly.graph_objects as go
import plotly.io as pio
from IPython import get_ipython
from IPython.display import display
from plotly.basedatatypes import BaseFigure
from plotly.offline import get_plotlyjs, get_plotlyjs_version

PLOTLY = "application/vnd.plotly.v1+json"
UNSEEN = "application/vnd.estiba.unseen+json"  # marks an output that is normally out of sight

Plain = Mapping[str, Mapping[str, object]]  # a figure as the JSON that the browser draws

# The renderers that plotly picks by itself. Any other is the reader's choice.
_AUTOMATIC = ("plotly_mimetype", "plotly_mimetype+notebook", "vscode", "colab")

# With `define` and `module` hidden, plotly.js can't mistake the page for a module loader.
_LIBRARY = "<script>(function (define, module, exports) {{{source}\n}})()</script>"

# A figure is drawn once it has room. If no cell has brought plotly.js, the page fetches it.
_FIGURE = """<div id="{id}" class="estiba-figure"></div><script>(async () => {{
  if (document.readyState === "loading")
    await new Promise(done => addEventListener("DOMContentLoaded", done));
  const place = document.getElementById("{id}");
  await new Promise(done => new ResizeObserver(() => place.offsetWidth && done()).observe(place));
  if (!window.Plotly) window.estibaFetched ??= document.head.appendChild(
    Object.assign(document.createElement("script"), {{ src: "{source}" }}));
  while (!window.Plotly) await new Promise(done => setTimeout(done, 200));
  Plotly.newPlot(place, {figure});
}})()</script>"""


@dataclass
class _Carrier:
    """The cell whose output holds plotly.js, and the run of it that put it there."""

    taken: bool = False
    cell: str | None = None
    run: str | None = None


_CARRIER = _Carrier()


class Figure(go.Figure):
    """A plotly figure that shows itself in both ways."""

    def _repr_mimebundle_(self, *args: object, **kwargs: object) -> dict[str, object]:
        return _bundle(self)

    def show(self, *args: object, **kwargs: object) -> None:
        """Show the figure here. With any argument, this is plotly's own ``show``."""
        if args or kwargs or not _shown_our_way():
            super().show(*args, **kwargs)
        else:
            _display(self)


def plain(figure: go.Figure | Plain) -> Plain:
    """A figure as the JSON that the browser draws."""
    if isinstance(figure, Mapping):
        return figure
    if not isinstance(figure, BaseFigure):
        kind = f"{type(figure).__module__.partition('.')[0]} {type(figure).__name__}"
        raise TypeError(f"A panel takes plotly figures, such as theme.figure makes, not a {kind}.")
    return {**json.loads(figure.to_json()), "config": {"displaylogo": False}}


def as_html(figure: Plain) -> str:
    """A figure as part of a page."""
    return _FIGURE.format(
        id=uuid.uuid4().hex,
        source=f"https://cdn.plot.ly/plotly-{get_plotlyjs_version()}.min.js",
        figure=json.dumps(figure).replace("<", r"\u003c"),
    )


def carry_library() -> None:
    """Display plotly.js in this cell, unless another cell has it."""
    if "google.colab" in sys.modules:  # there each cell has a page of its own
        return
    request = getattr(get_ipython(), "parent_header", None) or {}
    cell = request.get("metadata", {}).get("cellId")
    run = request.get("msg_id")
    # Running that cell again clears its outputs, so it must bring the library again.
    again = cell is not None and cell == _CARRIER.cell and run != _CARRIER.run
    if _CARRIER.taken and not again:
        return
    _CARRIER.taken = True
    _CARRIER.cell = cell
    _CARRIER.run = run
    display({UNSEEN: {}, "text/html": _LIBRARY.format(source=get_plotlyjs())}, raw=True)


def show_every_figure_both_ways() -> None:
    """Do so in this kernel for any plotly figure, such as one from ``make_subplots``."""
    shell = get_ipython()
    if hasattr(shell, "kernel"):
        shell.display_formatter.ipython_display_formatter.for_type(go.Figure, _display)


def _display(figure: go.Figure) -> None:
    if _shown_our_way():
        carry_library()
        display(_bundle(figure), raw=True)
    else:
        figure._ipython_display_()


def _shown_our_way() -> bool:
    """Whether this is a notebook whose reader has not chosen one of plotly's renderers."""
    if not hasattr(get_ipython(), "kernel") or os.environ.get("PLOTLY_RENDERER"):
        return False
    return "plotly.io._renderers" not in sys.modules or pio.renderers.default in _AUTOMATIC


def _bundle(figure: go.Figure) -> dict[str, object]:
    drawn = plain(figure)
    return {PLOTLY: drawn, "text/html": as_html(drawn)}
