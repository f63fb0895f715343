"""The timetable as Gantt charts: a bar for each truck."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from estiba.core.report import counted
from estiba.docks.plots.parts import finish, labels, short
from estiba.docks.problem import Problem, loaded_lines
from estiba.docks.result import Result, last_slot, visits_on
from estiba.docks.times import day_name, time_of_day
from estiba.docks.trucks import labelled
from estiba.ui import theme

MOST_DAYS = 14  # in one figure
FEW_DOORS = 20  # up to this many are all in a day's chart, so that two plans can be compared
LETTERS = 120  # of suppliers' names, that fit across a day's chart


def plan(result: Result, *, title: str = "", note: str = "") -> go.Figure:
    """The whole week: a small Gantt chart for each day.

    Args:
        result: What ``solve`` returned. At most its first 14 days are drawn.
        title: Replaces the title that is worked out from the data.
        note: Goes in the subtitle. Say there if the data is generated.

    Returns:
        A plotly figure.
    """
    days = result.workload.day.tolist()
    doors = _doors_in_play(result)
    shown = days[:MOST_DAYS]
    columns = min(len(shown), 3)
    rows = -(-len(shown) // columns)
    tall = min(max(12 * len(doors), 110), 720)
    height = 170 + rows * (tall + 40)
    fig = make_subplots(
        rows,
        columns,
        shared_yaxes=True,
        subplot_titles=[short(day_name(name)) for name in shown],
        horizontal_spacing=0.025,
        vertical_spacing=62 / (height - 150) if rows > 1 else 0,
    )
    fig.update_annotations(font_size=13)
    visits = _coloured(result, result.timetable[result.timetable.day.isin(shown)])
    painted = replace(result, timetable=visits)
    for i, name in enumerate(shown):
        cell = {"row": i // columns + 1, "col": i % columns + 1}
        _draw(fig, result.problem, visits_on(painted, name), doors, cell, len(shown) == 1)
    _axes(fig, result.problem, visits, doors, 4 if columns > 1 else 10, tall // 12)
    used = (result.door_use.suppliers > 0).sum()
    point = _overflow(result.problem, result.timetable) or (
        f"{counted(len(result.timetable), 'visit')} at {counted(used, 'door')}, "
        f"for {result.objective:,.0f} minutes of forklift travel"
    )
    part = f"The first {len(shown)} of {len(days)} days. " if len(days) > len(shown) else ""
    subtitle = f"{part}Each bar is a truck: its door, and the time of day. {note}"
    return finish(fig, title or point, subtitle, height)


def day(result: Result, day: Hashable, *, title: str = "", note: str = "") -> go.Figure:
    """One day's Gantt chart, with the suppliers' names.

    Args:
        result: What ``solve`` returned.
        day: One of the problem's days. A date may be given as text.
        title: Replaces the title that is worked out from the data.
        note: Goes in the subtitle. Say there if the data is generated.

    Returns:
        A plotly figure.

    Raises:
        DataError: The problem has no such day.
    """
    visits = visits_on(result, day)
    every = pd.Index(result.door_use.door)
    doors = every if len(every) <= FEW_DOORS else _doors_in_play(result)
    fig = make_subplots(1, 1)
    _draw(fig, result.problem, _coloured(result, visits), doors, {"row": 1, "col": 1}, True)
    _axes(fig, result.problem, visits, doors, 10, len(doors))
    fig.update_xaxes(title_text="Time of day")
    fig.update_yaxes(title_text="Door")
    ends = (visits.start - 1 + visits.slots).clip(upper=result.problem.slots_per_day)
    load = (ends - (visits.start - 1).clip(lower=0)).groupby(visits.door, sort=False).sum()
    point = "nobody comes"
    if len(load):
        point = (
            f"{counted(len(visits), 'visit')}, and the busiest door, {short(load.idxmax())}, "
            f"works {load.max()} of {result.problem.slots_per_day} slots"
        )
    title = title or f"{short(day_name(day))}: {_overflow(result.problem, visits) or point}"
    height = min(max(200 + 22 * len(doors), 300), max(430, 170 + 13 * len(doors)))
    return finish(fig, title, f"Each bar is a truck at a door. {note}", height)


def _coloured(result: Result, visits: pd.DataFrame) -> pd.DataFrame:
    """Visits with the goods that they carry, and a colour that a kind keeps from day to day."""
    lines = loaded_lines(result.problem).dropna(subset="goods")
    kinds = lines.goods.value_counts().index.tolist()
    colours = dict(zip(kinds, (c for c in theme.COLOURS[:-1] if c != theme.RED), strict=False))
    on_board: dict[tuple[Hashable, Hashable], dict[Hashable, None]] = {}
    for line in lines.itertuples():
        on_board.setdefault((line.supplier, line.day), {})[line.goods] = None
    looks = []
    for visit in zip(labelled(visits).supplier, visits.day, strict=True):
        goods = list(on_board.get(visit, ()))
        if len(goods) == 1 and goods[0] in colours:
            looks.append((short(goods[0]), colours[goods[0]], kinds.index(goods[0])))
        else:
            other = ("mixed or other", theme.GREY) if kinds else ("visit", theme.BLUE)
            looks.append((*other, len(kinds)))
    return visits.join(pd.DataFrame(looks, visits.index, ["goods", "colour", "order"]))


def _draw(
    fig: go.Figure,
    problem: Problem,
    visits: pd.DataFrame,
    doors: pd.Index,
    cell: dict[str, int],
    named: bool,
) -> None:
    """One day's bars and its closing time, in one cell of the figure."""
    closing = problem.slots_per_day
    last = last_slot(problem, visits)
    edge = 1 if named or len(doors) <= 60 else 0.3
    for (order, goods, colour), bars in labelled(visits).groupby(["order", "goods", "colour"]):
        times = [
            f"{theme.text(v.supplier)} at {theme.text(v.door)}<br>"
            f"{time_of_day(problem, v.start - 1)} to {time_of_day(problem, v.start - 1 + v.slots)}"
            for v in bars.itertuples()
        ]
        names = [
            short(name) if len(str(name)[:16]) <= LETTERS * slots / last else ""
            for name, slots in zip(bars.supplier, bars.slots, strict=True)
        ]
        fig.add_bar(
            base=(bars.start - 1).tolist(),
            x=bars.slots.tolist(),
            y=doors.get_indexer(bars.door).tolist(),
            orientation="h",
            width=0.9,
            name=goods,
            legendrank=order + 1,
            marker={"color": colour, "line": {"color": "white", "width": edge}},
            text=names if named else None,
            textfont_size=10,
            constraintext="none",
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            hovertext=times,
            hoverinfo="text+name",
            **cell,
        )
    fig.add_scatter(
        x=[closing, closing],
        y=[-0.6, len(doors) - 0.4],
        mode="lines",
        line={"color": theme.INK, "width": 1.5, "dash": "dot"},
        name="end of the day" if problem.never_closes else "closing time",
        hoverinfo="skip",
        **cell,
    )
    if last > closing and not problem.never_closes:
        late = doors.get_indexer(visits.door[visits.start + visits.slots - 1 > closing].unique())
        ends = (visits.start + visits.slots - 1).groupby(doors.get_indexer(visits.door)).max()
        fig.add_bar(
            base=closing,
            x=(ends[late] - closing).tolist(),
            y=late.tolist(),
            orientation="h",
            width=0.8,
            name="past closing",
            marker={"color": "rgba(0,0,0,0)", "line": {"color": theme.RED, "width": 2.5}},
            hoverinfo="skip",
            **cell,
        )


