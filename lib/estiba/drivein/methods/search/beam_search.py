"""Where to put pallets whose departures are known: tuning, beams and the proof."""

from dataclasses import dataclass

import numpy as np

from estiba.core.run import Run
from estiba.drivein.methods import kernel
from estiba.drivein.methods.arrays import Integers, Schedule
from estiba.drivein.methods.best_fit import best_fit
from estiba.drivein.methods.bound import lower_bound
from estiba.drivein.methods.kernel.state import COST, NO_CUTOFF, Reals, Vector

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
        (0.5, 1.0),  # restacking: the least that it must save
        (-20.0, 6.0),  # any place, where orders leave a choice: beside a pallet of the same pool
    ]
).T

# A wide rack has a choice of close fits, and no time for a beam. These were fitted to generated
# stores of 2,400 and 3,360 places, and are tried on racks of more than so many rows.
_WIDE_START = np.array([-2.2, 14, 2.5, -0.04, -0.08, 3.3, -16, -1.7, -2.2, -0.04, 0.5, -20])
_WIDE = 200

# Work is in units of roughly a nanosecond.
_CALL = 100e3  # Python's share of a roll-out, or of one step of a beam

_CELLS = 8_000_000  # the most integers in one generation of a beam


@dataclass
class Context:
    """What a search shares with the searches of its parts."""

    run: Run
    rng: np.random.Generator
    restricted: bool
    work: float = 0

    def goes_on(self, stop: float) -> bool:
        return self.work < stop and not self.run.over


