"""Where the course's data and notebooks are, in a checkout or in an installed wheel."""

from pathlib import Path

import pandas as pd

from estiba.errors import DataError


def course_folder() -> Path:
    """The folder that holds ``data``, ``docs`` and ``notebooks``."""
    package = Path(__file__).resolve().parent
    bundled = package / "_course"
    return bundled if bundled.is_dir() else package.parents[1]


def data_folder(case: str) -> Path:
    """The folder with a case's tables."""
    return course_folder() / "data" / case


def published_table(case: str, name: str) -> pd.DataFrame:
    """One of the result tables that a case's publication prints."""
    found = {path.stem: path for path in (data_folder(case) / "published").glob("*.csv")}
    if name not in found:
        choices = ", ".join(map(repr, sorted(found)))
        raise DataError(f"There is no published table {name!r}. Choose from {choices}.")
    return pd.read_csv(found[name])
