"""Compile with numba: cached where a cache can be written, and outside every time limit."""

from collections.abc import Callable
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
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # numba found no folder to write to
        return numba.njit(**options)(function)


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
