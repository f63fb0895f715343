import pytest
from hypothesis import HealthCheck, settings

from tools.chromium import find_chromium

# The same examples on every run, and no verdict that depends on the machine's speed.
settings.register_profile(
    "estiba",
    max_examples=30,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("estiba")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """Run a notebook once: in the browser if it is about to run there, and else by nbclient."""

    def runs(test):
        return {item.callspec.id: item for item in items if item.name.startswith(f"{test}[")}

    in_browser = runs("test_a_notebook_runs_offline_and_its_panels_answer")
    by_nbclient = runs("test_it_runs_without_a_complaint_and_solutions_are_right")
    twice = [by_nbclient[name] for name in by_nbclient if name in in_browser and find_chromium()]
    config.hook.pytest_deselected(items=twice)
    items[:] = [item for item in items if item not in twice]
