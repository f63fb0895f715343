"""The deadline of a solve, the interrupt that brings it forward, and its progress bar."""

import math
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from numbers import Integral, Real
from time import perf_counter
from types import FrameType
from typing import Self

from estiba.core.progress import Bar, progress
from estiba.errors import DataError


@dataclass(eq=False)
class Stop:
    """Whether the reader has interrupted the kernel. Several solves may share one."""

    asked: bool = False


@dataclass
class Watch:
    """What a solve shares with the solves inside it.

    Attributes:
        bar: The progress bar, in seconds.
        began: The ``perf_counter`` at the start of the outermost solve.
        stop: Set by the first interrupt.
        compiling: Seconds that numba has taken, which no limit counts.
    """

    bar: Bar
    began: float
    stop: Stop
    compiling: float = 0

    def now(self) -> float:
        """The ``perf_counter``, less the time spent compiling."""
        return perf_counter() - self.compiling


WATCH: ContextVar[Watch | None] = ContextVar("watch", default=None)
_SHARED_STOP: ContextVar[Stop | None] = ContextVar("stop", default=None)
_ON_THREADS: list[Stop] = []  # of the solves that are running off the main thread


@dataclass(frozen=True)
class Clock:
    """The limits of one solve, and how much of its time is left.

    Attributes:
        time_limit: The seconds that the reader allowed.
        gap: The share within which a plan counts as optimal.
        seed: For every random choice.
    """

    time_limit: float
    gap: float
    seed: int
    _watch: Watch
    _deadline: float

    @property
    def interrupted(self) -> bool:
        """Whether the reader has asked to stop."""
        return self._watch.stop.asked

    @property
    def left(self) -> float:
        """Seconds until the deadline: 0 after it, and after an interrupt."""
        now = self._watch.now()
        bar = self._watch.bar
        bar.update(min(now - self._watch.began, bar.total) - bar.n)
        return 0.0 if self.interrupted else max(self._deadline - now, 0.0)

    @property
    def over(self) -> bool:
        """Whether it is time to return the best plan so far."""
        return self.left == 0

    def part(
        self,
        share: float = 1,
        *,
        most: float = math.inf,
        gap: float | None = None,
        seed: int | None = None,
    ) -> Self:
        """The clock for one stage of the solve.

        Args:
            share: How much of the time left the stage gets, from 0 to 1.
            most: The most seconds that it gets.
            gap: Another gap for the stage.
            seed: Another seed for the stage.
        """
        return replace(
            self,
            gap=self.gap if gap is None else gap,
            seed=self.seed if seed is None else seed,
            _deadline=self._watch.now() + min(share * self.left, most),
        )

    def say(self, note: str) -> None:
        """Put a few words beside the progress bar."""
        self._watch.bar.set_postfix_str(note, refresh=False)

    def no_plan(self) -> BaseException:
        """What to raise when the time is over and there is no plan."""
        if self.interrupted:
            return KeyboardInterrupt("Stopped before any plan was found.")
        return TimeoutError(
            f"No plan was found in {self.time_limit:.3g} s, though one may exist. Raise time_limit."
        )

    def require_time(self) -> None:
        """Once time is over, give up work that has no plan to show, such as building a model."""
        if self.over:
            raise self.no_plan()

    @classmethod
    @contextmanager
    def start(cls, time_limit: float, gap: float = 0, seed: int = 0) -> Iterator[Self]:
        """Check the limits and keep them inside the block.

        There, one interrupt ends the time, and a second raises ``KeyboardInterrupt`` as usual.
        """
        check_limits(time_limit, gap, seed)
        with _watching(time_limit) as watch:
            yield cls(float(time_limit), float(gap), int(seed), watch, watch.now() + time_limit)


@contextmanager
def one_stop() -> Iterator[Stop]:
    """Let one interrupt end every solve in this block, and learn whether a solve has heard one."""
    outer = WATCH.get()
    stop = outer.stop if outer else _SHARED_STOP.get() or Stop()
    token = _SHARED_STOP.set(stop)
    try:
        yield stop
    finally:
        _SHARED_STOP.reset(token)


@contextmanager
def finishing() -> Iterator[None]:
    """Let the solves in this block run, though an interrupt has ended the one around them."""
    watch_token = WATCH.set(None)
    stop_token = _SHARED_STOP.set(None)
    try:
        yield
    finally:
        _SHARED_STOP.reset(stop_token)
        WATCH.reset(watch_token)


@contextmanager
def _watching(time_limit: float) -> Iterator[Watch]:
    """The watch of the solve around this one, or else a new one."""
    if outer := WATCH.get():
        yield outer
        return
    stop = _SHARED_STOP.get() or Stop()
    bar_format = "{desc} {n:.0f} s{postfix} {bar}"
    with progress(time_limit, "Solving", bar_format) as bar, _hearing(stop):
        watch = Watch(bar, perf_counter(), stop)
        token = WATCH.set(watch)
        try:
            yield watch
        finally:
            WATCH.reset(token)


@contextmanager
def _hearing(stop: Stop) -> Iterator[None]:
    """Turn the first interrupt into ``stop``."""
    if threading.current_thread() is not threading.main_thread():
        with _relayed(stop):
            yield
        return

    def hear(_signal: int, _frame: FrameType | None) -> None:
        if stop.asked:
            raise KeyboardInterrupt
        stop.asked = True

    before = signal.signal(signal.SIGINT, hear)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL if before is None else before)


@contextmanager
def _relayed(stop: Stop) -> Iterator[None]:
    """Have an idle kernel pass its interrupts on to a solve on another thread.

    JupyterLab may run a button's work in a subshell, which is a thread. Python lets only the main
    thread hear an interrupt, and between cells the kernel has it ignore them.
    """
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if loop := getattr(getattr(shell, "kernel", None), "io_loop", None):
        loop.add_callback(_relay_while_idle)
    _ON_THREADS.append(stop)
    try:
        yield
    finally:
        _ON_THREADS.remove(stop)


def _relay_while_idle() -> None:
    def relay(_signal: int, _frame: FrameType | None) -> None:
        for stop in list(_ON_THREADS):
            stop.asked = True

    on_main = threading.current_thread() is threading.main_thread()
    if on_main and signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, relay)


def check_limits(time_limit: float, gap: float, seed: int) -> None:
    """Refuse limits that mean nothing."""
    if not (isinstance(time_limit, Real) and 0 < time_limit < math.inf):
        raise DataError(f"time_limit must be a positive number of seconds, not {time_limit!r}.")
    if not (isinstance(gap, Real) and 0 <= gap < 1):
        raise DataError(f"gap is a share from 0 to below 1, such as 0.01 for 1%, not {gap!r}.")
    if not (isinstance(seed, Integral) and 0 <= seed < 2**31):
        raise DataError(f"seed must be a whole number from 0 to {2**31 - 1}, not {seed!r}.")
