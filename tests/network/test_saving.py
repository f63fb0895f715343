"""The saving against today's plan, which has every freedom that ours has."""

import pandas as pd
import pytest

from estiba import DataError, network
from tests.network.instances import SOURCINGS, Oracle, frame, solvable, tiny

pytestmark = pytest.mark.filterwarnings("ignore:.*(is unused|nothing to|are unused)")
NORTH = frame("customer site", ("Ana", "North"), ("Bea", "North"))
APART = frame("customer site", ("Ana", "North"), ("Bea", "South"))
FULL_MILL = frame("plant capacity", ("Mill", 30))


@pytest.mark.parametrize("sourcing", SOURCINGS)
def test_a_plan_saves_nothing_against_itself_in_any_form(sourcing, tmp_path):
    direct = frame("plant customer rate", ("Port", "Bea", 6))
    found = network.solve(tiny(plants=FULL_MILL, direct_rates=direct, sourcing=sourcing))
    found.to_excel(tmp_path / "plan.xlsx")
    tables = {name: getattr(found, name) for name in ("assignment", "sites", "flows")}
    for today in (found, tables, tmp_path / "plan.xlsx", found.assignment):
        compared = found.against(today)
        assert (compared.saving, compared.today.violations) == (0, [])


def test_a_rule_on_flows_holds_for_the_same_network_today():
    built = network.build(tiny(plants=FULL_MILL))
    built.lp += built.ship["Port", "North", "rice", 1] >= 20
    found = built.solve()
    assert found.against(found.assignment).saving == 0


def assignment(site_of):
    lots = [lot if isinstance(lot, tuple) else (lot, None) for lot in site_of]
    return frame("customer product", *lots).assign(site=pd.Series(site_of.values(), dtype=object))


@pytest.mark.slow
@pytest.mark.parametrize("sourcing", ["single", "by_product"])
def test_each_network_today_costs_what_brute_force_says(sourcing):
    problem, _ = solvable(sourcing)
    oracle = Oracle(problem)
    plans = [plan for plan in oracle.plans() if plan[1] < float("inf")]
    found = network.solve(problem, gap=0)
    for site_of, freight, areas in plans[:8]:
        today = found.against(assignment(site_of)).today
        assert (today.ok, today.objective) == (
            True,
            pytest.approx(freight + oracle.premises(areas)),
        )


def test_today_may_turn_to_another_plant_when_one_is_full(tmp_path):
    compared = network.solve(tiny(plants=FULL_MILL)).against(APART)
    assert (compared.today.objective, compared.today.ok, compared.saving) == (465, True, 465 - 380)
    assert "Against today's 465, this plan saves 85 (18.3%)" in repr(compared)
    compared.to_excel(tmp_path / "plan.xlsx")
    summary = pd.read_excel(tmp_path / "plan.xlsx", index_col=0, engine="calamine")["value"]
    assert summary["today's cost"] - summary["plan's cost"] == summary["saving"] == 85


@pytest.mark.parametrize("growth", [0.5, 2])
def test_last_weeks_plan_is_priced_at_this_weeks_flows(growth, tmp_path):
    free_floor = tiny(min_area=100).scaled(rent=0)
    last_week = network.solve(free_floor.replace(max_sites=1))
    last_week.to_excel(tmp_path / "plan.xlsx")
    found = network.solve(free_floor.scaled(demand=growth))
    for today in (last_week, tmp_path / "plan.xlsx"):
        compared = found.against(today)
        assert (compared.today.ok, compared.saving) == (True, (210 - 175) * growth)


def test_flows_and_areas_given_by_name_are_priced_as_they_are():
    rows = [("inbound", t, "Port", "North", "rice", units) for t, units in ((1, 30), (2, 40))]
    flows = frame("leg period origin destination product quantity", *rows)
    found = network.solve(tiny())
    assert found.against(NORTH, flows=flows).saving == 70
    assert found.against(NORTH, sites=frame("site area", ("North", 50))).saving == 40


def test_a_capacity_that_no_choice_of_plants_can_keep_is_listed():
    problem = tiny(plants=frame("plant capacity", ("Mill", 20)))
    compared = network.solve(problem).against(APART)
    assert compared.today.broken == ["capacity"]
    assert "breaks the rule 'capacity'" in repr(compared)


@pytest.mark.parametrize(
    ("today", "words"),
    [
        (NORTH.replace("Bea", "Beaa"), "row 1: the problem has no customer 'Beaa'. Did you mean"),
        (APART.replace("South", "Sout"), "row 1: the problem has no site 'Sout'"),
        (NORTH[:1], "no centre serves Bea"),
        (pd.concat([NORTH, APART]), "those of Bea add up to 2"),
    ],
)
def test_unknown_names_and_work_undone_give_no_saving(today, words):
    with pytest.raises(DataError, match=words):
        network.solve(tiny()).against(today)


def test_a_customer_who_orders_nothing_now_is_no_unknown_name():
    assert network.solve(tiny(demand=tiny().demand[:2])).against(APART).saving == 0
