"""Generated terminals of any size, with trucks like the paper's."""

import random
from collections import Counter
from itertools import pairwise
from math import ceil
from numbers import Integral

import pandas as pd

from estiba.core.memory import check_rows
from estiba.crossdock.periods import MAX_PERIODS
from estiba.crossdock.problem import Problem
from estiba.errors import DataError

TRUCK = 30
"""The most pallets on a truck, and the capacity of a door location."""

STORAGE = 20
"""The capacity of a storage location, in pallets."""

PITCH = 6.0
"""The metres between two doors."""

DWELL = {0: 4, 1: 3, 2: 2, 3: 1}
"""For each stay in periods, how often it is drawn."""


def generate(
    products: int = 5, locations: int = 8, periods: int = 4, *, doors: int = 2, seed: int = 0
) -> Problem:
    """A generated terminal that has a plan under the default settings.

    Inbound doors face outbound doors across a grid of storage locations, and each outbound door
    has one door location. Every period, a truck with up to 30 pallets of up to three products
    comes to each inbound door. Its pallets leave within three periods, and a load that would find
    no room is never sent. Costs are drawn from the paper's ranges.

    Args:
        products: How many products pass through.
        locations: How many locations there are, storage and door locations together.
        periods: How many periods have trucks.
        doors: How many doors each side has.
        seed: The same seed gives the same terminal.

    Returns:
        The problem. A storage location holds 20 pallets, and a door location 30.

    Raises:
        DataError: A size is not a whole number, or is too small or too large.
    """
    sizes = {"products": products, "locations": locations, "periods": periods, "doors": doors}
    for name, size in sizes.items():
        least = doors + 1 if name == "locations" and isinstance(doors, Integral) else 1
        if not isinstance(size, Integral) or size < least:
            raise DataError(f"{name} must be a whole number, {least} or more, not {size!r}.")
    if periods > MAX_PERIODS:
        raise DataError(f"periods must be {MAX_PERIODS:,} or fewer, not {periods:,}.")
    rows = max(int(products), 2 * int(doors) * int(locations), 4 * int(doors) * int(periods))
    check_rows(rows, "products, 2 × doors × locations, or 4 × doors × periods")
    rng = random.Random(int(seed))
    names = [f"P{i + 1}" for i in range(products)]
    costs = [(name, rng.randrange(50, 71, 5), rng.randrange(120, 201, 10)) for name in names]
    places, distances = _floor(locations - doors, doors)
    arrivals, departures = _trucks(rng, names, locations - doors, doors, periods)
    return Problem(
        locations=places,
        products=pd.DataFrame(costs, columns=["product", "move_cost", "holding_cost"]),
        distances=distances,
        arrivals=arrivals,
        departures=departures,
    )


def _floor(storage: int, doors: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The locations, and their distances from the doors along right-angled aisles."""
    across = min(storage, 2 * doors - 1)
    depth = 4.0 * ceil(storage / across) + 12
    spots = [
        (8 + 4.0 * (i // across), (i % across) * PITCH * (doors - 1) / max(across - 1, 1))
        for i in range(storage)
    ]
    spots += [(depth, PITCH * d) for d in range(doors)]
    places = [(i + 1, "storage", STORAGE) for i in range(storage)]
    places += [(storage + d + 1, "door", TRUCK) for d in range(doors)]
    distances = [
        (f"{side} {d + 1}", i + 1, round(abs(x - wall) + abs(y - PITCH * d), 2))
        for side, wall in (("In", 0), ("Out", depth))
        for d in range(doors)
        for i, (x, y) in enumerate(spots)
    ]
    return (
        pd.DataFrame(places, columns=["location", "kind", "capacity"]),
        pd.DataFrame(distances, columns=["door", "location", "metres"]),
    )


def _trucks(
    rng: random.Random, products: list[str], storage: int, doors: int, periods: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Arrivals and departures. Each load books locations of its own, so a plan exists."""
    arrivals: Counter[tuple[int, str, str]] = Counter()
    departures: Counter[tuple[int, str, str]] = Counter()
    booked: Counter[int] = Counter()  # storage locations, by period
    bays = Counter(dict.fromkeys(range(1, periods + 1), doors))  # door locations still free
    loaded: Counter[tuple[int, int]] = Counter()  # pallets, by period and outbound door
    queue: list[str] = []
    for t in range(1, periods + 1):
        for door in range(1, doors + 1):
            total, kinds = rng.randint(26, TRUCK), min(rng.randint(2, 3), len(products))
            cuts = [0, *sorted(rng.sample(range(1, total), kinds - 1)), total]
            for low, high in pairwise(cuts):
                queue = queue or rng.sample(products, len(products))  # each has its turn
                quantity = high - low
                split = rng.randint(0, quantity) if rng.random() < 0.5 else 0
                parts = [
                    (part, t + rng.choices(list(DWELL), list(DWELL.values()))[0])
                    for part in (split, quantity - split)
                    if part
                ]
                last = max(due for _, due in parts)
                stay = range(t, max(last, t + 1))
                need = ceil(quantity / STORAGE)
                if last == t and bays[t]:
                    bays[t] -= 1
                elif all(booked[u] + need <= storage for u in stay):
                    booked.update(dict.fromkeys(stay, need))
                else:
                    continue
                product = queue.pop()
                arrivals[t, f"In {door}", product] += quantity
                for part, due in parts:
                    if due <= periods:  # the rest is closing stock
                        gates = rng.sample(range(1, doors + 1), doors)
                        gate = min(gates, key=lambda g: max(loaded[due, g] + part, TRUCK))
                        loaded[due, gate] += part
                        departures[due, f"Out {gate}", product] += part
    columns = ["period", "door", "product", "quantity"]
    return (
        pd.DataFrame(sorted((*key, q) for key, q in arrivals.items()), columns=columns),
        pd.DataFrame(sorted((*key, q) for key, q in departures.items()), columns=columns),
    )
