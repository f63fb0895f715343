"""Compile every method that uses numba into its cache: ``python -m tools.warm``."""

from contextlib import suppress
from importlib import import_module

from estiba import DataError
from tools.cases import CASES


def warm() -> None:
    """Run each method briefly on its case's example."""
    for name in CASES:
        case = import_module(f"estiba.{name}")
        for method in import_module(f"estiba.{name}.solve").METHODS:
            with suppress(DataError, TimeoutError):  # too large for the method, or for the time
                case.solve(case.example(), method, time_limit=1)


if __name__ == "__main__":
    warm()
