"""The index sets of the integer programs, and the way between their variables and moves."""

import math
import time
from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from estiba import solver
from estiba.drivein.check import Blocks
from estiba.drivein.methods.arrays import Move, Schedule
from estiba.drivein.problem import Place, Problem
from estiba.drivein.result import layout
from estiba.errors import DataError

Key = tuple[Hashable, int, Place]


class Step(NamedTuple):
    """The pallets that matter at one retrieval, or one truck of arrivals."""

    before: list[Hashable]  # may be in the rack before it
    after: list[Hashable]  # may be in the rack after it
    certain: list[Hashable]  # are in the rack after it
    leaving: list[Hashable]  # one of these is retrieved
    early: list[Hashable]  # one of these may come in ahead of its truck


def require_small(schedule: Schedule) -> None:
    """Refuse a problem whose integer program would have too many variables or constraints."""
    pairs = sum(
        int(in_store) if brings else 2 * len(load) * (int(in_store) + len(load))
        for (brings, load), in_store in zip(schedule.trucks, schedule.in_store, strict=True)
    )
    solver.check_size((pairs + len(schedule.stock)) * schedule.places, 'use method="search"')
    levels, depth = schedule.levels, schedule.depth
    blocking = int((levels * (levels + 1) // 2) @ (depth * (depth - 1) // 2))
    steps = 1 + sum(1 if brings else len(load) for brings, load in schedule.trucks)
    if (rows := blocking * steps) > solver.MAX_VARIABLES:
        raise DataError(
            f"This model would have about {rows:,} constraints on what blocks what, and the limit "
            f'is {solver.MAX_VARIABLES:,}: use method="search".'
        )


class Steps:
    """The steps of a problem, and for each place those behind it.

    Going through the steps past the `deadline` raises TimeoutError, which ends a long build.
    """

    def __init__(
        self, problem: Problem, schedule: Schedule, blocks: Blocks, deadline: float = math.inf
    ) -> None:
        self.problem, self.schedule, self.deadline = problem, schedule, deadline
        self.pallets: list[Hashable] = problem.pallets.pallet.tolist()
        require_small(schedule)
        self.behind: dict[Place, list[Place]] = {}
        for lane, levels, depth in problem.rack[["lane", "levels", "depth"]].values.tolist():
            places = [Place(lane, t + 1, k + 1) for t in range(levels) for k in range(depth)]
            self.behind |= _closed(places, blocks)
        stock = {Place(*place) for _, *place in layout(problem, None).values.tolist()}
        for front, behind in self.behind.items():
            if front in stock and (empty := [back for back in behind if back not in stock]):
                raise DataError(
                    f"By this blocks function, the opening stock at {front} shuts off "
                    f"{empty[0]}, which is empty."
                )
        self._steps = list(self._unfold())

    def __iter__(self) -> Iterator[Step]:
        for step in self._steps:
            if time.perf_counter() > self.deadline:
                raise TimeoutError("Time ran out while the model was being written.")
            yield step

    def _unfold(self) -> Iterator[Step]:
        schedule = self.schedule
        loads = [[self.pallets[p] for p in load] for _, load in schedule.trucks]
        certain = after = [self.pallets[p] for p in schedule.stock[:, 0]]
        yield Step([], after, certain, [], [])
        for truck, load in enumerate(loads):
            if schedule.trucks[truck][0]:
                certain = certain + load
                yield Step(after, certain, certain, [], [])
                after = certain
                continue
            certain = [p for p in certain if p not in load]
            for _ in load[1:]:
                yield Step(after, after, certain, load, [])
            early = loads[truck + 1] if schedule.joins[truck + 1 : truck + 2].any() else []
            yield Step(after, certain + early, certain, load, early)
            after = certain + early

    def moves(self, x: list[Key], y: list[Key], z: list[Key]) -> list[Move]:
        """The moves that the variables at 1 stand for: out from the front, in from the back."""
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

    def stands(self, moves: pd.DataFrame) -> set[Key]:
        """The x that are 1 in a plan."""
        where = {p: Place(*place) for p, *place in layout(self.problem, None).values.tolist()}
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
                if not (retrieved if step.leaving else all(q in where for q in step.certain)):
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
