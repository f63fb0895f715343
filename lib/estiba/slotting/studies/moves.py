"""The pallet moves that turn today's layout into a better one."""

import math
import warnings
from collections.abc import Collection
from os import PathLike
from typing import TypeAlias

import numpy as np
import pandas as pd

from estiba.core.plans import plan_tables
from estiba.core.report import counted
from estiba.errors import DataError, DataNotice
from estiba.slotting.causes import require_room
from estiba.slotting.check import check
from estiba.slotting.methods.arrays import EMPTY, Warehouse, layout_of
from estiba.slotting.methods.routes import snapped, to_a_plan, to_an_equal
from estiba.slotting.methods.sorter import cheapest_layout
from estiba.slotting.problem import PLAN, Problem, minute_price, require_whole
from estiba.slotting.result import Result
from estiba.slotting.studies.jobs import FLOOR, Job, Jobs

Source: TypeAlias = pd.DataFrame | str | PathLike[str] | Result

_PLACES = ("allowed", "pinned")  # the rules that moves can mend


def moves(
    problem: Problem,
    today: Source,
    plan: Source | None = None,
    *,
    max_moves: int | None = None,
    max_job: int = 12,
    time_weight: float | None = None,
) -> pd.DataFrame:
    """The moves that improve today's layout, in working order, with what each one saves.

    Each pallet goes to a slot that is empty by then. The moves come in short jobs. After any job
    every pallet is in the rack, so you can stop there, and the jobs that save the most per move
    come first. Where a job's pallets block each other in a ring, one waits on the floor, which
    shows as a blank slot and takes a move.

    No pallet is put where the tables ``allowed`` and ``pinned`` forbid it. If today's layout breaks
    them, the jobs that mend it come first, even if they save nothing.

    Args:
        problem: The slots, the products and where they may stand.
        today: A table or a file of slot and product. Or a result, which stands for its cheapest
            plan, or for the one that you chose with ``select``.
        plan: The layout to reach. Without one, the moves save as much as they can, whatever the
            area: all that is possible or, within ``max_moves``, the most that a search finds.
        max_moves: The budget. With a plan, the list ends at the last job that fits.
        max_job: The most moves in one job. Shorter jobs take more moves in all.
        time_weight: What a minute is worth: a saving is cost + ``time_weight`` × time. By default
            it is the cost or, with a plan, the shares of today's cost and time together.

    Returns:
        A table of job, product, from_slot, to_slot, cost_saved and time_saved. The savings are
        per period, and add up to the difference between the layouts before and after.

    Raises:
        DataError: A layout doesn't hold the problem's stock, or the plan breaks a rule.
        Infeasible: No layout keeps ``allowed`` and ``pinned``.

    >>> from estiba import slotting
    >>> small = slotting.example("small")
    >>> quickest = slotting.solve(small, "coi").plan(0)
    >>> moves(small, quickest, max_moves=1)
       job   product from_slot to_slot  cost_saved  time_saved
    0    1  biscuits      A2-2    C1-1        15.0       -15.0
    """
    require_whole(max_job=max_job, least=3)
    if max_moves is not None:
        require_whole(max_moves=max_moves, least=0)
    budget = math.inf if max_moves is None else max_moves
    warehouse = Warehouse.of(problem)
    zones = warehouse.zones
    now = _layout(problem, today, "today", _PLACES)
    if plan is None or time_weight is not None:
        burden = warehouse.per_trip @ (1, minute_price(time_weight or 0))
    else:
        totals = warehouse.score(now[np.newaxis])[0, :2]
        burden = warehouse.per_trip @ (1 / np.where(totals > 0, totals, np.inf))
    burden = snapped(burden)
    traffic = snapped(np.where(now == EMPTY, 0, warehouse.rate[now]))

    if plan is None:
        require_room(problem, warehouse)
        best = cheapest_layout(warehouse, burden)
        targets = to_an_equal(warehouse, now, best, burden[:, np.newaxis])
    else:
        waived = plan.waived if isinstance(plan, Result) else ()
        then = _layout(problem, plan, "plan", [rule for rule in waived if rule in _PLACES])
        targets = to_a_plan(now, then, traffic, burden)
    jobs = Jobs(now, warehouse.rate, burden, max_job, zones).ordered(targets)
    too_many = sum(map(len, jobs)) > budget
    if plan is None and too_many:
        from estiba.slotting.studies.anneal import anneal

        targets = anneal(traffic, burden, now, int(budget), max_job, zones)
        jobs = Jobs(now, warehouse.rate, burden, max_job, zones).ordered(targets)

    fitting = jobs[: (np.cumsum(list(map(len, jobs))) <= budget).sum()]
    if jobs and budget and not fitting:
        _notice(
            f"The first job towards the plan takes {len(jobs[0])} moves, so none fits. "
            "Raise max_moves, or leave out the plan."
        )
    if (longest := max(map(len, fitting), default=0)) > max_job:
        _notice(
            f"One job takes {longest} moves, which is more than max_job. Its pallets block each "
            "other in a ring, and none may stop over in another's slot."
        )
    if too_many and (broken := _still_broken(warehouse, now, fitting)):
        _notice(
            f"After these moves, the tables allowed and pinned are still not kept in "
            f"{counted(broken, 'slot')}. Raise max_moves."
        )
    return _table(problem, warehouse, fitting)


def _notice(words: str) -> None:
    warnings.warn(words, DataNotice, stacklevel=3)


def _layout(problem: Problem, source: Source, name: str, excused: Collection[str]) -> np.ndarray:
    """A layout, which is refused if it breaks any rule but those excused."""
    if isinstance(source, Result):
        source = source.plan(source._selected or 0)
    (table,) = plan_tables(problem, source, {}, PLAN)
    report = check(problem, table)._waiving(excused)
    if not report.ok:
        raise DataError(f"{name} is not a layout for this problem. {report!r}")
    return layout_of(problem, table)


def _still_broken(warehouse: Warehouse, now: np.ndarray, jobs: list[Job]) -> int:
    """How many slots hold what they may not, after the jobs."""
    layout = np.append(now, EMPTY)  # the last place is the floor
    for job in jobs:
        for product, source, target in job:
            layout[source] = EMPTY
            layout[target] = product
    return int((~warehouse.zones.fits(layout[:-1], np.arange(len(now)))).sum())


def _table(problem: Problem, warehouse: Warehouse, jobs: list[Job]) -> pd.DataFrame:
    rows = [(number, *move) for number, job in enumerate(jobs, 1) for move in job]
    job, product, source, target = np.array(rows, dtype=np.int64).reshape(-1, 4).T
    # A pallet that waits on the floor books its saving on the second of its two moves.
    origin = source.copy()
    origin[source == FLOOR] = source[target == FLOOR]
    saved = warehouse.per_trip[origin] - warehouse.per_trip[target]
    saved *= (warehouse.rate[product] * (target != FLOOR))[:, np.newaxis]
    names = np.array([*warehouse.slots, None], dtype=object)
    return pd.DataFrame(
        {
            "job": job,
            "product": problem.products["product"].array[product],
            "from_slot": names[source],
            "to_slot": names[target],
            "cost_saved": saved[:, 0] + 0.0,
            "time_saved": saved[:, 1] + 0.0,
        }
    )
