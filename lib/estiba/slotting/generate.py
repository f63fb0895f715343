"""Racks of any size, and generated stock to put in them."""

import math
from numbers import Real

import numpy as np
import pandas as pd

from estiba.core.memory import check_rows
from estiba.errors import DataError
from estiba.slotting.problem import Problem, require_whole


def rack(
    x: int | None = None, y: int | None = None, levels: int = 5, *, slots: int | None = None
) -> pd.DataFrame:
    """A ``slots`` table for a regular grid. Give ``x`` racks of ``y`` bays, or a number of slots.

    For a number of slots the floor is as near square as may be, and the last rack may be short.

    Args:
        x: The number of racks.
        y: The number of bays in each rack.
        levels: The number of levels in each bay.
        slots: The number of slots, in place of ``x`` and ``y``.

    Returns:
        A table of slot, x, y and level, each counted from 1.

    Raises:
        DataError: A count is not a whole number above 0, or the table would be too large.

    >>> rack(25, 20, levels=5).tail(1).to_dict("records")
    [{'slot': '25-20-5', 'x': 25, 'y': 20, 'level': 5}]
    >>> len(rack(slots=3100, levels=6))
    3100
    """
    require_whole(levels=levels)
    if slots is not None and x is None and y is None:
        require_whole(slots=slots)
        y = math.ceil(math.sqrt(slots / levels))
    elif slots is None and x is not None and y is not None:
        require_whole(x=x, y=y)
        slots = x * y * levels
    else:
        raise DataError("Give rack either x and y, or slots.")
    check_rows(slots, "racks × bays × levels")
    cell, level = np.divmod(np.arange(slots), levels)
    across, along = np.divmod(cell, y)
    grid = pd.DataFrame({"x": across + 1, "y": along + 1, "level": level + 1})
    grid.insert(0, "slot", [f"{i:02}-{j:02}-{k}" for i, j, k in grid.to_numpy().tolist()])
    return grid


def generate(
    x: int = 25,
    y: int = 20,
    levels: int = 5,
    *,
    products: int | None = None,
    occupancy: float = 0.7,
    seed: int = 0,
) -> Problem:
    """A rack with two docks and generated products, a few of which make most of the trips.

    Args:
        x: The number of racks.
        y: The number of bays in each rack.
        levels: The number of levels in each bay.
        products: How many there are. By default, one for every ten pallets.
        occupancy: The share of the slots that the stock fills.
        seed: For the random stock and trips.

    Returns:
        The problem, with the default settings.

    Raises:
        DataError: An argument is out of range, or there are more products than pallets.
    """
    slots = rack(x, y, levels)
    if not (isinstance(occupancy, Real) and 0 < occupancy <= 1):
        raise DataError(f"occupancy is a share above 0 and up to 1, not {occupancy!r}.")
    pallets = max(1, round(occupancy * len(slots)))
    products = math.ceil(pallets / 10) if products is None else products
    require_whole(products=products)
    require_whole(seed=seed, least=0)
    if products > pallets:
        raise DataError(
            f"{products:,} products need a slot each, and {pallets:,} are to be filled."
        )

    rng = np.random.default_rng(seed)
    size = rng.lognormal(0, 0.9, products)
    need = 1 + rng.multinomial(pallets - products, size / size.sum())
    trips_per_slot = rng.lognormal(1, 1.1, products)
    stock = pd.DataFrame(
        {
            "product": [f"P{p + 1:0{len(str(products))}}" for p in range(products)],
            "quantity": 1000 * need - rng.integers(0, 900, products),  # the last pallet is not full
            "trips": np.ceil(need * trips_per_slot),
        }
    )
    docks = pd.DataFrame(
        {"dock": [1, 2], "x": np.ceil([0.24 * x, 0.64 * x]), "y": 0, "share": [0.6, 0.4]}
    )
    return Problem(slots=slots, products=stock, docks=docks)
