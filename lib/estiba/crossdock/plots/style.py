"""What the cross-dock's figures share."""

from typing import Any

import plotly.graph_objects as go

from estiba.crossdock.problem import Problem
from estiba.ui import theme

HEIGHT = 430  # the most that fits on a laptop beside a panel's controls


def colours(problem: Problem) -> dict[Any, str]:
    """A colour for each product, or nothing if there are too many to tell apart."""
    names = problem.products["product"].tolist()
    return dict(zip(names, theme.COLOURS, strict=False)) if len(names) <= len(theme.COLOURS) else {}


def fullness(**cells: Any) -> go.Heatmap:
    """Locations shaded by their stock, as a percentage of their capacity."""
    return go.Heatmap(
        colorscale=[theme.PALE, theme.SKY, theme.BLUE],
        zmin=0,
        zmax=100,
        colorbar={"title": {"text": "% full"}, "thickness": 12},
        hoverongaps=False,
        **cells,
    )


def pallets(row: Any) -> str:
    """A row of a plan, as "12 rice"."""
    return f"{row.quantity} {theme.text(row.product)}"


def joined(reading: str, note: str) -> str:
    """A subtitle: how to read the figure, and where its data is from."""
    return f"{reading}. {note}" if note else reading
