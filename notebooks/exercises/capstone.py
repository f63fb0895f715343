"""The exercises of notebook 12."""

import numpy as np

from estiba import network
from estiba.exercise import Wrong, exercise, number

OCCUPANCY = 0.9


@exercise(
    "Whole pallets",
    hints=[
        'today.peak_pallets("Medellín") has a row for each product.',
        "Two products never share a slot. So round up first, and add up afterwards.",
    ],
)
def whole_pallets(answer: float) -> str:
    pallets = network.solve(network.example()).peak_pallets("Medellín").pallets
    slots = np.ceil(pallets).sum()
    if abs(number(answer) - pallets.sum()) < 1:
        raise Wrong("That lets products share a slot. Round each one up before you add.")
    if answer != slots:
        raise Wrong("Take Medellín's peak stock, and round each product up to whole pallets.")
    return f"That is {slots - pallets.sum():.0f} more than the network pays for."


@exercise(
    "When to look for land",
    hints=[
        "len(network.solve(colombia.scaled(demand=1.15)).sites) counts the centres at +15%.",
        "There are three at +0% and four at +30%. Try the middle, and keep the half that changes.",
    ],
)
def fourth_centre(answer: float) -> str:
    growth, colombia = number(answer), network.example()
    if growth != int(growth) or growth < 0:
        raise Wrong("Give a whole percentage, such as 12 for 12% more demand.")
    below, at = (
        network.solve(colombia.scaled(demand=1 + percent / 100), gap=0).sites
        for percent in (growth - 1, growth)
    )
    if len(at) < 4:
        raise Wrong(f"At +{growth:.0f}% the best network still has {len(at)} centres.")
    if len(below) >= 4:
        raise Wrong(f"It is open at +{growth:.0f}%, but it already was at +{growth - 1:.0f}%.")
    (new, *_) = set(at.site) - set(below.site)
    return f"At +{growth:.0f}%, the freight that {new} saves first pays for its minimum area."


@exercise(
    "Send the lesson back up",
    hints=[
        "picking_share adds floor as a share of the storage floor. aisle_factor would do too.",
        "A rack that is 90% full is 1 / 0.9 times its stock, which is more than 10% extra.",
    ],
)
def pay_for_slack(result: network.Result) -> str:
    if not isinstance(result, network.Result):
        raise Wrong("Hand in what network.solve returns.")
    colombia = network.example()
    roomy = colombia.replace(aisle_factor=colombia.aisle_factor / OCCUPANCY)
    report = network.check(
        roomy, result.assignment, sites=result.sites.assign(area=result.sites.area + 0.5)
    )
    if not report.ok:
        raise Wrong(f"Your centres would be more than 90% full. {report.violations[0]}")
    best = network.solve(roomy)
    if abs(result.objective / best.objective - 1) > 2e-4:
        raise Wrong(
            "There is room enough, but at another cost than the least. Change only the floor."
        )
    extra = best.objective / network.solve(colombia).objective - 1
    return f"Room to work adds {extra:.1%} to the network's cost: freight is what matters here."
