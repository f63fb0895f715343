"""The tight formulation.

For period t, door d, location l and product p (in code, a location is ``a``, as in the paper):

    x[t,d,l,p]  pallets put away from d to l        u[t,d,l,p]  1 if that route is used
    y[t,d,l,p]  pallets picked from l to d          v[t,d,l,p]  1 if that route is used
    w[t,l,p]    pallets at l when t closes          z[t,l,p]    1 if l is assigned to p

It admits the same plans as the paper's. It differs in having only the variables that can be
positive, in bounding each by what can really be there, and in the inequalities of ``_tighten``.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from math import ceil
from typing import Any, NamedTuple

from pulp import LpProblem, LpVariable, lpSum

from estiba.crossdock.methods.arrays import Cell, Load, Name, Route, Terminal

Allowed = Callable[[Name, Name, Name], bool]  # of a period, a location and a product


@dataclass
class Formulation:
    """A PuLP problem and its variables. A key that is missing stands for a variable fixed at 0.

    Attributes:
        putaway, picks: Pallets moved, by (period, door, location, product).
        putaway_used, pick_used: 1 if that route is used, by the same key.
        inventory: Closing stock, by (period, location, product).
        assigned: 1 if the location receives or keeps the product, by the same key.
    """

    lp: LpProblem
    putaway: dict[Route, LpVariable] = field(default_factory=dict)
    picks: dict[Route, LpVariable] = field(default_factory=dict)
    putaway_used: dict[Route, LpVariable] = field(default_factory=dict)
    pick_used: dict[Route, LpVariable] = field(default_factory=dict)
    inventory: dict[Cell, LpVariable] = field(default_factory=dict)
    assigned: dict[Cell, LpVariable] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._numbers = count()

    def _variable(self, letter: str, most: int | None, cat: str = "Continuous") -> LpVariable:
        return self.lp.add_variable(f"{letter}_{next(self._numbers)}", 0, most, cat)

    def _minimise_cost(self, terminal: Terminal) -> None:
        sides = ((self.putaway, self.putaway_used), (self.picks, self.pick_used))
        travel = (terminal.travel(r, moved[r], used[r]) for moved, used in sides for r in moved)
        holding = (
            terminal.holding_cost.get((a, p), 0) * w for (_, a, p), w in self.inventory.items()
        )
        self.lp += lpSum(travel) + lpSum(holding)


class Arc(NamedTuple):
    """One route's variables, and the most that it can carry."""

    pallets: LpVariable
    used: LpVariable
    most: int


def formulate(
    terminal: Terminal,
    may_receive: Allowed = lambda *_: True,
    may_keep: Allowed = lambda *_: True,
) -> Formulation:
    """The model, or the part of it that ``may_receive`` and ``may_keep`` leave open."""
    m = Formulation(LpProblem("crossdock"))
    lp, w, z, storage = m.lp, m.inventory, m.assigned, set(terminal.storage)
    opening = {(None, a, p): quantity for (a, p), quantity in terminal.opening.items()}
    into: dict[Cell, list[Arc]] = defaultdict(list)
    out_of: dict[Cell, list[Arc]] = defaultdict(list)
    serving: dict[tuple[str, Load], list[Arc]] = defaultdict(list)

    def open_route(side: str, route: Route, most: int) -> Arc:
        """A route carries pallets only if it is used."""
        t, d, _, p = route
        arc = Arc(m._variable(side, most), m._variable(f"{side}_used", 1, "Integer"), most)
        lp.addConstraint(arc.pallets <= most * arc.used)
        serving[side, (t, d, p)].append(arc)
        return arc

    for t, p, inbound, outbound in _traffic(terminal):
        for a, capacity in terminal.capacity.items():
            cell, last = (t, a, p), (terminal.before[t], a, p)
            held = w[last].upBound if last in w else opening.get(last, 0)
            room = min(capacity, terminal.on_hand[t, p]) if a in storage and may_keep(*cell) else 0

            for d, quantity in inbound if inbound and may_receive(*cell) else ():
                most = min(quantity, capacity, room + terminal.leaving[t, p])
                if most and (d, a) in terminal.metres:
                    into[cell].append(arc := open_route("x", (t, d, a, p), most))
                    m.putaway[t, d, a, p], m.putaway_used[t, d, a, p] = arc[:2]
            there = int(held) + sum(arc.most for arc in into.get(cell, ()))
            if not there:
                continue
            for d, quantity in outbound:
                if (d, a) in terminal.metres:
                    most = min(quantity, capacity, there)
                    out_of[cell].append(arc := open_route("y", (t, d, a, p), most))
                    m.picks[t, d, a, p], m.pick_used[t, d, a, p] = arc[:2]

            # A location receives or keeps a product only if it is assigned to it.
            z[cell] = m._variable("z", 1, "Integer")
            for arc in into[cell]:
                lp += arc.used <= z[cell]
            if room:
                w[cell] = m._variable("w", min(room, there))
                lp += w[cell] <= min(room, there) * z[cell]

            # What was there, plus what came, is what left plus what stays.
            before = w.get(last, opening.get(last, 0))
            lp += before + _pallets(into[cell]) == _pallets(out_of[cell]) + w.get(cell, 0)

            kept = z[last] if last in w else int(last in opening)
            _tighten(lp, into[cell], out_of[cell], before, w.get(cell, 0), kept, z[cell])

    # Every truck is unloaded, and every truck is loaded.
    for side, loads in (("x", terminal.arrivals), ("y", terminal.departures)):
        for load, quantity in loads.items():
            lp += _pallets(serving[side, load]) == quantity
            _count_routes(lp, serving[side, load], quantity)

    _share_locations(m, terminal)
    m._minimise_cost(terminal)
    return m


