"""The doors of the week, as a generalised assignment problem.

x[s, d] is 1 if supplier s has door d on all its days t. Start times are not variables: they are
drawn afterwards, and where that is impossible, ``forbid`` adds a cut (logic-based Benders).
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pulp

from estiba.docks.methods.arrays import Jam, Week
from estiba.docks.methods.limits import SLOTS, SUPPLIERS, VOLUME, Limits


@dataclass(eq=False, repr=False)
class Formulation:
    """The PuLP problem, with suppliers and doors by position.

    Attributes:
        limit_names: The door and the limit behind each constraint of that kind.
        jams: The arrangements that have been forbidden so far.
    """

    lp: pulp.LpProblem
    x: dict[tuple[int, int], pulp.LpVariable]
    limit_names: dict[str, tuple[int, int]]
    jams: list[Jam] = field(default_factory=list)


def formulate(
    week: Week, limits: Limits, pairs: np.ndarray, require_time: Callable[[], None] = lambda: None
) -> Formulation:
    """The model over the supplier-door pairs marked True."""
    lp, names = pulp.LpProblem("docks", pulp.LpMinimize), {}
    x = {
        (s, d): lp.add_variable(f"x_{s}_{d}", cat="Binary") for s, d in np.argwhere(pairs).tolist()
    }

    def load(weight: np.ndarray, d: int) -> pulp.LpAffineExpression:
        """The sum over s of weight[s] x[s, d]."""
        users = np.flatnonzero(weight * pairs[:, d]).tolist()
        return pulp.lpSum(float(weight[s]) * x[s, d] for s in users)

    def limit(name: str, d: int, r: int, used: pulp.LpAffineExpression, most: float) -> None:
        """Limit r at door d, unless even all its possible suppliers together would keep it."""
        nonlocal lp
        require_time()
        if sum(weight for _, weight in used.items()) > most:
            lp += used <= float(most), name
            names[name] = d, r

    # travel:     minimise the sum over s, d of  travel[s, d] x[s, d]
    lp += pulp.lpSum(float(week.travel[s, d]) * x[s, d] for s, d in x)

    # one door:   sum over d of  x[s, d] = 1
    for s, choices in enumerate(pairs):
        lp += pulp.lpSum(x[s, d] for d in np.flatnonzero(choices).tolist()) == 1, f"one_door_{s}"

    for d in range(len(week.doors)):
        # volume:     sum over s of  volume[s] x[s, d] <= max_volume[d]
        limit(f"volume_{d}", d, VOLUME, load(week.volume, d), week.max_volume[d])

        # suppliers:  sum over s of  x[s, d] <= max_suppliers[d]
        limit(f"suppliers_{d}", d, SUPPLIERS, load(pairs[:, d], d), week.max_suppliers[d])

        # slots:      sum over s of  slots[s, t] x[s, d] <= hours[t]
        for t, hours in enumerate(week.hours):
            limit(f"slots_{d}_{t}", d, SLOTS + t, load(week.slots[:, t], d), hours)

        # implied:    sum over s of  own[s, r] x[s, d] + beside[s, r] x[s, d + 1] <= capacity[d, r]
        # Every timetable keeps these, which limits.py derives from the windows and the conflicts.
        for r in range(SLOTS + len(week.days), len(limits.labels)):
            beside = load(limits.beside[:, r], d + 1) if d + 1 < len(week.doors) else 0
            used = load(limits.own[:, r], d) + beside
            limit(f"implied_{d}_{r}", d, r, used, limits.capacity[d, r])

    return Formulation(lp, x, names)


def forbid(model: Formulation, jam: Jam, door: np.ndarray, doors: int) -> None:
    """Cut:  sum over the jam's s of  x[s, door[s]] <= their number - 1, anywhere along the wall."""
    model.jams.append(jam)
    suppliers = sorted({s for s, _ in jam.visits})
    for shift in range(-doors, doors):
        stand = [(s, int(door[s]) + shift) for s in suppliers]
        if all(pair in model.x for pair in stand):
            cut = pulp.lpSum(model.x[pair] for pair in stand) <= len(stand) - 1
            model.lp += cut, f"cut_{len(model.jams)}_{doors + shift}"