class Search:
    """The best plan so far for one schedule's departures, and the ways to improve on it."""

    def __init__(self, schedule: Schedule, context: Context) -> None:
        self.schedule, self.context, self.rng = schedule, context, context.rng
        self.layout, self.opening = kernel.prepare(schedule, context.restricted)
        self.bound = lower_bound(schedule, context.restricted)
        self.peak = int(schedule.in_store.max(initial=1))
        slower = (1.5 if schedule.has_choice else 1) * (1 if context.restricted else 2)
        self.decision_work = (60 + 4 * len(schedule.lane)) * slower
        self.horizon = 6 * self.peak + 200  # decisions in a roll-out
        self.scores = np.empty(len(schedule.lane))
        self.cost, self.plan = best_fit(self.layout, self.opening, context.run, self.bound)
        self.tuned_cost = NO_CUTOFF
        for raw in [_START, _WIDE_START] if len(schedule.lane) > _WIDE else [_START]:
            cost, plan = kernel.complete(self.layout, self.opening, self._weights(raw))
            if cost < self.tuned_cost:
                self.start = self.tuned = raw
                self.tuned_cost = cost
                self.offer(cost, plan)
            if context.run.closed(self.cost, self.bound) or context.run.over:
                break
        self.roll_out_work = _CALL + len(self.plan) * self.decision_work
        self.stop, self.beams = 0.0, 0
        self.width, self.beam_work = 0, 0.0  # the last beam, and its work for each unit of width
        self.too_many = (0, 0)  # the cost and width at which a proof last failed
        context.work += 10 * _CALL + 3e3 * len(schedule.leaves) + self.roll_out_work

    def improve(self, budget: float) -> None:
        """Search the rack as a whole."""
        self.stop = self.context.work + budget
        self._tune(tries=min(60, int(budget / 5 / self.roll_out_work)))
        branches = len(self.scores) if len(self.scores) <= 12 else 6
        branches = max(branches, 3)
        if not self.beam_work:
            steps, reach = len(self.plan), min(len(self.plan) / 2, self.horizon)
            self.beam_work = steps * (_CALL + branches / 3 * reach * self.decision_work)
        while self.goes_on(self.stop):
            affordable = int((self.stop - self.context.work) / self.beam_work)
            if not affordable:
                self._retune_tails()
                continue
            room = max(1, _CELLS // (len(self.opening) * branches))
            width = min(self.width * 3 // 2 + 1, affordable, room)
            # Other weights give other roll-outs, which helps more than one very wide beam does.
            self.beams += 1
            weights = self.tuned if self.beams % 2 else self.start
            if self.beams > 2:
                weights = self._nudged(weights)
            before, cost = self.context.work, self.cost
            self._beam(width, branches, weights)
            self.width, self.beam_work = width, (self.context.work - before) / width
            if self.cost < cost:
                self.tuned = weights
            self.prove(500 * width)

    def goes_on(self, stop: float) -> bool:
        return not self.context.run.closed(self.cost, self.bound) and self.context.goes_on(stop)

    def offer(self, cost: int, plan: Vector) -> None:
        if cost < self.cost:
            self.plan, self.cost = plan, cost

    def _weights(self, raw: Reals) -> Reals:
        return np.concatenate([[self.peak * np.exp(raw[0])], raw[1:]])

    def _nudged(self, raw: Reals) -> Reals:
        """Some of the weights changed at random, and drawn a little towards where they began."""
        change = _STEP * self.rng.normal(size=len(raw)) + 0.2 * (self.start - raw)
        return raw + change * (self.rng.random(len(raw)) < 0.5)

    def _tune(self, tries: int) -> None:
        for _ in range(tries):
            if not self.goes_on(self.stop):
                return
            raw = self._nudged(self.tuned)
            weights, cutoff = self._weights(raw), self.tuned_cost
            cost, plan = kernel.complete(self.layout, self.opening, weights, cutoff=cutoff)
            self.context.work += _CALL + len(plan) * self.decision_work
            if cost < cutoff:
                self.tuned, self.tuned_cost = raw, cost
                self.offer(cost, plan)

    def _retune_tails(self) -> None:
        """Where a beam costs too much: try other weights on an ever shorter tail of the plan."""
        state, raw, cost = self.opening.copy(), self.tuned, self.tuned_cost
        stages = 2 * (self.stop - self.context.work) / self.roll_out_work  # a tail is half a plan
        stride = int(len(self.plan) / stages) + 1 if stages > 1 else len(self.plan)
        head: list[Vector] = []
        while not kernel.finished(self.layout, state) and self.goes_on(self.stop):
            other = self._nudged(raw)
            total, tail = kernel.complete(self.layout, state, self._weights(other), cutoff=cost)
            self.context.work += _CALL + len(tail) * self.decision_work
            if total < cost:
                raw, cost = other, total
                self.offer(total, np.concatenate([*head, tail]))
            head.append(kernel.advance(self.layout, state, self._weights(raw), stride))

    def _generation(
        self, states: Vector, weights: Reals, branches: int, children: Vector
    ) -> tuple[Integers, Integers] | None:
        """Fill `children`. Returns which are distinct and their origins, or None on overflow."""
        origins = np.empty((len(children), 4), dtype=np.int64)
        options = np.empty((len(children), 3), dtype=np.int32)
        made = kernel.expand(
            self.layout,
            states,
            weights,
            branches,
            self.cost,
            self.scores,
            options,
            children,
            origins,
        )
        child_work = 400 + 2 * len(self.opening) + self.decision_work
        self.context.work += _CALL + (len(children) if made < 0 else made) * child_work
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
                self.offer(cost, np.concatenate([_traced([*trail, origins], index), rest]))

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
            self.context.work += int(outcomes[:, 1].sum()) * self.decision_work
            forecast = forecast[origins[:, 0]]
            forecast[moved] = outcomes[:, 0]
            reached = np.where(outcomes[:, 1] < self.horizon, outcomes[:, 0], NO_CUTOFF)
            if reached.min(initial=NO_CUTOFF) < self.cost:
                best = moved[reached.argmin()]
                finish(children[distinct[best]], origins, best)

            so_far = children[distinct, COST]
            rank = so_far + trust * (forecast - so_far) + self.rng.random(len(distinct)) / 100
            kept = np.argsort(rank, kind="stable")[:width]
            if not self.goes_on(self.stop):
                finish(children[distinct[kept[0]]], origins, kept[0])
                return
            states, forecast = children[distinct[kept]], forecast[kept]
            trail.append(origins[kept])

    def prove(self, width: int) -> None:
        """Try everything. Even a proof that fails may raise the bound."""
        width = min(width, _CELLS // len(self.opening))
        if self.cost == self.too_many[0] and width < 2 * self.too_many[1]:
            return
        children = np.empty((width, len(self.opening)), dtype=np.int32)
        states, weights = self.opening[None].copy(), self._weights(_START)
        trail: list[Integers] = []
        while self.goes_on(self.stop):
            generation = self._generation(states, weights, 0, children)
            if generation is None:
                self.too_many = self.cost, width
                return
            states = children[generation[0]]
            trail.append(generation[1])
            least = int(states[:, COST].min(initial=self.cost))
            self.bound = max(self.bound, least)
            if len(states) and all(kernel.finished(self.layout, state) for state in states):
                self.offer(least, _traced(trail, int(states[:, COST].argmin())))


def _traced(trail: list[Integers], index: int) -> Vector:
    """The decisions that led to one state of the last generation."""
    decisions = []
    for origins in reversed(trail):
        index, pallet, row = origins[index]
        if pallet >= 0:
            decisions.append((pallet, row))
    return np.array(decisions[::-1], dtype=np.int32).reshape(-1, 2)
