"""Layouts as arrays: where each product is picked, and the rules of thumb that place it."""

from dataclasses import replace

import numpy as np

from estiba.slotting.methods.arrays import EMPTY, Warehouse
from estiba.slotting.methods.sorter import cheapest_layout
from estiba.slotting.studies.picking.floor import Floor, from_dock

LEAN = 4  # a rule that mixes two distances counts one of them this many times


def faces(layout: np.ndarray, floor: Floor, products: int) -> np.ndarray:
    """The slot from which each product is picked: of its slots, the nearest to the dock."""
    used = np.flatnonzero(layout != EMPTY)
    used = used[np.argsort(from_dock(floor)[used], kind="stable")]
    held, first = np.unique(layout[used], return_index=True)
    face = np.full(products, EMPTY)
    face[held] = used[first]
    return face


def rules_of_thumb(warehouse: Warehouse, floor: Floor, picks: np.ndarray) -> list[np.ndarray]:
    """Five layouts that give the best slots to the products with the most picks."""
    y = floor.y[floor.point]
    across = abs(floor.x[floor.point] - floor.dock_x)
    to_an_end = abs(y[:, np.newaxis] - floor.crossings).min(axis=1)
    prices = [
        from_dock(floor),
        to_an_end + across / 1000,  # both ends of every aisle
        across + abs(y - floor.entry) / 1000,  # aisle by aisle
        LEAN * to_an_end + across,
        LEAN * across + to_an_end,
    ]
    # One pallet of a product takes all its picks, so the others count as a product that has none.
    pinned = warehouse.zones.pinned
    count = len(picks)
    picked = np.minimum(warehouse.loose, 1)
    zones = replace(
        warehouse.zones,
        of_product=np.tile(warehouse.zones.of_product, 2),
        pinned=np.where(pinned == EMPTY, EMPTY, pinned + count),
    )
    split = replace(
        warehouse,
        need=np.r_[picked, warehouse.need - picked],
        rate=np.r_[picks, np.zeros(count)],
        zones=zones,
    )
    layouts = (cheapest_layout(split, price).astype(np.int64) for price in prices)
    return [np.where(layout == EMPTY, EMPTY, layout % count) for layout in layouts]