def _share_locations(m: Formulation, terminal: Terminal) -> None:
    """One product to a location in a period, and a rest between products if one is asked for."""
    claims: dict[tuple[Name, Name], dict[Name, Any]] = defaultdict(dict)
    keepers = defaultdict(list)
    for (t, a, p), z in m.assigned.items():
        claims[t, a][p] = z
        if (t, a, p) in m.inventory:
            keepers[t, p].append(z)
    first = {(None, a): {p: 1} for a, p in terminal.previous.items()}
    for i, ((t, a), now) in enumerate(claims.items()):
        if len(now) > 1:
            m.lp += lpSum(now.values()) <= 1, f"one_product_{i}"
        then = first.get((terminal.before[t], a)) or claims.get((terminal.before[t], a), {})
        for j, (p, z) in enumerate(now.items() if terminal.rest else ()):
            if others := [was for other, was in then.items() if other != p]:
                m.lp += z + lpSum(others) <= 1, f"rest_{i}_{j}"

    # A valid inequality: 49 pallets in locations of 20 take three of them, not 2.45.
    largest = max((terminal.capacity[a] for a in terminal.storage), default=0)
    for (t, p), assigned in keepers.items():
        m.lp += lpSum(assigned) >= ceil(terminal.on_hand[t, p] / largest)


def _count_routes(lp: LpProblem, arcs: list[Arc], quantity: int) -> None:
    """A valid inequality: 25 pallets by routes of 20 take two of them, not 1.25.

    It is the mixed-integer rounding of sum(most * used) >= quantity.
    """
    for size in sorted({arc.most for arc in arcs}):
        if rest := quantity % size:
            trips = ((arc.most // size + min(arc.most % size / rest, 1)) * arc.used for arc in arcs)
            lp += lpSum(trips) >= ceil(quantity / size)


def _tighten(
    lp: LpProblem, into: list[Arc], out_of: list[Arc], before: Any, after: Any, kept: Any, z: Any
) -> None:
    """Inequalities for one location, product and period, which only fractional plans break."""
    # Nothing is there, to keep or to pick, unless it was kept from before or a route brings it.
    there = kept + lpSum(arc.used for arc in into)
    lp += z <= there
    for arc in out_of:
        lp += arc.used <= there
        lp += arc.used <= kept + z
    # Door-to-door flow: what a route carries beyond the stock must match a route on the far side.
    for near, far, stock in ((out_of, into, before), (into, out_of, after)):
        for arc in near if far else ():
            lp += arc.pallets <= stock + lpSum(min(arc.most, o.most) * o.used for o in far)


def _pallets(arcs: list[Arc]) -> Any:
    return lpSum(arc.pallets for arc in arcs)


def _traffic(terminal: Terminal) -> Iterator[tuple[Name, Name, list[Any], list[Any]]]:
    """Each period and product in order, with its (door, pallets) in and out."""
    for t, sides in terminal.trucks.items():
        for p in terminal.products:
            if terminal.on_hand[t, p] or terminal.leaving[t, p]:
                inbound, outbound = ([(d, q) for d, what, q in side if what == p] for side in sides)
                yield t, p, inbound, outbound
