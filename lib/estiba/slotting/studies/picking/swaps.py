"""Simulated annealing on the layout: exchange what two slots hold, and measure the tours again.

With a budget, each move has a price, as in ``anneal``: above the usual price while the budget is
overspent, and below it while moves are left.
"""

from typing import NamedTuple

import numpy as np

from estiba.core.compiler import njit
from estiba.core.run import Run
from estiba.core.status import ROUNDING
from estiba.slotting.methods.arrays import EMPTY, Zones
from estiba.slotting.studies.anneal import NOWHERE
from estiba.slotting.studies.anneal import _exchange as exchange
from estiba.slotting.studies.anneal import _moves as moves_through
from estiba.slotting.studies.picking.cooling import cooling
from estiba.slotting.studies.picking.floor import Floor, from_dock
from estiba.slotting.studies.picking.inputs import by_tour
from estiba.slotting.studies.picking.routing.metres import each_tour_metres, tour_metres
from estiba.slotting.studies.picking.routing.router import Router

HOT, COLD = 0.15, 0.01  # the temperature, as a share of the length of an aisle
DOUBT = 0.3
PULL = 0.0
PSEUDO = 1.0
WORK_PER_ROUND = 300_000  # a trial counts 10, and each stop of a tour that is measured counts 1
LONGEST_JOB = 12
UNLIMITED = -1


class Demand(NamedTuple):
    """The tours to shorten. Each pair of lists is a table, with the place where each row starts.

    Attributes:
        products, start: The products on each tour.
        tours, first: The tours that pick each product.
        weight: How much each tour counts.
        pull: For each product, what a metre from the dock costs beside the tours.
    """

    products: np.ndarray
    start: np.ndarray
    tours: np.ndarray
    first: np.ndarray
    weight: np.ndarray
    pull: np.ndarray


class _Rack(NamedTuple):
    """What stays the same. A pallet is named by its slot today.

    Attributes:
        now, point, distance, rank: For each slot, its product today, its point, its metres from the
            dock, and its rank by those.
        in_line, place: The slots aisle by aisle, and each slot's place in that list.
        pallets, first: The pallets of each product, and where each product's start.
        zone, group, permits, pinned: The fields of ``Zones``.
    """

    now: np.ndarray
    point: np.ndarray
    distance: np.ndarray
    rank: np.ndarray
    in_line: np.ndarray
    place: np.ndarray
    pallets: np.ndarray
    first: np.ndarray
    zone: np.ndarray
    group: np.ndarray
    permits: np.ndarray
    pinned: np.ndarray


class _State(NamedTuple):
    """What changes.

    Attributes:
        target, source: The slot of each pallet, and the pallet in each slot.
        face: The slot from which each product is picked.
        stops, metres: The stops of the tours, beside ``Demand.products``, and each tour's length.
        best: The targets of the best layout within the budget so far.
    """

    target: np.ndarray
    source: np.ndarray
    face: np.ndarray
    stops: np.ndarray
    metres: np.ndarray
    best: np.ndarray


def demand_of(tour: np.ndarray, product: np.ndarray, weight: np.ndarray, count: int) -> Demand:
    """The tours, given the tour and the product of each line, among ``count`` products."""
    products, start = by_tour(tour, product)
    tours = np.repeat(np.arange(len(start) - 1), np.diff(start))
    picks = np.bincount(products, minlength=count)
    first = np.r_[0, np.cumsum(picks)]
    pull = PULL * (np.bincount(products, weight[tours], count) + PSEUDO)
    return Demand(products, start, tours[np.argsort(products, kind="stable")], first, weight, pull)


