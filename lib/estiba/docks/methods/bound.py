"""The assignment with fractions allowed: a bound on travel, and a first plan by rounding.

Most suppliers never come near most doors, and most limits never bind. So the linear program
starts small and gains a supplier-door pair or a limit only when it turns out to matter. It is
solved hundreds of times over, each time from its last answer.
"""

import numpy as np
from scipy import sparse

from estiba.core.growing import GrowingProgram
from estiba.core.run import Run
from estiba.core.scaling import Program
from estiba.docks.methods.arrays import Week
from estiba.docks.methods.insertion import Board
from estiba.docks.methods.lagrangian import estimate_tolls
from estiba.docks.methods.limits import Limits

TOLERANCE = 1e-6  # of numbers that have been scaled to about 1
LARGE = 20_000  # supplier-door pairs, above which an estimate of the tolls pays for itself
SOLVES_PER_DIVE = 150  # a large week rounds several suppliers between one solve and the next
MOST_REFUSALS = 40  # by the timetable, after which the fractions are no guide to it


class Relaxation:
    """The linear program. After ``solve``:

    Attributes:
        bound: No assignment has less travel than this.
        regret: [s, d] no assignment with s at d has less travel than ``bound`` plus this.
        tolls: [d, r] the worth of a unit of each limit, on the program's own scale.
    """

    def __init__(self, week: Week, limits: Limits, run: Run) -> None:
        self.week = week
        self.limits = limits
        self.bound = float(week.travel.min(axis=1).sum())
        self.regret = week.travel - week.travel.min(axis=1, keepdims=True)
        self.tolls = np.zeros_like(limits.capacity)
        self._count = count = len(week.suppliers)
        self._s = self._d = self._rows = np.zeros(0, int)
        self._matrix = limits.columns(self._s, self._d)
        drives = week.travel[np.isfinite(week.travel) & (week.travel > 0)]
        self._unit = float(np.median(drives)) / 16 if drives.size else 1.0
        self._travel = week.travel / self._unit
        self._cost = self._travel.copy()  # infinite once a pair is in the program
        self._barred = np.zeros(week.travel.shape, bool)
        self._worst = float(np.nan_to_num(self._travel, posinf=0).max(axis=1).sum())
        # One row for each supplier, met at first by a dear variable that stands for no door.
        no_doors = Program(
            cost=np.full(count, 2 * self._worst + 1),
            offset=0,
            matrix=sparse.eye_array(count, format="csr"),
            row_low=np.ones(count),
            row_up=np.ones(count),
            low=np.zeros(count),
            up=np.full(count, np.inf),
            whole=np.zeros(count, bool),
        )
        self._program = GrowingProgram(no_doors, run)
        self._lost = False  # HiGHS overran its time, and may still be running

    def solve(self, door: np.ndarray, run: Run) -> None:
        """Find the bound, starting from the pairs of a plan."""
        if run.over:
            return
        chosen = door[:, None] == np.arange(len(self.week.doors))
        if chosen.size > LARGE:
            tolls = estimate_tolls(self._travel, self.limits, run.part(0.5))
            self._tighten(tolls)
            np.put_along_axis(chosen, np.argsort(self.regret, axis=1)[:, :4], True, axis=1)
            self._add_limits(np.flatnonzero(tolls))
        self._add_pairs(*np.nonzero(chosen & np.isfinite(self._cost)))
        while not (run.over or self.hopeless):
            if (step := self._step(run)) is None:
                break
            _, tolls, reduced_costs = step
            self._tighten(tolls)
            if not self._extend(reduced_costs):
                break

    @property
    def hopeless(self) -> bool:
        """Whether the bound exceeds the worst possible travel, which proves there is no plan."""
        return self.bound / self._unit > self._worst * (1 + TOLERANCE) + TOLERANCE

    def _tighten(self, tolls: np.ndarray) -> None:
        """Lagrange's bound holds for any tolls, so it needn't wait for the best ones."""
        priced = self._travel + self.limits.charges(tolls)
        least = priced.min(axis=1, keepdims=True)
        paid = least.sum()
        refund = (self.limits.capacity * tolls).sum()
        noise = 1e-13 * refund  # what subtracting two large sums can lose
        if (bound := float(paid - refund - noise) * self._unit) > self.bound:
            self.bound = bound
            self.regret = (priced - least) * self._unit
            self.tolls = tolls

    def dive(self, board: Board, run: Run, rng: np.random.Generator | None = None) -> Board:
        """Fill an empty board, the largest supplier first, letting the rest adjust to each.

        With ``rng``, the order is blurred and a split supplier draws its door by lot.
        """
        doors = np.arange(len(board.room))
        if self._lost:
            return board.fill(run)
        self._barred[:] = False
        self._bar(np.arange(len(self._s)))
        size = self.week.volume * (rng.lognormal(0, 0.3, self._count) if rng else 1)
        waiting = np.argsort(-size, kind="stable").tolist()
        batch = 1 + len(waiting) // SOLVES_PER_DIVE
        refusals = 0
        while waiting and refusals < MOST_REFUSALS and not run.over:
            if (step := self._step(run)) is None:
                break
            share, _, reduced_costs = step
            if self._extend(reduced_costs):
                continue
            table = np.zeros_like(self.week.travel)
            table[self._s, self._d] = share
            roundings = 0
            seen = set()
            while waiting and roundings < batch:
                seen.add(s := waiting[0])
                d = int((table[s] * (rng.random(len(doors)) if rng else 1)).argmax())
                if table[s, d] < TOLERANCE:  # squeezed out, and left for the end
                    waiting.pop(0)
                elif board.add(s, d):
                    self._barred[waiting.pop(0)] = doors != d
                    roundings += table[s, d] < 1 - TOLERANCE
                else:
                    roomy = self.limits.open_to(board.room, s)
                    self._barred[s] |= (doors == d) | ~roomy
                    refusals += roomy[d]
                    break
            self._bar(np.flatnonzero(np.isin(self._s, list(seen))))
        return board.fill(run)

    def _step(self, run: Run) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
        """Each pair's share, each limit's toll and the reduced costs. None if HiGHS overran."""
        while True:
            try:
                values, duals = self._program.solve(run)
            except (TimeoutError, KeyboardInterrupt):
                if not run.over:
                    raise
                self._lost = True
                return None
            share = values[self._count :]
            (broken,) = np.nonzero(self._matrix @ share > self.limits.capacity.ravel() + TOLERANCE)
            if run.over or not self._add_limits(np.setdiff1d(broken, self._rows)):
                break
        tolls = np.zeros_like(self.limits.capacity)
        tolls.flat[self._rows] = np.maximum(-duals[self._count :], 0)
        reduced_costs = self._cost + self.limits.charges(tolls) - duals[: self._count, None]
        reduced_costs[self._barred] = np.inf
        return share, tolls, reduced_costs

    def _extend(self, reduced_costs: np.ndarray) -> bool:
        """Add each supplier's most promising pair, if any would help."""
        (s,) = np.nonzero(reduced_costs.min(axis=1) < -TOLERANCE)
        self._add_pairs(s, reduced_costs[s].argmin(axis=1))
        return len(s) > 0

    def _add_pairs(self, s: np.ndarray, d: np.ndarray) -> None:
        if n := len(s):
            use = self.limits.columns(s, d)
            one_door = sparse.csc_array((np.ones(n), (s, np.arange(n))), (self._count, n))
            new = sparse.vstack([one_door, use[self._rows]], format="csc")
            self._program.add_columns(self._cost[s, d], new)
            self._cost[s, d] = np.inf
            self._s = np.append(self._s, s)
            self._d = np.append(self._d, d)
            self._matrix = sparse.hstack([self._matrix, use], format="csc")

    def _add_limits(self, rows: np.ndarray) -> bool:
        if n := len(rows):
            new = self._matrix[rows].tocsr()
            self._program.add_rows(new, self.limits.capacity.flat[rows], self._count)
            self._rows = np.append(self._rows, rows)
        return n > 0

    def _bar(self, pairs: np.ndarray) -> None:
        """Tell HiGHS which of these pairs are barred."""
        most = np.where(self._barred[self._s[pairs], self._d[pairs]], 0, np.inf)
        self._program.limit_columns(pairs + self._count, most)


def first_plan(empty: Board, run: Run) -> tuple[Board, Relaxation]:
    """The better of the nearest-door rule and the rounded relaxation. It may lack suppliers."""
    board = empty.copy().fill(run)
    relaxation = Relaxation(empty.week, empty.limits, run)
    relaxation.solve(board.door, run.part(0.7))
    if not (run.over or relaxation.hopeless):
        board = min(relaxation.dive(empty.copy(), run), board, key=lambda b: b.score)
    return board, relaxation
