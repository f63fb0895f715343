import pytest

from estiba import DataError, network
from estiba.network import plots
from tests.network.instances import SOURCINGS, example, frame, optimum, tiny


def test_the_map_names_each_centre_with_its_area_and_needs_no_tiles():
    fig = plots.plan(optimum())
    assert {trace.type for trace in fig.data} == {"scatter"}
    assert "<b>Ibagué</b> 1,178 m²" in [note.text for note in fig.layout.annotations]
    assert "4,693 tonnes" in plots.candidates(example()).layout.title.text


def test_bars_add_up_to_the_result():
    millions = sum(bar.x.sum() for bar in plots.costs(optimum()).data)
    assert millions * 1e6 == pytest.approx(optimum().objective)
    floor = sum(bar.y.sum() for bar in plots.usage(optimum()).data)
    assert floor == pytest.approx(8 * optimum().sites["area"].sum())


@pytest.mark.slow
@pytest.mark.parametrize("placed", [False, True])
def test_odd_names_stay_text(placed):
    names = {"North": "<b>x</b>", "Ana": "<i>7</i>", "Mill": "<u>$1$</u>"}
    given = ("sites", "supply", "inbound_rates", "outbound_rates", "demand")
    problem = tiny(**{name: getattr(tiny(), name).replace(names) for name in given})
    if placed:
        customers = problem.demand[["customer"]].drop_duplicates().assign(lat=40, lon=[-3, -4])
        problem = problem.replace(sites=problem.sites.assign(lat=41, lon=2), customers=customers)
    result = network.solve(problem)
    figures = [draw(result) for draw in (plots.plan, plots.costs, plots.usage)]
    figures.append(plots.flips(problem, network.flips(problem)))
    assert figures[0].data[0].type == ("scatter" if placed else "sankey")
    for fig in figures:
        drawn = str(fig.to_dict())
        assert "&lt;b&gt;x" in drawn and not any(name in drawn for name in names.values())


def test_a_large_network_is_grouped_and_marked_as_generated():
    problem = network.generate(sites=4, customers=50, products=2, periods=2)
    result = network.solve(problem.replace(customers=None))
    fig = plots.plan(result)
    assert "34 other customers" in fig.data[0].node.label and "Generated" in fig.layout.title.text
    assert sum(fig.data[0].link.value) * 1000 == pytest.approx(result.flows["weight"].sum())
    with pytest.raises(DataError, match="lat and lon"):
        plots.candidates(result.problem)


@pytest.mark.slow
def test_every_figure_takes_a_title_and_a_note():
    words = {"title": "Mine", "note": "Quoted."}
    for fig in (
        *(draw(optimum(), **words) for draw in (plots.plan, plots.costs, plots.usage)),
        plots.plan(network.solve(tiny()), **words),
        plots.candidates(example(), **words),
        plots.flips(tiny(), network.flips(tiny()), **words),
    ):
        assert fig.layout.title.text.startswith("Mine<br>")
        assert "Quoted." in fig.layout.title.text


@pytest.mark.slow
@pytest.mark.parametrize("sourcing", SOURCINGS)
def test_direct_routes_and_capacities_are_drawn(sourcing):
    direct = frame(
        "plant customer rate", *[(f, "Cartagena", 90) for f in example().plants["plant"]]
    )
    problem = example().replace(
        demand=example().demand[:250], direct_rates=direct, sourcing=sourcing
    )
    result = network.solve(
        problem.with_sites(capacity=dict.fromkeys(problem.sites["site"], 4e5)), gap=0.1
    )
    fig = plots.plan(result)
    assert fig.layout.height <= 430 and "10 customers" in fig.layout.title.text
    assert any(trace.line.dash == "dot" for trace in fig.data)
    bills = plots.costs(result)
    assert "Direct from plants" in bills.layout.yaxis.ticktext
    assert "Direct freight" in [bar.name for bar in bills.data]
    assert "% of capacity" in plots.usage(result).layout.annotations[0].text


def test_a_network_with_no_centre_is_drawn():
    problem = tiny(
        direct_rates=frame("plant customer rate", ("Mill", "Ana", 1), ("Mill", "Bea", 4))
    )
    result = network.solve(problem)
    assert sum(plots.plan(result).data[0].link.value) == pytest.approx(0.07)
    assert "Direct from plants" in [
        bar.name for bar in plots.flips(problem, network.flips(problem)).data
    ]
    with pytest.raises(DataError, match="everything goes direct"):
        plots.usage(result)


def squares(result):
    figure = plots.plan(result)
    marked = (trace.marker for trace in figure.data if trace.marker.symbol == "square")
    return figure.layout.title.text, next(marked).size


def test_a_smaller_network_draws_smaller_squares():
    results = [network.solve(example().replace(levels=levels)) for levels in (6, 10)]
    scales = [squares(result)[1] ** 2 / result.sites["area"].to_numpy() for result in results]
    assert [*scales[0], *scales[1]] == pytest.approx([scales[0][0]] * sum(map(len, scales)))


def test_squares_that_would_hide_the_map_are_shrunk_and_the_key_says_so():
    title, widths = squares(network.solve(example().scaled(demand=100)))
    assert widths.max() == 44
    assert "sized against the largest" in title
