"""The pallet moves that turn today's layout into a better one."""

import math
import warnings
from collections import defaultdict
from os import PathLike
from typing import TypeAlias

import numpy as np
import pandas as pd

from estiba.core.plans import plan_tables
from estiba.errors import DataError, DataNotice
from estiba.slotting.check import check
from estiba.slotting.methods.arrays import EMPTY, Warehouse
from estiba.slotting.problem import PLAN, Problem, minute_price, require_whole, rows_of
from estiba.slotting.result import Result
from estiba.slotting.studies.jobs import FLOOR, Job, Jobs

Source: TypeAlias = pd.DataFrame | str | PathLike[str] | Result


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

    Args:
        today: A table or a file of slot and product, or a result, of which row 0 counts.
        plan: The layout to reach. Without one, the moves save as much as they can, whatever the
            area: all that is possible or, within ``max_moves``, the most that a search finds.
        max_moves: The budget. With a plan, the list ends at the last job that fits.
        max_job: The most moves in one job. Shorter jobs take more moves in all.
        time_weight: What a minute is worth: a saving is cost + ``time_weight`` × time. By default
            it is the cost or, with a plan, the shares of today's cost and time together.

    Returns:
        A table of job, product, from_slot, to_slot, cost_saved and time_saved. The savings are
        per period, and add up to the difference between the layouts before and after.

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
    warehouse, now = Warehouse.of(problem), _layout(problem, today, "today")
    if plan is None or time_weight is not None:
        burden = warehouse.per_trip @ (1, minute_price(time_weight or 0))
    else:
        totals = warehouse.score(now[np.newaxis])[0, :2]
        burden = warehouse.per_trip @ (1 / np.where(totals > 0, totals, np.inf))
    burden = _snapped(burden)
    traffic = _snapped(np.where(now == EMPTY, 0, warehouse.rate[now]))

    if plan is None:
        target = _to_the_best(traffic, burden, now != EMPTY)
    else:
        target = _to_a_plan(now, _layout(problem, plan, "plan"), traffic, burden)
    jobs = Jobs(now, warehouse.rate, burden, max_job).ordered(target)
    if plan is None and sum(map(len, jobs)) > budget:
        from estiba.slotting.studies.anneal import anneal

        target = anneal(traffic, burden, now, int(budget), max_job)
        jobs = Jobs(now, warehouse.rate, burden, max_job).ordered(target)

    fitting = int((np.cumsum(list(map(len, jobs))) <= budget).sum())
    if jobs and budget and not fitting:
        words = f"The first job towards the plan takes {len(jobs[0])} moves, so none fits. "
        warnings.warn(words + "Raise max_moves, or leave out the plan.", DataNotice, stacklevel=2)
    return _table(problem, warehouse, jobs[:fitting])


def _snapped(values: np.ndarray) -> np.ndarray:
    """Values on a scale up to 1, where those that differ only by rounding are equal."""
    mantissa, exponent = np.frexp(values / (values.max() or 1))
    return np.ldexp(mantissa.round(11), exponent)


def _layout(problem: Problem, source: Source, name: str) -> np.ndarray:
    (table,) = plan_tables(
        problem, source.plan(0) if isinstance(source, Result) else source, {}, PLAN
    )
    report = check(problem, table)
    if not report.ok:
        raise DataError(f"{name} is not a layout for this problem. {report!r}")
    table = table.dropna(subset="product")
    layout = np.full(len(problem.slots), EMPTY)
    slots = rows_of(table["slot"], problem.slots["slot"])
    layout[slots] = rows_of(table["product"], problem.products["product"])
    return layout


def _to_the_best(traffic: np.ndarray, burden: np.ndarray, full: np.ndarray) -> dict[int, int]:
    """Targets that sort the pallets, and move none that is as well placed as its like should be."""
    kind = np.where(full, np.unique(-traffic, return_inverse=True)[1], len(traffic))
    best = np.empty_like(kind)
    best[np.argsort(burden, kind="stable")] = np.sort(kind)
    # Slots of one price are interchangeable: each keeps its kind, while that kind is due there.
    for slots in pd.Series(burden).groupby(burden).indices.values():
        due = dict(zip(*np.unique(best[slots], return_counts=True), strict=True))
        others = []
        for slot in slots:
            if due.get(kind[slot]):
                best[slot], due[kind[slot]] = kind[slot], due[kind[slot]] - 1
            else:
                others.append(slot)
        best[others] = np.repeat(list(due), list(due.values()))
    now, then = (np.where(k == len(traffic), EMPTY, k) for k in (kind, best))
    return _to_a_plan(now, then, traffic, burden)


def _to_a_plan(
    now: np.ndarray, then: np.ndarray, traffic: np.ndarray, burden: np.ndarray
) -> dict[int, int]:
    """A target for each pallet in the wrong slot. The worst placed choose first, empty slots first.

    A pallet that is in another's way chooses next, and closes the ring if it can.
    """
    wrong = np.flatnonzero(now != then)
    # For each product, the slots that wait for it, best first: those that are empty, and the rest.
    free: dict[int, dict[int, None]] = defaultdict(dict)
    taken: dict[int, dict[int, None]] = defaultdict(dict)
    for slot in wrong[np.argsort(burden[wrong], kind="stable")].tolist():
        (free if now[slot] == EMPTY else taken)[then[slot]][slot] = None

    target: dict[int, int] = {}
    leaving = wrong[now[wrong] != EMPTY]
    for start in leaving[np.argsort(-traffic[leaving] * burden[leaving], kind="stable")].tolist():
        if start in target:
            continue
        del taken[then[start]][start]
        slot = start
        while slot not in target and now[slot] != EMPTY:
            product = now[slot]
            closes_ring = product == then[start] and not free[product]
            target[slot] = start if closes_ring else _pop_first(free[product] or taken[product])
            slot = target[slot]
        if slot != start:
            free[then[start]][start] = None
    return target


def _pop_first(slots: dict[int, None]) -> int:
    slot = next(iter(slots))
    del slots[slot]
    return slot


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
