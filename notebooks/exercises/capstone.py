"""The exercises of notebook 12."""

from bisect import bisect_left
from functools import cache

import numpy as np

from estiba import network
from estiba.exercise import Wrong, exercise, number

OCCUPANCY = 0.9
MANAGER = 20e6  # pesos for each centre, over the eight months

_colombia = cache(network.example)


@exercise(
    "Whole pallets",
    hints=[
        'today.peak_pallets("Medellín") has a row for each product.',
        "Two products never share a slot. So round up first, and add up afterwards.",
    ],
)
def whole_pallets(answer: object) -> str:
    pallets = network.solve(_colombia()).peak_pallets("Medellín").pallets
    given, slots = number(answer), np.ceil(pallets).sum()
    if given == slots:
        return f"That is {slots - pallets.sum():.0f} more than the network pays for."
    if abs(given - pallets.sum()) < 1:
        raise Wrong("That lets products share a slot. Round each one up before you add.")
    if given in (pallets.round().sum(), np.floor(pallets).sum()):
        raise Wrong("You rounded some products down, which leaves part of their stock outside.")
    raise Wrong("Take Medellín's peak stock, and round each product up to whole pallets.")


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
    colombia, areas = _colombia(), result.sites.set_index("site").area
    sites = result.assignment.set_index("customer").site
    orders = colombia.demand.merge(colombia.products)
    floor = orders.quantity / orders.units_per_pallet * colombia.floor_per_pallet
    peaks = floor.groupby([orders.customer.map(sites), orders.period]).sum().unstack().max(axis=1)
    full = (peaks / areas).sort_values()
    if abs(full.iloc[-1] - OCCUPANCY) > 0.001:
        raise Wrong(
            f"Your fullest centre, {full.index[-1]}, is {full.iloc[-1]:.1%} full at its peak. "
            f"It should be {OCCUPANCY:.1%}."
        )
    best = network.solve(colombia.replace(aisle_factor=colombia.aisle_factor / OCCUPANCY))
    if abs(result.objective / best.objective - 1) > 3e-4:
        raise Wrong(
            "The floor is right, but something else has changed too. Change only the floor."
        )
    extra = best.objective / network.solve(colombia).objective - 1
    return f"Room to work adds {extra:.1%} to the network's cost: freight is what matters here."


@cache
def _first_with_four(fixed_cost: float) -> int:
    problem = _colombia().replace(sites=_colombia().sites.assign(fixed_cost=fixed_cost))

    def centres(percent: int) -> int:
        return len(network.solve(problem.scaled(demand=1 + percent / 100), gap=0).sites)

    return bisect_left(range(128), 4, key=centres)


@exercise(
    "A cost that the model left out",
    hints=[
        "colombia.replace(sites=colombia.sites.assign(fixed_cost=20e6)) adds the managers.",
        "Scale that problem's demand, solve it, and count the rows of .sites. Try growths ten "
        "points apart, then one point apart.",
    ],
)
def fourth_centre(answer: object) -> str:
    growth, truth = number(answer), _first_with_four(MANAGER)
    if growth != int(growth) or growth < 0:
        raise Wrong("Give a whole percentage, such as 12 for 12% more demand.")
    if growth == truth:
        return (
            f"One salary moves the change from +{_first_with_four(0)}% to +{truth}%. The position "
            "of a near-tie depends on small things, so do not plan around it."
        )
    if growth == _first_with_four(0):
        raise Wrong("That is the answer with no managers. Give each site its fixed_cost, in pesos.")
    raise Wrong(
        f"The fourth centre does not first open at +{growth:.0f}%. Multiply the demand alone, keep "
        "the fixed cost as it is, and solve with gap=0."
    )
