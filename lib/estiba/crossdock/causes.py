"""Why a terminal has no plan, in its own terms."""

import time
from collections import Counter
from math import ceil

import pulp

from estiba import solver
from estiba.core.elastic import must_give
from estiba.crossdock.methods.arrays import Plan, Terminal
from estiba.crossdock.model import formulate
from estiba.errors import Infeasible

_SECONDS = 10  # the least that the search for a cause is given, however short the time limit


def rule_out(terminal: Terminal) -> None:
    """Raise ``Infeasible`` where counting alone shows that there is no plan."""
    sizes = [terminal.capacity[a] for a in terminal.storage]
    for t in terminal.periods:
        stock = {p: terminal.on_hand[t, p] for p in terminal.products if terminal.on_hand[t, p]}
        for p, left in stock.items():
            if left < 0:
                ships = terminal.leaving[t, p]
                raise Infeasible(
                    f"The trucks don't add up: period {t} ships {ships} of {p}, "
                    f"but only {ships + left} have arrived and not yet left."
                )
        if (total := sum(stock.values())) > sum(sizes):
            raise Infeasible(
                f"Storage overflows: period {t} closes with {total} pallets in stock, "
                f"and the storage locations hold {sum(sizes)} in all."
            )
        needs = {p: ceil(left / max(sizes)) for p, left in stock.items()}
        if sum(needs.values()) > len(sizes):
            listed = ", ".join(f"{needs[p]} for {left} of {p}" for p, left in stock.items())
            raise Infeasible(
                f"The terminal runs out of locations in period {t}. Its closing stock takes at "
                f"least {sum(needs.values())} ({listed}), and there are {len(sizes)}."
            )

    reach: Counter[object] = Counter()
    for d, a in terminal.metres:
        reach[d] += terminal.capacity[a]
    for (t, d, p), quantity in [*terminal.arrivals.items(), *terminal.departures.items()]:
        if quantity > reach[d]:
            raise Infeasible(
                f"Door {d} must move {quantity} of {p} in period {t}, but the locations that it "
                f"has routes to can take {reach[d]} in all."
            )


def explain(terminal: Terminal, time_limit: float) -> Infeasible:
    """The cause, once a solver has found that there is no plan and counting has not.

    Bisection finds the first period that no plan gets through. An elastic model, in which products
    may share a location, then shows how many locations are missing.
    """

    def until(end: int) -> pulp.LpProblem:
        lp = formulate(terminal.part(terminal.periods[:end], terminal.products, Plan({}, {}))).lp
        lp.setObjective(pulp.lpSum([]))
        return lp

    def left() -> float:
        return max(deadline - time.perf_counter(), 0.01)

    deadline = time.perf_counter() + max(time_limit / 2, _SECONDS)
    works, fails = 0, len(terminal.periods)
    while fails - works > 1:
        middle = (works + fails) // 2
        try:
            solver.solve(until(middle), time_limit=left() / 2)
            works = middle
        except Infeasible:
            fails = middle
        except TimeoutError:
            break
    t, lp = terminal.periods[fails - 1], until(fails)
    sharing = [
        row.name for row in lp.constraints() if (row.name or "").startswith(("one_", "rest_"))
    ]
    short = must_give(lp, dict.fromkeys(sharing, "locations"), time_limit=left())
    came, went = (
        sum(n[t, p] for p in terminal.products) for n in (terminal.arriving, terminal.leaving)
    )
    busy = f"period {t}, with {came} pallets in and {went} out"
    if not short and time.perf_counter() >= deadline:
        return Infeasible(f"No plan gets through {busy}. Raise time_limit to learn why.")
    if not short:
        return Infeasible(
            f"No plan gets through {busy}: the routes in the distances table, each limited by its "
            "location's capacity, can't carry them from their doors to their trucks."
        )
    times = round(short["locations"])
    also = ", or follow another without a period's rest," if terminal.rest else ""
    return Infeasible(
        f"The terminal runs out of locations in {busy}. To get that far, a product would have to "
        f"share a location{also} {'once' if times == 1 else f'{times} times'}."
    )
