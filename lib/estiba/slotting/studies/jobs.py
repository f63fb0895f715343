"""Cut a change of layout into short jobs, after each of which every pallet is in the rack.

A *route* is a list of slots, in which the pallet of each goes to the next. A chain ends in an
empty slot, and is worked from that end. A ring ends in the slot where it began, and one of its
pallets waits on the floor.
"""

import heapq
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from estiba.slotting.methods.arrays import EMPTY

FLOOR = -1  # where a pallet waits while its slot is cleared

Job = list[tuple[int, int, int]]  # product, from, to; in working order


class Jobs:
    """Turns routes into jobs of at most ``longest`` moves.

    Args:
        now: Today's layout.
        rate, burden: The trips to each slot of a product, and the price of a trip to each slot.
    """

    def __init__(self, now: np.ndarray, rate: np.ndarray, burden: np.ndarray, longest: int) -> None:
        self.now, self.rate, self.burden, self.longest = now.copy(), rate, burden, longest

    def ordered(self, target: dict[int, int]) -> list[Job]:
        """The jobs that take each slot's pallet to its target: of those ready, the best first."""
        slots, targets = list(target), list(target.values())
        gains = self.rate[self.now[slots]] * (self.burden[slots] - self.burden[targets])
        usual = abs(gains).sum() / max(len(gains), 1)
        cut = [list(self._cut(route, usual)) for route in _routes(target)]
        return list(heapq.merge(*cut, key=self._saving_per_move, reverse=True))

    def _saving_per_move(self, job: Job) -> float:
        # The floor counts once as a source and once as a target, so its burden cancels.
        return sum(self.rate[p] * (self.burden[a] - self.burden[b]) for p, a, b in job) / len(job)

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
        while not self._fits(route) and route[0] == route[-1]:
            yield self._turn(route, 0, self.longest - 1)
        while len(route) > 1:
            yield self._work(route[-self.longest - 1 :])
            del route[-self.longest :]

    def _best_stretch(self, route: list[int]) -> tuple[float, int, int]:
        """The saving per move, the start and the length of the best stretch to turn."""
        slots = np.array(route[:-1])
        rate, burden = self.rate[self.now[slots]], self.burden[slots]
        onward = np.r_[0, np.cumsum(rate[:-1] * -np.diff(burden))]
        stretches = []
        for last in range(1, self.longest - 1):
            back = rate[last:] * (burden[last:] - burden[:-last])
            saved = onward[last:] - onward[:-last] + back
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


def _routes(target: dict[int, int]) -> Iterator[list[int]]:
    """The chains, and then the rings."""
    target, filled = dict(target), set(target.values())
    for start in sorted(target, key=filled.__contains__):
        route = [start]
        while route[-1] in target:
            route.append(target.pop(route[-1]))
        if len(route) > 1:
            yield route
