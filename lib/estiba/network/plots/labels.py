"""The colours, sizes and wording that the figures share."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from estiba.network.problem import Problem
from estiba.ui import theme

# In this order the example's three centres get the three colours that differ most.
PALETTE = (theme.PINK, theme.SKY, theme.BLUE, theme.RED, theme.ORANGE, "#55606B", theme.GREEN)
LABELLED = 16  # more names than this would hide the map; hovering still shows them
DIRECT = "Direct from plants"
ROWS = 30  # the most bars or nodes in a column


def site_colours(problem: Problem, used: Any) -> dict[Any, str]:
    """Each of a few sites keeps its colour. Of many, those used take turns, south to north.

    None stands for direct shipment.
    """
    sites = problem.sites
    if len(sites) > len(PALETTE):
        sites = sites[sites["site"].isin(used)]
        sites = sites.sort_values("lat") if "lat" in sites else sites
    return {
        **dict(zip(sites["site"], cycle(PALETTE), strict=False)),
        None: theme.tint(theme.GREY, 0.6),
    }


def noted(problem: Problem, words: str, note: str) -> str:
    """A subtitle, which owns up to generated demand."""
    words = f"{words} {note}".strip()
    generated = problem.demand.get("source", pd.Series()).eq("generated")
    if not generated.any():
        return words
    return f"{'Generated' if generated.all() else 'Partly generated'} demand. {words}"


def marker_sizes(values: pd.Series, largest: float) -> np.ndarray:
    """Marker widths in pixels, so that areas on the page follow the values."""
    return np.maximum(largest * np.sqrt(values.to_numpy() / (values.max() or 1)), 5)


def ticks(names: Any, most: int = ROWS) -> dict[str, Any]:
    """An axis of positions with names on them, since plotly would read "007" as a number."""
    step = -(-len(names) // most)
    labels = escaped(short(name).removesuffix(" 00:00:00") for name in names)
    return {"tickvals": list(range(len(labels)))[::step], "ticktext": labels[::step]}


def escaped(names: Any) -> list[str]:
    return [theme.text(name) for name in names]


def short(name: Any) -> str:
    if name is None:
        return DIRECT
    return str(name) if len(str(name)) <= 24 else f"{str(name)[:23]}…"


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def money_unit(amount: float) -> tuple[float, str]:
    return (1e6, "millions") if amount >= 1e8 else (1e3, "thousands") if amount >= 1e5 else (1, "")


def money(amount: float) -> str:
    if amount >= 1e8:
        return f"{amount / 1e6:,.0f} million"
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"
