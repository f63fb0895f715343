"""The thesis's figures, and those that the notebooks and docs quote for the generated week."""

import numpy as np
import pandas as pd
import pytest

from estiba import DataError, docks

EXAMPLE = docks.example()


def test_the_example_is_the_generated_week_with_the_published_totals():
    assert docks.generate() == EXAMPLE
    assert docks.generate(contamination=True) == docks.example(contamination=True)
    use = docks.published("door_use")
    for lines in (EXAMPLE.deliveries, docks.generate(seed=1).deliveries):
        assert lines.supplier.nunique() == use.suppliers.sum() == 271
        assert lines.volume.sum() == pytest.approx(use.volume.sum()) == 6865.7


def test_the_nine_suppliers_have_their_published_days_volumes_and_slots():
    timetable = docks.solve(EXAMPLE, "nearest").timetable
    for row in docks.published("large_suppliers").to_dict("records"):
        visits = timetable[timetable.supplier == row["supplier"]]
        assert visits.day.tolist() == [day for day in row if day.endswith("day") and row[day]]
        assert set(visits.slots) == {row["slots"]}
        lines = EXAMPLE.deliveries[EXAMPLE.deliveries.supplier == row["supplier"]]
        assert lines.volume.sum() == pytest.approx(row["volume"])


def test_annex_three_at_twelve_km_an_hour_is_annex_four():
    metres = EXAMPLE.distances.set_index(["door", "zone"]).metres
    minutes = docks.published("minutes").set_index("door").stack()
    assert len(metres) == 18 * 8
    assert np.abs(metres.to_numpy() / 200 - minutes[metres.index].to_numpy()).max() <= 0.00501


def test_two_phases_overflow_and_one_does_not():
    thesis, ours = (docks.solve(EXAMPLE, method, gap=1e-3) for method in ("two_phase", "joint"))
    assert len(thesis.violations) >= 5
    assert all(violation.startswith("closing") for violation in thesis.violations)
    assert docks.check(EXAMPLE, ours).ok
    assert ours.gap <= 1e-3
    assert ours.objective / thesis.bound < 1.002
    assert docks.solve(docks.example(contamination=True), gap=1e-3).objective / ours.bound < 1.001


def test_fewest_doors_follow_the_limit_on_suppliers():
    unlimited = EXAMPLE.replace(doors=EXAMPLE.doors.assign(max_suppliers=None))
    found = [docks.fewest_doors(problem) for problem in (EXAMPLE, unlimited)]
    assert [(fewest.count, fewest.proven) for fewest in found] == [(14, True), (7, True)]
    assert "no fewer can do" in repr(found[0])


def test_the_published_costs_follow_from_the_published_workload():
    printed = docks.published("costs").groupby("situation").sum(numeric_only=True)
    workload = docks.published("workload")
    assert workload.pallets.sum() == 19_542
    assert docks.costs(workload).total.sum() == pytest.approx(5422.86, rel=0.002)
    # Table 3.6 prices more bookings than Annex VIII lists, and doesn't say how many.
    current = docks.costs(workload.drop(columns="travel")).sum(numeric_only=True)
    assert current.total == pytest.approx(6485.65, rel=0.007)
    booking = printed.booking["current"]
    assert current.total - current.booking + booking == pytest.approx(6485.65, rel=0.002)


def test_costs_take_own_rates_and_the_drive_back():
    result = docks.solve(EXAMPLE, "nearest")
    assert docks.costs(result, legs=2).transport.sum() == pytest.approx(result.objective * 0.12)
    rates = pd.DataFrame({"activity": ["gate"], "per": "slot", "minutes": 30, "wage": 2})
    assert docks.costs(result, rates).total.sum() == result.timetable.slots.sum()
    for wrong in ({"legs": 0}, {"rates": rates.assign(activity="total")}):
        with pytest.raises(DataError):
            docks.costs(result, **wrong)


@pytest.mark.parametrize("wrong", [{"suppliers": 0}, {"doors": 2.5}, {"loose": 2}, {"seed": -1}])
def test_the_generator_refuses_nonsense(wrong):
    with pytest.raises(DataError, match=next(iter(wrong))):
        docks.generate(**wrong)


@pytest.mark.parametrize(("suppliers", "doors"), [(10**5, 10**4), (10**6, 2), (1, 10**6)])
def test_the_generator_refuses_a_size_that_would_fill_the_memory(suppliers, doors):
    with pytest.raises(DataError, match="the limit is"):
        docks.generate(suppliers, doors)


@pytest.mark.parametrize(("suppliers", "doors"), [(1, 1), (5, 2), (600, 40)])
def test_the_generator_gives_the_size_asked_for(suppliers, doors):
    problem = docks.generate(suppliers, doors)
    assert (problem.deliveries.supplier.nunique(), len(problem.doors)) == (suppliers, doors)


def test_an_unknown_published_table_lists_the_known():
    with pytest.raises(DataError, match="large_suppliers"):
        docks.published("../doors")
