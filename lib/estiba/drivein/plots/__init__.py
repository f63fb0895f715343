"""Figures for drive-in racks.

Each takes a ``title`` in place of its own, and a ``note`` for the subtitle: "Generated data", say.
"""

from collections.abc import Iterable, Mapping

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from estiba.core.plans import plan_tables
from estiba.drivein.check import MOVES, check
from estiba.drivein.examples import published
from estiba.drivein.options import whole
from estiba.drivein.plots.side_view import SideView
from estiba.drivein.problem import Place, Problem, moment
from estiba.drivein.result import Result, layout
from estiba.errors import DataError
from estiba.ui import theme

__all__ = ["against_published", "calibration", "histogram", "plan", "rack", "spread", "timeline"]

_DONE = {
    "store": "{} is stored",
    "retrieve": "{} goes to its truck",
    "lift": "{} is lifted out of the way",
    "put_back": "{} is put back",
}
_DASHES = ("solid", "dash", "dot", "dashdot")


def plan(result: Result, *, title: str = "", note: str = "") -> go.Figure:
    """The rack at its busiest, with a cross on each pallet that will have to be lifted."""
    moves, pallets = result.moves, result.problem.pallets
    leaves = moves.pallet.isin(pallets.pallet[pallets.leaves.notna()])
    change = ((2 * moves.action.isin(["store", "put_back"]) - 1) * leaves).cumsum()
    step = int(change.argmax()) + 1 if len(moves) and change.max() > 0 else 0
    when = f"at {moment(moves.time[step - 1])}" if step else "at the start"
    proof = "No plan needs fewer" if result.status == "optimal" and not result.gap else ""
    if not proof and result.bound:
        proof = f"No plan needs fewer than {result.bound:,}"
    retrievals = int((moves.action == "retrieve").sum())
    point = f"{_count(result.objective, 'reshuffle')} for {_count(retrievals, 'retrieval')}"
    point += f". {proof}" if proof and result.objective else ""
    subtitle = f"The rack {when}, when it holds the most pallets that are due to leave. {note}"
    return SideView(result.problem).figure(result.layout(step), title or point, subtitle)


def rack(
    problem: Problem,
    plan: Result | pd.DataFrame | None = None,
    step: int | None = None,
    *,
    title: str = "",
    free: Iterable[Place] = (),
    note: str = "",
) -> go.Figure:
    """The rack after some moves of a plan, with the blockers of the next retrieval outlined.

    Args:
        plan: A result or a table of moves. Without one, the opening stock is drawn.
        step: How many moves have been made. By default, all.
        title: By default, the last move.
        free: Places to outline as open to a pallet.
    """
    moves = pd.DataFrame(columns=[column.name for column in MOVES.columns])
    if plan is not None:
        (moves,) = plan_tables(problem, plan, {}, MOVES)
    step = len(moves) if step is None else min(whole("step", step, least=0), len(moves))
    done, ahead = moves[:step], moves[step:]
    if not isinstance(plan, Result) and step:
        faults = [text for text in check(problem, done).violations if ": move " in text]
        if faults:
            raise DataError(f"These moves cannot be drawn. {faults[0]}.")

    lifts = int((done.action == "lift").sum())
    last = done.drop_duplicates("pallet", keep="last")
    aisle = [theme.text(name) for name in last.pallet[last.action == "lift"]]
    words = f"{_count(lifts, 'reshuffle')} so far. " if step else "No moves yet. " * (not title)
    if aisle:
        words += f"In the aisle: {', '.join(aisle) if len(aisle) <= 6 else len(aisle)}. "
    if step and not title:
        move = done.iloc[-1]
        title = f"Move {step:,}: pallet " + _DONE[move.action].format(theme.text(move.pallet))
    view = SideView(problem)
    fig = view.figure(layout(problem, done), title or "The rack at the start", words + note)

    def places(rows: pd.DataFrame) -> list[Place]:
        return [Place(*row) for row in rows[list(Place._fields)].values.tolist()]

    coming = ahead[(ahead.action != "lift").cumsum().shift(fill_value=0) == 0]
    view.outline(fig, places(done.tail(1)), "last move", color=theme.INK, dash="dot", width=2)
    view.outline(fig, places(coming[coming.action == "lift"]), "in the way", color=theme.RED)
    view.outline(fig, places(coming[coming.action == "retrieve"]), "leaves next", color=theme.INK)
    view.outline(fig, free, "open", color=theme.BLUE, dash="dash", width=2)
    return fig


def timeline(results: Mapping[str, Result], *, title: str = "", note: str = "") -> go.Figure:
    """Reshuffles as they add up over time, for plans under their names."""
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


def calibration(runs: Mapping[str, pd.DataFrame], *, title: str = "", note: str = "") -> go.Figure:
    """Box plots of reshuffles against alpha: a panel for each named table from ``calibrate``."""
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
    """How many runs of the greedy ended with each number of reshuffles."""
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
    """Results on the FIFO racks beside Table 5. It takes lanes, levels, depth, objective, bound."""
    size = ["lanes", "levels", "depth"]
    table = published("fifo").merge(ours, on=size).sort_values(["greedy", *size])
    x = table[size].astype(str).agg("×".join, axis=1)
    fig = theme.figure(
        title
        or f"{table.objective.sum():,} reshuffles against the published {table.greedy.sum():,}: "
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


def spread(runs: pd.DataFrame, *, by: str, title: str = "", note: str = "") -> go.Figure:
    """A dot for each row, grouped by one column, in a panel for each of the other columns."""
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


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"
