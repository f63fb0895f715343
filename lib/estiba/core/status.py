"""What a plan and a bound prove together, and how to say it. Every tolerance here is relative."""

import math
from dataclasses import dataclass
from typing import Literal

Status = Literal["optimal", "feasible"]
ROUNDING = 1e-9  # two totals that differ by this share are the same total


@dataclass(frozen=True)
class Outcome:
    """What a solve established. The plan itself is in the variables' ``value()``.

    Attributes:
        status: "optimal" if the plan is proven best within the gap asked for, else "feasible".
        objective: The value of the model's objective at the plan.
        bound: No plan can be better than this. None if the solver stopped before it had one, or
            if a notice said that it can't be trusted.
        seconds: Time taken to solve.
        interrupted: The kernel was interrupted, and this is the best plan found until then.
        limit: The limit that ended the solve early: "time_limit", or the name of a HiGHS option.
    """

    status: Status
    objective: float
    bound: float | None
    seconds: float
    interrupted: bool = False
    limit: str | None = None

    @property
    def gap(self) -> float | None:
        """The distance from objective to bound, as a share of the objective."""
        return relative_gap(self.objective, self.bound)

    def __repr__(self) -> str:
        line = summary(self.status, self.objective, self.bound, self.seconds)
        if self.limit and self.status != "optimal":
            return f"{line}, stopped by {self.limit}"
        return line


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """How far a plan could still be from the best possible.

    Args:
        objective: The plan's value.
        bound: A proven limit on the value of any plan.

    Returns:
        |objective - bound| / |objective|, such as 0.01 for 1%. None if either is None.
    """
    if objective is None or bound is None:
        return None
    if math.isclose(objective, bound, rel_tol=ROUNDING):
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else math.inf


def status_of(objective: float, bound: float | None, gap: float) -> Status:
    """The status that a plan has earned against a proven bound."""
    found = relative_gap(objective, bound)
    return "optimal" if found is not None and found <= gap + ROUNDING else "feasible"


def number_text(value: float) -> str:
    """A number as people read it.

    >>> number_text(47375.5), number_text(12.0), number_text(0.00123)
    ('47,375.50', '12', '0.00123')
    """
    if 0 < abs(value) < 0.1:
        return f"{value:.3g}"
    return f"{value:,.2f}".removesuffix(".00")


def summary(status: str, objective: float | None, bound: float | None, seconds: float) -> str:
    """One line on a solve: status, objective, bound, gap and time."""
    parts = [] if objective is None else [f"objective {number_text(objective)}"]
    if bound is not None:
        parts.append(f"bound {number_text(bound)}")
    if (gap := relative_gap(objective, bound)) is not None:
        parts.append(f"gap {gap:.2%}")
    return f"{status}: " + ", ".join([*parts, f"{seconds:.2f} s"])
