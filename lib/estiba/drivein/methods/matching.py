"""A first guess at which pallet serves which order, so that every pallet has a departure."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.methods.shift import Shift


def easiest_first(schedule: Schedule) -> Schedule:
    """Serve an order with the last pallets put in, and then with the easiest of the opening stock.

    Last in, first out is the order of a lane, so a pool's pallets need never block each other.
    """
    if not (schedule.has_choice and len(schedule.stock)):
        return schedule
    stock, leaves = Shift(schedule), np.full_like(schedule.leaves, len(schedule.trucks))
    put_in: dict[int, list[int]] = defaultdict(list)
    for truck, (brings, load) in enumerate(schedule.trucks):
        for named in load:
            pool = stock.pool[named]
            if brings:
                put_in[pool].append(named)
            elif put_in[pool]:
                leaves[put_in[pool].pop()] = truck
            else:
                pallet = stock.easiest({pool: 1})
                for blocker in stock.blockers(pallet):
                    stock.take(blocker, "lift")
                    put_in[stock.pool[blocker]].append(blocker)
                stock.take(pallet, "retrieve")
                leaves[pallet] = truck
    return replace(schedule, leaves=leaves)
