"""Cut a change of layout into short jobs, after each of which every pallet is in the rack.

A chain of pallets is worked from its empty end. In a ring, one pallet waits on the floor.
"""

import heapq
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from estiba.slotting.methods.arrays import EMPTY, Zones
from estiba.slotting.methods.routes import Targets, routes

FLOOR = -1  # where a pallet waits while its slot is cleared

Job = list[tuple[int, int, int]]  # product, from, to; in working order


class Jobs:
    """Turns routes into jobs.

    Args:
        now: Today's layout.
        rate, burden: The trips to each slot of a product, and the price of a trip to each slot.
        longest: The most moves in a job. A ring that has no slot to stop over in takes more.
        zones: Where a pallet may stop over. By default, anywhere.
    """

    def __init__(
        self,
        now: np.ndarray,
        rate: np.ndarray,
        burden: np.ndarray,
        longest: int,
        zones: Zones | None = None,
    ) -> None:
        self.now = now.copy()
        self.rate = rate
        self.burden = burden
        self.longest = longest
        self.zones = zones if zones and zones.restrict else None

    def ordered(self, target: Targets) -> list[Job]:
        """The jobs that take each slot's pallet to its target: of those ready, the best first."""
        slots = list(target)
        targets = list(target.values())
        gains = self.rate[self.now[slots]] * (self.burden[slots] - self.burden[targets])
        usual = abs(gains).sum() / max(len(gains), 1)
        cut = [list(self._cut(route, usual)) for route in routes(target)]
        return list(heapq.merge(*cut, key=self._worth, reverse=True))

    def _worth(self, job: Job) -> tuple[bool, float]:
        """Whether the job mends a broken rule, and then what it saves per move."""
        products, sources, targets = np.array(job).T
        # The floor counts once as a source and once as a target, so its burden cancels.
        saved = self.rate[products] @ (self.burden[sources] - self.burden[targets])
        if self.zones is None:
            return False, saved / len(job)
        misplaced = ~self.zones.fits(products, sources) & (sources != FLOOR)
        pinned = (self.zones.pinned[targets] == products) & (targets != FLOOR)
        return bool((misplaced | pinned).any()), saved / len(job)

    def _may_stop_over(self, sources: np.ndarray, slots: np.ndarray) -> np.ndarray:
        """Whether the pallet in each of ``sources`` may stand in the slot beside it."""
        if self.zones is None:
            return np.ones(len(slots), dtype=bool)
        return self.zones.fits(self.now[sources], slots)

    def _fits(self, route: list[int]) -> bool:
        return len(route) - (route[0] != route[-1]) <= self.longest

    def _cut(self, route: list[int], usual: float) -> Iterator[Job]:
        """Turn a stretch of the route as a ring of its own, until what is left is short enough.

        The stretch's last pallet stops over in its first slot, and goes on from there later. That
        takes two more moves, so a chain is cut like this only to reach an unusual saving early.
        """
        while not self._fits(route):
            saving, first, count = self._best_stretch(route)
            if saving <= usual:
                break
            yield self._turn(route, first, count)
        while route and not self._fits(route) and route[0] == route[-1]:
            yield self._shorten_ring(route)
        while len(route) > 1:
            yield self._work(route[-self.longest - 1 :])
            del route[-self.longest :]

    def _shorten_ring(self, route: list[int]) -> Job:
        """Turn the longest stretch whose last pallet may stop over, or else the whole ring."""
        ring = np.array(route[:-1])
        for count in range(self.longest - 1, 1, -1):
            possible = self._may_stop_over(np.roll(ring, 1 - count), ring)
            if possible.any():
                first = int(possible.argmax())
                route[:] = route[first:-1] + route[: first + 1]
                return self._turn(route, 0, count)
        job = self._work(route)
        route.clear()
        return job

    def _best_stretch(self, route: list[int]) -> tuple[float, int, int]:
        """The saving per move, the start and the length of the best stretch to turn."""
        slots = np.array(route[:-1])
        rate = self.rate[self.now[slots]]
        burden = self.burden[slots]
        onward = np.r_[0, np.cumsum(rate[:-1] * -np.diff(burden))]
        stretches = []
        for last in range(1, self.longest - 1):
            back = rate[last:] * (burden[last:] - burden[:-last])
            saved = onward[last:] - onward[:-last] + back
            saved[~self._may_stop_over(slots[last:], slots[:-last])] = -np.inf
            stretches.append((saved.max() / (last + 2), int(saved.argmax()), last + 1))
        return max(stretches)

    def _turn(self, route: list[int], first: int, count: int) -> Job:
        job = self._work([*route[first : first + count], route[first]])
        del route[first + 1 : first + count]
        return job

    def _work(self, route: list[int]) -> Job:
        """The moves of a short route, which are also made in ``now``."""
        job = [(self.now[a], a, b) for a, b in pairwise(route)][::-1]
        self.now[route[0]] = EMPTY
        for product, _, slot in job:
            self.now[slot] = product
        if route[0] != route[-1]:
            return job
        product, source, target = job[-1]
        return [(product, source, FLOOR), *job[:-1], (product, FLOOR, target)]
