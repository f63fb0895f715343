"""How numba compiles the kernel."""

from collections.abc import Callable
from typing import TypeVar

import numba

from estiba.core.compiler import njit

Returned = TypeVar("Returned")

# Nothing here allocates, and counting references to the layout's arrays would triple the run time.
inlined = numba.njit(error_model="numpy", _nrt=False, forceinline=True, no_cpython_wrapper=True)


def compiled(function: Callable[..., Returned]) -> Callable[..., Returned]:
    """Compile a function that Python calls, and keep it in the cache."""
    return njit(function, error_model="numpy", nogil=True, _nrt=False)
