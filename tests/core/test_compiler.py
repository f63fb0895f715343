import subprocess
import sys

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


@pytest.mark.slow
def test_a_change_in_a_file_that_a_kernel_calls_is_not_hidden_by_the_cache(tmp_path):
    case = tmp_path / "shop" / "case"
    case.mkdir(parents=True)
    head = "from estiba.core.compiler import njit\n"
    (case / "outer.py").write_text(
        f"{head}from shop.case.inner import inner\n@njit\ndef outer(): return inner()"
    )
    for value in ("1", "22"):
        (case / "inner.py").write_text(f"{head}@njit\ndef inner(): return {value}")
        command = [sys.executable, "-c", "from shop.case.outer import outer; print(outer())"]
        assert subprocess.check_output(command, cwd=tmp_path, text=True).strip() == value
