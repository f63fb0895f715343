"""One look for every figure.

The colours are Okabe and Ito's, which stay apart under the common kinds of colour blindness.
"""

import textwrap
from datetime import datetime
from html import escape

import plotly.graph_objects as go

from estiba.ui.pages import Figure, show_every_figure_both_ways

show_every_figure_both_ways()

BLUE = "#0072B2"
"""The first colour of a figure, as "#RRGGBB", like each colour here."""
ORANGE = "#E69F00"
"""The second colour, which stands out most against the first."""
GREEN = "#009E73"
"""The third colour, a bluish green."""
PINK = "#CC79A7"
"""The fourth colour, a reddish purple."""
SKY = "#56B4E9"
"""The fifth colour, a light blue."""
RED = "#D55E00"
"""The sixth colour, a vermilion. It also marks what is wrong."""
YELLOW = "#F0E442"
"""The seventh colour. It suits areas, and is too light for lines or text."""
GREY = "#8A949E"
"""For axes, and for data that is only there to compare with."""
INK = "#22303C"
"""Near black, for text and outlines."""
PALE = "#E9EDF1"
"""Near white, for grid lines and empty places."""

COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW, GREY)
"""The eight colours in the order in which a figure's series take them."""
OURS = BLUE
"""The colour of a number that Estiba computed."""
PUBLISHED = ORANGE
"""The colour of a number that a publication printed."""
SCALE = "Cividis_r"
"""The name of plotly's colour scale for amounts. Darker means more."""

_TITLE_LETTERS = 80  # what fits on a line in a notebook on a laptop
_AXIS = {
    "gridcolor": PALE,
    "linecolor": GREY,
    "zeroline": False,
    "automargin": True,
    "separatethousands": True,
    "title": {"standoff": 10},
}
_TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": "Helvetica, Arial, sans-serif", "size": 13, "color": INK},
        "title": {"font": {"size": 17}, "x": 0.01, "xanchor": "left"},
        "colorway": COLOURS,
        "colorscale": {"sequential": SCALE},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "xaxis": _AXIS,
        "yaxis": _AXIS | {"ticklabelstandoff": 5},
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1},
    },
    data={"heatmap": [{"colorscale": SCALE}]},
)


def figure(
    title: str,
    *,
    subtitle: str = "",
    x: str | None = None,
    y: str | None = None,
    height: int = 420,
    **layout: object,
) -> go.Figure:
    """An empty plotly figure in the workbook's style.

    Args:
        title: The figure's point, as a sentence. A long one is wrapped.
        subtitle: What is drawn, and whether the data is published or generated.
        x, y: Axis labels, with units.
        height: In pixels.
        layout: Anything else that plotly's ``update_layout`` takes.
    """
    empty = Figure(layout={"template": {}})
    return style(empty, title, subtitle=subtitle, x=x, y=y, height=height, **layout)


def style(
    fig: go.Figure,
    title: str,
    *,
    subtitle: str = "",
    x: str | None = None,
    y: str | None = None,
    height: int = 420,
    **layout: object,
) -> go.Figure:
    """Give a figure the workbook's style.

    Args:
        fig: A plotly figure. It is changed in place, and returned.
        title: The figure's point, as a sentence. A long one is wrapped.
        subtitle: What is drawn, and whether the data is published or generated.
        x, y: Axis labels, with units.
        height: In pixels.
        layout: Anything else that plotly's ``update_layout`` takes.
    """
    lines = _wrapped(title, _TITLE_LETTERS)
    small = [
        f'<span style="font-size:13px;color:#5B6670">{line}</span>'
        for line in _wrapped(subtitle, _TITLE_LETTERS * 4 // 3)
    ]
    rows = len(lines) + len(small)
    # plotly anchors a one-line title by its top, and a longer one by its first baseline.
    from_top = 14 if rows == 1 else 28
    fig.layout.template = _TEMPLATE
    fig.update_layout(
        title={"text": "<br>".join(lines + small), "y": 1 - from_top / height, "yanchor": "top"},
        height=height,
        margin={"l": 20, "r": 20, "b": 20, "t": 38 + 22 * rows},
    )
    if x is not None:
        fig.update_xaxes(title_text=x)
    if y is not None:
        fig.update_layout(yaxis_title_text=y)
    return fig.update_layout(**layout)


def text(name: object) -> str:
    """Someone's name for a thing, made safe: plotly would read tags, templates and LaTeX in it.

    >>> text("<b>A&B</b>")
    '&lt;b&gt;A&amp;B&lt;/b&gt;'
    >>> text(datetime(2026, 3, 2)), text(datetime(2026, 3, 2, 14, 30))
    ('2026-03-02', '2026-03-02 14:30')
    """
    if isinstance(name, datetime) and not (name.second or name.microsecond):
        name = f"{name:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    return escape(str(name), quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def tint(colour: str, strength: float) -> str:
    """A colour mixed with white.

    Args:
        colour: Such as "#0072B2".
        strength: From 0, which gives white, to 1, which gives the colour itself.

    Returns:
        The mixture, in the same form.
    """
    channels = (round(255 + strength * (int(colour[i : i + 2], 16) - 255)) for i in (1, 3, 5))
    return "#" + "".join(f"{channel:02X}" for channel in channels)


def _wrapped(words: str, letters: int) -> list[str]:
    return [
        line
        for part in words.split("<br>")
        for line in textwrap.wrap(part, letters, break_long_words=False, break_on_hyphens=False)
    ]
