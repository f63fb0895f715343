"""The deadline of a solve, the interrupt that brings it forward, and its progress bar."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from numbers import Integral, Real
from time import perf_counter
from typing import Any, Self

from estiba.core.progress import progress
from estiba.errors import DataError


@dataclass
class Watch:
    """What a solve shares with the solves inside it."""

    bar: Any
    began: float
    interrupted: bool = False
    compiling: float = 0  # seconds, which no limit counts

    def now(self) -> float:
        return perf_counter() - self.compiling


WATCH: ContextVar[Watch | None] = ContextVar("watch", default=None)


@dataclass(frozen=True)
class Clock:
    """The limits of one solve, and how much of its time is left."""

    time_limit: float
    gap: float
    seed: int
    _watch: Watch
    _deadline: float

    @property
    def interrupted(self) -> bool:
        """Whether the reader has asked to stop."""
        return self._watch.interrupted

    @property
    def left(self) -> float:
        """Seconds until the deadline: 0 after it, and after an interrupt."""
        watch, now = self._watch, self._watch.now()
        watch.bar.update(min(now - watch.began, watch.bar.total) - watch.bar.n)
        return 0.0 if watch.interrupted else max(self._deadline - now, 0.0)

    @property
    def over(self) -> bool:
        """Whether it is time to return the best plan so far."""
        return self.left == 0

    def part(self, share: float = 1, *, most: float = math.inf, **changes: Any) -> Self:
        """A stage with a share of the time left, and ``most`` seconds. It may change ``gap``."""
        return replace(self, _deadline=self._watch.now() + min(share * self.left, most), **changes)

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
def _watching(time_limit: float) -> Iterator[Watch]:
    if outer := WATCH.get():
        yield outer
        return
    with progress(time_limit, "Solving", bar_format="{desc} {n:.0f} s{postfix} {bar}") as bar:
        watch = Watch(bar, perf_counter())

        def hear(*_: Any) -> None:
            if watch.interrupted:
                raise KeyboardInterrupt
            watch.interrupted = True

        main = threading.current_thread() is threading.main_thread()
        token, before = WATCH.set(watch), signal.signal(signal.SIGINT, hear) if main else None
        try:
            yield watch
        finally:
            if main:
                signal.signal(signal.SIGINT, signal.SIG_DFL if before is None else before)
            WATCH.reset(token)


@contextmanager
def finishing() -> Iterator[None]:
    """Let the solves in this block run, though an interrupt has ended the one around them."""
    token = WATCH.set(None)
    try:
        yield
    finally:
        WATCH.reset(token)


def check_limits(time_limit: float, gap: float, seed: int) -> None:
    """Refuse limits that mean nothing."""
    if not (isinstance(time_limit, Real) and 0 < time_limit < math.inf):
        raise DataError(f"time_limit must be a positive number of seconds, not {time_limit!r}.")
    if not (isinstance(gap, Real) and 0 <= gap < 1):
        raise DataError(f"gap is a share from 0 to below 1, such as 0.01 for 1%, not {gap!r}.")
    if not (isinstance(seed, Integral) and 0 <= seed < 2**31):
        raise DataError(f"seed must be a whole number from 0 to {2**31 - 1}, not {seed!r}.")
