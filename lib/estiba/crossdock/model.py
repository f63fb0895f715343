"""The tight formulation.

For period t, door d, location l and product p (in code, a location is ``a``, as in the paper):

    x[t,d,l,p]  pallets put away from d to l        u[t,d,l,p]  1 if that route is used
    y[t,d,l,p]  pallets picked from l to d          v[t,d,l,p]  1 if that route is used
    w[t,l,p]    pallets at l when t closes          z[t,l,p]    1 if l is assigned to p

It admits the same plans as the paper's. It has only the variables that can be positive, each
bounded by what can really be there (written x̄, ȳ and w̄), and it adds the families in ``CUTS``.
Each family is a function that yields its constraints.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from math import ceil
from typing import Any, NamedTuple

from pulp import LpProblem, LpVariable, lpSum

from estiba.crossdock.methods.terminal import Cell, Load, Name, Route, Terminal

Rows = Iterator[Any]


class Arc(NamedTuple):
    """One route's variables, and the most that it can carry."""

    pallets: LpVariable
    used: LpVariable
    most: int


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
        self._into: dict[Cell, list[Arc]] = defaultdict(list)
        self._out_of: dict[Cell, list[Arc]] = defaultdict(list)
        self._serving: dict[tuple[int, Load], list[Arc]] = defaultdict(list)

    def _variable(self, letter: str, most: int | None, cat: str = "Continuous") -> LpVariable:
        return self.lp.add_variable(f"{letter}_{next(self._numbers)}", 0, most, cat)


def cost(m: Formulation, data: Terminal) -> Any:
    """Σ c[p] m[d,l] (u + v) + Σ h[l,p] w, with x + y for u + v if travel is paid by the pallet."""
    sides = ((m.putaway, m.putaway_used), (m.picks, m.pick_used))
    travel = (
        data.travel(r, 1) * (used if data.per_route else moved)[r]
        for moved, used in sides
        for r in moved
    )
    holding = (data.holding_cost.get((a, p), 0) * w for (_, a, p), w in m.inventory.items())
    return lpSum(travel) + lpSum(holding)


def serve_trucks(m: Formulation, data: Terminal) -> Rows:
    """Σ_l x[t,d,l,p] = arrivals[t,d,p], and Σ_l y[t,d,l,p] = departures[t,d,p]."""
    for arcs, quantity in _loads(m, data):
        yield _pallets(arcs) == quantity


def balance(m: Formulation, data: Terminal) -> Rows:
    """w[t-1,l,p] + Σ_d x[t,d,l,p] = Σ_d y[t,d,l,p] + w[t,l,p]."""
    for cell in m.assigned:
        came, went = _pallets(m._into[cell]), _pallets(m._out_of[cell])
        yield _before(m, data, cell)[0] + came - went - m.inventory.get(cell, 0) == 0


def pay_for_routes(m: Formulation, data: Terminal) -> Rows:
    """x ≤ x̄ u, and y ≤ ȳ v."""
    for arcs, _ in _loads(m, data):
        for arc in arcs:
            yield arc.pallets <= arc.most * arc.used


def assign(m: Formulation, data: Terminal) -> Rows:
    """u[t,d,l,p] ≤ z[t,l,p], and w[t,l,p] ≤ w̄ z[t,l,p]."""
    for cell, z in m.assigned.items():
        for arc in m._into[cell]:
            yield arc.used <= z
        if cell in m.inventory:
            yield m.inventory[cell] <= m.inventory[cell].upBound * z


def limit_products(m: Formulation, data: Terminal) -> Rows:
    """Σ_p z[t,l,p] ≤ max_products[l]. With a rest, Σ_p max(z[t-1,l,p], z[t,l,p]) instead."""
    claims = _by_location(m.assigned)
    claims |= _by_location({(None, a, p): 1 for a, p in data.opening})
    for (t, a), now in claims.items():
        then = claims.get((data.before.get(t), a), {}) if data.rest else {}
        if t is None or len(now | then) <= data.max_products[a]:
            continue
        counted = then | now
        for p in now:
            if p in then:
                counted[p] = m._variable("either", 1)
                yield counted[p] >= now[p]
                yield counted[p] >= then[p]
        yield lpSum(counted.values()) <= data.max_products[a], f"products_{next(m._numbers)}"


def share_room(m: Formulation, data: Terminal) -> Rows:
    """Σ_p w[t,l,p] ≤ capacity[l]. With one product to a location, w̄ already says so."""
    for (_, a), stock in _by_location(m.inventory).items():
        if data.max_products[a] > 1:
            yield lpSum(stock.values()) <= data.capacity[a]


def count_locations(m: Formulation, data: Terminal) -> Rows:
    """Σ_l z[t,l,p] ≥ ⌈stock[t,p] / largest capacity⌉: 49 pallets take 3 of 20, not 2.45."""
    largest = max((data.capacity[a] for a in data.storage), default=0)
    keepers = defaultdict(list)
    for t, a, p in m.inventory:
        keepers[t, p].append(m.assigned[t, a, p])
    for (t, p), assigned in keepers.items():
        yield lpSum(assigned) >= ceil(data.on_hand[t, p] / largest)


