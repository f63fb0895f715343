"""The plan that the other methods start from."""

from contextlib import suppress
from dataclasses import replace

from estiba.core.run import Run
from estiba.crossdock.methods.baselines.best_fit import best_fit
from estiba.crossdock.methods.baselines.floor import Stuck
from estiba.crossdock.methods.baselines.stock_first import nearest, open_first
from estiba.crossdock.methods.terminal import Plan, Terminal

SHARE = 0.3  # of the time left, after which no further rule or toll is tried if there is a plan


def best_rule(terminal: Terminal, run: Run) -> Plan | None:
    """The cheapest plan of the three rules, or None if all get stuck."""
    run = run.part(SHARE)
    plans = []
    with suppress(Stuck):
        plans.append(replace(best_fit(terminal, run), toll=None))
    for rule in (open_first, nearest):
        if plans and run.over:
            break
        with suppress(Stuck):
            plans.append(rule(terminal))
    return min(plans, key=terminal.cost, default=None)
