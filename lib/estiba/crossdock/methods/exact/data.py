"""The model's ``Data``: pruned under our rules, or complete for a reader who may change them."""

from collections import Counter
from dataclasses import fields, replace

from estiba import tables
from estiba.core.run import Run
from estiba.crossdock.methods.terminal import Cell, Load, Name, Route, Terminal, totals
from estiba.crossdock.model import Data
from estiba.crossdock.problem import Problem


def bare(terminal: Terminal) -> Data:
    """The terminal as ``Data``, with no routes or cells yet."""
    shared = {field.name: getattr(terminal, field.name) for field in fields(terminal)}
    return Data(**shared, most_putaway={}, most_picked={}, most_kept={})


def complete(problem: Problem, terminal: Terminal) -> Data:
    """Every route of every load, and every cell, with big-Ms that hold whichever rule is deleted.

    The limits are the problem's own, since a reader's rule may use them in any way.
    """
    entered: Counter[Name] = Counter()
    for (_, product), pallets in terminal.opening.items():
        entered[product] += pallets
    most_kept = {}
    for period in terminal.periods:
        for product in terminal.products:
            entered[product] += terminal.arriving[period, product]
            for location in terminal.capacity:
                most_kept[period, location, product] = entered[product]
    places = tables.filled(problem, "locations")
    return replace(
        bare(terminal),
        capacity=totals(places, "location", value="capacity"),
        max_products=totals(places, "location", value="max_products"),
        most_putaway=_every_route(terminal, terminal.arrivals),
        most_picked=_every_route(terminal, terminal.departures),
        most_kept=most_kept,
    )


def pruned(terminal: Terminal, run: Run | None = None) -> Data:
    """Only the routes and cells that a plan can use, each with the smallest big-M that is true."""
    data = bare(terminal)
    storage = set(terminal.storage)
    for period in terminal.periods:
        for product in terminal.products:
            if run:
                run.require_time()
            if terminal.on_hand[period, product] or terminal.leaving[period, product]:
                _add_cells(data, terminal, storage, period, product)
    return data


def _every_route(terminal: Terminal, loads: dict[Load, int]) -> dict[Route, int]:
    return {
        (period, door, location, product): pallets
        for (period, door, product), pallets in loads.items()
        for location in terminal.capacity
        if (door, location) in terminal.metres
    }


def _add_cells(
    data: Data, terminal: Terminal, storage: set[Name], period: Name, product: Name
) -> None:
    """Add one product's routes and cells in one period. Those of the period before are there."""
    trucks = terminal.trucks[period]
    inbound = {door: size for (door, what), size in trucks.inbound.items() if what == product}
    outbound = {door: size for (door, what), size in trucks.outbound.items() if what == product}
    leaving = terminal.leaving[period, product]
    for location, capacity in terminal.capacity.items():
        cell = (period, location, product)
        room = min(capacity, terminal.on_hand[period, product]) if location in storage else 0
        there = _most_before(data, terminal, cell)
        for door, size in inbound.items():
            if (door, location) in terminal.metres and (
                most := min(size, capacity, room + leaving)
            ):
                data.most_putaway[period, door, location, product] = most
                there += most
        if not there:
            continue
        for door, size in outbound.items():
            if (door, location) in terminal.metres:
                data.most_picked[period, door, location, product] = min(size, capacity, there)
        data.most_kept[cell] = min(room, there)


def _most_before(data: Data, terminal: Terminal, cell: Cell) -> int:
    """The most that a location can hold of a product when a period opens."""
    period, location, product = cell
    before = terminal.before[period]
    if before is None:
        return terminal.opening.get((location, product), 0)
    return data.most_kept.get((before, location, product), 0)
