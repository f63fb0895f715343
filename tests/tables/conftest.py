import pytest

from tests.tables.shop import shop


@pytest.fixture
def folder(tmp_path):
    """The shop, saved. A test replaces one file with its own spelling of it."""
    shop().write(tmp_path / "shop")
    return tmp_path / "shop"
