"""The index sets of the integer programs, and the way between their variables and moves."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import pulp

from estiba import tables
from estiba.core.pulp_io import MAX_VARIABLES, check_size
from estiba.drivein.check import Blocks
from estiba.drivein.methods.arrays import Move, Schedule
from estiba.drivein.problem import Place, Problem
from estiba.errors import DataError

Key = tuple[Hashable, int, Place]
Variables = dict[Key, pulp.LpVariable]


class Step(NamedTuple):
    """The pallets that matter at one retrieval, or one truck of arrivals."""

    before: list[Hashable]  # may be in the rack before it
    after: list[Hashable]  # may be in the rack after it
    arriving: list[Hashable]  # all these have come in by the end of it
    leaving: list[Hashable]  # one of these is retrieved
    early: list[Hashable]  # one of these may come in ahead of its truck


def require_small(schedule: Schedule) -> None:
    """Refuse a problem whose integer program would have too many variables or constraints."""
    # For each truck, the pallets that may be in the rack when it comes.
    trucks = np.arange(len(schedule.trucks))
    there = np.searchsorted(np.sort(schedule.arrives), trucks, "right")
    there -= np.searchsorted(np.sort(schedule.window[1]), trucks)
    pairs = sum(
        int(count) if brings else 2 * len(load) * int(count)
        for (brings, load), count in zip(schedule.trucks, there, strict=True)
    )
    check_size((pairs + len(schedule.stock)) * schedule.places, 'use method="search"')
    levels, depth = schedule.levels, schedule.depth
    blocking = int((levels * (levels + 1) // 2) @ (depth * (depth - 1) // 2))
    steps = 1 + sum(1 if brings else len(load) for brings, load in schedule.trucks)
    if (rows := blocking * steps) > MAX_VARIABLES:
        raise DataError(
            f"This model would have about {rows:,} constraints on what blocks what, and the limit "
            f'is {MAX_VARIABLES:,}: use method="search".'
        )


class Steps:
    """The steps of a problem, its orders, and for each place those behind it.

    Going through the steps calls `watch` at each, which may raise to end a long build.
    """

    def __init__(
        self,
        problem: Problem,
        schedule: Schedule,
        blocks: Blocks,
        watch: Callable[[], None] = lambda: None,
    ) -> None:
        self.problem, self.schedule, self.watch = problem, schedule, watch
        self.pallets: list[Hashable] = problem.pallets.pallet.tolist()
        require_small(schedule)
        self.behind: dict[Place, list[Place]] = {}
        for lane, levels, depth in problem.rack[["lane", "levels", "depth"]].values.tolist():
            places = [Place(lane, t + 1, k + 1) for t in range(levels) for k in range(depth)]
            self.behind |= _closed(places, blocks)
        opening = tables.filled(problem, "pallets").loc[
            schedule.stock[:, 0], ["pallet", *Place._fields]
        ]
        self.opening = {p: Place(*place) for p, *place in opening.values.tolist()}
        stock = set(self.opening.values())
        for front, behind in self.behind.items():
            if front in stock and (empty := [back for back in behind if back not in stock]):
                raise DataError(
                    f"By this blocks function, the opening stock at {front} shuts off "
                    f"{empty[0]}, which is empty."
                )
        self.orders: list[tuple[range, list[Hashable], int]] = []  # steps, pallets and quantity
        self._steps = [Step([], [*self.opening], [], [], [])]
        self._unfold()

    def __iter__(self) -> Iterator[Step]:
        for step in self._steps:
            self.watch()
            yield step

    def _unfold(self) -> None:
        schedule, steps = self.schedule, self._steps
        first, last = schedule.window

        def names(chosen: np.ndarray) -> list[Hashable]:
            return [self.pallets[p] for p in np.flatnonzero(chosen)]

        for truck, (brings, load) in enumerate(schedule.trucks):
            after = names((schedule.arrives <= truck) & (truck < last))
            if brings:
                steps.append(Step(steps[-1].after, after, names(schedule.arrives == truck), [], []))
                continue
            times, leaving = range(len(steps), len(steps) + len(load)), []
            for pool, quantity in Counter(schedule.pool[load].tolist()).items():
                pallets = names((schedule.pool == pool) & (first <= truck) & (truck <= last))
                self.orders.append((times, pallets, quantity))
                leaving += pallets
            before, joins = steps[-1].after, schedule.joins[truck + 1 : truck + 2].any()
            early = names(schedule.arrives == truck + 1) if joins else []
            steps += [Step(before, before, [], leaving, [])] * (len(load) - 1)
            steps.append(Step(before, after + early, [], leaving, early))

    def moves(self, *variables: Variables) -> list[Move]:
        """The moves that a solved x, y and z stand for: out from the front, in from the back."""
        x, y, z = ([key for key, v in each.items() if v.value()] for each in variables)
        number = {pallet: p for p, pallet in enumerate(self.pallets)}
        floor = dict(zip(self.problem.rack.lane, self.schedule.floor.tolist(), strict=False))
        stood, lifted = set(x), {(p, t) for p, t, _ in y}
        placed = {(p, t) for p, t, _ in x}
        work = defaultdict(list)
        for keys, action in ((y, "lift"), (z, "retrieve")):
            for p, t, place in keys:
                work[t].append((-1 - len(self.behind[place]), action, p, place))
        for p, t, place in x:
            if (p, t) in lifted or (t > 0 and (p, t - 1, place) not in stood):
                action = "put_back" if (p, t - 1) in placed else "store"
                work[t].append((len(self.behind[place]), action, p, place))
        return [
            (number[p], action, floor[place.lane] + place.level - 1, place.position)
            for t in sorted(work)
            for _, action, p, place in sorted(work[t], key=lambda move: move[:2])
        ]

    def named(self, moves: list[Move]) -> pd.DataFrame:
        """Moves in the names of the pallets and places."""
        lanes, lane, level = (
            self.problem.rack.lane.tolist(),
            self.schedule.lane,
            self.schedule.level,
        )
        rows = [(self.pallets[p], action, lanes[lane[r]], level[r], k) for p, action, r, k in moves]
        return pd.DataFrame(rows, columns=["pallet", "action", *Place._fields], dtype=object)

    def values(self, x: Variables, moves: pd.DataFrame) -> dict[pulp.LpVariable, float]:
        """A plan as a start for the solver."""
        stands = self.stands(moves)
        return {variable: float(key in stands) for key, variable in x.items()}

    def stands(self, moves: pd.DataFrame) -> set[Key]:
        """The x that are 1 in a plan."""
        where = dict(self.opening)
        found = {(p, 0, place) for p, place in where.items()}
        t, in_aisle, retrieved = 1, 0, False
        for p, action, *place in moves[["pallet", "action", *Place._fields]].values.tolist():
            if action in ("store", "put_back"):
                where[p] = Place(*place)
            else:
                where.pop(p, None)
            in_aisle += (action == "lift") - (action == "put_back")
            retrieved |= action == "retrieve"
            while not in_aisle and t < len(self._steps):
                step = self._steps[t]
                if not (retrieved if step.leaving else all(q in where for q in step.arriving)):
                    break
                found |= {(q, t, spot) for q, spot in where.items()}
                t, retrieved = t + 1, False
        return found


def _closed(places: list[Place], blocks: Blocks) -> dict[Place, list[Place]]:
    """For each place, those that it blocks, directly or by blocking their blockers."""
    behind = np.array([[b != f and bool(blocks(f, b)) for b in places] for f in places])
    for middle in range(len(places)):
        behind[behind[:, middle]] |= behind[middle]
    if behind.diagonal().any():
        raise DataError(
            f"By this blocks function, {places[behind.diagonal().argmax()]} blocks a place that "
            "blocks it in turn, so the lane could never be filled."
        )
    return {front: [places[b] for b in np.flatnonzero(behind[f])] for f, front in enumerate(places)}
