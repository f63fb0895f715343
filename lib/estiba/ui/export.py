"""Figures that survive when a notebook is saved and exported to HTML.

JupyterLab draws a figure from plotly's own format, which an export drops. So each figure also
comes as HTML, and one cell carries plotly.js for them all.
"""

import uuid
from typing import Any

import plotly.io as pio
from IPython import get_ipython
from plotly.io.base_renderers import MimetypeRenderer
from plotly.offline import get_plotlyjs, get_plotlyjs_version

# Should the cell with plotly.js be deleted, the page fetches it instead.
_PAGE = """<div id="{id}" class="estiba-figure"></div>{library}<script>
addEventListener("DOMContentLoaded", async () => {{
  await (window.estibaPlotly ??= window.Plotly ?? new Promise(onload => document.head.append(
    Object.assign(document.createElement("script"), {{ onload, src: "{source}" }}))));
  Plotly.newPlot("{id}", {figure});
}});
</script>"""


class _Html(MimetypeRenderer):
    carrier: dict[str, Any] = {}  # noqa: RUF012  (plotly copies a renderer before each use)

    def to_mimebundle(self, fig_dict: dict[str, Any]) -> dict[str, str]:
        request = getattr(get_ipython(), "parent_header", None) or {}
        cell, run = request.get("metadata", {}).get("cellId"), request.get("msg_id")
        # Running that cell again clears its outputs, so it must bring the library again.
        first = not self.carrier or (cell and cell == self.carrier["cell"])
        carries = first and self.carrier.get("run", "") != run
        if carries:
            self.carrier.update(cell=cell, run=run)
        html = _PAGE.format(
            id=uuid.uuid4().hex,
            library=f"<script>{get_plotlyjs()}</script>" if carries else "",
            source=f"https://cdn.plot.ly/plotly-{get_plotlyjs_version()}.min.js",
            figure=pio.json.to_json_plotly(fig_dict).replace("<", r"\u003c"),
        )
        return {"text/html": html}


def as_html(figure: dict[str, Any]) -> str:
    """A figure as part of an exported page."""
    return _Html().to_mimebundle(figure)["text/html"]


def keep_figures_in_exports() -> None:
    """Add the HTML to every figure shown, unless the reader has chosen a renderer."""
    if pio.renderers.default == "plotly_mimetype":
        pio.renderers["estiba_html"] = _Html()
        pio.renderers.default = "plotly_mimetype+estiba_html"
