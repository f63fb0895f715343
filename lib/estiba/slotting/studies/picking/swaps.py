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
from estiba.slotting.methods.routes import Targets, moved
from estiba.slotting.studies.anneal import NOWHERE, exchange, moves_through
from estiba.slotting.studies.picking.cooling import cooling
from estiba.slotting.studies.picking.floor import Floor, from_dock
from estiba.slotting.studies.picking.inputs import by_tour
from estiba.slotting.studies.picking.layouts import faces
from estiba.slotting.studies.picking.routing.metres import each_tour_metres, tour_metres
from estiba.slotting.studies.picking.routing.router import Router

HOT, COLD = 0.8, 0.025  # the temperature, as a share of the length of an aisle
COOLER = 0.3  # with a budget, which would else be spent on chance moves
DOUBT = 0.1  # as such a share, how badly a trial may begin and still be measured to its end
LONG = 60  # lines; see ``demand_of``
WORK_PER_ROUND = 300_000  # a trial counts 10, and each stop of a tour that is measured counts 1
NEAR = 20  # slots along the aisles
LONGEST_JOB = 12  # moves
UNLIMITED = -1


class Demand(NamedTuple):
    """The tours to shorten. Each pair of lists is a table, with the place where each row starts.

    Attributes:
        products, start: The products on each tour.
        tours, first: The tours that pick each product.
        weight: How much each tour counts.
    """

    products: np.ndarray
    start: np.ndarray
    tours: np.ndarray
    first: np.ndarray
    weight: np.ndarray


class _Rack(NamedTuple):
    """What stays the same. A pallet is named by its slot today.

    Attributes:
        now, point, rank: For each slot, its product today, its point, and its rank from the dock.
        in_line, place: The slots aisle by aisle, and each slot's place in that list.
        pallets, first: The pallets of each product, and where each product's start.
        zone, group, permits, pinned: The fields of ``Zones``.
    """

    now: np.ndarray
    point: np.ndarray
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


def demand_of(tour: np.ndarray, product: np.ndarray, count: int, seed: int) -> Demand:
    """The tours, given the tour and the product of each line, among ``count`` products.

    A tour that is much longer than the others is dealt into parts, which together count as one
    tour. Whole, it would pass nearly every slot in any layout, and teach the search nothing.
    """
    product, start = by_tour(tour, product)
    lines = np.diff(start)
    parts = np.ceil(lines / max(LONG, 2.5 * lines.mean())).astype(int)
    tour = np.repeat(np.arange(len(lines)), lines)
    shuffled = np.lexsort([np.random.default_rng(seed).random(len(tour)), tour])
    part = (parts.cumsum() - parts)[tour] + np.arange(len(tour)) % parts[tour]

    products, start = by_tour(part, product[shuffled])
    tours = np.repeat(np.arange(len(start) - 1), np.diff(start))
    first = np.r_[0, np.cumsum(np.bincount(products, minlength=count))]
    weight = np.repeat(1 / parts, parts)
    return Demand(products, start, tours[np.argsort(products, kind="stable")], first, weight)


