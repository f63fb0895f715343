"""From one layout to another: where each pallet goes, and which pallets need not move at all.

*Targets* give, for the slot of each pallet that moves, the slot that it goes to. A *route* is a
list of slots, in which the pallet of each goes to the next. A chain ends in an empty slot, and a
ring in the slot where it began. Each route can be worked without the others.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from estiba.slotting.methods.arrays import EMPTY, Warehouse

Targets = dict[int, int]

DIGITS = 11  # values that agree to so many digits are equal


def snapped(values: np.ndarray) -> np.ndarray:
    """Values on a scale up to 1, where those that differ only by rounding are equal."""
    largest = values.max(axis=0)
    mantissa, exponent = np.frexp(values / np.where(largest > 0, largest, 1))
    return np.ldexp(mantissa.round(DIGITS), exponent)


def routes(targets: Targets) -> Iterator[list[int]]:
    """The chains, and then the rings."""
    left = dict(targets)
    filled = set(targets.values())
    for start in sorted(targets, key=filled.__contains__):
        route = [start]
        while route[-1] in left:
            route.append(left.pop(route[-1]))
        if len(route) > 1:
            yield route


def moved(now: np.ndarray, targets: Targets) -> np.ndarray:
    """The layout after the moves."""
    layout = now.copy()
    layout[list(targets)] = EMPTY
    layout[list(targets.values())] = now[list(targets)]
    return layout


def to_a_plan(
    now: np.ndarray, then: np.ndarray, traffic: np.ndarray, burden: np.ndarray
) -> Targets:
    """A target for each pallet in the wrong slot. The worst placed choose first, empty slots first.

    A pallet that is in another's way chooses next, and closes the ring if it can.

    Args:
        now, then: Today's layout, and the layout to reach.
        traffic, burden: For each slot, its trips today and the price of one.
    """
    wrong = np.flatnonzero(now != then)
    # For each product, the slots that wait for it, best first: those that are empty, and the rest.
    free: dict[int, dict[int, None]] = defaultdict(dict)
    taken: dict[int, dict[int, None]] = defaultdict(dict)
    for slot in wrong[np.argsort(burden[wrong], kind="stable")].tolist():
        (free if now[slot] == EMPTY else taken)[then[slot]][slot] = None

    targets: Targets = {}
    leaving = wrong[now[wrong] != EMPTY]
    for start in leaving[np.argsort(-traffic[leaving] * burden[leaving], kind="stable")].tolist():
        if start in targets:
            continue
        del taken[then[start]][start]
        slot = start
        while slot not in targets and now[slot] != EMPTY:
            product = now[slot]
            closes_ring = product == then[start] and not free[product]
            targets[slot] = start if closes_ring else _pop_first(free[product] or taken[product])
            slot = targets[slot]
        if slot != start:
            free[then[start]][start] = None
    return targets


def to_an_equal(
    warehouse: Warehouse,
    now: np.ndarray,
    then: np.ndarray,
    prices: np.ndarray,
    *,
    usable: np.ndarray | None = None,
    fixed: np.ndarray | None = None,
) -> Targets:
    """Targets that reach a layout as good as ``then``, and leave out the moves that gain nothing.

    Args:
        warehouse: The problem.
        now: Today's layout, which may break the rules on where a product stands.
        then: A layout that keeps them.
        prices: For each slot, a column for each price of a trip. Each total is that of ``then``.
        usable: A mask of the slots that may be in use afterwards, by default all.
        fixed: Slots that must be in use afterwards, if they are in ``then``.
    """
    zones = warehouse.zones
    slots = np.arange(len(now))
    usable = np.ones(len(now), dtype=bool) if usable is None else usable
    held = zones.pinned != EMPTY
    if fixed is not None:
        held[fixed] = True
    prices = snapped(prices)
    rate = snapped(warehouse.rate)

    # Products of one kind can trade places at no cost, and so can the contents of like slots.
    products = np.arange(len(rate))
    has_pins = np.isin(products, zones.pinned)
    kind = np.append(_classes(-rate, zones.of_product, np.where(has_pins, products, -1)), EMPTY)
    alike = _classes(*prices.T, zones.of_slot, usable, np.where(held, slots, -1))
    traffic = np.append(rate, 0)[now]
    wanted = _staying(kind[now], kind[then], alike)
    targets = to_a_plan(kind[now], wanted, traffic, prices.sum(axis=1))

    must_leave = ~(usable & zones.fits(now, slots))
    for route in list(routes(targets)):
        sources = route[:-1]
        gains = traffic[sources, np.newaxis] * (prices[sources] - prices[route[1:]])
        rounding = 10.0**-DIGITS * abs(gains).cumsum(axis=0)
        idle = (abs(gains.cumsum(axis=0)) <= rounding).all(axis=1)
        idle &= ~np.logical_or.accumulate(must_leave[sources] | held[route[1:]])
        # The first pallets of a chain can stay where they are. A ring turns whole, or not at all.
        if route[0] == route[-1]:
            idle[:-1] = False
        for slot in sources[: np.flatnonzero(idle).max(initial=-1) + 1]:
            del targets[slot]
    return targets


def _classes(*traits: np.ndarray) -> np.ndarray:
    """A number for each row, which is the same where all the traits are."""
    return np.unique(np.column_stack(traits), axis=0, return_inverse=True)[1].ravel()


def _staying(now: np.ndarray, then: np.ndarray, alike: np.ndarray) -> np.ndarray:
    """``then``, shuffled among like slots so that as many as possible keep what they hold now."""
    due: dict[int, Counter[int]] = defaultdict(Counter)
    for like, kind in zip(alike.tolist(), then.tolist(), strict=True):
        due[like][kind] += 1
    others = defaultdict(list)
    for slot, (like, kind) in enumerate(zip(alike.tolist(), now.tolist(), strict=True)):
        if due[like][kind]:
            due[like][kind] -= 1
        else:
            others[like].append(slot)
    wanted = now.copy()
    for like, slots in others.items():
        wanted[slots] = list(due[like].elements())
    return wanted


def _pop_first(slots: dict[int, None]) -> int:
    slot = next(iter(slots))
    del slots[slot]
    return slot
