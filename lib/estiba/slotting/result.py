"""A front of plans, and help in choosing among them."""

import math
from dataclasses import dataclass, replace
from numbers import Integral, Real
from os import PathLike
from typing import IO, Self

import numpy as np
import pandas as pd

from estiba.core import result
from estiba.core.plans import plan_tables
from estiba.core.report import counted
from estiba.core.status import ROUNDING, number_text, relative_gap
from estiba.errors import DataError, Infeasible
from estiba.slotting.check import Report, check
from estiba.slotting.methods.arrays import EMPTY, Placed, Warehouse, layout_of
from estiba.slotting.methods.pareto import OBJECTIVES, Front, Plans, scaled
from estiba.slotting.methods.routes import moved, to_an_equal
from estiba.slotting.problem import PLAN, Problem


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(result.Result):
    """Plans that trade cost, time and area. A method that gives one plan has a front of one row.

    The text, the figures and the workbook all show one of the plans, the one in ``row``. Use
    ``select`` to show another. ``objective``, ``bound`` and ``status`` always speak of the
    cheapest plan, which is row 0.

    Attributes:
        front: A row for each plan, cheapest first: cost (money per period), time (minutes per
            period) and area (rack cells, or m² for slots in metres).
        complete: Whatever weights you put on cost, time and area, and whatever limit on area, a
            best plan for them is on the front. Plans that are best at no weights may be missing.
        history: From NSGA-II, the front of each generation: generation, cost, time and area.
    """

    problem: Problem
    front: pd.DataFrame
    complete: bool = False
    history: pd.DataFrame | None = None
    today: Report | None = None
    _plans: Plans
    _proven: bool = False  # every row is Pareto-optimal
    _selected: int | None = None
    _today_plan: pd.DataFrame | None = None  # None too if it has two pallets in a slot
    _rearrange: bool = False  # no rule of a reader's own tells equally good plans apart

    @property
    def row(self) -> int:
        """The row of the front that the text, the figures and the workbook show.

        It is the row that you gave to ``select``. If you gave none it is the knee, and after
        ``against`` the cheapest plan.
        """
        if self._selected is not None:
            return self._selected
        return 0 if self.today else self.knee()

    def select(self, row: int | str) -> Self:
        """Choose the plan to hand over.

        Args:
            row: A row of the front, as from ``choose``. Or "cheapest", "quickest", "smallest" or
                "knee".

        Returns:
            The same result, whose text, figures, workbook, ``cost`` and ``saving`` now speak of
            that plan.

        Raises:
            DataError: The front has no such row.
        """
        position = self._position(row)
        cost = self._cost if len(self.front) == 1 else float(self.front.loc[position, "cost"])
        return replace(self, _selected=position, _cost=cost)

    def plan(self, row: int | str | None = None) -> pd.DataFrame:
        """The plan for one row of the front.

        After ``against``, pallets stay where they are today wherever moving them would change
        neither cost, time nor area. A plan from ``build`` is not rearranged like this, because
        that could break a rule of your own.

        Args:
            row: A row or a name, as ``select`` takes it. By default, the row that is shown.

        Returns:
            A table of slot and product, without the empty slots.

        Raises:
            DataError: The front has no such row.
        """
        position = self._position(row)
        if not self._rearrange or self._today_plan is None:
            return self._table(self._plans[position])
        now = layout_of(self.problem, self._today_plan)
        nearest = self._table(self._nearest_today(position, now))
        check(self.problem, nearest).require()
        return nearest

    def choose(
        self, *, cost: float = 0, time: float = 0, area: float = 0, max_area: float | None = None
    ) -> int:
        """Find the plan with the least weighted sum of the three objectives.

        Each objective is first scaled from 0 at its best on the front to 1 at its worst, so the
        weights say how much you care, whatever the units. A tie goes to the plan with the least
        sum of all three.

        Args:
            cost, time, area: The weights, each 0 or more.
            max_area: Pass over the plans that cover more rack cells, or m², than this.

        Returns:
            A row of the front, for ``select`` or ``plan``.

        Raises:
            DataError: A weight is negative, or all are 0.
            Infeasible: No plan on the front is within ``max_area``.
        """
        weights = (cost, time, area)
        valid = all(isinstance(weight, Real) and 0 <= weight < math.inf for weight in weights)
        if not valid or not any(weights):
            raise DataError(
                "Give cost, time or area a weight above 0, and none a weight below it, "
                f"not cost={cost!r}, time={time!r}, area={area!r}."
            )
        rows = self._within(max_area)
        points = scaled(self.front[OBJECTIVES].to_numpy())[rows]
        score = (points @ weights / sum(weights)).round(10)
        return int(rows[np.lexsort((points.sum(axis=1), score))[0]])

    def knee(self, *, max_area: float | None = None) -> int:
        """Find the plan nearest to the ideal point, where all three objectives are at their best.

        Args:
            max_area: Pass over the plans that cover more rack cells, or m², than this. Each
                objective is scaled from 0 to 1 over the plans that are left.

        Returns:
            A row of the front, for ``select`` or ``plan``.

        Raises:
            Infeasible: No plan on the front is within ``max_area``.
        """
        rows = self._within(max_area)
        points = scaled(self.front[OBJECTIVES].to_numpy()[rows])
        return int(rows[np.linalg.norm(points, axis=1).argmin()])

    def against(self, today: object = None, **own: object) -> Self:
        """Compare a plan with today's layout: the one that you selected, or else the cheapest.

        If you selected none and today's layout is the knee that was shown, the knee stays.

        Args:
            today: A table or a file of slot and product, or a result, as ``check`` takes them.
            own: The same table, given as ``plan=``.

        Returns:
            The same result, which now shows its saving. Its workbook also lists the moves.

        Raises:
            DataError: Today's layout names something that the problem lacks, or doesn't give each
                product the slots that it needs. Its cost would then be wrong.
        """
        if isinstance(today, Result):
            today = today.plan(today._selected or 0)
        (table,) = plan_tables(self.problem, today, own, PLAN)
        compared = super().against(table)
        table = table.dropna(subset="product")
        is_layout = not {"one pallet per slot", "slots needed"} & set(self.waived)
        is_layout = is_layout and table["slot"].is_unique
        compared = replace(compared, _today_plan=table if is_layout else None)
        if self.row and compared._is_today(self.row):
            return compared.select(self.row)
        return compared

    def to_excel(self, path: str | PathLike[str] | IO[bytes], row: int | str | None = None) -> None:
        """Write a workbook: one plan with its summary, the front, and the problem's settings.

        After ``against`` it also lists the moves from today's layout to that plan, and gives the
        saving of every row of the front.

        Args:
            path: The file to write, or an open binary file.
            row: The plan to write, as ``select`` takes it. By default, the row that is shown.
        """
        result.Result.to_excel(self.select(self._position(row)), path)

    def _table(self, placed: Placed) -> pd.DataFrame:
        slots = self.problem.slots["slot"].array[placed.slots]
        products = self.problem.products["product"].array[placed.products]
        return pd.DataFrame({"slot": slots, "product": products})

    def _position(self, row: int | str | None) -> int:
        if row is None:
            return self.row
        if isinstance(row, str) and row in (named := self._named_rows()):
            return named[row]
        count = len(self.front)
        if isinstance(row, bool) or not isinstance(row, Integral) or not -count <= int(row) < count:
            names = ", ".join(map(repr, self._named_rows()))
            raise DataError(
                f"The front has rows 0 to {count - 1}, and no row {row!r}. "
                f"You can also name a plan: {names}."
            )
        return int(row) % count

    def _named_rows(self) -> dict[str, int]:
        return {
            "cheapest": 0,
            "quickest": self.choose(time=1),
            "smallest": self.choose(area=1),
            "knee": self.knee(),
        }

    def _name(self, row: int) -> str:
        """Such as: row 0 of the front (the cheapest)."""
        names = [name for name, named in self._named_rows().items() if named == row]
        return f"row {row} of the front" + (f" (the {names[0]})" if names else "")

    def _within(self, max_area: float | None) -> np.ndarray:
        rows = np.flatnonzero(self.front["area"] <= area_limit(max_area))
        if not len(rows):
            raise Infeasible(
                f"No plan on this front fits in {max_area:,g} {self.problem._area_unit}. "
                f"The smallest takes {number_text(self.front['area'].min())}."
            )
        return rows

    def _saved(self, name: str) -> pd.Series:
        """For each row, today's cost, time or area less the row's."""
        saved = getattr(self.today, name) - self.front[name]
        return saved.mask(saved.abs() <= ROUNDING * self.front[name], 0)

    def _is_today(self, row: int) -> bool:
        """Whether today's layout keeps the rules, and has the row's cost, time and area."""
        if self.today is None or not self.today.ok:
            return False
        return not any(self._saved(name)[row] for name in OBJECTIVES)

    def _nearest_today(self, row: int, now: np.ndarray) -> Placed:
        """A plan with the row's cost, time and area, in which few pallets leave today's slots."""
        if self._is_today(row):
            return Placed.of(now)
        warehouse = Warehouse.of(self.problem)
        placed = self._plans[row]
        then = placed.layout(len(now))
        edges = placed.slots[
            [warehouse.x[placed.slots].argmax(), warehouse.y[placed.slots].argmax()]
        ]
        box = (warehouse.x <= warehouse.x[edges[0]]) & (warehouse.y <= warehouse.y[edges[1]])
        # A plan that isn't Pareto-optimal could shrink, and no longer be the plan of its row.
        for fixed in (None, edges):
            targets = to_an_equal(warehouse, now, then, warehouse.per_trip, usable=box, fixed=fixed)
            nearest = Placed.of(moved(now, targets))
            if warehouse.point(nearest)[2] == warehouse.point(placed)[2]:
                break
        return nearest

    def _proof(self) -> dict[str, object]:
        facts = super()._proof()
        if len(self.front) == 1:
            return facts
        if self.row:  # the bound is on the cost of any plan, and this one is not the cheapest
            facts["status"] = "Pareto-optimal" if self._proven else "feasible"
            facts["objective"] = self.cost
            facts["gap"] = relative_gap(self.cost, self.bound)
        return {"plan": self._name(self.row), **facts}

    def _beside(self) -> dict[str, object]:
        facts = super()._beside()
        for name in ("time", "area"):
            facts[f"plan's {name}"] = self.front.loc[self.row, name]
            if self.today:
                facts[f"today's {name}"] = getattr(self.today, name)
                facts[f"{name} saved"] = self._saved(name)[self.row]
        if self.today and len(self.front) > 1:
            facts["row compared"] = self.row
        if self.method == "exact":
            facts["front"] = self._front_note() or "It is complete."
        return facts

    def _notes(self) -> list[str]:
        notes: list[str] = []
        if self.method == "exact" and (len(self.problem.allowed) or not self._proven):
            notes += filter(None, [self._front_note()])
        if len(self.front) > 1:
            point = self.front.loc[self.row]
            score = ", ".join(f"{name} {number_text(point[name])}" for name in OBJECTIVES)
            notes.append(f"The plan shown is {self._name(self.row)}: {score}.")
        notes += super()._notes()
        if self.today:
            after = next(at for at, note in enumerate(notes) if note.startswith("Against")) + 1
            notes.insert(after, self._others_note())
        return notes

    def _front_note(self) -> str:
        """What the exact method did not prove, if anything."""
        if self.complete:
            return ""
        if self._proven:
            return "Every plan is proven Pareto-optimal, but the front is not complete."
        cheapest = "The cheapest plan is proven. " if self.status == "optimal" else ""
        return (
            f"{cheapest}The front is not complete, and its plans are not proven Pareto-optimal: "
            "that needs a longer time limit."
        )

    def _others_note(self) -> str:
        """How the plan compares with today's in time and area, and how many pallets move."""
        parts = []
        for name, unit in (("time", "minutes"), ("area", self.problem._area_unit)):
            saved = self._saved(name)[self.row]
            change = f"{number_text(abs(saved))} {unit} {'less' if saved > 0 else 'more'}"
            parts.append(f"its {name} is {change if saved else 'the same'}")
        note = f"{' and '.join(parts).capitalize()}."
        if self._today_plan is None:
            return note
        now = layout_of(self.problem, self._today_plan)
        leaving = (now != layout_of(self.problem, self.plan())) & (now != EMPTY)
        return f"{note} It moves {leaving.sum():,} of {counted(len(self._today_plan), 'pallet')}."

    def _sheets(self) -> dict[str, pd.DataFrame]:
        front = self.front.reset_index(names="row")
        if self.today:
            front = front.assign(**{f"{name}_saved": self._saved(name) for name in OBJECTIVES})
        places = self.problem.slots[["slot", "x", "y", "level"]]
        sheets = {"plan": self.plan().merge(places, on="slot")}
        if self._today_plan is not None:
            sheets["moves"] = self._case.moves(self.problem, self._today_plan, self)
        return sheets | self._tables() | {"front": front.assign(exported=front["row"] == self.row)}

    def _headline(self) -> str:
        parts = [counted(len(self.front), "plan")]
        for name in OBJECTIVES:
            low = number_text(self.front[name].min())
            high = number_text(self.front[name].max())
            parts.append(f"{name} {low}" if low == high else f"{name} {low} to {high}")
        if self.gap:
            parts.append(f"gap {self.gap:.2%}")
        return f"{self.status}: {', '.join(parts)}, {self.seconds:.2f} s (method {self.method})"


def tabulate(warehouse: Warehouse, found: Front) -> dict[str, object]:
    """The fields that a method's plans give to a result."""
    kinds = {"area": warehouse.x.dtype}
    history = None
    if found.history is not None:
        history = pd.DataFrame(found.history, columns=["generation", *OBJECTIVES])
        history = history.astype(kinds | {"generation": "int64"})
    return {
        "front": pd.DataFrame(found.points, columns=OBJECTIVES).astype(kinds),
        "complete": found.complete,
        "history": history,
        "_plans": found.plans,
        "_proven": found.proven,
    }


def area_limit(max_area: float | None) -> float:
    """A validated limit on area, which is infinite if none was given."""
    if max_area is None:
        return math.inf
    if not (isinstance(max_area, Real) and max_area >= 0):
        raise DataError(f"max_area is a number of rack cells or m², not {max_area!r}.")
    return float(max_area) * (1 + ROUNDING)
