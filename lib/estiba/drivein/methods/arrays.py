"""A problem reduced to integers: the form in which every method sees it.

A *row* is one level of one lane. A *truck* is all the pallets that leave, or all that arrive, at
one time. A *pool* is pallets that may stand in for each other on a truck. Lanes, rows, pallets,
trucks and pools are numbered from 0.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estiba import tables
from estiba.drivein.causes import require_plan
from estiba.drivein.problem import Problem, Times, event_times, on_call, turns

Integers = NDArray[np.int64]
Move = tuple[int, str, int, int]  # pallet, action, row and position

# A plan at its shortest is a list of decisions (pallet, row): put the pallet in that row, retrieve
# it if the row is OUT, or lift it if the row is AISLE. The lifts of blockers follow from the rules.
OUT, AISLE = -1, -2
NAMED = -1  # in place of a pool of orders, for a pallet whose departure is given


@dataclass(frozen=True, eq=False)
class Schedule:
    """The rack's shape and the order of the trucks.

    Attributes:
        levels, depth: For each lane.
        arrives: For each pallet its truck, or -1 for opening stock.
        leaves: For each pallet its truck, or the number of trucks if it stays. Where there are
            orders this is one way to serve them: the pallets of a pool may exchange departures.
        ordered: For each pallet its product, or under rotation its lot, as a pool. Or NAMED.
        stock: The opening stock as decisions, from the back of the rack to the front.
        joins: For each truck, whether one of its pallets may go in with those just lifted.
        outlook: In a plan that sees only so far, for each pallet how many retrievals are
            expected before its lot leaves. No two lots have the same number.
    """

    levels: Integers
    depth: Integers
    arrives: Integers
    leaves: Integers
    ordered: Integers
    stock: Integers
    joins: NDArray[np.bool_]
    outlook: Integers | None = None

    @classmethod
    def from_times(
        cls,
        levels: Integers,
        depth: Integers,
        arrives: Times,
        leaves: Times,
        stock: Integers,
        ordered: Integers | None = None,
        put_back_with_arrival: bool = False,
    ) -> Self:
        """Number the trucks. Opening stock arrives at -inf, and what stays leaves at +inf."""
        times = np.concatenate([leaves, arrives])
        # At any one time the outgoing truck is served first: its number is the even one.
        order = 2 * np.unique(times, return_inverse=True)[1] + np.repeat([0, 1], len(leaves))
        trucks = np.unique(order[np.isfinite(times)])
        number = np.where(times == -np.inf, -1, np.searchsorted(trucks, order))
        brings = trucks % 2 == 1
        follows_retrieval = np.concatenate([[False], ~brings])[:-1]
        joins = brings & follows_retrieval & put_back_with_arrival
        goes, comes = np.split(number, 2)
        ordered = np.full(len(leaves), NAMED) if ordered is None else ordered
        return cls(levels, depth, comes, goes, ordered, stock, joins)

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """Raises Infeasible if the problem has no plan."""
        require_plan(problem)
        rack, pallets = problem.rack, tables.filled(problem, "pallets")
        levels, depth = rack.levels.to_numpy(np.int64), rack.depth.to_numpy(np.int64)
        floor = dict(zip(rack.lane, np.cumsum(levels) - levels, strict=True))
        stock = pallets[pallets.arrives.isna()].sort_values("position", kind="stable")
        rows = [
            floor[lane] + level - 1 for lane, level in zip(stock.lane, stock.level, strict=True)
        ]
        decisions = np.column_stack([stock.index, rows]).astype(np.int64)
        (arrives, leaves, times), orders = event_times(problem), problem.orders
        ordered = np.full(len(pallets), NAMED)
        if len(orders):
            free, turn = on_call(problem), turns(problem)
            product, names = pd.factorize(pallets["product"])
            ordered[free] = pd.factorize(turn[free] * len(names) + product[free])[0]
            calls = np.repeat(np.arange(len(orders)), orders.quantity)
            asked = names.get_indexer(orders["product"])[calls]
            leaves = leaves.copy()
            leaves[free] = serve(arrives[free], product[free], turn[free], times[calls], asked)
        return cls.from_times(
            levels, depth, arrives, leaves, decisions, ordered, problem.put_back_with_arrival
        )

    @cached_property
    def pool(self) -> Integers:
        """For each pallet its pool. The pallets that one truck calls by name are a pool too."""
        return np.where(self.ordered == NAMED, self.leaves, len(self.joins) + 1 + self.ordered)

    @cached_property
    def has_choice(self) -> bool:
        """Whether any order can be served in more ways than one."""
        return bool((self.window[0] < self.window[1]).any())

    @cached_property
    def window(self) -> tuple[Integers, Integers]:
        """For each pallet, the first and the last truck that could take it."""
        free, span = self.ordered != NAMED, len(self.joins) + 2
        came, goes = (
            self.pool[free] * span + trucks[free] for trucks in (self.arrives, self.leaves)
        )
        calls = np.sort(goes)
        emptied = calls[np.searchsorted(np.sort(came), calls) == np.arange(len(calls)) + 1]
        first, last = self.leaves.copy(), self.leaves.copy()
        first[free] = calls[np.searchsorted(calls, came)] % span
        last[free] = emptied[np.searchsorted(emptied, came)] % span
        return first, last

    @cached_property
    def floor(self) -> Integers:
        """For each lane its lowest row, and at the end the number of rows."""
        return np.concatenate([[0], np.cumsum(self.levels)])

    @cached_property
    def lane(self) -> Integers:
        """For each row its lane."""
        return np.repeat(np.arange(len(self.levels)), self.levels)

    @cached_property
    def level(self) -> Integers:
        """For each row its level, with 1 the floor."""
        return np.arange(len(self.lane)) - self.floor[self.lane] + 1

    @property
    def places(self) -> int:
        return int(self.levels @ self.depth)

    @cached_property
    def trucks(self) -> list[tuple[bool, list[int]]]:
        """For each truck whether it brings pallets, and which, the latest to leave first."""
        loads: list[list[int]] = [[] for _ in self.joins]
        for pallet in np.argsort(-self.leaves, kind="stable").tolist():
            for truck in (self.arrives[pallet], self.leaves[pallet]):
                if 0 <= truck < len(loads):
                    loads[truck].append(pallet)
        return [(bool(self.arrives[load[0]] == t), load) for t, load in enumerate(loads)]

    @cached_property
    def in_store(self) -> Integers:
        """For each truck, the pallets in the rack once it has been served."""
        change = [len(load) if brings else -len(load) for brings, load in self.trucks]
        return len(self.stock) + np.cumsum(change, dtype=np.int64)

    def part(self, lanes: Integers, pallets: Integers) -> tuple[Self, Integers, Integers]:
        """The schedule of some pallets confined to some lanes, with its pallets and rows here.

        Pallets are renumbered in order of arrival, so that parts that pose the same problem are
        equal array for array.
        """
        pallets = pallets[np.lexsort((self.leaves[pallets], self.arrives[pallets]))]
        rows = np.concatenate([np.arange(self.floor[n], self.floor[n + 1]) for n in lanes])
        arrives, leaves = self.arrives[pallets], self.leaves[pallets]
        trucks = np.setdiff1d(np.concatenate([arrives, leaves]), [-1, len(self.joins)])
        new_pallet, new_row = np.full(len(self.arrives), -1), np.full(len(self.lane), -1)
        new_pallet[pallets], new_row[rows] = np.arange(len(pallets)), np.arange(len(rows))
        stock = self.stock[new_pallet[self.stock[:, 0]] >= 0]
        # Two events are sure to be consecutive in the whole plan only if each has its own truck.
        joins = [
            bool(self.joins[t])
            and before == t - 1
            and len(self.trucks[t][1]) == len(self.trucks[before][1]) == 1
            for before, t in zip([-2, *trucks], trucks, strict=False)
        ]
        part = type(self)(
            levels=self.levels[lanes],
            depth=self.depth[lanes],
            arrives=np.where(arrives < 0, -1, np.searchsorted(trucks, arrives)),
            leaves=np.searchsorted(trucks, leaves),
            ordered=np.full(len(pallets), NAMED),
            stock=np.column_stack([new_pallet[stock[:, 0]], new_row[stock[:, 1]]]),
            joins=np.array(joins, dtype=bool),
            outlook=None if self.outlook is None else self.outlook[pallets],
        )
        return part, pallets, rows


class Arrays(NamedTuple):
    """What a method is given: the tables, and the same in numbers."""

    problem: Problem
    schedule: Schedule


def serve(
    arrives: Times, product: Integers, turn: Integers, times: Times, asked: Integers
) -> Times:
    """When each pallet leaves if every call takes the lowest turn, and of those the last to come.

    There is a call for each pallet ordered, with its time and the product asked for. A call that
    finds no pallet is passed over.
    """
    leaves = np.full(len(arrives), np.inf)
    shelf: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    order = np.argsort(np.concatenate([times, arrives]), kind="stable") - len(times)
    products, turn_of = np.concatenate([product, asked]).tolist(), turn.tolist()
    for count, event in enumerate(order.tolist()):  # a pallet's number, or below 0 for a call
        if event >= 0:
            heappush(shelf[products[event]], (turn_of[event], -count, event))
        elif shelf[products[event]]:
            leaves[heappop(shelf[products[event]])[2]] = times[event]
    return leaves
