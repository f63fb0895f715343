"""A timetable under construction, which never breaks a rule: suppliers go in one at a time.

Conflicting cargoes are sent to opposite ends of the day. Where goods fall into two camps, each
in conflict with all of the other, and nobody has a window, that order fits every assignment that
respects the limits. Otherwise it is a first try, and crowded doors are reshuffled.
"""

import copy
import random
from collections.abc import Iterable, Iterator
from itertools import chain
from time import perf_counter
from typing import NamedTuple, Self

import numpy as np

from estiba.core.run import Run
from estiba.docks.methods.arrays import Plan, Week
from estiba.docks.methods.limits import Limits

RESHUFFLES = 8
GRACE = 0.5  # seconds for which a first plan is still worth finishing, once time is over


class Visit(NamedTuple):
    """One truck's stay. ``rank`` sorts the visits that are hardest to place first."""

    rank: tuple[int, bool, int]
    supplier: int
    day: int
    slots: int
    earliest: int
    latest: int
    cargo: int


class Board:
    """``door[s]`` is supplier s's door, or -1; ``starts[t][d]`` maps a visit to its first slot."""

    def __init__(self, week: Week, limits: Limits, seed: int = 0) -> None:
        self.week = week
        self.limits = limits
        self.door = np.full(len(week.suppliers), -1)
        self.room = limits.empty()
        self.starts: list[list[dict[Visit, int]]] = [[{} for _ in week.doors] for _ in week.days]
        self._random = random.Random(seed)
        self._clash = week.clash.tolist()
        self._late = _late_camp(week.clash)
        self._near = [  # the days whose visits can meet day t's, and how much later they open
            [(t, 0)]
            + [(t - 1, -week.closing)] * week.runs_on(t - 1)
            + [(t + 1, week.closing)] * week.runs_on(t)
            for t in range(len(week.days))
        ]
        self.visits: list[dict[int, Visit]] = [{} for _ in week.suppliers]
        for s, t in np.argwhere(week.slots).tolist():
            slots, earliest, latest, cargo = (
                int(table[s, t]) for table in (week.slots, week.earliest, week.latest, week.cargo)
            )
            rank = latest + slots - earliest, not any(self._clash[cargo]), -slots
            self.visits[s][t] = Visit(rank, s, t, slots, earliest, latest, cargo)

    @property
    def score(self) -> tuple[int, float]:
        """Less is better: the suppliers without a door, then the minutes of travel."""
        (placed,) = np.nonzero(self.door >= 0)
        travel = self.week.travel[placed, self.door[placed]].sum()
        return len(self.door) - len(placed), float(travel)

    def plan(self) -> Plan:
        """The doors and times as they stand."""
        start = np.zeros_like(self.week.slots)
        for t, doors in enumerate(self.starts):
            for placed in doors:
                for visit, first in placed.items():
                    start[visit.supplier, t] = first
        return Plan(self.door.copy(), start)

    def copy(self) -> Self:
        """A board that can be filled without changing this one."""
        board = copy.copy(self)
        board.door = self.door.copy()
        board.room = self.room.copy()
        board.starts = [[dict(placed) for placed in doors] for doors in self.starts]
        return board

    def fill(self, run: Run, wanted: np.ndarray | None = None) -> Self:
        """Put those who lack a door at the ``wanted`` one, or else at the best that has room."""
        waiting = sorted(np.flatnonzero(self.door < 0).tolist(), key=lambda s: -self.week.volume[s])
        if wanted is not None:
            waiting = [s for s in in_time(waiting, run) if not self.add(s, wanted[s])]
        for s in in_time(waiting, run):
            self.add_anywhere(s)
        return self

    def add_anywhere(self, s: int) -> bool:
        """Put supplier s at the door with the least travel that can take it, if any can."""
        nearest = np.argsort(self.week.travel[s], kind="stable")
        roomy = self.limits.open_to(self.room, s)[nearest]
        return any(self.add(s, d) for d in nearest[roomy].tolist())

    def add(self, s: int, d: int) -> bool:
        """Put supplier s at door d on all its days, if it can be done."""
        if self.week.travel[s, d] == np.inf or not self.limits.open_to(self.room, s)[d]:
            return False
        return self.book(s, d)

    def book(self, s: int, d: int) -> bool:
        """Find times for all of supplier s's visits at door d, whatever the door's own limits."""
        self.door[s] = d
        self.limits.take(self.room, s, d)
        for t, visit in self.visits[s].items():
            if not self._place(self.starts[t], d, visit):
                self.remove(s)
                return False
        return True

    def remove(self, s: int) -> None:
        """Take supplier s off the board."""
        if (d := self.door[s]) >= 0:
            for t, visit in self.visits[s].items():
                self.starts[t][d].pop(visit, None)
            self.limits.take(self.room, s, d, times=-1)
            self.door[s] = -1

    def _place(self, day: list[dict[Visit, int]], d: int, visit: Visit) -> bool:
        # A cargo with foes doesn't just take a gap: it must reach its own end of the day.
        return (
            (any(self._clash[visit.cargo]) and self._redraw(day, d, visit, reach=0, attempts=1))
            or self._insert(day, d, visit)
            or self._redraw(day, d, visit, int(self.week.clash.any()), RESHUFFLES)
        )

    def _insert(
        self, day: list[dict[Visit, int]], d: int, visit: Visit, flip: bool = False
    ) -> bool:
        closing = self.week.closing
        busy = 0  # one bit for each slot, from the day before
        for t, later in self._near[visit.day]:
            for near in range(max(d - 1, 0), min(d + 2, len(day))):
                for other, first in self.starts[t][near].items():
                    if near == d or self._clash[visit.cargo][other.cargo]:
                        busy |= ((1 << other.slots) - 1) << (closing + later + first)
        busy >>= closing
        overnight = max(min(visit.latest, closing - visit.slots) + 1, visit.earliest)
        starts = range(visit.earliest, overnight)
        by_day = reversed(starts) if self._late[visit.cargo] != flip else starts
        for first in chain(by_day, range(overnight, visit.latest + 1)):
            if not (busy >> first) & ((1 << visit.slots) - 1):
                day[d][visit] = first
                return True
        return False

    def _redraw(
        self, day: list[dict[Visit, int]], d: int, newcomer: Visit, reach: int, attempts: int
    ) -> bool:
        """Redraw the doors within ``reach`` of d. Whoever fails goes first in the next attempt."""
        doors = slice(max(d - reach, 0), d + reach + 1)
        before = day[doors]
        queue = [
            (visit, near) for near, placed in enumerate(before, doors.start) for visit in placed
        ]
        queue = sorted([*queue, (newcomer, d)])
        for attempt in range(attempts):
            day[doors] = [{} for _ in before]
            for position, (visit, near) in enumerate(queue):
                flip = attempt > 1 and self._random.random() < 0.3
                if not self._insert(day, near, visit, flip):
                    queue.insert(0, queue.pop(position))
                    break
            else:
                return True
        day[doors] = before
        return False


def in_time(suppliers: Iterable[int], run: Run) -> Iterator[int]:
    """The suppliers, one by one, until a moment after the time is over."""
    deadline = perf_counter() + run.left + GRACE
    for s in suppliers:
        if perf_counter() > deadline or run.interrupted:
            return
        yield s


def _late_camp(clash: np.ndarray) -> list[bool]:
    """For each cargo, whether it goes late in the day: away from most of its foes."""
    camp = np.zeros(len(clash), int)
    while not camp.all():
        known_foes = clash @ np.abs(camp)
        cargo = int(np.argmax(np.where(camp == 0, known_foes, -1)))
        camp[cargo] = 1 if clash[cargo] @ camp < 0 else -1
    return (camp > 0).tolist()
