"""The cheapest way to share pallets among zones, as a minimum-cost flow.

Within one zone the best plan is a sort, so all that must be decided is how many pallets of each
*kind* go to each zone. The pallets of a kind have the same trips and the same zones. Number the
kinds from the busiest, and let N[k, z] count the pallets of kinds 0 to k in zone z. Then

    cost = Σ_k Σ_z (rate[k] - rate[k + 1]) × (the sum of the N[k, z] lowest prices in z),

which is convex in each N[k, z]. So each zone is a ladder with a rung for each kind. A pallet steps
on at its own rung and goes down to the bottom, and N is the flow between the rungs. Pallets enter
one at a time along a shortest path, which may push others to another zone. That keeps the flow
optimal (successive shortest paths, with Dijkstra's algorithm and node potentials).
"""

import heapq

import numpy as np

from estiba.core.compiler import njit
from estiba.core.run import Run

BOTTOM = -1  # the node where every path ends
STEPS_BETWEEN_LOOKS = 1_000_000  # at the clock


def cheapest_shares(
    rate: np.ndarray,
    need: np.ndarray,
    permits: np.ndarray,
    prices: np.ndarray,
    room: np.ndarray,
    run: Run | None,
) -> np.ndarray:
    """The pallets of each kind in each zone. The zones must have room for them.

    Args:
        rate: The trips to a pallet of each kind, from the most to the fewest.
        need: The pallets of each kind.
        permits: For each kind and each zone, whether the kind may stand there.
        prices: Those of the slots, zone after zone, and from the lowest within each zone.
        room: The slots of each zone.
        run: The deadline to keep, if there is one.

    Raises:
        TimeoutError: The run is over.
    """
    flow = np.zeros(permits.shape, dtype=np.int64)
    potential = np.zeros((len(rate), len(room) + 1))  # the last column is for the kinds' own nodes
    first = np.cumsum(room) - room
    batch = max(1, STEPS_BETWEEN_LOOKS // flow.size)
    for kind, count in enumerate(need.tolist()):
        _add_rung(kind, rate, prices, first, room, flow, potential)
        for done in range(0, count, batch):
            if run and run.over:
                raise TimeoutError
            pallets = min(batch, count - done)
            _send(pallets, kind, rate, permits, prices, first, room, flow, potential)
    return np.diff(flow, axis=0, prepend=0)


@njit
def _add_rung(
    kind: int,
    rate: np.ndarray,
    prices: np.ndarray,
    first: np.ndarray,
    room: np.ndarray,
    flow: np.ndarray,
    potential: np.ndarray,
) -> None:
    """Lengthen the ladders, with potentials that leave no arc with a negative reduced cost."""
    if kind == 0:
        return
    for zone in range(len(room)):
        used = flow[kind - 1, zone]
        height = potential[kind - 1, zone]
        if used > 0:
            height -= (rate[kind - 1] - rate[kind]) * prices[first[zone] + used - 1]
        if used < room[zone]:
            height = min(height, rate[kind] * prices[first[zone] + used])
        flow[kind, zone] = used
        potential[kind, zone] = height
    potential[kind, -1] = potential[kind, :-1].min()


@njit
def _send(
    pallets: int,
    last: int,
    rate: np.ndarray,
    permits: np.ndarray,
    prices: np.ndarray,
    first: np.ndarray,
    room: np.ndarray,
    flow: np.ndarray,
    potential: np.ndarray,
) -> None:
    """Send pallets of the kind ``last``, each along the shortest path that is left."""
    zones = len(room)
    width = zones + 1
    source = last * width + zones
    height = potential.reshape(-1)
    distance = np.empty(source + 1)
    parent = np.empty(source + 1, dtype=np.int64)
    heads = np.empty(max(zones, 3), dtype=np.int64)
    costs = np.empty(max(zones, 3))
    heap = [(0.0, source)]
    for _ in range(pallets):
        distance[:] = np.inf
        distance[source] = 0
        shortest = np.inf
        end = BOTTOM
        heap.clear()
        heap.append((0.0, source))
        while heap:
            reach, node = heapq.heappop(heap)
            if reach >= shortest:
                break
            if reach > distance[node]:
                continue
            kind, zone = divmod(node, width)
            arcs = 0
            if zone == zones:  # a pallet of this kind looks for a zone
                for other in np.flatnonzero(permits[kind]):
                    heads[arcs] = kind * width + other
                    costs[arcs] = 0
                    arcs += 1
            else:
                used = flow[kind, zone]
                above = flow[kind - 1, zone] if kind else 0
                if used < room[zone]:  # down the ladder
                    below = rate[kind + 1] if kind < last else 0
                    heads[arcs] = node + width if kind < last else BOTTOM
                    costs[arcs] = (rate[kind] - below) * prices[first[zone] + used]
                    arcs += 1
                if above > 0:  # up the ladder
                    heads[arcs] = node - width
                    costs[arcs] = (rate[kind] - rate[kind - 1]) * prices[first[zone] + above - 1]
                    arcs += 1
                if used > above:  # a pallet of this kind leaves the zone
                    heads[arcs] = kind * width + zones
                    costs[arcs] = 0
                    arcs += 1
            for arc in range(arcs):
                head = heads[arc]
                onward = 0 if head == BOTTOM else height[head]
                further = reach + max(costs[arc] + onward - height[node], 0)
                if head == BOTTOM:
                    if further < shortest:
                        shortest = further
                        end = node
                elif further < distance[head]:
                    distance[head] = further
                    parent[head] = node
                    heapq.heappush(heap, (further, head))

        for node in range(source + 1):
            height[node] += max(shortest - distance[node], 0)
        flow[last, end % width] += 1
        while end != source:
            before = parent[end]
            if abs(end - before) == width:
                flow[min(end, before) // width, end % width] += 1 if end > before else -1
            end = before
