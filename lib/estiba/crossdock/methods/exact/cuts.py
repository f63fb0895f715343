"""Inequalities that raise the relaxation's bound. The symbols are those of ``model.py``.

Under our rules no plan breaks them, once its idle flags are set to 0. They need not hold under
other rules, so a reader's own model gets none of them.
"""

from collections.abc import Mapping
from math import ceil

import pulp

from estiba.crossdock.methods.terminal import Terminal
from estiba.crossdock.model import Data, Rows, Variables, add, grouped

PREFIX = "cut_"
"""How the name of every cut begins."""


def add_cuts(
    lp: pulp.LpProblem, terminal: Terminal, data: Data, variables: Mapping[str, Variables]
) -> None:
    """Add all three families to a model that ``formulate`` made from pruned ``data``."""
    u = variables["putaway_used"]
    v = variables["pick_used"]
    w = variables["inventory"]
    z = variables["assigned"]
    add(lp, f"{PREFIX}count_locations", _count_locations(terminal, w, z))
    add(lp, f"{PREFIX}count_putaway", _count_routes(data.arrivals, data.most_putaway, u))
    add(lp, f"{PREFIX}count_picks", _count_routes(data.departures, data.most_picked, v))
    add(lp, f"{PREFIX}need_a_source", _need_a_source(terminal, u, v, w, z))


def _count_locations(terminal: Terminal, w: Variables, z: Variables) -> Rows:
    """Σ_l z[t,l,p] ≥ ⌈stock[t,p] / largest capacity⌉: 49 pallets take 3 of 20, not 2.45."""
    largest = max((terminal.capacity[loc] for loc in terminal.storage), default=0)
    for (t, p), keepers in grouped(w, leave_out=1).items():
        yield pulp.lpSum(z[t, loc, p] for loc in keepers) >= ceil(terminal.on_hand[t, p] / largest)


def _count_routes(loads: dict[tuple, int], big_m: dict[tuple, int], used: Variables) -> Rows:
    """Σ_l M u ≥ load, by mixed-integer rounding: 25 pallets take 2 routes of 20, not 1.25."""
    for (t, d, p), most_at in grouped(big_m, leave_out=2).items():
        pallets = loads[t, d, p]
        for size in sorted(set(most_at.values())):
            if rest := pallets % size:
                trips = (
                    (most // size + min(most % size / rest, 1)) * used[t, d, loc, p]
                    for loc, most in most_at.items()
                )
                yield pulp.lpSum(trips) >= ceil(pallets / size)


def _need_a_source(
    terminal: Terminal, u: Variables, v: Variables, w: Variables, z: Variables
) -> Rows:
    """z[t] and v[t,d] are at most z[t-1] + Σ_e u[t,e], and v[t,d] ≤ z[t-1] + z[t]."""
    into = grouped(u, leave_out=1)
    out_of = grouped(v, leave_out=1)
    for (t, loc, p), assigned in z.items():
        before = terminal.before[t]
        opens_with_stock = before is None and (loc, p) in terminal.opening
        kept = z[before, loc, p] if (before, loc, p) in w else int(opens_with_stock)
        there = kept + pulp.lpSum(into[t, loc, p].values())
        yield assigned <= there
        for used in out_of[t, loc, p].values():
            yield used <= there
            yield used <= kept + assigned