def anneal_tours(
    now: np.ndarray,
    targets: Targets,
    demand: Demand,
    floor: Floor,
    router: Router,
    zones: Zones,
    run: Run,
    spent: int = 0,
    budget: int = UNLIMITED,
) -> Targets:
    """Where the pallets of the layout ``now`` should go, in at most ``budget`` moves.

    Args:
        targets: Where to start them. With these, the layout must keep the zones.
        spent: The moves that these take.
    """
    target = np.where(now == EMPTY, NOWHERE, np.arange(len(now)))
    target[list(targets)] = list(targets.values())
    in_line = np.argsort(floor.point, kind="stable")
    used = np.flatnonzero(now != EMPTY)
    rack = _Rack(
        now,
        floor.point,
        np.argsort(np.argsort(from_dock(floor), kind="stable")),
        in_line,
        np.argsort(in_line),
        used[np.argsort(now[used], kind="stable")],
        np.r_[0, np.cumsum(np.bincount(now[used], minlength=len(zones.of_product)))],
        zones.of_slot,
        zones.of_product,
        zones.permits,
        zones.pinned,
    )
    source = np.full(len(now), NOWHERE)
    source[target[used]] = used
    face = faces(moved(now, targets), floor, len(zones.of_product))
    tours = np.repeat(np.arange(len(demand.weight)), np.diff(demand.start))
    stops = floor.point[face[demand.products]]
    stops = stops[np.lexsort([stops, tours])]
    metres = each_tour_metres(stops, demand.start, router)
    state = _State(target.copy(), source, face, stops, metres, target.copy())

    aisle = np.diff(floor.crossings).max()
    usual = aisle * np.diff(demand.first).max() / 10  # a first guess at what a move is worth
    behind = 0.0
    for progress, seed in cooling(run, rounds=20 + len(now) ** 2 // 50):
        heat = aisle * HOT * (COLD / HOT) ** progress * (1 if budget == UNLIMITED else COOLER)
        terms = (heat, DOUBT * aisle, usual, budget, spent, behind, seed)
        spent, behind = _search(state, demand, rack, router, *terms)
        if budget != UNLIMITED:
            usual = max(usual * np.clip(_price(1.0, spent, budget), 0.25, 4) ** 0.2, aisle / 1000)
    return {a: b for a, b in enumerate(state.best.tolist()) if b not in (a, NOWHERE)}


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
    new_stops = np.empty_like(stops)
    new_metres = np.empty_like(metres)
    changed = np.empty(len(metres), np.int64)
    marks = np.zeros((len(metres), 2), np.int64)  # the last trial to move each side's product
    moving = np.empty((2, 2), np.int64)  # for each side, its product and that product's new face
    limited = budget != UNLIMITED
    away = np.flatnonzero((source != np.arange(len(source))) & limited)
    work = trial = 0
    while work < WORK_PER_ROUND:
        work += 10
        trial += 1
        a, b = _two_slots(source, face, away, demand, rack)
        one = _product(source[a], rack.now)
        other = _product(source[b], rack.now)
        if one == other or not _may_enter(one, b, rack) or not _may_enter(other, a, rack):
            continue

        before = moves_through(a, b, target, source)[0] if limited else 0
        exchange(a, b, target, source)
        after, longest = moves_through(a, b, target, source) if limited else (0, 0)
        allowed = -heat * np.log(np.random.random())
        if limited:
            allowed -= (after - before) * _price(usual, spent, budget)

        count = 0
        for side, product in enumerate((one, other)):
            moving[side, 0] = product
            if product != EMPTY:
                moving[side, 1] = _face(product, target, rack)
                for tour in demand.tours[demand.first[product] : demand.first[product + 1]]:
                    if marks[tour, 0] != trial:
                        changed[count] = tour
                        count += 1
                    marks[tour, side] = trial

        # Measure the tours in a random sequence, and give up once the first ones leave no hope.
        hopeful = longest <= LONGEST_JOB
        added = 0.0
        done = 0
        while hopeful and done < count:
            drawn = done + _below(count - done)
            tour = changed[drawn]
            changed[drawn] = changed[done]
            changed[done] = tour
            done += 1
            low, high = demand.start[tour], demand.start[tour + 1]
            for stop in range(low, high):
                new_stops[stop] = stops[stop]
            for side in range(2):
                if marks[tour, side] == trial:
                    old = rack.point[face[moving[side, 0]]]
                    _replace(new_stops[low:high], old, rack.point[moving[side, 1]])
            new_metres[tour] = tour_metres(new_stops[low:high], router)
            added += demand.weight[tour] * (new_metres[tour] - metres[tour])
            work += high - low
            hopeful = added <= allowed * done / count + doubt * np.sqrt(min(done, count - done) + 1)
        if not hopeful or added > allowed:
            exchange(a, b, target, source)
            continue

        for tour in changed[:count]:
            metres[tour] = new_metres[tour]
            for stop in range(demand.start[tour], demand.start[tour + 1]):
                stops[stop] = new_stops[stop]
        for side in range(2):
            if moving[side, 0] != EMPTY:
                face[moving[side, 0]] = moving[side, 1]
        spent += after - before
        behind += added
        if behind < -ROUNDING * doubt and (not limited or spent <= budget):
            behind = 0.0
            for slot in range(len(best)):
                best[slot] = target[slot]
    return spent, behind


@njit
def _two_slots(
    source: np.ndarray, face: np.ndarray, away: np.ndarray, demand: Demand, rack: _Rack
) -> tuple[int, int]:
    """Slots to exchange. Most often, the second is near a product that is ordered with the first's.

    Args:
        away: Slots that are changed already, and so are cheap to change again.
    """
    slots = len(source)
    kind = np.random.random()
    if len(away) and np.random.random() < 0.5:
        slot = away[_below(len(away))]
    elif np.random.random() < 0.3:
        slot = face[demand.products[_below(len(demand.products))]]
    else:
        slot = _below(slots)
    product = _product(source[slot], rack.now)
    if kind > 0.8 or product == EMPTY:
        return slot, _below(slots)

    near = slot
    picks = demand.first[product + 1] - demand.first[product]
    if kind < 0.6 and picks:
        tour = demand.tours[demand.first[product] + _below(picks)]
        line = demand.start[tour] + _below(demand.start[tour + 1] - demand.start[tour])
        near = face[demand.products[line]]
    place = rack.place[near] + int(np.random.normal() * min(NEAR, slots / 4))
    return slot, rack.in_line[min(max(place, 0), slots - 1)]


@njit
def _below(count: int) -> int:
    return int(np.random.random() * count)


@njit
def _product(pallet: int, now: np.ndarray) -> int:
    return EMPTY if pallet == NOWHERE else now[pallet]


@njit
def _may_enter(product: int, slot: int, rack: _Rack) -> bool:
    if rack.pinned[slot] != EMPTY:
        return False
    return product == EMPTY or rack.permits[rack.group[product], rack.zone[slot]]


@njit
def _face(product: int, target: np.ndarray, rack: _Rack) -> int:
    """Of a product's slots, the nearest to the dock."""
    nearest = target[rack.pallets[rack.first[product]]]
    for pallet in rack.pallets[rack.first[product] + 1 : rack.first[product + 1]]:
        if rack.rank[target[pallet]] < rack.rank[nearest]:
            nearest = target[pallet]
    return nearest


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
