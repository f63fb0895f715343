"""The best plan inside one box, for one weighting of cost and time."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from estiba.core.run import Run
from estiba.errors import DataError
from estiba.slotting.methods.arrays import EMPTY, Placed, Warehouse, area_of

DIGITS = 11  # the sorter scales cost and time to about 1; smaller differences are rounding
TIE = 10.0**-DIGITS
NUDGES = (1e-6, 1e-9)  # weights so small that they should only break ties
MAX_RUNGS = 5_000_000  # kinds of pallet times zones


class Sharer:
    """Shares the pallets that aren't pinned among the zones, at the least total price.

    Attributes:
        pallets: The product of each of those pallets, busiest first.
        contested: Some product has a choice of zones, so that sharing takes a flow.
        steps: About how much work one flow takes.
    """

    def __init__(self, warehouse: Warehouse) -> None:
        zones = warehouse.zones
        pallets = warehouse.pallets()
        traits = np.column_stack([-warehouse.rate[pallets], zones.of_product[pallets]])
        kinds, kind, self.need = np.unique(traits, axis=0, return_inverse=True, return_counts=True)
        self.pallets = pallets[np.argsort(kind.ravel(), kind="stable")]
        self.rate = kinds[:, 0] / (kinds[:, 0].min(initial=0) or -1)
        rungs = len(kinds) * zones.count
        if rungs > MAX_RUNGS:
            raise DataError(
                f"allowed: {len(kinds):,} products that differ in trips or zones, times "
                f"{zones.count:,} zones, is more than the limit of {MAX_RUNGS:,}. Use fewer and "
                'larger zones, slot one part of the store at a time, or use method="coi".'
            )
        self.permits = zones.permits[kinds[:, 1].astype(int)]
        self.contested = bool((self.permits.sum(axis=1) > 1).any())
        self.steps = len(pallets) * (rungs + 10) * self.contested

    def shares(self, zone: np.ndarray, price: np.ndarray, run: Run | None = None) -> np.ndarray:
        """The pallets of each kind in each zone, given the zone and the price of each slot."""
        if not self.contested:
            return self.permits * self.need[:, np.newaxis]
        from estiba.slotting.methods.flow import cheapest_shares  # numba is slow to import

        prices = price[np.lexsort((price, zone))]
        room = np.bincount(zone, minlength=self.permits.shape[1])
        return cheapest_shares(self.rate, self.need, self.permits, prices, room, run)

    def place(self, shares: np.ndarray, zone: np.ndarray) -> np.ndarray:
        """For each pallet its position in a list of slots, best first, whose zones are given."""
        kinds, zones = np.nonzero(shares)
        bound_for = np.repeat(zones, shares[kinds, zones])
        room = np.bincount(zone, minlength=shares.shape[1])
        unused = room - shares.sum(axis=0)
        skipped = np.repeat(np.cumsum(unused) - unused, shares.sum(axis=0))
        positions = np.empty(len(bound_for), dtype=np.int64)
        best_of_each = np.argsort(zone, kind="stable")[np.arange(len(bound_for)) + skipped]
        positions[np.argsort(bound_for, kind="stable")] = best_of_each
        return positions


class Sorter:
    """Ranks the slots that aren't pinned for any weight, and fills any box in that order.

    A weight runs from 0, where only cost counts, to 1, where only time does.

    Attributes:
        units: What a scaled cost and a scaled time of 1 stand for.
        work: The steps spent on flows so far.
    """

    def __init__(self, warehouse: Warehouse) -> None:
        self.warehouse = warehouse
        self.sharer = Sharer(warehouse) if warehouse.zones.count > 1 else None
        self.pallets = self.sharer.pallets if self.sharer else warehouse.pallets()
        trips = (warehouse.rate * warehouse.need).sum() or 1.0
        self.traffic = warehouse.rate[self.pallets] / trips
        dearest = warehouse.per_trip.max(axis=0)
        dearest[dearest == 0] = 1
        self.units = trips * dearest
        scores = warehouse.per_trip / dearest

        pins = Placed.of(warehouse.zones.pinned)
        self.pinned_point = warehouse.rate[pins.products] / trips @ scores[pins.slots]
        # Slots that tie keep this order, so the cheapest plan is the quickest of the cheapest.
        order = np.argsort(scores.sum(axis=1), kind="stable")
        self.slots = order[warehouse.zones.pinned[order] == EMPTY]
        self.scores = scores[self.slots]
        self.x = warehouse.x[self.slots]
        self.y = warehouse.y[self.slots]
        self.zone = warehouse.zones.of_slot[self.slots]
        self.work = 0
        self._ranked = (-1.0, self.slots)  # the last weight, and its ranking
        self._shares: dict[tuple[float, ...], np.ndarray] = {}  # by weight and box

    @property
    def contested(self) -> bool:
        """Whether filling a box takes a flow, which is far slower than a sort."""
        return self.sharer is not None and self.sharer.contested

    def rank(self, weight: float) -> np.ndarray:
        """Positions in ``self.slots``, best first."""
        # A stable argsort, several times faster: sort integers that hold score and position.
        count = len(self.slots)
        bits = count.bit_length()
        score = np.rint(self.scores @ (1 - weight, weight) * 2.0 ** min(42, 62 - bits))
        keys = score.astype(np.int64) << bits | np.arange(count)
        keys.sort()
        return keys & (1 << bits) - 1

    def fill(self, weight: float, box: np.ndarray, run: Run | None = None) -> np.ndarray:
        """The best positions in ``self.slots`` inside a box, one for each pallet.

        Raises:
            TimeoutError: The run ended during a flow.
        """
        if self._ranked[0] != weight:
            self._ranked = (weight, self.rank(weight))
        ranked = self._ranked[1]
        inside = ranked[((self.x <= box[0]) & (self.y <= box[1])).take(ranked)]
        if self.sharer is None:
            return inside[: len(self.pallets)]
        if not self.contested:
            return self._place(self.sharer, inside, self._share(self.sharer, inside, run, weight))
        key = (weight, *box.tolist())
        if key not in self._shares:
            self._shares[key] = self._best_shares(self.sharer, weight, inside, run).astype(np.int32)
        return self._place(self.sharer, inside, self._shares[key])

    def point(self, chosen: np.ndarray) -> np.ndarray:
        """The scaled cost and time of the plan that has the pallets in these positions."""
        return self.pinned_point + self.traffic @ self.scores.take(chosen, axis=0)

    def placed(self, chosen: np.ndarray) -> Placed:
        """That plan, with the pinned pallets."""
        return Placed.of(self.warehouse.layout(self.slots[chosen], self.pallets))

    def area(self, chosen: np.ndarray) -> float:
        """The area of that plan."""
        used = self.placed(chosen).slots
        return area_of(self.warehouse.x[used].max(), self.warehouse.y[used].max()).item()

    def _place(self, sharer: Sharer, inside: np.ndarray, shares: np.ndarray) -> np.ndarray:
        return inside[sharer.place(shares, self.zone[inside])]

    def _share(
        self, sharer: Sharer, inside: np.ndarray, run: Run | None, weight: float
    ) -> np.ndarray:
        self.work += sharer.steps
        return sharer.shares(self.zone[inside], self.scores[inside] @ (1 - weight, weight), run)

    def _best_shares(
        self, sharer: Sharer, weight: float, inside: np.ndarray, run: Run | None
    ) -> np.ndarray:
        """The best shares. Where only cost counts, time breaks the ties, and the other way round.

        A flow knows one price, so the other objective gets a tiny weight. That plan is taken only
        if it is as good at the true weight.
        """
        share = partial(self._share, sharer, inside, run)
        best = share(weight)
        if 0 < weight < 1:
            return best
        least = self.point(self._place(sharer, inside, best))[int(weight)]
        for nudge in NUDGES:
            shares = share(abs(weight - nudge))
            if self.point(self._place(sharer, inside, shares))[int(weight)] <= least * (1 + TIE):
                return shares
        return best


@dataclass(frozen=True, eq=False)
class SortedPlans:
    """The plans of a front, each kept as the weight and the box that rebuild it."""

    sorter: Sorter
    weights: np.ndarray
    boxes: np.ndarray

    def __getitem__(self, row: int) -> Placed:
        return self.sorter.placed(self.sorter.fill(self.weights[row].item(), self.boxes[row]))


def cheapest_layout(warehouse: Warehouse, price: np.ndarray) -> np.ndarray:
    """The layout on the whole floor with the least sum of trips times each slot's price."""
    slots = np.argsort(price, kind="stable")
    slots = slots[warehouse.zones.pinned[slots] == EMPTY]
    zone = warehouse.zones.of_slot[slots]
    if warehouse.zones.count == 1:
        return warehouse.layout(slots, warehouse.pallets())
    sharer = Sharer(warehouse)
    positions = sharer.place(sharer.shares(zone, price[slots]), zone)
    return warehouse.layout(slots[positions], sharer.pallets)
