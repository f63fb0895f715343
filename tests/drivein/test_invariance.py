"""The clock's unit, the order of rows, names, and what cannot matter leave the optimum alone.

A rack has no money or weight to rescale. Its only measured quantity is time.
"""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import drivein
from tests.drivein import small


def rescaled(problem, factor):
    pallets, orders = problem.pallets, problem.orders
    return problem.replace(
        pallets=pallets.assign(arrives=pallets.arrives * factor, leaves=pallets.leaves * factor),
        orders=orders.assign(time=orders.time * factor),
    )


def shuffled(problem, seed):
    names = ("rack", "pallets", "orders")
    rows = {name: getattr(problem, name).sample(frac=1, random_state=seed) for name in names}
    return problem.replace(**rows)


def renamed(problem):
    def rename(table):
        names = {"pallet", "lane", "product"} & set(table)
        new = {n: table[n].map(lambda x: f"{-ord(str(x)[0])}", na_action="ignore") for n in names}
        return table.assign(**{name: "n" + column.astype(object) for name, column in new.items()})

    return problem.replace(
        **{n: rename(getattr(problem, n)) for n in ("rack", "pallets", "orders")}
    )


def with_an_empty_order(problem):
    pallets = problem.pallets
    if "product" not in pallets:
        pallets = pallets.assign(product="x")
    nothing = pd.DataFrame({"time": [0.5], "product": pallets["product"][0], "quantity": 0})
    orders = pd.concat([problem.orders, nothing]) if len(problem.orders) else nothing
    return problem.replace(pallets=pallets, orders=orders)


EXACT = {
    "search": drivein.solve,
    "unrestricted": lambda problem: drivein.solve(problem, restricted=False),
    "ilp1": lambda problem: drivein.solve(problem, "ilp1"),
    "ilp2": lambda problem: drivein.solve(problem, "ilp2"),
}


@pytest.mark.slow
@pytest.mark.parametrize("method", EXACT)
@settings(max_examples=4)
@given(small.any_problems(most=5), st.sampled_from([1e-9, 1e-3, 1e9]), st.integers(0, 99))
def test_the_optimum_stays(method, problem, factor, seed):
    changed = renamed(shuffled(rescaled(with_an_empty_order(problem), factor), seed))
    one, other = map(EXACT[method], (problem, changed))
    assert (one.status, other.status, other.objective) == ("optimal", "optimal", one.objective)


@pytest.mark.parametrize("factor", [2**-30, 2**30])
def test_a_rolling_horizon_in_any_unit(factor):
    problem = drivein.generate("random", lanes=1, levels=2, depth=4)
    one, other = (
        drivein.rolling(rescaled(problem, f), look_ahead=4 * f, freeze=f) for f in (1, factor)
    )
    assert one.moves.drop(columns="time").equals(other.moves.drop(columns="time"))
