"""A lower bound for large terminals: put a price on each load, and let the locations bid.

Drop the rule that every truck is served in full, and pay a location for each pallet that it
handles. The locations then no longer depend on each other, and each can be solved exactly. At any
prices, their costs plus the payments promised can't exceed the cost of a real plan (Lagrangian
relaxation). The volume algorithm of Barahona and Anbil looks for the prices that give the highest
bound. The two counting inequalities of ``model.py`` are priced too, and the rest between products
is ignored, which can only lower the bound.
"""

import time
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from estiba.crossdock.methods.arrays import Load, Name, Terminal

MAX_TABLE = 2e7  # loads times stock levels: the size of the dynamic programme's memory
MAX_WORK = 1e9  # the same times the locations: a few seconds for one round


@dataclass(frozen=True)
class Prices:
    """What the bidding established.

    Attributes:
        bound: No plan costs less.
        bidders: For each arrival, the locations that bid for it, keenest first.
    """

    bound: float
    bidders: dict[Load, list[Name]]


def bid(terminal: Terminal, *, rounds: int, deadline: float, share: float = 1) -> Prices:
    """Adjust the prices for some rounds, or for a share of the time to the deadline."""
    if not terminal.products:
        return Prices(0.0, {})
    market = _Market(terminal)
    table = market.levels * max(len(market.loads), len(terminal.products))
    if table <= MAX_TABLE and table * len(terminal.capacity) <= MAX_WORK:
        with suppress(TimeoutError):
            return _haggle(market, rounds, deadline, share)
    # With no bidding, each load still costs at least its cheapest route.
    return Prices(market.constant + float(market.cheapest.sum()), {})


def _haggle(market: "_Market", rounds: int, deadline: float, share: float) -> Prices:
    """The volume algorithm. Raises ``TimeoutError`` if there isn't time for the first round."""
    prices = np.zeros(2 * len(market.loads) + market.needed.size)
    prices[: len(market.loads)] = market.cheapest
    floors = np.where(np.arange(len(prices)) < len(market.loads), -np.inf, 0)
    best, slope, used = market.clear(prices, deadline)
    now = time.perf_counter()  # only now, since the first call may have had to compile
    deadline, step = now + share * (deadline - now), 0.1
    for done in range(rounds):
        direction = np.where((prices <= floors) & (slope < 0), 0, slope)
        if time.perf_counter() > deadline or best == np.inf or not direction.any():
            break
        aim = 0.1 * max(best - market.constant, 1)
        trial = np.maximum(prices + step * aim * direction / (direction @ direction), floors)
        value, shortfall, chosen = market.clear(trial, np.inf)
        weight = 0.1 * 0.3 ** (done / rounds)  # of this round, in the running averages
        slope += weight * (shortfall - slope)
        used += weight * (chosen - used)
        if value > best:
            prices, best, step = trial, value, min(step * 1.1, 2)
        else:
            step *= 0.88
    places = market.places
    bidders = {
        market.loads[i]: [places[a] for a in np.argsort(-used[:, i], kind="stable") if used[a, i]]
        for i in np.flatnonzero(market.inbound)
    }
    return Prices(best, bidders)


class _Market:
    """The terminal as arrays, with a row for each location and a column for each load."""

    def __init__(self, terminal: Terminal) -> None:
        periods, products, storage = terminal.periods, terminal.products, set(terminal.storage)
        when = {t: i for i, t in enumerate(periods)}
        what = {p: i for i, p in enumerate(products)}
        sides = enumerate((terminal.arrivals, terminal.departures))
        rows = sorted(
            (
                ((when[load[0]] * len(products) + what[load[2]]) * 2 + side, quantity, load)
                for side, loads in sides
                for load, quantity in loads.items()
            ),
            key=lambda row: row[0],
        )
        slot, self.quantity = (np.array([row[k] for row in rows], dtype=int) for k in (0, 1))
        self.loads, self.inbound = [row[2] for row in rows], slot % 2 == 0
        slots = 2 * np.arange(len(periods) * len(products)).reshape(len(periods), -1, 1)
        self.first = np.searchsorted(slot, slots + np.arange(3))

        self.places = places = list(terminal.capacity)
        capacity = np.array([terminal.capacity[a] for a in places])
        keeps = np.array([a in storage for a in places])
        doors = {d: i for i, d in enumerate(dict.fromkeys(d for _, d, _ in self.loads))}
        metres = np.array([[terminal.metres.get((d, a), np.nan) for d in doors] for a in places])
        fare = metres.take([doors[d] for _, d, _ in self.loads], axis=1)
        fare = fare * [terminal.move_cost[p] for _, _, p in self.loads]
        self.most = np.minimum(capacity[:, None], self.quantity) * ~np.isnan(fare)
        self.fixed = np.nan_to_num(fare) * terminal.per_route
        self.unit = np.nan_to_num(fare) * (not terminal.per_route)
        per_pallet = self.unit + self.fixed / np.maximum(self.most, 1)
        self.cheapest = np.where(self.most, per_pallet, np.inf).min(axis=0) * self.quantity

        # The stock is fixed, so only holding costs above a product's least one are a choice.
        on_hand = np.array([[terminal.on_hand[t, p] for p in products] for t in periods])
        holding = np.array(
            [[terminal.holding_cost.get((a, p), 0.0) for p in products] for a in places]
        )
        least = holding[keeps].min(axis=0) if storage else np.zeros(len(products))
        self.constant, self.holding = float((on_hand @ least).sum()), holding - least
        self.room = np.minimum((capacity * keeps)[:, None, None], on_hand)
        self.opening = np.array(
            [[terminal.opening.get((a, p), 0) for p in products] for a in places]
        )

        self.needed = np.ceil(on_hand / max((capacity * keeps).max(), 1))
        size = np.maximum(np.minimum(self.quantity, max((capacity * keeps).max(), 1)), 1)
        rest = np.where(self.quantity % size, self.quantity % size, size)
        self.trips = self.most // size + np.minimum(self.most % size / rest, 1)
        self.trips_needed = np.ceil(self.quantity / size)
        stocked = max(self.room.max(), self.opening.max())
        self.levels = int(stocked + max(terminal.arriving.values(), default=0) + 1)

    def clear(self, prices: np.ndarray, deadline: float) -> tuple[float, np.ndarray, np.ndarray]:
        """The bound at these prices, how short the bids fall, and the routes that they use."""
        from estiba.crossdock.methods.rolling.dynamic_program import best_life

        n = len(self.loads)
        pay, per_trip, bonus = (
            prices[:n],
            prices[n : 2 * n],
            prices[2 * n :].reshape(self.needed.shape),
        )
        fixed, unit = self.fixed - per_trip * self.trips, self.unit - pay / self.quantity
        moved, keeps = np.zeros_like(self.most), np.zeros(self.needed.shape)
        took = np.zeros((2, n, self.levels), dtype=np.int32)
        value = (
            self.constant + pay.sum() + per_trip @ self.trips_needed + (bonus * self.needed).sum()
        )
        for a, most in enumerate(self.most):
            if time.perf_counter() > deadline:
                raise TimeoutError
            value += best_life(
                self.first, most, fixed[a], unit[a], self.room[a], self.holding[a], bonus,
                self.opening[a], took, moved[a], keeps,
            )  # fmt: skip
        used = (moved > 0).astype(float)
        shortfall = (
            1 - moved.sum(axis=0) / self.quantity,
            self.trips_needed - (used * self.trips).sum(axis=0),
            (self.needed - keeps).ravel(),
        )
        return float(value), np.concatenate(shortfall), used
