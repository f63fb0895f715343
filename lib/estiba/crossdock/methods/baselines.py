"""Two rules of thumb, which work the periods in order and never look ahead.

Outbound trucks take stock first, and arrivals that no truck wants yet go to storage. The rest cross
by the shortest free door location, or through storage if those are taken.

``nearest`` picks from the nearest location, and stores in the nearest that has room.
``open_first`` saves space: it picks from the emptiest location, and fills those that already hold
the product before it opens another. Then it takes the shortest way from door to door.
"""

from collections import Counter
from contextlib import suppress

import numpy as np

from estiba.core.run import Run
from estiba.crossdock.methods.terminal import Name, Plan, Route, Terminal
from estiba.errors import DataError


class Stuck(DataError):
    """The rule has no room left, though a plan that looks ahead may exist."""


def by_rule(terminal: Terminal, *, open_first: bool) -> Plan:
    """The plan of one of the two rules. Raises ``Stuck``."""
    floor = _Floor(terminal, open_first)
    for t, (inbound, outbound) in terminal.trucks.items():
        floor.begin(t)
        short = {(d, p): floor.pick(d, p, quantity) for d, p, quantity in outbound}
        crossing = []
        for d, p, quantity in inbound:
            for (gate, wanted), missing in short.items():
                if wanted == p and (part := min(quantity, missing)):
                    crossing.append((part, d, gate, p))
                    short[gate, p] -= part
                    quantity -= part
            floor.store(d, p, quantity)
        for quantity, d, gate, p in sorted(crossing, key=lambda load: -load[0]):
            floor.cross(d, gate, p, quantity)
        for (gate, p), missing in short.items():
            floor.require(missing, p, gate)
    return Plan(dict(+floor.putaway), dict(+floor.picks))


def best_rule(terminal: Terminal, run: Run) -> Plan | None:
    """The cheaper of the two rules' plans, or None if both get stuck."""
    plans: list[Plan] = []
    for open_first in (True, False):
        if plans and run.over:
            break
        with suppress(Stuck):
            plans.append(by_rule(terminal, open_first=open_first))
    return min(plans, key=terminal.cost, default=None)


class _Floor:
    """The state of the terminal as a rule works through it. Locations go by their position."""

    def __init__(self, terminal: Terminal, open_first: bool) -> None:
        self.terminal, self.open_first = terminal, open_first
        self.putaway: Counter[Route] = Counter()
        self.picks: Counter[Route] = Counter()
        self.names = list(terminal.capacity)
        self.row = {p: i for i, p in enumerate(terminal.products)}
        storage = set(terminal.storage)
        self.keeps = np.array([a in storage for a in self.names])
        self.capacity = np.array(list(terminal.capacity.values()))
        self.max_products = np.array(list(terminal.max_products.values()))
        self.stock = np.zeros((len(self.row), len(self.names)), int)
        for (a, p), quantity in terminal.opening.items():
            self.stock[self.row[p], self.names.index(a)] = quantity
        self.room = self.capacity * self.keeps - self.stock.sum(axis=0)
        self.came = np.zeros(self.stock.shape, bool)

        # The metres from each location to a product's trucks, on average over its pallets.
        self.onward = np.zeros(self.stock.shape)
        shipped: Counter[Name] = Counter()
        for (_, d, p), quantity in terminal.departures.items() if open_first else ():
            shipped[p] += quantity
            self.onward[self.row[p]] += quantity * terminal.reach[d]
        self.onward /= np.array([shipped[p] or 1 for p in self.row]).reshape(-1, 1)

    def begin(self, t: Name) -> None:
        self.t, self.counts = t, (self.stock > 0) | (self.came & self.terminal.rest)
        self.came[:] = False
        self.places = self.max_products - self.counts.sum(axis=0)  # for further products

    def pick(self, d: Name, p: Name, quantity: int) -> int:
        """Load from stock, and return what is still missing."""
        metres, stock = self.terminal.reach[d], self.stock[self.row[p]]
        for a in _ranked(stock > 0, stock * self.open_first, metres):
            part = min(quantity, int(stock[a]))
            self.picks[self.t, d, self.names[a], p] += part
            stock[a] -= part
            self.room[a] += part
            if not stock[a] and not self.terminal.rest:
                self.counts[self.row[p], a] = False
                self.places[a] += 1
            if not (quantity := quantity - part):
                break
        return quantity

    def store(self, d: Name, p: Name, quantity: int) -> None:
        i, metres = self.row[p], self.terminal.reach[d]
        free = (self.room > 0) & (self.counts[i] | (self.places > 0)) & (metres < np.inf)
        way = np.minimum(metres + self.onward[i], np.finfo(float).max)  # no way out comes last
        for a in _ranked(free, ~self.counts[i] & self.open_first, way):
            if not quantity:
                break
            part = self._put(d, a, p, min(quantity, self.room[a]))
            self.stock[i, a] += part
            self.room[a] -= part
            quantity -= part
        self.require(quantity, p, d)

    def cross(self, d: Name, gate: Name, p: Name, quantity: int) -> None:
        free, reach = self.counts[self.row[p]] | (self.places > 0), self.terminal.reach
        for a in _ranked(free, self.keeps, reach[d] + reach[gate]):
            if not quantity:
                break
            route = (self.t, gate, self.names[a], p)
            part = self._put(d, a, p, min(quantity, self.capacity[a] - self.picks[route]))
            self.picks[route] += part
            quantity -= part
        self.require(quantity, p, d)

    def require(self, left: int, p: Name, d: Name) -> None:
        if left:
            rule = "open-locations-first" if self.open_first else "nearest-free-location"
            other = "" if self.open_first else 'method="open_first" or '
            raise Stuck(
                f"The {rule} rule is stuck in period {self.t}, with {left} pallets of {p} at door "
                f"{d}. It never looks ahead, so {other}the default method may find a plan."
            )

    def _put(self, d: Name, a: int, p: Name, quantity: int) -> int:
        """Send what the route will take, and return how much that is."""
        route, i = (self.t, d, self.names[a], p), self.row[p]
        if part := int(min(quantity, self.capacity[a] - self.putaway[route])):
            self.putaway[route] += part
            self.places[a] -= not self.counts[i, a]
            self.counts[i, a] = self.came[i, a] = True
        return part


def _ranked(allowed: np.ndarray, first_by: np.ndarray, metres: np.ndarray) -> np.ndarray:
    """The allowed locations that have a route, by one key and then by their metres."""
    found = np.flatnonzero(allowed & (metres < np.inf))
    return np.asarray(found[np.lexsort((metres[found], first_by[found]))])
