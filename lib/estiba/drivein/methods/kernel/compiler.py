"""How numba compiles and caches the kernel."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numba

from estiba.core.compiler import njit

Returned = TypeVar("Returned")

# numba's cache notices a change only in the file of the function that is called, and not in what
# that inlines. So each function is cached under a name that changes with any file of the kernel.
_FOLDER = Path(__file__).parent
_SOURCES = [*sorted(_FOLDER.glob("*.py")), _FOLDER.parent / "arrays.py"]
_EDITION = zlib.crc32(b"".join(path.read_bytes() for path in _SOURCES))

# Nothing here allocates, and counting references to the layout's arrays would triple the run time.
inlined = numba.njit(error_model="numpy", _nrt=False, forceinline=True, no_cpython_wrapper=True)


def compiled(function: Callable[..., Returned]) -> Callable[..., Returned]:
    """Compile a function that Python calls, and keep it in the cache."""
    function.__qualname__ += f"_{_EDITION:08x}"
    return njit(function, error_model="numpy", nogil=True, _nrt=False)
