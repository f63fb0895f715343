import pytest

from estiba import DataError, Infeasible, network
from estiba.errors import DataNotice
from tests.network.instances import example, frame, tiny

BASE = tiny()
SITES, RATES = BASE.sites, BASE.outbound_rates
BEANS = {
    "products": frame("product weight units_per_pallet", ("rice", 1, 1), ("beans", 1, 1)),
    "supply": frame("plant product", ("Mill", "beans")),
}
CAUSES = {
    "No plant supplies rice, and demand is 70 units": BEANS,
    r"No site reaches Bea \(35 kg\)": {"outbound_rates": RATES[RATES["customer"] == "Ana"]},
    "No site that can open reaches Bea.*North": {
        "outbound_rates": RATES[:3],
        "sites": SITES.assign(status=["shut", "free"]),
    },
    "South lacks rice": {"inbound_rates": BASE.inbound_rates[:2], "outbound_rates": RATES[2:]},
    "Bea .* alone needs 30 m² in 2.* is 28 m²": {"sites": SITES.assign(max_area=28)},
    "needs 40 m² .* leave 39": {"sites": SITES.assign(max_area=[39, 5])},
    "max_sites allows leave 35": {"sites": SITES.assign(max_area=35), "max_sites": 1},
    "Bea .* alone takes 30 kg in 2.* is 28 kg": {"sites": SITES.assign(capacity=28)},
    "needs 40 kg, .* capacities .* leave 39": {"sites": SITES.assign(capacity=[34, 5])},
    r"site North in 2 \(kg\) rose by 5\b": {"sites": SITES.assign(capacity=[35, 9])},
    "cannot go direct in 2 needs 30 kg": {
        "sites": SITES.assign(capacity=12),
        "direct_rates": frame("plant customer rate", ("Mill", "Ana", 1)),
        "sourcing": "split",
    },
    "North must open, .* 5 m²": {"sites": SITES.assign(max_area=[5, 99], status="open")},
    "2 sites must open": {"sites": SITES.assign(status="open"), "max_sites": 1},
    "None of the 2 sites": {"sites": SITES.assign(status="shut")},
    "40 units of rice in 2, .* send 30": {"supply": BASE.supply.assign(capacity=15)},
    "40 kg in 2": {"plants": frame("plant capacity", ("Mill", 10), ("Port", 10))},
    r"maximum area of North \(m²\) rose by 5\b": {"sites": SITES.assign(max_area=[35, 12])},
    "max_sites rose by 1": {"outbound_rates": RATES.iloc[[0, 3]], "max_sites": 1},
    r"capacity of Mill in 2 \(kg\) rose by 5\b": {
        "plants": frame("plant capacity", ("Mill", 25)),
        "outbound_rates": RATES.iloc[[0, 3]],
    },
}


@pytest.mark.parametrize("words", CAUSES)
def test_the_cause_is_named(words):
    with pytest.raises(Infeasible, match=words):
        network.solve(tiny(**CAUSES[words]))


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"sourcing": "by_product"}, "nothing to separate"),
        (
            {"direct_rates": frame("plant customer rate", ("Mill", "Zoe", 1))},
            "nothing can go direct",
        ),
        (
            {"sites": SITES.assign(capacity=1), "products": BASE.products.assign(weight=0)},
            "weighs nothing",
        ),
    ],
)
def test_an_option_with_nothing_to_work_on_gets_one_notice(changes, words):
    with pytest.warns(DataNotice, match=words) as notices:
        network.solve(tiny(**changes))
    assert len(notices) == 1


@pytest.mark.slow
def test_the_solvers_rounding_is_no_remedy():
    cramped = example().replace(sites=example().sites.assign(max_area=880), max_sites=3)
    with pytest.raises(Infeasible, match="rose by") as error:
        network.solve(cramped)
    assert "e-" not in str(error.value)


def test_a_misspelt_customer_is_pointed_out():
    rates = example().outbound_rates
    with pytest.raises(Infeasible, match=r"Pereyra .* Did you mean Pereira"):
        network.solve(example().replace(outbound_rates=rates.replace("Pereira", "Pereyra")))
    rates.loc[9, "customer"] = "Pereyra"
    with pytest.warns(DataNotice, match="Did you mean Pereira"):
        network.solve(example().replace(outbound_rates=rates))


@pytest.mark.parametrize(
    "change, words",
    [
        (lambda: tiny(plants=frame("plant capacity", ("Mil", 5))), "'Mil'.*not in supply"),
        (lambda: tiny(sites=SITES.assign(lat=4)), "both lat and lon"),
        (lambda: tiny(aisle_factor=0.6), "aisle_factor"),
        (lambda: BASE.scaled(rent=-1), "rent"),
        (lambda: BASE.with_sites(status={"East": "open"}), "no site 'East'"),
        (lambda: BASE.with_sites(size={"North": 1}), "no column 'size'"),
    ],
)
def test_bad_input(change, words):
    with pytest.raises(DataError, match=words):
        change()
