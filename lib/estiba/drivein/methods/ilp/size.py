"""Refuse an integer program that is too large, before any of it is written."""

import numpy as np

from estiba.core.memory import MAX_VARIABLES, check_size
from estiba.drivein.methods.arrays import Schedule
from estiba.errors import DataError


def require_small(schedule: Schedule) -> None:
    """Raise DataError if the program would have too many variables or constraints."""
    # For each truck, the pallets that may be in the rack when it comes.
    trucks = np.arange(len(schedule.trucks))
    there = np.searchsorted(np.sort(schedule.arrives), trucks, "right")
    there -= np.searchsorted(np.sort(schedule.window[1]), trucks)
    pairs = sum(
        int(count) if brings else 2 * len(load) * int(count)
        for (brings, load), count in zip(schedule.trucks, there, strict=True)
    )
    check_size((pairs + len(schedule.stock)) * schedule.places, 'use method="search"')

    levels = schedule.levels
    depth = schedule.depth
    blocking = int((levels * (levels + 1) // 2) @ (depth * (depth - 1) // 2))
    steps = 1 + sum(1 if brings else len(load) for brings, load in schedule.trucks)
    if (rows := blocking * steps) > MAX_VARIABLES:
        raise DataError(
            f"This model would have about {rows:,} constraints on what blocks what, and the limit "
            f'is {MAX_VARIABLES:,}: use method="search".'
        )
