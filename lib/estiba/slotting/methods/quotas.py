"""Is there room in the zones for every pallet? This is a maximum flow from groups to zones."""

from collections import deque

import numpy as np


class Quotas:
    """Places set aside in each zone for each group of products, enough for all their pallets.

    Args:
        permits: For each group and each zone, whether the group may stand there.
        need: The pallets of each group.
        room: The slots of each zone.

    Attributes:
        crowded: None if every pallet has a place. Otherwise a mask of zones that are too few for
            the groups that may stand nowhere else.
    """

    def __init__(self, permits: np.ndarray, need: np.ndarray, room: np.ndarray) -> None:
        self.permits = permits
        self.quota = np.zeros(permits.shape, dtype=np.int64)
        self.spare = room.astype(np.int64)
        self.crowded: np.ndarray | None = None
        for group, left in enumerate(need.tolist()):
            while left:
                reached = permits[group].copy()
                zone = self._make_room(reached)
                if zone is None:
                    self.crowded = reached
                    return
                count = min(left, self.spare[zone])
                self._reserve(group, zone, count)
                left -= count

    def take(self, group: int, zone: int) -> bool:
        """Put a pallet of the group in the zone, unless some other pallet would have no place."""
        if not self.quota[group, zone]:
            usual = int(self.quota[group].argmax())
            self._reserve(group, usual, -1)
            if self._make_room(np.arange(len(self.spare)) == zone) is None:
                self._reserve(group, usual, 1)
                return False
            self._reserve(group, zone, 1)
        self.quota[group, zone] -= 1
        return True

    def _reserve(self, group: int, zone: int, count: int) -> None:
        self.quota[group, zone] += count
        self.spare[zone] -= count

    def _make_room(self, reached: np.ndarray) -> int | None:
        """Shift quotas until one of the zones in a mask has a spare slot, and return that zone.

        The mask grows to all the zones that were tried. None means that they are all full.
        """
        queue = deque(np.flatnonzero(reached).tolist())
        came_from: dict[int, tuple[int, int]] = {}  # for a zone, the zone before it and the group
        while queue:
            zone = queue.popleft()
            if self.spare[zone]:
                return self._shift(zone, came_from)
            for group in np.flatnonzero(self.quota[:, zone]).tolist():
                further = np.flatnonzero(self.permits[group] & ~reached).tolist()
                came_from |= dict.fromkeys(further, (zone, group))
                reached[further] = True
                queue.extend(further)
        return None

    def _shift(self, zone: int, came_from: dict[int, tuple[int, int]]) -> int:
        """Pass a zone's spare slots back along the path to it, and return the path's first zone."""
        while zone in came_from:
            before, group = came_from[zone]
            count = min(self.spare[zone], self.quota[group, before])
            self._reserve(group, zone, count)
            self._reserve(group, before, -count)
            zone = before
        return zone
