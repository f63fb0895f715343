"""Doors and timetable together, as a small model that learns from its timetables.

With x[s, d] = 1 if supplier s has door d all week:

    minimise    sum over s, d of  travel[s, d] x[s, d]
    one door    sum over d of  x[s, d] = 1                          for each supplier
    volume      sum over s of  volume[s] x[s, d] <= max_volume[d]   for each door
    suppliers   sum over s of  x[s, d] <= max_suppliers[d]          for each door
    slots       sum over s of  slots[s, t] x[s, d] <= slots_per_day for each door and day

The last three, with their kin for windows and conflicts, come from ``limits.py``. Start times are
not variables. They are drawn afterwards, and where that is impossible, the few suppliers at fault
are forbidden to stand like that again and the model is solved anew (logic-based Benders).
"""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pulp

from estiba.docks.methods.insertion import Board
from estiba.docks.methods.limits import DUST
from estiba.docks.methods.timetable import Jam


@dataclass(eq=False, repr=False)
class Formulation:
    """The PuLP problem, by position: supplier s, door d and limit r.

    Attributes:
        empty: The week and its limits, on a board with nobody placed.
        limit_names: The door and the limit behind each constraint of that kind.
        jams: The arrangements that have been forbidden so far.
    """

    lp: pulp.LpProblem
    x: dict[tuple[int, int], pulp.LpVariable]
    empty: Board
    limit_names: dict[str, tuple[int, int]]
    jams: list[Jam] = field(default_factory=list)


def formulate(empty: Board, pairs: np.ndarray) -> Formulation:
    """The model over the supplier-door pairs marked True."""
    week, limits = empty.week, empty.limits
    lp = pulp.LpProblem("docks", pulp.LpMinimize)
    x = {
        (s, d): lp.add_variable(f"x_{s}_{d}", cat="Binary") for s, d in np.argwhere(pairs).tolist()
    }
    variables = list(x.values())
    lp += pulp.lpSum(float(week.travel[s, d]) * x[s, d] for s, d in x)

    doors_of = defaultdict(list)
    for (s, _), variable in x.items():
        doors_of[s].append(variable)
    for s, choices in doors_of.items():
        lp += pulp.lpSum(choices) == 1, f"one_door_{s}"

    use = limits.columns(*np.nonzero(pairs)).tocsr()
    could_break = use.sum(axis=1) > limits.capacity.ravel() + DUST
    names = {}
    for row in np.flatnonzero(could_break).tolist():
        d, r = divmod(row, len(limits.labels))
        entries = slice(*use.indptr[row : row + 2])
        users = [variables[i] for i in use.indices[entries]]
        load = pulp.lpSum(w * v for w, v in zip(use.data[entries].tolist(), users, strict=True))
        lp += load <= float(limits.capacity[d, r]), f"limit_{d}_{r}"
        names[f"limit_{d}_{r}"] = d, r

    return Formulation(lp, x, empty, names)


def forbid(model: Formulation, jam: Jam, door: np.ndarray) -> None:
    """These suppliers may not all stand like this again, here or anywhere else along the wall."""
    x, doors = model.x, len(model.empty.week.doors)
    model.jams.append(jam)
    for shift in range(-doors, doors):
        stand = [(s, int(door[s]) + shift) for s in jam.suppliers]
        if all(pair in x for pair in stand):
            model.lp += pulp.lpSum(x[pair] for pair in stand) <= len(stand) - 1
