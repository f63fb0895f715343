"""Inequalities that raise the relaxation's bound. The symbols are those of ``model.py``.

Under our rules no plan breaks them, once its idle flags are set to 0. They need not hold under
other rules, so a reader's own model gets none of them.
"""

from collections import defaultdict
from collections.abc import Mapping
from math import ceil

import pulp

from estiba.crossdock.methods.terminal import Cell, Terminal
from estiba.crossdock.model import Data, Rows, Variables, add, grouped

PREFIX = "cut_"
"""How the name of every cut begins."""


def add_cuts(
    lp: pulp.LpProblem, terminal: Terminal, data: Data, variables: Mapping[str, Variables]
) -> None:
    """Add all four families to a model that ``formulate`` made from pruned ``data``."""
    cuts = _Cuts(terminal, data, variables)
    add(lp, f"{PREFIX}count_locations", cuts.count_locations())
    add(lp, f"{PREFIX}count_routes", cuts.count_routes())
    add(lp, f"{PREFIX}need_a_source", cuts.need_a_source())
    add(lp, f"{PREFIX}match_crossings", cuts.match_crossings())


class _Cuts:
    def __init__(self, terminal: Terminal, data: Data, variables: Mapping[str, Variables]) -> None:
        self.terminal = terminal
        self.data = data
        self.x = variables["putaway"]
        self.y = variables["picks"]
        self.u = variables["putaway_used"]
        self.v = variables["pick_used"]
        self.w = variables["inventory"]
        self.z = variables["assigned"]
        self.into = _routes_by_cell(self.x, self.u, data.most_putaway)
        self.out_of = _routes_by_cell(self.y, self.v, data.most_picked)

    def count_locations(self) -> Rows:
        """Σ_l z[t,l,p] ≥ ⌈stock[t,p] / largest capacity⌉: 49 pallets take 3 of 20, not 2.45."""
        largest = max((self.terminal.capacity[place] for place in self.data.storage), default=0)
        for (t, p), places in grouped(self.w, leave_out=1).items():
            needed = ceil(self.terminal.on_hand[t, p] / largest)
            yield pulp.lpSum(self.z[t, place, p] for place in places) >= needed

    def count_routes(self) -> Rows:
        """Σ_l M u ≥ load, by mixed-integer rounding: 25 pallets take 2 routes of 20, not 1.25."""
        data = self.data
        for loads, big_m, used in (
            (data.arrivals, data.most_putaway, self.u),
            (data.departures, data.most_picked, self.v),
        ):
            for (t, d, p), most_to in grouped(big_m, leave_out=2).items():
                pallets = loads[t, d, p]
                for size in sorted(set(most_to.values())):
                    if rest := pallets % size:
                        trips = (
                            (most // size + min(most % size / rest, 1)) * used[t, d, place, p]
                            for place, most in most_to.items()
                        )
                        yield pulp.lpSum(trips) >= ceil(pallets / size)

    def need_a_source(self) -> Rows:
        """z[t] and v[t,d] are at most z[t-1] + Σ_e u[t,e], and v[t,d] ≤ z[t-1] + z[t]."""
        for cell, assigned in self.z.items():
            _, kept = self._before(cell)
            there = kept + pulp.lpSum(used for _, used, _ in self.into[cell])
            yield assigned <= there
            for _, used, _ in self.out_of[cell]:
                yield used <= there
                yield used <= kept + assigned

    def match_crossings(self) -> Rows:
        """y[t,d] ≤ w[t-1] + Σ_e min(M[d], M[e]) u[t,e], and likewise x against w[t] and v."""
        for cell in self.z:
            into = self.into[cell]
            out_of = self.out_of[cell]
            if not (into and out_of):
                continue
            before, _ = self._before(cell)
            for near, far, stock in ((out_of, into, before), (into, out_of, self.w.get(cell, 0))):
                for pallets, _, most in near:
                    crossing = (min(most, other) * used for _, used, other in far)
                    yield pallets <= stock + pulp.lpSum(crossing)

    def _before(self, cell: Cell) -> tuple[pulp.LpVariable | int, pulp.LpVariable | int]:
        """The w and the z of the period before, which are numbers at the start."""
        period, location, product = cell
        before = self.terminal.before[period]
        last = (before, location, product)
        if last in self.w:
            return self.w[last], self.z[last]
        opening = self.data.opening.get((location, product), 0) if before is None else 0
        return opening, min(opening, 1)


def _routes_by_cell(
    moved: Variables, used: Variables, most: dict[tuple, int]
) -> defaultdict[Cell, list[tuple[pulp.LpVariable, pulp.LpVariable, int]]]:
    """For each cell, its routes on one side, as (pallets, used, big-M)."""
    routes = defaultdict(list)
    for route, pallets in moved.items():
        period, _, location, product = route
        routes[period, location, product].append((pallets, used[route], most[route]))
    return routes
