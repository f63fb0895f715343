"""The rack as the work goes on: it turns decisions into moves, and picks pallets like a driver."""

import copy
from collections import Counter
from collections.abc import Iterable
from typing import Self

from estiba.drivein.methods.arrays import AISLE, OUT, Move, Schedule


class Shift:
    """A rack, its lifted pallets and the truck at the door, in numbers. It trusts its caller."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.pool = schedule, schedule.pool.tolist()
        floor = schedule.floor.tolist()
        self.lane_rows = [range(floor[n], floor[n + 1]) for n in schedule.lane.tolist()]
        self.rows: list[list[int]] = [[] for _ in schedule.lane]
        self.row_of: dict[int, int] = {}
        self.stocked: dict[int, dict[int, int]] = {}  # for each pool, its pallets in each row
        self.lifted: list[int] = []  # the last one lifted comes first
        self.truck = -1
        self.brought: dict[int, None] = {}  # the pallets that the truck still has on board
        self.wanted: dict[int, int] = {}  # or how many of each pool it still waits for
        self.loading = False  # it has some of those already
        self.moves: list[Move] = []
        for pallet, row in schedule.stock.tolist():
            self._put(pallet, row)
        self._call_truck()

    @property
    def waiting(self) -> list[int]:
        """The pallets that need a place now: those lifted, or else those on the truck."""
        return self.lifted or list(self.brought)

    def copy(self) -> Self:
        twin = copy.copy(self)
        for name in ("row_of", "lifted", "brought", "wanted", "moves"):
            setattr(twin, name, getattr(self, name).copy())
        twin.rows = [row.copy() for row in self.rows]
        twin.stocked = {pool: rows.copy() for pool, rows in self.stocked.items()}
        return twin

    def follow(self, decisions: Iterable[Iterable[int]]) -> list[Move]:
        """Take a list of decisions. Returns all the moves so far."""
        for pallet, row in decisions:
            self.decide(pallet, row)
        return self.moves

    def decide(self, pallet: int, row: int) -> None:
        """Put a pallet in a row, retrieve it, or lift it into the aisle."""
        if row in (OUT, AISLE):
            for blocker in [*self.blockers(pallet), *[pallet] * (row == AISLE)]:
                self.take(blocker, "lift")
                self.lifted.insert(0, blocker)
            if row == OUT:
                self.take(pallet, "retrieve")
                _count_down(self.wanted, self.pool[pallet])
                self.loading = bool(self.wanted)
        else:
            self._put(pallet, row)
            if pallet in self.brought:
                del self.brought[pallet]
                self.moves.append((pallet, "store", row, len(self.rows[row])))
            else:
                self.lifted.remove(pallet)
                self.moves.append((pallet, "put_back", row, len(self.rows[row])))
        self._call_truck()

    def advance(self) -> list[int]:
        """Retrieve pallets, the easiest first, until some need a place. Returns those."""
        lane = range(0)
        while self.wanted and not self.lifted:
            near = [self._foremost(row, self.wanted) for row in lane]
            free = [pallet for blockers, _, pallet in filter(None, near) if not blockers]
            pallet = free[0] if free else self.easiest(self.wanted)
            lane = self.lane_rows[self.row_of[pallet]]
            self.decide(pallet, OUT)
        return self.waiting

    def easiest(self, pools: dict[int, int]) -> int:
        """The pallet of these pools with the fewest blockers, and then in the emptiest lane."""
        rows = {row for pool in pools for row in self.stocked[pool]}
        return min(filter(None, (self._foremost(row, pools) for row in rows)))[2]

    def blockers(self, pallet: int) -> list[int]:
        """The pallets in the way of one, from the front to the back and from the floor up."""
        row = self.row_of[pallet]
        position = self.rows[row].index(pallet) + 1
        found = [
            (-k, r, self.rows[r][k])
            for r in range(self.lane_rows[row].start, row + 1)
            for k in range(position, len(self.rows[r]))
        ]
        return [blocker for _, _, blocker in sorted(found)]

    def behind(self, row: int) -> list[int]:
        """The pallets that the next one in a row would block."""
        count = len(self.rows[row])
        return [p for r in range(row, self.lane_rows[row].stop) for p in self.rows[r][:count]]

    def is_open(self, row: int) -> bool:
        """Whether a row can take a pallet."""
        count, above = len(self.rows[row]), self.rows[row : self.lane_rows[row].stop]
        return count == min(map(len, above)) < self.schedule.depth[self.schedule.lane[row]]

    def take(self, pallet: int, action: str) -> None:
        """Take a pallet that nothing blocks out of the rack."""
        row = self.row_of.pop(pallet)
        self.moves.append((pallet, action, row, len(self.rows[row])))
        self.rows[row].pop()
        _count_down(self.stocked[self.pool[pallet]], row)

    def _put(self, pallet: int, row: int) -> None:
        self.rows[row].append(pallet)
        self.row_of[pallet] = row
        rows = self.stocked.setdefault(self.pool[pallet], {})
        rows[row] = rows.get(row, 0) + 1

    def _foremost(self, row: int, pools: dict[int, int]) -> tuple[int, int, int] | None:
        """For a row's foremost pallet of these pools: blockers, pallets in the lane, and itself."""
        pallets, lane = self.rows[row], self.lane_rows[row]
        for position in range(len(pallets), 0, -1):
            if self.pool[pallets[position - 1]] in pools:
                counts = [*map(len, self.rows[lane.start : lane.stop])]
                blockers = sum(n - position for n in counts[: row - lane.start + 1] if n > position)
                return blockers, sum(counts), pallets[position - 1]
        return None

    def _call_truck(self) -> None:
        if not (self.brought or self.wanted) and self.truck + 1 < len(self.schedule.trucks):
            self.truck += 1
            brings, load = self.schedule.trucks[self.truck]
            if brings:
                self.brought = dict.fromkeys(sorted(load))
            else:
                self.wanted = dict(Counter(self.pool[pallet] for pallet in load))


def _count_down(counts: dict[int, int], key: int) -> None:
    counts[key] -= 1
    if not counts[key]:
        del counts[key]
