"""Why a terminal has no plan, in its own terms."""

from collections import Counter
from contextlib import suppress
from math import ceil

import pulp

from estiba.core.elastic import must_give
from estiba.core.run import Run
from estiba.crossdock.methods.terminal import Terminal
from estiba.crossdock.model import formulate
from estiba.errors import Infeasible


def rule_out(terminal: Terminal) -> None:
    """Raise ``Infeasible`` where counting alone shows that there is no plan."""
    sizes = [terminal.capacity[a] for a in terminal.storage]
    places, largest = sum(terminal.max_products[a] for a in terminal.storage), max(sizes, default=0)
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
        needs = {p: ceil(left / largest) for p, left in stock.items()}
        if sum(needs.values()) > places:
            listed = ", ".join(f"{needs[p]} for {left} of {p}" for p, left in stock.items())
            shared = ", counting each max_products times" * (places > len(sizes))
            raise Infeasible(
                f"The terminal runs out of locations in period {t}. Its closing stock takes at "
                f"least {sum(needs.values())} ({listed}), and there are {places}{shared}."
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


def explain(terminal: Terminal, run: Run) -> Infeasible:
    """The cause, once a solver has found that there is no plan and counting has not.

    Bisection finds the first period that no plan gets through. An elastic model, in which products
    may share a location, then shows how many locations are missing.
    """

    def until(end: int) -> pulp.LpProblem:
        lp = formulate(terminal.until(end), run.require_time).lp
        lp.setObjective(pulp.lpSum([]))
        return lp

    works, fails, short = 0, len(terminal.periods), {}
    with suppress(TimeoutError):
        while fails - works > 1:
            middle = (works + fails) // 2
            try:
                run.solve(until(middle))
                works = middle
            except Infeasible:
                fails = middle
        lp = until(fails)
        sharing = [row.name for row in lp.constraints() if (row.name or "").startswith("products_")]
        short = must_give(lp, dict.fromkeys(sharing, "locations"), time_limit=run.left)
    t = terminal.periods[fails - 1]
    came, went = (
        sum(n[t, p] for p in terminal.products) for n in (terminal.arriving, terminal.leaving)
    )
    busy = f"period {t}, with {came} pallets in and {went} out"
    if not short and run.over:
        return Infeasible(f"No plan gets through {busy}. Raise time_limit to learn why.")
    if not short:
        return Infeasible(
            f"No plan gets through {busy}: the routes in the distances table, each limited by its "
            "location's capacity, can't carry them from their doors to their trucks."
        )
    times = round(short["locations"])
    beyond = " beyond its max_products" * (max(terminal.max_products.values()) > 1)
    also = ", or follow another without a period's rest," if terminal.rest else ""
    return Infeasible(
        f"The terminal runs out of locations in {busy}. To get that far, a product would have to "
        f"share a location{beyond}{also} {'once' if times == 1 else f'{times} times'}."
    )
