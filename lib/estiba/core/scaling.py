"""Bring a program's numbers near 1, so that its units don't change its answer.

HiGHS's tolerances are absolute: to it, 1e-7 is nothing. The factors are powers of two, which lose
no digits, and a column, row or objective of ordinary size is left as it is.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

WIDEST = 1e9  # the ratio within one row beyond which a proof can't be trusted


@dataclass(frozen=True, kw_only=True)
class Program:
    """Minimise ``cost @ x + offset``, with ``row_low <= matrix @ x <= row_up``, ``low <= x <= up``.

    Attributes:
        whole: True for each column that must be a whole number.
    """

    cost: np.ndarray
    matrix: sparse.csr_array
    row_low: np.ndarray
    row_up: np.ndarray
    low: np.ndarray
    up: np.ndarray
    whole: np.ndarray
    offset: float = 0


@dataclass(frozen=True)
class Scaled:
    """A program in new units: its x is the old x / ``column``, and the rest is multiplied.

    Attributes:
        wide: Some row still holds numbers too far apart.
    """

    program: Program
    column: np.ndarray
    row: np.ndarray
    objective: float
    wide: bool


def scale(p: Program) -> Scaled:
    """The same program, with its big-Ms capped and in units that suit HiGHS."""
    matrix = sparse.csr_array(p.matrix, dtype=float, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    p = replace(p, matrix=matrix)
    i, j = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)), matrix.indices
    with np.errstate(all="ignore"):
        p = _cap_big_ms(p, i, j)
        column = _column_factors(p, i, j)
        size = np.abs(p.matrix.data) * column[j]
        largest = _most(size, i, len(p.row_low))
        # An entry such as 1e-17, left over from a subtraction, can't affect its row.
        reach = np.abs(p.matrix.data) * np.maximum(np.abs(p.low), np.abs(p.up))[j]
        counts = reach >= 1e-12 * np.fmin(largest, _side(p))[i]
        smallest = -_most(-size[counts], i[counts], len(largest), -np.inf)
        centred = np.clip(np.sqrt(largest / smallest), 1, 1e6) / largest
        ordinary = (largest >= 1) & (largest <= 1e6) & (smallest >= 1e-3)
        row = _power_of_two(np.where(ordinary, 1, centred))
        objective = _objective_factor(np.abs(p.cost * column))
    p.matrix.data *= row[i] * column[j]
    program = replace(
        p,
        cost=p.cost * column * objective,
        offset=p.offset * objective,
        row_low=p.row_low * row,
        row_up=p.row_up * row,
        low=p.low / column,
        up=p.up / column,
    )
    return Scaled(program, column, row, objective, bool((largest > WIDEST * smallest).any()))


def _cap_big_ms(p: Program, i: np.ndarray, j: np.ndarray) -> Program:
    """Shrink a yes-or-no variable's coefficient that is far more than its row can ever need."""
    rows, entries = len(p.row_low), p.matrix.data
    # Read each one-sided row as  a @ x <= b.
    sign = np.isinf(p.row_low) * 1.0 - np.isinf(p.row_up)
    a, b = sign[i] * entries, np.where(sign > 0, p.row_up, -p.row_low)
    switch = (p.whole & (p.low == 0) & (p.up == 1))[j] & (a != 0)
    switch &= np.abs(a) == _most(np.abs(a) * switch, i, rows)[i]
    switch &= np.bincount(i[switch], minlength=rows)[i] == 1
    if not switch.any():
        return p
    low, up = _implied_bounds(p, i, j)
    rest = np.bincount(i, np.where(switch, 0, a * np.where(a > 0, up[j], low[j])), rows)
    # With the switch at the value that frees the row, the rest can reach `rest` and no more.
    tight = b[i] - np.maximum(a, 0)
    needed = rest[i] - tight
    capped = switch & (needed > 0) & (np.abs(a) > 1e3 * needed)
    entries[capped] = (np.sign(entries) * needed)[capped]
    moved = capped & (a > 0)
    b[i[moved]] = (tight + needed)[moved]
    return replace(
        p, row_low=np.where(sign < 0, -b, p.row_low), row_up=np.where(sign > 0, b, p.row_up)
    )


def _implied_bounds(p: Program, i: np.ndarray, j: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The columns' bounds, with what a row allows a column when the others are at their least."""
    up = p.up.copy()
    for a, b in ((p.matrix.data, p.row_up), (-p.matrix.data, -p.row_low)) * 2:
        least = np.bincount(i, a * np.where(a > 0, p.low[j], up[j]), len(b))
        np.fmin.at(up, j[a > 0], (p.low[j] + (b - least)[i] / a)[a > 0])
    return p.low, up


def _column_factors(p: Program, i: np.ndarray, j: np.ndarray) -> np.ndarray:
    """A unit for each continuous column, from the least value at which it matters anywhere.

    The least, because a huge number often means "no limit". Whole columns keep their unit, and
    tell the size of the rows that they are in, which tell the size of further columns.
    """
    entries, side = np.abs(p.matrix.data), _side(p)
    own = np.fmin(*(np.where(b == 0, np.nan, np.abs(b)) for b in (p.low, p.up)))
    own = np.where(np.isfinite(own), own, np.nan)
    size = np.where(p.whole, 1, own)
    for turn in range(6):
        unknown = np.isnan(size).sum()
        settled = size if turn else np.where(p.whole, 1, np.nan)
        row_size = np.fmax(side, _most(entries * settled[j], i, len(side), np.nan))
        size = np.where(
            p.whole, 1, np.fmin(size, -_most(-row_size[i] / entries, j, len(own), np.nan))
        )
        if turn and np.isnan(size).sum() == unknown:
            break
    return _power_of_two(np.where((size < 1e-2) | (size > 1e4), size / 16, 1))


def _objective_factor(costs: np.ndarray) -> float:
    """Put the middle cost near 1,000, unless the costs are of ordinary size already."""
    costs = costs[costs > 0]
    if not costs.size or (costs.min() >= 1e-2 and 1 <= costs.max() <= 1e7):
        return 1.0
    middle = np.quantile(costs, 0.5, method="lower")
    wanted = max(1e3 / middle, min(1e-2 / costs.min(), 1e8 / costs.max()))
    return float(_power_of_two(np.array(min(wanted, 1e12 / costs.max()))))


def _side(p: Program) -> np.ndarray:
    """The size of each row's right-hand side, or NaN where it is zero."""
    sides = np.abs([p.row_low, p.row_up])
    return np.fmin(*np.where(np.isfinite(sides) & (sides > 0), sides, np.nan))


def _most(values: np.ndarray, groups: np.ndarray, count: int, empty: float = 0) -> np.ndarray:
    """The largest value in each group, passing over NaN."""
    found = np.full(count, empty, dtype=float)
    np.fmax.at(found, groups, values)
    return found


def _power_of_two(factors: np.ndarray) -> np.ndarray:
    usable = np.isfinite(factors) & (factors > 0)
    return np.exp2(np.ceil(np.log2(np.where(usable, factors, 1))))
