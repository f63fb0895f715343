"""Ruin and recreate: lift some pallets off the floor, and put them back greedily. Compiled.

A parcel is some pallets that go from one arrival, by one location, to one departure. Pallets of a
product are alike, so the floor remembers no parcels, only how many pallets each load has at each
location. Lifting and putting back can therefore also change which truck a pallet leaves on.
"""

from typing import Any, NamedTuple

import numpy as np

from estiba.core.compiler import njit
from estiba.crossdock.methods.arrays import Loads

Array = Any

MOST_LIFTED = 200  # parcels in one ruin
NEAR = 6  # loads before and after a stay, that may be lifted with it
PARTNERS = 8  # trucks at the other end that a load is offered


class Floor(NamedTuple):
    """A plan in the making. Pallets that have no location yet are loose."""

    flow: Array  # pallets, by load and location
    loose: Array  # pallets, by load
    loose_stock: Array  # by product and period
    stock: Array  # by product, period and location
    claims: Array  # by the same; above 0 if the product counts against max_products there
    total: Array  # stock, by period and location
    products: Array  # how many have a claim, by the same
    tally: Array  # the cost, and the loose pallets
    log: Array  # the moves of one try, as (arrival, departure, location, pallets)
    partners: Array  # working space


def empty_floor(loads: Loads) -> Floor:
    """Every pallet loose."""
    (products, periods), locations = loads.on_hand.shape, len(loads.capacity)
    whole = np.int32 if loads.quantity.sum() < 2**29 else np.int64
    stock, claims = np.zeros((2, products, periods + 1, locations), whole)
    total, sharing = np.zeros((2, periods + 1, locations), whole)
    return Floor(
        np.zeros(loads.fare.shape, whole), loads.quantity.copy(), loads.on_hand.copy(),
        stock, claims, total, sharing,
        np.array([0.0, loads.quantity[loads.inbound].sum()]),
        np.zeros((4 * MOST_LIFTED, 4), np.int64), np.zeros((PARTNERS, 2), np.int64),
    )  # fmt: skip


@njit
def move(loads: Loads, floor: Floor, i: int, j: int, a: int, pallets: int) -> None:
    """Put a parcel of arrival i and departure j in location a, or lift it if ``pallets`` < 0."""
    p, came, goes = loads.product[i], loads.period[i], loads.period[j]
    cost = loads.holding[p, a] * (goes - max(came, 1)) * pallets
    for k in (i, j):
        before = floor.flow[k, a]
        floor.flow[k, a] += pallets
        floor.loose[k] -= pallets
        trips = int(before + pallets > 0) - int(before > 0) if loads.per_route else pallets
        cost += loads.fare[k, a] * trips
    for t in range(came, goes):
        floor.stock[p, t, a] += pallets
        floor.total[t, a] += pallets
        floor.loose_stock[p, t] -= pallets
    # A claim is the closing stock plus what came, and under a rest those of the period before.
    for lag in range(1 + loads.rest):
        for t in range(came + lag, max(goes, came + 1) + lag):
            before = floor.claims[p, t, a]
            floor.claims[p, t, a] += pallets * (int(t - lag == came) + int(t - lag < goes))
            floor.products[t, a] += int(floor.claims[p, t, a] > 0) - int(before > 0)
    floor.tally[0] += cost
    floor.tally[1] -= pallets


@njit
def move_all(loads: Loads, floor: Floor, moves: Array) -> None:
    """Make each row's move."""
    for m in range(len(moves)):
        move(loads, floor, moves[m, 0], moves[m, 1], moves[m, 2], moves[m, 3])


@njit
def _logged(loads: Loads, floor: Floor, i: int, j: int, a: int, pallets: int, n: int) -> int:
    move(loads, floor, i, j, a, pallets)
    floor.log[n, 0], floor.log[n, 1], floor.log[n, 2], floor.log[n, 3] = i, j, a, pallets
    return n + 1


