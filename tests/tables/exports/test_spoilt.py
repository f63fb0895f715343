"""A spoilt export gives the clean result, or a message that names the cause."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estiba import DataError, DataNotice, network
from estiba.exports import Importer

COLUMNS = {"period": "Day", "customer": "Town", "product": "Item", "quantity": "Qty"}
MONTHS_IN_PORTUGUESE = {3: "mar", 4: "abr", 5: "mai"}


def clean(seed):
    """Three whole months of sales, sorted by product as a report with subtotals is."""
    random = np.random.default_rng(seed)
    days = pd.date_range("2026-03-01", "2026-05-31")
    lines = pd.DataFrame(
        {
            "Day": days.strftime("%Y-%m-%d"),
            "Town": random.choice(["Cali", "Pasto", "Neiva"], len(days)),
            "Region": "South",
            "Item": random.choice(["Tea", "Rice", "Salt"], len(days)),
            "Qty": random.integers(1, 900, len(days)),
        }
    )
    return lines.sort_values("Item", kind="stable", ignore_index=True).astype(object)


def with_cell(column, value):
    def spoil(lines, row):
        lines.loc[row, column] = value
        return lines

    return spoil


def with_dates(write):
    return lambda lines, _: lines.assign(Day=[write(day) for day in pd.to_datetime(lines.Day)])


def with_subtotals(label):
    def spoil(lines, _):
        parts = []
        for item, part in lines.groupby("Item"):
            parts += [part, pd.DataFrame({"Item": [label.format(item)], "Qty": part.Qty.sum()})]
        return pd.concat(parts)

    return spoil


def with_currencies(lines, row):
    marks = np.where(lines.index == row, "USD", "COP")
    return lines.assign(Qty=[f"{mark} {n}" for mark, n in zip(marks, lines.Qty, strict=True)])


def with_reversal(lines, row):
    wrong = lines.loc[[row, row]].assign(Qty=[9000, -9000])
    return pd.concat([wrong, lines])


def with_namesake(lines, _):
    pasto = lines.Town == "Pasto"
    return lines.assign(Town=lines.Town.mask(pasto, "Cali"), Region=np.where(pasto, "West", "East"))


# How to spoil the lines, and the words that name the cause. With none, the result must be clean.
SPOILERS = {
    "subtotals after": (with_subtotals("{} Total"), "totals"),
    "subtotals before": (with_subtotals("Total {}"), "totals"),
    "a database's blank": (with_cell("Day", "1899-12-30"), "for a blank"),
    "the end of time": (with_cell("Day", "9999-12-31"), "for a blank"),
    "a mistyped year": (with_cell("Day", "2062-04-01"), "far from the other dates"),
    "one day more": (with_cell("Day", "2026-06-01"), "incomplete"),
    "a late start": (lambda lines, _: lines[lines.Day > "2026-03-15"], "incomplete"),
    "compact dates": (with_dates(lambda day: f"{day:%Y%m%d}"), "%Y%m%d"),
    "year first": (with_dates(lambda day: f"{day:%y-%m-%d}"), "year first"),
    "day first": (with_dates(lambda day: f"{day:%d/%m/%Y %Hh%M}"), None),
    "month first": (with_dates(lambda day: f"{day:%m/%d/%Y}"), None),
    "portuguese": (with_dates(lambda d: f"{d.day}-{MONTHS_IN_PORTUGUESE[d.month]}-{d.year}"), None),
    "24:00": (with_dates(lambda day: f"{day - pd.Timedelta(days=1):%Y-%m-%d} 24:00"), None),
    "two currencies": (with_currencies, "more than one currency"),
    "a word for a number": (with_cell("Qty", "pending"), "'pending' is not a number"),
    "a formula's error": (with_cell("Town", "#N/A"), "formula's error"),
    "a reversal": (with_reversal, "is negative"),
    "namesakes": (with_namesake, "differ in 'Region'"),
    "capitals": (lambda lines, row: with_cell("Town", lines.Town[row].upper())(lines, row), None),
}


def outcome(lines, **options):
    """The sums, if there are any, and all that was said."""
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        try:
            found = Importer(network, demand=COLUMNS, period="month", **options).read(lines)
        except DataError as error:
            return None, str(error)
    assert found.notices == [str(notice.message) for notice in notices]
    return sorted(found["demand"].to_numpy().tolist()), "\n".join(found.notices)


@pytest.mark.parametrize("way", SPOILERS)
@settings(max_examples=3, derandomize=True)
@given(seed=st.integers(0, 10_000), row=st.integers(0, 91), forgiving=st.booleans())
def test_a_spoilt_export_is_read_right_or_its_fault_is_named(
    way, tmp_path_factory, seed, row, forgiving
):
    spoil, cause = SPOILERS[way]
    expected, said = outcome(clean(seed))
    assert not said
    path = tmp_path_factory.mktemp("spoilt") / "sales.csv"
    spoil(clean(seed), row).to_csv(path, index=False)
    options = {"leave_out": "totals", "subtract_returns": True} if forgiving else {}
    found, said = outcome(path, **options)
    assert (found == expected and way != "two currencies") or (cause and cause in said), said


def test_a_databases_blank_is_left_out_as_a_blank():
    lines = with_cell("Day", "1899-12-30")(clean(0), 5)
    assert outcome(lines, leave_out="blanks") == outcome(clean(0).drop(5))


@pytest.mark.parametrize(
    ("days", "period", "words"),
    [
        (pd.date_range("2026-04-16", periods=30), "month", "lacks 15 of its 30 days"),
        (pd.date_range("2026-04-01", periods=31), "month", "lacks 30 of its 31 days"),
        (pd.date_range("2026-04-01", periods=6), None, 'give period="month"'),
        ([20260131, 20260201], None, "70 apart"),
    ],
)
def test_periods_that_would_be_paid_for_wrongly_are_noticed(days, period, words):
    lines = {"Day": days, "Town": "Cali", "Item": "Tea", "Qty": 1}
    with pytest.warns(DataNotice) as notices:
        Importer(network, demand=COLUMNS, period=period).read(lines)
    assert words in str(notices[0].message)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("days", "period"),
    [
        (pd.bdate_range("2026-08-01", "2026-10-31"), "month"),
        (pd.bdate_range("2026-03-02", "2026-03-13"), "week"),
        (["2026-01-15", "2026-02-15", "2026-03-15"], "month"),
        (["2026-01-31", "2026-02-28"], None),
    ],
)
def test_weekends_and_monthly_figures_are_not(days, period):
    lines = {"Day": days, "Town": "Cali", "Item": "Tea", "Qty": 1}
    assert Importer(network, demand=COLUMNS, period=period).read(lines).notices == []


def test_a_code_that_describes_the_other_customers_tells_namesakes_apart():
    towns = [*"abcdef"] * 2
    lines = {"Day": 1, "Town": towns, "Item": "Tea", "Qty": 1, "Invoice": range(12)}
    with pytest.warns(DataNotice, match="lines of 'f' differ in 'Account'"):
        Importer(network, demand=COLUMNS).read(lines | {"Account": [*towns[:-1], "g"]})


@pytest.mark.filterwarnings("error")
def test_the_profile_gives_dates_periods_and_the_largest_names_as_text():
    days = ["2026-01-02", "2026-02-11", "2026-03-30"]
    lines = {"Day": days, "Town": ["<b>Cali", "Pasto", "<b>Cali"], "Item": "Tea", "Qty": [1, 2, 5]}
    found = Importer(network, demand=COLUMNS, period="month").read(lines)
    for words in (
        "from 2026-01-02 to 2026-03-30",
        "3 periods, in this order: 2026-01-01, 2026-02-01, 2026-03-01. Each has from 1 to 5.",
        "▂▄█",
        "By customer, the largest of 2: <b>Cali (75%), Pasto (25%).",
    ):
        assert words in repr(found)
    page = found._repr_html_()
    assert 'title="2026-02-01: 2"' in page
    assert "<b>Cali" not in page
