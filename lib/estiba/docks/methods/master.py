"""The master problem: model.py's choice of doors, with the cuts that the timetable adds to it.

Every cut here follows from the rules about times. Those can't be waived, so the cuts hold for a
reader's own model too.
"""

from collections.abc import Hashable, Mapping
from typing import Self

import numpy as np
import pulp

from estiba import tables
from estiba.core.run import Run
from estiba.docks.methods.arrays import Jam, Week, driving
from estiba.docks.methods.insertion import Board
from estiba.docks.methods.limits import SLOTS, SUPPLIERS, VOLUME
from estiba.docks.model import Choices, Data, formulate
from estiba.errors import DataError

WHOLE = 1e-6  # how far from 0 or 1 a variable may be


def model_data(week: Week, pairs: np.ndarray | None = None) -> Data:
    """What ``formulate`` takes, for the [s, d] pairs marked True, or else all that have a route."""
    travel = driving(week.trips, week.minutes)
    if pairs is None:
        pairs = np.isfinite(travel)
    minutes = {}
    for s, supplier in enumerate(week.suppliers):
        for d in np.flatnonzero(pairs[s]).tolist():
            minutes[supplier, week.doors[d]] = travel.item(s, d)
    visits = np.argwhere(week.slots).tolist()
    doors = tables.filled(week.problem, "doors")
    max_suppliers = _limited(week.doors, week.max_suppliers)
    return Data(
        suppliers=list(week.suppliers),
        doors=list(week.doors),
        days=list(week.days),
        travel=minutes,
        volume=dict(zip(week.suppliers, week.volume.tolist(), strict=True)),
        slots={(week.suppliers[s], week.days[t]): week.slots.item(s, t) for s, t in visits},
        max_volume=_limited(week.doors, week.max_volume),
        max_suppliers={door: int(most) for door, most in max_suppliers.items()},
        day_slots=dict(zip(week.days, week.hours.tolist(), strict=True)),
        closed=doors.door[doors.closed.to_numpy(bool)].tolist(),
    )


def _limited(doors: list[Hashable], limits: np.ndarray) -> dict[Hashable, float]:
    return {door: most for door, most in zip(doors, limits.tolist(), strict=True) if most < np.inf}


class Master:
    """A formulated model, with suppliers and doors by position.

    Attributes:
        lp: The PuLP problem.
        x: Its variables, by (s, d).
        limit_rows: The door d and the limit r behind the name of each constraint of that kind.
        jams: The arrangements that have been forbidden so far.
    """

    def __init__(self, empty: Board, lp: pulp.LpProblem, x: Choices) -> None:
        """Take a model as ``formulate`` left it, and add the limits that timetables imply."""
        self._week = empty.week
        self._limits = empty.limits
        self.lp = lp
        self.x = _by_position(empty.week, x)
        self.limit_rows: dict[str, tuple[int, int]] = {}
        self.jams: list[Jam] = []
        for d in range(len(empty.week.doors)):
            self._add_implied(d)
        self._note_limit_rows()

    @classmethod
    def within(cls, empty: Board, pairs: np.ndarray, run: Run) -> Self:
        """Our own model over the [s, d] pairs marked True. Raises TimeoutError if time runs out."""
        run.require_time()
        lp = run.problem("docks")
        x = formulate(lp, model_data(empty.week, pairs))["x"]
        return cls(empty, lp, x)  # type: ignore[arg-type]

    def doors(self) -> np.ndarray:
        """[s] each supplier's door in the last solve.

        Raises:
            RuntimeError: A reader's model gave a supplier no door, several, or part of one.
        """
        share = np.zeros(self._week.travel.shape)
        for pair, variable in self.x.items():
            share[pair] = variable.value() or 0
        door = share.argmax(axis=1)
        share[np.arange(len(door)), door] -= 1
        for s in np.flatnonzero(np.abs(share).max(axis=1) > WHOLE):
            raise RuntimeError(
                f"The plan was withheld, because {self._week.suppliers[s]} doesn't have exactly "
                "one door in it. The rule 'one door' can't be waived: keep x binary, and keep "
                "the constraints one_door."
            )
        return door

    def forbid(self, jam: Jam, door: np.ndarray) -> None:
        """Cut off a jam, and the same arrangement anywhere else along the wall."""
        # the sum over the jam's s of  x[s, door[s] + shift] <= their number - 1
        self.jams.append(jam)
        suppliers = sorted({s for s, _ in jam.visits})
        doors = len(self._week.doors)
        for shift in range(-doors, doors):
            stand = [(s, int(door[s]) + shift) for s in suppliers]
            if all(pair in self.x for pair in stand):
                cut = pulp.lpSum(self.x[pair] for pair in stand) <= len(stand) - 1
                self.lp += cut, f"cut_{len(self.jams)}_{doors + shift}"

    def _add_implied(self, d: int) -> None:
        """The limits that limits.py derives from the windows and conflicts, if they can bind."""
        # the sum over s of  own[s, r] x[s, d] + beside[s, r] x[s, d + 1] <= capacity[d, r]
        limits = self._limits
        for r in range(SLOTS + len(self._week.days), len(limits.labels)):
            terms = self._terms(limits.own[:, r], d) + self._terms(limits.beside[:, r], d + 1)
            capacity = limits.capacity.item(d, r)
            if sum(weight for weight, _ in terms) > capacity:
                used = pulp.lpSum(weight * variable for weight, variable in terms)
                self.lp += used <= capacity, f"implied_{d}_{r}"
                self.limit_rows[f"implied_{d}_{r}"] = (d, r)

    def _terms(self, weights: np.ndarray, d: int) -> list[tuple[float, pulp.LpVariable]]:
        users = np.flatnonzero(weights).tolist()
        return [(weights.item(s), self.x[s, d]) for s in users if (s, d) in self.x]

    def _note_limit_rows(self) -> None:
        """Find model.py's limits among the constraints, by their names."""
        names = {row.name for row in self.lp.constraints()}
        for d in range(len(self._week.doors)):
            rows = {f"volume_{d}": VOLUME, f"suppliers_{d}": SUPPLIERS}
            rows |= {f"slots_{d}_{t}": SLOTS + t for t in range(len(self._week.days))}
            self.limit_rows |= {name: (d, r) for name, r in rows.items() if name in names}


def _by_position(week: Week, x: Choices) -> dict[tuple[int, int], pulp.LpVariable]:
    """The variables by (s, d). Raises DataError if a reader's have keys that mean nothing."""
    supplier_at = {supplier: s for s, supplier in enumerate(week.suppliers)}
    door_at = {door: d for d, door in enumerate(week.doors)}
    if not isinstance(x, Mapping):
        raise DataError(f"Your formulate's x must be a dict, not {type(x).__name__}.")
    by_position = {}
    for key, variable in x.items():
        try:
            supplier, door = key
            by_position[supplier_at[supplier], door_at[door]] = variable
        except (KeyError, TypeError, ValueError):
            raise DataError(
                f"Your formulate's x has the key {key!r}. Each must be (supplier, door), as in "
                "data.travel."
            ) from None
    return by_position
