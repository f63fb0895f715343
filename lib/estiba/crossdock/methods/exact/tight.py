"""Our model at its tightest: pruned, with cuts, and started from a rule's plan."""

from typing import cast

import pulp

from estiba.core.memory import check_size
from estiba.core.pulp_io import Start
from estiba.core.run import Run
from estiba.crossdock import model
from estiba.crossdock.methods.arrays import Numbering
from estiba.crossdock.methods.baselines.start import best_rule
from estiba.crossdock.methods.bound.door_to_door import door_to_door
from estiba.crossdock.methods.exact.cuts import add_cuts
from estiba.crossdock.methods.exact.data import pruned
from estiba.crossdock.methods.exact.whole_pallets import solve_whole
from estiba.crossdock.methods.terminal import Plan, Terminal
from estiba.crossdock.model import Data, Variables
from estiba.errors import DataError

MAX_PALLETS = 10_000_000
"""The largest quantity that a model takes. Far beyond it, HiGHS can't tell one pallet from none."""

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
"""Options for HiGHS. The tight relaxation leads it to good plans by itself, so its restarts,
sub-searches and further cuts cost more than they save."""


def solve(terminal: Terminal, run: Run) -> tuple[Plan, float | None]:
    """The best plan and a bound. If time runs out first, the plan is the best rule's."""
    require_size(terminal, terminal.variables)
    plan = best_rule(terminal, run)
    bound = None
    try:
        lp = run.problem("crossdock")
        variables = formulate(terminal, lp, pruned(terminal, run))
        start = as_start(terminal, variables, plan)
        plan, outcome = solve_whole(lp, variables, run, start=start, options=LEAN)
        bound = outcome.bound
    except (TimeoutError, KeyboardInterrupt):
        if plan is None or not run.over:
            raise
    return plan, raised(terminal, plan, bound, run)


def formulate(terminal: Terminal, lp: pulp.LpProblem, data: Data) -> dict[str, Variables]:
    """The model of ``model.py`` on pruned ``data``, with cuts and with continuous quantities."""
    variables = cast(dict[str, Variables], model.formulate(lp, data))
    for name in ("putaway", "picks", "inventory"):
        for pallets in variables[name].values():
            pallets.cat = pulp.LpContinuous
    add_cuts(lp, terminal, data, variables)
    return variables


def raised(terminal: Terminal, plan: Plan, bound: float | None, run: Run) -> float | None:
    """A solver's bound, or the door-to-door one if the solver stopped short of that."""
    if not terminal.products or run.closed(terminal.cost(plan), bound):
        return bound
    return max(bound or 0, door_to_door(Numbering(terminal).loads, run).bound)


def require_size(terminal: Terminal, variables: int) -> None:
    """Refuse a model with about so many variables if HiGHS can't take it, before it is built."""
    check_size(variables, 'use method="search"')
    if terminal.largest_load > MAX_PALLETS:
        raise DataError(
            f"One quantity is {terminal.largest_load:,}, and the solver is reliable up to "
            f'{MAX_PALLETS:,}. Count in larger units, such as thousands, or use method="search".'
        )


def as_start(
    terminal: Terminal, variables: dict[str, Variables], plan: Plan | None
) -> Start | None:
    """A known plan as values for the variables."""
    if plan is None:
        return None
    kept = terminal.inventory(plan)
    received = [(period, location, product) for period, _, location, product in plan.putaway]
    values: dict[str, dict] = {
        "putaway": plan.putaway,
        "picks": plan.picks,
        "putaway_used": dict.fromkeys(plan.putaway, 1),
        "pick_used": dict.fromkeys(plan.picks, 1),
        "inventory": kept,
        "assigned": dict.fromkeys([*kept, *received], 1),
    }
    return {
        variable: known.get(key, 0)
        for name, known in values.items()
        for key, variable in variables[name].items()
    }
