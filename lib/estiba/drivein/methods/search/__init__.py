"""The default method: a beam search, guided by greedy roll-outs, that is exact on small racks.

1. *Match*: where there are orders, guess which pallets will serve them. A truck may take others.
2. *Start* from best fit's plan, and *tune* the weights of a greedy rule to the problem at hand.
3. *Beam*: keep the most promising partial plans, judged by where that rule takes them, and repeat
   with a wider beam. Where even one beam costs too much, tune again on ever shorter tails.
4. *Prove*: try every decision, dropping only what cannot beat the best plan. If that fits in the
   beam, the best plan is optimal.
5. *Split* a wide rack into groups of lanes, deal the pallets among them, and search each alone.

Effort is counted in work done and never in seconds, so a seed gives the same plan on any machine.
"""

import numpy as np

from estiba.core.run import Run
from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.methods.kernel.state import DONE, Vector
from estiba.drivein.methods.matching import easiest_first
from estiba.drivein.methods.search.beam_search import Context, Search
from estiba.drivein.methods.search.decomposition import GROUP, Split

_BUDGET = 1.2e9  # the work at effort 1, or on a large rack
_ROLL_OUTS, _MOST = 200, 20e9  # enough for this many roll-outs, up to a ceiling


def search(
    schedule: Schedule, run: Run, effort: float, restricted: bool = True
) -> tuple[Vector, int]:
    """The decisions of the best plan found, and a lower bound."""
    if restricted:
        best = _search(schedule, run, effort, restricted)
        return best.plan, best.bound
    best = _search(schedule, run.part(0.75), effort, restricted)
    plan = best.plan[best.plan[:, 1] != DONE]
    if not (run.closed(best.cost, best.bound) or run.over):  # more freedom must never do worse
        plain = _search(schedule, run, effort, restricted=True)
        plan = plain.plan if plain.cost < best.cost else plan
    return plan, best.bound


def _search(schedule: Schedule, run: Run, effort: float, restricted: bool) -> Search:
    context = Context(run, np.random.default_rng(run.seed), restricted)
    best = Search(easiest_first(schedule), context)
    budget = min(effort, 1e9) * float(np.clip(_ROLL_OUTS * best.roll_out_work, _BUDGET, _MOST))
    _place(best, budget)
    return best


def _place(whole: Search, budget: float) -> None:
    """Share a budget between the whole rack and its split, in favour of whichever leads."""
    context = whole.context
    end = context.work + budget
    if len(whole.schedule.levels) > GROUP and not whole.schedule.has_choice:
        whole.improve(budget / 5)
        if whole.goes_on(end):
            split = Split(whole)
            if split.improve(budget / 10) < 1.2 * whole.cost:
                split.improve(budget / 5)
            if split.cost < whole.cost:
                split.improve(end - context.work)
                whole.offer(split.cost, split.plan())
    whole.improve(end - context.work)
