"""What blocks what, in a drive-in rack or in a rack of the reader's own kind."""

from collections.abc import Collection, Mapping

import numpy as np

from estiba.drivein.problem import Blocks, Place, Problem, places_by_lane
from estiba.errors import DataError


def drive_in(front: Place, back: Place) -> bool:
    """The forklift drives in along the floor, so it meets whatever is nearer and not higher."""
    return front.position > back.position and front.level <= back.level


def places_behind(problem: Problem, blocks: Blocks) -> dict[Place, list[Place]]:
    """For each place, those that it blocks, directly or by blocking their blockers.

    Raises:
        DataError: Two places block each other.
    """
    found = {}
    for places in places_by_lane(problem).values():
        behind = np.array(
            [[back != front and bool(blocks(front, back)) for back in places] for front in places]
        )
        for middle in range(len(places)):
            behind[behind[:, middle]] |= behind[middle]
        if behind.diagonal().any():
            raise DataError(
                f"By this blocks function, {places[behind.diagonal().argmax()]} blocks a place "
                "that blocks it in turn, so the lane could never be filled."
            )
        for front, row in zip(places, behind, strict=True):
            found[front] = [places[back] for back in np.flatnonzero(row)]
    return found


def require_filled(stock: Collection[Place], behind: Mapping[Place, list[Place]]) -> None:
    """Raise DataError if a pallet of the opening stock blocks an empty place."""
    full = set(stock)
    for front in stock:
        if empty := [back for back in behind[front] if back not in full]:
            raise DataError(
                f"By this blocks function, the opening stock at {front} shuts off {empty[0]}, "
                "which is empty."
            )
