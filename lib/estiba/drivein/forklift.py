"""Work through a problem one placement at a time, and write down the moves."""

import copy
from collections.abc import Hashable
from typing import Self

import pandas as pd

from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.methods.shift import Shift
from estiba.drivein.problem import Place, Problem
from estiba.drivein.result import moves_table
from estiba.errors import DataError


class Forklift:
    """Fill a rack yourself, by hand or by a rule of your own.

    You choose where each pallet goes. The forklift does the retrievals, the easiest first, and
    hands you whatever it had to lift. Lifted pallets go back before the next arrival, whatever the
    problem allows.

    Args:
        problem: The rack, its pallets and its orders.

    Raises:
        Infeasible: The rack overflows, or an order asks for more than it holds.

    >>> from estiba import drivein
    >>> problem = drivein.generate("fifo", lanes=1, levels=2, depth=2)
    >>> forklift = drivein.Forklift(problem)
    >>> while forklift.waiting:
    ...     forklift.put(forklift.waiting[0], forklift.places[0])
    >>> drivein.check(problem, forklift.moves).objective
    2
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._names = problem.pallets.pallet.tolist()
        self._lanes = problem.rack.lane.tolist()
        self._shift = Shift(Schedule.of(problem))
        self._shift.advance()

    @property
    def waiting(self) -> list[Hashable]:
        """The pallets that need a place now: those just lifted, or a truck's. Empty at the end."""
        return [self._names[pallet] for pallet in self._shift.waiting]

    @property
    def places(self) -> list[Place]:
        """Every place that can take a pallet now, lane by lane and from the floor up."""
        return list(self._open_rows())

    @property
    def moves(self) -> pd.DataFrame:
        """The moves so far, as ``check`` and the plots take them."""
        return moves_table(self.problem, self._shift.schedule, self._shift.moves)

    @property
    def reshuffles(self) -> int:
        """The pallets lifted so far."""
        return sum(action == "lift" for _, action, _, _ in self._shift.moves)

    def copy(self) -> Self:
        """A forklift at the same point, with which to try something out.

        Returns:
            The copy. What it does leaves this forklift as it is.
        """
        twin = copy.copy(self)
        twin._shift = self._shift.copy()
        return twin

    def behind(self, place: Place) -> list[Hashable]:
        """The pallets that one put in a free place would block.

        Args:
            place: One of ``places``.

        Returns:
            The names of the pallets.

        Raises:
            DataError: The place cannot take a pallet now.
        """
        return [self._names[pallet] for pallet in self._shift.behind(self._row(place))]

    def put(self, pallet: Hashable, place: Place) -> None:
        """Put a waiting pallet in a free place, and go on until the next pallet needs one.

        Args:
            pallet: One of ``waiting``.
            place: One of ``places``.

        Raises:
            DataError: The pallet is not waiting, or the place cannot take a pallet now.
        """
        waiting = dict(zip(self.waiting, self._shift.waiting, strict=True))
        if pallet not in waiting:
            raise DataError(
                f"Pallet {pallet!r} is not waiting for a place. These are: {[*waiting]}."
            )
        self._shift.decide(waiting[pallet], self._row(place))
        self._shift.advance()

    def _open_rows(self) -> dict[Place, int]:
        shift = self._shift
        schedule = shift.schedule
        return {
            Place(self._lanes[schedule.lane[r]], int(schedule.level[r]), len(shift.rows[r]) + 1): r
            for r in range(len(shift.rows))
            if shift.is_open(r)
        }

    def _row(self, place: object) -> int:
        rows = self._open_rows()
        if not isinstance(place, tuple) or place not in rows:
            choices = [tuple(free) for free in rows][:12]
            raise DataError(f"{place!r} cannot take a pallet now. Choose from places: {choices}.")
        return rows[Place(*place)]
