"""From doors to times: the thesis's priority rule, and an exact model for when a board gives up."""

import time
from collections import defaultdict
from dataclasses import dataclass
from itertools import product

import numpy as np
import pulp

from estiba import solver
from estiba.docks.methods.arrays import Plan, Week
from estiba.docks.methods.insertion import Board
from estiba.errors import Infeasible


@dataclass(frozen=True)
class Jam:
    """Suppliers whose visits on day t have no timetable at the doors that they were given."""

    t: int
    suppliers: list[int]


def by_priority(week: Week, door: np.ndarray) -> Plan:
    """Section 3.4.1: the most frequent suppliers first, then the largest, each in the next slot.

    It knows nothing of closing time, windows or conflicts.
    """
    start = np.zeros_like(week.slots)
    taken = np.zeros((len(week.doors), len(week.days)), int)
    for s in np.lexsort((-week.volume, -(week.slots > 0).sum(axis=1))):
        start[s] = taken[door[s]]
        taken[door[s]] += week.slots[s]
    return Plan(door, start)


def exactly(empty: Board, door: np.ndarray, deadline: float) -> Plan | list[Jam]:
    """A timetable that keeps every rule at these doors, or the jams that prove there is none."""
    week, board = empty.week, empty.without()
    refused = [s for s in range(len(door)) if not board.add(s, door[s])]
    start, jams = board.plan().start, []
    for t in range(len(week.days)):
        for group in _linked(week, door, t):
            if set(group).isdisjoint(refused):
                continue
            if (times := _times(week, door, t, group, deadline)) is not None:
                start[group, t] = times
            else:
                jams.append(Jam(t, _culprits(week, door, t, group, deadline)))
    return jams or Plan(door, start)


def _linked(week: Week, door: np.ndarray, t: int) -> list[list[int]]:
    """The day's suppliers, in groups of doors whose timetables depend on each other."""
    groups: list[list[int]] = []
    previous = np.zeros(0, int)
    for d in range(len(week.doors)):
        here = np.flatnonzero((door == d) & (week.slots[:, t] > 0))
        if week.clash[np.ix_(week.cargo[previous, t], week.cargo[here, t])].any():
            groups[-1] += here.tolist()
        else:
            groups.append(here.tolist())
        previous = here
    return groups


def _times(
    week: Week, door: np.ndarray, t: int, group: list[int], deadline: float
) -> list[int] | None:
    """Each supplier's first slot, or None if there is no way. y[s][k] is 1 if s starts in k."""
    if (left := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    lp = pulp.LpProblem("timetable")
    y = {}
    under_way = defaultdict(list)  # door, slot, cargo: the starts that would be unloading then
    for s in group:
        starts = range(week.earliest[s, t], week.latest[s, t] + 1)
        y[s] = {k: lp.add_variable(f"y_{s}_{k}", cat="Binary") for k in starts}
        lp += pulp.lpSum(y[s].values()) == 1
        for k, later in product(starts, range(week.slots[s, t])):
            under_way[door[s], k + later, week.cargo[s, t]].append(y[s][k])

    cargoes = np.unique(week.cargo[group, t])
    for d, k in product(np.unique(door[group]), range(week.closing)):
        if trucks := [v for c in cargoes for v in under_way[d, k, c]]:
            lp += pulp.lpSum(trucks) <= 1
        for c in cargoes:
            foes = [v for foe in cargoes[week.clash[c, cargoes]] for v in under_way[d + 1, k, foe]]
            if foes and under_way[d, k, c]:
                lp += pulp.lpSum(under_way[d, k, c] + foes) <= 1
    try:
        solver.solve(lp, time_limit=left)
    except Infeasible:
        return None
    return [next(k for k, v in y[s].items() if v.value() > 0.5) for s in group]


def _culprits(week: Week, door: np.ndarray, t: int, group: list[int], deadline: float) -> list[int]:
    """Shrink a jam: leave out whole doors, and then single suppliers, while it stays jammed."""
    by_door = [{s for s in group if door[s] == d} for d in np.unique(door[group])]
    for spared in by_door + [{s} for s in sorted(group, key=lambda s: week.slots[s, t])]:
        rest = [s for s in group if s not in spared]
        if 0 < len(rest) < len(group) and _times(week, door, t, rest, deadline) is None:
            group = rest
    return group
