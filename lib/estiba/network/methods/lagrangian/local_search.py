"""Local search: from a set of sites to a good plan, by moving customers and exchanging sites."""

import time
from collections.abc import Iterator

import numpy as np

from estiba.network.methods.arrays import Arrays
from estiba.network.methods.lagrangian.packing import repack

NEIGHBOURS = 4  # shut sites tried in the place of each open one
BATCH = 1_000_000  # numbers in the largest temporary array
REPACKS = 3  # sets of sites to try repacking, which is slow, when filling them in turn fails
PROMISING = 1.01  # a plan this close to the best, before its customers move, is worth polishing


class Search:
    """Keeps the best plan seen: `site_of` each customer, or None, and its `cost`."""

    def __init__(self, a: Arrays, freight: np.ndarray, deadline: float) -> None:
        self.a, self.freight, self.deadline = a, freight, deadline
        self.rough = freight + np.outer(a.rent, a.floor.mean(axis=1))
        self.site_of: np.ndarray | None = None
        self.cost = np.inf
        self._tried: set[bytes] = set()
        self._repacks = 0

    def start_from(self, opened: np.ndarray) -> bool:
        """Build a plan around these sites, polish it, and say whether it is the best so far."""
        if opened.tobytes() in self._tried:
            return False
        self._tried.add(opened.tobytes())
        site_of = self._assign(opened | self.a.forced)
        if site_of is None or self._cost(site_of) > PROMISING * self.cost:
            return False
        while self._move_customers(site_of) and time.monotonic() < self.deadline:
            pass
        cost = self._cost(site_of)
        if cost >= self.cost * (1 - 1e-12):
            return False
        self.site_of, self.cost = site_of, cost
        return True

    def exchange_sites(self) -> None:
        """Shut, open or swap one site at a time, for as long as that helps."""
        while self.site_of is not None and time.monotonic() < self.deadline:
            if not any(self.start_from(opened) for opened in self._exchanges(self.site_of)):
                return

    def _exchanges(self, site_of: np.ndarray) -> Iterator[np.ndarray]:
        opened = self._opened(site_of)
        shut = np.flatnonzero(self.a.usable & ~opened)
        changes = [[s] for s in np.flatnonzero(self.a.usable & ~self.a.forced)]
        for s in np.flatnonzero(opened & ~self.a.forced):
            instead = np.argsort(self.rough[shut][:, site_of == s].sum(axis=1))
            changes += [[s, other] for other in shut[instead[:NEIGHBOURS]]]
        for change in changes:
            if time.monotonic() > self.deadline:
                return
            changed = opened.copy()
            changed[change] ^= True
            yield changed

    def _opened(self, site_of: np.ndarray) -> np.ndarray:
        return (np.bincount(site_of, minlength=len(self.a.sites)) > 0) | self.a.forced

    def _cost(self, site_of: np.ndarray) -> float:
        a, opened = self.a, self._opened(site_of)
        if opened.sum() > a.max_sites:
            return np.inf
        premises = a.fixed_cost + a.rent * a.area_for(a.load(site_of))
        return float(premises[opened].sum() + self.freight[site_of, np.arange(len(site_of))].sum())

    def _assign(self, opened: np.ndarray) -> np.ndarray | None:
        """Give each customer its cheapest site with room. Open another only where none has any."""
        a = self.a
        offers = np.where(opened[:, None], self.rough, np.inf)
        site_of = offers.argmin(axis=0)
        reached = np.isfinite(offers.min(axis=0)).all()
        if reached and (a.area_for(a.load(site_of)) <= a.max_area)[opened].all():
            return site_of

        # Those with most to lose from their second choice choose first.
        ranked = np.sort(np.minimum(offers, 1e300), axis=0)
        regret = ranked[min(1, len(ranked) - 1)] - ranked[0]
        for urgency in (regret, a.floor.max(axis=1)):
            used, load = opened.copy(), np.zeros((len(opened), len(a.periods)))
            for c in np.argsort(-urgency, kind="stable"):
                offer = np.where(
                    a.area_for(load + a.floor[c]) <= a.max_area, self.rough[:, c], np.inf
                )
                if np.isfinite(offer[used]).any() or used.sum() >= a.max_sites:
                    offer[~used] = np.inf
                if np.isinf(offer.min()):
                    break
                s = site_of[c] = offer.argmin()
                used[s] = True
                load[s] += a.floor[c]
            else:
                return site_of
        return self._repack(used)

    def _repack(self, opened: np.ndarray) -> np.ndarray | None:
        """Overfill the cheapest sites and then mend that, if they have room enough in all."""
        a, offers = self.a, np.where(opened[:, None], self.rough, np.inf)
        room = (a.max_area - a.office_area)[opened].sum()
        possible = room >= a.floor.sum(axis=0).max() and np.isfinite(offers.min(axis=0)).all()
        if not possible or opened.sum() > a.max_sites or self._repacks == REPACKS:
            return None
        self._repacks += 1
        # With a plan in hand, leave most of the time to the prices.
        now, share = time.monotonic(), 1 if self.site_of is None else 0.25
        until = now + share * (self.deadline - now)
        return repack(a, self.rough, offers.argmin(axis=0), opened, until)

    def _move_customers(self, site_of: np.ndarray) -> bool:
        """Move customers to cheaper open sites, counting the peaks. True if any moved."""
        a = self.a
        sites = np.flatnonzero(self._opened(site_of))
        load, home = a.load(site_of)[sites], np.searchsorted(sites, site_of)
        rent, max_area = a.rent[sites, None], a.max_area[sites, None]

        def gains(customers: np.ndarray) -> np.ndarray:
            """[open site, customer] What each move would save."""
            floor, here = a.floor[customers], home[customers]
            area, freight = a.area_for(load), self.freight[np.ix_(sites, customers)]
            each = np.arange(len(customers))
            freed = rent[here, 0] * (area[here] - a.area_for(load[here] - floor))
            grown = a.area_for(load[:, None] + floor)
            extra = np.where(grown <= max_area, freight + rent * (grown - area[:, None]), np.inf)
            extra[here, each] = np.inf
            return np.asarray((freight[here, each] + freed) * (1 - 1e-9) - extra)

        # Sift everyone in batches, then weigh the few hopefuls again, as the loads change.
        everyone, moved = np.arange(len(site_of)), False
        for batch in np.array_split(everyone, 1 + load.size * len(everyone) // BATCH):
            for c in batch[gains(batch).max(axis=0) > 0]:
                gain = gains(np.array([c]))[:, 0]
                if gain.max() > 0:
                    load[home[c]] -= a.floor[c]
                    home[c], moved = gain.argmax(), True
                    load[home[c]] += a.floor[c]
        site_of[:] = sites[home]
        return moved
