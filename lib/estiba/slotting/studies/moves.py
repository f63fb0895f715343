"""The pallet moves that turn today's layout into a better one."""

from collections import defaultdict

import numpy as np
import pandas as pd

from estiba.errors import DataError
from estiba.slotting.check import check
from estiba.slotting.methods.arrays import EMPTY, Warehouse
from estiba.slotting.orders import Source, load
from estiba.slotting.problem import PLAN, Problem, rows_of

FLOOR = -1  # where a pallet waits while its slot is cleared

Job = list[tuple[int, int, int]]  # product, from, to; in working order


def moves(problem: Problem, today: Source, plan: Source) -> pd.DataFrame:
    """The moves from today's layout to a plan, in working order, with what each one saves.

    Only pallets in the wrong slot move, and each goes to a slot that is empty by then. Moves that
    depend on each other form a job. After any job every pallet is in the rack, so you can stop
    there, and the jobs that save the most per move come first. Where a job's pallets block each
    other in a ring, one waits on the floor, which shows as a blank slot.

    Args:
        today, plan: Each a table or a file of slot and product.

    Returns:
        A table of job, product, from_slot, to_slot, cost_saved and time_saved. The savings are
        per period, and add up to the difference between the two layouts.
    """
    warehouse = Warehouse.of(problem)
    now, then = _layout(problem, today, "today"), _layout(problem, plan, "plan")
    totals = warehouse.score(now[np.newaxis])[0, :2]
    burden = warehouse.per_trip @ (1 / np.where(totals > 0, totals, np.inf))
    jobs = _jobs(now, then, warehouse.rate, burden)

    def saving_per_move(job: Job) -> float:
        # The floor counts once as a source and once as a target, so its burden cancels.
        return sum(warehouse.rate[p] * (burden[a] - burden[b]) for p, a, b in job) / len(job)

    jobs.sort(key=saving_per_move, reverse=True)
    rows = [(number, *move) for number, job in enumerate(jobs, 1) for move in job]
    job, product, source, target = np.array(rows, dtype=np.int64).reshape(-1, 4).T
    # A pallet that waits on the floor books its saving on the second of its two moves.
    origin = source.copy()
    origin[source == FLOOR] = source[target == FLOOR]
    saved = warehouse.per_trip[origin] - warehouse.per_trip[target]
    saved *= (warehouse.rate[product] * (target != FLOOR))[:, np.newaxis]
    names = np.array([*problem.slots["slot"].tolist(), None], dtype=object)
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


def _layout(problem: Problem, source: Source, name: str) -> np.ndarray:
    table = load(source, PLAN)
    report = check(problem, table)
    if not report.ok:
        raise DataError(f"{name} is not a layout for this problem. {report!r}")
    table = table.dropna(subset="product")
    layout = np.full(len(problem.slots), EMPTY)
    slots = rows_of(table["slot"], problem.slots["slot"])
    layout[slots] = rows_of(table["product"], problem.products["product"])
    return layout


def _jobs(now: np.ndarray, then: np.ndarray, rate: np.ndarray, burden: np.ndarray) -> list[Job]:
    """Split the change into short chains and rings, starting from the worst-placed pallets."""
    now = now.copy()
    wrong = np.flatnonzero(now != then)
    # For each product, the slots that wait for it, best first: those that are empty, and the rest.
    free: dict[int, dict[int, None]] = defaultdict(dict)
    taken: dict[int, dict[int, None]] = defaultdict(dict)
    for slot in wrong[np.argsort(burden[wrong], kind="stable")].tolist():
        (free if now[slot] == EMPTY else taken)[then[slot]][slot] = None

    jobs: list[Job] = []
    emptied_by: dict[int, Job] = {}
    leaving = wrong[now[wrong] != EMPTY]
    for start in leaving[np.argsort(-rate[now[leaving]] * burden[leaving], kind="stable")].tolist():
        if now[start] == then[start]:
            continue  # its pallet stood in another's way, and has moved
        del taken[then[start]][start]
        chain: Job = []
        slot = start
        while not chain or (slot != start and now[slot] != EMPTY):
            product = now[slot]
            closes_ring = product == then[start] and not free[product]
            target = start if closes_ring else _pop_first(free[product] or taken[product])
            chain.append((product, slot, target))
            slot = target
        now[start] = EMPTY
        for product, _, target in chain:
            now[target] = product

        if slot == start:
            product, _, target = chain[0]
            jobs.append([(product, start, FLOOR), *chain[:0:-1], (product, FLOOR, target)])
            continue
        if slot not in emptied_by:
            jobs.append([])
        job = emptied_by[start] = emptied_by.get(slot, jobs[-1])
        job += reversed(chain)
        free[then[start]][start] = None
    return jobs


def _pop_first(slots: dict[int, None]) -> int:
    slot = next(iter(slots))
    del slots[slot]
    return slot
