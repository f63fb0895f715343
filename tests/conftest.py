from hypothesis import HealthCheck, settings

# The same examples on every run, and no verdict that depends on the machine's speed.
settings.register_profile(
    "estiba",
    max_examples=30,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("quick", settings.get_profile("estiba"), max_examples=5)


def pytest_configure(config):
    settings.load_profile(config.getoption("--hypothesis-profile") or "estiba")
