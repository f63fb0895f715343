"""A guess at the order in which pallets will leave, beyond the horizon of a rolling plan."""

import numpy as np
import pandas as pd

from estiba import tables
from estiba.drivein.methods.arrays import NAMED, Integers, Schedule
from estiba.drivein.problem import Problem, turns

_PRIOR = 0.5  # pallets: a product that nobody has asked for yet will still leave some day
_LONGEST = 10**7  # retrievals


class Outlook:
    """The lots of a problem, and how soon each should leave if demand goes on as it has.

    Under rotation, pallets that may serve an order keep their own lots. Otherwise each product is
    one lot.
    """

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        products = tables.filled(problem, "pallets")["product"]
        self.product = pd.factorize(products, use_na_sentinel=False)[0]
        turn = np.where(schedule.ordered == NAMED, 0, turns(problem))
        # Numbered product by product, and within each from the oldest lot to the newest.
        _, first, self.lot = np.unique(
            self.product * (turn.max(initial=0) + 1) + turn, return_index=True, return_inverse=True
        )
        self.product_of_lot = self.product[first]

    def waits(self, pallets: Integers, staying: Integers, asked: Integers) -> Integers:
        """For some pallets, how many retrievals are expected before their lot leaves.

        A lot's wait is the stock that must leave before its middle pallet does, divided by its
        product's share of the demand. No two lots are given the same wait.

        Args:
            pallets: The pallets to give a wait for.
            staying: Those of them that are still in the rack at the horizon.
            asked: A pallet of the right product for each retrieval that is past or in sight.
        """
        lots, lot_of = np.unique(self.lot[pallets], return_inverse=True)
        product = self.product_of_lot[lots]
        stock = np.bincount(self.lot[staying], minlength=len(self.product_of_lot))[lots]
        ahead = pd.Series(stock).groupby(product).cumsum().to_numpy() - stock / 2
        demand = np.bincount(self.product[asked], minlength=len(self.product))[product] + _PRIOR
        wait = np.minimum(ahead * (len(asked) + _PRIOR) / demand, _LONGEST).astype(np.int64)
        return (wait + np.argsort(np.argsort(wait, kind="stable")))[lot_of]