def anneal_tours(
    now: np.ndarray,
    target: np.ndarray,
    demand: Demand,
    floor: Floor,
    router: Router,
    zones: Zones,
    run: Run,
    spent: int = 0,
    budget: int = UNLIMITED,
) -> np.ndarray:
    """A layout with short tours, at most ``budget`` moves from the layout ``now``.

    Args:
        target: The slot to start each pallet in. Every one must keep the zones.
        spent: The moves that it takes to get there.
    """
    distance = from_dock(floor)
    in_line = np.argsort(floor.point, kind="stable")
    used = np.flatnonzero(now != EMPTY)
    rack = _Rack(
        now,
        floor.point,
        distance,
        np.argsort(np.argsort(distance, kind="stable")),
        in_line,
        np.argsort(in_line),
        used[np.argsort(now[used], kind="stable")],
        np.r_[0, np.cumsum(np.bincount(now[used], minlength=len(demand.pull)))],
        zones.of_slot,
        zones.of_product,
        zones.permits,
        zones.pinned,
    )
    source = np.full(len(now), NOWHERE)
    source[target[used]] = used
    face = np.zeros(len(demand.pull), int)
    farthest_first = used[np.argsort(-rack.rank[target[used]])]
    face[now[farthest_first]] = target[farthest_first]
    tours = np.repeat(np.arange(len(demand.weight)), np.diff(demand.start))
    stops = floor.point[face[demand.products]]
    stops = stops[np.lexsort([stops, tours])]
    metres = each_tour_metres(stops, demand.start, router)
    state = _State(target.copy(), source, face, stops, metres, target.copy())

    aisle = np.diff(floor.crossings).max()
    usual = aisle * np.diff(demand.first).max() / 3
    behind = 0.0
    for progress, seed in cooling(run, rounds=20 + len(now) ** 2 // 50):
        cool = (COLD / HOT) ** progress
        heat = HOT * cool * (aisle if budget == UNLIMITED else usual * 3)
        terms = (heat, DOUBT * aisle, usual, budget, spent, behind, seed)
        spent, behind = _search(state, demand, rack, router, *terms)
        usual *= np.clip(_price(1.0, spent, budget), 0.25, 4) ** 0.5
    layout = np.full(len(now), EMPTY)
    layout[state.best[used]] = now[used]
    return layout


@njit
def _price(usual: float, spent: int, budget: int) -> float:
    return usual * np.exp(min((spent - budget) / (3 + budget / 4), 20))


@njit
def _search(
    state: _State,
    demand: Demand,
    rack: _Rack,
    router: Router,
    heat: float,
    doubt: float,
    usual: float,
    budget: int,
    spent: int,
    behind: float,
    seed: int,
) -> tuple[int, float]:
    """One round of trials. It returns the moves spent, and the metres behind the best layout."""
    np.random.seed(seed)
    target, source, face, stops, metres, best = state
    products, start, tours, first, weight, pull = demand
    now, point, distance, rank, in_line, place, pallets, first_pallet, zone, group, permits, pinned = rack
    slots = len(now)
    new_stops = np.empty_like(stops)
    new_metres = np.empty_like(metres)
    changed = np.empty(len(metres), np.int64)
    asked = np.zeros(len(metres), np.int64)
    moving = np.empty((2, 3), np.int64)  # product, old face, new face
    away = np.flatnonzero(source != np.arange(slots))
    work = trial = 0
    while work < WORK_PER_ROUND:
        work += 10
        trial += 1
        line = int(np.random.random() * len(products))
        kind = np.random.random()
        a = face[products[line]] if np.random.random() < 0.3 else int(np.random.random() * slots)
        if budget != UNLIMITED and len(away) and np.random.random() < 0.5:
            a = away[int(np.random.random() * len(away))]
        b = int(np.random.random() * slots)
        if kind < 0.8 and source[a] != NOWHERE:
            product = now[source[a]]
            near = a
            if kind < 0.6 and first[product] < first[product + 1]:
                tour = tours[np.random.randint(first[product], first[product + 1])]
                near = face[products[np.random.randint(start[tour], start[tour + 1])]]
            b = in_line[min(max(place[near] + int(np.random.normal() * 20), 0), slots - 1)]
        one = EMPTY if source[a] == NOWHERE else now[source[a]]
        other = EMPTY if source[b] == NOWHERE else now[source[b]]
        if one == other or pinned[a] != EMPTY or pinned[b] != EMPTY:
            continue
        if one != EMPTY and not permits[group[one], zone[b]]:
            continue
        if other != EMPTY and not permits[group[other], zone[a]]:
            continue

        allowed = -heat * np.log(np.random.random())
        more = longest = 0
        if budget != UNLIMITED:
            more -= moves_through(a, b, target, source)[0]
        exchange(a, b, target, source)
        if budget != UNLIMITED:
            after, longest = moves_through(a, b, target, source)
            more += after
            allowed -= more * _price(usual, spent, budget)
        added = 0.0
        left = 0
        for side, product in enumerate((one, other)):
            moving[side, 0] = EMPTY
            if product != EMPTY:
                nearest = target[pallets[first_pallet[product]]]
                for pallet in range(first_pallet[product] + 1, first_pallet[product + 1]):
                    if rank[target[pallets[pallet]]] < rank[nearest]:
                        nearest = target[pallets[pallet]]
                moving[side, 0] = product
                moving[side, 1] = face[product]
                moving[side, 2] = nearest
                added += pull[product] * (distance[nearest] - distance[face[product]])
                for row in range(first[product], first[product + 1]):
                    if asked[tours[row]] // 4 != trial:
                        asked[tours[row]] = 4 * trial
                        changed[left] = tours[row]
                        left += 1
                    asked[tours[row]] += 1 << side
        hopeful = longest <= LONGEST_JOB
        done = 0
        while hopeful and done < left:
            pick = done + int(np.random.random() * (left - done))
            tour = changed[pick]
            changed[pick] = changed[done]
            changed[done] = tour
            low, high = start[tour], start[tour + 1]
            for stop in range(low, high):
                new_stops[stop] = stops[stop]
            for side in range(2):
                if asked[tour] & 1 << side:
                    _replace(new_stops[low:high], point[moving[side, 1]], point[moving[side, 2]])
            new_metres[tour] = tour_metres(new_stops[low:high], router)
            added += weight[tour] * (new_metres[tour] - metres[tour])
            work += high - low
            done += 1
            hopeful = added <= allowed * done / left + doubt * np.sqrt(min(done, left - done) + 1)
        if not hopeful or added > allowed:
            exchange(a, b, target, source)
            continue

        for tour in changed[:left]:
            metres[tour] = new_metres[tour]
            for stop in range(start[tour], start[tour + 1]):
                stops[stop] = new_stops[stop]
        for side in range(2):
            if moving[side, 0] != EMPTY:
                face[moving[side, 0]] = moving[side, 2]
        spent += more
        behind += added
        if behind < -ROUNDING * doubt and (budget == UNLIMITED or spent <= budget):
            behind = 0.0
            for slot in range(slots):
                best[slot] = target[slot]
    return spent, behind


@njit
def _replace(stops: np.ndarray, old: int, new: int) -> None:
    """Put one stop in place of another, and keep the stops ascending."""
    place = 0
    while stops[place] != old:
        place += 1
    while place > 0 and stops[place - 1] > new:
        stops[place] = stops[place - 1]
        place -= 1
    while place + 1 < len(stops) and stops[place + 1] < new:
        stops[place] = stops[place + 1]
        place += 1
    stops[place] = new
