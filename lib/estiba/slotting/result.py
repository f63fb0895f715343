"""A front of plans, and help in choosing among them."""

import math
from dataclasses import dataclass, replace
from numbers import Integral, Real
from os import PathLike
from typing import IO, Any

import numpy as np
import pandas as pd

from estiba.core import result
from estiba.core.status import ROUNDING, number_text
from estiba.errors import DataError, Infeasible
from estiba.slotting.methods.arrays import EMPTY, Warehouse
from estiba.slotting.methods.pareto import OBJECTIVES, Front, Layouts, scaled
from estiba.slotting.problem import Problem


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(result.Result):
    """Plans that trade cost, time and area. A method that gives one plan has a front of one row.

    ``objective`` is the cost of the cheapest plan or, from a model, the model's objective. For the
    exact method, the status "optimal" says that every row is proven Pareto-optimal.

    Attributes:
        front: A row for each plan, cheapest first: cost, time, area.
        complete: The front holds every corner of the convex hull within every area limit. It may
            still lack unsupported points, which no weighting of cost and time prefers.
        history: From NSGA-II, the front of each generation: generation, cost, time, area.
    """

    problem: Problem
    front: pd.DataFrame
    complete: bool = False
    history: pd.DataFrame | None = None
    _layouts: Layouts
    _exported: int = 0  # the row that is set against today's plan

    def plan(self, row: int) -> pd.DataFrame:
        """The plan for a row of the front: slot and product, without the empty slots."""
        layout = self._layouts[self._position(row)]
        used = np.flatnonzero(layout != EMPTY)
        return pd.DataFrame(
            {
                "slot": self.problem.slots["slot"].array[used],
                "product": self.problem.products["product"].array[layout[used]],
            }
        )

    def choose(
        self, *, cost: float = 0, time: float = 0, area: float = 0, max_area: float | None = None
    ) -> int:
        """The row with the least weighted sum, among those within ``max_area``.

        Each objective is first scaled from 0 at its best on the front to 1 at its worst, so the
        weights say how much you care, whatever the units. A tie goes to the best all-rounder.
        """
        weights = (cost, time, area)
        if not all(isinstance(w, Real) and 0 <= w < math.inf for w in weights) or not any(weights):
            raise DataError(
                "Give cost, time or area a weight above 0, and none a weight below it, "
                f"not cost={cost!r}, time={time!r}, area={area!r}."
            )
        rows = self._within(max_area)
        points = scaled(self.front[OBJECTIVES].to_numpy())[rows]
        score = (points @ weights / sum(weights)).round(10)
        return int(rows[np.lexsort((points.sum(axis=1), score))[0]])

    def knee(self, *, max_area: float | None = None) -> int:
        """The row nearest to the ideal point, where all three objectives are at their best.

        Distance is measured on the scale that ``choose`` uses, over the rows within ``max_area``.
        """
        rows = self._within(max_area)
        points = scaled(self.front[OBJECTIVES].to_numpy()[rows])
        return int(rows[np.linalg.norm(points, axis=1).argmin()])

    def to_excel(self, path: str | PathLike[str] | IO[bytes], row: int | None = None) -> None:
        """Write a workbook with the front and the plan for one row, by default the knee.

        After ``against``, the summary has that row's saving, and the front has every row's.
        """
        chosen = replace(self, _exported=self.knee() if row is None else self._position(row))
        result.Result.to_excel(chosen, path)

    def _position(self, row: int) -> int:
        count = len(self.front)
        if isinstance(row, bool) or not isinstance(row, Integral) or not -count <= int(row) < count:
            raise DataError(f"The front has rows 0 to {count - 1}, and no row {row!r}.")
        return int(row) % count

    def _within(self, max_area: float | None) -> np.ndarray:
        rows = np.flatnonzero(self.front["area"] <= area_limit(max_area))
        if not len(rows):
            raise Infeasible(
                f"No plan on this front fits in {max_area:,g} {self.problem._area_unit}. "
                f"The smallest takes {number_text(self.front['area'].min())}."
            )
        return rows

    def _beside(self) -> dict[str, Any]:
        if self.today is None:
            return super()._beside()
        plan = self.front.loc[self._exported]
        facts = result.Result._beside(replace(self, _cost=plan["cost"]))
        for name in ("time", "area"):
            today = getattr(self.today, name)
            facts |= {f"today's {name}": today, f"{name} saved": today - plan[name]}
        return {"row compared": self._exported, **facts} if len(self.front) > 1 else facts

    def _notes(self) -> list[str]:
        facts = self._beside()
        others = [
            f"{k}: {number_text(facts[k])}" for k in ("time saved", "area saved") if k in facts
        ]
        return super()._notes() + ([f"Beside the cost, {', '.join(others)}."] if others else [])

    def _sheets(self) -> dict[str, pd.DataFrame]:
        row, front = self._exported, self.front.reset_index(names="row")
        for name in OBJECTIVES if self.today else ():
            front[f"{name}_saved"] = getattr(self.today, name) - front[name]
        places = self.problem.slots[["slot", "x", "y", "level"]]
        return {
            "plan": self.plan(row).merge(places, on="slot"),
            **self._tables(),
            "front": front.assign(exported=front["row"] == row),
        }

    def _headline(self) -> str:
        def span(column: str) -> str:
            low, high = map(number_text, self.front[column].agg(["min", "max"]))
            return f"{column} {low}" if low == high else f"{column} {low} to {high}"

        count = len(self.front)
        parts = [f"{count:,} plan{'s' * (count > 1)}", *map(span, OBJECTIVES)]
        if self.gap:
            parts.append(f"gap {self.gap:.2%}")
        return f"{self.status}: {', '.join(parts)}, {self.seconds:.2f} s (method {self.method})"


def tabulate(warehouse: Warehouse, found: Front) -> dict[str, Any]:
    """The fields that a method's plans give to a result."""
    kinds = {"area": warehouse.x.dtype}
    history = None
    if found.history is not None:
        history = pd.DataFrame(found.history, columns=["generation", *OBJECTIVES])
        history = history.astype(kinds | {"generation": "int64"})
    front = pd.DataFrame(found.points, columns=OBJECTIVES).astype(kinds)
    return {
        "front": front,
        "complete": found.complete,
        "history": history,
        "_layouts": found.layouts,
    }


def area_limit(max_area: float | None) -> float:
    """A validated limit on area, which is infinite if none was given."""
    if max_area is None:
        return math.inf
    if not (isinstance(max_area, Real) and max_area >= 0):
        raise DataError(f"max_area is a number of rack cells or m², not {max_area!r}.")
    return float(max_area) * (1 + ROUNDING)
