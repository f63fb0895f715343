"""Figures of a dock plan.

``title`` replaces the computed one. ``note`` goes in the subtitle: say there if data is generated.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from estiba import tables
from estiba.docks.methods.arrays import day_name
from estiba.docks.plots import gantt
from estiba.docks.plots.gantt import labels, short
from estiba.docks.problem import Problem
from estiba.docks.result import Result, last_slot, visits_on
from estiba.ui import theme

__all__ = ["cost_breakdown", "day", "door_use", "plan", "savings", "travel_times"]

MOST_DAYS = 14  # in one figure


def plan(result: Result, *, title: str = "", note: str = "") -> go.Figure:
    """The whole week: a small Gantt chart for each day."""
    days, doors = result.workload.day.tolist(), gantt.doors_in_play(result)
    shown = days[:MOST_DAYS]
    columns = min(len(shown), 3)
    rows = -(-len(shown) // columns)
    height = 190 + rows * (min(max(16 * len(doors), 110), 420) + 40)
    fig = make_subplots(
        rows,
        columns,
        shared_yaxes=True,
        subplot_titles=[short(day_name(name)) for name in shown],
        horizontal_spacing=0.025,
        vertical_spacing=62 / (height - 150) if rows > 1 else 0,
    )
    fig.update_annotations(font_size=13)
    visits = gantt.coloured(result, result.timetable[result.timetable.day.isin(shown)])
    for i, name in enumerate(shown):
        cell = {"row": i // columns + 1, "col": i % columns + 1}
        gantt.draw(fig, result.problem, visits[visits.day == name], doors, cell, len(shown) == 1)
    gantt.axes(fig, result.problem, visits, doors, ticks=4 if columns > 1 else 10)
    fig.update_yaxes(tickfont_size=11)
    used = (result.door_use.suppliers > 0).sum()
    point = _overflow(result.problem, result.timetable) or (
        f"{_count(len(result.timetable), 'visit')} at {_count(used, 'door')}, "
        f"for {result.objective:,.0f} minutes of forklift travel"
    )
    part = f"The first {len(shown)} of {len(days)} days. " if len(days) > len(shown) else ""
    subtitle = f"{part}Each bar is a truck: its door, and the time of day. {note}"
    return _finish(fig, title or point, subtitle, height)


def day(result: Result, day: Any, *, title: str = "", note: str = "") -> go.Figure:
    """One day's Gantt chart, with the suppliers' names."""
    visits = visits_on(result, day)
    doors = gantt.doors_in_play(result)
    fig = make_subplots(1, 1)
    gantt.draw(
        fig, result.problem, gantt.coloured(result, visits), doors, {"row": 1, "col": 1}, True
    )
    gantt.axes(fig, result.problem, visits, doors, ticks=10)
    fig.update_xaxes(title_text="Time of day")
    fig.update_yaxes(title_text="Door")
    load = visits.groupby("door", sort=False).slots.sum()
    point = "nobody comes"
    if len(load):
        point = (
            f"{_count(len(visits), 'visit')}, and the busiest door, {short(load.idxmax())}, "
            f"works {load.max()} of {result.problem.slots_per_day} slots"
        )
    title = title or f"{short(day_name(day))}: {_overflow(result.problem, visits) or point}"
    height = min(max(200 + 22 * len(doors), 300), 900)
    return _finish(fig, title, f"Each bar is a truck at a door. {note}", height)


def travel_times(problem: Problem, *, title: str = "", note: str = "") -> go.Figure:
    """The drive from each door to each zone, with each zone's nearest door marked."""
    routes, doors = problem.distances, pd.Index(problem.doors.door)
    z, zones = pd.factorize(routes.zone)
    minutes = np.full((len(zones), len(doors)), np.nan)
    minutes[z, doors.get_indexer(routes.door)] = routes.metres * 0.06 / problem.speed
    nearest = np.nanargmin(minutes, axis=1)
    favourite = np.bincount(nearest).argmax()
    fig = theme.figure(
        title
        or f"Door {short(doors[favourite])} is the nearest to {(nearest == favourite).sum()} "
        f"of the {_count(len(zones), 'zone')}",
        subtitle=f"The one-way drive at {problem.speed:g} km/h. {note}",
        x="Door, in order along the wall",
        y="Storage zone",
        height=min(200 + 30 * len(zones), 800),
    )
    fig.add_heatmap(
        z=minutes,
        colorscale=theme.SCALE,
        texttemplate="%{z:.2f}" if len(doors) <= 20 >= len(zones) else None,
        textfont_size=11,
        colorbar={"title": "Minutes", "thickness": 12},
        hovertemplate="%{z:.2f} min<extra></extra>",
        hoverongaps=False,
        xgap=1,
        ygap=1,
    )
    edges = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5), (np.nan, np.nan)]
    fig.add_scatter(
        x=[d + dx for d in nearest for dx, _ in edges],
        y=[row + dy for row in range(len(zones)) for _, dy in edges],
        mode="lines",
        line={"color": theme.RED, "width": 3},
        name="The zone's nearest door",
        showlegend=True,
        hoverinfo="skip",
    )
    fig.update_xaxes(**labels(doors), showgrid=False, range=[-0.55, len(doors) - 0.45])
    return fig.update_yaxes(**labels(zones), showgrid=False, range=[len(zones) - 0.45, -0.55])


