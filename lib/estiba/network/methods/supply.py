"""Which plants supply a network whose assignment is already decided."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pulp

from estiba.core.run import Run
from estiba.network import model
from estiba.network.audit import Audit
from estiba.network.ledger import Key
from estiba.network.methods.arrays import Arrays
from estiba.network.methods.data import model_data
from estiba.network.methods.formulation import values
from estiba.network.model import Name

SECONDS = 600  # far more than this linear program needs


def best_supply(arrays: Arrays, audit: Audit) -> dict[str, dict[Key, float]]:
    """The cheapest flows from the plants that keep their capacities.

    Args:
        arrays: The problem.
        audit: Of the assignment. It says what each place needs.

    Returns:
        Units by leg, and then by (plant, place, product, period).

    Raises:
        Infeasible: The plants that reach these places can't send enough.
    """
    sent = audit.cheapest_supply()
    if not arrays.rationed.any() or "capacity" not in audit.supplied(sent).broken:
        return sent
    no_routes = np.zeros((arrays.direct + 1, len(arrays.lots)), bool)
    data = model_data(arrays, no_routes)
    lp = pulp.LpProblem("supply")
    ship, inbound = model.add_flows(
        lp, "inbound", _needs(audit.needed["inbound"], data.inbound_price), data.inbound_price
    )
    ship_direct, direct = model.add_flows(
        lp, "direct", _needs(audit.needed["direct"], data.direct_price), data.direct_price
    )
    model.plant_capacity(lp, data, ship, ship_direct)
    lp.setObjective(inbound + direct)
    with Run.start(SECONDS) as run:
        run.solve(lp)

    rationed = set(arrays.products[arrays.rationed])
    for leg, flows in (("inbound", ship), ("direct", ship_direct)):
        ample = {key: units for key, units in sent[leg].items() if key[2] not in rationed}
        sent[leg] = ample | values(flows)
    return sent


def _needs(needed: Mapping[Key, float], prices: model.Prices) -> dict[Name, dict]:
    """By place, then (product, period): the units of the products that have flows to choose."""
    needs: dict[Name, dict] = defaultdict(dict)
    for (place, product, period), units in needed.items():
        if prices.get((place, product)):
            needs[place][product, period] = units
    return needs
