"""How much Estiba agrees to read. All are far above real use."""

from estiba.errors import DataError

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 600_000_000
ROWS = 5_000_000
CELLS = 20_000_000
ODS_AND_XLS_CELLS = 10_000_000  # in all sheets: the parser holds them all, and copies each
LONGEST_TEXT = 1_000
LARGEST_NUMBER = 1e15

ADVICE = (
    "Leave out what the case does not use, or load the table with pandas and pass the DataFrame "
    "to Problem(...), which has no such limit."
)


def check(name: str, amount: int, limit: int, unit: str) -> None:
    """Refuse a file that is past a limit."""
    if amount > limit:
        raise DataError(f"{name} has {amount:,} {unit}, and the limit is {limit:,}. {ADVICE}")


def check_grid(name: str, rows: int, columns: int) -> None:
    """Refuse a sheet that is too long or too large, counting from its first cell to its last."""
    check(name, rows, ROWS, "rows")
    check(name, rows * columns, CELLS, f"cells, out to row {rows:,} and column {columns:,}")