@njit
def _lift(loads: Loads, floor: Floor, i: int, j: int, a: int, most: int, n: int) -> int:
    """Lift ``most`` pallets from a: the last to come up to load i, and the first to go from j."""
    while most and n < MOST_LIFTED:
        while not (loads.inbound[i] and floor.flow[i, a]):
            i -= 1
        while loads.inbound[j] or not floor.flow[j, a]:
            j += 1
        pallets = min(most, floor.flow[i, a], floor.flow[j, a])
        n = _logged(loads, floor, i, j, a, -pallets, n)
        most -= pallets
    return n


@njit
def _lift_load(loads: Loads, floor: Floor, k: int, n: int) -> int:
    """Lift what load k has in one of its locations."""
    count = len(loads.capacity)
    a = np.random.randint(count)
    for _ in range(count):
        if floor.flow[k, a]:
            return int(_lift(loads, floor, k, k, a, np.int64(floor.flow[k, a]), n))
        a = a + 1 if a + 1 < count else 0
    return n


@njit
def _clear(loads: Loads, floor: Floor, a: int, t: int, n: int) -> int:
    """Lift all that location a receives or keeps in period t."""
    for p in range(len(loads.first)):
        if floor.claims[p, t, a]:
            arrivals, departures, end = loads.first[p, t]
            n = _lift(loads, floor, end - 1, end, a, np.int64(floor.stock[p, t, a]), n)
            for i in range(arrivals, departures):
                n = _lift(loads, floor, i, i, a, np.int64(floor.flow[i, a]), n)
    return n


@njit
def _ruin(loads: Loads, floor: Floor, k: int) -> int:
    """Lift load k, then loads of its product near it in time, or a location that would suit it."""
    p, n = loads.product[k], _lift_load(loads, floor, k, np.int64(0))
    i, j = (floor.log[0, 0], floor.log[0, 1]) if n else (k, k)
    came, goes = loads.period[i], loads.period[j]
    low, high = max(loads.first[p, 0, 0], i - NEAR), min(loads.first[p, -1, 2], j + NEAR + 1)
    for _ in range(min(np.random.geometric(0.45), 10)):
        if np.random.random() < 0.7:
            for _ in range(2):
                n = _lift_load(loads, floor, np.random.randint(low, high), n)
            continue
        a, least = np.random.randint(len(loads.capacity)), np.inf
        for _ in range(np.random.randint(1, 13)):
            b = np.random.randint(len(loads.capacity))
            if loads.fare[i, b] + loads.fare[j, b] < least and (loads.room[b] or came == goes):
                a, least = b, loads.fare[i, b] + loads.fare[j, b]
        n = _clear(loads, floor, a, np.random.randint(came, max(goes, came + 1)), n)
    return int(n)


@njit
def _partners(loads: Loads, floor: Floor, k: int) -> int:
    """List the nearest loose loads at the other end from k, each with the most that it can take.

    A parcel never takes more than the loose stock, so the loads that remain can still be paired.
    """
    p, t, step = loads.product[k], loads.period[k], 1 if loads.inbound[k] else -1
    count, most, j = 0, floor.loose[k], k + step
    while loads.first[p, 0, 0] <= j < loads.first[p, -1, 2] and count < PARTNERS and most:
        if floor.loose[j] and loads.inbound[j] != loads.inbound[k]:
            while t != loads.period[j]:
                most = min(most, floor.loose_stock[p, min(t, t + step)])
                t += step
            floor.partners[count, 0], floor.partners[count, 1] = j, min(most, floor.loose[j])
            count += int(most > 0)
        j += step
    return count


