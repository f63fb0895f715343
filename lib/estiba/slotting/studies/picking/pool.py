"""Put together the best batching from the tours that a search came across: set partitioning."""

import math
from contextlib import suppress

import numpy as np
from scipy import sparse

from estiba.core.highs import optimise
from estiba.core.run import Run
from estiba.core.scaling import Program
from estiba.core.status import ROUNDING

MOST_POOLED = 256  # orders; with more, the solver seldom improves on the search in time
MOST_TOURS = 300_000  # the oldest are forgotten
PRICED = 300  # tours that join the linear program at a time
OFFERED = (500, 1500, 4500)  # tours in each integer program


class Pool:
    """Distinct tours with their metres. A tour is ``MOST_POOLED`` bits, one for each order."""

    def __init__(self, orders: int) -> None:
        self.orders = orders
        self.metres: dict[bytes, float] = {}

    def add(self, members: np.ndarray, metres: np.ndarray) -> None:
        """Keep tours, given as rows of bytes."""
        tours = members.view(f"V{MOST_POOLED // 8}").ravel().tolist()
        self.metres.update(zip(tours, metres.tolist(), strict=True))
        if len(self.metres) > MOST_TOURS:
            self.metres = dict(list(self.metres.items())[MOST_TOURS // 2 :])

    def recombined(self, best: np.ndarray, lengths: np.ndarray, run: Run) -> np.ndarray:
        """The tour of each order, in a batching at least as short as ``best``.

        Args:
            lengths: The metres of each tour of ``best``.
        """
        used, best = np.unique(best, return_inverse=True)
        bits = np.frombuffer(b"".join(self.metres), np.uint8).reshape(-1, MOST_POOLED // 8)
        blocks = [sparse.csr_array(best == np.arange(len(used))[:, np.newaxis])]
        for part in np.array_split(bits, 20):  # in parts, since a bit becomes a byte
            members = np.unpackbits(part, axis=1, count=self.orders, bitorder="little")
            blocks.append(sparse.csr_array(members))
        tours = sparse.vstack(blocks, format="csr", dtype=float)
        metres = np.r_[lengths[used], list(self.metres.values())]

        chosen = np.arange(len(used))
        with suppress(TimeoutError):
            # The relaxation gains most from a fraction of a tour, so round their number up.
            _, fewest = _by_reduced_cost(tours, metres, chosen, 0, run)
            fewest = min(math.ceil(fewest - 1e-6), len(chosen))
            ranking, _ = _by_reduced_cost(tours, metres, chosen, fewest, run)
            for count in OFFERED:
                if run.over:
                    break
                offered = np.union1d(chosen, ranking[:count])
                program = _partition(tours[offered], metres[offered], fewest, whole=True)
                found = optimise(program, run, start=np.isin(offered, chosen).astype(float))
                if found.objective < metres[chosen].sum() * (1 - ROUNDING):
                    chosen = offered[found.x > 0.5]
        return tours[chosen].argmax(axis=0)


def _by_reduced_cost(
    tours: sparse.csr_array, metres: np.ndarray, offered: np.ndarray, fewest: int, run: Run
) -> tuple[np.ndarray, float]:
    """The tours, with those first that the linear relaxation likes best, and how many it uses."""
    while True:
        found = optimise(_partition(tours[offered], metres[offered], fewest, whole=False), run)
        if found.duals is None or run.over:
            raise TimeoutError
        reduced = metres - tours @ found.duals[:-1] - found.duals[-1]
        wanted = np.setdiff1d(np.flatnonzero(reduced < -1e-6 * metres), offered)
        if not len(wanted):
            return np.argsort(reduced, kind="stable"), found.x.sum()
        offered = np.r_[offered, wanted[np.argsort(reduced[wanted])[:PRICED]]]


def _partition(tours: sparse.csr_array, metres: np.ndarray, fewest: int, whole: bool) -> Program:
    """Choose at least so many of the tours, so that each order is on exactly one."""
    count, orders = tours.shape
    return Program(
        cost=metres,
        matrix=sparse.csr_array(sparse.vstack([tours.T, np.ones((1, count))])),
        row_low=np.r_[np.ones(orders), fewest],
        row_up=np.r_[np.ones(orders), np.inf],
        low=np.zeros(count),
        up=np.full(count, np.inf),
        whole=np.full(count, whole),
    )
