import numba
import pytest

from estiba.core import compiler
from estiba.core.clock import Clock


def double(x):
    return 2 * x


@pytest.mark.slow
def test_code_compiles_where_no_cache_can_be_written_and_off_the_clock(monkeypatch):
    monkeypatch.setattr(numba.core.caching.CacheImpl, "_locator_classes", [])
    with Clock.start(60) as clock:
        assert compiler.njit(double)(2) == 4
        assert clock._watch.compiling > 0
