"""Where the course's data and notebooks are, in a checkout or in an installed wheel."""

from pathlib import Path


def course_folder() -> Path:
    """The folder that holds ``data`` and ``notebooks``."""
    package = Path(__file__).resolve().parent
    bundled = package / "_course"
    return bundled if bundled.is_dir() else package.parents[1]


def data_folder(case: str) -> Path:
    """The folder with a case's tables."""
    return course_folder() / "data" / case
