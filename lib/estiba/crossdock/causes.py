"""Why a terminal has no plan, in its own terms."""

import sys
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from math import ceil

import pulp

from estiba.core.elastic import must_give
from estiba.core.run import Run
from estiba.crossdock.methods.exact import tight
from estiba.crossdock.methods.exact.data import pruned
from estiba.crossdock.methods.terminal import Name, Terminal
from estiba.errors import Infeasible

_AT_ONCE = ("one_product_", "max_products_")  # the families that limit products in one period


def rule_out(terminal: Terminal) -> None:
    """Raise ``Infeasible`` where counting alone shows that there is no plan."""
    _count_stock(terminal)
    _count_routes(terminal)


def explain(terminal: Terminal, run: Run) -> Infeasible:
    """The cause, once a solver has found that there is no plan and counting has not.

    Bisection finds the first period that no plan gets through. An elastic model, in which products
    may share a location, then shows how many locations are missing.
    """
    works = 0
    fails = len(terminal.periods)
    times = 0
    with suppress(TimeoutError):
        while fails - works > 1:
            middle = (works + fails) // 2
            try:
                run.solve(_any_plan(terminal.until(middle), run))
                works = middle
            except Infeasible:
                fails = middle
        times = _times_shared(terminal.until(fails), run)

    period = terminal.periods[fails - 1]
    came = sum(terminal.trucks[period].inbound.values())
    went = sum(terminal.trucks[period].outbound.values())
    busy = f"period {period}, with {came} pallets in and {went} out"
    if not times and run.over:
        return Infeasible(f"No plan gets through {busy}. Raise time_limit to learn why.")
    if not times:
        return Infeasible(
            f"No plan gets through {busy}: the routes in the distances table, each limited by its "
            "location's capacity, can't carry them from their doors to their trucks."
        )
    beyond = " beyond its max_products" if max(terminal.max_products.values()) > 1 else ""
    also = ", or follow another without a period's rest," if terminal.rest else ""
    return Infeasible(
        f"The terminal runs out of locations in {busy}. To get that far, a product would have to "
        f"share a location{beyond}{also} {'once' if times == 1 else f'{times} times'}."
    )


def _count_stock(terminal: Terminal) -> None:
    sizes = [terminal.capacity[location] for location in terminal.storage]
    room = sum(sizes)
    largest = max(sizes, default=0)
    places = sum(terminal.max_products[location] for location in terminal.storage)
    for period in terminal.periods:
        closing = {product: terminal.on_hand[period, product] for product in terminal.products}
        stock = {product: left for product, left in closing.items() if left}
        for product, left in stock.items():
            if left < 0:
                ships = terminal.leaving[period, product]
                raise Infeasible(
                    f"The trucks don't add up: period {period} ships {ships} of {product}, "
                    f"but only {ships + left} have arrived and not yet left."
                )
        if (total := sum(stock.values())) > room:
            raise Infeasible(
                f"Storage overflows: period {period} closes with {total} pallets in stock, "
                f"and the storage locations hold {room} in all."
            )
        needs = {product: ceil(left / largest) for product, left in stock.items()}
        if sum(needs.values()) > places:
            listed = ", ".join(
                f"{needs[name]} for {left} of {name}" for name, left in stock.items()
            )
            shared = ", counting each max_products times" if places > len(sizes) else ""
            raise Infeasible(
                f"The terminal runs out of locations in period {period}. Its closing stock takes "
                f"at least {sum(needs.values())} ({listed}), and there are {places}{shared}."
            )


def _count_routes(terminal: Terminal) -> None:
    reach: Counter[Name] = Counter()
    for door, location in terminal.metres:
        reach[door] += terminal.capacity[location]
    for loads in (terminal.arrivals, terminal.departures):
        for (period, door, product), pallets in loads.items():
            if pallets > reach[door]:
                raise Infeasible(
                    f"Door {door} must move {pallets} of {product} in period {period}, but the "
                    f"locations that it has routes to can take {reach[door]} in all."
                )


def _any_plan(terminal: Terminal, run: Run) -> pulp.LpProblem:
    """The tight model with no objective, ready for its limits on products to stretch.

    Products that are made to share a location for one each get all its room, so that only
    locations can be short. The pruned big-Ms still keep each product within the capacity.
    """
    room = {
        location: sys.maxsize if terminal.max_products[location] == 1 else capacity
        for location, capacity in terminal.capacity.items()
    }
    lp = run.problem("crossdock")
    tight.formulate(terminal, lp, replace(pruned(terminal, run), capacity=room))
    lp.setObjective(pulp.lpSum([]))
    return lp


def _times_shared(terminal: Terminal, run: Run) -> int:
    """How often a location must take a product too many. 0 if that would not give a plan."""
    lp = _any_plan(terminal, run)
    at_once = [row.name for row in lp.constraints() if row.name.startswith(_AT_ONCE)]
    # Under a rest, the changeover's limits imply those, and count each product too many once.
    in_turn = [
        row.name
        for row in lp.constraints()
        if row.name.startswith("changeover_") and row.sense == pulp.LpConstraintLE
    ]
    limits = dict.fromkeys(in_turn if terminal.rest else at_once, "locations")
    short = must_give(lp, limits, time_limit=run.left, ignore=at_once if terminal.rest else ())
    return round(short.get("locations", 0))
