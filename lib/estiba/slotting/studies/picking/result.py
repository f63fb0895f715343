"""What ``tours`` and ``for_tours`` hand back, on screen and as a workbook."""

from dataclasses import dataclass
from html import escape
from os import PathLike
from typing import IO

import pandas as pd

from estiba import tables
from estiba.core.report import counted
from estiba.core.result import _folded_table
from estiba.core.status import number_text
from estiba.markup import as_text
from estiba.slotting.problem import Problem

RULE_NAMES = {"s_shape": "S-shape", "return": "return", "largest_gap": "largest-gap"}


class _Shown:
    """A result that is a few sentences and some tables."""

    def _sentences(self) -> list[str]:
        raise NotImplementedError

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {name: part for name, part in vars(self).items() if isinstance(part, pd.DataFrame)}

    def to_excel(self, path: str | PathLike[str] | IO[bytes]) -> None:
        """Write a workbook with what the screen says, and a sheet for each table.

        Args:
            path: The file to write, or an open binary file.
        """
        notes = pd.DataFrame({"note": self._sentences()})
        tables.write_workbook(path, {"notes": notes, **self._tables()})

    def __repr__(self) -> str:
        sizes = (f"  .{name}: {counted(len(part), 'row')}" for name, part in self._tables().items())
        return "\n".join([*self._sentences(), *sizes])

    def _repr_html_(self) -> str:
        first, *others = (escape(words, quote=False) for words in self._sentences())
        parts = [f"<p><b>{first}</b></p>", *(f"<p>{words}</p>" for words in others)]
        parts += [_folded_table(name, part) for name, part in self._tables().items()]
        return as_text("".join(parts))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Tours(_Shown):
    """Checked tours that pick every line.

    Attributes:
        problem, cross_aisles, routing, capacity: As given to ``tours``.
        batching: "search" or "arrival", or None if each order is a tour.
        stops: Tour, order, product and slot, in walking order. Tours count from 1.
        summary: A row for each tour, with its orders, lines, units and metres. ``shortest`` is
            True where it is proven that no route through the tour's stops is shorter.
        path: Tour, x and y, in metres, for each stop and each corner, from dock to dock.
    """

    problem: Problem
    cross_aisles: tuple[float, ...]
    routing: str
    capacity: float | None
    batching: str | None
    stops: pd.DataFrame
    summary: pd.DataFrame
    path: pd.DataFrame

    @property
    def metres(self) -> float:
        """The length of all the tours together."""
        return float(self.summary["metres"].sum())

    def _sentences(self) -> list[str]:
        orders = counted(self.summary["orders"].sum(), "order")
        said = [f"{_metres(self.metres)} for {orders}, in {counted(len(self.summary), 'tour')}."]
        unproven = (~self.summary["shortest"]).sum()
        if self.routing != "optimal":
            said.append(f"The routes follow the {RULE_NAMES[self.routing]} rule.")
            if len(self.cross_aisles) > 2:
                said.append("It is a rule for one block, and takes no short cut between blocks.")
        elif unproven:
            said.append(
                f"With {len(self.cross_aisles)} cross-aisles, long routes are not proven to be the "
                f"shortest. That holds for {counted(unproven, 'tour')}: see .summary."
            )
        else:
            said.append("Each route is the shortest through its stops.")
        if self.batching == "search":
            said.append("A search chose which orders share a trolley. It proves no optimum.")
        elif self.batching:
            said.append("Orders share a trolley as they arrive.")
        return said


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TourLayout(_Shown):
    """A checked layout that makes tours short. It is not proven to be the best.

    Attributes:
        problem: The problem that it is for.
        metres: The length of the tours of all the given orders, in this layout.
        baseline: What it is compared with: today's layout, or the best rule of thumb.
        layout: Slot and product, for each slot in use.
        savings: The metres before and after, and the share saved, for the "fitted" orders and,
            if the lines have times, for "unseen" ones. The unseen orders are the latest. They
            test a trial layout, which was made in the same way from the earlier orders alone.
        moves: If today's layout was given: job, product, from_slot, to_slot and metres_saved, in
            working order. A job's saving stands on its last move.
    """

    problem: Problem
    metres: float
    baseline: str
    layout: pd.DataFrame
    savings: pd.DataFrame
    moves: pd.DataFrame | None

    @property
    def unseen_saving(self) -> float | None:
        """The share of the metres saved on orders that the fit did not see. None without times."""
        return self.savings.set_index("test")["saving"].get("unseen")

    def _sentences(self) -> list[str]:
        *unseen, fitted = self.savings.itertuples()
        fit = (
            f"On the {counted(fitted.orders, 'order')} that it was fitted to, the layout "
            f"{_change(fitted.before, fitted.after)}."
        )
        if unseen:
            (test,) = unseen
            said = [
                f"On later orders, a trial layout {_change(test.before, test.after)}.",
                f"It was fitted to the first {counted(fitted.orders - test.orders, 'order')} and "
                f"tested on the last {test.orders:,}. The final layout uses them all.",
                f"{fit} Fitting flatters, so quote the first figure.",
            ]
        else:
            said = [
                fit,
                "Expect less on later orders. To have that tested, give the lines a column of "
                "times that are not all the same.",
            ]
        said.append(f"The comparison is with {self.baseline}. No optimum is claimed.")
        if self.moves is not None:
            jobs = counted(self.moves["job"].nunique(), "job")
            said.append(f"It takes {counted(len(self.moves), 'move')}, in {jobs}.")
        return said


def _metres(metres: float) -> str:
    return f"{metres:,.0f} m" if metres >= 1000 else f"{number_text(metres)} m"


def _change(before: float, after: float) -> str:
    """Such as: saves 20.0%, from 50 m to 40 m."""
    share = abs(before - after) / before if before else 0
    verb = "saves" if round(after - before, 6) <= 0 else "adds"
    return f"{verb} {share:.1%}, from {_metres(before)} to {_metres(after)}"
