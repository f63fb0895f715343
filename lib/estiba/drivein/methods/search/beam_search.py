"""The default method: a beam search, guided by greedy roll-outs, that is exact on small racks.

1. *Tune* the weights of a greedy rule to the problem at hand.
2. *Beam*: keep the most promising partial plans, judged by where that rule takes them, and repeat
   with a wider beam.
3. *Prove*: try every decision, dropping only what cannot beat the best plan. If that fits in the
   beam, the best plan is optimal.
4. *Split* a wide rack into groups of lanes, deal the pallets among them, and search each alone.

Effort is counted in work done and never in seconds, so a seed gives the same plan on any machine.
"""

import time
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from estiba import solver
from estiba.core.progress import progress
from estiba.drivein.methods import kernel
from estiba.drivein.methods.arrays import Integers, Schedule
from estiba.drivein.methods.bound import lower_bound
from estiba.drivein.methods.kernel.state import COST, NO_CUTOFF, Reals, Vector
from estiba.drivein.methods.search.decomposition import GROUP, Split

# The weights of the greedy rule, as (where tuning starts, the size of its steps). The starts were
# fitted to generated racks of 36 to 960 places.
_START, _STEP = np.array(
    [
        (-1.2, 0.7),  # the wait that counts as long: a logarithm, relative to the peak stock
        (9.0, 4.0),  # good place: how closely the pallet fits what is behind it,
        (0.5, 1.2),  # the same, for each place in front,
        (-0.2, 0.15),  # its level,
        (-0.2, 0.15),  # the places in front,
        (2.0, 2.0),  # how long those behind it stay
        (-9.0, 4.0),  # bad place: how long until the pallet is lifted,
        (-0.7, 0.6),  # its level,
        (-1.0, 0.6),  # the places in front,
        (-0.05, 0.1),  # and both together
    ]
).T

# Work is in units of roughly a nanosecond.
_BUDGET = 1.2e9  # at effort 1, or on a large rack
_ROLL_OUTS, _MOST = 200, 20e9  # enough for this many roll-outs, up to a ceiling
_CALL = 100e3  # Python's share of a roll-out, or of one step of a beam

_CELLS = 8_000_000  # the most integers in one generation of a beam


@dataclass
class _Meter:
    """The work done by a search and its parts."""

    deadline: float
    report: Callable[[float], Any] = lambda work: None
    work: float = 0

    def spend(self, work: float) -> None:
        self.work += work
        self.report(work)


def search(
    schedule: Schedule,
    *,
    effort: float,
    time_limit: float,
    gap: float,
    seed: int,
    piece: bool = False,
) -> tuple[Vector, int]:
    """The decisions of the best plan found, and a lower bound.

    An interrupt stops it early. In a ``piece`` of a longer job, it stops that job instead.
    """
    meter = _Meter(time.perf_counter() + time_limit)
    whole = Search(schedule, meter, np.random.default_rng(seed), gap)
    budget = min(effort, 1e9) * float(np.clip(_ROLL_OUTS * whole.roll_out_work, _BUDGET, _MOST))
    with progress(budget, "Searching", bar_format="{l_bar}{bar}| {elapsed}") as bar:
        meter.report = lambda work: bar.update(min(work, budget - bar.n))
        with nullcontext() if piece else suppress(KeyboardInterrupt):
            whole.run(budget)
    return whole.plan, whole.bound


