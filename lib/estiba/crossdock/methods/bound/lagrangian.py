"""Lagrangian relaxation: put a price on each load, and let the locations bid.

Drop the rule that every truck is served in full, and pay a location for each pallet that it
handles. The locations then no longer depend on each other, and each can be solved exactly. At any
prices, their costs plus the payments promised can't exceed the cost of a real plan. The volume
algorithm of Barahona and Anbil looks for the prices that give the highest bound.

The two counting inequalities of ``cuts.py`` are priced too. The rest between products is ignored,
and a location for n products bids as n whole locations. Both can only lower the bound.
"""

from contextlib import suppress

import numpy as np

from estiba.core.run import Run
from estiba.crossdock.methods.arrays import Loads
from estiba.crossdock.methods.bound.door_to_door import Priced
from estiba.crossdock.methods.bound.dynamic_program import best_life

ROUNDS = 600
MAX_TABLE = 2e7  # loads times stock levels: the size of the dynamic programme's memory


def lagrangian(loads: Loads, start: Priced, cost: float, run: Run) -> float:
    """A bound no lower than ``start``. The steps are aimed at ``cost``, which some plan has."""
    market, best = _Market(loads), start.bound
    if market.levels * max(len(loads.period), len(loads.first)) > MAX_TABLE:
        return best
    n = len(loads.period)
    prices = np.r_[start.prices * loads.quantity, np.zeros(n + market.needed.size)]
    floors = np.where(np.arange(len(prices)) < n, -np.inf, 0)
    with suppress(TimeoutError):
        (value, slope), step = market.clear(prices, run), 0.1
        for done in range(ROUNDS):
            best = max(best, value)
            direction = np.where((prices <= floors) & (slope < 0), 0, slope)
            if run.closed(cost, best) or not direction.any():
                break
            length = step * (cost - value) / (direction @ direction)
            trial = np.maximum(prices + length * direction, floors)
            offered, shortfall = market.clear(trial, run)
            slope += 0.1 * 0.1 ** (done / ROUNDS) * (shortfall - slope)  # a running average
            if offered > value:
                prices, value, step = trial, offered, min(step * 1.2, 2)
            else:
                step *= 0.93
    return best


class _Market:
    """What stays the same from one round of bidding to the next."""

    def __init__(self, loads: Loads) -> None:
        self.loads, largest = loads, max(loads.room.max(), 1)
        self.needed = np.ceil(loads.on_hand / largest)  # locations, by product and period
        self.size = np.minimum(loads.quantity, largest)
        self.rest = (loads.quantity - 1) % self.size + 1
        self.trips_needed = np.ceil(loads.quantity / self.size)
        came = np.r_[0, np.cumsum(loads.quantity)][loads.first]
        stocked = min(largest, loads.on_hand.max())
        self.levels = int(stocked + (came[..., 1] - came[..., 0]).max() + 1)

    def clear(self, prices: np.ndarray, run: Run) -> tuple[float, np.ndarray]:
        """The bound at these prices, and how far the bids fall short of what is needed."""
        loads, n = self.loads, len(self.size)
        pay, per_trip, bonus = prices[:n], prices[n : 2 * n], prices[2 * n :]
        value = loads.least_holding + pay.sum() + per_trip @ self.trips_needed
        value += bonus @ self.needed.ravel()
        pallets, trips_made, kept = np.zeros(n), np.zeros(n), np.zeros(self.needed.shape)
        took, price = np.zeros((2, n, self.levels), np.int32), pay / loads.quantity
        for a, copies in enumerate(loads.max_products):
            if run.over:
                raise TimeoutError
            fare = loads.fare[:, a].copy()
            most = np.minimum(loads.quantity, loads.capacity[a]) * (fare < np.inf)
            fare[most == 0] = 0
            trips = most // self.size + np.minimum(most % self.size / self.rest, 1)
            fixed, unit = (fare, -price) if loads.per_route else (0, fare - price)
            moved, keeps = np.zeros(n, np.int64), np.zeros(kept.shape)
            value += copies * best_life(
                loads.first, most, fixed - per_trip * trips, unit,
                np.minimum(loads.on_hand, loads.room[a]), loads.holding[:, a].copy(),
                bonus.reshape(kept.shape), took, moved, keeps,
            )  # fmt: skip
            pallets += copies * moved
            trips_made += copies * trips * (moved > 0)
            kept += copies * keeps
        short = (1 - pallets / loads.quantity, self.trips_needed - trips_made, self.needed - kept)
        return float(value), np.concatenate(short, axis=None)
