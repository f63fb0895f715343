"""Work through a problem one placement at a time, and write down the moves."""

import copy
from collections.abc import Hashable, Iterable
from typing import Any, Self

import numpy as np
import pandas as pd

from estiba.drivein.causes import require_room
from estiba.drivein.methods.arrays import OUT, Schedule
from estiba.drivein.problem import Place, Problem
from estiba.drivein.result import Move, moves_table
from estiba.errors import DataError


class Shift:
    """The rack as the work goes on, in the numbers of a schedule. It trusts its caller."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self.rows: list[list[int]] = [[] for _ in schedule.lane]
        self.counts = np.zeros(len(schedule.lane), dtype=np.int64)
        self.row_of: dict[int, int] = {}
        self.lifted: list[int] = []  # the last one lifted comes first
        self.truck = -1
        self.load: dict[int, None] = {}  # the pallets that the truck still brings or waits for
        self.moves: list[Move] = []
        for pallet, row in schedule.stock.tolist():
            self._put(pallet, row)
        self._call_truck()

    @property
    def waiting(self) -> list[int]:
        """The pallets that need a place now: those lifted, or else those on the truck."""
        brings = bool(self.load) and self.schedule.trucks[self.truck][0]
        return self.lifted or (list(self.load) if brings else [])

    def copy(self) -> Self:
        twin = copy.copy(self)
        for name in ("counts", "row_of", "lifted", "load", "moves"):
            setattr(twin, name, getattr(self, name).copy())
        twin.rows = [row.copy() for row in self.rows]
        return twin

    def follow(self, decisions: Iterable[Iterable[int]]) -> list[Move]:
        """Take a list of decisions. Returns all the moves so far."""
        for pallet, row in decisions:
            self.decide(pallet, row)
        return self.moves

    def decide(self, pallet: int, row: int) -> None:
        """Put a pallet in a row, or retrieve it."""
        if row == OUT:
            for blocker in self.blockers(pallet):
                self._take(blocker, "lift")
                self.lifted.insert(0, blocker)
            self._take(pallet, "retrieve")
            del self.load[pallet]
        else:
            self._put(pallet, row)
            if pallet in self.lifted:
                self.lifted.remove(pallet)
                self.moves.append((pallet, "put_back", row, len(self.rows[row])))
            else:
                del self.load[pallet]
                self.moves.append((pallet, "store", row, len(self.rows[row])))
        self._call_truck()

    def advance(self) -> list[int]:
        """Retrieve pallets, the easiest first, until some need a place. Returns those."""
        while self.load and not self.waiting:
            for pallet in list(self.load):
                if not self.blockers(pallet):
                    self.decide(pallet, OUT)
            if self.load and not self.waiting:
                self.decide(min(self.load, key=lambda pallet: len(self.blockers(pallet))), OUT)
        return self.waiting

    def blockers(self, pallet: int) -> list[int]:
        """The pallets in the way of one, from the front to the back and from the floor up."""
        row = self.row_of[pallet]
        position = self.rows[row].index(pallet) + 1
        found = [
            (-k, r, self.rows[r][k])
            for r in range(self.schedule.floor[self.schedule.lane[row]], row + 1)
            for k in range(position, len(self.rows[r]))
        ]
        return [blocker for _, _, blocker in sorted(found)]

    def is_open(self, row: int) -> bool:
        """Whether a row can take a pallet."""
        lane = self.schedule.lane[row]
        count, above = self.counts[row], self.counts[row : self.schedule.floor[lane + 1]]
        return bool(count < self.schedule.depth[lane] and count == above.min())

    def _put(self, pallet: int, row: int) -> None:
        self.rows[row].append(pallet)
        self.counts[row] += 1
        self.row_of[pallet] = row

    def _take(self, pallet: int, action: str) -> None:
        row = self.row_of.pop(pallet)
        self.moves.append((pallet, action, row, len(self.rows[row])))
        self.rows[row].pop()
        self.counts[row] -= 1

    def _call_truck(self) -> None:
        if not self.load and self.truck + 1 < len(self.schedule.trucks):
            self.truck += 1
            self.load = dict.fromkeys(sorted(self.schedule.trucks[self.truck][1]))


class Forklift:
    """Fill a rack yourself, by hand or by a rule of your own.

    You choose where each pallet goes. The forklift does the retrievals, and hands you whatever it
    had to lift. Lifted pallets go back before the next arrival, whatever the problem allows.

    >>> from estiba import drivein
    >>> problem = drivein.generate("fifo", lanes=1, levels=2, depth=2)
    >>> forklift = drivein.Forklift(problem)
    >>> while forklift.waiting:
    ...     forklift.put(forklift.waiting[0], forklift.places[0])
    >>> drivein.check(problem, forklift.moves).objective
    2
    """

    def __init__(self, problem: Problem) -> None:
        schedule = Schedule.of(problem)
        require_room(problem, schedule)
        self.problem = problem
        self._names, self._lanes = problem.pallets.pallet.tolist(), problem.rack.lane.tolist()
        self._shift = Shift(schedule)
        self._shift.advance()

    @property
    def waiting(self) -> list[Hashable]:
        """The pallets that need a place now: those just lifted, or a truck's. Empty at the end."""
        return [self._names[pallet] for pallet in self._shift.waiting]

    @property
    def places(self) -> list[Place]:
        """Every place that can take a pallet now, lane by lane and from the floor up."""
        return list(self._open_rows())

    @property
    def moves(self) -> pd.DataFrame:
        """The moves so far, as ``check`` and the plots take them."""
        return moves_table(self.problem, self._shift.schedule, self._shift.moves)

    @property
    def reshuffles(self) -> int:
        """The pallets lifted so far."""
        return sum(action == "lift" for _, action, _, _ in self._shift.moves)

    def copy(self) -> Self:
        """A forklift at the same point, with which to try something out."""
        twin = copy.copy(self)
        twin._shift = self._shift.copy()
        return twin

    def behind(self, place: Place) -> list[Hashable]:
        """The pallets that one put in this free place would block."""
        shift, row = self._shift, self._row(place)
        top = shift.schedule.floor[shift.schedule.lane[row] + 1]
        return [self._names[p] for r in range(row, top) for p in shift.rows[r][: place[2] - 1]]

    def put(self, pallet: Hashable, place: Place) -> None:
        """Put a waiting pallet in a free place, and go on until the next pallet needs one."""
        waiting = dict(zip(self.waiting, self._shift.waiting, strict=True))
        if pallet not in waiting:
            raise DataError(
                f"Pallet {pallet!r} is not waiting for a place. These are: {[*waiting]}."
            )
        self._shift.decide(waiting[pallet], self._row(place))
        self._shift.advance()

    def _open_rows(self) -> dict[Place, int]:
        shift, schedule = self._shift, self._shift.schedule
        return {
            Place(self._lanes[schedule.lane[r]], int(schedule.level[r]), len(shift.rows[r]) + 1): r
            for r in range(len(shift.rows))
            if shift.is_open(r)
        }

    def _row(self, place: Any) -> int:
        rows = self._open_rows()
        if not isinstance(place, tuple) or place not in rows:
            choices = [tuple(free) for free in rows][:12]
            raise DataError(f"{place!r} cannot take a pallet now. Choose from places: {choices}.")
        return rows[Place(*place)]
