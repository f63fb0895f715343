"""The exact front: a sort for each bounding box and each weighting of cost and time.

Fix the largest x and y that may be used (a *box*), and a weight w. Then (1 - w) cost + w time is
a sum of trips per slot times a score per slot, and by the rearrangement inequality it is least
when the busiest pallets take the best slots. The best box within an area limit therefore gives a
plan that no other plan beats on cost, time and area at once.

The weights come from dichotomic search (Aneja and Nair, 1979). Between two known plans, try the
weight at which they tie: either a better plan turns up, or no corner of the convex hull lies
between them. One weight serves every area limit, and the widest gap goes first, so the search
can stop at any moment with a front that is well spread and proven point by point.
"""

import heapq
import itertools
import timeit
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estiba.core.run import Found, Run
from estiba.errors import DataError
from estiba.slotting.methods.arrays import Warehouse, area_of, too_many_boxes
from estiba.slotting.methods.pareto import Front, efficient, spread
from estiba.slotting.problem import require_whole

DIGITS = 11  # the sorter scales cost and time to about 1; smaller differences are rounding
TIE = 10.0**-DIGITS
SURPLUS = 3  # find this many times max_points, so that there is a choice when thinning
CHECK_SORTS = 3  # rebuilding and checking a plan takes about as long as this many sorts
MAX_SPREAD = 1e7  # dearest slot over those in use; past this, too few digits tell plans apart
MAX_WORK = 5_000_000_000  # boxes times slots, which is what one weight costs


class Sorter:
    """Ranks the slots for any weight, and fills any box in that order."""

    def __init__(self, warehouse: Warehouse) -> None:
        self.warehouse = warehouse
        self.pallets = warehouse.pallets()
        traffic = warehouse.rate[self.pallets]
        trips = traffic.sum() or 1.0
        self.traffic = traffic / trips
        dearest = warehouse.per_trip.max(axis=0)
        dearest[dearest == 0] = 1
        self.units = trips * dearest
        scores = warehouse.per_trip / dearest
        # Slots that tie keep this order, so the cheapest plan is the quickest of the cheapest.
        self.slots = np.argsort(scores.sum(axis=1), kind="stable")
        self.scores = scores[self.slots]
        self.x, self.y = warehouse.x[self.slots], warehouse.y[self.slots]

    def rank(self, weight: float) -> np.ndarray:
        """Positions in ``self.slots``, best first."""
        # A stable argsort, several times faster: sort integers that hold score and position.
        count = len(self.slots)
        bits = count.bit_length()
        score = np.rint(self.scores @ (1 - weight, weight) * 2.0 ** min(42, 62 - bits))
        keys = score.astype(np.int64) << bits | np.arange(count)
        keys.sort()
        return keys & (1 << bits) - 1

    def fill(self, ranked: np.ndarray, box: np.ndarray) -> np.ndarray:
        """The best slots inside a box, one for each pallet."""
        inside = (self.x <= box[0]) & (self.y <= box[1])
        return ranked[inside.take(ranked)][: len(self.pallets)]

    def point(self, chosen: np.ndarray) -> np.ndarray:
        """The scaled cost and time of putting the pallets in these slots, busiest first."""
        return self.traffic @ self.scores.take(chosen, axis=0)


@dataclass(frozen=True, eq=False)
class SortedLayouts:
    """The layouts of a front, each kept as the weight and the box that rebuild it."""

    sorter: Sorter
    weights: np.ndarray
    boxes: np.ndarray

    def __getitem__(self, row: int) -> np.ndarray:
        sorter = self.sorter
        chosen = sorter.fill(sorter.rank(self.weights[row]), self.boxes[row])
        return sorter.warehouse.layout(sorter.slots[chosen], sorter.pallets)


class Probe(NamedTuple):
    """What is known at one weight."""

    weight: float
    best: np.ndarray  # for each area limit, the cost and time of its best plan
    floor: np.ndarray  # for each box, a lower bound on its weighted sum


