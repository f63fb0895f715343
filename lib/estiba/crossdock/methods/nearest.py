"""The rule of thumb: set each pallet down in the nearest location that will take it."""

from collections import Counter
from collections.abc import Iterable

from estiba.crossdock.methods.arrays import Name, Plan, Route, Terminal
from estiba.errors import DataError


class Stuck(DataError):
    """The rule has no room left, though a plan that looks ahead may exist."""


def nearest(terminal: Terminal) -> Plan:
    """Work the periods in order, never looking ahead.

    Outbound trucks take stock first, from the nearest locations. Arrivals that no truck wants yet
    go to the nearest storage with room. The rest cross by the shortest free door location, or
    through storage if those are taken.
    """
    floor = _Floor(terminal)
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


class _Floor:
    """The state of the terminal as the rule works through it."""

    def __init__(self, terminal: Terminal) -> None:
        self.terminal, self.storage = terminal, set(terminal.storage)
        self.putaway: Counter[Route] = Counter()
        self.picks: Counter[Route] = Counter()
        self.pallets = Counter({a: quantity for (a, _), quantity in terminal.opening.items()})
        self.product = dict(terminal.previous)
        self.rankings: dict[tuple[Name, ...], list[Name]] = {}

    def begin(self, t: Name) -> None:
        self.t, self.previous = t, self.product
        self.product = {a: p for a, p in self.previous.items() if self.pallets[a]}

    def pick(self, d: Name, p: Name, quantity: int) -> int:
        """Load from stock, and return what is still missing."""
        for a in self._by_distance([a for a, held in self.product.items() if held == p], d):
            part = min(quantity, self.pallets[a])
            self.picks[self.t, d, a, p] += part
            self.pallets[a] -= part
            quantity -= part
            if not self.pallets[a]:
                del self.product[a]
        return quantity

    def store(self, d: Name, p: Name, quantity: int) -> None:
        for a in filter(self.storage.__contains__, self._ranking(d)):
            if not quantity:
                break
            room = self.terminal.capacity[a] - self.pallets[a]
            part = self._put(d, a, p, min(quantity, room))
            self.pallets[a] += part
            quantity -= part
        self.require(quantity, p, d)

    def cross(self, d: Name, gate: Name, p: Name, quantity: int) -> None:
        for a in self._ranking(d, gate):
            if not quantity:
                break
            room = self.terminal.capacity[a] - self.picks[self.t, gate, a, p]
            part = self._put(d, a, p, min(quantity, room))
            self.picks[self.t, gate, a, p] += part
            quantity -= part
        self.require(quantity, p, d)

    def require(self, left: int, p: Name, d: Name) -> None:
        if left:
            raise Stuck(
                f"The nearest-free-location rule is stuck in period {self.t}, with {left} pallets "
                f"of {p} at door {d}. It never looks ahead, so the default method may find a plan."
            )

    def _put(self, d: Name, a: Name, p: Name, quantity: int) -> int:
        """Send what the location and the route will take, and return how much that is."""
        resting = self.terminal.rest and self.previous.get(a, p) != p
        part = min(quantity, self.terminal.capacity[a] - self.putaway[self.t, d, a, p])
        if not part or resting or self.product.setdefault(a, p) != p:
            return 0
        self.putaway[self.t, d, a, p] += part
        return part

    def _ranking(self, *doors: Name) -> list[Name]:
        """The door locations that these doors reach, nearest first, and then the storage."""
        if doors not in self.rankings:
            places = self._by_distance(self.terminal.capacity, *doors)
            self.rankings[doors] = sorted(places, key=self.storage.__contains__)
        return self.rankings[doors]

    def _by_distance(self, places: Iterable[Name], *doors: Name) -> list[Name]:
        metres = self.terminal.metres
        reached = [a for a in places if all((d, a) in metres for d in doors)]
        return sorted(reached, key=lambda a: sum(metres[d, a] for d in doors))
