"""What cold stores do without a plan: one product per lane, or ABC classes.

Neither rule knows when a pallet will leave. Both fill a lane position by position, top down, and
serve an order with the pallets that are easiest to reach. The driver sees the list of the truck at
the door, and puts a lifted pallet in the way of that truck again only if no other place is open.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from estiba.drivein.methods.arrays import Integers, Move, Schedule
from estiba.drivein.methods.shift import Shift
from estiba.drivein.problem import Problem, turns
from estiba.errors import DataError

_CLASSES = (0.2, 0.5)  # the shares of pallets at which class A and class B end

# A rule ranks the lanes for a product: its keys, most important first, lowest best. It is given
# for each lane the pallets of that product, the pallets of others, and the places in front of the
# next free one.
Rule = Callable[[int, Integers, Integers, Integers], list[np.ndarray]]


def dedicated(problem: Problem, schedule: Schedule) -> list[Move]:
    """A lane that holds only the product, else an empty lane, else the least mixing possible.

    Under rotation each lot is kept apart in the same way, so that no new lot buries an old one.
    """
    size = schedule.levels * schedule.depth

    def rule(_: int, own: Integers, others: Integers, __: Integers) -> list[np.ndarray]:
        return [others > 0, own == 0, others, -own, -size]

    products = _products(problem, "dedicated")
    return _follow(schedule, pd.factorize(turns(problem) * len(products) + products)[0], rule)


def abc(problem: Problem, schedule: Schedule) -> list[Move]:
    """Fast products near the aisle and slow ones at the back, beside their own kind if possible.

    A product's speed is the share of its pallets that leave during the plan. Ties go to the one
    whose pallets stay least, on average.
    """
    products = _products(problem, "abc")
    pallets = np.bincount(products)
    leaving = np.bincount(products, schedule.leaves < len(schedule.trucks))
    stay = np.bincount(products, schedule.leaves - schedule.arrives)
    fastest_first = np.lexsort((stay / pallets, -leaving / pallets))
    faster = np.empty(len(pallets))
    faster[fastest_first] = np.cumsum(pallets[fastest_first]) - pallets[fastest_first]
    classes = np.searchsorted(_CLASSES, faster / len(products), side="right")
    wanted = classes / 2 * (schedule.depth.max() - 1)  # places between it and the aisle

    def rule(product: int, own: Integers, others: Integers, front: Integers) -> list[np.ndarray]:
        return [np.abs(front - wanted[product]), -own, others]

    return _follow(schedule, products, rule)


def _products(problem: Problem, method: str) -> Integers:
    pallets = problem.pallets
    missing = pallets["product"].isna() if "product" in pallets else pd.Series(True, pallets.index)
    if missing.any():
        raise DataError(
            f"The method {method!r} needs a product for every pallet, and {missing.sum():,} have "
            f"none, such as pallet {pallets.pallet[missing.idxmax()]}."
        )
    return pd.factorize(pallets["product"])[0]


def _follow(schedule: Schedule, products: Integers, rule: Rule) -> list[Move]:
    shift, lanes = Shift(schedule), len(schedule.levels)
    lane_of, product_of = schedule.lane.tolist(), products.tolist()
    lanes_of: list[Counter[int]] = [Counter() for _ in range(products.max() + 1)]
    held, front = np.zeros(lanes, dtype=np.int64), schedule.depth - 1

    def book(pallet: int, row: int, change: int) -> None:
        lane, counts = lane_of[row], lanes_of[product_of[pallet]]
        counts[lane] += change
        if not counts[lane]:
            del counts[lane]
        held[lane] += change
        shortest = min(len(shift.rows[r]) for r in shift.lane_rows[row])
        front[lane] = schedule.depth[lane] - shortest - 1

    for pallet, row in schedule.stock.tolist():
        book(pallet, row, 1)
    booked = 0
    while waiting := shift.advance():
        for pallet, action, row, _ in shift.moves[booked:]:
            book(pallet, row, 1 if action in ("store", "put_back") else -1)
        booked, product = len(shift.moves), product_of[waiting[0]]
        own = np.zeros(lanes, dtype=np.int64)
        own[list(lanes_of[product])] = list(lanes_of[product].values())
        room = np.flatnonzero(front >= 0)
        keys = [key[room] for key in rule(product, own, held - own, front)]
        shift.decide(waiting[0], _row(shift, room[np.lexsort(keys[::-1])]))
    return shift.moves


def _row(shift: Shift, lanes: Integers) -> int:
    """The next row to fill in the first of these lanes that leaves the truck's way clear."""
    floor = shift.schedule.floor

    def top_down(lane: int) -> list[int]:
        return sorted(range(floor[lane], floor[lane + 1]), key=lambda r: (len(shift.rows[r]), -r))

    for lane in lanes if shift.loading else ():
        for row in filter(shift.is_open, top_down(lane)):
            if not any(shift.pool[pallet] in shift.wanted for pallet in shift.behind(row)):
                return row
    return top_down(lanes[0])[0]
