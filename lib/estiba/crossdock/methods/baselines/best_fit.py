"""The best one-pass rule that we have found.

Send arriving pallets straight to any truck that is waiting for them, and load the rest of each
truck from the emptiest location. Store the other pallets, largest load first, on the cheapest way
to their outbound doors, but add a toll to the way out of a location that doesn't hold the product
yet, and on a tie take the location that is farthest from all the doors.

The toll is a share of the metres out. It keeps a product in few locations, and opens new ones near
its outbound doors, where they lie on the way from every inbound door. The tie keeps the middle of
the floor free for pallets that have no other short way.

Of the future, the rule knows only averages: the doors that a product leaves by, how long it stays,
and which toll does best. It never knows when a truck will come.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from estiba.core.run import Run
from estiba.crossdock.methods.baselines.floor import Floor, Stuck, onward_metres, ranked
from estiba.crossdock.methods.terminal import Name, Plan, Terminal, Trucks

TOLLS = (0, 0.25, 0.5, 1, 2, 4, 16)

_Pallets = dict[tuple[Name, Name], int]  # by door and product
_Crossing = tuple[int, Name, Name, Name]  # pallets, inbound door, outbound door, product
_TIE = 1e-9  # costs within this share of each other are equal


def best_fit(terminal: Terminal, run: Run) -> Plan:
    """The rule's cheapest plan, as the toll rises through ``TOLLS``.

    Once there is a plan, it stops when time is over or two tolls in a row have cost more.

    Raises:
        Stuck: The rule runs out of room under every toll.
    """
    rule = Rule(terminal)
    plans: list[Plan] = []
    costs: list[float] = []
    for toll in TOLLS:
        if plans and (run.over or min(costs[-2:]) > min(costs)):
            break
        try:
            plans.append(rule.work(toll))
            costs.append(terminal.cost(plans[-1]))
        except Stuck:
            if not plans and toll == TOLLS[-1]:
                raise
    return plans[costs.index(min(costs))]


class Rule:
    """The rule, with the averages that it knows about one terminal."""

    def __init__(self, terminal: Terminal) -> None:
        self._terminal = terminal
        self._reach = terminal.reach
        metres = np.array([np.zeros(len(terminal.capacity)), *self._reach.values()])
        longest = metres[metres < np.inf].max()
        self._remoteness = np.minimum(metres, longest).sum(axis=0) / max(len(self._reach), 1)

        # A location with no route to one of the product's doors comes last, but is still allowed.
        no_way = 1e3 * (longest + 1)
        onward = onward_metres(terminal)
        self._onward = {product: np.minimum(way, no_way) for product, way in onward.items()}
        # A product that never leaves has no way out, so its toll is on the mean way to any door.
        self._tolled = {
            product: way if way.any() else self._remoteness for product, way in self._onward.items()
        }
        self._holding = _holding_over_a_stay(terminal)

    def work(self, toll: float) -> Plan:
        """The plan under one toll. Raises ``Stuck``."""
        floor = Floor(self._terminal, "best_fit")
        for period, trucks in self._terminal.trucks.items():
            floor.begin(period)
            short = self._load_from_stock(floor, trucks)
            unclaimed = dict(trucks.inbound)
            crossings = self._pair(unclaimed, short)
            for (door, product), pallets in sorted(unclaimed.items(), key=lambda load: -load[1]):
                self._store(floor, door, product, pallets, toll)
            for crossing in sorted(crossings, key=lambda crossing: -crossing[0]):
                self._cross(floor, *crossing)
            for (gate, product), missing in short.items():
                floor.require(missing, product, gate)
        return replace(floor.plan(), toll=toll)

    def _load_from_stock(self, floor: Floor, trucks: Trucks) -> _Pallets:
        """Pick what this period's arrivals can't supply, and return what the trucks still want."""
        arriving: Counter[Name] = Counter()
        for (_, product), pallets in trucks.inbound.items():
            arriving[product] += pallets
        short = {}
        for (gate, product), pallets in trucks.outbound.items():
            direct = min(pallets, arriving[product])
            arriving[product] -= direct
            stock = floor.stock[product]
            places = ranked(stock > 0, self._reach[gate], stock)
            short[gate, product] = direct + floor.pick(gate, product, pallets - direct, places)
        return short

    def _pair(self, unclaimed: _Pallets, short: _Pallets) -> list[_Crossing]:
        """Match arrivals with waiting trucks, nearest doors first, and take them off both lists."""
        pairs = [
            (door, gate, product)
            for door, product in unclaimed
            for gate, wanted in short
            if wanted == product
        ]
        pairs.sort(key=lambda pair: (self._reach[pair[0]] + self._reach[pair[1]]).min())
        crossings = []
        for door, gate, product in pairs:
            if pallets := min(unclaimed[door, product], short[gate, product]):
                crossings.append((pallets, door, gate, product))
                unclaimed[door, product] -= pallets
                short[gate, product] -= pallets
        return crossings

    def _store(self, floor: Floor, door: Name, product: Name, pallets: int, toll: float) -> None:
        """Put pallets where each costs least, with the toll, until none is left."""
        reachable = self._reach[door] < np.inf
        while pallets:
            places = np.flatnonzero(reachable & (floor.room > 0) & floor.accepts(product))
            if not places.size:
                break
            new = ~floor.counts[product][places]
            metres = self._reach[door][places] + self._onward[product][places]
            metres += toll * new * self._tolled[product][places]
            if self._terminal.per_route:  # the pallets that fit share one fare
                metres /= np.minimum(floor.room[places], pallets)
            cost = self._terminal.move_cost[product] * metres + self._holding[product][places]
            tied = cost <= cost.min() * (1 + _TIE)
            if (tied & ~new).any():
                tied &= ~new
            places = places[tied]
            pallets = floor.store(door, product, pallets, places[self._remoteness[places].argmax()])
        floor.require(pallets, product, door)

    def _cross(self, floor: Floor, pallets: int, door: Name, gate: Name, product: Name) -> None:
        """Send pallets by the cheapest way, and on a tie by one that takes no new location."""
        way_in = self._reach[door].copy()
        way_out = self._reach[gate].copy()
        if self._terminal.per_route:  # a route that is paid for already costs no more
            way_in[floor.in_use(door, product, inbound=True)] = 0
            way_out[floor.in_use(gate, product, inbound=False)] = 0
        metres = way_in + way_out
        rounded = metres.astype(np.float32)  # so that equal ways tie, whatever their last digits
        new = ~floor.counts[product]
        places = ranked(floor.accepts(product), metres, rounded, new, floor.keeps)
        floor.cross(door, gate, product, pallets, places)


def _holding_over_a_stay(terminal: Terminal) -> dict[Name, np.ndarray]:
    """By product, what a pallet costs to keep in each location for the product's mean stay."""
    entered: Counter[Name] = Counter()
    for (*_, product), pallets in (*terminal.arrivals.items(), *terminal.opening.items()):
        entered[product] += pallets
    holding = {}
    for product in terminal.products:
        kept = sum(terminal.on_hand[period, product] for period in terminal.periods)
        rates = np.array([terminal.holding_cost[place, product] for place in terminal.capacity])
        holding[product] = (rates - rates.min()) * max(kept / entered[product], 1)
    return holding
