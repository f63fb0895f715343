import time

from tests.benchmarks.harness import Measured, target
from tests.shared import NOTEBOOKS
from tools.notebooks import execute


def slowest(patterns, limit):
    seconds = {}
    for path in (path for pattern in patterns for path in sorted(NOTEBOOKS.glob(pattern))):
        began = time.perf_counter()
        execute(path)
        seconds[path.stem] = time.perf_counter() - began
    if all(name[0].isdigit() for name in seconds):
        said = ", ".join(f"no. {int(name[:2])} in {took:.0f} s" for name, took in seconds.items())
    else:
        said = f"{min(seconds.values()):.0f} to {max(seconds.values()):.0f} s each"
    return Measured(said.capitalize(), max(seconds.values()) < limit)


@target("Each in 60 s and 600 MB", work="The classes, and notebooks 0 and 11", memory_mb=600)
def first_notebooks():
    """Top to bottom, in a new kernel. The memory is of the largest kernel."""
    return slowest(["0[013579]_*.ipynb", "11_*.ipynb"], 60)


@target("Each in 120 s and 600 MB", work="The other notebooks", memory_mb=600)
def second_notebooks():
    """As for the classes."""
    return slowest(["0[2468]_*.ipynb", "1[023]_*.ipynb"], 120)


@target("Each in 120 s and 600 MB", work="The appendices", memory_mb=600)
def appendices():
    """As for the classes."""
    return slowest(["appendix/*.ipynb"], 120)
