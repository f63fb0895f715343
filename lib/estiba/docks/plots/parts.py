"""The labels and the finish that the figures share."""

from collections.abc import Hashable, Sequence

import pandas as pd
import plotly.graph_objects as go

from estiba.ui import theme

MOST_LABELS = 40  # along an axis


def labels(
    names: Sequence[Hashable] | pd.Index, letters: int = 16, most: int = MOST_LABELS
) -> dict[str, list[int] | list[str]]:
    """An axis's ticks for these names, thinned out if they are many."""
    shown = range(0, len(names), -(-len(names) // most))
    return {"tickvals": list(shown), "ticktext": [short(names[i], letters) for i in shown]}


def short(name: Hashable, letters: int = 16) -> str:
    """A name cut to length, and safe to draw."""
    words = str(name)
    return theme.text(words if len(words) <= letters else words[: letters - 1] + "…")


def finish(fig: go.Figure, title: str, subtitle: str, height: int) -> go.Figure:
    """Style a figure whose traces repeat, so that each name is in the legend once."""
    seen = set()
    for trace in fig.data:
        trace.update(legendgroup=trace.name, showlegend=trace.name not in seen)
        seen.add(trace.name)
    return theme.style(fig, title, subtitle=subtitle, height=height, barmode="overlay")
