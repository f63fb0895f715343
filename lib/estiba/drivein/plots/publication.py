"""The publication's experiments, repeated."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from estiba.drivein.examples import published
from estiba.errors import DataError
from estiba.ui import theme


def calibration(runs: Mapping[str, pd.DataFrame], *, title: str = "", note: str = "") -> go.Figure:
    """Box plots of the greedy's reshuffles against alpha.

    Args:
        runs: Tables from ``calibrate``, each under the name to show for it.
        title: By default, the figure's own finding.
        note: Words to add under the title.

    Returns:
        A figure with a panel for each table.

    Raises:
        DataError: There are no tables.
    """
    if not runs:
        raise DataError("Give at least one table, as in {'my rack': calibrate(problem)}.")
    columns = min(2, len(runs))
    rows = -(-len(runs) // columns)
    names = [theme.text(name) for name in runs]
    fig = make_subplots(rows, columns, subplot_titles=names, vertical_spacing=0.3 / rows)
    best = []
    for i, table in enumerate(runs.values()):
        by_alpha = table.groupby("alpha").reshuffles
        low, q1, median, q3, high = (by_alpha.quantile(q) for q in (0, 0.25, 0.5, 0.75, 1))
        box = go.Box(x=median.index, lowerfence=low, q1=q1, median=median, q3=q3, upperfence=high)
        fig.add_trace(
            box.update(marker_color=theme.OURS, name=""), i // columns + 1, i % columns + 1
        )
        best.append(float(by_alpha.mean().idxmin()))
    where = f"{min(best):g}" + f" to {max(best):g}" * (max(best) > min(best))
    subtitle = f"Each box holds the middle half of the runs, and its whiskers all of them. {note}"
    title = title or f"The greedy does best on average with α at {where}"
    theme.style(fig, title, subtitle=subtitle, height=140 + 230 * rows, showlegend=False)
    fig.update_annotations(font_size=13).update_layout(margin_t=fig.layout.margin.t + 20)
    fig.update_yaxes(title_text="reshuffles", col=1)
    return fig.update_xaxes(title_text="α (0 is greedy, 1 is random)", row=rows)


def histogram(reshuffles: pd.Series, *, title: str = "", note: str = "") -> go.Figure:
    """How many runs of the greedy ended with each number of reshuffles.

    Args:
        reshuffles: The total of each run, as in the column of that name from ``calibrate``.
        title: By default, the figure's own finding.
        note: Words to add under the title.

    Returns:
        A bar chart, with the best run marked.
    """
    counts = reshuffles.value_counts().sort_index()
    title = title or (
        f"The typical run makes {reshuffles.median():g} reshuffles, and the best {counts.index[0]}"
    )
    fig = theme.figure(title, subtitle=note, x="reshuffles", y="runs", height=340)
    colours = [theme.ORANGE] + [theme.OURS] * (len(counts) - 1)
    fig.add_bar(x=counts.index, y=counts, width=0.8, marker_color=colours)
    fig.add_annotation(x=counts.index[0], y=counts.iloc[0], text="best", ax=0, ay=-24)
    return fig.update_xaxes(range=(0, 1.1 * counts.index[-1] + 1))


def against_published(ours: pd.DataFrame, *, title: str = "", note: str = "") -> go.Figure:
    """Results on the FIFO racks, beside those of the published greedy in Table 5.

    Args:
        ours: A row for each rack: lanes, levels, depth, and the objective and bound in reshuffles.
        title: By default, the figure's own finding.
        note: Words to add under the title.

    Returns:
        A figure with both results and the bound for each rack.
    """
    size = ["lanes", "levels", "depth"]
    table = published("fifo").merge(ours, on=size).sort_values(["greedy", *size])
    x = table[size].astype(str).agg("×".join, axis=1)
    fig = theme.figure(
        title
        or f"{table.objective.sum():,} reshuffles against the published greedy's "
        f"{table.greedy.sum():,}: "
        f"fewer on {(table.objective < table.greedy).sum()} racks, "
        f"more on {(table.objective > table.greedy).sum() or 'none'}",
        subtitle=f"Full racks emptied first in, first out. Published in Table 5. {note}",
        x="lanes × levels × depth",
        y="reshuffles",
        height=480,
    )
    fig.add_bar(x=x, y=table.bound, name="lower bound", marker_color="#D3D9DF")
    for column, name, colour, symbol, width in (
        ("greedy", "published greedy", theme.PUBLISHED, "diamond", 11),
        ("objective", "our search", theme.OURS, "circle", 7),
    ):
        marker = {"color": colour, "symbol": symbol, "size": width}
        fig.add_scatter(x=x, y=table[column], mode="markers", marker=marker, name=name)
    return fig.update_xaxes(
        type="category", tickangle=-90, tickfont_size=11, dtick=1, showgrid=False
    )
