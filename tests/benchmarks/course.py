import time

from tests.benchmarks.harness import target
from tests.shared import NOTEBOOKS
from tools.notebooks import execute


def slowest(numbers, limit):
    seconds = {}
    for number in numbers:
        (path,) = NOTEBOOKS.glob(f"{number:02}_*.ipynb")
        began = time.perf_counter()
        execute(path)
        seconds[number] = time.perf_counter() - began
    listed = ", ".join(f"no. {number} in {taken:.0f} s" for number, taken in seconds.items())
    return listed.capitalize(), max(seconds.values()) < limit


@target("Each first notebook in 60 s and 600 MB", memory_mb=600)
def first_notebooks():
    """Top to bottom, in a new kernel. The memory is of the largest kernel."""
    return slowest([0, 1, 3, 5, 7, 9, 11], 60)


@target("Each second notebook, and the capstone, in 120 s and 600 MB", memory_mb=600)
def second_notebooks():
    """As for the first notebooks."""
    return slowest([2, 4, 6, 8, 10, 12], 120)
