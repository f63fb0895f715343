"""Compile every method that uses numba into its cache: ``python -m tools.warm``."""

from contextlib import suppress
from importlib import import_module

import pandas as pd

from estiba import DataError, slotting
from tools.cases import CASES


def warm() -> None:
    """Run each method briefly on its case's example, and then the study of picking."""
    for name in CASES:
        case = import_module(f"estiba.{name}")
        for method in import_module(f"estiba.{name}.solve").METHODS:
            with suppress(DataError, TimeoutError):  # too large for the method, or for the time
                case.solve(case.example(), method, time_limit=1)

    small = slotting.example("small")
    products = small.products["product"]
    lines = pd.DataFrame({"order": products.index // 2, "product": products})
    floor = {"cross_aisles": [0, int(small.slots["y"].max()) + 1], "time_limit": 1}
    layout = slotting.for_tours(small, lines, **floor).layout
    slotting.tours(small, layout, lines, capacity=4, **floor)


if __name__ == "__main__":
    warm()
