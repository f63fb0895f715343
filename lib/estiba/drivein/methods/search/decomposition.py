"""Search a wide rack as small groups of lanes, and merge their plans."""

import numpy as np

from estiba.drivein.methods.arrays import OUT, Integers
from estiba.drivein.methods.kernel.state import DONE, Vector
from estiba.drivein.methods.search.beam_search import Search

GROUP = 3  # lanes in each group


class Split:
    """A rack as groups of lanes that exchange no pallets. Groups that are alike share a search."""

    def __init__(self, whole: Search) -> None:
        self.whole, schedule = whole, whole.schedule
        lanes = np.arange(len(schedule.levels))
        groups = np.array_split(lanes, -(-len(lanes) // GROUP))
        home = self._deal(groups)
        self.searches: dict[tuple[bytes, ...], Search] = {}
        self.parts: list[tuple[Search, Integers, Integers]] = []
        for number, group in enumerate(groups):
            part, pallets, rows = schedule.part(group, np.flatnonzero(home == number))
            arrays = part.levels, part.depth, part.arrives, part.leaves, part.stock, part.joins
            key = tuple(array.tobytes() for array in (*arrays, part.outlook) if array is not None)
            if key not in self.searches:
                self.searches[key] = Search(part, whole.context)
            self.parts.append((self.searches[key], pallets, rows))

    @property
    def cost(self) -> int:
        return sum(search.cost for search, _, _ in self.parts)

    def improve(self, budget: float) -> int:
        """Share a budget among the groups, by how far each is from its bound."""
        context, end = self.whole.context, self.whole.context.work + budget
        searches = list(self.searches.values())
        gaps = [search.cost - search.bound for search in searches]
        for i, search in enumerate(searches):
            if gaps[i]:
                search.improve((end - context.work) * gaps[i] / sum(gaps[i:]))
        return self.cost

    def _deal(self, groups: list[Integers]) -> Integers:
        """Each pallet's group: where the best plan first puts it, or failing that the emptiest."""
        schedule = self.whole.schedule
        group_of_row = np.repeat(np.arange(len(groups)), [schedule.levels[g].sum() for g in groups])
        free = np.array([schedule.levels[g] @ schedule.depth[g] for g in groups])
        home = np.zeros(len(schedule.leaves), dtype=np.int64)
        for pallet, row in reversed([*schedule.stock.tolist(), *self.whole.plan.tolist()]):
            if row >= 0:
                home[pallet] = group_of_row[row]
        np.subtract.at(free, home[schedule.stock[:, 0]], 1)
        for brings, load in schedule.trucks:
            for pallet in load:
                if brings and not free[home[pallet]]:
                    home[pallet] = free.argmax()
                free[home[pallet]] += -1 if brings else 1
        return home

    def plan(self) -> Vector:
        """The groups' decisions, merged truck by truck."""
        schedule, timed = self.whole.schedule, []
        for search, pallets, rows in self.parts:
            truck, seen = -1, set(search.schedule.stock[:, 0].tolist())
            for own, row in search.plan[search.plan[:, 1] != DONE].tolist():
                pallet = pallets[own]
                if row == OUT:
                    truck = schedule.leaves[pallet]
                elif own not in seen:
                    truck = schedule.arrives[pallet]
                    seen.add(own)
                timed.append((truck, pallet, rows[row] if row >= 0 else row))
        timed.sort(key=lambda decision: decision[0])
        return np.array(timed, dtype=np.int32)[:, 1:]
