"""Units, order, names and limits that can't bind leave the optimum as it is."""

import pytest

from estiba import Infeasible, crossdock
from tests.crossdock.small import scaled, tiny

TABLES = ("locations", "products", "distances", "arrivals", "departures", "stock", "holding_costs")
pytestmark = pytest.mark.parametrize("method", ["tight", "published"])


@pytest.fixture(scope="module", params=[0, 1])
def problem(request):
    """A seeded terminal that has a plan, paid by the route or by the pallet."""
    charge = ("per_route", "per_unit")[request.param]
    for seed in range(10 * request.param, 100):
        candidate = tiny(seed).replace(charge=charge)
        try:
            if len(crossdock.solve(candidate).inventory) > 2:
                return candidate
        except Infeasible:
            continue
    raise AssertionError("no seed has a plan")


def optimum(problem, method="tight"):
    result = crossdock.solve(problem, method, gap=0)
    assert result.status == "optimal"
    return result.objective


def repriced(problem, move, hold):
    goods, special = problem.products, problem.holding_costs
    return problem.replace(
        products=goods.assign(
            move_cost=goods.move_cost * move, holding_cost=goods.holding_cost * hold
        ),
        holding_costs=special.assign(cost=special.cost * hold),
    )


@pytest.mark.parametrize("unit", [1e-9, 1e-4, 1e9])
def test_money(problem, method, unit):
    assert optimum(repriced(problem, unit, unit), method) / unit == pytest.approx(optimum(problem))


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_length(problem, method, unit):
    routes = problem.distances.assign(metres=problem.distances.metres * unit)
    other = repriced(problem, 1 / unit, 1).replace(distances=routes)
    assert optimum(other, method) == pytest.approx(optimum(problem))


@pytest.mark.parametrize("times", [1000, 10**6])
def test_quantity(problem, method, times):
    move = 1 / times if problem.charge == "per_unit" else 1
    other = repriced(scaled(problem, times), move, 1 / times)
    assert optimum(other, method) == pytest.approx(optimum(problem))


def test_order_and_names(problem, method):
    names = {"a": "z <b>", "b": 7, "P": "né", "Q": "Q-1 + x", "i": "door 10", "o": "door 2"}
    tables = {n: getattr(problem, n).sample(frac=1, random_state=1) for n in TABLES}
    renamed = {n: table.map(lambda cell: names.get(cell, cell)) for n, table in tables.items()}
    assert optimum(problem.replace(**renamed), method) == pytest.approx(optimum(problem))


def test_a_capacity_that_stands_for_no_limit(problem, method):
    roomy, endless = (
        problem.replace(locations=problem.locations.assign(capacity=c)) for c in (30, 10**12)
    )
    assert optimum(endless, method) == pytest.approx(optimum(roomy))
