import warnings

import pytest

from estiba import DataError, DataNotice, network
from estiba.core import memory


@pytest.fixture
def container(tmp_path, monkeypatch):
    """Set the memory that a container allows, as its file would state it."""
    monkeypatch.delenv("MEM_LIMIT", raising=False)
    monkeypatch.setattr(memory, "_CONTAINER_LIMITS", [tmp_path / "absent", tmp_path / "max"])
    return (tmp_path / "max").write_text


def test_the_least_of_the_stated_limits_counts(container, monkeypatch):
    container("max\n")
    whole_machine = memory.capacity()
    container("900000000\n")
    assert memory.capacity() == 900_000_000 < whole_machine
    monkeypatch.setenv("MEM_LIMIT", "800000000")
    assert memory.capacity() == 800_000_000


def test_a_model_over_a_gigabyte_gets_a_notice_and_a_small_one_none(monkeypatch):
    monkeypatch.setattr(memory, "capacity", lambda: 10**11)
    with pytest.warns(DataNotice, match=r"about 1\.5 GB.*Binder. There, use a search\."):
        memory.check_size(500_000, "use a search")
    with warnings.catch_warnings(action="error"):
        memory.check_size(300_000, "use a search")


@pytest.mark.slow
def test_a_model_that_the_container_cannot_hold_is_refused_before_it_is_built(container):
    problem = network.generate()
    container("1000000000")
    with pytest.raises(DataError, match=r"GB of memory. There is room for 0\.\d GB here: use"):
        network.solve(problem, "published")