def count_routes(m: Formulation, data: Terminal) -> Rows:
    """The mixed-integer rounding of Σ_l x̄ u ≥ load: 25 pallets take 2 routes of 20, not 1.25."""
    for arcs, quantity in _loads(m, data):
        for size in sorted({arc.most for arc in arcs}):
            if rest := quantity % size:
                trips = ((r.most // size + min(r.most % size / rest, 1)) * r.used for r in arcs)
                yield lpSum(trips) >= ceil(quantity / size)


def need_a_source(m: Formulation, data: Terminal) -> Rows:
    """z[t] and v[t,d] are at most z[t-1] + Σ_e u[t,e], and v[t,d] ≤ z[t-1] + z[t]."""
    for cell, z in m.assigned.items():
        kept = _before(m, data, cell)[1]
        there = kept + lpSum(arc.used for arc in m._into[cell])
        yield z <= there
        for arc in m._out_of[cell]:
            yield arc.used <= there
            yield arc.used <= kept + z


def match_crossings(m: Formulation, data: Terminal) -> Rows:
    """y[t,d] ≤ w[t-1] + Σ_e min(ȳ[d], x̄[e]) u[t,e], and likewise x against w[t] and v."""
    for cell in m.assigned:
        into, out_of = m._into[cell], m._out_of[cell]
        before, after = _before(m, data, cell)[0], m.inventory.get(cell, 0)
        for near, far, stock in ((out_of, into, before), (into, out_of, after)):
            for arc in near if far else ():
                yield arc.pallets <= stock + lpSum(min(arc.most, o.most) * o.used for o in far)


RULES = (serve_trucks, balance, pay_for_routes, assign, limit_products, share_room)
CUTS = (count_locations, count_routes, need_a_source, match_crossings)  # no real plan breaks these


def formulate(data: Terminal, tick: Callable[[], None] = lambda: None) -> Formulation:
    """The whole model. ``tick`` is called often, so that it can give up at a deadline."""
    m = Formulation(LpProblem("crossdock"))
    for t in data.periods:
        for p in data.products:
            if data.on_hand[t, p] or data.leaving[t, p]:
                tick()
                _add_variables(m, data, t, p)
    m.lp += cost(m, data)
    for family in RULES + CUTS:
        for row in family(m, data):
            tick()
            m.lp += row
    return m


def _add_variables(m: Formulation, data: Terminal, t: Name, p: Name) -> None:
    """Those of one period and product that can be positive, each with its smallest true bound."""
    inbound, outbound = (
        [(d, q) for (d, what), q in side.items() if what == p] for side in data.trucks[t]
    )
    sides = ((m.putaway, m.putaway_used, m._into), (m.picks, m.pick_used, m._out_of))

    def open_route(side: int, d: Name, a: Name, most: int) -> None:
        if most and (d, a) in data.metres:
            arc = Arc(m._variable("xy"[side], most), m._variable("uv"[side], 1, "Integer"), most)
            moved, used, arcs = sides[side]
            moved[t, d, a, p], used[t, d, a, p] = arc.pallets, arc.used
            arcs[t, a, p].append(arc)
            m._serving[side, (t, d, p)].append(arc)

    storage = set(data.storage)
    for a, capacity in data.capacity.items():
        room = min(capacity, data.on_hand[t, p]) if a in storage else 0
        for d, quantity in inbound:
            open_route(0, d, a, min(quantity, capacity, room + data.leaving[t, p]))
        held = _before(m, data, (t, a, p))[0]
        there = int(getattr(held, "upBound", held)) + sum(arc.most for arc in m._into[t, a, p])
        if there:
            for d, quantity in outbound:
                open_route(1, d, a, min(quantity, capacity, there))
            m.assigned[t, a, p] = m._variable("z", 1, "Integer")
            if room:
                m.inventory[t, a, p] = m._variable("w", min(room, there))


def _before(m: Formulation, data: Terminal, cell: Cell) -> tuple[Any, Any]:
    """The w and the z of the period before, which are numbers at the start."""
    t, a, p = cell
    if (last := (data.before[t], a, p)) in m.inventory:
        return m.inventory[last], m.assigned[last]
    opening = data.opening.get((a, p), 0) if last[0] is None else 0
    return opening, min(opening, 1)


def _loads(m: Formulation, data: Terminal) -> Iterator[tuple[list[Arc], int]]:
    """The routes and the size of each arrival and each departure."""
    for side, loads in enumerate((data.arrivals, data.departures)):
        for load, quantity in loads.items():
            yield m._serving[side, load], quantity


def _by_location(family: dict[Cell, Any]) -> dict[tuple[Name, Name], dict[Name, Any]]:
    """A family of variables by period and location, and then by product."""
    grouped: dict[tuple[Name, Name], dict[Name, Any]] = {}
    for (t, a, p), variable in family.items():
        grouped.setdefault((t, a), {})[p] = variable
    return grouped


def _pallets(arcs: list[Arc]) -> Any:
    return lpSum(arc.pallets for arc in arcs)
