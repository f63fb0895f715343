"""Units, order, names and idle limits change no optimum, by any exact method."""

from itertools import product

import pytest

from estiba import network
from estiba.network.methods import reduced
from tests.network.instances import (
    SOURCINGS,
    frame,
    solvable,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*(is unused|nothing to|are unused)")
RATES = ("inbound_rates", "outbound_rates", "direct_rates")
TABLES = ("sites", "products", "supply", "demand", "plants", *RATES)


def times(problem, factor, **columns):
    changed = {
        name: getattr(problem, name).apply(
            lambda c, names=names: c * factor if c.name in names else c
        )
        for name, names in columns.items()
        if len(getattr(problem, name))
    }
    return problem.replace(**changed)


def money(problem, factor):
    return times(problem.scaled(rent=factor, freight=factor), factor, sites=["fixed_cost"]), factor


def weight(problem, factor):
    columns = {"products": ["weight"], "sites": ["capacity"], "plants": ["capacity"]}
    return times(problem.scaled(freight=1 / factor), factor, **columns), 1


def quantity(problem, factor):
    problem = times(problem.scaled(demand=factor), 1 / factor, products=["weight"])
    return times(problem, factor, products=["units_per_pallet"], supply=["capacity"]), 1


def area(problem, factor):
    sizes = {k: getattr(problem, k) * factor for k in ("pallet_area", "min_area", "office_area")}
    return times(problem.scaled(rent=1 / factor), factor, sites=["max_area"]).replace(**sizes), 1


def idle_limits(problem, huge):
    blank = dict.fromkeys(["max_area", "capacity"], huge)
    limited = {name: getattr(problem, name).fillna(blank) for name in ("sites", "supply", "plants")}
    return problem.replace(**limited, max_sites=problem.max_sites or 99), 1


def shuffled(problem, seed):
    rows = {name: getattr(problem, name).sample(frac=1, random_state=seed) for name in TABLES}
    return problem.replace(**{name: table for name, table in rows.items() if len(table)}), 1


def renamed(problem, suffix):
    def rename(column):
        named = column.name in ("site", "plant", "customer", "product")
        return column.map(lambda name: f"{suffix} {name}"[::-1]) if named else column

    used = (name for name in TABLES if len(getattr(problem, name)))
    return problem.replace(**{name: getattr(problem, name).apply(rename) for name in used}), 1


CHANGES = [
    *product([money, weight, quantity, area], [1e-9, 1e9]),
    (idle_limits, 1e10),
    (shuffled, 1),
    (renamed, "ñ-"),
]


@pytest.mark.slow
@pytest.mark.parametrize("sourcing", SOURCINGS)
@pytest.mark.parametrize("change, by", CHANGES)
def test_the_optimum_stays(change, by, sourcing, monkeypatch):
    problem, best = solvable(sourcing)
    problem, unit = change(problem, by)
    results = [network.solve(problem, method, gap=0) for method in ("reduced", "published")]
    results.append(network.build(problem).solve(gap=0))
    monkeypatch.setattr(reduced, "SEARCH_FROM", 0)
    results.append(network.solve(problem, gap=0))
    assert [(r.status, r.objective / unit) for r in results] == [
        ("optimal", pytest.approx(best))
    ] * 4


@pytest.mark.parametrize("plants", [["Far", "Near"], ["Near", "Far"]])
def test_800_million_caps_priced_in_millions(plants):
    rate = {"Far": 0.09e-6, "Near": 0.02e-6}
    problem = network.Problem(
        sites=frame("site rent", ("S", 10e-6)),
        products=frame("product weight units_per_pallet", ("cap", 0.001, 500_000)),
        supply=frame("plant product capacity", *[(f, "cap", 9e8) for f in plants]),
        inbound_rates=frame("plant site rate", *[(f, "S", rate[f]) for f in plants]),
        outbound_rates=frame("site customer rate", ("S", "C", 0)),
        demand=frame("period customer product quantity", (1, "C", "cap", 8e8)),
    )
    for found in (network.solve(problem), network.build(problem).solve()):
        assert (found.status, found.objective * 1e6) == ("optimal", pytest.approx(21_120))
