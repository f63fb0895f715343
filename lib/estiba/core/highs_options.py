"""The HiGHS options under which a proof still means what we say that it means."""

from collections.abc import Mapping

import highspy

Options = Mapping[str, bool | int | float | str]

_STATUS = highspy.HighsModelStatus

# The options that can end a solve early, by the status that HiGHS then gives.
LIMITS = {
    _STATUS.kTimeLimit: ("time_limit",),
    _STATUS.kIterationLimit: ("simplex_iteration_limit", "ipm_iteration_limit"),
    _STATUS.kSolutionLimit: (
        "mip_max_nodes",
        "mip_max_leaves",
        "mip_max_stall_nodes",
        "mip_max_improving_sols",
    ),
    _STATUS.kObjectiveTarget: ("objective_target",),
}

# These change how HiGHS searches, what it prints or when it stops, and never what a bound means.
SUPPORTED = frozenset(
    {
        *(name for names in LIMITS.values() for name in names),
        "mip_rel_gap",
        "mip_abs_gap",
        "presolve",
        "solver",
        "simplex_strategy",
        "random_seed",
        "threads",
        "parallel",
        "mip_detect_symmetry",
        "mip_allow_restart",
        "mip_allow_cut_separation_at_nodes",
        "mip_heuristic_effort",
        "mip_heuristic_run_feasibility_jump",
        "mip_heuristic_run_rens",
        "mip_heuristic_run_rins",
        "mip_heuristic_run_root_reduced_cost",
        "mip_heuristic_run_shifting",
        "mip_heuristic_run_zi_round",
        "mip_lp_age_limit",
        "mip_pool_age_limit",
        "mip_pool_soft_limit",
        "mip_pscost_minreliable",
        "output_flag",
        "log_to_console",
        "log_file",
    }
)
_EXACT_SOLVERS = ("choose", "simplex", "ipm")

# Values of the objective, which change sign with it. These and the gap change scale with it.
OBJECTIVE_VALUES = ("objective_bound", "objective_target")
IN_COST_UNITS = (*OBJECTIVE_VALUES, "mip_abs_gap")


def unsupported(options: Options) -> list[str]:
    """The options under which HiGHS's bound, or its word "infeasible", can't be relied on.

    >>> unsupported({"presolve": "off", "solver": "pdlp", "solve_relaxation": True})
    ['solver', 'solve_relaxation']
    """
    return [
        name
        for name, value in options.items()
        if name not in SUPPORTED or (name == "solver" and value not in _EXACT_SOLVERS)
    ]


def multiplied(options: Options, names: tuple[str, ...], factor: float) -> Options:
    """The options, with the numbers under ``names`` multiplied by ``factor``."""
    return {
        name: value * factor if name in names and not isinstance(value, str) else value
        for name, value in options.items()
    }


def limit_reached(status: highspy.HighsModelStatus, options: Options) -> str | None:
    """The name of the option that ended a solve with this status, if one of ``options`` did."""
    return " or ".join(name for name in LIMITS.get(status, ()) if name in options) or None
