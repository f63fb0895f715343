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
        cost: One entry for each column, as in ``low``, ``up`` and ``whole``.
        matrix: One row for each entry of ``row_low`` and ``row_up``. A missing limit is infinite.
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
        program: The scaled program.
        column: The factor of each column.
        row: The factor of each row.
        objective: The factor of the objective.
        wide: Some row still holds numbers too far apart.
    """

    program: Program
    column: np.ndarray
    row: np.ndarray
    objective: float
    wide: bool


@dataclass(frozen=True)
class _Entries:
    """The row and the column of each stored entry of a matrix, in the order of its ``data``."""

    row: np.ndarray
    column: np.ndarray


def scale(program: Program) -> Scaled:
    """The same program, with its big-Ms capped and in units that suit HiGHS."""
    matrix = sparse.csr_array(program.matrix, dtype=float, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    at = _Entries(np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)), matrix.indices)
    with np.errstate(all="ignore"):
        program = _cap_big_ms(replace(program, matrix=matrix), at)
        column = _column_factors(program, at)
        row, wide = _row_factors(program, at, column)
        objective = _objective_factor(np.abs(program.cost * column))
    program.matrix.data *= row[at.row] * column[at.column]
    scaled = replace(
        program,
        cost=program.cost * column * objective,
        offset=program.offset * objective,
        row_low=program.row_low * row,
        row_up=program.row_up * row,
        low=program.low / column,
        up=program.up / column,
    )
    return Scaled(scaled, column, row, objective, wide)


def _cap_big_ms(program: Program, at: _Entries) -> Program:
    """Shrink a yes-or-no variable's coefficient that is far more than its row can ever need."""
    rows = len(program.row_low)
    entries = program.matrix.data
    # Read each one-sided row as  a @ x <= b.
    sign = np.isinf(program.row_low) * 1.0 - np.isinf(program.row_up)
    a = sign[at.row] * entries
    b = np.where(sign > 0, program.row_up, -program.row_low)
    # A row's switch is its one yes-or-no variable with the largest coefficient.
    binary = program.whole & (program.low == 0) & (program.up == 1)
    switch = binary[at.column] & (a != 0)
    switch &= np.abs(a) == _most(np.abs(a) * switch, at.row, rows)[at.row]
    switch &= np.bincount(at.row[switch], minlength=rows)[at.row] == 1
    if not switch.any():
        return program
    largest = a * np.where(a > 0, _implied_up(program, at)[at.column], program.low[at.column])
    rest = np.bincount(at.row, np.where(switch, 0, largest), rows)
    # With the switch at the value that frees the row, the rest can reach `rest` and no more.
    tight = b[at.row] - np.maximum(a, 0)
    needed = rest[at.row] - tight
    capped = switch & (needed > 0) & (np.abs(a) > 1e3 * needed)
    entries[capped] = (np.sign(entries) * needed)[capped]
    moved = capped & (a > 0)
    b[at.row[moved]] = (tight + needed)[moved]
    return replace(
        program,
        row_low=np.where(sign < 0, -b, program.row_low),
        row_up=np.where(sign > 0, b, program.row_up),
    )


def _implied_up(program: Program, at: _Entries) -> np.ndarray:
    """Each column's upper bound, or what a row allows it when the others are at their least."""
    up = program.up.copy()
    low = program.low[at.column]
    sides = [(program.matrix.data, program.row_up), (-program.matrix.data, -program.row_low)]
    for a, b in sides * 2:  # twice, since one bound can tighten another
        least = np.bincount(at.row, a * np.where(a > 0, low, up[at.column]), len(b))
        allowed = low + (b - least)[at.row] / a
        np.fmin.at(up, at.column[a > 0], allowed[a > 0])
    return up


def _column_factors(program: Program, at: _Entries) -> np.ndarray:
    """A unit for each continuous column, from the least value at which it matters anywhere.

    The least, because a huge number often means "no limit". Whole columns keep their unit, and
    tell the size of the rows that they are in, which tell the size of further columns.
    """
    entries = np.abs(program.matrix.data)
    side = _least_size(program.row_low, program.row_up)
    size = np.where(program.whole, 1, _least_size(program.low, program.up))
    for turn in range(6):
        unknown = np.isnan(size).sum()
        settled = size if turn else np.where(program.whole, 1, np.nan)
        row_size = np.fmax(side, _most(entries * settled[at.column], at.row, len(side), np.nan))
        matters_at = -_most(-row_size[at.row] / entries, at.column, len(size), np.nan)
        size = np.where(program.whole, 1, np.fmin(size, matters_at))
        if turn and np.isnan(size).sum() == unknown:
            break
    return _power_of_two(np.where((size < 1e-2) | (size > 1e4), size / 16, 1))


def _row_factors(program: Program, at: _Entries, column: np.ndarray) -> tuple[np.ndarray, bool]:
    """A factor for each row that centres its entries on 1, and whether any row is too wide."""
    rows = len(program.row_low)
    entries = np.abs(program.matrix.data)
    size = entries * column[at.column]
    largest = _most(size, at.row, rows)
    # An entry such as 1e-17, left over from a subtraction, can't affect its row.
    reach = entries * np.maximum(np.abs(program.low), np.abs(program.up))[at.column]
    side = _least_size(program.row_low, program.row_up)
    counts = reach >= 1e-12 * np.fmin(largest, side)[at.row]
    smallest = -_most(-size[counts], at.row[counts], rows, -np.inf)
    centred = np.clip(np.sqrt(largest / smallest), 1, 1e6) / largest
    ordinary = (largest >= 1) & (largest <= 1e6) & (smallest >= 1e-3)
    wide = bool((largest > WIDEST * smallest).any())
    return _power_of_two(np.where(ordinary, 1, centred)), wide


def _objective_factor(costs: np.ndarray) -> float:
    """Put the middle cost near 1,000, unless the costs are of ordinary size already."""
    costs = costs[costs > 0]
    if not costs.size or (costs.min() >= 1e-2 and 1 <= costs.max() <= 1e7):
        return 1.0
    middle = np.quantile(costs, 0.5, method="lower")
    wanted = max(1e3 / middle, min(1e-2 / costs.min(), 1e8 / costs.max()))
    return float(_power_of_two(np.array(min(wanted, 1e12 / costs.max()))))


def _least_size(low: np.ndarray, up: np.ndarray) -> np.ndarray:
    """The smaller size of each pair of limits, or NaN where both are zero or infinite."""
    sizes = np.abs([low, up])
    return np.fmin(*np.where(np.isfinite(sizes) & (sizes > 0), sizes, np.nan))


def _most(values: np.ndarray, groups: np.ndarray, count: int, empty: float = 0) -> np.ndarray:
    """The largest value in each group, passing over NaN."""
    found = np.full(count, empty, dtype=float)
    np.fmax.at(found, groups, values)
    return found


def _power_of_two(factors: np.ndarray) -> np.ndarray:
    usable = np.isfinite(factors) & (factors > 0)
    return np.exp2(np.ceil(np.log2(np.where(usable, factors, 1))))
