"""The figures of ``costs`` and ``door_savings``."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go

from estiba.core.report import counted
from estiba.docks.plots.parts import labels, short
from estiba.ui import theme


def cost_breakdown(
    weeks: Mapping[str, pd.DataFrame], *, title: str = "", note: str = ""
) -> go.Figure:
    """The cost by activity, with a bar for each named table from ``costs``.

    Args:
        weeks: Tables from ``costs``, by the name to show.
            The title compares the last with the first.
        title: Replaces the title that is worked out from the data.
        note: Goes in the subtitle. Say there if the data is generated.

    Returns:
        A plotly figure.
    """
    money = pd.DataFrame({name: week.drop(columns="day").sum() for name, week in weeks.items()}).T
    total = money.pop("total")
    point = f"The most expensive activity is {short(money.iloc[0].idxmax())}"
    if len(total) > 1 and total.iloc[0] > 0:
        change = total.iloc[-1] / total.iloc[0] - 1
        point = (
            f"“{short(total.index[-1], 40)}” costs {abs(change):.1%} "
            f"{'more' if change > 0 else 'less'} than “{short(total.index[0], 40)}”"
        )
    fig = theme.figure(
        title or point,
        subtitle=note,
        x="Cost of the week (in the wages' currency)",
        height=200 + 50 * len(total),
        barmode="stack",
        legend_traceorder="normal",
        uniformtext={"minsize": 11, "mode": "hide"},
    )
    for activity in sorted(money, key=lambda name: name == "transport"):  # the part that varies
        fig.add_bar(
            x=money[activity].tolist(),
            name=short(activity),
            orientation="h",
            texttemplate="%{x:,.0f}",
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            marker_line={"color": "white", "width": 1},
        )
    for row, amount in enumerate(total):
        fig.add_annotation(
            x=amount, y=row, text=f" <b>{amount:,.0f}</b>", xanchor="left", showarrow=False
        )
    fig.update_xaxes(range=[0, 1.1 * total.max()])
    return fig.update_yaxes(**labels(total.index, 40), autorange="reversed", showgrid=False)


def savings(table: pd.DataFrame, *, title: str = "", note: str = "") -> go.Figure:
    """Travel against the number of doors, from ``door_savings``.

    Args:
        table: What ``door_savings`` returned.
        title: Replaces the title that is worked out from the data.
        note: Goes in the subtitle. Say there if the data is generated.

    Returns:
        A plotly figure.
    """
    saved = table.travel.iloc[0] - table.travel.iloc[-1]
    fig = theme.figure(
        title
        or f"The week fits {counted(table.doors.iloc[0], 'door')}, and all the others together "
        f"save {saved:,.0f} minutes of {table.travel.iloc[0]:,.0f}",
        subtitle=f"The vertical axis does not start at zero. {note}",
        x="Doors allowed",
        y="Forklift travel (minutes a week)",
    )
    fig.add_scatter(
        x=table.doors,
        y=table.travel,
        mode="lines+markers+text",
        text=[f"  −{saving:,.1f}" if saving >= 0.05 else "" for saving in table.saving],
        textposition="top right",
        name="Best plan found",
        line_color=theme.OURS,
    )
    bound = {"color": theme.GREY, "dash": "dot"}
    fig.add_scatter(x=table.doors, y=table.bound, mode="lines", name="Bound", line=bound)
    return fig.update_xaxes(dtick=-(-len(table) // 20))
