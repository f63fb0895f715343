"""What cold stores do without a plan: one product per lane, or ABC classes.

Neither rule looks at a pallet's own departure. Both fill a lane position by position, top down.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from estiba.drivein.forklift import Shift
from estiba.drivein.methods.arrays import Integers, Schedule
from estiba.drivein.problem import Problem
from estiba.drivein.result import Move
from estiba.errors import DataError

_CLASSES = (0.2, 0.5)  # the shares of pallets at which class A and class B end

# A rule ranks the lanes for a product: its keys, most important first, lowest best. It is given
# for each lane the pallets of that product, the pallets of others, and the places in front of the
# next free one.
Rule = Callable[[int, Integers, Integers, Integers], list[np.ndarray]]


def dedicated(problem: Problem, schedule: Schedule) -> list[Move]:
    """A lane that holds only the product, else an empty lane, else the least mixing possible."""
    size = schedule.levels * schedule.depth

    def rule(_: int, own: Integers, others: Integers, __: Integers) -> list[np.ndarray]:
        return [others > 0, own == 0, others, -own, -size]

    return _follow(schedule, _products(problem, "dedicated"), rule)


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
    shift, floor = Shift(schedule), schedule.floor
    lanes_of: list[Counter[int]] = [Counter() for _ in range(products.max() + 1)]
    for pallet, row in schedule.stock:
        lanes_of[products[pallet]][schedule.lane[row]] += 1
    booked = 0
    while waiting := shift.advance():
        for pallet, action, row, _ in shift.moves[booked:]:
            change = 1 if action in ("store", "put_back") else -1
            lanes_of[products[pallet]][schedule.lane[row]] += change
        booked, product = len(shift.moves), products[waiting[0]]

        own = np.zeros(len(schedule.levels), dtype=np.int64)
        own[list(lanes_of[product])] = list(lanes_of[product].values())
        others = np.add.reduceat(shift.counts, floor[:-1]) - own
        front = schedule.depth - np.minimum.reduceat(shift.counts, floor[:-1]) - 1
        keys = [front < 0, *rule(product, own, others, front)]
        lane = np.lexsort(keys[::-1])[0]
        top_down = shift.counts[floor[lane] : floor[lane + 1]][::-1]
        shift.decide(waiting[0], int(floor[lane + 1] - 1 - top_down.argmin()))
    return shift.moves
