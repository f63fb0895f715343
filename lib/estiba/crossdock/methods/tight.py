"""Solve a formulation, and read a plan in whole pallets off its variables."""

from collections.abc import Callable
from typing import Any

from estiba.core.clock import finishing
from estiba.core.pulp_io import check_size
from estiba.core.run import Run
from estiba.core.status import Outcome
from estiba.crossdock import model
from estiba.crossdock.methods.arrays import Numbering
from estiba.crossdock.methods.baselines.start import best_rule
from estiba.crossdock.methods.bound.door_to_door import door_to_door
from estiba.crossdock.methods.terminal import Plan, Terminal
from estiba.crossdock.model import Formulation
from estiba.errors import DataError

MAX_PALLETS = 10_000_000  # far beyond this, HiGHS can't tell one pallet from none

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


def solve(terminal: Terminal, run: Run) -> tuple[Plan, float | None]:
    """The best plan and a bound. If time runs out first, the plan is the better rule's."""
    plan, bound = best_rule(terminal, run), None
    try:
        m = formulate(terminal, run.require_time)
        plan, outcome = optimise(m, run, **settings(m, terminal, plan))
        bound = outcome.bound
    except (TimeoutError, KeyboardInterrupt):
        if plan is None or not run.over:
            raise
    return plan, raised(terminal, plan, bound, run)


def raised(terminal: Terminal, plan: Plan, bound: float | None, run: Run) -> float | None:
    """A solver's bound, or the door-to-door one if the solver stopped short of that."""
    if not terminal.products or run.closed(terminal.cost(plan), bound):
        return bound
    return max(bound or 0, door_to_door(Numbering(terminal).loads, run).bound)


def formulate(terminal: Terminal, tick: Callable[[], None] = lambda: None) -> Formulation:
    """The tight model, unless it is too large."""
    require_size(terminal)
    return model.formulate(terminal, tick)


def require_size(terminal: Terminal) -> None:
    """Refuse what HiGHS can't take, before any memory is spent on it."""
    check_size(terminal.variables, 'use method="search"')
    if terminal.largest_load > MAX_PALLETS:
        raise DataError(
            f"One quantity is {terminal.largest_load:,}, and the solver is reliable up to "
            f'{MAX_PALLETS:,}. Count in larger units, such as thousands, or use method="search".'
        )


def settings(m: Formulation, terminal: Terminal, start: Plan | None) -> dict[str, Any]:
    """How to solve the tight model: with ``LEAN``, and from a known plan if there is one."""
    if start is None:
        return {"options": LEAN}
    kept = terminal.inventory(start)
    values: list[tuple[dict[Any, Any], dict[Any, int]]] = [
        (m.putaway, start.putaway),
        (m.picks, start.picks),
        (m.putaway_used, dict.fromkeys(start.putaway, 1)),
        (m.pick_used, dict.fromkeys(start.picks, 1)),
        (m.inventory, kept),
        (m.assigned, dict.fromkeys([*kept, *((t, a, p) for t, _, a, p in start.putaway)], 1)),
    ]
    known = {x: given.get(key, 0) for family, given in values for key, x in family.items()}
    return {"options": LEAN, "start": known}


def optimise(m: Formulation, run: Run, **how: Any) -> tuple[Plan, Outcome]:
    """Solve, and see to it that the pallets are whole.

    Once the yes-or-no variables are set, what is left is a network flow, which has a best solution
    in whole numbers. So the tight model leaves quantities continuous, and HiGHS branches less. If
    they come out in fractions, as shared room or an added rule can make them, it solves again.
    """
    outcome = run.solve(m.lp, **how)
    flows = [*m.putaway.values(), *m.picks.values()]
    if any(abs(x.value() - round(x.value())) > 1e-4 for x in flows):
        found = {x: x.value() for x in m.lp.variables() if x.cat == "Integer"}
        for x in flows:
            x.cat = "Integer"
        with finishing(), Run.start(max(run.left, 0.5), run.gap, run.seed) as again:
            outcome = again.solve(m.lp, start=found, options=how.get("options"))
    putaway, picks = (
        {route: pallets for route, x in moved.items() if (pallets := round(x.value()))}
        for moved in (m.putaway, m.picks)
    )
    return Plan(putaway, picks), outcome
