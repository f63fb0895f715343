"""Whether a model or a generated problem fits in memory, judged before any is spent on it."""

import os
import warnings
from contextlib import suppress
from pathlib import Path

import psutil

from estiba.errors import DataError, DataNotice
from estiba.tables.read import limits

MAX_VARIABLES = 2_000_000  # about a minute in PuLP and several GB in HiGHS

_GB = 1e9  # and all that Binder promises
_BYTES_PER_VARIABLE = 3_000  # with its share of the rows, in PuLP and in HiGHS together
_BYTES_PER_ROW = 300  # of a generated table, at the peak of its validation
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_size(variables: float, advice: str) -> None:
    """Refuse a model that is too large, and give notice of one that needs over 1 GB.

    Args:
        variables: About how many the model would have.
        advice: What to do instead, as the end of a sentence.
    """
    size = f"This model would have about {variables:,.0f} variables"
    advice = advice.rstrip(".")
    if variables > MAX_VARIABLES:
        raise DataError(f"{size}, and the limit is {MAX_VARIABLES:,}: {advice}.")
    _check_memory(size, variables * _BYTES_PER_VARIABLE, advice)


def check_rows(rows: float, sizes: str) -> None:
    """The same for a problem that is to be generated.

    Args:
        rows: About how many its largest table would have.
        sizes: How that follows from the arguments, such as "suppliers × doors".
    """
    size = f"This problem would have about {rows:,.0f} rows ({sizes})"
    advice = "ask for a smaller one"
    if rows > limits.ROWS:
        raise DataError(f"{size}, and the limit is {limits.ROWS:,}: {advice}.")
    _check_memory(size, rows * _BYTES_PER_ROW, advice)


def _check_memory(size: str, needed: float, advice: str) -> None:
    if needed < _GB / 10:
        return
    needs = f"{size}, and need about {needed / _GB:.1f} GB of memory"
    room = capacity() - psutil.Process().memory_info().rss
    if needed > room:
        raise DataError(f"{needs}. There is room for {max(room, 0) / _GB:.1f} GB here: {advice}.")
    if needed > _GB:
        words = f"{needs}. That fits here, but would end a kernel on Binder. There, {advice}."
        warnings.warn(words, DataNotice, stacklevel=3)


def capacity() -> int:
    """The bytes of memory that this machine has, or that its container or JupyterHub allows."""
    stated = [os.environ.get("MEM_LIMIT", "")]
    for name in _CONTAINER_LIMITS:
        with suppress(OSError):
            stated.append(Path(name).read_text(encoding="ascii").strip())
    allowed = [int(text) for text in stated if text.isdecimal() and int(text)]
    return min([psutil.virtual_memory().total, *allowed])
