"""Exactly where the best network changes as rent or freight is scaled.

Any one network's cost is a straight line in the factor, and the optimum is the lowest of those
lines. So solve where the lines of two known optima cross: either a third network is cheaper there,
or the crossing is a flip. That takes about two solves for each network, and misses none.
"""

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd

from estiba.errors import DataError
from estiba.network.area import at_least
from estiba.network.problem import Problem
from estiba.network.result import main_sources
from estiba.network.solve import solve

PARTS = {"rent": ["rent"], "freight": ["inbound", "outbound", "direct"]}
CLOSE = 1e-7  # costs this near, as a share, are equal


@dataclass(frozen=True)
class _Line:
    scaled: float  # the part of the cost that the factor multiplies
    rest: float
    areas: dict[Hashable, float]
    assignment: dict[Hashable, Hashable]

    def at(self, factor: float) -> float:
        return self.rest + factor * self.scaled


def flips(
    problem: Problem,
    vary: str = "rent",
    low: float = 0.25,
    high: float = 4,
    *,
    time_limit: float = 60,
) -> pd.DataFrame:
    """Every network that is optimal for some multiple of today's "rent" or "freight".

    Args:
        problem: The tables and settings, at today's prices.
        vary: "rent" or "freight".
        low: The smallest factor, above zero.
        high: The largest.
        time_limit: Seconds for each solve.

    Returns:
        A row for each network, in order: `start` and `end` of its range of factors, `centres` (how
        many), `areas` and `assignment` (dicts, by site and by customer), and its cost as `rest`
        plus the factor times today's cost of what varies, in a column called rent or freight.
        A customer with several sources is listed with the one that sends it the most weight.

    Raises:
        TimeoutError: A solve was not proven optimal in time.
        DataError: `vary` is neither choice, or `high` is below `low`.
    """
    if vary not in PARTS:
        raise DataError(f'vary is "rent" or "freight", not {vary!r}.')
    at_least(1e-6, low=low)
    at_least(low, high=high)

    def best(factor: float) -> _Line:
        result = solve(problem.scaled(**{vary: factor}), time_limit=time_limit, gap=0)
        if result.status != "optimal":
            raise TimeoutError(f"At {vary} × {factor:g}, no optimum was proven. Raise time_limit.")
        part = float(result.costs.filter(PARTS[vary]).to_numpy().sum())
        return _Line(
            part / factor,
            result.objective - part,
            dict(zip(result.sites["site"], result.sites["area"], strict=True)),
            main_sources(result),
        )

    lines = [best(low)]
    starts = [low]
    ahead = [best(high)]
    while ahead:
        left = lines[-1]
        right = ahead[-1]
        if left.at(high) <= right.at(high) * (1 + CLOSE) or left.scaled <= right.scaled:
            ahead.pop()
            continue
        crossing = max((right.rest - left.rest) / (left.scaled - right.scaled), starts[-1])
        between = best(crossing)
        if between.at(crossing) < left.at(crossing) * (1 - CLOSE):
            ahead.append(between)
        else:
            lines.append(ahead.pop())
            starts.append(crossing)
    rows = [
        {
            "start": start,
            "end": end,
            "centres": len(line.areas),
            vary: line.scaled,
            "rest": line.rest,
            "areas": line.areas,
            "assignment": line.assignment,
        }
        for line, start, end in zip(lines, starts, [*starts[1:], high], strict=True)
        if end > start or low == high
    ]
    return pd.DataFrame(rows)
