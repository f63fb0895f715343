"""Simulated annealing for the lots, once the sites are chosen.

At the prices of those sites, a plan costs their bound plus two things: each lot's `extra` over its
cheapest offer, and each site's `waste`, which is room paid for and not used. A move takes one lot
and makes its best shift or swap. One whose extra exceeds all the waste that it could save needs no
closer look. A site may be overfull on the way, for a fine that rises until it is not.
"""

import numpy as np

from estiba.core.compiler import njit
from estiba.core.run import Run
from estiba.core.status import ROUNDING
from estiba.network.methods.lagrangian.instance import Instance, offers, site_costs

HOT, COLD = 0.25, 0.02  # temperatures, as shares of the mean extra of a lot's three best routes
STAGE = 5_000  # moves between looks at the clock
GRACE = 10  # stages that may pass the deadline, while there is no plan
PARTNERS = 40  # tried for a swap at each site, at most
BETWEEN = 4  # moves for each site, between changes to the fines
# A fine rises while its room is overfull. Otherwise it falls, and faster once every site fits.
RISE, FALL, EASE = 1.2, 0.995, 0.85
FOCUS = 0.5  # the share of moves that start at an overfull site, while there is one


def anneal(
    n: Instance, price: np.ndarray, moves: int, rng: np.random.Generator, run: Run
) -> np.ndarray | None:
    """[j] Each lot's site in the best plan met, or None if every plan overfilled some site."""
    extra = offers(n, price)
    site_of = extra.argmin(axis=1)
    extra -= extra.min(axis=1, keepdims=True)
    near = np.sort(extra[n.cost < n.never])[: 3 * len(extra)]
    scale = float(near.mean()) or n.never / len(extra) / 100
    fine = np.zeros_like(price) + np.repeat(scale * len(extra) / n.unit, n.periods)[:, None]
    base, best, cost = n.fixed - site_costs(n, price), site_of.copy(), np.inf
    heats = scale * np.geomspace(HOT, COLD, 10 + moves // STAGE)
    for stage, heat in enumerate(heats):
        draws = rng.random((moves // len(heats) + 1, 3))
        cost = _stage(n, price, extra, base, site_of, fine, best, cost, heat, draws)
        if run.over and (cost < np.inf or stage >= GRACE):
            break
    return best if cost < np.inf and (n.cost[np.arange(len(best)), best] < n.never).all() else None


@njit
def _stage(
    n: Instance,
    price: np.ndarray,
    extra: np.ndarray,
    base: np.ndarray,
    site_of: np.ndarray,
    fine: np.ndarray,
    best: np.ndarray,
    best_cost: float,
    heat: float,
    draws: np.ndarray,
) -> float:
    """Move at one temperature. Change `site_of`, `fine` and `best`, and return the best's cost."""
    lots, sites = extra.shape
    nobody = lots  # the last row of `use` is empty
    use, rent, least, most, periods = n.use, n.rent, n.least, n.most, n.periods
    load, waste, fined = np.zeros((sites, len(price))), np.zeros(sites), np.zeros(sites)
    members, count = np.empty((sites, lots), np.int64), np.zeros(sites, np.int64)
    place = np.zeros(lots, np.int64)  # of each lot among its site's members

    def bill(s: int, comes: int, goes: int) -> tuple[float, float]:
        """The site's waste with its fines, and the fines alone, after an exchange of two lots."""
        idle, fines = base[s], 0.0
        for g in range(len(rent)):
            peak, room = least[g, s], most[g, s] * (1 + ROUNDING)
            for k in range(g * periods, (g + 1) * periods):
                held = load[s, k] + use[comes, k] - use[goes, k]
                peak = max(peak, held)
                fines += fine[k, s] * max(held - room, 0.0)
                idle -= price[k, s] * min(held, room)
            idle += rent[g, s] * min(peak, room)
        return idle + fines, fines

    def put(j: int, s: int) -> float:
        site_of[j], place[j], members[s, count[s]] = s, count[s], j
        count[s] += 1
        for k in range(len(price)):
            load[s, k] += use[j, k]
        return float(extra[j, s])

    def take(j: int) -> float:
        s = site_of[j]
        count[s] -= 1
        last = members[s, count[s]]
        members[s, place[j]], place[last] = last, place[j]
        for k in range(len(price)):
            load[s, k] = load[s, k] - use[j, k] if count[s] else 0.0
        return float(extra[j, s])

    def best_move(j: int, bar: float) -> tuple[int, int]:
        """Where j should go, or -1, and who should come back, for a change below the bar."""
        a, to, partner = site_of[j], -1, nobody
        for b in range(sites):
            hope = extra[j, b] - extra[j, a] - waste[a] - waste[b]
            if b == a or hope >= bar + 5 * heat:
                continue
            for m in range(-1, min(count[b], PARTNERS)):
                i = nobody if m < 0 else members[b, (m + j) % count[b]]
                change = hope if m < 0 else hope + extra[i, a] - extra[i, b]
                if change < bar:
                    change += bill(a, i, j)[0]
                if change < bar:
                    change += bill(b, j, i)[0]
                if change < bar:
                    bar, to, partner = change, b, i
        return to, partner

    extras, kept, fits = 0.0, -lots, False
    for j in range(lots):
        extras += put(j, site_of[j])
    for move in range(len(draws)):
        for s in range(sites if move % (BETWEEN * sites) == 0 else 0):
            for k in range(len(price)):
                over = load[s, k] > most[k // periods, s] * (1 + ROUNDING)
                change = RISE if over else EASE if fits else FALL
                fine[k, s] = min(max(fine[k, s] * change, 1e-30), 1e100)
            waste[s], fined[s] = bill(s, nobody, nobody)
        excess, fits = extras, True
        for s in range(sites):
            excess, fits = excess + waste[s], fits and fined[s] == 0
        if fits and excess < best_cost and 50 * (move - kept) > lots:
            best_cost, kept = excess, move
            for j in range(lots):
                best[j] = site_of[j]

        j = int(draws[move, 1] * lots)
        if not fits and draws[move, 0] < FOCUS:
            s = int(draws[move, 0] / FOCUS * sites)
            while fined[s] == 0:
                s = (s + 1) % sites
            j = members[s, j % count[s]]
        home = site_of[j]
        to, partner = best_move(j, -heat * np.log(1 - draws[move, 2]))
        if to >= 0:
            extras += -take(j) + put(j, to)
            if partner != nobody:
                extras += -take(partner) + put(partner, home)
            for s in (home, to):
                waste[s], fined[s] = bill(s, nobody, nobody)
    return best_cost
