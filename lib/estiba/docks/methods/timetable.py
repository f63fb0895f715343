"""From doors to times: the thesis's priority rule, and an exact model for when a board gives up."""

from collections import defaultdict
from itertools import product

import numpy as np
import pulp
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from estiba.core.run import Run
from estiba.docks.methods.arrays import Jam, Plan, Week
from estiba.docks.methods.insertion import Board, in_time
from estiba.errors import Infeasible

Visits = list[tuple[int, int]]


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


def exactly(empty: Board, door: np.ndarray, run: Run) -> Plan | list[Jam]:
    """A timetable for these doors, or the jams that prove that there is none.

    Only the rules about times count here. The doors may be closed, or over their weekly limits.
    """
    week = empty.week
    board = empty.copy()
    for s in in_time(range(len(door)), run):
        board.book(s, door[s])
    start = board.plan().start
    jams = []
    for group in _linked(week, door):
        if all(board.door[s] >= 0 for s, _ in group):
            continue
        if (times := _times(week, door, group, run)) is not None:
            start[*np.transpose(group)] = times
        else:
            jams.append(Jam(_culprits(week, door, group, run)))
    return jams or Plan(door, start)


def _linked(week: Week, door: np.ndarray) -> list[Visits]:
    """The visits, in groups whose times can't affect any other group's."""
    s, t = np.nonzero(week.slots)
    first = week.opens[t] + week.earliest[s, t]
    end = week.opens[t] + week.latest[s, t] + week.slots[s, t]
    links = []
    for d, day in sorted({*zip(door[s].tolist(), t.tolist(), strict=True)}):
        here = np.flatnonzero((door[s] == d) & (t == day))[:, None]
        near = np.flatnonzero((abs(door[s] - d) <= 1) & (abs(t - day) <= 1))
        foes = week.clash[week.cargo[s[here], t[here]], week.cargo[s[near], t[near]]]
        meet = (first[here] < end[near]) & (first[near] < end[here])
        i, j = np.nonzero(meet & (foes | (door[s[near]] == d)))
        links.append((here[i, 0], near[j]))
    ends = np.hstack(links)
    _, labels = connected_components(sparse.coo_array((ends[0] + 1, ends), (len(s), len(s))))
    groups = defaultdict(list)
    for label, supplier, day in zip(labels.tolist(), s.tolist(), t.tolist(), strict=True):
        groups[label].append((supplier, day))
    return list(groups.values())


def _times(week: Week, door: np.ndarray, group: Visits, run: Run) -> list[int] | None:
    """Each visit's first slot, or None if there is no way. y[s, t][k] is 1 if it starts in k."""
    lp = pulp.LpProblem("timetable")
    y = {}
    under_way: dict[tuple[int, int], dict[int, list[pulp.LpVariable]]] = {}  # by door, slot, cargo
    for s, t in group:
        run.require_time()
        starts = range(week.earliest[s, t], week.latest[s, t] + 1)
        y[s, t] = {k: lp.add_variable(f"y_{s}_{t}_{k}", cat="Binary") for k in starts}
        lp += pulp.lpSum(y[s, t].values()) == 1
        for k, later in product(starts, range(week.slots[s, t])):
            cargoes = under_way.setdefault((door[s], week.opens[t] + k + later), {})
            cargoes.setdefault(week.cargo[s, t], []).append(y[s, t][k])

    for (d, k), here in under_way.items():
        run.require_time()
        lp += pulp.lpSum(v for trucks in here.values() for v in trucks) <= 1
        for cargo, trucks in here.items():
            beside = under_way.get((d + 1, k), {})
            if foes := [v for foe in beside if week.clash[cargo, foe] for v in beside[foe]]:
                lp += pulp.lpSum(trucks + foes) <= 1
    try:
        run.solve(lp)
    except Infeasible:
        return None
    return [next(k for k, v in y[visit].items() if v.value() > 0.5) for visit in group]


def _culprits(week: Week, door: np.ndarray, group: Visits, run: Run) -> Visits:
    """Shrink a jam: leave out whole doors, and then single visits, while it stays jammed."""
    by_door = [{v for v in group if door[v[0]] == d} for d in sorted({door[s] for s, _ in group})]
    for spared in by_door + [{visit} for visit in sorted(group, key=lambda v: week.slots[v])]:
        rest = [visit for visit in group if visit not in spared]
        if 0 < len(rest) < len(group) and _times(week, door, rest, run) is None:
            group = rest
    return group
