"""From the integer program's variables to moves, and from moves to its variables."""

from collections import defaultdict
from collections.abc import Hashable

import pandas as pd
import pulp

from estiba.drivein.methods.arrays import Move
from estiba.drivein.methods.ilp.steps import Steps
from estiba.drivein.model import Variables
from estiba.drivein.problem import Place

_Key = tuple[Hashable, int, Place]


def read_moves(steps: Steps, x: Variables, y: Variables, z: Variables) -> list[Move]:
    """The moves that a solved x, y and z stand for: out from the front, then in from the back."""
    stands = _chosen(x)
    in_rack = {(pallet, t) for pallet, t, _ in stands}
    lifted = {(pallet, t) for pallet, t, _ in _chosen(y)}
    work = defaultdict(list)
    for variables, action in ((y, "lift"), (z, "retrieve")):
        for pallet, t, place in _chosen(variables):
            work[t].append((-1 - len(steps.behind[place]), action, pallet, place))
    for pallet, t, place in stands:
        if (pallet, t) in lifted or (t > 0 and (pallet, t - 1, place) not in stands):
            action = "put_back" if (pallet, t - 1) in in_rack else "store"
            work[t].append((len(steps.behind[place]), action, pallet, place))

    number = {pallet: index for index, pallet in enumerate(steps.pallets)}
    floor = dict(zip(steps.problem.rack.lane, steps.schedule.floor.tolist(), strict=False))
    return [
        (number[pallet], action, floor[place.lane] + place.level - 1, place.position)
        for t in sorted(work)
        for _, action, pallet, place in sorted(work[t], key=lambda move: move[:2])
    ]


def named(steps: Steps, moves: list[Move]) -> pd.DataFrame:
    """Moves as a table, in the names of the pallets and the lanes."""
    schedule = steps.schedule
    lanes = steps.problem.rack.lane.tolist()
    rows = [
        (steps.pallets[pallet], action, lanes[schedule.lane[row]], schedule.level[row], position)
        for pallet, action, row, position in moves
    ]
    return pd.DataFrame(rows, columns=["pallet", "action", *Place._fields], dtype=object)


def start_values(steps: Steps, x: Variables, moves: pd.DataFrame) -> dict[pulp.LpVariable, float]:
    """A table of moves as a start for the solver, which works out y and z."""
    stands = _stands(steps, moves)
    return {variable: float(key in stands) for key, variable in x.items()}


def _chosen(variables: Variables) -> dict[_Key, None]:
    """The keys of the variables that are 1, in order."""
    return {
        (pallet, t, Place(*place)): None
        for (pallet, t, place), variable in variables.items()
        if (variable.value() or 0) > 0.5
    }


def _stands(steps: Steps, moves: pd.DataFrame) -> set[_Key]:
    """The keys of the x that are 1 in a plan."""
    where = dict(steps.opening)
    found = {(pallet, 0, place) for pallet, place in where.items()}
    to_do = list(enumerate(steps))[:0:-1]  # the next step is at the end
    in_aisle = 0
    retrieved = False
    for pallet, action, *place in moves[["pallet", "action", *Place._fields]].values.tolist():
        if action in ("store", "put_back"):
            where[pallet] = Place(*place)
        else:
            where.pop(pallet, None)
        in_aisle += (action == "lift") - (action == "put_back")
        retrieved |= action == "retrieve"
        while to_do and not in_aisle:
            t, step = to_do[-1]
            if not (retrieved if step.leaving else all(new in where for new in step.arriving)):
                break
            found |= {(other, t, spot) for other, spot in where.items()}
            to_do.pop()
            retrieved = False
    return found
