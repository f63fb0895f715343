import os

import pytest

from tools.chromium import find_chromium


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """A running JupyterLab with a browser. See ``tests.browser.lab``."""
    if not find_chromium():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("Chromium is not on PATH: install it, or set CHROMIUM to the program.")
    from tests.browser.lab import jupyterlab

    with jupyterlab(tmp_path_factory.mktemp("lab")) as running:
        yield running
