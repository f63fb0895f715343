"""The moves from today's layout to another, with the metres that each job saves."""

import numpy as np
import pandas as pd

from estiba.slotting.methods.arrays import EMPTY, Warehouse
from estiba.slotting.methods.routes import Targets
from estiba.slotting.studies.jobs import FLOOR, Job, Jobs
from estiba.slotting.studies.picking.floor import Floor, from_dock
from estiba.slotting.studies.picking.inputs import by_tour
from estiba.slotting.studies.picking.layouts import faces
from estiba.slotting.studies.picking.routing.metres import each_tour_metres
from estiba.slotting.studies.picking.routing.router import Router
from estiba.slotting.studies.picking.swaps import LONGEST_JOB


def worklist(
    warehouse: Warehouse,
    now: np.ndarray,
    targets: Targets,
    lines: tuple[np.ndarray, np.ndarray],
    floor: Floor,
    router: Router,
) -> pd.DataFrame:
    """A table of job, product, from_slot, to_slot and metres_saved, in working order.

    Args:
        now: Today's layout.
        targets: Where the pallet of each slot is to go.
        lines: The tour and the product of each line.
    """
    picks = np.bincount(lines[1], minlength=len(warehouse.need))
    jobs = Jobs(now, picks, from_dock(floor), LONGEST_JOB, warehouse.zones).ordered(targets)
    saved = _savings(jobs, now, lines, floor, router)
    touched = [list({slot for _, *ends in job for slot in ends} - {FLOOR}) for job in jobs]
    if sum(map(len, touched)) == len(set().union(*touched)):  # so any order can be worked
        fits = warehouse.zones.fits(now, np.arange(len(now)))
        worth = [(fits[slots].all(), -saved[n] / len(jobs[n])) for n, slots in enumerate(touched)]
        jobs = [jobs[number] for number in sorted(range(len(jobs)), key=worth.__getitem__)]
        saved = _savings(jobs, now, lines, floor, router)

    slots = [*warehouse.slots, None]  # the last is the floor
    rows = [
        (number, warehouse.products[product], slots[source], slots[target])
        for number, job in enumerate(jobs, 1)
        for product, source, target in job
    ]
    table = pd.DataFrame(rows, columns=["job", "product", "from_slot", "to_slot"], dtype=object)
    metres = np.zeros(len(table))
    metres[np.cumsum(list(map(len, jobs)), dtype=int) - 1] = saved
    return table.astype({"job": int}).assign(metres_saved=metres)


def _savings(
    jobs: list[Job],
    now: np.ndarray,
    lines: tuple[np.ndarray, np.ndarray],
    floor: Floor,
    router: Router,
) -> list[float]:
    """The metres that each job saves, after those before it."""
    tour, product = lines
    layout = np.append(now, EMPTY)  # the last place is the floor
    face = faces(now, floor, now.max() + 1)
    metres = each_tour_metres(*by_tour(tour, floor.point[face[product]]), router)
    saved = []
    for job in jobs:
        for moved, source, target in job:
            layout[source] = EMPTY
            layout[target] = moved
        before = face
        face = faces(layout[:-1], floor, len(face))
        changed = np.zeros(len(metres), bool)
        changed[tour[(face != before)[product]]] = True
        saved.append(metres[changed].sum())
        if changed.any():
            kept = changed[tour]
            stops, start = by_tour(tour[kept], floor.point[face[product[kept]]])
            metres[changed] = each_tour_metres(stops, np.unique(start), router)
            saved[-1] -= metres[changed].sum()
    return saved