def door_use(result: Result, *, title: str = "", note: str = "") -> go.Figure:
    """How near each door comes to each of its three limits."""
    use, doors = result.door_use, tables.filled(result.problem, "doors")
    limits = {
        "Volume (m³)": (use.volume, doors.max_volume),
        "Suppliers": (use.suppliers, doors.max_suppliers),
        "Slots on its busiest day": (use.peak_slots, result.problem.slots_per_day + 0 * use.volume),
    }
    fig = make_subplots(3, 1, shared_xaxes=True, subplot_titles=list(limits), vertical_spacing=0.1)
    fig.update_annotations(font_size=13, x=0, xanchor="left")
    for row, (load, limit) in enumerate(limits.values(), 1):
        most = limit.astype(float).mask(doors.closed.astype(bool))
        states = {
            "Room to spare": (~(load >= 0.98 * most), theme.SKY),
            "Full (98% or more)": ((load >= 0.98 * most) & (load <= most + 1e-6), theme.BLUE),
            "Over its limit": (load > most + 1e-6, theme.RED),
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
        f"{_count((use.suppliers > 0).sum(), 'door')} in use"
    )
    return _finish(fig, title, f"{result.objective:,.0f} minutes of travel. {note}", 520)


def cost_breakdown(
    weeks: Mapping[str, pd.DataFrame], *, title: str = "", note: str = ""
) -> go.Figure:
    """The cost by activity, with a bar for each named table from ``costs``."""
    money = pd.DataFrame({name: week.drop(columns="day").sum() for name, week in weeks.items()}).T
    total = money.pop("total")
    point = f"The dearest activity is {short(money.iloc[0].idxmax())}"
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
    """Travel against the number of doors, from ``door_savings``."""
    saved = table.travel.iloc[0] - table.travel.iloc[-1]
    fig = theme.figure(
        title
        or f"The week fits {_count(table.doors.iloc[0], 'door')}, and all the others together "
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


def _finish(fig: go.Figure, title: str, subtitle: str, height: int) -> go.Figure:
    """Style a figure whose traces repeat, so that each name is in the legend once."""
    seen = set()
    for trace in fig.data:
        trace.update(legendgroup=trace.name, showlegend=trace.name not in seen)
        seen.add(trace.name)
    text = {"minsize": 9, "mode": "hide"}
    return theme.style(
        fig, title, subtitle=subtitle, height=height, barmode="overlay", uniformtext=text
    )


def _overflow(problem: Problem, visits: pd.DataFrame) -> str:
    late = visits[visits.start + visits.slots - 1 > problem.slots_per_day]
    if late.empty:
        return ""
    times = len(late.drop_duplicates(["day", "door"]))
    return (
        f"A door runs past closing {'once' if times == 1 else f'{times:,} times'}, needing up to "
        f"{last_slot(problem, late)} slots of {problem.slots_per_day}"
    )


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * int(number != 1)}"
