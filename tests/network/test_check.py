import pytest

from estiba import network
from tests.network.instances import frame, tiny

NORTH = frame("customer site", ("Ana", "North"), ("Bea", "North"))
SPLIT = frame("customer site", ("Ana", "North"), ("Bea", "South"))
DIRECT = frame("customer site", ("Ana", "North"), ("Bea", None))
TO_BEA = {"direct_rates": frame("plant customer rate", ("Mill", "Bea", 6))}
BY_PRODUCT, DIVIDED = {"sourcing": "by_product"}, {"sourcing": "split"}


def shares(*parts):
    rows = [("Bea", "rice", None, site, share) for site, share in parts]
    return frame("customer product period site share", ("Ana", None, None, "North", None), *rows)


def areas(**by_site):
    return {"sites": frame("site area", *by_site.items())}


def flows(*rows):
    return {"flows": frame("leg period origin destination product quantity", *rows)}


def inbound(plant, first=30, second=40):
    return [("inbound", t, plant, "North", "rice", q) for t, q in ((1, first), (2, second))]


def test_costs_by_hand():
    assert network.check(tiny(), NORTH).objective == 70 + 35 + 105 + 2 * 2 * 40
    assert network.check(tiny(), SPLIT).objective == 105 + 70 + 2 * 2 * 25 + 2 * 3 * 30
    assert network.check(tiny(), NORTH, **flows(*inbound("Port"))).objective == 370 + 70
    roomy = network.check(tiny(), NORTH, **areas(North=50, South=0))
    assert roomy.ok and roomy.objective == 370 + 40
    extras = tiny(picking_share=0.5, office_area=5).with_sites(
        fixed_cost={"North": 7}, status={"South": "open"}
    )
    assert network.check(extras, NORTH).objective == 210 + 4 * 65 + 7 + 6 * 10


def test_costs_by_hand_with_direct_routes_and_shares():
    assert network.check(tiny(**TO_BEA), DIRECT).objective == 70 + 6 * 35 + 2 * 2 * 25
    assert network.check(tiny(**DIVIDED), NORTH).objective == 370
    halves = network.check(tiny(**DIVIDED), shares(("North", 0.5), ("South", 0.5)))
    assert halves.ok and halves.objective == 70 + 17.5 * (4 + 3) + 4 * 27.5 + 6 * 15


def test_a_tiny_shortfall_counts_where_quantities_are_tiny():
    report = network.check(tiny().scaled(demand=1e-9), NORTH, **flows(*inbound("Mill", 3e-8, 3e-8)))
    assert report.violations == ["balance: North gets 3e-08 of 4e-08 rice in 2"]