class Search:
    """Dichotomic search over the weight, for every area limit at once."""

    def __init__(self, warehouse: Warehouse, run: Run) -> None:
        self.sorter = Sorter(warehouse)
        self.run = run
        self.to_check = CHECK_SORTS * min(timeit.repeat(lambda: self.sorter.rank(0.5), number=1))
        self.boxes = warehouse.boxes()
        if len(self.boxes) * len(warehouse.x) > MAX_WORK:
            raise too_many_boxes(warehouse)
        self.areas, self.limit = np.unique(area_of(*self.boxes.T), return_inverse=True)
        self.plans: list[tuple[float, ...]] = []  # cost, time, area, weight, box
        self.gaps: list[tuple[float, int, float, Probe, Probe]] = []  # a heap, widest first
        self.ticket = itertools.count()

    def start(self) -> None:
        """Find the cheapest and the quickest plan within each area limit."""
        self._queue(self._extreme(0.0), self._extreme(1.0))

    def step(self) -> None:
        """Look into the widest gap."""
        _, _, weight, left, right = self.gaps[0]
        middle = self._between(left, right, weight)
        heapq.heappop(self.gaps)
        self._queue(left, middle)
        self._queue(middle, right)

    def fall_back(self) -> None:
        """Add the cheapest and the quickest plan in the smallest box and on the whole floor."""
        sorter = self.sorter
        for weight, box in itertools.product((0.0, 1.0), (0, len(self.boxes) - 1)):
            chosen = sorter.fill(sorter.rank(weight), self.boxes[box])
            area = area_of(sorter.x[chosen].max(), sorter.y[chosen].max())
            self.plans.append((*sorter.point(chosen), area, weight, box))

    def _point(self, ranked: np.ndarray, box: int) -> np.ndarray:
        if self.run.left <= self.to_check * len(self.plans):
            raise TimeoutError  # the time left is needed to check the plans in hand
        return self.sorter.point(self.sorter.fill(ranked, self.boxes[box]))

    def _extreme(self, weight: float) -> Probe:
        """Minimise cost alone (0) or time alone (1), and break ties by the other."""
        ranked, mix = self.sorter.rank(weight), np.array([1 - weight, weight])
        everywhere = self.sorter.point(ranked[: len(self.sorter.pallets)])
        best = np.empty((len(self.areas), 2))
        floor = np.full(len(self.boxes), everywhere @ mix)
        record, winners = (np.inf, np.inf), {}
        for box, limit in enumerate(self.limit):
            point = self._point(ranked, box)
            floor[box] = point @ mix
            key = round(floor[box], DIGITS), round(point.sum(), DIGITS)
            if key < record:
                record, best[limit:], winners[limit] = key, point, box
            if abs(point - everywhere).max() < TIE:
                break  # more floor would stay empty
        return self._keep(Probe(weight, best, floor), winners)

    def _between(self, left: Probe, right: Probe, weight: float) -> Probe:
        """Minimise the weighted sum, skipping the boxes that cannot beat the plans either side."""
        ranked, mix = self.sorter.rank(weight), np.array([1 - weight, weight])
        best = np.where((left.best @ mix <= right.best @ mix)[:, None], left.best, right.best)
        value = best @ mix
        # A box's least sum is concave in the weight, so it lies above its chord.
        along = (weight - left.weight) / (right.weight - left.weight)
        floor = (1 - along) * left.floor + along * right.floor
        winners = {}
        for box in np.flatnonzero(floor < value[self.limit] - TIE).tolist():
            limit = self.limit[box]
            if floor[box] >= value[limit] - TIE:
                continue
            point = self._point(ranked, box)
            floor[box] = point @ mix
            if floor[box] < value[limit] - TIE:
                beaten = limit + np.flatnonzero(value[limit:] > floor[box])
                best[beaten], value[beaten], winners[limit] = point, floor[box], box
        return self._keep(Probe(weight, best, floor), winners)

    def _keep(self, probe: Probe, winners: dict[int, int]) -> Probe:
        for limit, box in winners.items():
            self.plans.append((*probe.best[limit], self.areas[limit], probe.weight, box))
        return probe

    def _queue(self, left: Probe, right: Probe) -> None:
        """Queue the widest gap between two probes that may still hide a corner."""
        step = right.best - left.best
        # If either plan is also best at the other's weight, the hull runs straight between them.
        hides = (step @ (1 - left.weight, left.weight) > TIE) & (
            step @ (1 - right.weight, right.weight) < -TIE
        )
        if hides.any():
            width = np.where(hides, np.hypot(*step.T), 0)
            dearer, slower = step[width.argmax()]
            tie = dearer / (dearer - slower)
            heapq.heappush(self.gaps, (-width.max(), next(self.ticket), tie, left, right))


def _refuse_outliers(warehouse: Warehouse) -> None:
    """A huge price, typed to block a slot, would push the real differences below rounding."""
    for column, prices in zip(("cost", "time"), warehouse.per_trip.T, strict=True):
        usual = np.sort(prices)[warehouse.need.sum() - 1]
        if 0 < usual * MAX_SPREAD < prices.max():
            raise DataError(
                f"slots: a trip to one slot has a {column} of {prices.max():g}, where the stock "
                f"fits in slots of {usual:g} or less. That is too wide a range to rank exactly. "
                "To block a slot, leave it out of the table."
            )


def exact(warehouse: Warehouse, run: Run, max_points: int | None) -> Found:
    """Find the supported points of the front: all of them, or about ``max_points``.

    If time runs out before every area limit has its two extremes, the front is not proven.
    """
    if max_points is not None:
        require_whole(max_points=max_points)
    _refuse_outliers(warehouse)
    search, proven = Search(warehouse, run), False
    enough = np.inf if max_points is None else SURPLUS * max_points
    with suppress(TimeoutError):
        search.start()
        proven = True
        while search.gaps and len(search.plans) < enough and not run.over:
            search.step()
    if not proven:
        search.fall_back()

    plans = np.array(search.plans)
    plans = plans[efficient(plans[:, :3])]
    complete = proven and not search.gaps
    if max_points is not None and len(plans) > max_points:
        kept = spread(plans[:, :3], max_points)
        complete = complete and len(kept) == len(plans)
        plans = plans[kept]
    points = plans[:, :3] * (*search.sorter.units, 1)
    layouts = SortedLayouts(search.sorter, plans[:, 3], search.boxes[plans[:, 4].astype(int)])
    return Found(Front(points, layouts, complete), bound=points[0, 0] if proven else None)
