"""The rack at one moment of a plan."""

from collections.abc import Iterable

import pandas as pd
import plotly.graph_objects as go

from estiba.core.plans import plan_tables
from estiba.core.report import counted
from estiba.drivein.check import MOVES, check
from estiba.drivein.options import whole
from estiba.drivein.plots.side_view import SideView
from estiba.drivein.problem import Place, Problem, moment
from estiba.drivein.result import Result, layout
from estiba.errors import DataError
from estiba.ui import theme

_DONE = {
    "store": "{} is stored",
    "retrieve": "{} goes to its truck",
    "lift": "{} is lifted out of the way",
    "put_back": "{} is put back",
}


def plan(result: Result, *, title: str = "", note: str = "") -> go.Figure:
    """The rack at its busiest, with a cross on each pallet that will have to be lifted.

    Of a large rack it draws the lanes with the most reshuffles.

    Args:
        result: The plan to draw.
        title: By default, its reshuffles and its lower bound.
        note: Words to add under the title, such as where the data is from.

    Returns:
        A figure of the lanes, seen from the side.
    """
    moves = result.moves
    leaves = moves.pallet.isin(moves.pallet[moves.action == "retrieve"])
    change = ((2 * moves.action.isin(["store", "put_back"]) - 1) * leaves).cumsum()
    step = int(change.argmax()) + 1 if len(moves) and change.max() > 0 else 0
    when = f"at {moment(moves.time[step - 1])}" if step else "at the start"
    proof = f"The lower bound is {result.bound:,}" if result.bound else ""
    if result.bound == result.objective:
        proof = "That meets the lower bound"
    retrievals = int((moves.action == "retrieve").sum())
    point = f"{counted(result.objective, 'reshuffle')} for {counted(retrievals, 'retrieval')}"
    point += f". {proof}" if proof and result.objective else ""
    busiest = moves.lane[moves.action == "lift"].value_counts().index
    view = SideView(result.problem, moves, busiest, "with the most reshuffles")
    subtitle = f"The rack {when}, when it holds the most pallets that are due to leave. {note}"
    return view.figure(result.layout(step), title or point, subtitle)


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

    Of a large rack it draws the lanes around the last move.

    Args:
        problem: The rack and its pallets.
        plan: A result or a table of moves. Without one, the opening stock is drawn.
        step: How many moves have been made. By default, all.
        title: By default, the last move.
        free: Places to outline as open to a pallet.
        note: Words to add under the title.

    Returns:
        A figure of the lanes, seen from the side.

    Raises:
        DataError: A table of moves breaks a rule before ``step``.
    """
    moves = pd.DataFrame(columns=[column.name for column in MOVES.columns])
    if plan is not None:
        (moves,) = plan_tables(problem, plan, {}, MOVES)
    step = len(moves) if step is None else min(whole("step", step, least=0), len(moves))
    done = moves[:step]
    ahead = moves[step:]
    if not isinstance(plan, Result) and step:
        faults = [
            text
            for text in check(problem, done).violations
            if text.startswith("unknown name") or ": move " in text
        ]
        if faults:
            raise DataError(f"These moves cannot be drawn. {faults[0]}")

    lifts = int((done.action == "lift").sum())
    last = done.drop_duplicates("pallet", keep="last")
    aisle = [theme.text(name) for name in last.pallet[last.action == "lift"]]
    words = f"{counted(lifts, 'reshuffle')} so far. " if step else "No moves yet. " * (not title)
    if aisle:
        which = ", ".join(aisle) if len(aisle) <= 6 else counted(len(aisle), "pallet")
        words += f"In the aisle: {which}. "
    if step and not title:
        move = done.iloc[-1]
        title = f"Move {step:,}: pallet " + _DONE[move.action].format(theme.text(move.pallet))
    lanes = problem.rack.lane
    here = int(lanes.isin(done.lane.tail(1)).argmax())
    nearest = lanes[(lanes.index.to_series() - here).abs().sort_values(kind="stable").index]
    view = SideView(problem, moves, nearest, "around the last move" if step else "that come first")
    fig = view.figure(layout(problem, done), title or "The rack at the start", words + note)

    def places(rows: pd.DataFrame) -> list[Place]:
        return [Place(*row) for row in rows[list(Place._fields)].values.tolist()]

    coming = ahead[(ahead.action != "lift").cumsum().shift(fill_value=0) == 0]
    view.outline(fig, places(done.tail(1)), "last move", color=theme.INK, dash="dot", width=2)
    view.outline(fig, places(coming[coming.action == "lift"]), "in the way", color=theme.RED)
    view.outline(fig, places(coming[coming.action == "retrieve"]), "leaves next", color=theme.INK)
    view.outline(fig, free, "open", color=theme.BLUE, dash="dash", width=2)
    return fig