def _axes(
    fig: go.Figure, problem: Problem, visits: pd.DataFrame, doors: pd.Index, ticks: int, names: int
) -> None:
    """About so many times of day along the bottom, and so many doors' names down the side."""
    last = last_slot(problem, visits)
    hour = max(round(60 / problem.slot_minutes), 1) if last > ticks else 1
    marks = list(range(0, last + 1, hour * max(round(last / hour / ticks), 1)))
    if ticks < 10:  # side by side, a label at the edge would run into the next chart's first
        marks = [mark for mark in marks if mark < 0.92 * last]
    times = [time_of_day(problem, mark) for mark in marks]
    fig.update_xaxes(range=[0, last * 1.015], tickvals=marks, ticktext=times, tickangle=0)
    fig.update_yaxes(
        **labels(doors, most=names),
        tickfont_size=11,
        range=[len(doors) - 0.4, -0.6],
        showgrid=False,
    )


def _doors_in_play(result: Result) -> pd.Index:
    """From the first door in use to the last, so that neighbours are drawn as neighbours."""
    used = np.flatnonzero(result.door_use.suppliers)
    return pd.Index(result.door_use.door[used[0] : used[-1] + 1])


def _overflow(problem: Problem, visits: pd.DataFrame) -> str:
    late = visits[visits.start + visits.slots - 1 > problem.slots_per_day]
    if late.empty or problem.never_closes:
        return ""
    times = len(late.drop_duplicates(["day", "door"]))
    return (
        f"A door runs past closing {'once' if times == 1 else f'{times:,} times'}, needing up to "
        f"{last_slot(problem, late)} slots of {problem.slots_per_day}"
    )
