import pytest

from estiba import slotting


@pytest.fixture(scope="session")
def small():
    return slotting.example("small")


@pytest.fixture(scope="session")
def company():
    return slotting.example()


@pytest.fixture(scope="session")
def company_front(company):
    return slotting.solve(company, max_points=200)
