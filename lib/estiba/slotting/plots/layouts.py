"""The rack: what stands where, and what a trip to each slot takes."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from estiba import tables
from estiba.core.run import pick
from estiba.core.status import number_text
from estiba.slotting.check import RULES, check
from estiba.slotting.methods.arrays import slot_costs, slot_needs
from estiba.slotting.plots.maps import colour_scale, level_maps
from estiba.slotting.problem import PLAN, Problem, rows_of
from estiba.slotting.result import Result
from estiba.ui import theme

_NAMED = (theme.BLUE, theme.ORANGE, theme.GREEN, theme.PINK, theme.SKY, theme.YELLOW)
_LEGEND_LETTERS = 24


def plan(result: Result, row: int | None = None, *, title: str = "", note: str = "") -> go.Figure:
    """Draw the rack for one row of the front.

    Args:
        result: What ``solve`` gave.
        row: The plan to draw. By default, ``result.row``.
        title: A title in place of the figure's own, which names the plan and gives its score.
        note: Added to the subtitle, to say where the data comes from.

    Returns:
        A figure with a map of each level.
    """
    position = result._position(row)
    name = f"Row {position} of the front" if len(result.front) > 1 else "The plan"
    # With the empty slots listed too, even a plan with no pallets is a table with rows.
    pallets = result.plan(position).astype({"product": object})
    every_slot = result.problem.slots[["slot"]].merge(pallets, how="left")
    return layout(result.problem, every_slot, name, title=title, note=note)


def layout(
    problem: Problem, plan: pd.DataFrame, name: str = "The plan", *, title: str = "", note: str = ""
) -> go.Figure:
    """Draw any layout from above, with its score in the title.

    Up to six products get a colour each. With more, the colour is the slot's traffic. Where a
    slot is given several pallets, one is drawn.

    Args:
        problem: The slots and the products.
        plan: A table of slot and product.
        name: What the title calls the layout.
        title: A title in place of the figure's own.
        note: Added to the subtitle, to say where the data comes from.

    Returns:
        A figure with a map of each level.
    """
    plan = tables.clean(plan, PLAN)
    report = check(problem, plan)
    plan = plan.dropna(subset="product")
    needs = slot_needs(problem)
    slot = rows_of(plan["slot"], problem.slots["slot"])
    product = rows_of(plan["product"], needs["product"])
    held = np.full(len(problem.slots), -1)
    held[slot[slot >= 0]] = product[slot >= 0]

    names = np.array([*map(theme.text, needs["product"]), ""], dtype=object)
    short = np.array([*map(_short, needs["product"]), ""], dtype=object)
    rate = np.append(needs["trips_per_slot"], np.nan)
    cells = problem.slots[["x", "y", "level"]].assign(
        rate=rate[held],
        label=short[held],
        hover=problem.slots["slot"].map(theme.text) + "<br>" + names[held],
    )
    by_product = len(needs) <= len(_NAMED)
    if by_product:
        cells["value"], colours = np.where(held < 0, np.nan, held), _steps(len(needs))
    else:
        cells["value"], colours = _by_traffic(cells["rate"], needs["trips_per_slot"])

    used = cells[held >= 0]
    box = (used["x"].max(), used["y"].max()) if len(used) else None
    score = (
        f"cost {_round(report.cost)}, time {_round(report.time)} min, area {_round(report.area)}"
    )
    score += " m²" * (problem.positions == "metres")
    broken = f"It breaks the rules: {', '.join(report.broken)}. " if report.broken else ""
    if not all(RULES[rule].limit for rule in report.broken):
        score = "it breaks the rules, so it has no true score"
    fig = level_maps(
        problem,
        cells.sort_values("rate", ascending=False),
        title or f"{theme.text(name)}: {score}",
        f"The rack from above. Pale slots are empty. {broken}{note}",
        colours,
        box,
    )
    for p in np.argsort(-rate[:-1], kind="stable") if by_product else ():
        fig.add_scatter(
            x=[None],
            y=[None],
            mode="markers",
            marker={"symbol": "square", "size": 13, "color": _NAMED[p]},
            name=f"{short[p]} ({rate[p]:,.3g} trips a slot)",
            showlegend=True,
        )
    return fig


def slots(problem: Problem, measure: str = "cost", *, title: str = "", note: str = "") -> go.Figure:
    """Draw what one trip to each slot takes.

    Args:
        problem: The slots, the docks and the settings.
        measure: "cost", in money, or "time", in minutes.
        title: A title in place of the figure's own.
        note: Added to the subtitle, to say where the data comes from.

    Returns:
        A figure with a map of each level.
    """
    unit, point = pick(
        measure,
        {
            "cost": ("money", "A trip costs {} to the cheapest slot and {} to the dearest"),
            "time": ("minutes", "A trip takes {} min to the quickest slot and {} to the slowest"),
        },
    )
    cells = slot_costs(problem)
    value = cells[measure]
    words = cells["slot"].map(theme.text) + "<br><b>" + value.map(number_text) + "</b>"
    return level_maps(
        problem,
        cells.assign(value=value, label=words, hover=words),
        title or point.format(number_text(value.min()), number_text(value.max())),
        f"The rack from above. Each trip is out and back. {note}",
        colour_scale(f"{unit}<br>per trip"),
    )


def _steps(count: int) -> dict[str, Any]:
    """A colour scale with one flat step for each of the first ``count`` products."""
    steps = [[(p + edge) / count, _NAMED[p]] for p in range(count) for edge in (0, 1)]
    return {"colorscale": steps, "cmin": -0.5, "cmax": count - 0.5, "showscale": False}


def _by_traffic(rate: pd.Series, products: pd.Series) -> tuple[pd.Series, dict[str, Any]]:
    """Colour by log(1 + trips), or a few busy products would leave the rest all one shade."""
    ticks = [0, *(step * 10**power for power in range(9) for step in (1, 3))]
    labels = [f"{tick:,}" for tick in ticks]
    colours = colour_scale("trips<br>a slot", tickvals=np.log1p(ticks), ticktext=labels)
    return np.log1p(rate), {**colours, "cmin": 0, "cmax": np.log1p(max(products.max(), 1))}


def _short(name: object) -> str:
    words = str(name)
    return theme.text(
        words if len(words) <= _LEGEND_LETTERS else words[: _LEGEND_LETTERS - 1] + "…"
    )


def _round(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else number_text(value)
