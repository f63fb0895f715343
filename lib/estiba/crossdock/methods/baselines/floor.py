"""The floor as a rule of thumb works through it. It keeps the limits, and the rule chooses."""

from collections import Counter

import numpy as np

from estiba.crossdock.methods.terminal import Name, Plan, Route, Terminal
from estiba.errors import DataError


class Stuck(DataError):
    """The rule has no room left, though a plan that looks ahead may exist."""


class Floor:
    """The stock so far, and the moves that led to it.

    A location is given by its position, and each array has one entry for each location.

    Attributes:
        keeps: True for a storage location.
        stock: Pallets, by product.
        room: Pallets that may still be stored.
        counts: By product, True where it counts against ``max_products`` in this period.
    """

    def __init__(self, terminal: Terminal, rule: str) -> None:
        self.terminal = terminal
        self._rule = rule
        self._names = list(terminal.capacity)
        self._putaway: Counter[Route] = Counter()
        self._picks: Counter[Route] = Counter()
        self._capacity = np.array(list(terminal.capacity.values()))
        self._max_products = np.array(list(terminal.max_products.values()))
        storage = set(terminal.storage)
        self.keeps = np.array([name in storage for name in self._names])

        self._stock = np.zeros((len(terminal.products), len(self._names)), int)
        self._counts = np.zeros(self._stock.shape, bool)
        self._came = np.zeros(self._stock.shape, bool)
        self._row = {product: row for row, product in enumerate(terminal.products)}
        self.stock = dict(zip(terminal.products, self._stock, strict=True))
        self.counts = dict(zip(terminal.products, self._counts, strict=True))
        position = {name: place for place, name in enumerate(self._names)}
        for (location, product), pallets in terminal.opening.items():
            self.stock[product][position[location]] = pallets
        self.room = self._capacity * self.keeps - self._stock.sum(axis=0)

    def begin(self, period: Name) -> None:
        """Start a period. Under a rest, what came in the last one still counts."""
        self._period = period
        self._counts[:] = (self._stock > 0) | (self._came & self.terminal.rest)
        self._came[:] = False
        self._further_products = self._max_products - self._counts.sum(axis=0)

    def accepts(self, product: Name) -> np.ndarray:
        """True for each location that may receive the product now."""
        return self.counts[product] | (self._further_products > 0)

    def pick(self, door: Name, product: Name, pallets: int, places: np.ndarray) -> int:
        """Load a truck from these locations in turn, and return the pallets still missing."""
        stock = self.stock[product]
        for place in places:
            if not pallets:
                break
            part = min(pallets, int(stock[place]))
            self._picks[self._route(door, place, product)] += part
            stock[place] -= part
            self.room[place] += part
            pallets -= part
            if not stock[place] and not self.terminal.rest:
                self.counts[product][place] = False
                self._further_products[place] += 1
        return pallets

    def store(self, door: Name, product: Name, pallets: int, place: int) -> int:
        """Store as many pallets as fit in one location, and return the rest."""
        part = self._put(door, place, product, min(pallets, self.room[place]))
        self.stock[product][place] += part
        self.room[place] -= part
        return pallets - part

    def cross(
        self, inbound: Name, outbound: Name, product: Name, pallets: int, places: np.ndarray
    ) -> None:
        """Send pallets from one door to another, through these locations in turn."""
        for place in places:
            if not pallets:
                break
            route = self._route(outbound, place, product)
            most = min(pallets, self._capacity[place] - self._picks[route])
            part = self._put(inbound, place, product, most)
            self._picks[route] += part
            pallets -= part
        self.require(pallets, product, inbound)

    def in_use(self, door: Name, product: Name, *, inbound: bool) -> list[int]:
        """The locations whose route from or to this door carries the product in this period."""
        moves = self._putaway if inbound else self._picks
        places = np.flatnonzero(self.accepts(product)).tolist()
        return [place for place in places if moves.get(self._route(door, place, product))]

    def require(self, left: int, product: Name, door: Name) -> None:
        """Raise ``Stuck`` if any pallets are left."""
        if left:
            raise Stuck(
                f"The rule {self._rule!r} is stuck in period {self._period}, with {left} pallets "
                f"of {product} at door {door}. It never looks ahead, so the default method may "
                "still find a plan."
            )

    def plan(self) -> Plan:
        """The moves so far."""
        return Plan(dict(+self._putaway), dict(+self._picks))

    def _route(self, door: Name, place: int, product: Name) -> Route:
        return self._period, door, self._names[place], product

    def _put(self, door: Name, place: int, product: Name, pallets: int) -> int:
        """Send what the route will take, and return how much that is."""
        route = self._route(door, place, product)
        part = int(min(pallets, self._capacity[place] - self._putaway[route]))
        if part:
            self._putaway[route] += part
            self._further_products[place] -= not self.counts[product][place]
            self.counts[product][place] = True
            self._came[self._row[product], place] = True
        return part


def ranked(allowed: np.ndarray, metres: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """The allowed locations whose metres are finite, by each key in turn and then by metres."""
    places = np.flatnonzero(allowed & (metres < np.inf))
    columns = [column[places] for column in (metres, *reversed(keys))]
    return places[np.lexsort(columns)]


def onward_metres(terminal: Terminal) -> dict[Name, np.ndarray]:
    """The metres from each location to a product's outbound doors, on average over its pallets.

    They are 0 for a product that never leaves.
    """
    total = {product: np.zeros(len(terminal.capacity)) for product in terminal.products}
    shipped: Counter[Name] = Counter()
    for (_, door, product), pallets in terminal.departures.items():
        total[product] += pallets * terminal.reach[door]
        shipped[product] += pallets
    return {product: metres / (shipped[product] or 1) for product, metres in total.items()}
