"""The formulation as the paper prints it, with the paper's equation numbers.

The printed labels from (11) to (14) have slipped by a line. Those here follow the paper's prose.
"""

from collections.abc import Callable
from itertools import permutations, product

from pulp import LpProblem, lpSum

from estiba.core.pulp_io import check_size
from estiba.core.run import Run
from estiba.crossdock.methods import tight
from estiba.crossdock.methods.terminal import Plan, Terminal
from estiba.crossdock.model import Formulation, cost
from estiba.errors import DataError


def solve(terminal: Terminal, run: Run) -> tuple[Plan, float | None]:
    """The best plan that HiGHS finds at its default settings, and a bound."""
    plan, outcome = tight.optimise(formulate(terminal, run.require_time), run)
    return plan, tight.raised(terminal, plan, outcome.bound, run)


def formulate(terminal: Terminal, tick: Callable[[], None] = lambda: None) -> Formulation:
    """Every variable for every period, door, location and product, bounded by capacity alone."""
    periods, products, capacity = terminal.periods, terminal.products, terminal.capacity
    if max(terminal.max_products.values()) > 1:
        raise DataError(
            'The published model gives a location one product. For max_products, use method="auto".'
        )
    tight.require_size(terminal)
    inbound = list(dict.fromkeys(d for _, d, _ in terminal.arrivals))
    outbound = list(dict.fromkeys(d for _, d, _ in terminal.departures))
    cells = len(periods) * len(capacity) * len(products)
    pairs = cells * len(products) * len(inbound) ** 2 // 2  # the rows of (14) cost as much
    check_size(2 * cells * (len(inbound + outbound) + 1) + pairs, 'use method="auto"')

    m = Formulation(LpProblem("crossdock_as_printed"))
    lp, storage = m.lp, set(terminal.storage)
    QE, QS, BL, BS = m.putaway, m.picks, m.putaway_used, m.pick_used
    FP, BI = m.inventory, m.assigned

    for t, a, p in product(periods, capacity, products):  # (17), (18)
        tick()
        FP[t, a, p], BI[t, a, p] = (
            m._variable("FP", None, "Integer"),
            m._variable("BI", 1, "Integer"),
        )
        for doors, Q, B in ((inbound, QE, BL), (outbound, QS, BS)):
            for d in doors:
                if (d, a) in terminal.metres:
                    Q[t, d, a, p] = m._variable("Q", None, "Integer")
                    B[t, d, a, p] = m._variable("B", 1, "Integer")
                    lp += Q[t, d, a, p] <= capacity[a] * B[t, d, a, p]  # (6), (7)
    lp += cost(m, terminal)  # (1)

    # (12) only restates the terminal's total stock, which the data fixes, so it has no rows here.
    for t in periods:
        last = terminal.before[t]
        lp += lpSum(BI[t, a, p] for a in capacity for p in products) <= len(capacity)  # (5)
        for d in inbound:
            used = (BL.get((t, d, a, p), 0) for a in capacity for p in products)
            lp += lpSum(used) <= len(capacity)  # (4)
        for doors, Q, loads in (
            (inbound, QE, terminal.arrivals),
            (outbound, QS, terminal.departures),
        ):
            for d, p in product(doors, products):
                moved = lpSum(Q.get((t, d, a, p), 0) for a in capacity)
                lp += moved == loads.get((t, d, p), 0)  # (3), (8)

        for a in capacity:
            lp += lpSum(BI[t, a, p] for p in products) <= 1  # (2)
            near = [d for d in inbound if (d, a) in terminal.metres]
            for p in products:
                tick()
                came = lpSum(QE[t, d, a, p] for d in near)
                went = lpSum(QS.get((t, d, a, p), 0) for d in outbound)
                if a not in storage:
                    lp += came == went  # (9)
                    lp += FP[t, a, p] == 0  # (10)
                before = FP.get((last, a, p), terminal.opening.get((a, p), 0))
                lp += FP[t, a, p] == before + came - went  # (11)
                lp += FP[t, a, p] <= capacity[a] * BI[t, a, p]  # (13)
                lp += lpSum(BL[t, d, a, p] for d in near) <= len(inbound) * BI[t, a, p]  # (16)
            for (i, p1), (j, p2) in permutations(enumerate(products), 2):
                tick()
                for d1, d2 in product(near, near) if i < j else ():
                    lp += BL[t, d1, a, p1] + BL[t, d2, a, p2] <= 1  # (14)
                was = BI.get((last, a, p1), int((a, p1) in terminal.opening))
                for d in near if terminal.rest else ():
                    lp += BL[t, d, a, p2] <= 1 - was  # (15), with M = 1
    return m
