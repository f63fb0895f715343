"""The formulation as the paper prints it, with the paper's equation numbers.

The printed labels from (11) to (14) have slipped by a line. Those here follow the paper's prose.
"""

from itertools import count, permutations, product

from pulp import LpProblem, LpVariable, lpSum

from estiba.core.memory import check_size
from estiba.core.run import Run
from estiba.crossdock.methods.exact import tight
from estiba.crossdock.methods.exact.data import bare
from estiba.crossdock.methods.exact.whole_pallets import solve_whole
from estiba.crossdock.methods.terminal import Load, Name, Plan, Terminal
from estiba.crossdock.model import Data, Variables, cost
from estiba.errors import DataError


def solve(terminal: Terminal, run: Run) -> tuple[Plan, float | None]:
    """The best plan that HiGHS finds at its default settings, and a bound."""
    require_fit(terminal)
    lp = run.problem("crossdock_as_printed")
    plan, outcome = solve_whole(lp, formulate(lp, bare(terminal)), run)
    return plan, tight.raised(terminal, plan, outcome.bound, run)


def require_fit(terminal: Terminal) -> None:
    """Refuse a terminal that the printed model can't state, or that makes it too large."""
    if max(terminal.max_products.values()) > 1:
        raise DataError(
            'The published model gives a location one product. For max_products, use method="auto".'
        )
    tight.require_size(terminal, terminal.variables)
    inbound = len(_doors(terminal.arrivals))
    outbound = len(_doors(terminal.departures))
    cells = len(terminal.periods) * len(terminal.capacity) * len(terminal.products)
    pairs = cells * len(terminal.products) * inbound**2 // 2  # the rows of (14) cost as much
    check_size(2 * cells * (inbound + outbound + 1) + pairs, 'use method="auto"')


def formulate(lp: LpProblem, data: Data) -> dict[str, Variables]:
    """Every variable for every period, door, location and product, bounded by capacity alone."""
    periods = data.periods
    products = data.products
    capacity = data.capacity
    storage = set(data.storage)
    inbound = _doors(data.arrivals)
    outbound = _doors(data.departures)
    numbers = count()

    def whole(letter: str, most: int | None) -> LpVariable:
        return lp.add_variable(f"{letter}_{next(numbers)}", 0, most, "Integer")

    QE: Variables = {}  # pallets put away
    QS: Variables = {}  # pallets picked
    BL: Variables = {}  # 1 if a put-away route is used
    BS: Variables = {}  # 1 if a pick route is used
    FP: Variables = {}  # closing stock
    BI: Variables = {}  # 1 if a location is given to a product
    for t, a, p in product(periods, capacity, products):  # (17), (18)
        FP[t, a, p] = whole("FP", None)
        BI[t, a, p] = whole("BI", 1)
        for doors, Q, B in ((inbound, QE, BL), (outbound, QS, BS)):
            for d in doors:
                if (d, a) in data.metres:
                    Q[t, d, a, p] = whole("Q", None)
                    B[t, d, a, p] = whole("B", 1)
                    lp += Q[t, d, a, p] <= capacity[a] * B[t, d, a, p]  # (6), (7)
    lp += cost(data, QE, QS, BL, BS, FP)  # (1)

    # (12) only restates the terminal's total stock, which the data fixes, so it has no rows here.
    for last, t in zip([None, *periods], periods, strict=False):
        lp += lpSum(BI[t, a, p] for a in capacity for p in products) <= len(capacity)  # (5)
        for d in inbound:
            used = (BL.get((t, d, a, p), 0) for a in capacity for p in products)
            lp += lpSum(used) <= len(capacity)  # (4)
        for doors, Q, loads in (
            (inbound, QE, data.arrivals),
            (outbound, QS, data.departures),
        ):
            for d, p in product(doors, products):
                moved = lpSum(Q.get((t, d, a, p), 0) for a in capacity)
                lp += moved == loads.get((t, d, p), 0)  # (3), (8)

        for a in capacity:
            lp += lpSum(BI[t, a, p] for p in products) <= 1  # (2)
            near = [d for d in inbound if (d, a) in data.metres]
            for p in products:
                came = lpSum(QE[t, d, a, p] for d in near)
                went = lpSum(QS.get((t, d, a, p), 0) for d in outbound)
                if a not in storage:
                    lp += came == went  # (9)
                    lp += FP[t, a, p] == 0  # (10)
                before = FP.get((last, a, p), data.opening.get((a, p), 0))
                lp += FP[t, a, p] == before + came - went  # (11)
                lp += FP[t, a, p] <= capacity[a] * BI[t, a, p]  # (13)
                lp += lpSum(BL[t, d, a, p] for d in near) <= len(inbound) * BI[t, a, p]  # (16)
            for (i, p1), (j, p2) in permutations(enumerate(products), 2):
                for d1, d2 in product(near, near) if i < j else ():
                    lp += BL[t, d1, a, p1] + BL[t, d2, a, p2] <= 1  # (14)
                was = BI.get((last, a, p1), int((a, p1) in data.opening))
                for d in near if data.rest else ():
                    lp += BL[t, d, a, p2] <= 1 - was  # (15), with M = 1
    return {
        "putaway": QE,
        "picks": QS,
        "putaway_used": BL,
        "pick_used": BS,
        "inventory": FP,
        "assigned": BI,
    }


def _doors(loads: dict[Load, int]) -> list[Name]:
    return list(dict.fromkeys(door for _, door, _ in loads))
