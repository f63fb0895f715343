"""Ruin and recreate, under simulated annealing, compiled.

A step clears a few doors for part of one day, and books their suppliers again, each at the nearest
door where all its visits fit. The timetable never breaks a rule, but it may lack suppliers. Leaving
one out has a price, which rises for as long as it stays out.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from estiba.core.compiler import njit
from estiba.core.run import Run
from estiba.docks.methods.arrays import Plan
from estiba.docks.methods.insertion import Board

STEPS = 10_000  # between two looks at the clock
COOLING = 30  # a round's first temperature, over its last
PROGRESS = 0.05  # the share of the gap that a fruitful round closes

inner = partial(njit, _nrt=False)  # these make no arrays, and run faster without reference counts


class Dock(NamedTuple):
    """The week as flat arrays. Supplier s makes the visits v from ``first[s]`` to the next's.

    Slots are on the week's timeline. The two grids have a spare row at each end of the wall.
    """

    travel: np.ndarray  # [s, d]
    liked: np.ndarray  # [s, rank] its doors, nearest first
    volume: np.ndarray  # [s]
    absence: np.ndarray  # [s] the price of leaving it out
    first: np.ndarray  # [s]
    slots: np.ndarray  # [v], as are the next four
    earliest: np.ndarray
    latest: np.ndarray
    cargo: np.ndarray
    start: np.ndarray
    clash: np.ndarray
    door: np.ndarray  # [s] or -1
    room: np.ndarray  # [d, 2] the volume and the suppliers that it can still take
    guest: np.ndarray  # [d + 1, slot] s + 1, or 0
    goods: np.ndarray  # [d + 1, slot] the guest's cargo


def anneal(board: Board, bound: float, patience: float, run: Run) -> Iterator[Plan]:
    """Ever better plans, until time is over or ``patience`` rounds in a row are fruitless.

    Each round heats the timetable and cools it again, at half the pace of the round before.
    """
    week, count = board.week, len(board.door)
    dock, plan = _dock(board), board.plan()
    least = week.travel.min(axis=1)

    def score() -> tuple[int, float]:
        travel = np.where(dock.door < 0, least, week.travel[np.arange(count), dock.door])
        return int((dock.door < 0).sum()), float(travel.sum())

    best, rng = score(), np.random.default_rng(run.seed)
    heat = max(best[1] - bound, 1e-3 * bound) / count or 1.0
    worst = np.nan_to_num(week.travel, posinf=0).max(axis=1) + heat
    dock.absence[:] = worst
    stages, fruitless = max(count // 50, 10), 0
    while fruitless < patience:
        aim = best[0], best[1] - PROGRESS * abs(best[1] - bound)
        for temperature in np.geomspace(heat, heat / COOLING, stages):
            _steps(dock, temperature, STEPS, week.hours.max(), rng.integers(2**31))
            dock.absence[:] += worst * (dock.door < 0) / 2
            if score() < best:
                best, start = score(), plan.start.copy()
                start[week.slots > 0] = dock.start
                yield Plan(dock.door.copy(), start - week.opens)
            if run.over:
                return
        stages, fruitless = 2 * stages, 0 if best < aim else fruitless + 1


def _dock(board: Board) -> Dock:
    week, plan = board.week, board.plan()
    s, t = np.nonzero(week.slots)
    grid = len(week.doors) + 2, week.opens[-1] + week.hours[-1]
    dock = Dock(
        travel=np.ascontiguousarray(week.travel),
        liked=np.argsort(week.travel, axis=1, kind="stable"),
        volume=board.limits.own[:, 0].copy(),
        absence=np.zeros(len(plan.door)),
        first=np.searchsorted(s, np.arange(len(plan.door) + 1)),
        slots=week.slots[s, t],
        earliest=week.earliest[s, t] + week.opens[t],
        latest=week.latest[s, t] + week.opens[t],
        cargo=week.cargo[s, t],
        start=plan.start[s, t] + week.opens[t],
        clash=week.clash,
        door=plan.door,
        room=board.limits.empty()[:, :2].copy(),
        guest=np.zeros(grid, np.int32),
        goods=np.zeros(grid, np.int32),
    )
    for supplier in range(len(plan.door)):
        _book(dock, supplier, True)
    return dock


@njit
def _steps(dock: Dock, temperature: float, steps: int, reach: int, seed: int) -> None:
    """Keep a step that adds no more travel than a random allowance, and undo any other."""
    np.random.seed(seed)  # numba's own generator
    door, start = dock.door.copy(), dock.start.copy()
    out, size = door.copy(), dock.volume.copy()
    for _ in range(steps):
        ruined = _ruin(dock, out, reach)
        kept = _recreate(dock, out, ruined, size, -temperature * np.log(1 - _chance()))
        for i in range(0 if kept else ruined):
            _book(dock, out[i], False)
        for i in range(ruined):
            s = out[i]
            door[s] = dock.door[s] = dock.door[s] if kept else door[s]
            for v in range(dock.first[s], dock.first[s + 1]):
                start[v] = dock.start[v] = dock.start[v] if kept else start[v]
            if not kept:
                _book(dock, s, True)


@inner
def _ruin(dock: Dock, out: np.ndarray, reach: int) -> int:
    """Unbook one supplier, and those who come at about its time to its door and a few others.

    They are listed in ``out``, and their number is returned.
    """
    count, doors = dock.travel.shape
    s = int(count * _chance())
    if _chance() < 0.2:  # prefer one who has no door
        for other in range(s, s + count):
            if dock.door[other % count] < 0:
                s = other % count
                break
    v = dock.first[s] + int((dock.first[s + 1] - dock.first[s]) * _chance())
    d, begin = dock.door[s], dock.start[v]
    if d < 0:
        d = int(doors * _chance())
        begin = dock.earliest[v] + int((dock.latest[v] - dock.earliest[v] + 1) * _chance())
    low = max(begin - int(reach * _chance() ** 2), 0)
    high = min(begin + dock.slots[v] + int(reach * _chance() ** 2), dock.guest.shape[1])
    _book(dock, s, False)
    out[0], ruined = s, 1
    for _ in range(2 + int(3 * _chance())):
        for k in range(low, high):
            if dock.guest[d + 1, k] > 0:
                out[ruined] = dock.guest[d + 1, k] - 1
                _book(dock, out[ruined], False)
                ruined += 1
        beside = min(max(d - 2 + int(5 * _chance()), 0), doors - 1)
        d = beside if _chance() < 0.5 else dock.liked[s, int(doors * _chance() ** 2)]
    return ruined


@inner
def _recreate(dock: Dock, out: np.ndarray, ruined: int, size: np.ndarray, allowance: float) -> bool:
    """Book them again, roughly the largest first. Give up as soon as the allowance is spent."""
    for i in range(ruined):
        s = out[i]
        paid = dock.absence[s] if dock.door[s] < 0 else dock.travel[s, dock.door[s]]
        allowance += paid - dock.travel[s, dock.liked[s, 0]]
        dock.door[s], size[s], place = -1, dock.volume[s] * _chance(), i
        while place > 0 and size[out[place - 1]] < size[s]:
            out[place] = out[place - 1]
            place -= 1
        out[place] = s
    for i in range(ruined):
        s = out[i]
        least, price = dock.travel[s, dock.liked[s, 0]], dock.absence[s]
        for rank in range(dock.liked.shape[1]):
            d = dock.liked[s, rank]
            if dock.travel[s, d] - least > allowance:
                break
            if _fits(dock, s, d):
                dock.door[s], price = d, dock.travel[s, d]
                _book(dock, s, True)
                break
        allowance -= price - least
        if allowance < 0:
            return False
    return True


@inner
def _fits(dock: Dock, s: int, d: int) -> bool:
    """Give each of the supplier's visits its first free start at door d, or by lot its last."""
    if dock.volume[s] > dock.room[d, 0] or dock.room[d, 1] < 1:
        return False
    step, ready = 1 if _chance() < 0.5 else -1, 0
    for v in range(dock.first[s], dock.first[s + 1]):
        slots, cargo = dock.slots[v], dock.cargo[v]
        low, high = max(dock.earliest[v], ready), dock.latest[v] + slots - 1
        k, free = low if step > 0 else high, 0
        while free < slots:
            if not low <= k + step * (slots - free - 1) <= high:
                return False
            taken = (
                dock.guest[d + 1, k] > 0
                or dock.clash[cargo, dock.goods[d, k]]
                or dock.clash[cargo, dock.goods[d + 2, k]]
            )
            k, free = k + step, 0 if taken else free + 1
        dock.start[v] = k - slots if step > 0 else k + 1
        ready = dock.start[v] + slots
    return True


@partial(inner, inline="always")
def _book(dock: Dock, s: int, present: bool) -> None:
    """Write supplier s into the grids, at its door and starts, or rub it out."""
    d, times = dock.door[s], 1 if present else -1
    if d >= 0:
        dock.room[d, 0] -= times * dock.volume[s]
        dock.room[d, 1] -= times
        for v in range(dock.first[s], dock.first[s + 1]):
            for k in range(dock.start[v], dock.start[v] + dock.slots[v]):
                dock.guest[d + 1, k] += times * (s + 1)
                dock.goods[d + 1, k] += times * dock.cargo[v]


@inner
def _chance() -> float:
    return np.random.random()
