"""The exact front: a sort for each bounding box and each weighting of cost and time.

Fix the largest x and y that may be used (a *box*), and a weight w. Then (1 - w) cost + w time is
a sum of trips per slot times a score per slot, and by the rearrangement inequality it is least
when the busiest pallets take the best slots. The best box within an area limit therefore gives a
plan that no other plan beats on cost, time and area at once.

The weights come from dichotomic search (Aneja and Nair, 1979). Between two known plans, try the
weight at which they tie: either a better plan turns up, or no corner of the convex hull lies
between them. One weight serves every area limit, and the widest gap goes first, so the search
can stop at any moment with a front that is well spread and proven point by point.

Pinned pallets only add a constant. Where products compete for zones, a minimum-cost flow takes the
place of the sort, and everything else stays true.
"""

import heapq
import itertools
import timeit
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from estiba.core.run import Found, Run
from estiba.errors import DataError
from estiba.slotting.methods.arrays import Placed, Warehouse, area_of, too_many_boxes
from estiba.slotting.methods.baselines import cheapest_first
from estiba.slotting.methods.pareto import Front, efficient, spread
from estiba.slotting.methods.sorter import DIGITS, TIE, SortedPlans, Sorter
from estiba.slotting.problem import require_whole

SURPLUS = 3  # find this many times max_points, so that there is a choice when thinning
CHECK_SORTS = 3  # rebuilding and checking a plan takes about as long as this many sorts
MAX_SPREAD = 1e7  # dearest slot over those in use; past this, too few digits tell plans apart
MAX_WORK = 5_000_000_000  # boxes times slots, which is what one weight costs
FLOW_STEPS = 100_000_000  # spent between the extremes, unless every point is asked for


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
        self.outline: list[tuple[float, ...]] = []  # plans to fall back on, like self.plans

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

    def sketch(self) -> None:
        """Find the cheapest and the quickest plan on the whole floor, then in the smallest box."""
        sorter = self.sorter
        for box, weight in itertools.product((len(self.boxes) - 1, 0), (0.0, 1.0)):
            chosen = sorter.fill(weight, self.boxes[box], self.run)
            self.outline.append((*sorter.point(chosen), sorter.area(chosen), weight, box))

    def _point(self, weight: float, box: int) -> np.ndarray:
        if self.run.left <= self.to_check * len(self.plans):
            raise TimeoutError  # the time left is needed to check the plans in hand
        return self.sorter.point(self.sorter.fill(weight, self.boxes[box], self.run))

    def _extreme(self, weight: float) -> Probe:
        """Minimise cost alone (0) or time alone (1), and break ties by the other."""
        mix = np.array([1 - weight, weight])
        everywhere = self.sorter.point(self.sorter.fill(weight, self.boxes[-1], self.run))
        best = np.empty((len(self.areas), 2))
        floor = np.full(len(self.boxes), everywhere @ mix)
        record = (np.inf, np.inf)
        winners = {}
        for box, limit in enumerate(self.limit):
            point = self._point(weight, box)
            floor[box] = point @ mix
            key = round(floor[box], DIGITS), round(point.sum(), DIGITS)
            if key < record:
                record = key
                best[limit:] = point
                winners[limit] = box
            if abs(point - everywhere).max() < TIE:
                break  # more floor would stay empty
        return self._keep(Probe(weight, best, floor), winners)

    def _between(self, left: Probe, right: Probe, weight: float) -> Probe:
        """Minimise the weighted sum, skipping the boxes that cannot beat the plans either side."""
        mix = np.array([1 - weight, weight])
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
            point = self._point(weight, box)
            floor[box] = point @ mix
            if floor[box] < value[limit] - TIE:
                beaten = limit + np.flatnonzero(value[limit:] > floor[box])
                best[beaten] = point
                value[beaten] = floor[box]
                winners[limit] = box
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
    search = Search(warehouse, run)
    sorter = search.sorter
    enough = np.inf if max_points is None else SURPLUS * max_points
    proven = False
    with suppress(TimeoutError):
        search.sketch()
        search.start()
        proven = True
        most_work = np.inf if max_points is None else sorter.work + FLOW_STEPS
        while search.gaps and len(search.plans) < enough and sorter.work < most_work:
            if run.over:
                break
            search.step()
    if not search.outline:
        layout = cheapest_first(warehouse, np.random.default_rng(run.seed))
        return Found(Front.of(warehouse, Placed.of(layout)), method="coi_cost")

    plans = np.array(search.plans if proven else search.plans + search.outline)
    plans = plans[efficient(plans[:, :3])]
    complete = proven and not search.gaps
    if max_points is not None and len(plans) > max_points:
        kept = spread(plans[:, :3], max_points)
        complete = complete and len(kept) == len(plans)
        plans = plans[kept]
    points = plans[:, :3] * (*sorter.units, 1)
    rebuilt = SortedPlans(sorter, plans[:, 3], search.boxes[plans[:, 4].astype(int)])
    # The cheapest plan is proven either way. But where the sort is enough, "optimal" promises that
    # every row is Pareto-optimal, so the bound is held back until that is so.
    bound = points[0, 0] if proven or sorter.contested else None
    return Found(Front(points, rebuilt, complete, proven), bound)
