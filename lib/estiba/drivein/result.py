"""A checked list of moves, and the tables that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estiba import tables
from estiba.core import result
from estiba.core.result import OWN, Report
from estiba.drivein.methods.arrays import Arrays, Move, Schedule
from estiba.drivein.options import whole
from estiba.drivein.problem import Blocks, Place, Problem
from estiba.drivein.today import price

_CHANGE = {"store": 1, "put_back": 1, "retrieve": -1, "lift": -1}
_INSTRUCTIONS = {
    "store": "Store {} in {}",
    "put_back": "Put {} back in {}",
    "retrieve": "Take {} from {} to the truck",
    "lift": "Lift {} from {} and set it down in the aisle",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(result.Result):
    """A plan for the rack. Its objective is the number of reshuffles.

    Its bound and status cover the plans that lift pallets only during a retrieval, and put them
    back straight after it. With ``restricted``, they cover only those that lift just the blockers.

    Attributes:
        moves: In working order: pallet, action (store, retrieve, lift or put_back), lane, level,
            position, and the time of the truck being served.
        timeline: A row for each time: the pallets stored and retrieved, the reshuffles, and
            afterwards the pallets in the rack, the lanes in use, and the places in those lanes.
    """

    problem: Problem
    objective: int
    moves: pd.DataFrame
    timeline: pd.DataFrame
    _restricted: bool = True
    _blocks: Blocks | None = None

    def layout(self, step: int | None = None) -> pd.DataFrame:
        """Where the pallets stand at one moment of the plan.

        Args:
            step: The number of moves made so far. None means all of them.

        Returns:
            A row for each pallet in the rack: pallet, lane, level and position.
        """
        return layout(self.problem, self.moves, step)

    def _price_today(self, today: object, own: dict[str, object]) -> Report:
        return price(self.problem, today, own, self._blocks)

    def _covered(self) -> str | None:
        """The plans of which the bound speaks. None if there is no bound, or the model is yours."""
        if self.bound is None or self.method == OWN:
            return None
        which = (
            "only the blockers of a retrieval" if self._restricted else "only during a retrieval"
        )
        return f"plans that lift {which}, and put the pallets back straight after it"

    def _proof(self) -> dict[str, object]:
        covered = self._covered()
        return super()._proof() | ({"bound covers": covered} if covered else {})

    def _notes(self) -> list[str]:
        covered = self._covered()
        return [*super()._notes(), *([f"The bound covers {covered}."] if covered else [])]

    def _sheets(self) -> dict[str, pd.DataFrame]:
        moves = self.moves
        driver = pd.DataFrame({"step": np.arange(len(moves)) + 1, "time": moves.time})
        driver["instruction"] = [
            _INSTRUCTIONS[move.action].format(
                move.pallet, Place(move.lane, move.level, move.position)
            )
            for move in moves.itertuples()
        ]
        if "product" in self.problem.pallets:
            driver["product"] = moves.pallet.map(
                self.problem.pallets.set_index("pallet")["product"]
            )
        driver["done"] = "☐"
        return {"driver": driver, **super()._sheets(), "closing stock": self.layout()}


def layout(problem: Problem, moves: pd.DataFrame | None, step: int | None = None) -> pd.DataFrame:
    """Where the pallets stand after some of a list of moves, or with None at the start."""
    columns = ["pallet", *Place._fields]
    pallets = tables.filled(problem, "pallets")
    history = [*pallets.loc[pallets.arrives.isna(), columns].assign(action="store").values]
    if moves is not None:
        done = moves if step is None else moves.head(whole("step", step, least=0))
        history += [*done[[*columns, "action"]].values]
    last = {row[0]: row for row in history}
    rows = [tuple(row[:-1]) for row in last.values() if _CHANGE[row[-1]] > 0]
    kinds = {"pallet": pallets.pallet.dtype, "lane": problem.rack.lane.dtype}
    frame = pd.DataFrame(rows, columns=columns, dtype=object)
    return frame.astype({**kinds, "level": int, "position": int})


def moves_table(problem: Problem, schedule: Schedule, moves: Sequence[Move]) -> pd.DataFrame:
    """Moves in the user's names and times."""
    raw = pd.DataFrame(moves, columns=["pallet", "action", "row", "position"])
    raw = raw.astype({"pallet": int, "action": str, "row": int, "position": int})
    pallets = problem.pallets.iloc[raw.pallet].reset_index(drop=True)
    known = _joined(pallets.arrives[raw.action == "store"], departures(problem, raw))
    # A move belongs to the event before it, unless it clears the way for a retrieval.
    clears = raw.action.where(raw.action != "lift").bfill() == "retrieve"
    owner = pd.Series(raw.index, dtype=float).where(raw.index.isin(known.index))
    owner = owner.bfill().where(clears, owner.ffill())
    return pd.DataFrame(
        {
            "pallet": pallets.pallet,
            "action": raw.action,
            "lane": problem.rack.lane.iloc[schedule.lane[raw.row]].reset_index(drop=True),
            "level": schedule.level[raw.row],
            "position": raw.position,
            "time": known.loc[owner.astype(int)].reset_index(drop=True),
        }
    )


def departures(problem: Problem, moves: pd.DataFrame) -> pd.Series:
    """The time of each retrieval: whichever pallets are chosen, the nth is at the nth time due."""
    orders = problem.orders
    out = moves.index[moves.action == "retrieve"]
    due = _joined(problem.pallets.leaves.dropna(), orders.time.repeat(orders.quantity.astype(int)))
    return due.sort_values().head(len(out)).set_axis(out[: len(due)])


def _joined(*parts: pd.Series) -> pd.Series:
    """One column of times. An empty part has no say in its type."""
    return pd.concat([part for part in parts if len(part)] or parts[:1])


def tabulate(arrays: Arrays, moves: Sequence[Move]) -> dict[str, pd.DataFrame]:
    """The tables of a result."""
    table = moves_table(*arrays, moves)
    return {"moves": table, "timeline": _timeline(arrays.schedule, moves, table)}


def _timeline(schedule: Schedule, moves: Sequence[Move], table: pd.DataFrame) -> pd.DataFrame:
    size = schedule.levels * schedule.depth
    opening = np.bincount(schedule.lane[schedule.stock[:, 1]], minlength=len(size))
    lane = schedule.lane[[row for _, _, row, _ in moves]]
    change = table.action.map(_CHANGE).astype(int)
    after = opening[lane] + change.groupby(lane).cumsum()
    opened = (after > 0).astype(int) - (after - change > 0)
    counts = {"stored": "store", "retrieved": "retrieve", "reshuffles": "lift"}
    flows = pd.DataFrame({name: table.action == action for name, action in counts.items()})
    levels = pd.DataFrame(
        {
            "pallets": opening.sum() + change.cumsum(),
            "lanes_in_use": np.count_nonzero(opening) + opened.cumsum(),
            "places_in_use": size[opening > 0].sum() + (opened * size[lane]).cumsum(),
        }
    )
    return flows.groupby(table.time).sum().join(levels.groupby(table.time).last()).reset_index()
