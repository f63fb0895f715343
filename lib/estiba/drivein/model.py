"""The two integer programs: ILP1, which lifts only blockers, and ILP2, which may lift any pallet.

They allow the same plans as the published models, but say what blocks what as one relation between
places. That replaces ILP1's five families of auxiliary variables, and fits other kinds of rack.

    p pallet    l place    t step: one retrieval, or one truck of arrivals

    x[p, t, l]  1 if pallet p stands in place l after step t
    y[p, t, l]  1 if it is lifted from there at step t
    z[p, t, l]  1 if it is retrieved from there at step t
"""

import math
import time
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import product

import pulp
from pulp import lpSum

from estiba import solver
from estiba.core.elastic import blame_added
from estiba.drivein.causes import notice_idle
from estiba.drivein.check import Blocks
from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.methods.bound import lower_bound
from estiba.drivein.methods.ilp import Steps
from estiba.drivein.problem import Place, Problem
from estiba.drivein.result import Result, conclude, layout
from estiba.errors import Infeasible

Variables = dict[tuple[Hashable, int, Place], pulp.LpVariable]


def drive_in(front: Place, back: Place) -> bool:
    """The forklift drives in along the floor, so it meets whatever is nearer and not higher."""
    return front.position > back.position and front.level <= back.level


@dataclass(eq=False, repr=False)
class Model:
    """The PuLP problem and its variables, keyed by pallet, step and (lane, level, position).

    Step 0 is the opening stock. Add constraints to ``lp``, then call ``solve``.

    Attributes:
        x: 1 if the pallet stands in the place after the step.
        y: 1 if it is lifted from there at the step.
        z: 1 if it is retrieved from there at the step.
    """

    problem: Problem
    lp: pulp.LpProblem
    x: Variables
    y: Variables
    z: Variables
    restricted: bool
    blocks: Blocks | None
    steps: Steps
    _built: int  # the constraints that `build` wrote

    def solve(
        self,
        *,
        time_limit: float = 60,
        gap: float = 1e-4,
        seed: int = 0,
        start: Result | None = None,
    ) -> Result:
        """Solve with HiGHS and check the plan. ``start`` is an earlier result to improve on."""
        began, known = time.perf_counter(), None
        if start is not None:
            stands = self.steps.stands(start.moves)
            known = {variable: float(key in stands) for key, variable in self.x.items()}
        try:
            outcome = solver.solve(self.lp, time_limit=time_limit, gap=gap, seed=seed, start=known)
        except Infeasible:  # a rack that never overflows has a plan under the rules as built
            raise blame_added(self.lp, self._built) from None
        chosen = (
            [key for key, v in each.items() if v.value()] for each in (self.x, self.y, self.z)
        )
        moves = self.steps.moves(*chosen)
        # The solver's bound is one on reshuffles only while they are still what it minimises.
        costs = {variable.name: cost for variable, cost in self.lp.objective.items()}
        lifts = {variable.name: 1 for variable in self.y.values()}
        counts_lifts = costs == lifts and self.lp.sense == pulp.LpMinimize
        bound = math.ceil(max(outcome.bound or 0, 0) - 1e-6) if counts_lifts or not self.y else None
        return conclude(
            self.problem,
            self.steps.schedule,
            moves,
            method="ilp1" if self.restricted else "ilp2",
            bound=bound,
            gap=gap,
            began=began,
            restricted=self.restricted,
            blocks=self.blocks,
        )


def build(problem: Problem, *, restricted: bool = True, blocks: Blocks | None = None) -> Model:
    """Write the integer program: ILP1, or with ``restricted=False`` ILP2.

    Args:
        blocks: For another kind of rack, ``blocks(front, back)`` says whether a pallet in one
            place bars the way to another place of the same lane.
    """
    schedule = Schedule.of(problem)
    notice_idle(problem)
    return formulate(Steps(problem, schedule, blocks or drive_in), restricted, blocks)


def formulate(steps: Steps, restricted: bool, blocks: Blocks | None = None) -> Model:
    """The mathematics. The numbers in the comments are those of the published equations."""
    problem, schedule = steps.problem, steps.schedule
    behind, places = steps.behind, list(steps.behind)
    lp = pulp.LpProblem("drivein", pulp.LpMinimize)

    def binaries(letter: str, pairs: Iterable[tuple[Hashable, int]]) -> Variables:
        keys = ((p, t, place) for p, t in pairs for place in places)
        return {k: lp.add_variable(f"{letter}{i}", 0, 1, cat="Integer") for i, k in enumerate(keys)}

    x = binaries("x", ((p, t) for t, step in enumerate(steps) for p in step.after))
    y = binaries("y", ((p, t) for t, step in enumerate(steps) if step.leaving for p in step.before))
    z = binaries("z", ((p, t) for t, step in enumerate(steps) for p in step.leaving))

    def stands(p: Hashable, t: int) -> pulp.LpAffineExpression:
        return lpSum(x.get((p, t, place), 0) for place in places)

    def holds(v: Variables, t: int, place: Place) -> pulp.LpAffineExpression:
        return lpSum(v.get((p, t, place), 0) for p in steps.pallets)

    lp += lpSum(y.values())  # (1)

    for p, *place in layout(problem, None).itertuples(index=False):  # (22) the opening stock
        lp += x[p, 0, Place(*place)] == 1

    for t, step in enumerate(steps):
        for p in step.certain:  # (2) a pallet in store has one place
            lp += stands(p, t) == 1
        if step.early:  # one pallet of the next truck may go in with the lifted ones
            lp += lpSum(stands(p, t) for p in step.early) <= 1
        if step.after:
            full = {place: holds(x, t, place) for place in places}
            for place in places:
                lp += full[place] <= 1  # (4) a place holds one pallet
                for back in behind[place]:  # (5, 6) no pallet shuts off an empty place
                    lp += full[place] <= full[back]

        for p, place in product(step.before, places):  # (20, 21) what is not taken out stays put
            left = x[p, t - 1, place] - y.get((p, t, place), 0) - z.get((p, t, place), 0)
            lp += left <= x.get((p, t, place), 0)
            if step.leaving:
                lp += left >= 0
        if not step.leaving:
            continue

        retrieved = {place: holds(z, t, place) for place in places}
        lp += lpSum(retrieved.values()) == 1  # a truck takes one pallet at a time, in any order,
        for p in step.leaving:  # (3) and that one is gone
            lp += stands(p, t) == stands(p, t - 1) - lpSum(z[p, t, place] for place in places)

        lifted = {place: holds(y, t, place) for place in places}
        for place in places:
            in_the_way = lpSum(retrieved[back] for back in behind[place])
            left = holds(x, t - 1, place) - lifted[place] - retrieved[place]
            lp += left + in_the_way <= 1  # (18, 25) the blockers are lifted
            if restricted:
                lp += lifted[place] <= in_the_way  # (17, 19) and nothing else is
            else:
                for back in behind[place]:  # (26, 27) and so are the blockers of whatever is lifted
                    lp += left + lifted[back] <= 1

    if y and blocks is None:  # true of every plan, and far above the linear relaxation
        lp += lpSum(y.values()) >= lower_bound(schedule)
    return Model(problem, lp, x, y, z, restricted, blocks, steps, len(lp.constraints()))