@njit
def place(loads: Loads, floor: Floor, k: int, rent: float, blink: float, n: int) -> int:
    """Put back the parcel of load k that costs least for each pallet, if any fits, as move n.

    Claiming a location for a product is charged ``rent`` for each pallet of room and each period,
    so that a few pallets don't take a location that many will need. A better parcel is overlooked
    with the chance ``blink``, so that the search can try what greed never would.
    """
    p, here, step = loads.product[k], loads.period[k], 1 if loads.inbound[k] else -1
    fare, flow, claims, products = loads.fare, floor.flow, floor.claims[p], floor.products
    count, locations = _partners(loads, floor, k), len(loads.capacity)
    best, best_j, best_a, best_pallets = np.inf, -1, -1, 0
    a = np.random.randint(locations)
    for _ in range(locations):
        a = a + 1 if a + 1 < locations else 0
        limit = loads.max_products[a]
        if step > 0 and products[here, a] >= limit and not claims[here, a]:
            continue
        t, room, fresh = here, loads.capacity[a] - flow[k, a], 0
        for c in range(count):
            j = floor.partners[c, 0]
            came, goes = min(here, loads.period[j]), max(here, loads.period[j])
            near, far = fare[k, a], fare[j, a]
            if loads.per_route:  # a fare is paid once, and the rest of the load may share it
                near = 0 if flow[k, a] else near / floor.loose[k]
                far = 0 if flow[j, a] else far / floor.loose[j]
            score = near + far + loads.holding[p, a] * (goes - max(came, 1))
            if score >= best:
                continue
            while t != loads.period[j] and room > 0:  # follow the stay, to see how many fit
                u, t = min(t, t + step), t + step
                room = min(room, loads.room[a] - floor.total[u, a])
                if not claims[u, a]:
                    fresh += 1
                    room *= products[u, a] < limit
            if room <= 0:
                break
            fits = min(room, loads.capacity[a] - flow[j, a])
            for u in range(goes, max(goes, came + 1) + loads.rest):
                fits *= products[u, a] < limit or claims[u, a] > 0
            if fits <= 0:
                continue
            if loads.per_route:
                score += near * max(floor.loose[k] / fits - 1, 0)
                score += far * max(floor.loose[j] / fits - 1, 0)
            pallets = min(fits, floor.partners[c, 1])
            score += rent * fresh * loads.room[a] / limit / pallets
            if score < best and np.random.random() > blink:
                best, best_j, best_a, best_pallets = score, j, a, pallets
    if best_j < 0:
        return n
    return int(_logged(loads, floor, min(k, best_j), max(k, best_j), best_a, best_pallets, n))


@njit
def anneal(loads: Loads, floor: Floor, tries: int, heat: float, rent: float, seed: int) -> None:
    """Ruin and recreate. A change stays if it leaves fewer pallets loose, or costs little more."""
    np.random.seed(seed)
    tally, log, waiting = floor.tally, floor.log, np.zeros(2 * MOST_LIFTED + 1, np.int64)
    for _ in range(tries):
        cost, loose = tally[0] - heat * np.log(1 - np.random.random()), tally[1]
        k = np.random.randint(len(loads.period))
        if loose and np.random.random() < 0.5:
            while not floor.loose[k]:
                k = (k + 1) % len(loads.period)
        n = _ruin(loads, floor, k)

        count, waiting[0] = 2 * n + 1, k
        for m in range(n):
            waiting[2 * m + 1], waiting[2 * m + 2] = log[m, 0], log[m, 1]
        charged = 3 * rent * np.random.random() ** 2
        blink = 0.5 * np.random.random() ** 4
        for m in range(count):  # in random order, but half the time load k chooses first
            pick = np.random.randint(m, count) if m or np.random.random() < 0.5 else 0
            k, waiting[pick], before = waiting[pick], waiting[m], -1
            while floor.loose[k] and before < n < len(log):
                before, n = n, place(loads, floor, k, charged, blink, n)

        if tally[1] > loose or (tally[1] == loose and tally[0] > cost):
            for m in range(n - 1, -1, -1):
                move(loads, floor, log[m, 0], log[m, 1], log[m, 2], -log[m, 3])
