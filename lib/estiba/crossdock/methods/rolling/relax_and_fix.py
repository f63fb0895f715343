"""Large terminals: relax-and-fix over time, then fix-and-optimise, on a shortlist of routes.

1. ``bound.bid`` proves a lower bound, and shows which locations are worth offering to each load.
2. Each period is solved with the next two relaxed, and then fixed.
3. A few products over a few periods are solved again with all else fixed, while time lasts.
"""

import random
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from estiba import solver
from estiba.core.progress import progress
from estiba.crossdock.methods.arrays import Cell, Name, Plan, Terminal
from estiba.crossdock.methods.nearest import Stuck, nearest
from estiba.crossdock.methods.rolling.lagrangian import Prices, bid
from estiba.crossdock.methods.tight import LEAN, optimise, start_from
from estiba.crossdock.model import Allowed, Formulation, formulate
from estiba.errors import Infeasible

ROUNDS = 400  # of bidding
LOOK_AHEAD = 2  # periods
SHORTLIST = 3  # locations offered to a load at first
SPAN, LOADS = 5, 30  # periods and loads in a piece that is solved again
_BRIEF = LEAN | {"mip_max_nodes": 30}


def rolling(
    terminal: Terminal, start: Plan | None, *, deadline: float, gap: float, seed: int
) -> tuple[Plan | None, float]:
    """The best plan found by the deadline, never dearer than ``start``, and a lower bound."""
    began = time.perf_counter()
    best, bound = start, 0.0
    with progress(deadline - began, "Solving", bar_format=solver.CLOCK_BAR) as bar:
        try:
            prices = bid(terminal, rounds=ROUNDS, deadline=deadline, share=0.4)
            bound = prices.bound
            for best in _plans(terminal, prices, start, deadline, seed):
                bar.update(min(time.perf_counter(), deadline) - began - bar.n)
                if best and solver.status_of(terminal.cost(best), bound, gap) == "optimal":
                    break
        except KeyboardInterrupt:
            if best is None:
                raise
    return best, bound


def _plans(
    terminal: Terminal, prices: Prices, best: Plan | None, deadline: float, seed: int
) -> Iterator[Plan | None]:
    """The best whole plan so far, after each small solve."""
    plan, periods = Plan({}, {}), terminal.periods
    with suppress(Infeasible, Stuck):  # a dead end: the periods already fixed leave no way on
        for i in range(len(periods)):
            try:
                seconds = (deadline - time.perf_counter()) / min(len(periods) - i, 4)
                plan |= _next_period(terminal, prices, plan, i, seconds, seed)
            except TimeoutError:
                if not i:  # with nothing fixed, the rule would only repeat itself
                    raise Stuck from None
                plan |= nearest(terminal.part(periods[i:], terminal.products, plan))
                break
            yield best
        best = min(filter(None, (plan, best)), key=terminal.cost)
    yield best

    rng, idle = random.Random(seed), 0
    patience = 3 + 3 * (len(terminal.arrivals) + len(terminal.departures)) // LOADS
    while best and idle < patience and time.perf_counter() < deadline:
        better = None
        with suppress(TimeoutError):
            better = _solve_again(terminal, prices, best, rng, deadline)
        best, idle = (better, 0) if better else (best, idle + 1)
        yield best


def _next_period(
    terminal: Terminal, prices: Prices, plan: Plan, i: int, seconds: float, seed: int
) -> Plan:
    """Period i's routes. If the shortlist leaves no plan, offer more locations, and then all."""
    if seconds <= 0:
        raise TimeoutError
    part = terminal.part(terminal.periods[i : i + 1 + LOOK_AHEAD], terminal.products, plan)
    held, deadline = {a for a, _ in part.opening}, time.perf_counter() + seconds

    def attempt(may_receive: Allowed) -> Plan:
        m = formulate(part, may_receive)
        for family in (m.putaway_used, m.pick_used, m.assigned):
            for key, variable in family.items():
                if key[0] != part.periods[0]:
                    variable.cat = "Continuous"
        return _briefly(m, deadline, gap=3e-3, seed=seed)

    for length in (SHORTLIST, 3 * SHORTLIST):
        offered = _shortlist(
            part, prices, length, lambda t, a, p: a not in held or t != part.periods[0]
        )
        offered |= {(t, a, p) for a, p in part.opening for t in part.periods}
        with suppress(Infeasible):
            return attempt(lambda *cell: cell in offered)  # noqa: B023 (used before the loop moves on)
    if part.variables > solver.MAX_VARIABLES / 10:  # too slow to build, so the rule takes over
        raise TimeoutError
    return attempt(lambda *_: True)


def _solve_again(
    terminal: Terminal, prices: Prices, plan: Plan, rng: random.Random, deadline: float
) -> Plan | None:
    """A cheaper plan that differs in a few products and periods, if there is one."""
    middle = rng.randrange(len(terminal.periods))
    periods = terminal.periods[max(middle - SPAN // 2, 0) : middle + SPAN // 2 + 1]
    loads = [p for t, _, p in (*terminal.arrivals, *terminal.departures) if t in periods]
    count, products = Counter(loads), set[Name]()
    for p in rng.sample(loads, len(loads)):
        products.add(p)
        if sum(count[chosen] for chosen in products) >= LOADS:
            break
    part = terminal.part(periods, products, plan)
    old = plan.where(lambda t, p: t in periods and p in products)

    others = {
        place: p
        for place, p in terminal.assignments(plan).items()
        if place[0] not in periods or p not in products
    }
    after = {last: t for t, last in terminal.before.items()}

    def free(t: Name, a: Name, p: Name) -> bool:
        near = (terminal.before[t], t, after.get(t)) if terminal.rest else (t,)
        return all(others.get((u, a), p) == p for u in near)

    offered = _shortlist(part, prices, SHORTLIST, free)
    mine = {(t, a) for t, a in part.assignments(old)}
    m = formulate(
        part, lambda t, a, p: (t, a, p) in offered or ((t, a) in mine and free(t, a, p)), free
    )
    if periods[-1] != terminal.periods[-1]:  # later periods count on this closing stock
        closing = part.inventory(old)
        for cell, stock in m.inventory.items():
            if cell[0] == periods[-1]:
                stock.bounds(closing.get(cell, 0), closing.get(cell, 0))
    new = _briefly(m, deadline, gap=1e-3, start=start_from(m, part, old))
    if part.cost(new) > part.cost(old) - 1e-6:
        return None
    return plan.where(lambda t, p: t not in periods or p not in products) | new


def _shortlist(part: Terminal, prices: Prices, length: int, free: Allowed) -> set[Cell]:
    """For each arrival, its keenest bidders among the free locations, or else the nearest."""
    offered: set[Cell] = set()
    for t, d, p in part.arrivals:
        reached = [a for a in part.capacity if (d, a) in part.metres]
        ranked = [
            *prices.bidders.get((t, d, p), ()),
            *sorted(reached, key=lambda a: part.metres[d, a]),
        ]
        open_ = [a for a in dict.fromkeys(ranked) if free(t, a, p)]
        offered |= {(t, a, p) for a in open_[:length]}
    return offered


def _briefly(m: Formulation, deadline: float, **limits: Any) -> Plan:
    """One small solve. An interrupt ends the whole search, and not just this piece."""
    if (seconds := deadline - time.perf_counter()) <= 0:
        raise TimeoutError
    plan, outcome = optimise(m, time_limit=seconds, options=_BRIEF, **limits)
    if outcome.interrupted:
        raise KeyboardInterrupt
    return plan
