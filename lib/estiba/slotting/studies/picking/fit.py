"""Fit a layout to some orders, and measure it on these or on others."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from estiba.core.report import counted
from estiba.core.run import Run
from estiba.errors import DataError
from estiba.slotting.methods.arrays import EMPTY, Warehouse
from estiba.slotting.methods.routes import Targets, moved, to_a_plan, to_an_equal
from estiba.slotting.methods.sorter import cheapest_layout
from estiba.slotting.studies.jobs import Jobs
from estiba.slotting.studies.picking.floor import Floor, from_dock
from estiba.slotting.studies.picking.inputs import by_tour
from estiba.slotting.studies.picking.layouts import faces, rules_of_thumb
from estiba.slotting.studies.picking.routing.metres import each_tour_metres
from estiba.slotting.studies.picking.routing.router import Router
from estiba.slotting.studies.picking.swaps import LONGEST_JOB, anneal_tours, demand_of

Lines = tuple[np.ndarray, np.ndarray]  # the tour and the product of each line


@dataclass(frozen=True, eq=False)
class Fitter:
    """A floor, its stock, and the limits on a change of layout.

    Attributes:
        now: Today's layout, if it was given.
        mending: The moves that today's layout needs to keep ``allowed`` and ``pinned``.
        budget: The most moves, if they are too few to reach every layout.
    """

    warehouse: Warehouse
    floor: Floor
    router: Router
    now: np.ndarray | None = None
    mending: Targets | None = None
    budget: int | None = None

    def from_today(self, now: np.ndarray, max_moves: int | None) -> Self:
        """The same, for changes to the layout ``now``."""
        mending = {}
        if not self.warehouse.zones.fits(now, np.arange(len(now))).all():
            no_price = np.zeros(len(now))
            valid = cheapest_layout(self.warehouse, no_price)
            idle = replace(self.warehouse, rate=np.zeros(len(self.warehouse.rate)))
            mending = to_an_equal(idle, now, valid, no_price[:, np.newaxis])
        if max_moves is not None and (needed := self._count(now, mending)) > max_moves:
            raise DataError(
                "Today's layout breaks the tables allowed or pinned, and the way that was found to "
                f"mend it takes {counted(needed, 'move')}. Raise max_moves."
            )
        if max_moves is not None and max_moves >= 1.5 * (now != EMPTY).sum():
            max_moves = None  # the most that any layout takes is three moves for two pallets
        return replace(self, now=now, mending=mending, budget=max_moves)

    def metres(self, layout: np.ndarray, lines: Lines) -> float:
        """The length of the tours, as the search measures it."""
        tour, product = lines
        points = self.floor.point[faces(layout, self.floor, len(self.warehouse.need))[product]]
        return each_tour_metres(*by_tour(tour, points), self.router).sum()

    def rules(self, lines: Lines) -> list[np.ndarray]:
        """The layout that each rule of thumb makes from these lines."""
        picks = np.bincount(lines[1], minlength=len(self.warehouse.need))
        return rules_of_thumb(self.warehouse, self.floor, picks)

    def fit(self, lines: Lines, rules: list[np.ndarray], run: Run) -> tuple[np.ndarray, Targets]:
        """A layout no worse than it starts from, and where today's pallets go to reach it."""
        starts = [] if self.now is None else [moved(self.now, self.mending or {})]
        starts += rules if self.budget is None else []
        start = min(starts, key=lambda layout: self.metres(layout, lines))
        demand = demand_of(*lines, len(self.warehouse.need), run.seed)
        setting = (demand, self.floor, self.router, self.warehouse.zones, run)
        if self.now is None or self.budget is None:
            origin = start
            first: Targets = {}
            targets = anneal_tours(start, first, *setting)
        else:
            origin = self.now
            first = self.mending or {}
            targets = anneal_tours(origin, first, *setting, self._count(origin, first), self.budget)
        if self.metres(moved(origin, targets), lines) >= self.metres(start, lines):
            targets = first
        layout = moved(origin, targets)
        if self.now is not None and self.budget is None:
            targets = to_a_plan(self.now, layout, np.ones(len(layout)), from_dock(self.floor))
        return layout, targets

    def _count(self, now: np.ndarray, targets: Targets) -> int:
        jobs = Jobs(now, self.warehouse.rate, np.zeros(len(now)), LONGEST_JOB, self.warehouse.zones)
        return sum(map(len, jobs.ordered(targets)))
