"""What the notebooks, the data's README and the replication page say about the thesis."""

import numpy as np
import pytest

from estiba import network
from tests.network.instances import example, optimum


def printed(case):
    networks = network.published("networks")
    return networks[networks["case"] == case]


def site_of(assignment):
    return dict(zip(assignment["customer"], assignment["site"], strict=True))


def test_the_published_network_is_the_optimum_of_eight_months():
    found = optimum()
    assert (found.status, site_of(found.assignment)) == ("optimal", site_of(printed("base")))
    assert found.sites["area"].round(3).tolist() == [860.123, 906.328, 1177.989]
    year = network.published("totals").set_index("figure").loc["cost", "value"]
    assert found.objective * 12 / 8 / year == pytest.approx(0.99, abs=0.001)


@pytest.mark.slow
def test_the_published_model_has_the_published_size_and_the_same_optimum():
    assert network.build(network.example(full_year=True), "published").lp.numVariables() == 31_578
    assert network.solve(example(), "published").objective == pytest.approx(optimum().objective)


def test_the_full_year_keeps_published_and_generated_apart():
    demand = network.example(full_year=True).demand
    assert set(demand.loc[demand["source"] == "generated", "period"]) == {"T5", "T6", "T7", "T8"}
    kept = demand[demand["source"] == "published"].drop(columns="source").reset_index(drop=True)
    assert kept.equals(example().demand)


def test_our_copy_against_tables_14_and_15():
    months = network.published("months").set_index("period").loc[example().periods]
    demand, usage = example().demand, optimum().usage
    assert (
        demand.loc[demand["product"] == "P1"]
        .groupby("period", sort=False)["quantity"]
        .sum()
        .tolist()
        == months["p1_demand"].tolist()
    )
    above = (
        usage[usage["site"] == "Bucaramanga"].set_index("period")["used"]
        - months["bucaramanga_used"]
    )
    assert above.pop("T9") == pytest.approx(0, abs=1e-3)
    assert (round(above.min()), round(above.max())) == (5, 19)


@pytest.mark.slow
@pytest.mark.parametrize("period, customer", [("T1", "Santa Marta"), ("T2", "Cali")])
def test_it_does_not_matter_where_a_short_row_lost_its_value(period, customer):
    demand = example().demand
    rows = (demand["period"] == period) & (demand["customer"] == customer)
    values = demand.loc[rows, "quantity"].to_numpy()[:24].copy()
    for position in range(12, 24):
        demand.loc[rows, "quantity"] = np.insert(values, position, 0)
        found = network.solve(example().replace(demand=demand), gap=0)
        assert found.assignment.equals(optimum().assignment)
        assert found.sites["area"].tolist() == pytest.approx(optimum().sites["area"].tolist())


@pytest.mark.parametrize(
    "table, name, same",
    [
        ("supply", "table_7_supply", False),
        ("sites", "table_10_rents", False),
        ("outbound_rates", "table_9_outbound_rates", True),
    ],
)
def test_the_tables_in_the_text_are_not_what_was_run(table, name, same):
    problem = example().replace(**{table: network.published(name)})
    assert network.solve(problem).assignment.equals(optimum().assignment) == same


def test_table_25_cannot_be_optimal_whatever_the_missing_months_hold():
    problem, theirs = example().scaled(freight=0.7), printed("freight × 0.7")
    freight = []
    for assignment in (theirs, printed("base")):
        freight.append(network.check(problem.scaled(rent=0), assignment).objective)
    rent = problem.sites.set_index("site")["rent"]
    yearly = [
        12 * (case.groupby("site")["area"].first() * rent).sum()
        for case in (theirs, printed("base"))
    ]
    assert round((freight[0] - freight[1]) / 1e6) > round((yearly[1] - yearly[0]) / 1e6) == 36
    landed = problem.supply.merge(problem.inbound_rates).groupby(["site", "product"])["rate"].min()
    out = problem.outbound_rates.set_index(["site", "customer"])["rate"]
    through = {site: landed[site] + out[site, "Santa Marta"] for site in ("Medellín", "Ibagué")}
    assert (through["Medellín"] < through["Ibagué"]).all()
