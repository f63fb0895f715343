"""A linear program that gains columns and rows between solves, and restarts from its last answer.

It keeps the same deadline, interrupt and threads as any other solve.
"""

import numpy as np
from scipy import sparse

from estiba.core.clock import Clock
from estiba.core.highs import _load, _Runner
from estiba.core.scaling import Program


class GrowingProgram:
    """A program to minimise. The caller scales its numbers, and verifies what it takes from it."""

    def __init__(self, program: Program, clock: Clock) -> None:
        self._highs = _load(program, clock, {"presolve": "off"})

    def add_columns(self, cost: np.ndarray, matrix: sparse.csc_array) -> None:
        """Add columns that may take any value from 0 up."""
        count = len(cost)
        entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        self._highs.addCols(count, cost, np.zeros(count), np.full(count, np.inf), *entries)

    def add_rows(self, matrix: sparse.csr_array, most: np.ndarray, first_column: int) -> None:
        """Add the rows ``matrix @ x[first_column:] <= most``."""
        count = len(most)
        entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices + first_column, matrix.data)
        self._highs.addRows(count, np.full(count, -np.inf), most, *entries)

    def limit_columns(self, columns: np.ndarray, most: np.ndarray) -> None:
        """Set the most that some columns may be."""
        self._highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), most)

    def solve(self, clock: Clock) -> tuple[np.ndarray, np.ndarray]:
        """The columns' values and the rows' shadow prices, as far as the time allowed.

        Raises:
            TimeoutError: HiGHS didn't stop when the time was over. The program is then of no use.
        """
        # HiGHS counts the time of all its runs together.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + max(clock.left, 0.01))
        _Runner(self._highs).run(clock)
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)
