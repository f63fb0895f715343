"""A quick estimate of what each limit is worth, to start a large linear program near its end.

Charge a toll for each unit of each limit, and let every supplier take its cheapest door. The best
tolls give the linear program's bound (Lagrange). Blur each choice over the nearly cheapest doors
and the bound becomes a smooth function of the tolls, which L-BFGS climbs in a few hundred steps.
"""

import numpy as np

from estiba.core.run import Run
from estiba.docks.methods.limits import Limits

BLURS = (0.03, 0.01, 0.003, 0.001)  # as a share of each supplier's least travel
STEPS = 80


def estimate_tolls(travel: np.ndarray, limits: Limits, run: Run) -> np.ndarray:
    """[d, r] the travel that a unit of each limit is worth. ``travel`` is scaled to about 1."""
    from scipy.optimize import minimize

    capacity = limits.capacity
    limited = capacity < (limits.own + limits.beside).sum(axis=0)
    size = travel.min(axis=1, keepdims=True)
    size = size + 0.01 * size.mean() + 1e-9
    curvature = ((limits.own**2 + limits.beside**2) / size).sum(axis=0)
    unit = limited / np.sqrt(curvature + 1e-9)

    def loss(point: np.ndarray, blur: np.ndarray) -> tuple[float, np.ndarray]:
        tolls = point.reshape(unit.shape) * unit
        priced = travel + limits.charges(tolls)
        least = priced.min(axis=1, keepdims=True)
        liking = np.exp(np.maximum((least - priced) / blur, -30))
        total = liking.sum(axis=1, keepdims=True)
        share = liking / total
        load = share.T @ limits.own
        load[:-1] += share[:, 1:].T @ limits.beside
        bound = (least - blur * np.log(total)).sum() - (capacity * tolls).sum()
        return -bound, ((capacity - load) * unit).ravel()

    def watch(_point: np.ndarray) -> None:
        if run.over:
            raise StopIteration

    point = np.zeros(unit.size)
    for blur in BLURS:
        if run.over:
            break
        point = minimize(
            loss,
            point,
            (blur * size,),
            method="L-BFGS-B",
            jac=True,
            bounds=[(0, 1e9)] * unit.size,
            callback=watch,
            options={"maxfun": STEPS},
        ).x
    return point.reshape(unit.shape) * unit
