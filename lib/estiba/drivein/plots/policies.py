"""Plans and policies side by side."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from estiba.drivein.result import Result
from estiba.errors import DataError
from estiba.ui import theme

_DASHES = ("solid", "dash", "dot", "dashdot")


def timeline(results: Mapping[str, Result], *, title: str = "", note: str = "") -> go.Figure:
    """Reshuffles as they add up over time, for several plans.

    Args:
        results: Each plan, under the name to show for it.
        title: By default, the totals of the best plan and the worst.
        note: Words to put under the title.

    Returns:
        A figure with a line for each plan.

    Raises:
        DataError: There are no results.
    """
    if not results:
        raise DataError("Give at least one result, as in {'planned': result}.")
    ranked = sorted(results, key=lambda name: results[name].objective)
    best, worst = (f"{results[n].objective:,} ({theme.text(n)})" for n in (ranked[0], ranked[-1]))
    title = title or f"Reshuffles add up to {best}" + f", against {worst}" * (len(ranked) > 1)
    fig = theme.figure(title, subtitle=note, y="reshuffles so far", showlegend=True)
    for i, name in enumerate(ranked):
        steps = results[name].timeline
        line = {"shape": "hv", "dash": _DASHES[i % len(_DASHES)], "width": 2.5}
        fig.add_scatter(
            x=steps.time,
            y=steps.reshuffles.cumsum(),
            name=theme.text(name),
            mode="lines",
            line=line,
        )
    return fig.update_yaxes(rangemode="tozero")


def spread(runs: pd.DataFrame, *, by: str, title: str = "", note: str = "") -> go.Figure:
    """How much some measures vary from run to run, as box plots with a dot for each run.

    Args:
        runs: A row for each run. Every column but ``by`` is a measure, with its unit in its name.
        by: The column that names the group of a run, such as its policy.
        title: The figure's point.
        note: Words to put under the title.

    Returns:
        A figure with a panel for each measure.
    """
    measures = [column for column in runs if column != by]
    fig = make_subplots(1, len(measures), shared_yaxes=True, horizontal_spacing=0.04)
    for j, measure in enumerate(measures, 1):
        for i, (name, group) in enumerate(runs.groupby(by, sort=False)):
            look = {"boxpoints": "all", "pointpos": 0, "jitter": 0.6, "line_width": 1}
            colour = theme.COLOURS[i % len(theme.COLOURS)]
            box = go.Box(x=group[measure], name=theme.text(name), marker_color=colour, **look)
            fig.add_trace(box.update(marker_size=5), 1, j)
        fig.update_xaxes(title_text=theme.text(measure), rangemode="tozero", col=j)
    title = title or f"Each dot is one run, by {theme.text(by)}"
    theme.style(fig, title, subtitle=note, height=170 + 55 * runs[by].nunique(), showlegend=False)
    return fig.update_yaxes(autorange="reversed", showgrid=False)
