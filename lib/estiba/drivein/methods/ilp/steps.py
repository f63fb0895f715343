"""A problem unfolded into the steps of the integer program."""

from collections import Counter
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.methods.ilp.blocking import drive_in, places_behind
from estiba.drivein.methods.ilp.size import require_small
from estiba.drivein.model import Data, Order
from estiba.drivein.problem import Blocks, Problem, opening_stock


class Step(NamedTuple):
    """The pallets that matter at one retrieval, or one truck of arrivals."""

    before: list[Hashable]  # may be in the rack before it
    after: list[Hashable]  # may be in the rack after it
    arriving: list[Hashable]  # all these have come in by the end of it
    leaving: list[Hashable]  # one of these is retrieved
    early: list[Hashable]  # one of these may come in ahead of its truck


class Steps:
    """The steps of a problem, in order, with its orders and what blocks what.

    With ``pruned``, all is left out that our own rules make useless: a pallet is offered only to
    the trucks that the rotation lets it serve.
    """

    def __init__(
        self,
        problem: Problem,
        schedule: Schedule,
        blocks: Blocks | None = None,
        pruned: bool = True,
    ) -> None:
        self.problem = problem
        self.schedule = schedule
        self.pruned = pruned
        self.rotates = problem.rotation != "any" and not problem.orders.empty
        self._by_product = schedule
        if self.rotates:
            self._by_product = Schedule.of(problem.replace(rotation="any"))
        offered = schedule if pruned else self._by_product
        require_small(offered)
        self._first, self._last = offered.window

        self.pallets: list[Hashable] = problem.pallets.pallet.tolist()
        self.behind = places_behind(problem, blocks or drive_in)
        self.opening = opening_stock(problem)
        self.orders: list[Order] = []
        self.lots: list[Order] = []
        self._steps = [Step([], list(self.opening), [], [], [])]
        for truck in range(len(schedule.trucks)):
            self._add_truck(truck)

    def __iter__(self) -> Iterator[Step]:
        return iter(self._steps)

    def data(self, restricted: bool) -> Data:
        """What ``formulate`` takes."""
        steps = dict(enumerate(self))
        behind: dict = self.behind
        return Data(
            places=list(behind),
            behind=behind,
            # Whatever blocks a blocker is a blocker too, and so is lifted in any case.
            behind_for_lifts={} if restricted and self.pruned else behind,
            opening=dict(self.opening),
            in_rack={t: step.after for t, step in steps.items()},
            arriving={t: step.arriving for t, step in steps.items() if step.arriving},
            leaving={t: step.leaving for t, step in steps.items() if step.leaving},
            early={t: step.early for t, step in steps.items() if step.early},
            orders=self.orders,
            lots=self.lots,
            restricted=restricted,
        )

    def _add_truck(self, truck: int) -> None:
        schedule = self.schedule
        brings, load = schedule.trucks[truck]
        before = self._steps[-1].after
        after = self._names((schedule.arrives <= truck) & (truck < self._last))
        if brings:
            self._steps.append(Step(before, after, self._names(schedule.arrives == truck), [], []))
            return

        steps = range(len(self._steps), len(self._steps) + len(load))
        orders = self._orders(self._by_product, truck, steps)
        self.orders += orders
        if self.rotates:
            self.lots += self._orders(schedule, truck, steps)
        leaving = [pallet for _, pallets, _ in orders for pallet in pallets]
        joins = schedule.joins[truck + 1 : truck + 2].any()
        early = self._names(schedule.arrives == truck + 1) if joins else []
        self._steps += [Step(before, before, [], leaving, [])] * (len(load) - 1)
        self._steps.append(Step(before, after + early, [], leaving, early))

    def _orders(self, schedule: Schedule, truck: int, steps: range) -> list[Order]:
        """What a truck takes from each of a schedule's pools."""
        offered = (self._first <= truck) & (truck <= self._last)
        quantities = Counter(schedule.pool[schedule.trucks[truck][1]].tolist())
        return [
            (steps, self._names((schedule.pool == pool) & offered), quantity)
            for pool, quantity in quantities.items()
        ]

    def _names(self, chosen: NDArray[np.bool_]) -> list[Hashable]:
        return [self.pallets[pallet] for pallet in np.flatnonzero(chosen)]
