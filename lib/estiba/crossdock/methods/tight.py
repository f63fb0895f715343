"""Solve a formulation, and read a plan in whole pallets off its variables."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from pulp import LpVariable

from estiba import solver
from estiba.crossdock.methods.arrays import Plan, Terminal
from estiba.crossdock.model import Formulation
from estiba.errors import Infeasible

# The tight relaxation leads HiGHS to good plans by itself, so its restarts, sub-searches and
# further cuts cost more than they save.
LEAN = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 100,
    "mip_pscost_minreliable": 0,
}


def optimise(m: Formulation, *, time_limit: float, **limits: Any) -> tuple[Plan, solver.Outcome]:
    """Solve with ``solver.solve``, and see to it that the pallets are whole.

    Once the yes-or-no variables are set, what is left is a network flow, which has a best solution
    in whole numbers. So the tight model leaves quantities continuous, and HiGHS branches less.
    Only an added rule can spoil that, and then the model is solved again with whole quantities.
    A route whose yes-or-no variable has been relaxed is left out of the plan.
    """
    outcome = solver.solve(m.lp, time_limit=time_limit, **limits)
    sides = [
        {route: x for route, x in moved.items() if used[route].cat == "Integer"}
        for moved, used in ((m.putaway, m.putaway_used), (m.picks, m.pick_used))
    ]
    flows = [x for side in sides for x in side.values()]
    if any(abs(x.value() - round(x.value())) > 1e-4 for x in flows):
        limits |= {"time_limit": max(time_limit - outcome.seconds, 1), "start": None}
        switches = [x for x in m.lp.variables() if x.cat == "Integer"]
        for x in flows:
            x.cat = "Integer"
        whole = None
        with _held(switches), suppress(Infeasible):
            whole = solver.solve(m.lp, **limits)
        if whole and solver.status_of(whole.objective, outcome.objective, 1e-7) == "optimal":
            outcome = replace(outcome, objective=whole.objective)
        else:
            outcome = solver.solve(m.lp, **limits)
    putaway, picks = (
        {route: pallets for route, x in side.items() if (pallets := round(x.value()))}
        for side in sides
    )
    return Plan(putaway, picks), outcome


def start_from(m: Formulation, terminal: Terminal, plan: Plan) -> dict[LpVariable, float]:
    """A plan as values for the variables, for a warm start."""
    kept = terminal.inventory(plan)
    taken = terminal.assignments(plan)
    values: list[tuple[dict[Any, LpVariable], dict[Any, int]]] = [
        (m.putaway, plan.putaway),
        (m.picks, plan.picks),
        (m.putaway_used, dict.fromkeys(plan.putaway, 1)),
        (m.pick_used, dict.fromkeys(plan.picks, 1)),
        (m.inventory, kept),
        (m.assigned, {(t, a, p): 1 for (t, a), p in taken.items()}),
    ]
    return {x: known.get(key, 0) for family, known in values for key, x in family.items()}


@contextmanager
def _held(variables: list[LpVariable]) -> Iterator[None]:
    """Hold variables at their present values."""
    bounds = [(x.lowBound, x.upBound) for x in variables]
    for x in variables:
        x.bounds(x.value(), x.value())
    try:
        yield
    finally:
        for x, (low, up) in zip(variables, bounds, strict=True):
            x.bounds(low, up)
