"""The colours, sizes and wording that the figures share."""

from collections.abc import Collection, Hashable, Iterable
from itertools import cycle

import numpy as np
import pandas as pd

from estiba.network.problem import Problem
from estiba.ui import theme

# In this order the example's three centres get the three colours that differ most.
PALETTE = (theme.PINK, theme.SKY, theme.BLUE, theme.RED, theme.ORANGE, "#55606B", theme.GREEN)
LABELLED = 16  # more names than this would hide the map; hovering still shows them
DIRECT = "Direct from plants"
PIXELS_PER_METRE = 0.7  # of a centre's side, if the building were square
ROWS = 30  # the most bars or nodes in a column


def site_colours(problem: Problem, used: Collection[Hashable]) -> dict[Hashable, str]:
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


def centre_widths(areas: pd.Series) -> tuple[np.ndarray, bool]:
    """The centres' widths in pixels, and whether they are on the scale that all maps share.

    On that scale a smaller network draws smaller squares. It is given up only where the squares
    would hide the map, or be too small to see.
    """
    true_width = PIXELS_PER_METRE * float(np.sqrt(areas.to_numpy(float).max(initial=0)))
    width = min(max(true_width, 12), 44 if len(areas) <= 8 else 24)
    return marker_sizes(areas, width), width == true_width


def ticks(names: Collection[Hashable], most: int = ROWS) -> dict[str, list]:
    """An axis of positions with names on them, since plotly would read "007" as a number."""
    step = -(-len(names) // most)
    labels = escaped(short(name).removesuffix(" 00:00:00") for name in names)
    return {"tickvals": list(range(len(labels)))[::step], "ticktext": labels[::step]}


def escaped(names: Iterable[Hashable]) -> list[str]:
    return [theme.text(name) for name in names]


def short(name: Hashable) -> str:
    if name is None:
        return DIRECT
    return str(name) if len(str(name)) <= 24 else f"{str(name)[:23]}…"


def money_unit(amount: float) -> tuple[float, str]:
    return (1e6, "millions") if amount >= 1e8 else (1e3, "thousands") if amount >= 1e5 else (1, "")


def money(amount: float) -> str:
    if amount >= 1e8:
        return f"{amount / 1e6:,.0f} million"
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"