BROKEN = [
    (
        "capacity: site North sends 40 kg in 2",
        {"sites": tiny().sites.assign(capacity=35)},
        NORTH,
        {},
    ),
    ("route: Bea has no centre", {}, DIRECT, {}),
    ("balance: Bea gets 0 of 30", TO_BEA, DIRECT, flows(("direct", 1, "Mill", "Bea", "rice", 5))),
    ("balance: Bea gets 5 of 0", TO_BEA, NORTH, flows(("direct", 1, "Mill", "Bea", "rice", 5))),
    (
        "route: there is none from plant Port to Bea",
        TO_BEA,
        DIRECT,
        flows(("direct", 1, "Port", "Bea", "rice", 5)),
    ),
    (
        "capacity: Mill sends 40 kg in 2",
        TO_BEA | {"plants": frame("plant capacity", ("Mill", 35))},
        DIRECT,
        {},
    ),
    ("one centre: Bea, rice has both", BY_PRODUCT, shares(("North", 0.5), ("South", 0.5)), {}),
    ("demand: no centre serves Bea, rice", BY_PRODUCT, shares(), {}),
    (
        "unknown name: assignment, row 0 and 1 more: the problem has no product 'oats'",
        BY_PRODUCT,
        NORTH.assign(product="oats"),
        {},
    ),
    (
        "shares: those of Bea, rice add up to 0.9",
        DIVIDED,
        shares(("North", 0.5), ("South", 0.4)),
        {},
    ),
    ("demand: no centre serves Ana", {}, NORTH[:0], {}),
    ("demand: no centre serves Bea", {}, NORTH[:1], {}),
    ("one centre: Bea, which buys", {"demand": tiny().scaled(demand=0).demand}, NORTH[:1], {}),
    ("one centre: Bea has both", {}, frame("customer site", *NORTH.values, ("Bea", "South")), {}),
    (
        "unknown name: assignment, row 1: the problem has no customer 'Eva'",
        {},
        NORTH.replace("Bea", "Eva"),
        {},
    ),
    (
        "unknown name: assignment, row 0 and 1 more: the problem has no site 'East'",
        {},
        NORTH.replace("North", "East"),
        {},
    ),
    ("unknown name: sites, row 1", {}, NORTH, areas(North=40, West=10)),
    (
        "unknown name: flows, row 0 and 1 more: the problem has no plant",
        {},
        NORTH,
        flows(*inbound("Mil")),
    ),
    (
        "unknown name: flows, row 2: the problem has no period",
        {},
        NORTH,
        flows(*inbound("Mill"), ("inbound", 3, "Mill", "North", "rice", 1)),
    ),
    ("route: there is none from South", {"outbound_rates": tiny().outbound_rates[:3]}, SPLIT, {}),
    ("area: North has 39 m², and its peak needs 40", {}, NORTH, areas(North=39)),
    ("area: North has 40 m²", {"office_area": 1}, NORTH, areas(North=40)),
    ("min_area: North", {"min_area": 50}, NORTH, areas(North=40)),
    ("max_area: North", {"sites": tiny().sites.assign(max_area=35)}, NORTH, {}),
    ("open: South", {}, SPLIT, areas(North=40)),
    ("status: North must be shut", {"sites": tiny().sites.assign(status="shut")}, NORTH, {}),
    (
        "status: South must be",
        {"sites": tiny().sites.assign(status="open")},
        NORTH,
        areas(North=40),
    ),
    ("max_sites: 2", {"max_sites": 1}, SPLIT, {}),
    ("supply: Port", {"supply": tiny().supply[:1]}, NORTH, flows(*inbound("Port"))),
    (
        "route: there is none from plant",
        {},
        SPLIT,
        flows(("inbound", 1, "Port", "South", "rice", 5)),
    ),
    ("balance: North gets 39 of 40", {}, NORTH, flows(*inbound("Mill", second=39))),
    ("balance: South gets 0", {"inbound_rates": tiny().inbound_rates[:2]}, SPLIT, {}),
    ("capacity: Mill sends 40 rice", {"supply": tiny().supply.assign(capacity=35)}, NORTH, {}),
    ("capacity: Mill sends 40 kg", {"plants": frame("plant capacity", ("Mill", 35))}, NORTH, {}),
    ("demand: Ana gets 5 too few", {}, NORTH, flows(("outbound", 1, "North", "Ana", "rice", 20))),
    (
        "demand: Ana gets 25 too many of rice in 1 from South",
        {},
        NORTH,
        flows(("outbound", 1, "South", "Ana", "rice", 25)),
    ),
]


@pytest.mark.parametrize("words, changes, assignment, more", BROKEN, ids=[row[0] for row in BROKEN])
def test_each_rule_can_be_broken(words, changes, assignment, more):
    report = network.check(tiny(**changes), assignment=assignment, **more)
    assert any(violation.startswith(words) for violation in report.violations), report
    assert set(report.broken) <= set(network.RULES)


def test_every_rule_has_a_plan_that_breaks_it():
    assert {words.partition(":")[0] for words, *_ in BROKEN} == set(network.RULES)


def test_a_customer_divided_against_the_rule_is_priced_by_its_shares():
    halves = shares(("North", 0.5), ("South", 0.5))[["customer", "site", "share"]]
    report = network.check(tiny(), halves)
    assert report.broken == ["one centre"]
    assert report.objective == network.check(tiny(**DIVIDED), halves).objective
