import pytest

from estiba import docks
from estiba.docks import plots
from tests.docks.weeks import small

ODD = small(
    [("<b>x</b>", "<b>d</b>", 40, "<b>g</b>"), (7, "<b>d</b>", 30, None), (7, "e", 0, None)]
)


def test_the_gantt_chart_draws_each_visit_where_it_is():
    result = docks.solve(ODD)
    bars = [trace for trace in plots.day(result, "<b>d</b>").data if trace.type == "bar"]
    drawn = sorted(bar for trace in bars for bar in zip(trace.y, trace.base, trace.x, strict=True))
    assert drawn == [(0, 0, 4), (1, 0, 3)]
    assert "nobody comes" in plots.day(result, "e").layout.title.text


def test_an_overflow_is_in_the_title():
    assert (
        "once, needing up to 7 slots of 6"
        in plots.plan(docks.solve(ODD, "two_phase")).layout.title.text
    )


@pytest.mark.slow
@pytest.mark.parametrize("method", ["joint", "two_phase"])
def test_names_stay_text(method):
    result = docks.solve(ODD, method)
    week = docks.costs(result)
    for figure in (
        plots.plan(result),
        plots.day(result, "<b>d</b>"),
        plots.door_use(result),
        plots.travel_times(ODD),
        plots.cost_breakdown({"<b>x</b>": week, "other": week}),
        plots.savings(docks.door_savings(ODD)),
    ):
        assert not any(f"<b>{name}</b>" in str(figure.to_dict()) for name in "xdg")


def test_a_title_replaces_the_computed_one():
    result = docks.solve(ODD)
    for draw in (plots.plan, plots.door_use):
        assert draw(result, title="Mine").layout.title.text.startswith("Mine<br>")


def test_a_long_plan_says_that_it_shows_only_its_start():
    result = docks.solve(small([("s", day, 5) for day in range(1, 31)]))
    assert "first 14 of 30 days" in plots.plan(result).layout.title.text
