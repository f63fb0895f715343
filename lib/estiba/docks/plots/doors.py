"""The doors: how far each is from the zones, and how full it is."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from estiba import tables
from estiba.core.report import counted
from estiba.docks.methods.arrays import DUST
from estiba.docks.plots.parts import finish, labels, short
from estiba.docks.problem import Problem
from estiba.docks.result import Result
from estiba.ui import theme


def travel_times(problem: Problem, *, title: str = "", note: str = "") -> go.Figure:
    """The drive from each door to each zone, with each zone's nearest door marked.

    Args:
        problem: The tables and settings. The drive is shown in minutes, one way.
        title: Replaces the title that is worked out from the data.
        note: Goes in the subtitle. Say there if the data is generated.

    Returns:
        A plotly figure.
    """
    routes = problem.distances
    doors = pd.Index(problem.doors.door)
    z, zones = pd.factorize(routes.zone)
    minutes = np.full((len(zones), len(doors)), np.nan)
    minutes[z, doors.get_indexer(routes.door)] = routes.metres * 0.06 / problem.speed
    nearest = np.nanargmin(minutes, axis=1)
    favourite = np.bincount(nearest).argmax()
    fig = theme.figure(
        title
        or f"Door {short(doors[favourite])} is the nearest to {(nearest == favourite).sum()} "
        f"of the {counted(len(zones), 'zone')}",
        subtitle=f"The one-way drive at {problem.speed:g} km/h. {note}",
        x="Door, in order along the wall",
        y="Storage zone",
        height=min(190 + 30 * len(zones), 800),
    )
    fig.add_heatmap(
        z=minutes,
        colorscale=theme.SCALE,
        texttemplate="%{z:.2f}" if len(doors) <= 20 >= len(zones) else None,
        textfont_size=11,
        colorbar={"title": "Minutes", "thickness": 12},
        hovertemplate="%{z:.2f} min<extra></extra>",
        hoverongaps=False,
        xgap=int(len(doors) <= 60),
        ygap=int(len(zones) <= 60),
    )
    edges = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5), (np.nan, np.nan)]
    fig.add_scatter(
        x=[d + dx for d in nearest for dx, _ in edges],
        y=[row + dy for row in range(len(zones)) for _, dy in edges],
        mode="lines",
        line={"color": theme.RED, "width": 3 if len(doors) <= 60 else 1.5},
        name="The zone's nearest door",
        showlegend=True,
        hoverinfo="skip",
    )
    fig.update_xaxes(**labels(doors), showgrid=False, range=[-0.55, len(doors) - 0.45])
    return fig.update_yaxes(**labels(zones), showgrid=False, range=[len(zones) - 0.45, -0.55])


def door_use(result: Result, *, title: str = "", note: str = "") -> go.Figure:
    """How near each door comes to each of its three limits.

    Args:
        result: What ``solve`` returned.
        title: Replaces the title that is worked out from the data.
        note: Goes in the subtitle. Say there if the data is generated.

    Returns:
        A plotly figure.
    """
    use = result.door_use
    doors = tables.filled(result.problem, "doors")
    limits = {
        "Volume (m³)": (use.volume, doors.max_volume),
        "Suppliers": (use.suppliers, doors.max_suppliers),
        "Slots on its busiest day": (use.peak_slots, result.problem.slots_per_day + 0 * use.volume),
    }
    fig = make_subplots(3, 1, shared_xaxes=True, subplot_titles=list(limits), vertical_spacing=0.13)
    fig.update_annotations(font_size=13, x=0, xanchor="left")
    for row, (load, limit) in enumerate(limits.values(), 1):
        most = limit.astype(float).mask(doors.closed.astype(bool))
        states = {
            "Room to spare": (~(load >= 0.98 * most), theme.SKY),
            "Full (98% or more)": (
                (load >= 0.98 * most) & (load <= most * (1 + 2 * DUST)),
                theme.BLUE,
            ),
            "Over its limit": (load > most * (1 + 2 * DUST), theme.RED),
        }
        for name, (chosen, colour) in states.items():
            if chosen.any():
                bars = {"x": load.index[chosen], "y": load[chosen], "marker_color": colour}
                fig.add_bar(**bars, name=name, width=0.8, hovertemplate="%{y:,}", row=row, col=1)
        fig.add_scatter(
            x=np.repeat(most.index, 2) + np.tile([-0.5, 0.5], len(most)),
            y=np.repeat(most, 2),
            mode="lines",
            line={"color": theme.INK, "width": 1, "dash": "dot"},
            name="Limit",
            hoverinfo="skip",
            row=row,
            col=1,
        )
    names = [
        f"{door} ✕" if shut else door for door, shut in zip(doors.door, doors.closed, strict=True)
    ]
    fig.update_xaxes(**labels(names), showgrid=False, range=[-0.6, len(doors) - 0.4])
    closed = " (✕ is closed)" if doors.closed.any() else ""
    fig.update_xaxes(title_text=f"Door, in order along the wall{closed}", row=3, col=1)
    fig.update_yaxes(rangemode="tozero")
    carried = use.volume.sort_values(ascending=False).cumsum() / use.volume.sum()
    few = int((carried < 0.8).sum()) + 1
    title = title or (
        f"{carried.iloc[few - 1]:.0%} of the volume goes through {few} of the "
        f"{counted((use.suppliers > 0).sum(), 'door')} in use"
    )
    return finish(fig, title, f"{result.objective:,.0f} minutes of travel. {note}", 430)
