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
        bound: No plan can be better than this. None if the solver stopped before it had one, or
            if the model's numbers range too widely to trust it.
        interrupted: The kernel was interrupted, and this is the best plan found until then.
    """

    status: Status
    objective: float
    bound: float | None
    seconds: float
    interrupted: bool = False

    @property
    def gap(self) -> float | None:
        """The distance from objective to bound, as a share of the objective."""
        return relative_gap(self.objective, self.bound)

    def __repr__(self) -> str:
        return summary(self.status, self.objective, self.bound, self.seconds)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """|objective - bound| / |objective|, or None where there is no bound."""
    if objective is None or bound is None:
        return None
    if math.isclose(objective, bound, rel_tol=ROUNDING):
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else math.inf


def status_of(objective: float, bound: float | None, gap: float) -> Status:
    """The status that a plan has earned against a proven bound."""
    found = relative_gap(objective, bound)
    return "optimal" if found is not None and found <= gap + ROUNDING else "feasible"


def figure(value: float) -> str:
    """A number as people read it.

    >>> figure(47375.5), figure(12.0), figure(0.00123)
    ('47,375.50', '12', '0.00123')
    """
    if 0 < abs(value) < 0.1:
        return f"{value:.3g}"
    return f"{value:,.2f}".removesuffix(".00")


def summary(status: str, objective: float | None, bound: float | None, seconds: float) -> str:
    """One line on a solve: status, objective, bound, gap and time."""
    parts = [] if objective is None else [f"objective {figure(objective)}"]
    if bound is not None:
        parts.append(f"bound {figure(bound)}")
    if (gap := relative_gap(objective, bound)) is not None:
        parts.append(f"gap {gap:.2%}")
    return f"{status}: " + ", ".join([*parts, f"{seconds:.2f} s"])
