"""A full pick face, a simple way to re-slot it, and a driver who works a list of moves."""

import numpy as np
import pandas as pd
import pytest

from estiba import slotting


def pick_face(x, y, levels, seed):
    """A product in every slot, at random. The k-th busiest makes 400 / k trips, rounded up."""
    slots = slotting.rack(x, y, levels)
    names = np.arange(len(slots))
    products = pd.DataFrame({"product": names, "quantity": 1, "trips": np.ceil(400 / (names + 1))})
    places = np.random.default_rng(seed).permutation(slots["slot"])
    today = pd.DataFrame({"slot": places, "product": names})
    return slotting.Problem(slots=slots, products=products), today


def best_swaps(problem, today, count):
    """The cost saved by making the best swap of two pallets, ``count`` times."""
    placed = today.merge(slotting.slot_costs(problem)).merge(slotting.slot_needs(problem))
    rate, price = placed["trips_per_slot"].to_numpy(), placed["cost"].to_numpy(copy=True)
    before, busier = rate @ price, np.subtract.outer(rate, rate)
    for _ in range(count):
        a, b = divmod((busier * np.subtract.outer(price, price)).argmax(), len(rate))
        price[[a, b]] = price[[b, a]]
    return before - rate @ price


def worked(problem, today, moves):
    """The layout after the moves. Each must be possible, and each job must save what it says."""
    rack = dict(today[["slot", "product"]].to_numpy())
    per_trip = slotting.slot_costs(problem).set_index("slot")["time"].to_dict()
    rate = slotting.slot_needs(problem).set_index("product")["trips_per_slot"].to_dict()
    before = slotting.check(problem, today)
    minutes = before.time
    for _, job in moves.groupby("job"):
        floor = []
        for move in job.itertuples():
            lifted = floor.pop() if pd.isna(move.from_slot) else rack.pop(move.from_slot)
            assert lifted == move.product
            if pd.isna(move.to_slot):
                floor.append(lifted)
            else:
                assert move.to_slot not in rack
                rack[move.to_slot] = lifted
        minutes -= job["time_saved"].sum()
        assert floor == []
        assert minutes == pytest.approx(sum(rate[p] * per_trip[s] for s, p in rack.items()))
    after = pd.DataFrame({"slot": list(rack), "product": list(rack.values())})
    report = slotting.check(problem, after)
    assert report.ok and moves["cost_saved"].sum() == pytest.approx(before.cost - report.cost)
    return after


def best_steps(problem, today, budget, evict=True):
    """The cost saved by a foreman who always takes the step that saves the most per move.

    A step sends a pallet to the cheapest empty slot. With ``evict``, a second pallet may then take
    the slot that the first one left.
    """
    slots = slotting.slot_costs(problem)
    placed = today.merge(slots).merge(slotting.slot_needs(problem))
    rate = placed["trips_per_slot"].to_numpy()
    price = placed["cost"].to_numpy(copy=True)
    empty = slots.loc[~slots["slot"].isin(today["slot"]), "cost"].to_numpy(copy=True)
    before = rate @ price
    while budget:
        gap = empty.argmin()
        alone = rate * (price - empty[gap])
        first = alone.argmax()
        route = [first]
        if evict and budget > 1:
            pairs = rate[:, np.newaxis] * np.subtract.outer(price, price) + alone
            if pairs.max() / 2 > alone[first]:
                route = list(divmod(pairs.argmax(), len(rate)))[::-1]
        for pallet in route:
            price[pallet], empty[gap] = empty[gap], price[pallet]
        budget -= len(route)
    return before - rate @ price
