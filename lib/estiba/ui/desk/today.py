"""What a plan is compared with: a template for today's plan, and the best simple rule."""

from importlib import import_module
from types import ModuleType
from typing import IO

import pandas as pd

from estiba.core.result import Result
from estiba.core.status import ROUNDING, number_text
from estiba.errors import Infeasible
from estiba.tables import Problem
from estiba.tables.write.template import write_blanks

RULE = "best_fit"
# For each case, its checker's tables, each with the problem's table that lists the work to do.
_PLANS: dict[str, dict[str, str | None]] = {
    "crossdock": {"PUTAWAY": "arrivals", "PICKS": "departures"},
    "network": {"ASSIGNMENTS": "demand"},
    "drivein": {"MOVES": None},
    "slotting": {"PLAN": "slots"},
    "docks": {"ASSIGNMENT": "deliveries"},
}


def write_template(problem: Problem, file: IO[bytes]) -> None:
    """Write a workbook that lists the problem's work, with blanks for what is decided today."""
    case = problem.schema.case
    sheets = []
    for name, listing in _PLANS[case].items():
        table = getattr(import_module(f"estiba.{case}.check"), name)
        table = table[problem.sourcing] if isinstance(table, dict) else table
        work = getattr(problem, listing) if listing else pd.DataFrame()
        rows = work.filter([column.name for column in table.columns])
        sheets.append((table, rows if "quantity" in rows else rows.drop_duplicates()))
    write_blanks(file, sheets, problem.schema)


def methods(case: ModuleType) -> list[str]:
    """The names of a case's methods."""
    return list(import_module(".solve", case.__name__).METHODS)


def against_the_rule(case: ModuleType, result: Result, seconds: float) -> str:
    """A sentence on how the plan compares with the best one-pass rule, if the case has one."""
    if RULE not in methods(case) or result.method == RULE:
        return ""
    rule = f"The best simple rule that we know, the method {RULE},"
    try:
        cost = case.solve(result.problem, RULE, time_limit=seconds).cost
    except (Infeasible, TimeoutError):
        return f"{rule} finds no plan here."
    saved = cost - result.cost
    if abs(saved) <= ROUNDING * abs(cost):
        return f"{rule} does as well as this plan."
    share = f" ({abs(saved) / cost:.1%})" if cost else ""
    verb = "saves" if saved > 0 else "adds"
    return f"{rule} costs {number_text(cost)}. This plan {verb} {number_text(abs(saved))}{share}."
