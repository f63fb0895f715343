"""Four rules that warehouses use. Each gives one layout, and none looks at cost or area."""

from collections.abc import Callable

import numpy as np

from estiba.core.run import Found, Run
from estiba.slotting.methods.arrays import Warehouse
from estiba.slotting.methods.pareto import Front

CLASS_LIMITS = (0.80, 0.95)  # the share of all trips at which class A, then class B, is full


def _nearest_first(warehouse: Warehouse) -> np.ndarray:
    cost, time = warehouse.per_trip.T
    return np.lexsort((cost, (time / (time.max() or 1)).round(12)))


def at_random(warehouse: Warehouse, rng: np.random.Generator) -> np.ndarray:
    """Each pallet takes any free slot, as in the company of the thesis."""
    return warehouse.layout(rng.permutation(len(warehouse.x)), warehouse.pallets())


def nearest_free(warehouse: Warehouse, rng: np.random.Generator) -> np.ndarray:
    """Pallets arrive in random order, and each takes the free slot that is quickest to reach."""
    return warehouse.layout(_nearest_first(warehouse), rng.permutation(warehouse.pallets()))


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
    return warehouse.layout(_nearest_first(warehouse), by_class)


def cube_per_order(warehouse: Warehouse, rng: np.random.Generator) -> np.ndarray:
    """The product with the fewest slots per trip takes the quickest slots (Heskett, 1963)."""
    return warehouse.layout(_nearest_first(warehouse), warehouse.pallets())


def _method(rule: Callable[..., np.ndarray]) -> Callable[[Warehouse, Run], Found]:
    return lambda warehouse, run: Found(
        Front.of(warehouse, rule(warehouse, np.random.default_rng(run.seed)))
    )


BASELINES = {
    "random": _method(at_random),
    "nearest": _method(nearest_free),
    "abc": _method(abc_classes),
    "coi": _method(cube_per_order),
}
