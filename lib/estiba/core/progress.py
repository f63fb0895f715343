"""One progress bar, which stays out of sight unless the work is long."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

QUIET_SECONDS = 2.0

_thread = threading.local()


class Bar(Protocol):
    """What we use of a tqdm bar."""

    n: float
    total: float

    def update(self, n: float = 1) -> object: ...

    def set_description_str(self, desc: str) -> None: ...

    def set_postfix_str(self, s: str, refresh: bool) -> None: ...


@contextmanager
def progress(total: float, label: str, bar_format: str | None = None) -> Iterator[Bar]:
    """A tqdm bar that appears after two seconds and goes away at the end.

    Only the outermost bar shows, so a sweep doesn't flicker with the bars of its solves. In a
    script whose output goes to a file there is no bar.

    Args:
        total: The amount of work at which the bar is full.
        label: The words before the bar.
        bar_format: tqdm's template for the bar, if not its usual one.
    """
    in_kernel = "ipykernel" in sys.modules and hasattr(sys.stdout, "parent_header")
    if in_kernel:
        from tqdm.notebook import tqdm
    else:
        from tqdm.std import tqdm

    hidden = (
        getattr(_thread, "silent", False)
        or threading.current_thread() is not threading.main_thread()
        or not (in_kernel or sys.stderr.isatty())
    )
    bar = tqdm(
        total=total,
        desc=label,
        delay=QUIET_SECONDS,
        leave=False,
        disable=hidden,
        bar_format=bar_format,
    )
    with silence():
        try:
            yield bar
        finally:
            # tqdm leaves a notebook bar behind, in red, if it closes short of its total.
            bar.n = total
            bar.close()


@contextmanager
def silence() -> Iterator[None]:
    """Show no progress bars inside this block."""
    before = getattr(_thread, "silent", False)
    _thread.silent = True
    try:
        yield
    finally:
        _thread.silent = before