class Search:
    """The best plan so far for one schedule, and the ways to improve on it."""

    def __init__(
        self, schedule: Schedule, meter: _Meter, rng: np.random.Generator, gap: float = 0
    ) -> None:
        self.schedule, self.meter, self.rng, self.gap = schedule, meter, rng, gap
        self.layout, self.opening = kernel.prepare(schedule)
        self.bound = lower_bound(schedule)
        self.peak = int(schedule.in_store.max(initial=1))
        self.decision_work = 60 + 4 * len(schedule.lane)
        self.horizon = 6 * self.peak + 200  # decisions in a roll-out
        self.scores = np.empty(len(schedule.lane))
        self.tuned = _START
        self.cost, self.plan = kernel.complete(self.layout, self.opening, self._weights(_START))
        self.tuned_cost = self.cost
        self.roll_out_work = _CALL + len(self.plan) * self.decision_work
        self.stop, self.beams = 0.0, 0
        self.width, self.beam_work = 0, 0.0  # the last beam, and its work for each unit of width
        self.too_many = (0, 0)  # the cost and width at which a proof last failed
        meter.spend(10 * _CALL + 3e3 * len(schedule.leaves) + self.roll_out_work)

    def of_part(self, part: Schedule) -> "Search":
        """A search of some of the lanes, whose work counts towards this one's."""
        return Search(part, self.meter, self.rng)

    def run(self, budget: float) -> None:
        """Share a budget between the whole rack and its split, in favour of whichever leads."""
        end = self.meter.work + budget
        if len(self.schedule.levels) <= GROUP:
            self.improve(budget)
            return
        self.improve(budget / 5)
        if self._goes_on(end):
            split = Split(self)
            if split.improve(budget / 10) < 1.2 * self.cost:
                split.improve(budget / 5)
            if split.cost < self.cost:
                split.improve(end - self.meter.work)
                self._offer(split.cost, split.plan())
            self.improve(end - self.meter.work)

    def improve(self, budget: float) -> None:
        """Search the rack as a whole."""
        self.stop = self.meter.work + budget
        self._tune(tries=min(60, int(budget / 5 / self.roll_out_work)))
        branches = len(self.scores) if len(self.scores) <= 12 else 6
        if not self.beam_work:
            steps, reach = len(self.plan), min(len(self.plan) / 2, self.horizon)
            self.beam_work = steps * (_CALL + branches / 3 * reach * self.decision_work)
        while self._goes_on(self.stop):
            affordable = int((self.stop - self.meter.work) / self.beam_work)
            if not affordable:
                self._tune(tries=10)
                continue
            room = max(1, _CELLS // (len(self.opening) * branches))
            width = min(self.width * 3 // 2 + 1, affordable, room)
            # Other weights give other roll-outs, which helps more than one very wide beam does.
            self.beams += 1
            weights = self.tuned if self.beams % 2 else _START
            if self.beams > 2:
                weights = self._nudged(weights)
            before, cost = self.meter.work, self.cost
            self._beam(width, branches, weights)
            self.width, self.beam_work = width, (self.meter.work - before) / width
            if self.cost < cost:
                self.tuned = weights
            self._prove(500 * width)

    def _goes_on(self, stop: float) -> bool:
        return (
            solver.status_of(self.cost, self.bound, self.gap) != "optimal"
            and self.meter.work < stop
            and time.perf_counter() < self.meter.deadline
        )

    def _offer(self, cost: int, plan: Vector) -> None:
        if cost < self.cost:
            self.plan, self.cost = plan, cost

    def _weights(self, raw: Reals) -> Reals:
        return np.concatenate([[self.peak * np.exp(raw[0])], raw[1:]])

    def _nudged(self, raw: Reals) -> Reals:
        """Some of the weights changed at random, and drawn a little towards where they began."""
        change = _STEP * self.rng.normal(size=len(raw)) + 0.2 * (_START - raw)
        return raw + change * (self.rng.random(len(raw)) < 0.5)

    def _tune(self, tries: int) -> None:
        for _ in range(tries):
            if not self._goes_on(self.stop):
                return
            raw = self._nudged(self.tuned)
            weights, cutoff = self._weights(raw), self.tuned_cost
            cost, plan = kernel.complete(self.layout, self.opening, weights, cutoff=cutoff)
            self.meter.spend(_CALL + len(plan) * self.decision_work)
            if cost < cutoff:
                self.tuned, self.tuned_cost = raw, cost
                self._offer(cost, plan)

    def _generation(
        self, states: Vector, weights: Reals, branches: int, children: Vector
    ) -> tuple[Integers, Integers] | None:
        """Fill `children`. Returns which are distinct and their origins, or None on overflow."""
        origins = np.empty((len(children), 4), dtype=np.int64)
        made = kernel.expand(
            self.layout, states, weights, branches, self.cost, self.scores, children, origins
        )
        child_work = 400 + 2 * len(self.opening) + self.decision_work
        self.meter.spend(_CALL + (len(children) if made < 0 else made) * child_work)
        if made < 0:
            return None
        cheapest_first = np.argsort(children[:made, COST], kind="stable")
        distinct = cheapest_first[np.unique(origins[cheapest_first, 3], return_index=True)[1]]
        return distinct, origins[distinct, :3]

    def _beam(self, width: int, branches: int, raw: Reals) -> None:
        layout, weights = self.layout, self._weights(raw)
        children = np.empty((width * branches, len(self.opening)), dtype=np.int32)
        spare, plan = self.opening.copy(), np.empty((self.horizon, 2), dtype=np.int32)
        states, forecast = self.opening[None].copy(), np.zeros(1, dtype=np.int64)
        trail: list[Integers] = []
        trust = self.rng.uniform(0.7, 1.3)  # in the roll-out, against the cost so far

        def finish(state: Vector, origins: Integers, index: int) -> None:
            cost, rest = kernel.complete(layout, state, weights, cutoff=self.cost)
            if cost < self.cost:
                self._offer(cost, np.concatenate([_traced([*trail, origins], index), rest]))

        while not all(kernel.finished(layout, state) for state in states):
            generation = self._generation(states, weights, branches, children)
            if generation is None or not len(generation[0]):
                return
            distinct, origins = generation
            moved = np.flatnonzero(origins[:, 1] >= 0)
            outcomes = np.empty((len(moved), 2), dtype=np.int64)
            kernel.look_ahead(
                layout, children, distinct[moved], weights, self.scores, spare, plan, outcomes
            )
            self.meter.spend(int(outcomes[:, 1].sum()) * self.decision_work)
            forecast = forecast[origins[:, 0]]
            forecast[moved] = outcomes[:, 0]
            reached = np.where(outcomes[:, 1] < self.horizon, outcomes[:, 0], NO_CUTOFF)
            if reached.min(initial=NO_CUTOFF) < self.cost:
                best = moved[reached.argmin()]
                finish(children[distinct[best]], origins, best)

            so_far = children[distinct, COST]
            rank = so_far + trust * (forecast - so_far) + self.rng.random(len(distinct)) / 100
            kept = np.argsort(rank, kind="stable")[:width]
            if not self._goes_on(self.stop):
                finish(children[distinct[kept[0]]], origins, kept[0])
                return
            states, forecast = children[distinct[kept]], forecast[kept]
            trail.append(origins[kept])

    def _prove(self, width: int) -> None:
        """Try everything. Even a proof that fails may raise the bound."""
        width = min(width, _CELLS // len(self.opening))
        if self.cost == self.too_many[0] and width < 2 * self.too_many[1]:
            return
        children = np.empty((width, len(self.opening)), dtype=np.int32)
        states, weights = self.opening[None].copy(), self._weights(_START)
        trail: list[Integers] = []
        while self._goes_on(self.stop):
            generation = self._generation(states, weights, 0, children)
            if generation is None:
                self.too_many = self.cost, width
                return
            states = children[generation[0]]
            trail.append(generation[1])
            least = int(states[:, COST].min(initial=self.cost))
            self.bound = max(self.bound, least)
            if len(states) and all(kernel.finished(self.layout, state) for state in states):
                self._offer(least, _traced(trail, int(states[:, COST].argmin())))


def _traced(trail: list[Integers], index: int) -> Vector:
    """The decisions that led to one state of the last generation."""
    decisions = []
    for origins in reversed(trail):
        index, pallet, row = origins[index]
        if pallet >= 0:
            decisions.append((pallet, row))
    return np.array(decisions[::-1], dtype=np.int32).reshape(-1, 2)
