"""The cells of an xlsx, xls or ods workbook."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from estiba.errors import DataError


@contextmanager
def open_workbook(path: Path) -> Iterator[Any]:
    """A calamine workbook, whatever the file's ending claims."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            yield book
    except CalamineError as error:
        raise DataError(f"{path.name} cannot be read as a workbook ({error}).") from None


def sheet_grid(book: Any, name: str) -> pd.DataFrame:
    """Every cell of a sheet, with "" for a blank, by row and column from 0."""
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    return pd.DataFrame(rows, dtype=object)
