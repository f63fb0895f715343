"""Two plain rules, in which outbound trucks take stock first.

Arrivals that no truck wants yet go to storage. The rest cross by the shortest free door location,
or through storage if those are taken.

``nearest`` picks from the nearest location, and stores in the nearest that has room.
``open_first`` saves space: it picks from the emptiest location, and fills those that already hold
the product before it opens another. Then it takes the shortest way from door to door.
"""

import numpy as np

from estiba.crossdock.methods.baselines.floor import Floor, onward_metres, ranked
from estiba.crossdock.methods.terminal import Name, Plan, Terminal


def nearest(terminal: Terminal) -> Plan:
    """The plan of the nearest-free-location rule. Raises ``Stuck``."""
    return _work(Floor(terminal, "nearest"), onward=None)


def open_first(terminal: Terminal) -> Plan:
    """The plan of the rule that fills open locations first. Raises ``Stuck``."""
    return _work(Floor(terminal, "open_first"), onward_metres(terminal))


def _work(floor: Floor, onward: dict[Name, np.ndarray] | None) -> Plan:
    """Work every period, as ``open_first`` if it knows the ``onward`` metres, else ``nearest``."""
    reach = floor.terminal.reach
    for period, trucks in floor.terminal.trucks.items():
        floor.begin(period)
        short = {}
        for (gate, product), pallets in trucks.outbound.items():
            stock = floor.stock[product]
            emptiest_first = [stock] if onward else []
            places = ranked(stock > 0, reach[gate], *emptiest_first)
            short[gate, product] = floor.pick(gate, product, pallets, places)

        crossings = []
        for (door, product), pallets in trucks.inbound.items():
            for (gate, wanted), missing in short.items():
                if wanted == product and (part := min(pallets, missing)):
                    crossings.append((part, door, gate, product))
                    short[gate, product] -= part
                    pallets -= part
            for place in _storage(floor, door, product, onward):
                if not pallets:
                    break
                pallets = floor.store(door, product, pallets, place)
            floor.require(pallets, product, door)

        for pallets, door, gate, product in sorted(crossings, key=lambda crossing: -crossing[0]):
            places = ranked(floor.accepts(product), reach[door] + reach[gate], floor.keeps)
            floor.cross(door, gate, product, pallets, places)
        for (gate, product), missing in short.items():
            floor.require(missing, product, gate)
    return floor.plan()


def _storage(
    floor: Floor, door: Name, product: Name, onward: dict[Name, np.ndarray] | None
) -> np.ndarray:
    """The locations that could store a product from this door, in the order to try them."""
    metres = floor.terminal.reach[door]
    free = (floor.room > 0) & floor.accepts(product)
    if onward is None:
        return ranked(free, metres)
    way = np.minimum(metres + onward[product], np.finfo(float).max)  # no way out comes last
    return ranked(free & (metres < np.inf), way, ~floor.counts[product])
