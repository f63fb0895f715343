"""Five rules that warehouses use. Each gives one layout, and none looks at area.

Under every rule a pallet passes over the slots where it may not stand, and over those that the
pallets still to come can't do without.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from estiba.core.run import Found, Run
from estiba.slotting.methods.arrays import EMPTY, Placed, Warehouse
from estiba.slotting.methods.pareto import Front

CLASS_LIMITS = (0.80, 0.95)  # the share of all trips at which class A, then class B, is full


def _nearest_first(warehouse: Warehouse) -> np.ndarray:
    cost, time = warehouse.per_trip.T
    return np.lexsort((cost, (time / (time.max() or 1)).round(12)))


def _put_away(warehouse: Warehouse, slots: np.ndarray, pallets: np.ndarray) -> np.ndarray:
    """The layout in which each pallet in turn takes the first of ``slots`` that it can have."""
    zones = warehouse.zones
    slots = slots[zones.pinned[slots] == EMPTY]
    if zones.count == 1:
        return warehouse.layout(slots, pallets)
    free: list[deque[int]] = [deque() for _ in range(zones.count)]
    for position, zone in enumerate(zones.of_slot[slots].tolist()):
        free[zone].append(position)
    quotas = warehouse.quotas()
    choices = [set(np.flatnonzero(permits).tolist()) for permits in zones.permits]
    chosen = []
    for group in zones.of_product[pallets].tolist():
        for _, zone in sorted((free[zone][0], zone) for zone in choices[group] if free[zone]):
            if quotas.take(group, zone):
                chosen.append(free[zone].popleft())
                break
            choices[group].remove(zone)  # the zone only gets fuller
    return warehouse.layout(slots[chosen], pallets)


def at_random(warehouse: Warehouse, rng: np.random.Generator) -> np.ndarray:
    """Each pallet takes any free slot, as in the company of the thesis."""
    return _put_away(warehouse, rng.permutation(len(warehouse.x)), warehouse.pallets())


def nearest_free(warehouse: Warehouse, rng: np.random.Generator) -> np.ndarray:
    """Pallets arrive in random order, and each takes the free slot that is quickest to reach."""
    return _put_away(warehouse, _nearest_first(warehouse), rng.permutation(warehouse.pallets()))


def abc_classes(warehouse: Warehouse, rng: np.random.Generator) -> np.ndarray:
    """Products are classed by their trips. Class A gets the nearest zone, in random order."""
    trips = warehouse.rate * warehouse.need
    busiest = np.argsort(-trips, kind="stable")
    ahead = np.empty_like(trips)
    ahead[busiest] = np.cumsum(trips[busiest]) - trips[busiest]
    classes = np.searchsorted(
        np.multiply(CLASS_LIMITS, trips.sum() * (1 - 1e-12)), ahead, side="right"
    )
    pallets = rng.permutation(warehouse.pallets())
    by_class = pallets[np.argsort(classes[pallets], kind="stable")]
    return _put_away(warehouse, _nearest_first(warehouse), by_class)


def cube_per_order(warehouse: Warehouse, rng: np.random.Generator) -> np.ndarray:
    """The product with the fewest slots per trip takes the quickest slots (Heskett, 1963)."""
    return _put_away(warehouse, _nearest_first(warehouse), warehouse.pallets())


def cheapest_first(warehouse: Warehouse, rng: np.random.Generator) -> np.ndarray:
    """The same index, with the slots ranked by cost. Without zones, no plan is cheaper."""
    cost, time = warehouse.per_trip.T
    slots = np.lexsort((time, (cost / (cost.max() or 1)).round(12)))
    return _put_away(warehouse, slots, warehouse.pallets())


def _method(rule: Callable[..., np.ndarray]) -> Callable[[Warehouse, Run], Found]:
    def method(warehouse: Warehouse, run: Run) -> Found:
        layout = rule(warehouse, np.random.default_rng(run.seed))
        return Found(Front.of(warehouse, Placed.of(layout)))

    return method


BASELINES = {
    "random": _method(at_random),
    "nearest": _method(nearest_free),
    "abc": _method(abc_classes),
    "coi": _method(cube_per_order),
    "coi_cost": _method(cheapest_first),
}
