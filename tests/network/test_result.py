import io
import pickle

import pandas as pd
import pytest

from estiba import DataError, network
from estiba.network import result
from tests.network.instances import (
    SOURCINGS,
    example,
    frame,
    optimum,
    tiny,
)


def test_the_tables_of_a_result_agree():
    found = optimum()
    by_leg = found.flows.groupby("leg")[["cost", "quantity"]].sum()
    assert by_leg["cost"].tolist() == pytest.approx(found.costs[["inbound", "outbound"]].sum())
    assert set(by_leg["quantity"]) == {example().demand["quantity"].sum()}
    assert found.usage.groupby("site")["idle"].min().tolist() == pytest.approx([0] * 3, abs=1e-9)
    for site, area, _, pallets, _ in found.sites.itertuples(index=False):
        assert found.peak_pallets(site)["pallets"].sum() == pytest.approx(pallets)
        assert network.storage_area(pallets) == pytest.approx(area)
        legs = found.flows_at(site).groupby("leg")["weight"].sum()
        assert legs["inbound"] == pytest.approx(legs["outbound"])
    with pytest.raises(DataError, match="The centres are Medellín"):
        found.flows_at("Cali")
    assert pickle.loads(pickle.dumps(found)).objective == found.objective


def test_flows_too_long_for_one_sheet_go_on_in_the_next(monkeypatch):
    monkeypatch.setattr(result, "SHEET_ROWS", 5)
    found, book = network.solve(tiny()), io.BytesIO()
    found.to_excel(book)
    sheets = pd.read_excel(book, sheet_name=None, engine="calamine")
    assert len(sheets["flows"]) + len(sheets["flows 2"]) == len(found.flows) > 5


def test_the_saving_against_today():
    today = frame("customer site", ("Ana", "North"), ("Bea", "South"))
    assert network.solve(tiny()).against(today).saving == 455 - 370


@pytest.mark.slow
@pytest.mark.parametrize("sourcing", SOURCINGS)
def test_the_additions_survive_a_template_and_a_written_plan(sourcing, tmp_path):
    direct = frame("plant customer rate", ("Mill", "Bea", 6), ("Mill", "Ana", 50))
    beans = frame("period customer product quantity", (1, "Ana", "beans", 2))
    problem = tiny(
        sites=tiny().sites.assign(capacity=[28, 5]),
        products=frame("product weight units_per_pallet", ("rice", 1, 1), ("beans", 1, 1)),
        supply=frame("plant product", ("Mill", "rice"), ("Mill", "beans")),
        demand=pd.concat([tiny().demand, beans]),
        direct_rates=direct,
        sourcing=sourcing,
    )
    problem.write_template(tmp_path / "data.xlsx")
    assert network.read(tmp_path / "data.xlsx") == problem
    found = network.solve(problem)
    assert set(found.flows["leg"]) == {"inbound", "outbound", "direct"}
    assert found.costs["total"].sum() == pytest.approx(found.objective)
    found.to_excel(tmp_path / "plan.xlsx")
    report = network.check(problem, tmp_path / "plan.xlsx")
    assert report.ok and report.objective == pytest.approx(found.objective)
