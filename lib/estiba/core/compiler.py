"""Compile with numba: cached where a cache can be written, and outside every time limit."""

import sys
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from time import perf_counter

import numba
from numba.core import event
from numba.core.dispatcher import Dispatcher

from estiba.core.clock import WATCH


def njit(function: Callable[..., object], **options: object) -> Dispatcher:
    """``numba.njit`` with a cache, or without one on a disk that is read-only.

    Args:
        function: What to compile, on its first call.
        options: For ``numba.njit``.
    """
    # numba's cache notices a change only in the function's own file, and not in what it calls. So
    # the function is cached under a name that changes with any file of its case.
    case = ".".join(function.__module__.split(".")[:2])
    function.__qualname__ += f"_{_edition(case):08x}"
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # numba found no folder to write to
        return numba.njit(**options)(function)


@cache
def _edition(package: str) -> int:
    """A checksum of a package's source. A plain module has none beyond numba's own check."""
    folders = getattr(sys.modules.get(package), "__path__", [])
    sources = sorted(path for folder in folders for path in Path(folder).rglob("*.py"))
    return zlib.crc32(b"".join(path.read_bytes() for path in sources))


class _StopTheClock(event.Listener):
    """While numba compiles, the progress bar says so and the solve's time stands still."""

    depth = 0
    began = 0.0

    def on_start(self, _event: event.Event) -> None:
        self.depth += 1
        if self.depth == 1 and (watch := WATCH.get()):
            self.began = perf_counter()
            watch.bar.set_description_str("Compiling, on first use only:")

    def on_end(self, _event: event.Event) -> None:
        self.depth -= 1
        if self.depth == 0 and (watch := WATCH.get()):
            watch.compiling += perf_counter() - self.began
            watch.bar.set_description_str("Solving")


event.register("numba:compile", _StopTheClock())
